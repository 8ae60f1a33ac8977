//! Runs a program of the scanned project, such as a test, for the states in which it enters functions.

use super::add_calls;
use super::answers::Answers;
use super::audit::{Audit, Auditor, Claim};
use super::run::Observer;
use crate::evidence::interpreter::{Event, Interpreter};
use crate::ir::{FunctionId, Program};
use crate::property::Checks;
use crate::scan::outside::Outside;

/// For each second of a function's budget.
const STEPS: f64 = 30e6;

/// One audit for each claim. The program has no input, and all goes well for it. If it has a memory
/// error, it may have broken a precondition, and then says nothing of any.
pub fn audit_by_program(
    mut program: Program,
    start: FunctionId,
    claims: &[(FunctionId, &Claim)],
    checks: Checks,
    seconds: f64,
) -> Vec<Audit> {
    let unseen = || vec![Audit::Unseen; claims.len()];
    let outside = Outside::add_to(&mut program, false);
    let site = add_calls(&mut program, [start]);
    let Some(interpreter) = Interpreter::new(&program, checks) else { return unseen() };
    let (stage, mut auditor) = (interpreter.into_stage(), Auditor::new(&program, claims));
    let (mut session, mut answers) = (stage.session(), Answers::new(site, outside.reads, false));
    session.begin(0, &[]);
    let ending = loop {
        match session.advance(&mut answers, false) {
            Event::Moved(_) if session.steps() > (seconds * STEPS) as u64 => break "is cut off",
            Event::Moved(_) => {}
            Event::Entered(function) => auditor.entered(&session, function),
            Event::Failed(fault) => {
                tracing::debug!("a program fails at {}", program.source.describe(fault.site));
                return unseen();
            }
            Event::Returned(_) | Event::Stopped => break "ends",
            Event::Void => break "cannot go on",
        }
    };
    let (last, steps) = (&program.functions[session.current().index()].name, session.steps());
    tracing::debug!("a program {ending} in {last}, after {steps} steps");
    let audits = auditor.conclude();
    for ((id, _), audit) in claims.iter().zip(&audits) {
        tracing::debug!("a program leaves {}: {audit:?}", program.functions[id.index()].name);
    }
    audits
}
