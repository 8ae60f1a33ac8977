//! Rule (unfold): replaces the first pending predicate by its branches, and replays its atoms.

use std::cell::RefCell;
use std::rc::Rc;

use super::machine::Machine;
use super::{Base, Block, BlockId, Content, Field, Formula, Halt, Hints, Int, Piece, State, Value};
use crate::chc::{Global, Operand, Site, Storage, System};
use crate::smt::Term;

/// The error status of a branch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    Assertion,
    Access,
    Free,
    Leak,
    Cleanup,
    Overflow,
    DivisionByZero,
    Call,
    Unsupported(String),
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Failure::Assertion => "a failed assertion",
            Failure::Access => "an invalid access",
            Failure::Free => "an invalid free",
            Failure::Leak => "a lost block",
            Failure::Cleanup => "a block left allocated",
            Failure::Overflow => "a signed overflow",
            Failure::DivisionByZero => "a division by zero",
            Failure::Call => "a call through an invalid pointer",
            Failure::Unsupported(what) => what,
        })
    }
}

/// Where unfolding has got to.
#[derive(Debug)]
pub enum Progress {
    /// At the start of a loop, a join or a recursive function.
    Paused,
    /// The state is gone, and these cover it.
    Split(Vec<State>),
    /// The summarised call has returned.
    Returned,
    /// The run is over, with no error.
    Ended,
    /// The state has this error status; a proof must show that it has no model.
    Failed(Failure, Site),
}

/// The rules, for the clauses of one program.
pub struct Logic<'s> {
    pub system: &'s System,
    /// The read-only globals, which no formula needs to repeat.
    constants: Vec<Option<Rc<Block>>>,
    /// Give an unknown pointer a symbol, so that it can be traced to where it was loaded from.
    pub traces_pointers: bool,
    /// Which predicates have been unfolded.
    pub entered: RefCell<Vec<bool>>,
}

impl<'s> Logic<'s> {
    pub fn new(system: &'s System) -> Self {
        let constants = system
            .globals
            .iter()
            .map(|global| global.read_only.then(|| initial(global, system)))
            .collect();
        Logic {
            system,
            constants,
            traces_pointers: false,
            entered: vec![false; system.predicates.len()].into(),
        }
    }

    /// How many names mean the same in every formula.
    pub fn globals(&self) -> u32 {
        self.sealed().index + 1
    }

    pub fn is_global(&self, id: BlockId) -> bool {
        id.depth == 0 && id.index < self.globals()
    }

    pub fn constant(&self, id: BlockId) -> Option<&Rc<Block>> {
        self.constants.get(id.index as usize).filter(|_| id.depth == 0)?.as_ref()
    }

    /// The state in which the program starts.
    pub fn query(&self) -> State {
        let mut state = self.state(&Formula::default(), false);
        let writable = self.system.globals.iter().zip(0..).filter(|(global, _)| !global.read_only);
        state.form.heap.blocks = writable
            .map(|(global, index)| (BlockId::top(index), initial(global, self.system)))
            .collect();
        self.machine(&mut state).push(
            self.system.functions[self.system.start.index()].entry,
            Vec::new(),
            None,
        );
        state
    }

    pub fn state(&self, formula: &Formula, in_summary: bool) -> State {
        State::of(formula, self.globals(), in_summary)
    }

    pub(super) fn machine<'m>(&'m self, state: &'m mut State) -> Machine<'m, 's> {
        Machine { logic: self, system: self.system, state }
    }

    /// The value of an operand of the first pending predicate.
    pub fn operand(&self, state: &mut State, operand: &Operand) -> Value {
        self.machine(state).read(operand)
    }

    /// Where `state` is in the source.
    pub fn site(&self, state: &State) -> Site {
        let Some(frame) = state.form.stack.last() else { return self.system.predicates[0].site };
        let predicate = self.system.predicate(frame.predicate);
        match predicate.atoms.get(frame.position) {
            _ if frame.position == 0 => predicate.site,
            Some(atom) => atom.1,
            None => predicate.tail.1,
        }
    }

    /// Unfolds up to the next pause, case split or end.
    pub fn unfold(&self, state: &mut State) -> Progress {
        loop {
            if let Some(progress) = self.step(state) {
                return progress;
            }
        }
    }

    /// Replays one atom, or takes one branch.
    #[inline]
    pub fn step(&self, state: &mut State) -> Option<Progress> {
        if state.facts().is_absurd() {
            return Some(Progress::Split(Vec::new()));
        }
        let Some(frame) = state.form.stack.last() else { return Some(Progress::Returned) };
        let predicate = self.system.predicate(frame.predicate);
        let (atom, known_symbols) = (predicate.atoms.get(frame.position), state.pure.symbols);
        let mut machine = self.machine(state);
        let (attempt, site) = match atom {
            Some((atom, site)) => (machine.atom(predicate, atom, *site).map(|()| None), *site),
            None => (machine.tail(&predicate.tail.0), predicate.tail.1),
        };
        Some(match attempt {
            Ok(progress) => return progress,
            // Trying again would make up new symbols, and split for ever.
            Err(Halt::Split(formula))
                if formula.symbols().iter().any(|symbol| symbol.index >= known_symbols) =>
            {
                Progress::Failed(
                    Failure::Unsupported(
                        "a decision on an indeterminate value or an address".into(),
                    ),
                    site,
                )
            }
            Err(Halt::Split(formula)) => Progress::Split(state.clone().split(&formula)),
            Err(Halt::Open(end)) => Progress::Split(state.open(end)),
            Err(Halt::Either(values)) => {
                let with = |value| {
                    let mut state = state.clone();
                    self.machine(&mut state).complete(Some(value));
                    state
                };
                Progress::Split(values.into_iter().map(with).collect())
            }
            Err(Halt::Fail(failure)) => Progress::Failed(failure, site),
            Err(Halt::Force(id)) => {
                let call = state.form.heap.deferred.remove(&id)?;
                self.machine(state).push(call.predicate, call.args, Some(id));
                return None;
            }
        })
    }
}

pub(super) fn constant(operand: &Operand) -> Value {
    match operand {
        Operand::Int { bits, value } => {
            let unused = if *bits > 1 { 128 - bits } else { 0 };
            Value::Int(Int::new(Term::int(((value << unused) as i128) >> unused), *bits, true))
        }
        Operand::Address(address) => Value::Pointer(Base::Null, Term::int(*address as i64)),
        Operand::Global(global, offset) => Value::at(BlockId::top(global.0), *offset),
        Operand::Function(function) => Value::Pointer(Base::Function(*function), Term::ZERO),
        Operand::Reg(_) | Operand::Undefined => Value::Any,
    }
}

fn initial(global: &Global, system: &System) -> Rc<Block> {
    let mut content = Content::filled(if global.defined { Piece::ZERO } else { Piece::ANY });
    for (offset, operand) in &global.contents {
        let (length, value) = match operand {
            Operand::Int { bits, value } => (
                bits.div_ceil(8),
                constant(&Operand::Int { bits: bits.next_multiple_of(8), value: *value }),
            ),
            other => (system.pointer_bits / 8, constant(other)),
        };
        content.fields.insert(*offset, Field { length: length.into(), piece: Piece::Value(value) });
    }
    let hints = Hints { record: global.record, ..Hints::default() };
    Rc::new(Block {
        hints,
        ..Block::new(Term::int(global.size), global.align, Storage::Static, content)
    })
}
