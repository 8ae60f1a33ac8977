//! Decides one entry of a program, and then asks what the verdict is worth.

mod message;
mod suite;
mod vacuity;

use std::path::Path;
use std::time::{Duration, Instant};

pub use suite::{Answer, Case, Grade, Suite};

use crate::engine::{self, Limits, Outcome, Reason, Verdict, Wanted};
use crate::evidence::interpreter::Bug;
use crate::frontend::mark::Mark;
use crate::frontend::{Compiled, Loaded, Request, TRY_ACCESS};
use crate::glance;
use crate::ir::Program;
use crate::report::rust_test::{self, CargoBuild};
use crate::report::{FuzzInput, Report, reproducer};

/// A program, and what it was loaded from.
pub struct Subject<'a> {
    pub units: &'a [Compiled],
    pub request: &'a Request,
    pub loaded: &'a Loaded,
    /// How long it took to compile and lower.
    pub loading: Duration,
}

impl Subject<'_> {
    /// The report has the program's warnings, and then those about its verdict.
    pub fn decide(&self, limits: &Limits, wanted: Wanted) -> (Outcome, Report) {
        let Subject { units, request, loaded, loading } = *self;
        let start = Instant::now();
        let mut outcome = engine::decide(&loaded.program, request.checks, limits, wanted);
        if let Verdict::Unsafe(bug) = &outcome.verdict {
            if let Some(what) = doubt(&loaded.program, bug) {
                outcome.verdict = Verdict::Unknown(Reason::Unsupported { what, site: bug.site });
            } else if let Some(message) = message::of_panic(self, bug) {
                outcome.verdict = Verdict::Unsafe(bug.clone().reworded(message));
            }
        }
        let mut report = Report::new(request, loaded, &outcome);
        if matches!(outcome.verdict, Verdict::Safe { .. }) && !wanted.proofs_only {
            report.vacuity = vacuity::warning(self, loading + start.elapsed());
            report.warnings.extend(report.vacuity.clone());
            if let Some(finding) = glance::unchecked_violation(units, request, loading) {
                report.warn_of(finding);
            }
        }
        (outcome, report)
    }

    /// What makes the bug happen natively, or why there is nothing. The ending of `path` chooses
    /// between a test in Rust, a file of C, and the bare input of a fuzz target.
    pub fn reproducer(
        &self,
        outcome: &Outcome,
        cargo: Option<&CargoBuild>,
        path: &Path,
    ) -> Result<Vec<u8>, String> {
        let Subject { request, loaded, .. } = *self;
        let Verdict::Unsafe(bug) = &outcome.verdict else { return Err("no bug was found".into()) };
        let ending = path.extension().and_then(|ending| ending.to_str());
        match (ending, FuzzInput::of(&loaded.program, bug)) {
            (Some("rs"), _) => rust_test::source(request, cargo, loaded, bug, path).map(Vec::from),
            (Some("c"), _) | (_, None) => Ok(reproducer::source(request, loaded, bug, path).into()),
            (_, Some(input)) => input.file().map(Vec::from),
        }
    }
}

/// Why the run of `bug` may be none of the program's.
fn doubt(program: &Program, bug: &Bug) -> Option<String> {
    let ends_in = |name| {
        let mut open = bug.exchanges.iter().filter(|exchange| exchange.result.is_none());
        open.any(|exchange| program.functions[exchange.model.index()].name == name)
    };
    if ends_in(TRY_ACCESS) {
        return Some("a `__CPROVER_r_ok` or `w_ok` that is false and is not just asserted".into());
    }
    bug.drawn.iter().find_map(|drawn| {
        let Mark::Private(ty) = Mark::of(&drawn.kind)? else { return None };
        Some(format!(
            "the invariant of `{ty}`, whose fields are private: a made-up value of it leads to {} ({})",
            bug.kind.name(),
            bug.message
        ))
    })
}
