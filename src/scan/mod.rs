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
mod print;
mod proof;
mod replay;
mod subject;

use std::time::{Duration, Instant};

pub use customs::annotate;
use explore::Explorer;
pub use proof::ASSUMPTIONS;
use replay::Replayer;
use subject::Subject;

use crate::chc::encode;
use crate::evidence::interpreter::Bug;
use crate::ir::{self, FunctionId, Site};
use crate::logic::Logic;
use crate::property::Checks;
use crate::smt::Oracle;

/// The status of one function.
pub enum Analysis {
    /// No memory error under the precondition, for inputs of any size. The assumptions are those
    /// beyond [`ASSUMPTIONS`].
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

/// Exploring stops after this many turns at first, so that a simple function is proved at once.
const FIRST_TURNS: usize = 300;
/// In percent of the time that is left: for exploring, for exploring when no proof can follow, and
/// for a proof after the first turns.
const EXPLORING: u32 = 35;
const EXPLORING_FOR_BUGS: u32 = 75;
const FIRST_PROOF: u32 = 50;
/// How long Z3 may take over one of the exploration's questions. None of them decides a proof.
const PATIENCE: Duration = Duration::from_millis(30);

/// Signed overflow and division by zero are no memory errors: such runs do not count.
const CHECKS: Checks = Checks {
    assertions: false,
    memory: true,
    leaks: true,
    cleanup: false,
    overflow: false,
    ..Checks::NONE
};

/// `slice` holds only `function`, what it can reach, and a start function that stops.
pub fn analyse(slice: &ir::Program, function: FunctionId, deadline: Instant) -> Analysis {
    let subject = Subject::new(slice, function);
    let (open, params) = subject.on_any_arguments();
    let system = encode(&open, CHECKS);
    let mut logic = Logic::new(&system);
    logic.traces_pointers = true;
    let oracle = Oracle::new(PATIENCE, Some(deadline));
    let mut explorer = Explorer::new(&logic, subject.callback, &params, oracle);
    let mut replayer = Replayer::new(&subject, &logic, open, deadline);
    let share = |percent: u32| {
        Instant::now() + deadline.saturating_duration_since(Instant::now()) * percent / 100
    };
    let mut turns = FIRST_TURNS;
    loop {
        let is_hopeless = explorer.obstacle.is_some() || !replayer.bugs.is_empty();
        let end = share(if is_hopeless { EXPLORING_FOR_BUGS } else { EXPLORING });
        let is_last = explorer.run(turns, end) || turns == usize::MAX;
        // A path that frees such a member may be still to come.
        let mut forgotten = explorer.forgotten_members();
        if is_last {
            explorer.suspects.append(&mut forgotten);
        }
        for suspect in std::mem::take(&mut explorer.suspects) {
            replayer.judge(&suspect, &mut explorer.oracle);
        }
        if replayer.bugs.is_empty() && forgotten.is_empty() {
            let end = if is_last { deadline } else { share(FIRST_PROOF) };
            let analysis = match explorer.obstacle.clone() {
                Some((reason, site)) => Analysis::Undecided { reason, site: Some(site) },
                None => proof::prove(&subject, &logic, &mut explorer, end),
            };
            if is_last || matches!(analysis, Analysis::Proved { .. }) {
                return analysis;
            }
        } else if is_last {
            return Analysis::Bug { bugs: replayer.bugs, program: replayer.program };
        }
        turns = usize::MAX;
    }
}
