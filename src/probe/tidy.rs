//! Trades a run that needs particular garbage in its local variables for one that a native build
//! can repeat.

use super::{Probe, ROOM};
use crate::evidence::inputs::Inputs;
use crate::evidence::interpreter::{
    Bug, Choices, Garbage, Interpreter, Request, Run, TextRequest, pattern_byte,
};
use crate::ir::{InputKind, Program, Site};
use crate::property::Checks;

/// The instructions that the search for another run may take.
const BUDGET: u64 = 1_000_000;

/// `bug` itself, unless it needs particular garbage and a bug is found that does not.
pub fn without_garbage(program: &Program, checks: Checks, bug: Bug) -> Bug {
    if bug.garbage(program.pointer_bits) != Garbage::Particular {
        return bug;
    }
    let other = || Probe { is_tidy: true, ..Probe::new(program, checks) }.run(BUDGET);
    with_pattern(program, checks, &bug).or_else(other).unwrap_or(bug)
}

fn with_pattern(program: &Program, checks: Checks, bug: &Bug) -> Option<Bug> {
    let interpreter = Interpreter::new(program, checks)?;
    let mut choices = Patterned { inputs: &bug.inputs, byte: pattern_byte(program.pointer_bits) };
    let mut execution = interpreter.start(ROOM);
    interpreter.advance(&mut execution, &mut choices, BUDGET.min(2 * bug.steps + 1000));
    let Run::Bug(sighting) = interpreter.judge(&execution) else { return None };
    Some(interpreter.trace(sighting, &mut choices)).filter(|it| it.kind == bug.kind)
}

/// The same inputs, with one byte in all that was never written.
struct Patterned<'a> {
    inputs: &'a Inputs,
    byte: u8,
}

impl Choices for Patterned<'_> {
    fn value(&mut self, request: &Request) -> u128 {
        match request.kind {
            InputKind::Uninitialized { .. } => u128::from_le_bytes([self.byte; 16]),
            _ => self.inputs.value(request),
        }
    }

    fn byte(&mut self, _: (Site, u32, u64)) -> Option<u8> {
        Some(self.byte)
    }

    fn text(&mut self, request: &TextRequest) -> Option<Vec<u8>> {
        self.inputs.text(request)
    }
}
