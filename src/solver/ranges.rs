//! Chooses which elements to close: those that own nothing that a variable names.

use std::collections::BTreeSet;

use super::cuts::cursors;
use super::graph::{Arrow, Graph, Via};
use super::layout::{CellType, Layouts};
use super::relevance::Relevance;
use crate::chc::{FunctionId, Storage};
use crate::logic::{
    Base, BlockId, Case, Content, Element, Field, Heap, Logic, Mode, Piece, Place, Range, Slot,
    Spatial, State, Value, Weakening,
};
use crate::smt::Term;

/// With more open elements than this, a range would not settle.
const MAX_OPEN: usize = 3;
/// The tag of a zero in an array of bytes.
const TERMINATOR: u32 = 1 << 22;

/// Looks for the next step toward a formula with few open elements.
pub struct Closer<'a> {
    logic: &'a Logic<'a>,
    state: &'a State,
    heap: &'a Heap,
    graph: Graph,
    layouts: &'a Layouts,
    relevance: &'a Relevance,
    /// See [`super::cells::fixed_subscripts`].
    subscripts: &'a BTreeSet<(FunctionId, i64)>,
    /// Whether the state is at a join, where more of it is worth keeping than in a loop.
    is_passing: bool,
}

/// Makes a range of an array that a loop's first round has written to with no index.
pub fn spread(state: &State, id: BlockId) -> Option<Weakening> {
    let block = state.form.heap.blocks.get(&id).filter(|block| block.range.is_none())?;
    let grid = block.hints.grid.filter(|grid| !grid.is_tiny(&block.size))?;
    let mut fields = block.content.fields.iter().filter(|(offset, _)| grid.holds(**offset));
    let has_pointers =
        fields.any(|(_, field)| matches!(field.piece, Piece::Value(Value::Pointer(..))));
    (has_pointers || state.form.mode.minds_numbers()).then_some(Weakening::Spread(id, grid))
}

impl<'a> Closer<'a> {
    pub fn new(
        logic: &'a Logic<'a>,
        state: &'a State,
        layouts: &'a Layouts,
        relevance: &'a Relevance,
        subscripts: &'a BTreeSet<(FunctionId, i64)>,
        is_passing: bool,
    ) -> Self {
        let (heap, graph) = (&state.form.heap, Graph::of(&state.form));
        Closer { logic, state, heap, graph, layouts, relevance, subscripts, is_passing }
    }

