//! Guesses which numbers a check may depend on, from how the program passes them around.

mod survey;
mod unread;

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{Cell, Home};
use crate::chc::{FunctionId, GlobalId, PredicateId, RecordId, System, Type};
use crate::logic::{Block, BlockId, Form, Piece, Spatial, Value};
use crate::smt::Term;

/// How much of a number is worth keeping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// Nothing depends on it.
    Nothing,
    /// Only branches do, so a constant is kept.
    Constant,
    /// It may reach an address, a size or an assertion.
    Relations,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Number {
    Variable(PredicateId, usize),
    Result(FunctionId, usize),
    Cell(Cell),
}

/// What the numbers of a program are needed for.
#[derive(Default)]
pub struct Relevance {
    needs: FxHashMap<Number, Need>,
    /// Those that are copied, combined or compared with an index.
    indices: FxHashSet<Number>,
    /// The type with which each cell is accessed.
    types: BTreeMap<Cell, Type>,
    /// The structs whose arrays decide nothing, with the bytes of those.
    unread: BTreeMap<RecordId, Vec<Range<u64>>>,
}

impl Relevance {
    pub fn of(system: &System) -> Self {
        survey::survey(system)
    }

    fn need(&self, number: Number) -> Need {
        self.needs.get(&number).copied().unwrap_or(Need::Relations)
    }

    pub fn of_variable(&self, predicate: PredicateId, index: usize) -> Need {
        self.need(Number::Variable(predicate, index))
    }

    pub fn of_cell(&self, cell: Cell) -> Need {
        self.need(Number::Cell(cell))
    }

    pub fn is_index(&self, predicate: PredicateId, index: usize) -> bool {
        self.indices.contains(&Number::Variable(predicate, index))
    }

    /// The fields of `home` that the program names: their offsets and types.
    pub fn fields(&self, home: Home) -> impl Iterator<Item = (u64, Type)> {
        self.types.range((home, 0)..=(home, u64::MAX)).map(|(cell, ty)| (cell.1, *ty))
    }

    /// The bytes of the arrays in a struct of this type, if nothing depends on what they hold.
    pub fn unread(&self, record: RecordId) -> Option<&[Range<u64>]> {
        self.unread.get(&record).map(Vec::as_slice)
    }

    /// For each number of `form`, in the order of [`Spatial::dissect`].
    pub fn of_numbers(&self, system: &System, form: &Form) -> Vec<Need> {
        const MARKED: [Need; 3] = [Need::Relations, Need::Constant, Need::Nothing];
        let mark = |value: &mut Value, need: Need| {
            if let Value::Int(int) = value {
                int.term = Term::int(MARKED.iter().position(|it| *it == need).unwrap_or(0));
            }
        };
        let mut marked = form.clone();
        marked.dissect();
        for frame in marked.stack.iter_mut().map(Rc::make_mut) {
            for (index, value) in frame.values.iter_mut().enumerate() {
                mark(value, self.of_variable(frame.predicate, index));
            }
        }
        for (id, block) in &mut marked.heap.blocks {
            let Some(home) = home(system, *id, block) else { continue };
            for (offset, field) in &mut Rc::make_mut(block).content.fields {
                if let Piece::Value(value) = &mut field.piece {
                    mark(value, self.need(Number::Cell((home, *offset))));
                }
            }
        }
        let numbers = marked.dissect().numbers;
        numbers.iter().map(|(int, _)| MARKED[int.term.small().unwrap_or(0) as usize]).collect()
    }
}

/// The home of the fields of the block `id`.
pub fn home(system: &System, id: BlockId, block: &Block) -> Option<Home> {
    match id.depth == 0 && (id.index as usize) < system.globals.len() {
        true => Some(Home::of_global(system, GlobalId(id.index))),
        false => block.hints.record.map(Home::Record),
    }
}
