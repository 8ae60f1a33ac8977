//! Searches for a cyclic proof or for inputs that fail. Nothing here is trusted, and none of it
//! does IO: a proof goes to the checker, and inputs go to the interpreter.

mod companions;
mod exact;
mod footprint;
mod frontier;
mod generalize;
mod graph;
mod layout;
mod lemmas;
mod outline;
mod overlay;
mod policy;
mod prover;
mod refine;
mod shapes;
mod template;

use std::time::{Duration, Instant};

pub use exact::{Exact, Find, inputs};
pub use frontier::Frontier;
pub use outline::outline;
pub use refine::Refinement;

use crate::chc::Site;
use crate::logic::Failure;
use crate::smt::Oracle;

/// How long Z3 gets for one attempt at one hard query, to begin with.
const PATIENCE: Duration = Duration::from_millis(300);
/// What an unfolding and a query of Z3 count as, in units of about a microsecond.
const UNFOLDING_WORK: u64 = 5;
const QUERY_WORK: u64 = 300;

/// An error that could not be excluded.
#[derive(Clone, Debug)]
pub struct Obstacle {
    pub failure: Failure,
    pub site: Site,
}

/// What the searches of one thread share.
pub struct Worker {
    pub oracle: Oracle,
    pub unfoldings: u64,
    /// Work other than unfolding and queries.
    work: u64,
    /// The latest.
    pub obstacle: Option<Obstacle>,
}

impl Worker {
    pub fn new(deadline: Option<Instant>) -> Self {
        let share = deadline
            .map_or(PATIENCE, |deadline| deadline.saturating_duration_since(Instant::now()) / 30);
        Worker {
            oracle: Oracle::new(PATIENCE.min(share), deadline),
            unfoldings: 0,
            work: 0,
            obstacle: None,
        }
    }

    fn work(&self) -> u64 {
        self.work + UNFOLDING_WORK * self.unfoldings + QUERY_WORK * self.oracle.queries
    }

    pub fn is_late(&self) -> bool {
        self.oracle.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// One turn of a search. It is counted in work, so that short searches go the same way in every
/// run; the clock only ends a turn that takes far longer than its work suggests.
pub struct Budget {
    work: u64,
    end: Instant,
}

impl Budget {
    pub fn new(worker: &Worker, turn: Duration) -> Self {
        Budget {
            work: worker.work() + turn.as_micros() as u64,
            end: Instant::now() + turn * 3 / 2 + Duration::from_millis(30),
        }
    }

    fn is_spent(&self, worker: &Worker) -> bool {
        worker.work() >= self.work || Instant::now() >= self.end || worker.is_late()
    }
}
