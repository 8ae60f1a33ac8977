//! Arrays of any length, whose elements may own blocks, segments and other arrays.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::{Block, BlockId, Case, Content, Heap, Hints, Piece, Shape, Value};
use crate::chc::Storage;
use crate::smt::{Big, Facts, Sort, Symbol, Term, floor_div};

/// The bits of a tag from this one on say on which side of each cut a case is.
const FIRST_SIDE: u32 = 24;

/// The bytes of a block that an array takes, and the size of its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Grid {
    pub start: u64,
    /// `None` if it goes on to the end of the block, where the last element may be cut off.
    pub end: Option<u64>,
    pub stride: u64,
}

/// Each element is one of the open ones, or else fits a case of the shape with its own index. So
/// where one kind of element ends and another starts is a fact about the index, and no part of the
/// skeleton. The other layers of the block's contents say nothing of these bytes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Range {
    pub grid: Grid,
    /// Their indices differ.
    pub open: Vec<Element>,
    pub shape: Rc<Shape>,
    /// How the program treats an element.
    pub hints: Hints,
    /// The sequence that its elements were entered in. Only precision depends on this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<Term>,
}

/// An element that is spelled out, as a block is.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Element {
    pub index: Term,
    pub content: Content,
}

/// A block, or one of its open elements by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Holder {
    pub block: BlockId,
    pub element: Option<usize>,
}

impl From<BlockId> for Holder {
    fn from(block: BlockId) -> Self {
        Holder { block, element: None }
    }
}

/// `count` elements from `first` on.
#[derive(Clone)]
pub(super) struct Span {
    pub first: Term,
    pub count: Term,
}

impl Span {
    pub fn has(&self, index: &Term) -> Term {
        Term::all([self.first.at_most(index), index.less(&self.first.plus(&self.count))])
    }
}

impl Grid {
    /// Larger numbers could wrap around.
    const LIMIT: u64 = 1 << 48;
    /// Each byte of a block is an element.
    pub(super) const BYTES: Grid = Grid { start: 0, end: None, stride: 1 };

    pub fn is_valid(&self) -> bool {
        let is_whole =
            |end: u64| end > self.start && (end - self.start).is_multiple_of(self.stride);
        (1..Grid::LIMIT).contains(&self.stride)
            && self.start < Grid::LIMIT
            && self.end.is_none_or(|end| end < Grid::LIMIT && is_whole(end))
    }

    /// Whether it has so few elements, in a block of this `size`, that each may as well be a field.
    pub fn is_tiny(&self, size: &Term) -> bool {
        self.end.is_some_and(|end| {
            end - self.start <= 2 * self.stride && self.stride <= 8 && size.constant().is_some()
        })
    }

    pub fn holds(&self, offset: u64) -> bool {
        self.start <= offset && self.end.is_none_or(|end| offset < end)
    }

    /// That `length` bytes at `offset`, which are inside the block, are all in the array.
    pub(super) fn contains(&self, offset: &Term, length: &Term) -> Term {
        let low = (self.start > 0).then(|| Term::int(self.start).at_most(offset));
        let high = self.end.map(|end| offset.plus(length).at_most(&Term::int(end)));
        Term::all(low.into_iter().chain(high))
    }

    /// That none of them is.
    pub(super) fn avoids(&self, offset: &Term, length: &Term) -> Term {
        let low = (self.start > 0).then(|| offset.plus(length).at_most(&Term::int(self.start)));
        Term::any(low.into_iter().chain(self.end.map(|end| Term::int(end).at_most(offset))))
    }

    /// That a block of this `size` has an element `index`.
    pub fn has(&self, index: &Term, size: &Term) -> Term {
        let limit = self.end.map_or(size.clone(), Term::int);
        let offset = index.scaled(self.stride).offset(self.start);
        Term::all([Term::ZERO.at_most(index), offset.less(&limit)])
    }

    /// `(whole, rest)` with `bytes = whole · stride + rest`, as far as the form of `bytes` tells.
    pub(super) fn divide(&self, bytes: &Term) -> (Term, Term) {
        let (stride, (constant, mut parts)) = (Big::from(self.stride), bytes.linear());
        parts.retain(|part| &part.1 % &stride == Big::ZERO);
        let parts = parts.into_iter().map(|(term, factor)| (term, factor / &stride));
        let whole = Term::sum(floor_div(&constant, &stride), parts);
        let rest = bytes.minus(&whole.scaled(stride));
        (whole, rest)
    }
}

impl Case {
    /// The index that a new case binds.
    pub(super) fn any_index() -> Term {
        Term::symbol(Symbol { depth: 1, index: 0, sort: Sort::Unbounded })
    }

    /// An element that owns nothing so far.
    pub(super) fn element(index: Term, content: Content, facts: Vec<Term>) -> Case {
        let cell = Rc::new(Block::new(Term::ZERO, 1, Storage::Static, content));
        let blocks = [(BlockId { depth: 1, index: Case::CELL }, cell)].into();
        let heap = Heap { blocks, ..Heap::default() };
        Case { children: 0, heap, facts, index: Some(index), tag: 0 }
    }

    /// Whether it has more than its own cell.
    pub fn owns(&self) -> bool {
        self.heap.defined().nth(1).is_some()
    }

