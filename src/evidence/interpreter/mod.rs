//! Runs the core program on concrete inputs. Every reported bug is one that it has seen happen.
//!
//! A run records nothing. Once one has met a violation it is repeated, to find the step that
//! first lost a block and to write the trace.

mod access;
mod bug;
mod cells;
mod code;
mod contents;
mod coverage;
mod decode;
mod environment;
mod errors;
mod exchange;
mod halt;
mod leaks;
mod machine;
mod memory;
mod naming;
mod notes;
mod outside;
mod picture;
mod provenance;
mod session;
mod shadow;
mod trace;
mod unset;
mod value;

use std::sync::OnceLock;
use std::time::Instant;

pub use bug::{Bug, Drawn, Garbage, Holder, Maker, Need, pattern_byte};
use code::Code;
use coverage::Coverage;
pub use coverage::{Edge, Rivals};
pub use environment::{Role, TextRequest};
pub use exchange::{Exchange, Handle, Piece};
use halt::Halt;
use machine::{BYTES_SCANNED_A_STEP, Machine};
use memory::Layout;
pub use notes::{Comparison, Datum};
pub use session::{Event, Fault, Session, Stage};
use trace::Violation;
pub use value::{BlockId, Value};

use super::inputs::Inputs;
use crate::ir::{InputKind, Program, Site};
use crate::property::{Checks, Kind};

/// The bytes of our own memory that a replay may take.
const REPLAY_ROOM: usize = 1 << 30;
/// Instructions between two looks at the clock.
const SLICE: u64 = 1 << 20;

/// How a run went.
#[derive(Clone, Debug)]
pub enum Run<B = Bug> {
    Bug(B),
    /// The program ended with no violation.
    Ended,
    /// The run does not count: an assumption was false, or arithmetic that is not checked was
    /// undefined.
    Discarded,
    /// The run reached something whose effect is not modelled.
    Stuck {
        site: Site,
        reason: String,
    },
    /// No violation so far, and no steps, time or memory left.
    OutOfFuel,
}

/// How long a replay may go on.
#[derive(Clone, Copy, Debug)]
pub struct Fuel {
    pub steps: u64,
    pub deadline: Option<Instant>,
}

/// One execution of an `Input` instruction that needs a value.
pub struct Request<'a> {
    pub site: Site,
    /// How often the instruction ran before.
    pub index: u32,
    pub width: u32,
    pub kind: &'a InputKind,
    pub role: Role,
}

/// A source of arbitrary values. It must give the same answer whenever it is asked the same.
pub trait Choices {
    fn value(&mut self, request: &Request) -> u128;
    /// An indeterminate byte, named as in [`Inputs::bytes`]. Without one, integers read zero.
    fn byte(&mut self, key: (Site, u32, u64)) -> Option<u8>;

    /// Without one, the text's length is asked for as a value and each of its bytes when it is read.
    fn text(&mut self, request: &TextRequest) -> Option<Vec<u8>>;

    /// Like [`Choices::byte`], if it is first read as part of a pointer: by default that is in no block.
    fn pointer_byte(&mut self, key: (Site, u32, u64)) -> u8 {
        self.byte(key).unwrap_or(value::POISON as u8)
    }
}

impl Choices for &Inputs {
    fn value(&mut self, request: &Request) -> u128 {
        let values = self.values.get(&request.site);
        values.and_then(|values| values.get(request.index as usize)).copied().unwrap_or(0)
    }

    fn byte(&mut self, key: (Site, u32, u64)) -> Option<u8> {
        self.bytes.get(&key).copied()
    }

    fn text(&mut self, request: &TextRequest) -> Option<Vec<u8>> {
        self.texts.get(&request.form)?.get(request.index as usize)?.clone()
    }
}

/// A program that is ready for many runs.
pub struct Interpreter<'p> {
    code: Code<'p>,
    /// The same with the usual layout, once that is needed.
    usual: OnceLock<Option<Box<Interpreter<'p>>>>,
}

/// A run that can be resumed.
#[derive(Clone)]
pub struct Execution {
    machine: Machine,
    halt: Option<Halt>,
}

/// A violation that a run has met, not yet traced. A block may have been lost before it.
pub struct Sighting {
    /// `None` if all that is known is that a block is lost by now.
    violation: Option<Violation>,
    /// Instructions executed so far.
    pub steps: u64,
}

impl Execution {
    pub fn steps(&self) -> u64 {
        self.machine.steps
    }

    /// The steps that it had taken when it last asked for an input.
    pub fn last_input(&self) -> u64 {
        self.machine.last_input
    }

    /// Whether more fuel would change nothing.
    pub fn has_halted(&self) -> bool {
        self.halt.is_some()
    }

    pub fn rivals(&self) -> &Rivals {
        &self.machine.coverage.rivals
    }

    /// What setting the run up and looking for lost blocks costs, in instructions.
    pub fn overhead(&self) -> u64 {
        // Rough ratios of time: they only share the probe's turn out between short and long runs.
        const SET_UP: u64 = 50;
        const BYTES_COPIED_A_STEP: u64 = 512;
        SET_UP
            + self.machine.memory.footprint as u64 / BYTES_SCANNED_A_STEP
            + self.machine.coverage.footprint() as u64 / BYTES_COPIED_A_STEP
    }
}

impl<'p> Interpreter<'p> {
    /// `None` if the program's globals do not fit its address space.
    pub fn new(program: &'p Program, checks: Checks) -> Option<Self> {
        let layout = if checks.undefined { Layout::Strict } else { Layout::Usual };
        Interpreter::with_layout(program, checks, layout)
    }

