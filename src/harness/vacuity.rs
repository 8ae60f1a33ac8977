//! Whether the assumptions of a safe program leave any run.
//!
//! The end of a run is made a violation. If the program is still safe, no run gets there.

use std::time::{Duration, Instant};

use super::Subject;
use crate::engine::{self, Limits, Verdict, Wanted};
use crate::ir::{Block, Function, Label, Origin, Terminator};
use crate::property::{Checks, Kind};

/// Most harnesses need one run of the probe. The verdict is known, and waits for this and for as long
/// again as it took itself, so that a large program or a busy machine gets no needless warning.
const PATIENCE: Duration = Duration::from_millis(250);
/// What is kept of the time limit for the report.
const MARGIN: Duration = Duration::from_millis(100);

pub fn warning(subject: &Subject, taken: Duration) -> Option<String> {
    let Subject { request, loaded, .. } = subject;
    if !loaded.has_assumptions || request.sv_comp.is_some() {
        return None;
    }
    let mut program = loaded.program.clone();
    program.functions.iter_mut().for_each(fail_at_ends);
    let checks = Checks { assertions: true, leaks: false, cleanup: false, ..request.checks };
    let latest = request.deadline.and_then(|deadline| deadline.checked_sub(MARGIN));
    let deadline = latest.into_iter().chain([Instant::now() + PATIENCE + taken]).min();
    let outcome =
        engine::decide(&program, checks, &Limits { deadline, jobs: 1 }, Wanted::default());
    let name = &loaded.entry.1;
    match outcome.verdict {
        Verdict::Unsafe(_) => None,
        Verdict::Safe { .. } => Some(format!(
            "the assumptions leave no run of `{name}` that gets to its end, so safe may say nothing"
        )),
        Verdict::Unknown(_) => Some(format!(
            "no run of `{name}` was found that meets its assumptions; if there is none, safe says nothing"
        )),
    }
}

/// A function that never ends has come far enough when it has been once around its last loop.
fn fail_at_ends(function: &mut Function) {
    let fail = || Terminator::Fail { kind: Kind::Assertion, message: String::new() };
    let is_end = |it: &Block| matches!(it.terminator.0, Terminator::Return(_) | Terminator::Stop);
    let ends = function.blocks.iter().any(is_end);
    for block in function.blocks.iter_mut().filter(|it| it.terminator.0 == Terminator::Stop) {
        block.terminator.0 = fail();
    }
    // The blocks are in reverse postorder, so an edge that does not go forward closes a loop.
    let edges = function.blocks.iter().enumerate().flat_map(|(index, block)| {
        block.terminator.0.successors().into_iter().filter(move |next| next.index() <= index)
    });
    let Some(head) = edges.max().filter(|_| !ends && function.origin == Origin::User) else {
        return;
    };
    let goal = Label(function.blocks.len() as u32);
    for block in &mut function.blocks[head.index()..] {
        let back = block.terminator.0.successors_mut().into_iter().filter(|next| **next == head);
        back.for_each(|next| *next = goal);
    }
    function.blocks.push(Block { instructions: Vec::new(), terminator: (fail(), function.site) });
}
