//! The spatial part of a formula: a separating conjunction of blocks, segments and deferred calls.

use std::collections::BTreeMap;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::{BlockId, Content, Hints, Int, Piece, Range, Seal, Tally, Value};
use crate::chc::{PredicateId, Storage};
use crate::smt::Term;

/// A block that is not defined here cannot be accessed: it is dead, or belongs to a caller.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Heap {
    pub blocks: BTreeMap<BlockId, Rc<Block>>,
    /// By the first cell.
    pub segments: BTreeMap<BlockId, Segment>,
    /// By the name that stands for the call's result, which may turn out to be null.
    pub deferred: BTreeMap<BlockId, Deferred>,
    /// Heap blocks freed since the last allocation: no other block has their address yet.
    pub freed: BTreeMap<BlockId, u64>,
    /// Live blocks of callers. Like the freed ones, each with a size that it has at least.
    pub framed: BTreeMap<BlockId, u64>,
    /// What the blocks that sealed pointers point to look like.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seal: Option<Seal>,
}

/// A live block.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Block {
    pub size: Term,
    pub align: u64,
    pub storage: Storage,
    pub content: Content,
    /// Whether a sealed pointer may point to it.
    pub sealed: bool,
    /// Whether another name may stand for it too, so that it must not be written to.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_lent: bool,
    pub hints: Hints,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub range: Option<Box<Range>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tally: Option<Box<Tally>>,
}

/// The heap that a call of a function builds from nothing, in any run that returns.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Deferred {
    pub predicate: PredicateId,
    pub args: Vec<Value>,
}

/// An instance of a shape predicate: a non-empty finite tree of cells, each of which fits one of
/// the shape's cases. Every child of a cell is another cell of the tree, except that exactly one
/// is `hole` if that is set. A list is a tree whose cells have at most one child.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Segment {
    pub links: Links,
    /// What stands for the parent of the first cell.
    pub before: Value,
    pub hole: Option<Value>,
    /// The cell that has the hole as its child. It may be the first.
    pub last: Option<BlockId>,
    /// The number of cells.
    pub size: Option<Term>,
    /// The keys of the first cell, and of the one with the hole.
    pub first_keys: Vec<Int>,
    pub last_keys: Vec<Int>,
    pub shape: Rc<Shape>,
    /// Whether it has no shape but that of the nearest segment around it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_subtree: bool,
}

/// How the cells of a segment refer to each other.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Links {
    /// The offset at which a cell points into its child.
    pub entry: i64,
    /// The offset at which a cell points into its parent, if any does.
    pub back: Option<i64>,
    /// The fields that [`Edge`]s speak of.
    pub keys: Vec<Key>,
}

impl Links {
    /// What stands for `parent` in its children.
    pub(super) fn up_to(&self, parent: BlockId) -> Value {
        self.back.map_or(Value::Any, |offset| Value::at(parent, offset))
    }
}

/// An integer field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key {
    pub offset: u64,
    pub bytes: u8,
}

/// A shape predicate. Nested `d` deep, it binds the names of depth `d` afresh for each cell and
/// each edge, and shares the shallower ones with the formula around it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Shape {
    pub cases: Vec<Case>,
    /// Each cell and each child of it within the segment fit one of these.
    pub edges: Vec<Edge>,
}

/// One cell with all that it owns. Among its bound names, [`Case::CELL`] is the cell, while
/// [`Case::PARENT`] and those from [`Case::CHILDREN`] on stand for the pointers to its neighbours.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Case {
    pub children: u8,
    pub heap: Heap,
    pub facts: Vec<Term>,
    /// In a range, where the cell is an element: its index.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub index: Option<Term>,
    /// It means nothing, but keeps cases apart that would otherwise be joined.
    #[serde(default)]
    pub tag: u32,
}

impl Case {
    pub const CELL: u32 = 0;
    pub const PARENT: u32 = 1;
    pub const CHILDREN: u32 = 2;

    pub fn cell(&self) -> Option<(BlockId, &Block)> {
        self.heap.blocks.first_key_value().map(|(id, block)| (*id, &**block))
    }
}

/// A relation between the keys of a cell, followed by those of its child.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Edge {
    pub keys: Vec<Int>,
    pub facts: Vec<Term>,
}