    fn elements(&self) -> impl Iterator<Item = (BlockId, &'a Range, usize)> + use<'a> {
        let ranges =
            self.heap.blocks.iter().filter_map(|(id, block)| Some((*id, block.range.as_deref()?)));
        ranges.flat_map(|(id, range)| {
            (0..range.open.len()).map(move |position| (id, range, position))
        })
    }

    /// Whether an element may own the block or the segment `id`.
    fn is_ownable(&self, id: BlockId) -> bool {
        let is_string =
            self.heap.blocks.get(&id).is_some_and(|block| block.storage == Storage::Static);
        CellType::at(self.heap, id).is_some()
            || self.heap.deferred.contains_key(&id)
            || is_string && !self.logic.is_global(id)
    }

    /// How long ago the element was written: the less, the later. `None` if not since the companion.
    fn age(&self, id: BlockId, position: usize) -> Option<usize> {
        let index = &self.heap.blocks.get(&id)?.range.as_ref()?.open.get(position)?.index;
        self.state.written.iter().position(|written| (written.0, &written.1) == (id, index))
    }

    /// Forgets a pointer that an element still holds after it was moved to another place.
    pub fn stale(&self) -> Option<Weakening> {
        self.elements().find_map(|(id, range, position)| {
            let age = self.age(id, position).unwrap_or(usize::MAX);
            let fields = range.open[position].content.fields.iter();
            let mut pointers = fields.filter_map(|(offset, field)| {
                let Piece::Value(value) = &field.piece else { return None };
                Some((*offset, value.place().filter(|it| it.0 != id && self.is_ownable(it.0))?.0))
            });
            let has_moved = |(_, target): &(u64, BlockId)| {
                let own = self.graph.visit(&[*target], |arrow| arrow.to != id);
                let takes_it = |arrow: &Arrow| match arrow.via {
                    Via::Element(other) => {
                        let theirs = self.age(arrow.from, other).unwrap_or(usize::MAX);
                        (theirs, position) < (age, other)
                            && !self.is_lent(arrow.from, other, *target)
                    }
                    Via::Field(_) | Via::Hole => {
                        age == usize::MAX
                            && !self.is_borrowed(id, *target)
                            && !own.contains(&arrow.from)
                            && CellType::at(self.heap, arrow.from)
                                == CellType::at(self.heap, *target)
                    }
                    Via::Before | Via::Somewhere => false,
                };
                // The first part of a text points to its start, and the others into it.
                let is_lent = (0..range.open.len()).any(|it| self.is_lent(id, it, *target));
                !is_lent && self.graph.toward(*target).any(takes_it)
            };
            Some(Weakening::Forget(Place::Element(id, position, pointers.find(has_moved)?.0)))
        })
    }

    /// Whether an array on the heap points to a block that lasts, as one of Rust's `&str` does.
    fn is_borrowed(&self, id: BlockId, target: BlockId) -> bool {
        let block = |id| self.heap.blocks.get(&id);
        block(id).is_some_and(|it| it.is_heap())
            && block(target).is_some_and(|it| it.storage == Storage::Static)
    }

    /// Whether the element only refers to `target`: to the middle of its array, or as others do.
    fn is_lent(&self, id: BlockId, position: usize, target: BlockId) -> bool {
        let is_array = self
            .heap
            .blocks
            .get(&target)
            .is_some_and(|block| block.hints.array.is_some_and(|it| it.0 == 0));
        let content = self.heap.blocks.get(&id).and_then(|block| block.part(Some(position)));
        let pieces = content.into_iter().flat_map(|part| part.0.pieces());
        let mut offsets = pieces
            .filter_map(|piece| match piece {
                Piece::Value(Value::Pointer(Base::Block(to), at)) if *to == target => Some(at),
                _ => None,
            })
            .peekable();
        // A vector points to both ends of its own array.
        let is_inner = offsets.peek().is_some() && offsets.all(|offset| *offset != Term::ZERO);
        self.graph.toward(target).any(|arrow| arrow.via == Via::Somewhere) || is_array && is_inner
    }

    /// The next element to close, which is none of the `refused` ones.
    pub fn next(&self, refused: &[(BlockId, Term)]) -> Option<Weakening> {
        let candidate = |(id, range, position): (BlockId, &'a Range, usize)| {
            let leaves = |via: Via| via == Via::Element(position);
            let owned = self.graph.owned(id, leaves, |other| self.is_ownable(other));
            let element = &range.open[position];
            if refused.contains(&(id, element.index.clone())) || self.is_unfinished(&owned) {
                return None;
            }
            let stays = self.leads_to_a_variable(id, position, &owned)
                || self.is_at_hand(id, range, element, &owned)
                || self.is_terminator(range, position);
            let tag = self.tag(element, &owned);
            let close = Weakening::Close { block: id, element: position, tag, owned };
            (!stays || range.open.len() > MAX_OPEN).then_some((stays, close))
        };
        let mut crowded = None;
        for (stays, close) in self.elements().filter_map(candidate) {
            if !stays {
                return Some(close);
            }
            crowded.get_or_insert(close);
        }
        crowded
    }

    /// Whether one of the `owned` blocks has yet to be folded, or has elements to close.
    fn is_unfinished(&self, owned: &[BlockId]) -> bool {
        owned.iter().any(|id| {
            self.heap.blocks.get(id).is_some_and(|block| {
                block.contents().count() > 1 || self.layouts.at(self.heap, *id).is_some()
            })
        })
    }

    /// Whether it would own more, were it not for a variable.
    fn leads_to_a_variable(&self, id: BlockId, position: usize, owned: &[BlockId]) -> bool {
        let is_own = |arrow: &Arrow| (arrow.from, arrow.via) == (id, Via::Element(position));
        let holds_the_array = |other: BlockId| {
            CellType::at(self.heap, other) != CellType::at(self.heap, id)
                && self.graph.from(self.graph.node(other)).iter().any(|arrow| arrow.to == id)
        };
        let all = self.graph.visit(&[id], |arrow| {
            (arrow.from != id || is_own(arrow))
                && !matches!(arrow.via, Via::Somewhere | Via::Before)
                && self.is_ownable(arrow.to)
                && !holds_the_array(arrow.to)
        });
        let is_shared = |arrow: &Arrow| match arrow.via {
            Via::Somewhere => true,
            Via::Element(_) => !is_own(arrow) && (arrow.from == id || !all.contains(&arrow.from)),
            Via::Field(_) | Via::Hole | Via::Before => false,
        };
        all[1..].iter().any(|other| {
            !owned.contains(other)
                && !self.is_lent(id, position, *other)
                && !self.graph.toward(*other).any(is_shared)
        })
    }

    /// Whether the code or a variable has its index, or a variable points to it, and a loop may go
    /// through what it holds.
    fn is_at_hand(&self, id: BlockId, range: &Range, element: &Element, owned: &[BlockId]) -> bool {
        // What its cell holds may be what the others are compared with.
        let is_yardstick = self.state.form.mode == Mode::Values && !range.holds_integers();
        let owns_text = owned
            .iter()
            .filter_map(|own| self.heap.blocks.get(own))
            .any(|block| block.size.constant().is_none() || !block.content.writes.is_empty());
        let has_text = !element.content.writes.is_empty();
        let is_long = is_yardstick || self.is_passing || has_text || owns_text;
        let start = element.index.scaled(range.grid.stride).offset(range.grid.start);
        let is_first = element.index == Term::ZERO;
        let points_to_it = |offset: &Term| match offset.minus(&start).small() {
            Some(distance) => {
                let is_cursor = offset.constant().is_none() || is_first && self.is_passing;
                is_cursor && (0..range.grid.stride as i64).contains(&distance)
            }
            // A pointer that goes through the text in the only open element.
            None => {
                let is_alone = range.open.len() == 1 && self.age(id, 0).is_none();
                is_alone && has_text && range.hints.array.is_some()
            }
        };
        let mut offsets = self.state.form.values().filter_map(|value| match value {
            Value::Pointer(_, offset) if value.block() == Some(id) => Some(offset),
            _ => None,
        });
        (is_yardstick && is_first)
            || (owns_text && self.is_subscripted(id, &start))
            || (is_long && self.is_indexed(&element.index))
            || offsets.any(points_to_it)
    }

    /// Whether a running function loads the element at `start` by a constant, as in `argv[1]`.
    fn is_subscripted(&self, id: BlockId, start: &Term) -> bool {
        let Some(bytes) = start.small() else { return false };
        let is_lasting = self.heap.blocks.get(&id).is_some_and(|it| it.storage == Storage::Static);
        is_lasting
            && self.state.form.stack.iter().any(|frame| {
                let function = self.logic.system.predicate(frame.predicate).function;
                self.subscripts.contains(&(function, bytes))
                    && frame.values.contains(&Value::at(id, 0))
            })
    }

    /// Whether a variable holds `index`. Any variable may hold a constant by chance.
    fn is_indexed(&self, index: &Term) -> bool {
        let holds_it = |value: &Value| matches!(value, Value::Int(int) if int.term == *index);
        match index.constant() {
            Some(_) => cursors(self.relevance, &self.state.form).into_iter().any(holds_it),
            None => self.state.form.values().any(holds_it),
        }
    }

    /// Whether the element is a null that ends the set ones, at a place that nothing else tells.
    fn is_terminator(&self, range: &Range, position: usize) -> bool {
        let null = Value::Pointer(Base::Null, Term::ZERO);
        let is_null =
            |it: &Element| it.content.fields.len() == 1 && it.content.field(0) == Some(&null);
        let is_unset =
            |case: &Case| case.cell().is_some_and(|it| it.1.content == Content::filled(Piece::ANY));
        let index = &range.open[position].index;
        let is_told = || {
            let numbers = self.state.form.clone().dissect().numbers;
            let others = numbers.iter().filter(|(_, slot)| *slot != Slot::Index);
            index
                .symbols()
                .iter()
                .all(|symbol| others.clone().any(|it| it.0.term.symbols().contains(symbol)))
        };
        range.open.iter().position(is_null) == Some(position)
            && range.shape.cases.iter().any(is_unset)
            && !is_told()
    }

    /// Elements that hold nothing of use lie around those that do. Each place that empties some
    /// gets a case of its own, so that each case covers one stretch of the array.
    fn tag(&self, element: &Element, owned: &[BlockId]) -> u32 {
        let is_zero = |field: &Field| field.length == 1 && field.piece.is_zero(self.state.facts());
        if self.state.form.mode == Mode::Values
            && element.content.fields.get(&0).is_some_and(is_zero)
        {
            return TERMINATOR;
        }
        let is_emptied = element.content.fields.values().any(|field| field.piece == Piece::ANY);
        let place = self.state.form.stack.last().filter(|_| is_emptied && owned.is_empty());
        place.map_or(0, |frame| frame.predicate.0 + 2)
    }
}
