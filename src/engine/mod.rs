//! Decides a program: shares the time between the probe and the solver.

mod allowance;
mod portfolio;
mod progress;
mod search;
mod stats;
mod stored;
#[cfg(test)]
mod tests;

use std::time::Instant;

pub use portfolio::decide;
pub use progress::{Progress, Searched};
pub use stats::Stats;
pub use stored::{Accepted, check_stored};

use crate::chc::encode;
use crate::evidence::checker::{self, Flaw};
use crate::evidence::interpreter::Bug;
use crate::evidence::proof::Proof;
use crate::invariant::Invariants;
use crate::ir::{Program, Site};
use crate::logic::Logic;
use crate::outline::Outline;
use crate::property::Checks;
use crate::smt::Oracle;
use crate::solver::Worker;

/// What a search may use.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// When to give up. Without one, a search may never end.
    pub deadline: Option<Instant>,
    /// How many threads may work at once.
    pub jobs: usize,
}

/// The result of [`decide`].
pub struct Outcome {
    pub verdict: Verdict,
    pub stats: Stats,
    /// The proof or the unfinished tree, if it was asked for.
    pub outline: Option<Outline>,
    /// Of an unknown verdict, how far the search got.
    pub progress: Progress,
}

pub enum Verdict {
    /// With the text of the checked proof, if it was asked for.
    Safe {
        proof: Option<String>,
    },
    Unsafe(Bug),
    Unknown(Reason),
}

/// Why there is no verdict.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Reason {
    #[error("the time limit was reached")]
    Timeout,
    #[error("the memory limit was reached")]
    MemoryLimit,
    #[error("the program reaches something that is not modelled: {what}")]
    Unsupported { what: String, site: Site },
    #[error("{what} could be neither excluded nor reproduced{}", if *.timed_out { " within the time limit" } else { "" })]
    Undecided { what: String, site: Site, timed_out: bool },
    #[error("a proof was found, but the checker rejected it: {0}")]
    Rejected(String),
    #[error("neither a bug nor a proof was found")]
    Incomplete,
    #[error("s2td failed: {0}")]
    Crashed(String),
}

impl Reason {
    pub fn site(&self) -> Option<Site> {
        match self {
            Reason::Unsupported { site, .. } | Reason::Undecided { site, .. } => Some(*site),
            Reason::Timeout
            | Reason::MemoryLimit
            | Reason::Incomplete
            | Reason::Rejected(_)
            | Reason::Crashed(_) => None,
        }
    }
}

/// Why a proof is not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ProofError {
    /// The text is no proof of any program.
    #[error("{0}")]
    Damaged(String),
    /// The step that fails for this program.
    #[error("{0}")]
    Invalid(String),
    #[error("the time limit was reached")]
    TimedOut,
}

/// What to hand back besides the verdict.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted {
    pub outline: bool,
    pub proof: bool,
    /// Never report a bug, so that tests can see whether the provers alone would call it safe.
    pub proofs_only: bool,
}

/// The program's Horn clauses and their invariants, for people to read.
pub fn clauses(program: &Program, checks: Checks, limits: &Limits) -> String {
    let system = encode(program, checks);
    let logic = Logic::new(&system);
    // Half of the time is kept for printing.
    let deadline = limits
        .deadline
        .map(|deadline| deadline - deadline.saturating_duration_since(Instant::now()) / 2);
    let invariants = Invariants::infer(&logic, &mut Worker::new(deadline).oracle);
    system.show(&|id| invariants.show(id))
}

/// Checks that `proof` proves `program` safe, with no search.
fn replay(
    program: &Program,
    checks: Checks,
    proof: &Proof,
    limits: &Limits,
) -> Result<(), ProofError> {
    check(&Logic::new(&encode(program, checks)), proof, &Worker::new(limits.deadline).oracle)
}

fn check(logic: &Logic, proof: &Proof, oracle: &Oracle) -> Result<(), ProofError> {
    checker::check(logic, proof, oracle).map_err(|Flaw { position, site, why }| {
        if oracle.is_late() {
            return ProofError::TimedOut;
        }
        let tree = position.tree.map_or("the query".into(), |id| format!("companion {}", id.0));
        let place = site
            .map(|site| format!(" ({})", logic.system.source.describe(site)))
            .unwrap_or_default();
        ProofError::Invalid(format!("step {} of {tree}{place}: {why}", position.step))
    })
}
