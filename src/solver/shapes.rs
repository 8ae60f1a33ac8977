//! Chooses which cells to fold: those that no variable names, innermost first.

use super::graph::{Arrow, Graph, Via};
use super::layout::{CellType, Layout, Layouts};
use super::policy::Policy;
use crate::logic::{BlockId, Child, Fold, Heap, Holder, Piece, Place, State, Value, Weakening};
use crate::smt::{Facts, Term};

/// Looks for the next step toward a formula in which nothing more folds.
pub struct Folder<'a> {
    heap: &'a Heap,
    facts: &'a Facts,
    graph: Graph,
    layouts: &'a Layouts,
    policy: &'a Policy,
}

impl<'a> Folder<'a> {
    pub fn new(state: &'a State, layouts: &'a Layouts, policy: &'a Policy) -> Self {
        Folder {
            heap: &state.form.heap,
            facts: state.facts(),
            graph: Graph::of(&state.form),
            layouts,
            policy,
        }
    }

    /// The next weakening, which folds none of the `refused` cells.
    pub fn next(&self, refused: &[BlockId]) -> Option<Weakening> {
        let append = self
            .heap
            .segments
            .keys()
            .find(|first| self.may_append(**first))
            .map(|first| Weakening::Append(*first));
        append.or_else(|| {
            let order = self.graph.visit(&self.graph.roots, |_| true);
            let mut cells = order
                .into_iter()
                .rev()
                .filter(|id| !self.graph.named.contains(id) && !refused.contains(id));
            cells
                .find_map(|cell| self.fold(cell, self.layouts.at(self.heap, cell)?))
                .map(Weakening::Fold)
        })
    }

    /// Whether `id` is a part of an input that is still folded. Its holder owns it, whatever it is.
    fn is_input(&self, id: BlockId) -> bool {
        !self.policy.defer && self.heap.deferred.contains_key(&id)
    }

    /// Whether `child` starts a segment that only `links` arrows point to, like `parent`'s.
    fn is_private(&self, child: &Value, parent: BlockId, links: usize) -> bool {
        child.place().is_some_and(|(id, entry)| {
            self.heap.segments.get(&id).is_some_and(|segment| segment.links.entry == entry)
                && id != parent
                && !self.graph.named.contains(&id)
                && self.are_alike(id, parent)
                && self.graph.toward(id).count() == links
        })
    }

    /// Whether the cells or segments at `a` and `b` may become one segment.
    fn are_alike(&self, a: BlockId, b: BlockId) -> bool {
        CellType::at(self.heap, a) == CellType::at(self.heap, b)
            && (!self.policy.runs || self.constants(a) == self.constants(b))
    }

    /// The constant integers of the cell at `id`, or of the first case of the segment there.
    fn constants(&self, id: BlockId) -> Vec<(u64, Term)> {
        let of_segment =
            || Some(self.heap.segments.get(&self.graph.node(id))?.shape.cases.first()?.cell()?.1);
        let fields = self
            .heap
            .blocks
            .get(&id)
            .map(|block| &**block)
            .or_else(of_segment)
            .into_iter()
            .flat_map(|cell| &cell.content.fields);
        let ints = fields.filter_map(|(offset, field)| {
            if let Piece::Value(Value::Int(int)) = &field.piece {
                Some((*offset, self.facts.settled(&int.term)))
            } else {
                None
            }
        });
        ints.filter(|int| int.1.constant().is_some()).collect()
    }

    fn may_append(&self, first: BlockId) -> bool {
        let segment = &self.heap.segments[&first];
        let Some(hole) = segment.hole.as_ref().filter(|hole| self.is_private(hole, first, 1))
        else {
            return false;
        };
        let Some(rest) = hole.block().and_then(|id| self.heap.segments.get(&id)) else {
            return false;
        };
        let points_back = segment.last.is_some() && rest.before.block() == segment.last;
        let last_is_private = segment.last.is_none_or(|last| {
            !self.graph.named.contains(&last)
                && self.graph.toward(last).count() == usize::from(points_back)
        });
        last_is_private
            && rest.links == segment.links
            && (points_back || rest.before.block().is_none())
    }

