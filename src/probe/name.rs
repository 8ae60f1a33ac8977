//! Gives a violating run the program's name for `argv[0]`, if it will do.

use std::path::Path;

use crate::evidence::inputs::Form;
use crate::evidence::interpreter::{Bug, Fuel, Interpreter, Role, Run};
use crate::ir::Program;
use crate::property::Checks;

/// What a run may take more with the name. A longer run is not worth repeating.
const SLACK: u64 = 20_000;
const LONGEST_RUN: u64 = 1_000_000;

pub fn with_program_name(program: &Program, checks: Checks, bug: Bug) -> Bug {
    renamed(program, checks, &bug).unwrap_or(bug)
}

fn renamed(program: &Program, checks: Checks, bug: &Bug) -> Option<Bug> {
    let first =
        bug.inputs.texts.get(&Form::Argument).filter(|_| bug.steps < LONGEST_RUN)?.first()?;
    let mut inputs = bug.inputs.clone();
    if first.is_none() {
        // The text takes the place of the choice of its length.
        let length = bug.drawn.iter().find(|drawn| matches!(drawn.role, Role::UpTo(_)))?;
        inputs.values.get_mut(&length.site)?.remove(0);
    }
    let entry = program.source.location(program.functions[program.start.index()].site);
    let name = Path::new(&program.source.files[entry.file as usize].name).file_stem()?;
    inputs.texts.get_mut(&Form::Argument)?[0] = Some(name.as_encoded_bytes().into());
    let fuel = Fuel { steps: bug.steps + SLACK, deadline: None };
    match Interpreter::new(program, checks)?.replay(&inputs, fuel) {
        Run::Bug(named) if (named.kind, named.site) == (bug.kind, bug.site) => Some(named),
        _ => None,
    }
}
