//! The two rules that make segments. Neither looks at numbers: a new case repeats the cell's own
//! terms, and it is a later back-link that abstracts from them.
//!
//! A pointer to a block that a rule hides is left with a name that nothing defines, which can be
//! neither accessed nor told apart from other blocks. So the rules need not look for one.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::nesting::absorb_subtrees;
use super::{
    Block, BlockId, Case, Edge, Heap, Holder, Int, Links, Piece, Place, Refusal, Segment, Shape,
    Spatial, State, Value, require,
};
use crate::chc::Storage;
use crate::smt::{Symbol, Term};

/// How to read a cell as the first of a segment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fold {
    pub cell: BlockId,
    pub links: Links,
    pub children: Vec<Child>,
    /// The field that points to the parent.
    pub parent: Option<u64>,
    /// The blocks, segments and deferred calls that the cell owns, and the segments' last cells.
    pub owned: Vec<BlockId>,
    pub sized: bool,
    /// The pointers to the cell that are to become pointers to the segment's last cell.
    pub to_last: Vec<Place>,
}

/// A child of the cell: the hole, or a segment that has none.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Child {
    /// The fields that point to it.
    pub fields: Vec<u64>,
    pub hole: bool,
    /// Where they are, if not in the cell itself.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub holder: Option<Holder>,
}

const fn bound(index: u32) -> BlockId {
    BlockId { depth: 1, index }
}

const PARENT: BlockId = bound(Case::PARENT);

impl Fold {
    /// `body` must be the cell and just what it owns, all of it reached from the cell. Each block is
    /// on the heap, or is a string that is lent to the cell.
    fn require_whole(&self, body: &Heap) -> Result<(), Refusal> {
        let is_loan = |id: &BlockId, block: &Block| {
            *id != self.cell && block.is_lent && block.storage == Storage::Static
        };
        require(
            body.blocks.iter().all(|(id, block)| block.is_heap() || is_loan(id, block)),
            "only heap blocks fold",
        )?;
        let reached = body.reach([self.cell], 0);
        require(
            body.allocated().all(|id| reached.contains(&id)),
            "a cell must reach all that it owns",
        )?;
        let mut defined: Vec<BlockId> = body.defined().collect();
        let mut listed = [&[self.cell], self.owned.as_slice()].concat();
        defined.sort();
        listed.sort();
        require(defined == listed, "the owned names are not those of the owned blocks")
    }

    /// A segment that has no case yet, and takes over the cell's pointer to its parent.
    fn start_segment(&self, body: &mut Heap, keys: Vec<Int>) -> Result<Segment, Refusal> {
        let before = match self.parent {
            Some(field) => {
                require(self.links.back.is_some(), "a parent field needs links that point back")?;
                abstract_fields(body, self.cell.into(), &[field], PARENT, false)?
            }
            None => Value::Any,
        };
        Ok(Segment {
            links: self.links.clone(),
            before,
            hole: None,
            last: None,
            size: self.sized.then_some(Term::ONE),
            first_keys: keys,
            last_keys: Vec::new(),
            shape: Rc::default(),
            is_subtree: false,
        })
    }

    /// Gives the cell and what it owns the names that a case with so many `children` binds.
    fn bind_own_names(&self, body: &mut Heap, children: u8) {
        let first_owned = Case::CHILDREN + u32::from(children);
        body.redirect(&mut |id| {
            let index = match self.owned.iter().position(|owned| *owned == id) {
                Some(position) => first_owned + position as u32,
                None if id == self.cell => Case::CELL,
                None => return None,
            };
            Some(Value::at(bound(index), 0))
        });
    }
}

impl State {
    /// Rule (fold): a cell, what it owns and its children's segments are a segment, whose shape has
    /// the cell as one more case. Sound by the definition of a segment.
    pub(super) fn fold(&mut self, fold: &Fold) -> Result<(), Refusal> {
        let mut body = self.form.heap.take(&[&[fold.cell], fold.owned.as_slice()].concat());
        let cell = body.blocks.get(&fold.cell).ok_or("the cell to fold is not a block")?.clone();
        fold.require_whole(&body)?;
        let calls = Heap { deferred: body.deferred.clone(), ..Heap::default() };
        let keys = fold.links.keys.iter().map(|key| cell.content.key(*key, &self.pure));
        let keys: Vec<Int> =
            keys.collect::<Option<_>>().ok_or("a key of the cell is not an integer")?;
        let children = u8::try_from(fold.children.len()).map_err(|_| "too many children")?;

        let subtrees = absorb_subtrees(&mut body, &cell, &fold.links);
        deepen(&mut body);
        let mut segment = fold.start_segment(&mut body, keys)?;
        subtrees.iter().for_each(|shape| unite(Rc::make_mut(&mut segment.shape), shape));
        for (child, index) in fold.children.iter().zip(Case::CHILDREN..) {
            let holder = child.holder.unwrap_or(fold.cell.into());
            let pointer = abstract_fields(&mut body, holder, &child.fields, bound(index), true)?;
            match child.hole {
                true => self.leave_hole(fold, &mut segment, pointer)?,
                false => self.adopt_subtree(fold, &mut segment, &pointer)?,
            }
        }
        fold.bind_own_names(&mut body, children);
        let case = Case { children, heap: body, facts: Vec::new(), index: None, tag: 0 };
        Rc::make_mut(&mut segment.shape).cases.push(case);
        let last = segment.last;
        self.form.heap.segments.insert(fold.cell, segment);
        self.form.require_apart(&calls)?;
        if let Some(last) = last {
            // The cell is both the first and the last, so a pointer to it may say either.
            for place in &fold.to_last {
                self.value_at(place)?
                    .redirect(&mut |id| (id == fold.cell).then(|| Value::at(last, 0)));
            }
        }
        Ok(())
    }