impl Block {
    pub fn new(size: Term, align: u64, storage: Storage, content: Content) -> Self {
        Block {
            size,
            align: align.max(1),
            storage,
            content,
            sealed: false,
            is_lent: false,
            hints: Hints::default(),
            range: None,
            tally: None,
        }
    }

    /// How many addresses are its alone, at least. Even an empty heap block has one, while two
    /// results of the C library, such as those of `strerror`, may be one block.
    pub(super) fn least_size(&self) -> u64 {
        let size = self.size.small().map_or(0, |size| size.max(0) as u64);
        match self.storage {
            Storage::Heap(_) => size.max(1),
            Storage::Stack => size,
            Storage::Static => 0,
        }
    }

    pub fn is_blank_variable(&self) -> bool {
        self.storage == Storage::Stack
            && self.range.is_none()
            && self.content == Content::filled(Piece::ANY)
    }

    pub fn is_heap(&self) -> bool {
        matches!(self.storage, Storage::Heap(_))
    }
}

impl Heap {
    /// The first cell of the segment that has `id` at one of its ends.
    pub fn segment_at(&self, id: BlockId) -> Option<BlockId> {
        self.segments
            .iter()
            .find(|(first, segment)| **first == id || segment.last == Some(id))
            .map(|(first, _)| *first)
    }

    /// The shapes of its segments and ranges.
    pub fn shapes(&self) -> impl Iterator<Item = &Shape> {
        let ranges = self.blocks.values().filter_map(|block| Some(&*block.range.as_ref()?.shape));
        ranges.chain(self.segments.values().map(|segment| &*segment.shape))
    }

    pub fn defines(&self, id: BlockId) -> bool {
        self.blocks.contains_key(&id)
            || self.deferred.contains_key(&id)
            || self.segment_at(id).is_some()
    }

    /// For a block that no other can overlap, how many addresses it has at least.
    pub(super) fn least_size(&self, id: BlockId) -> Option<u64> {
        let of_cells = || {
            let cases = &self.segments.get(&self.segment_at(id)?)?.shape.cases;
            cases.iter().map(|case| case.cell().map_or(0, |cell| cell.1.least_size())).min()
        };
        let own = self.blocks.get(&id).map(|block| block.least_size());
        own.or_else(|| self.freed.get(&id).or(self.framed.get(&id)).copied()).or_else(of_cells)
    }

    /// The blocks that the program must free or whose elements may own such, the segments, and
    /// the deferred calls.
    pub fn allocated(&self) -> impl Iterator<Item = BlockId> {
        let counts =
            |block: &Block| block.is_heap() || block.range.as_ref().is_some_and(|it| it.may_own());
        let blocks = self.blocks.iter().filter(move |(_, block)| counts(block)).map(|(id, _)| id);
        blocks.chain(self.segments.keys()).chain(self.deferred.keys()).copied()
    }

    /// Moves the named blocks, segments and deferred calls to a heap of their own.
    pub fn take(&mut self, ids: &[BlockId]) -> Heap {
        Heap {
            blocks: ids.iter().filter_map(|id| self.blocks.remove_entry(id)).collect(),
            segments: ids.iter().filter_map(|id| self.segments.remove_entry(id)).collect(),
            deferred: ids.iter().filter_map(|id| self.deferred.remove_entry(id)).collect(),
            ..Heap::default()
        }
    }

    /// The names that it defines.
    pub(super) fn defined(&self) -> impl Iterator<Item = BlockId> {
        let lasts = self.segments.values().filter_map(|segment| segment.last);
        let firsts = self.blocks.keys().chain(self.segments.keys()).chain(self.deferred.keys());
        firsts.copied().chain(lasts)
    }

    /// Lends each block that is lent in `other`, which only forbids more.
    pub fn adopt_loans(&mut self, other: &Heap) {
        for (block, theirs) in self.blocks.values_mut().zip(other.blocks.values()) {
            if theirs.is_lent && !block.is_lent {
                Rc::make_mut(block).is_lent = true;
            }
        }
    }

    /// The separating conjunction with `other`, whose names are new.
    pub fn join(&mut self, other: Heap) {
        self.blocks.extend(other.blocks);
        self.segments.extend(other.segments);
        self.deferred.extend(other.deferred);
        self.freed.extend(other.freed);
    }
}
