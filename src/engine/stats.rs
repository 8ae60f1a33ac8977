//! The counters and times of a search.

use std::time::Duration;

use serde::Serialize;

use crate::evidence::proof::{Proof, Step};
use crate::logic::Weakening;
use crate::solver::Worker;

/// How much work a search was.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// How often a predicate was unfolded, over all attempts.
    pub unfoldings: u64,
    /// The buds of the proof that link back to a companion.
    pub back_links: u64,
    /// The links of the proof that fold cells or forget elements.
    pub generalizations: u64,
    /// The queries that reached Z3.
    pub smt_queries: u64,
    /// Where the time went, for `--stats`.
    #[serde(skip)]
    pub phases: Vec<(&'static str, Duration)>,
}

impl Stats {
    /// Links are counted in the `proof`, and the rest over the whole search.
    pub(super) fn of(
        worker: &Worker,
        proof: Option<&Proof>,
        phases: Vec<(&'static str, Duration)>,
    ) -> Stats {
        let links = || proof.into_iter().flat_map(Proof::steps).filter_map(Step::link);
        let generalizes = |weakening: &Weakening| {
            matches!(weakening, Weakening::Fold(_) | Weakening::Append(_) | Weakening::Blur { .. })
        };
        // The first link to a companion is what makes it one.
        let companions = proof.map_or(0, |proof| proof.companions.len());
        Stats {
            unfoldings: worker.unfoldings,
            back_links: links().count().saturating_sub(companions) as u64,
            generalizations: links().filter(|link| link.weakenings.iter().any(generalizes)).count()
                as u64,
            smt_queries: worker.oracle.queries,
            phases,
        }
    }
}
