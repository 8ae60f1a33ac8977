//! What the searches of one thread share, and how their work is counted.

use std::time::{Duration, Instant};

use super::Open;
use crate::chc::Site;
use crate::logic::Failure;
use crate::smt::Oracle;

/// How long Z3 gets for one attempt at one hard query, to begin with.
const PATIENCE: Duration = Duration::from_millis(300);
/// Under a short time limit it gets less, so that there is time for this many such queries.
const HARD_QUERIES: u32 = 30;
/// What an unfolding, a query of Z3 and one of the simplex count as, in units of about a microsecond.
const UNFOLDING_WORK: u64 = 5;
const QUERY_WORK: u64 = 300;
const SIMPLEX_WORK: u64 = 80;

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
    pub(super) work: u64,
    /// The latest.
    pub obstacle: Option<Obstacle>,
    /// What the attempt that got furthest has left.
    pub open: Open,
}

impl Worker {
    pub fn new(deadline: Option<Instant>) -> Self {
        let mut oracle = Oracle::new(PATIENCE, deadline);
        oracle.patience = PATIENCE.min(oracle.time_left() / HARD_QUERIES);
        Worker { oracle, unfoldings: 0, work: 0, obstacle: None, open: Open::default() }
    }

    pub fn work(&self) -> u64 {
        self.work
            + self.oracle.surcharge()
            + UNFOLDING_WORK * self.unfoldings
            + QUERY_WORK * self.oracle.queries
            + SIMPLEX_WORK * self.oracle.simplex_runs
    }
}

/// One turn of a search. It is counted in work, so that short searches go the same way in every
/// run; the clock only ends a turn that takes far longer than its work suggests.
pub struct Budget {
    work: u64,
    /// `None` where only work counts.
    end: Option<Instant>,
}

impl Budget {
    pub fn new(worker: &Worker, turn: Duration) -> Self {
        Budget {
            work: worker.work() + turn.as_micros() as u64,
            end: (!worker.oracle.is_counted())
                .then(|| Instant::now() + turn * 3 / 2 + Duration::from_millis(30)),
        }
    }

    /// How long ago the clock would have ended the turn.
    pub(super) fn overrun(&self) -> Duration {
        self.end.map_or(Duration::ZERO, |end| end.elapsed())
    }

    /// Whether a step that goes on should be broken off. Only a clock does that, if there is one.
    pub(super) fn is_overrun(&self, worker: &Worker) -> bool {
        if self.end.is_some() { !self.overrun().is_zero() } else { self.is_spent(worker) }
    }

    pub(super) fn is_spent(&self, worker: &Worker) -> bool {
        worker.work() >= self.work || !self.overrun().is_zero() || worker.oracle.is_late()
    }
}