    fn fold(&self, cell: BlockId, layout: &Layout) -> Option<Fold> {
        let block = self.heap.blocks.get(&cell)?;
        let is_structural = |field: u64| layout.links.contains(&field) || layout.is_back(field);
        let shares_it = |arrow: &Arrow| match arrow.via {
            Via::Field(field) => !is_structural(field),
            Via::Element(_) => !layout.nests,
            Via::Somewhere => true,
            Via::Hole | Via::Before => false,
        };
        let alike = |id: BlockId| CellType::at(self.heap, id) == Some(CellType::of(block));
        if self
            .graph
            .toward(cell)
            .any(|arrow| arrow.from != cell && alike(arrow.from) && shares_it(arrow))
        {
            return None;
        }
        let neighbours = self
            .graph
            .toward(cell)
            .map(|arrow| arrow.from)
            .chain(self.graph.from(cell).iter().map(|arrow| arrow.to));
        if self.policy.runs
            && !neighbours
                .filter(|id| *id != cell && !self.graph.named.contains(id))
                .any(|id| self.are_alike(id, cell))
        {
            return None;
        }
        let mut targets: Vec<(&Value, Vec<u64>)> = Vec::new();
        for &field in &layout.links {
            let is_link = |it: &&Value| it.place().is_some_and(|(id, _)| !self.is_input(id));
            let Some(pointer) = block.content.field(field).filter(is_link) else { continue };
            match targets.iter_mut().find(|target| target.0 == pointer) {
                Some(target) => target.1.push(field),
                None => targets.push((pointer, vec![field])),
            }
        }
        // A link that leads to where another one points is the slow lane of a skip list.
        let mut all: Vec<BlockId> = targets.iter().filter_map(|target| target.0.block()).collect();
        targets.retain(|(pointer, _)| {
            let Some(start) =
                pointer.block().filter(|id| !self.graph.named.contains(id) && all.len() > 1)
            else {
                return true;
            };
            let forward = |arrow: &Arrow| {
                arrow.via == Via::Hole
                    && !self.graph.named.contains(&arrow.from)
                    && arrow.from != cell
            };
            !self.graph.visit(&[start], forward).iter().any(|id| *id != start && all.contains(id))
        });
        let mut children: Vec<Child> = targets
            .iter()
            .map(|(pointer, fields)| {
                let is_subtree = |id: BlockId| {
                    self.heap.segments[&id].hole.is_none()
                        && self.heap.segments[&id]
                            .before
                            .block()
                            .is_none_or(|before| before == cell)
                };
                Child {
                    holder: None,
                    fields: fields.clone(),
                    hole: !(self.is_private(pointer, cell, fields.len())
                        && pointer.block().is_some_and(is_subtree)),
                }
            })
            .collect();
        let mut holes = targets
            .iter()
            .zip(&children)
            .filter(|pair| pair.1.hole)
            .filter_map(|pair| pair.0.0.place());
        let (mut hole, None) = (holes.next(), holes.next()) else { return None };
        let path = self.path(cell).filter(|_| layout.nests);
        if let Some((holder, field, child)) = path {
            hole = hole.xor(Some((child, layout.entry)));
            hole?;
            all.push(child);
            children.push(Child { fields: vec![field], hole: true, holder: Some(holder) });
        }
        let parent = layout.back.map(|back| back.0).filter(|field| {
            matches!(block.content.field(*field), Some(Value::Pointer(..) | Value::Any))
        });
        let may_own = |via: Via| match via {
            Via::Field(field) => {
                Some(field) != parent
                    && children
                        .iter()
                        .all(|child| child.holder.is_some() || !child.fields.contains(&field))
            }
            Via::Element(_) | Via::Hole | Via::Before | Via::Somewhere => false,
        };
        let is_ownable = |id: BlockId| {
            CellType::at(self.heap, id).is_some() && path.is_none_or(|it| it.2 != id)
                || self.heap.blocks.get(&id).is_some_and(|block| block.is_lent)
                || self.is_input(id)
        };
        let owned = self.graph.owned(cell, may_own, is_ownable);
        let ranges =
            owned.iter().chain([&cell]).filter_map(|id| self.heap.blocks.get(id)?.range.as_ref());
        if ranges.map(|range| range.open.len()).sum::<usize>() > usize::from(path.is_some()) {
            return None;
        }
        // A link that is neither a child nor owned would be mistaken for a pointer that all cells share.
        if all.iter().any(|id| {
            !owned.contains(id)
                && path.is_none_or(|it| it.2 != *id)
                && targets.iter().all(|target| target.0.block() != Some(*id))
        }) {
            return None;
        }
        // So would the only way into a block that a variable keeps from being owned.
        let is_inside = |id: BlockId| id == cell || owned.contains(&id);
        let is_neighbour = |id: BlockId| {
            all.contains(&id)
                || parent.and_then(|field| block.content.field(field)?.block()) == Some(id)
        };
        let exits: Vec<BlockId> = owned
            .iter()
            .chain([&cell])
            .flat_map(|id| self.graph.from(*id))
            .map(|arrow| arrow.to)
            .collect();
        if exits.into_iter().any(|id| {
            !is_inside(id)
                && !is_neighbour(id)
                && CellType::at(self.heap, id).is_some()
                && self.graph.toward(id).all(|arrow| is_inside(arrow.from))
        }) {
            return None;
        }
        let to_last =
            hole.and_then(|hole| self.back_pointer(cell, hole, layout)).into_iter().collect();
        Some(Fold {
            cell,
            links: layout.links(),
            children,
            parent,
            owned,
            sized: self.policy.sizes && !layout.nests,
            to_last,
        })
    }

