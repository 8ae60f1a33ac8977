//! Learns from the cells themselves which fields link a type to itself, and which point back.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Arrow, Graph, Via};
use super::policy::Policy;
use crate::chc::RecordId;
use crate::logic::{Base, Block, BlockId, Heap, Key, Links, Logic, Piece, Progress, Value};

/// At most this many integer fields of a type are related between neighbours.
const MAX_KEYS: usize = 2;
/// How many paths a survey follows, for how many steps and up to what size of heap.
const WALKS: usize = 40;
const WALK_LENGTH: usize = 800;
const WALK_BLOCKS: usize = 200;

/// The type of a block, as far as it is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellType {
    size: Option<i64>,
    pub record: Option<RecordId>,
}

impl CellType {
    pub fn of(block: &Block) -> Self {
        CellType {
            size: block.size.small().filter(|_| block.hints.record.is_none()),
            record: block.hints.record,
        }
    }

    /// The type of the heap block or of the segment's cells at `id`.
    pub fn at(heap: &Heap, id: BlockId) -> Option<Self> {
        match heap.blocks.get(&id) {
            Some(block) => block.is_heap().then(|| CellType::of(block)),
            None => Some(CellType::of(
                heap.segments.get(&heap.segment_at(id)?)?.shape.cases.first()?.cell()?.1,
            )),
        }
    }
}

/// How the cells of one type hang together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    pub entry: i64,
    pub links: BTreeSet<u64>,
    /// The field that points back, and the offset that it points to.
    pub back: Option<(u64, i64)>,
    /// Whether the elements of an array point to children.
    pub nests: bool,
    /// Fields that looked like back pointers and are not.
    shared: BTreeSet<u64>,
    keys: BTreeSet<Key>,
}

impl Layout {
    pub fn links(&self) -> Links {
        Links {
            entry: self.entry,
            back: self.back.map(|back| back.1),
            keys: self.keys.iter().copied().collect(),
        }
    }

    pub fn is_back(&self, field: u64) -> bool {
        self.back.is_some_and(|back| back.0 == field)
    }

    /// Takes note that `parent` points to `child` through `field`, at `entry`.
    fn observe(
        &mut self,
        (parent_id, parent): (BlockId, &Block),
        field: u64,
        entry: i64,
        child: &Block,
        policy: &Policy,
    ) {
        let goes_on = child.content.field(field).is_some_and(|next| next.block().is_some());
        if policy.single_link && !self.links.contains(&field) && !(self.links.is_empty() && goes_on)
        {
            return;
        }
        if self.links.is_empty() {
            self.entry = entry;
        }
        if self.is_back(field) || entry != self.entry {
            return;
        }
        let backs = child.content.fields.keys().filter_map(|other| {
            let (target, offset) = child.content.field(*other)?.place()?;
            (target == parent_id && *other != field && !self.shared.contains(other))
                .then_some((*other, offset))
        });
        let backs: Vec<(u64, i64)> = backs.collect();
        match (self.back, backs.first()) {
            (None, Some(back)) if !self.links.contains(&back.0) => self.back = Some(*back),
            // Two fields are answered by the same one, so that one is the parent pointer.
            (Some(old), Some(back)) if !backs.contains(&old) && self.links.len() == 1 => {
                if self.links.contains(&back.0) {
                    (self.links, self.back, self.entry) =
                        (BTreeSet::from([old.0]), Some(*back), old.1);
                } else if self.links.contains(&field) {
                    (self.links, self.back, self.entry) =
                        (BTreeSet::from([old.0, back.0]), Some((field, entry)), old.1);
                    return;
                }
            }
            (Some((old, _)), _)
                if parent.content.field(old).is_some_and(|value| {
                    value.block().is_some() && child.content.field(old) == Some(value)
                }) =>
            {
                self.shared.insert(old);
                self.back = None;
            }
            _ => {}
        }
        self.links.insert(field);
        for (offset, held) in parent.content.fields.iter().chain(&child.content.fields) {
            if policy.keys
                && self.keys.len() < MAX_KEYS
                && matches!(held.piece, Piece::Value(Value::Int(_)))
                && self.keys.iter().all(|key| key.offset != *offset)
            {
                self.keys.insert(Key { offset: *offset, bytes: held.length as u8 });
            }
        }
    }
}

