//! How far a search has got that ends with no verdict.

use serde::Serialize;

use crate::solver::Open;

#[derive(Clone, Debug, Default)]
pub struct Progress {
    pub open: Open,
    pub searched: Searched,
}

/// What has been tried in the search for a bug.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Searched {
    /// By the probe.
    pub runs: u64,
    /// In instructions.
    pub longest_run: u64,
    /// Those that the exact search has followed to their end.
    pub paths: u64,
}

impl Progress {
    /// Adds what another thread knows. Only one thread proves, and only one looks for bugs.
    pub(super) fn join(&mut self, other: Progress) {
        if other.open.is_complete || self.open.places.is_empty() {
            self.open = other.open;
        }
        self.searched.runs += other.searched.runs;
        self.searched.paths += other.searched.paths;
        self.searched.longest_run = self.searched.longest_run.max(other.searched.longest_run);
    }
}
