//! Decides one function of a library, with no harness.
//!
//! Exploring the function from unknown inputs suggests a precondition and suspect paths. Neither
//! is trusted: the precondition becomes a harness that is verified like any program, and a
//! suspect becomes a concrete heap that the interpreter runs on.

mod code;
mod customs;
mod explore;
mod extents;
mod harness;
mod path;
mod precondition;
mod replay;

use std::time::{Duration, Instant};

use code::Code;
pub use customs::annotate;
use explore::Explorer;
use replay::Subject;

use crate::chc::encode;
use crate::engine::{self, Limits, Reason, Verdict, Wanted};
use crate::evidence::interpreter::Bug;
use crate::ir::{self, FunctionId, Site};
use crate::logic::{Failure, Logic};
use crate::property::Checks;
use crate::smt::Oracle;

/// The status of one function.
pub enum Analysis {
    /// No memory error under the precondition, for inputs of any size.
    Proved { precondition: String, assumptions: Vec<String> },
    /// Errors that need no special caller.
    Bug {
        bugs: Vec<Bug>,
        /// The slice and the harness that the bugs were replayed in. The slice's sites and
        /// function ids are unchanged.
        program: ir::Program,
    },
    Undecided {
        /// A short general phrase: a scan counts equal ones.
        reason: String,
        site: Option<Site>,
    },
}

/// The share of a function's time in which its paths are explored, in percent.
const EXPLORING: u32 = 35;
/// Exploring stops after this many turns at first, so that a simple function is proved at once.
const FIRST_TURNS: usize = 300;
const PATIENCE: Duration = Duration::from_millis(30);

/// Signed overflow and division by zero are no memory errors: such runs do not count.
const CHECKS: Checks = Checks {
    assertions: false,
    memory: true,
    leaks: true,
    cleanup: false,
    overflow: false,
    division: false,
};

/// `slice` holds only `function`, what it can reach, and a start function that stops.
pub fn analyse(slice: &ir::Program, function: FunctionId, deadline: Instant) -> Analysis {
    let (base, callback) = harness::prepare(slice, function);
    let (mut open, site) = (base.clone(), slice.functions[function.index()].site);
    let mut code = Code::new(&mut open, "<caller>", site, Vec::new());
    let params = 0..slice.functions[function.index()].params.len();
    let (args, params): (Vec<_>, Vec<_>) =
        params.map(|index| harness::arbitrary_param(&mut code, function, index)).unzip();
    let start = harness::call_and_stop(code, function, args);
    harness::start_with(&mut open, start);
    let system = encode(&open, CHECKS);
    let mut logic = Logic::new(&system);
    logic.traces_pointers = true;
    let subject = Subject { logic: &logic, function, callback };
    let mut explorer =
        Explorer::new(&logic, callback, &params, Oracle::new(PATIENCE, Some(deadline)));
    let share = |percent: u32| {
        Instant::now() + deadline.saturating_duration_since(Instant::now()) * percent / 100
    };

    let (mut turns, mut bugs, mut confirmed) = (FIRST_TURNS, Vec::<Bug>::new(), Vec::new());
    loop {
        // With no hope of a proof, all the time left goes to the search for bugs.
        let is_hopeless = explorer.obstacle.is_some() || !bugs.is_empty();
        let is_last = explorer.run(turns, share(if is_hopeless { 75 } else { EXPLORING }))
            || turns == usize::MAX;
        // A path that frees such a member may be still to come.
        let mut forgotten = explorer.forgotten_members();
        if is_last {
            explorer.suspects.append(&mut forgotten);
        }
        for suspect in std::mem::take(&mut explorer.suspects) {
            if suspect.path.forgotten.is_none() && confirmed.contains(&suspect.site) {
                continue;
            }
            tracing::debug!(
                "suspect: {} at {}, after {} and {:?} splits",
                suspect.failure,
                system.source.describe(suspect.site),
                suspect.path.input_splits,
                suspect.path.since_failure
            );
            let bug = subject.reproduce(
                &mut open,
                &suspect.path,
                suspect.failure == Failure::Leak,
                &mut explorer.oracle,
                deadline,
            );
            tracing::debug!(
                "the replay finds {:?}",
                bug.as_ref().map(|bug| (&bug.message, open.source.describe(bug.site)))
            );
            let is_new = |bug: &Bug| {
                bugs.iter().all(|known| (known.kind, known.site) != (bug.kind, bug.site))
            };
            let bug = bug.filter(|bug| is_new(bug) && suspect.explains(bug, &base, &system));
            confirmed.extend(bug.as_ref().map(|_| suspect.site));
            bugs.extend(bug);
        }
        let analysis = match &explorer.obstacle {
            _ if !bugs.is_empty() || !forgotten.is_empty() => None,
            Some((reason, site)) => {
                Some(Analysis::Undecided { reason: reason.clone(), site: Some(*site) })
            }
            None => Some(prove(
                &base,
                &subject,
                &mut explorer,
                if is_last { deadline } else { share(50) },
            )),
        };
        match analysis {
            Some(proved @ Analysis::Proved { .. }) => return proved,
            Some(undecided) if is_last => return undecided,
            None if is_last => return Analysis::Bug { bugs, program: open },
            _ => turns = usize::MAX,
        }
    }
}