/// The layouts of the recursive types that have been met.
#[derive(Clone, Default)]
pub struct Layouts(BTreeMap<CellType, Layout>);

impl Layouts {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn at(&self, heap: &Heap, id: BlockId) -> Option<&Layout> {
        self.0
            .get(&CellType::at(heap, id)?)
            .filter(|layout| layout.nests || !layout.links.is_empty())
    }

    /// Learns from a few random paths. With nested structures that is far quicker than from the
    /// trees, which get to an outer list only once all inner ones have settled.
    pub fn survey(&mut self, logic: &Logic, policy: &Policy) {
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..WALKS {
            let mut state = logic.query(policy.mode);
            for step in 0..WALK_LENGTH {
                match logic.unfold(&mut state) {
                    Progress::Paused if step % 8 == 0 => {
                        _ = self.learn(&state.form.heap, &Graph::of(&state.form), policy)
                    }
                    Progress::Paused => {}
                    Progress::Split(mut branches)
                        if !branches.is_empty() && state.form.heap.blocks.len() < WALK_BLOCKS =>
                    {
                        state = branches.swap_remove(random.usize(..branches.len()));
                    }
                    Progress::Split(_)
                    | Progress::Returned
                    | Progress::Ended
                    | Progress::Failed(..) => break,
                }
            }
        }
    }

    /// Looks for a cell like `id` among the elements of its arrays.
    fn learn_nesting(&mut self, heap: &Heap, graph: &Graph, id: BlockId) -> bool {
        let Some(ty) = CellType::at(heap, id).filter(|ty| ty.record.is_some() || ty.size.is_some())
        else {
            return false;
        };
        let fields = graph.from(id).iter().filter(|arrow| matches!(arrow.via, Via::Field(_)));
        let arrays = fields.map(|arrow| arrow.to).filter(|to| CellType::at(heap, *to) != Some(ty));
        let mut elements = arrays
            .chain([id])
            .flat_map(|holder| graph.from(holder))
            .filter(|arrow| matches!(arrow.via, Via::Element(_)));
        let is_child = |arrow: &&Arrow| arrow.to != id && CellType::at(heap, arrow.to) == Some(ty);
        let Some(child) = elements.find(is_child).and_then(|arrow| heap.blocks.get(&arrow.to))
        else {
            return false;
        };
        let layout = self.0.entry(ty).or_default();
        let back = child
            .content
            .fields
            .keys()
            .find(|field| child.content.field(**field) == Some(&Value::at(id, 0)));
        let before = layout.clone();
        (layout.nests, layout.back) = (true, layout.back.or(back.map(|field| (*field, 0))));
        *layout != before
    }

    /// Looks at the pointers between cells of one type, and says whether they showed anything new.
    pub fn learn(&mut self, heap: &Heap, graph: &Graph, policy: &Policy) -> bool {
        let mut changed = false;
        let order = graph.visit(&graph.roots, |_| true);
        for (position, &id) in order.iter().enumerate() {
            let Some(parent) = heap.blocks.get(&id).filter(|block| block.is_heap()) else {
                continue;
            };
            changed |= self.learn_nesting(heap, graph, id);
            for arrow in graph.from(id).iter().filter(|arrow| !graph.named.contains(&arrow.to)) {
                let (Via::Field(field), Some(child)) = (arrow.via, heap.blocks.get(&arrow.to))
                else {
                    continue;
                };
                let Some((_, entry)) = parent.content.field(field).and_then(Value::place) else {
                    continue;
                };
                let ty = CellType::of(parent);
                let is_shared = graph.toward(arrow.to).any(|other| {
                    other.via == arrow.via
                        && other.from != id
                        && CellType::at(heap, other.from) == Some(ty)
                });
                let has_pointers = child.content.pieces().any(|piece| {
                    matches!(piece, Piece::Value(Value::Pointer(Base::Null | Base::Block(_), _)))
                });
                let is_payload = child.content.rest == Piece::ANY
                    && has_pointers
                    && child.content.field(field).is_none();
                if CellType::at(heap, arrow.to) == Some(ty)
                    && order[position + 1..].contains(&arrow.to)
                    && !is_shared
                    && !is_payload
                {
                    let layout = self.0.entry(ty).or_default();
                    let before = layout.clone();
                    layout.observe((id, parent), field, entry, child, policy);
                    changed |= *layout != before;
                }
            }
        }
        changed
    }
}