    /// Makes `pointer` the hole of the `segment` whose only cell so far is that of `fold`.
    fn leave_hole(
        &mut self,
        fold: &Fold,
        segment: &mut Segment,
        pointer: Value,
    ) -> Result<(), Refusal> {
        require(segment.hole.replace(pointer).is_none(), "a segment has one hole at most")?;
        segment.last = (!fold.to_last.is_empty()).then(|| self.fresh_block());
        segment.last_keys = segment.first_keys.clone();
        Ok(())
    }

    /// Makes the segment at `pointer` a part of `segment`, below its first cell.
    fn adopt_subtree(
        &mut self,
        fold: &Fold,
        segment: &mut Segment,
        pointer: &Value,
    ) -> Result<(), Refusal> {
        let (subtree, keys) = (self.take_child(pointer, segment)?, segment.first_keys.clone());
        require(subtree.hole.is_none(), "a child that is not the hole has a hole")?;
        graft(segment, Some(fold.cell), &keys, subtree);
        Ok(())
    }

    /// Rule (append): a segment whose hole is the first cell of another forms one with it.
    /// Plugging one tree into the hole of another gives a tree, with one new edge.
    pub(super) fn append(&mut self, first: BlockId) -> Result<(), Refusal> {
        let mut segment =
            self.form.heap.segments.remove(&first).ok_or("there is no segment to append to")?;
        let rest =
            self.take_child(segment.hole.as_ref().ok_or("the segment has no hole")?, &segment)?;
        let keys = std::mem::replace(&mut segment.last_keys, rest.last_keys.clone());
        let parent = std::mem::replace(&mut segment.last, rest.last);
        segment.hole.clone_from(&rest.hole);
        graft(&mut segment, parent, &keys, rest);
        self.form.heap.segments.insert(first, segment);
        Ok(())
    }

    fn take_child(&mut self, pointer: &Value, parent: &Segment) -> Result<Segment, Refusal> {
        let (first, entry) = pointer.place().ok_or("a child is not at a known offset")?;
        let child = self.form.heap.segments.remove(&first).ok_or("a child is not a segment")?;
        let alike = entry == parent.links.entry
            && child.links == parent.links
            && child.size.is_some() == parent.size.is_some();
        require(alike, "a child is linked differently")?;
        Ok(child)
    }
}

/// Frees depth 1 of `body`, for the case that it is about to become.
pub(super) fn deepen(body: &mut Heap) {
    body.redirect(&mut |id| {
        (id.depth > 0).then(|| Value::at(BlockId { depth: id.depth.saturating_add(1), ..id }, 0))
    });
    body.substitute(&mut |symbol| {
        Term::symbol(Symbol { depth: symbol.depth.saturating_add(symbol.depth.min(1)), ..symbol })
    });
}

/// Puts `name` in the place of the pointer that `fields` of `holder` all hold, and returns that
/// pointer. With `everywhere`, the same goes for the holes of the segments that the cell owns.
fn abstract_fields(
    body: &mut Heap,
    holder: Holder,
    fields: &[u64],
    name: BlockId,
    everywhere: bool,
) -> Result<Value, Refusal> {
    let content = body.content_mut(holder).ok_or("a link is outside the cell")?;
    let pointer = fields
        .first()
        .and_then(|field| content.field(*field))
        .cloned()
        .ok_or("a link is not a field")?;
    require(
        matches!(pointer, Value::Pointer(..) | Value::Any)
            && pointer.block().is_none_or(|id| id.depth == 0),
        "a link is not a pointer",
    )?;
    for offset in fields {
        let field = content
            .fields
            .get_mut(offset)
            .filter(|field| field.piece == Piece::Value(pointer.clone()));
        field.ok_or("the links to a child differ")?.piece = Piece::Value(Value::at(name, 0));
    }
    if everywhere && pointer != Value::Any {
        body.segments
            .values_mut()
            .filter_map(|segment| segment.hole.as_mut())
            .filter(|hole| **hole == pointer)
            .for_each(|hole| *hole = Value::at(name, 0));
    }
    Ok(pointer)
}

/// Makes `child` a part of `segment`, below the cell `parent` whose keys are `keys`. If the child
/// does not point back to that cell, nothing is known any more of its cells' back pointers.
fn graft(segment: &mut Segment, parent: Option<BlockId>, keys: &[Int], mut child: Segment) {
    if parent.map(|parent| segment.links.up_to(parent)) != Some(child.before) {
        Shape::redirect(&mut child.shape, &mut |id| (id == PARENT).then_some(Value::Any));
    }
    segment.size = segment.size.as_ref().zip(child.size.as_ref()).map(|(a, b)| a.plus(b));
    let shape = Rc::make_mut(&mut segment.shape);
    let joint = Edge { keys: [keys, &child.first_keys].concat(), facts: Vec::new() };
    unite(shape, &child.shape);
    if !shape.edges.contains(&joint) {
        shape.edges.push(joint);
    }
}

fn unite(shape: &mut Shape, other: &Shape) {
    for case in &other.cases {
        if !shape.cases.contains(case) {
            shape.cases.push(case.clone());
        }
    }
    for edge in &other.edges {
        if !shape.edges.contains(edge) {
            shape.edges.push(edge.clone());
        }
    }
}