/// Verifies the function on all inputs of the precondition that `explorer` has come to.
fn prove(
    base: &ir::Program,
    subject: &Subject,
    explorer: &mut Explorer,
    deadline: Instant,
) -> Analysis {
    let function = &base.functions[subject.function.index()];
    let undecided = |reason: &str, site: Site| Analysis::Undecided {
        reason: reason.into(),
        site: Some(site).filter(|site| site.index() < base.source.sites.len()),
    };
    let mut precondition = explorer.precondition.clone();
    if let Err(site) =
        explorer.observations.fit(&mut precondition, &base.source, &mut explorer.oracle)
    {
        return undecided("no input was found that bounds an access", site);
    }
    let (mut program, text) = (base.clone(), precondition.show(base, function));
    tracing::debug!("{}: {text}", function.name);
    harness::build(&mut program, subject.function, subject.callback, &precondition);
    let system = subject.logic.system;
    let checks = Checks { leaks: system.allocates(), ..CHECKS };
    let outcome = engine::decide(
        &program,
        checks,
        &Limits { deadline: Some(deadline), jobs: 1 },
        Wanted::default(),
    );
    match outcome.verdict {
        Verdict::Safe { .. } => {
            // The slice's predicates come first, so they have the same ids in both programs.
            let explored = subject.logic.entered.borrow();
            let mut own =
                system.predicates.iter().zip(explored.iter().zip(&outcome.entered)).filter(
                    |(predicate, _)| {
                        base.functions
                            .get(predicate.function.index())
                            .is_some_and(|it| it.origin == ir::Origin::User)
                    },
                );
            if let Some((predicate, _)) =
                own.find(|(_, (explored, proved))| **explored && !**proved)
            {
                return undecided("the only precondition found excludes a branch", predicate.site);
            }
            let inherent = [
                "no signed overflow and no division by zero",
                "a failed assertion ends the run",
                "a struct is aligned as `malloc` would align it",
            ]
            .map(String::from);
            Analysis::Proved {
                precondition: text,
                assumptions: inherent.into_iter().chain(base.assumptions.iter().cloned()).collect(),
            }
        }
        Verdict::Unsafe(bug) => undecided(
            &format!("the precondition found does not rule out {}", bug.kind.name()),
            bug.site,
        ),
        Verdict::Unknown(Reason::Undecided { what, site, .. }) => {
            undecided(&format!("{what} could not be excluded"), site)
        }
        Verdict::Unknown(Reason::Unsupported { what, site }) => undecided(&what, site),
        Verdict::Unknown(reason) => undecided(&reason.to_string(), function.site),
    }
}