    /// This case of an element, at the indices of which `test` holds, if there may be any.
    pub(super) fn only(&self, test: impl Fn(&Term) -> Term) -> Option<Case> {
        let mut case = self.clone();
        match self.index.as_ref().map_or(Term::TRUE, test) {
            Term::Constant(truth) => return (truth != Big::ZERO).then_some(case),
            fact => case.facts.push(fact),
        }
        Some(case)
    }
}

impl Range {
    pub(super) fn add(&mut self, case: Case) {
        Rc::make_mut(&mut self.shape).cases.push(case);
    }

    /// Leaves the cases only the indices of which `test` holds.
    pub(super) fn restrict(&mut self, test: impl Fn(&Term) -> Term) {
        let cases = self.shape.cases.iter().filter_map(|case| case.only(&test)).collect();
        self.shape = Rc::new(Shape { cases, edges: Vec::new() });
    }

    /// The cases, at the indices of `span` only.
    pub(super) fn within(&self, span: &Span) -> Vec<Case> {
        self.shape.cases.iter().filter_map(|case| case.only(|index| span.has(index))).collect()
    }

    /// Says that the elements of `span`, none of which is open, hold `piece`.
    pub(super) fn overlay(&mut self, span: &Span, piece: Piece) {
        self.restrict(|index| span.has(index).not());
        let content = match piece.is_uniform() {
            true => Content::filled(piece),
            false => Content::scalar(self.grid.stride, piece),
        };
        let index = Case::any_index();
        self.add(Case::element(index.clone(), content, vec![span.has(&index)]));
    }

    /// Whether its elements seem to be integers.
    pub fn holds_integers(&self) -> bool {
        let cells = self.shape.cases.iter().filter_map(|case| Some(&case.cell()?.1.content));
        let mut pieces =
            cells.chain(self.open.iter().map(|it| &it.content)).flat_map(Content::pieces);
        self.grid.stride <= 8
            && self.hints.record.is_none()
            && !pieces.any(|piece| matches!(piece, Piece::Value(Value::Pointer(..))))
    }

    /// Rule (cut): an index is below a place or it is not. The side that a case is on for each of
    /// `places` goes into its tag, as does whether its entry is of the range's own sequence.
    pub(super) fn cut(&mut self, places: &[Term], facts: &Facts) {
        let mut cases = self.shape.cases.clone();
        for case in &mut cases {
            let entry = case.cell().and_then(|(_, cell)| cell.content.entry.as_ref());
            let is_own = entry.is_some_and(|entry| self.name.as_ref() == Some(&entry.sequence));
            case.tag = (case.tag % (1 << FIRST_SIDE)) | (u32::from(is_own) << FIRST_SIDE);
        }
        for (place, bit) in places.iter().zip(FIRST_SIDE + 1..u32::BITS) {
            let sides = |case: Case| {
                let mut known = facts.clone();
                case.facts.iter().for_each(|fact| known.assume(fact));
                let is_below = case.index.as_ref().map_or(Term::FALSE, |index| index.less(place));
                let marked = Case { tag: case.tag | 1 << bit, ..case.clone() };
                match known.truth(&is_below) {
                    Some(true) => [Some(marked), None],
                    Some(false) => [None, Some(case)],
                    None => [marked.only(|_| is_below.clone()), case.only(|_| is_below.not())],
                }
            };
            cases = cases.into_iter().flat_map(sides).flatten().collect();
        }
        self.shape = Rc::new(Shape { cases, edges: Vec::new() });
    }

    /// Whether an element that is not open may own something that the program must free.
    pub fn may_own(&self) -> bool {
        self.shape.cases.iter().any(|case| case.heap.allocated().next().is_some())
    }
}

impl Block {
    /// Its own contents, and those of its open elements.
    pub fn contents(&self) -> impl Iterator<Item = &Content> {
        let open = self.range.iter().flat_map(|range| &range.open);
        [&self.content].into_iter().chain(open.map(|element| &element.content))
    }

    pub(super) fn contents_mut(&mut self) -> impl Iterator<Item = &mut Content> {
        let open = self.range.iter_mut().flat_map(|range| &mut range.open);
        [&mut self.content].into_iter().chain(open.map(|element| &mut element.content))
    }

    /// The contents, the size and the hints of the block itself or of an open element.
    pub fn part(&self, element: Option<usize>) -> Option<(&Content, Term, Hints)> {
        let Some(position) = element else {
            return Some((&self.content, self.size.clone(), self.hints));
        };
        let range = self.range.as_ref()?;
        Some((&range.open.get(position)?.content, Term::int(range.grid.stride), range.hints))
    }
}

impl Heap {
    pub fn part(&self, holder: Holder) -> Option<(&Content, Term, Hints)> {
        self.blocks.get(&holder.block)?.part(holder.element)
    }

    pub(super) fn content_mut(&mut self, holder: Holder) -> Option<&mut Content> {
        let block = Rc::make_mut(self.blocks.get_mut(&holder.block)?);
        block
            .contents_mut()
            .nth(holder.element.map_or(Some(0), |position| position.checked_add(1))?)
    }

    pub(super) fn range_mut(&mut self, id: BlockId) -> Option<&mut Range> {
        Rc::make_mut(self.blocks.get_mut(&id)?).range.as_deref_mut()
    }
}
