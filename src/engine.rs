//! Decides a program: shares the time between the probe and the solver.

use std::time::{Duration, Instant};

use serde::Serialize;

use crate::evidence::interpreter::Bug;
use crate::ir::{Program, Site};
use crate::outline::Outline;
use crate::probe::Probe;
use crate::property::Checks;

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
}

pub enum Verdict {
    Safe { proof: Box<dyn Proof> },
    Unsafe(Bug),
    Unknown(Reason),
}

/// A checked proof, which is written out only on demand.
pub trait Proof: Send {
    /// The text that [`check_proof`] reads.
    fn to_text(&self) -> String;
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
    #[error("neither a bug nor a proof was found")]
    Incomplete,
    #[error("s2td failed: {0}")]
    Crashed(String),
}

impl Reason {
    pub fn site(&self) -> Option<Site> {
        match self {
            Reason::Unsupported { site, .. } => Some(*site),
            Reason::Timeout | Reason::MemoryLimit | Reason::Incomplete | Reason::Crashed(_) => None,
        }
    }
}

/// How much work a search was.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Stats {
    pub unfoldings: u64,
    pub back_links: u64,
    pub generalizations: u64,
    pub smt_queries: u64,
    /// Where the time went, for `--stats`.
    #[serde(skip)]
    pub phases: Vec<(&'static str, Duration)>,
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

pub fn decide(program: &Program, checks: Checks, limits: &Limits, _want_outline: bool) -> Outcome {
    let start = Instant::now();
    let mut probe = Probe::new(program, checks);
    let mut slices = 0..200;
    let verdict = loop {
        if let Some(bug) = probe.run(100_000) {
            break Verdict::Unsafe(bug);
        }
        let late = limits.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if late || probe.is_exhausted() || slices.next().is_none() {
            break Verdict::Unknown(match probe.stuck().cloned() {
                Some((site, what)) => Reason::Unsupported { what, site },
                None if late => Reason::Timeout,
                None => Reason::Incomplete,
            });
        }
    };
    let stats = Stats { phases: vec![("probe", start.elapsed())], ..Stats::default() };
    Outcome { verdict, stats, outline: None }
}

/// The program's Horn clauses and their invariants, for people to read.
pub fn clauses(_program: &Program, _checks: Checks) -> String {
    "error: this build has no encoder\n".into()
}

/// Checks that `text` proves `program` safe, with no search.
pub fn check_proof(
    _program: &Program,
    _checks: Checks,
    _text: &str,
    _limits: &Limits,
) -> Result<(), ProofError> {
    Err(ProofError::Damaged("this build has no proof checker".into()))
}