    fn with_layout(program: &'p Program, checks: Checks, layout: Layout) -> Option<Self> {
        Some(Interpreter { code: Code::new(program, checks, layout).ok()?, usual: OnceLock::new() })
    }

    /// Runs the program on `inputs`. An odd offset may make up for an odd address, so a run that
    /// ends well in the strict layout is tried in the usual one too.
    pub fn replay(&self, inputs: &Inputs, fuel: Fuel) -> Run {
        let (run, Code { program, checks, .. }) = (self.replay_once(inputs, fuel), &self.code);
        let usual = || Interpreter::with_layout(program, *checks, Layout::Usual).map(Box::new);
        if matches!(run, Run::Ended | Run::Discarded)
            && self.code.memory.layout == Layout::Strict
            && let Some(usual) = self.usual.get_or_init(usual)
        {
            return usual.replay_once(inputs, fuel);
        }
        run
    }

    fn replay_once(&self, mut inputs: &Inputs, fuel: Fuel) -> Run {
        let mut execution = self.start(REPLAY_ROOM);
        while !execution.has_halted()
            && execution.steps() < fuel.steps
            && fuel.deadline.is_none_or(|deadline| Instant::now() < deadline)
        {
            let slice = SLICE.min(fuel.steps - execution.steps());
            self.advance(&mut execution, &mut inputs, slice);
        }
        match self.judge(&execution) {
            Run::Bug(sighting) => Run::Bug(self.trace(sighting, &mut inputs)),
            Run::Ended => Run::Ended,
            Run::Discarded => Run::Discarded,
            Run::Stuck { site, reason } => Run::Stuck { site, reason },
            Run::OutOfFuel => Run::OutOfFuel,
        }
    }

    /// A run that halts once it needs more than `room` bytes of our memory.
    pub fn start(&self, room: usize) -> Execution {
        Execution { machine: Machine::new(&self.code, room.min(REPLAY_ROOM)), halt: None }
    }

    /// Like [`Self::start`], for a run whose [`Self::edges`] are wanted.
    pub fn start_counting(&self, room: usize) -> Execution {
        let mut execution = self.start(room);
        execution.machine.coverage = Coverage::of(&self.code);
        execution
    }

    /// The ways that the run has taken through the user's code, and how often.
    pub fn edges<'a>(&'a self, execution: &'a Execution) -> impl Iterator<Item = (Edge, u16)> + 'a {
        execution.machine.coverage.edges(&self.code)
    }

    /// Takes up to `steps` more steps.
    pub fn advance(&self, execution: &mut Execution, choices: &mut dyn Choices, steps: u64) {
        if !execution.has_halted() {
            let until = execution.steps().saturating_add(steps);
            execution.halt =
                execution.machine.run(&self.code, choices, until).err().map(|why| *why);
        }
    }

    /// How the run has gone so far. A block that is lost comes before whatever happened later.
    pub fn judge(&self, execution: &Execution) -> Run<Sighting> {
        let (machine, steps) = (&execution.machine, execution.steps());
        let found = |kind, message, block, unset| {
            let violation = Violation { kind, message, block, unset, steps, at_call: false };
            Run::Bug(Sighting { violation: Some(violation), steps })
        };
        if self.code.checks.leaks && !leaks::lost(&self.code, machine).is_empty() {
            return Run::Bug(Sighting { violation: None, steps });
        }
        let site = self.code.position(machine.user_pc()).site;
        match execution.halt.clone() {
            None | Some(Halt::Exhausted) => Run::OutOfFuel,
            Some(Halt::Discard) => Run::Discarded,
            Some(Halt::Stuck(reason)) => Run::Stuck { site, reason },
            Some(Halt::Fault { kind, message, block }) if kind.is_checked(self.code.checks) => {
                found(kind, message, block, None)
            }
            Some(Halt::Unset { need, source }) => {
                found(Kind::UninitializedValue, need.message(), None, Some((need, source)))
            }
            Some(Halt::Fault { kind: Kind::SignedOverflow | Kind::DivisionByZero, .. }) => {
                Run::Discarded
            }
            Some(Halt::Stop | Halt::Fault { kind: Kind::Assertion, .. }) => {
                let memory = &machine.memory;
                if !self.code.checks.cleanup || memory.live_heap_blocks == 0 {
                    return Run::Ended;
                }
                let oldest = memory.ids().find(|&id| memory.block(id).is_live_heap());
                let message = match memory.live_heap_blocks {
                    1 => "the program ends with a block still allocated".into(),
                    count => format!("the program ends with {count} blocks still allocated"),
                };
                found(Kind::UnfreedMemory, message, oldest, None)
            }
            Some(Halt::Fault { kind, message, .. }) => {
                let is_memory = kind.is_checked(Checks { memory: true, ..Checks::NONE });
                let what = if is_memory { "a memory error" } else { "a violation" };
                Run::Stuck { site, reason: format!("{what} that is not checked: {message}") }
            }
        }
    }

    /// Repeats the run of `sighting`, which made these `choices`, to describe its first violation.
    pub fn trace(&self, sighting: Sighting, choices: &mut dyn Choices) -> Bug {
        let first_leak = || leaks::first_leak(&self.code, choices, sighting.steps);
        let violation = sighting.violation.unwrap_or_else(first_leak);
        trace::record(&self.code, choices, violation)
    }
}