    /// The open element, in `cell` or in an array of it, that leads on to where a variable is: its
    /// place, the field of it, and the child.
    fn path(&self, cell: BlockId) -> Option<(Holder, u64, BlockId)> {
        let ty = CellType::at(self.heap, cell);
        let fields =
            self.graph.from(cell).iter().filter(|arrow| matches!(arrow.via, Via::Field(_)));
        let arrays = fields.map(|arrow| arrow.to).filter(|to| CellType::at(self.heap, *to) != ty);
        arrays.chain([cell]).flat_map(|block| self.graph.from(block)).find_map(|arrow| {
            let Via::Element(position) = arrow.via else { return None };
            let holder = Holder { block: arrow.from, element: Some(position) };
            let is_open = self.graph.named.contains(&arrow.to)
                || self.heap.segments.get(&arrow.to).is_some_and(|segment| segment.hole.is_some());
            let (content, ..) = self
                .heap
                .part(holder)
                .filter(|_| is_open && CellType::at(self.heap, arrow.to) == ty)?;
            let field = content
                .fields
                .keys()
                .find(|at| content.field(**at) == Some(&Value::at(arrow.to, 0)))?;
            Some((holder, *field, arrow.to))
        })
    }

    /// Where the block that `cell` links to, at `hole`, points back to it.
    fn back_pointer(
        &self,
        cell: BlockId,
        (next, entry): (BlockId, i64),
        layout: &Layout,
    ) -> Option<Place> {
        let (field, offset) = layout.back?;
        let expected = Value::at(cell, offset);
        if let Some(segment) = self.heap.segments.get(&next) {
            return (segment.before == expected).then_some(Place::Before(next));
        }
        let field = field.checked_add_signed(entry - layout.entry)?;
        let points_back = self.heap.blocks.get(&next)?.content.field(field) == Some(&expected);
        points_back.then_some(if next == cell {
            Place::Before(cell)
        } else {
            Place::Field(next, field)
        })
    }
}
