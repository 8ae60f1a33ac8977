//! Relates the elements of two arrays, as those of a copy and of its source.
//!
//! Every finite sequence of integers has a number as its name. That a sequence has some value at
//! some position is then a pure fact, which stays true whatever happens to the array that held it.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::machine::Machine;
use super::{BlockId, Case, Content, Holder, Int, Mode, Piece, Spatial, Value};
use crate::smt::{Facts, Sort, Symbol, Term};

/// What marks the elements that held anything before they were named.
const WAS_UNKNOWN: u32 = 1 << 23;

/// The sequence with this name has `value` at `position`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Entry {
    pub sequence: Term,
    pub position: Term,
    pub value: Int,
}

impl Entry {
    /// Rule (agree): a sequence has one value at each position.
    fn agrees_with(&self, other: &Entry, facts: &Facts) -> Term {
        if self.value.bits != other.value.bits {
            return Term::TRUE;
        }
        let is_same =
            [self.sequence.equals(&other.sequence), self.position.equals(&other.position)];
        Term::any([Term::all(is_same).not(), self.value.equals(&other.value, facts)])
    }
}

impl Content {
    /// The integer that takes all of its `length` bytes.
    fn integer(&self, length: u64) -> Option<&Int> {
        let field = self.fields.get(&0).filter(|field| field.length == length)?;
        if let Piece::Value(Value::Int(int)) = &field.piece { Some(int) } else { None }
    }
}

impl Case {
    /// A symbol that it does not bind yet.
    fn new_symbol(&self, sort: Sort) -> Term {
        let mut index = 0;
        let mut note = |symbol: Symbol| {
            index = index.max(symbol.index.saturating_add(1));
            Term::symbol(symbol)
        };
        self.clone().substitute(&mut note);
        self.facts.iter().for_each(|fact| _ = fact.substitute(&mut note));
        Term::symbol(Symbol { depth: 1, index, sort })
    }

    /// Gives an element of `length` bytes that holds text, or anything, a symbol for its value.
    fn spell_integer(&mut self, length: u64, written: &Piece) {
        let Some((_, cell)) = self.cell().filter(|it| it.1.content.pieces().count() == 1) else {
            return;
        };
        let (rest, bits) = (cell.content.rest.clone(), 8 * length as u32);
        let value = self.new_symbol(Sort::machine(bits, true));
        match rest {
            Piece::Text if length == 1 => self.facts.push(value.is_nonzero()),
            _ if rest == *written => self.tag |= WAS_UNKNOWN,
            _ => return,
        }
        let content =
            Content::scalar(length, Piece::Value(Value::Int(Int::new(value, bits, true))));
        self.heap
            .blocks
            .values_mut()
            .take(1)
            .for_each(|it| Rc::make_mut(it).content = content.clone());
    }
}

impl Machine<'_, '_> {
    /// Rule (name): the integers that the array in the block `id` holds now are some sequence.
    /// An element that is already known to come from another keeps saying that.
    pub(super) fn name_elements(&mut self, id: BlockId) {
        let is_wanted = self.state.form.mode == Mode::Values
            && self.range(id).is_some_and(|it| it.name.is_none() && it.holds_integers());
        if !is_wanted {
            return;
        }
        let (name, written) = (self.state.pure.fresh(Sort::Unbounded), self.state.pure.written());
        let Some(range) = self.state.form.heap.range_mut(id) else { return };
        let stride = range.grid.stride;
        let enter = |content: &mut Content, position: &Term| {
            let value = content.integer(stride).filter(|it| it.term.constant().is_none());
            let (sequence, position) = (name.clone(), position.clone());
            let entry = value.cloned().map(|value| Entry { sequence, position, value });
            content.entry = content.entry.take().or(entry);
        };
        range.open.iter_mut().for_each(|it| enter(&mut it.content, &it.index));
        for case in &mut Rc::make_mut(&mut range.shape).cases {
            case.spell_integer(stride, &written);
            if let Some((cell, index)) =
                case.heap.blocks.values_mut().next().zip(case.index.as_ref())
            {
                enter(&mut Rc::make_mut(cell).content, index);
            }
        }
        range.name = Some(name);
    }

    /// Forgets the name of an array that is about to change, so that its new contents may get one.
    pub(super) fn unname_elements(&mut self, id: BlockId) {
        let Some(name) = self.range(id).and_then(|range| range.name.clone()) else { return };
        let Some(range) = self.state.form.heap.range_mut(id) else { return };
        let cases = Rc::make_mut(&mut range.shape).cases.iter_mut();
        let cells = cases.flat_map(|case| case.heap.blocks.values_mut().take(1));
        let open = range.open.iter_mut().map(|element| &mut element.content);
        for content in cells.map(|cell| &mut Rc::make_mut(cell).content).chain(open) {
            content.entry.take_if(|entry| entry.sequence == name);
        }
        range.name = None;
        let others = self.state.entries.iter().filter(|entry| entry.sequence != name);
        self.state.entries = others.cloned().collect();
    }

    /// Relates an element that has been loaded to those that were loaded before it.
    pub(super) fn recall(&mut self, content: &Content) {
        let state = &mut *self.state;
        if let Some(entry) =
            content.entry.as_ref().filter(|it| state.entries.iter().all(|old| old != *it))
        {
            for old in &state.entries {
                let law = entry.agrees_with(old, &state.pure.facts);
                state.pure.facts.assume_lemma(law);
            }
            state.entries.push_front_mut(entry.clone());
        }
    }

    /// Notes in an element which of the loaded ones the integer in it was made from.
    pub(super) fn cite(&mut self, holder: Holder, stored: &Int) {
        let is_source = |entry: &&Entry| {
            entry.value.term.symbols().iter().any(|symbol| stored.term.symbols().contains(symbol))
        };
        let source = self.state.entries.iter().find(is_source).cloned();
        if let Some(content) = source.as_ref().and(self.state.form.heap.content_mut(holder)) {
            content.entry = source;
        }
    }
}
