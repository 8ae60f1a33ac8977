//! How long bugs are still looked for, once a run has reached something that is not modelled.
//!
//! No proof can exist then, so the verdict is unsafe or unknown by where the search stops. That
//! point is counted in work alone, and so is the same on a busy machine and with any threads.

use crate::ir::Site;
use crate::solver::Worker;

/// Work that is granted however early the run came, in units of about a microsecond.
const LEAST: u64 = 700_000;
/// A run that came late multiplies it, by more than one search usually gets ahead of the other.
const GROWTH: u64 = 4;

/// What unfolding has cost `worker` so far. An unfolding counts for more than in a turn, since
/// it gets dearer as paths grow and no clock makes up for that here.
pub fn work(worker: &Worker) -> u64 {
    25 * worker.unfoldings + 300 * worker.oracle.queries
}

/// Whether `what` is only a value that is not computed. No run gets past it, but a proof may.
pub fn is_only_a_value(what: &str) -> bool {
    what.starts_with("the value of ")
}

/// What a run has reached that is not modelled.
pub struct Stuck {
    /// What the search that made the run had done by then.
    pub work: u64,
    pub site: Site,
    pub what: String,
}

impl Stuck {
    /// The work that the exact search may have done in all.
    pub fn allowance(&self) -> u64 {
        LEAST + GROWTH * self.work
    }

    /// Keeps the one that took least work, whichever the clock has brought first.
    pub fn note(self, first: &mut Option<Stuck>) {
        if first.as_ref().is_none_or(|first| (self.work, self.site) < (first.work, first.site)) {
            *first = Some(self);
        }
    }
}
