//! What the paths have done with the blocks that they were given.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::Site;
use crate::scan::path::{Linear, Path};
use crate::scan::precondition::{Number, RegionId, Slot};
use crate::smt::{Big, Facts, Sort, Term};

/// So many accesses of one place in the code are kept.
const MAX_SAMPLES: usize = 6;
/// An access at this many offsets is taken to be in a loop.
pub const LOOP_SAMPLES: usize = 4;

/// An access to a given block, from the place that is pointed to.
pub struct Access {
    pub path: Path,
    pub region: RegionId,
    /// The block of the path that holds the pointer.
    pub holder: Option<usize>,
    pub offset: Term,
    pub length: Term,
}

impl Access {
    pub(super) fn end(&self) -> Term {
        self.offset.plus(&self.length)
    }

    pub(super) fn view(&self, number: Number) -> Option<Term> {
        self.path.view_from(self.holder, number)
    }

    pub(super) fn facts(&self) -> &Facts {
        self.path.state.facts()
    }
}

#[derive(Default)]
pub struct Observations {
    pub(super) accesses: BTreeMap<(RegionId, Site), Vec<Access>>,
    /// The furthest constant end of each.
    pub(super) furthest: BTreeMap<(RegionId, Site), u64>,
    /// What keeps an index from wrapping, or an access inside a block that is not given.
    pub(super) limits: BTreeMap<Site, Vec<Linear>>,
    /// The pointers in arrays, and where each was first used.
    pub(super) elements: BTreeMap<Slot, Site>,
    /// The most that an input may be, if arithmetic on it is not to wrap.
    pub(super) bounds: BTreeMap<Number, Big>,
    /// The regions of which a byte was found to be zero.
    pub(super) terminated: BTreeSet<RegionId>,
}

impl Observations {
    pub fn access(&mut self, access: Access, site: Site) {
        let key = (access.region, site);
        let furthest = self.furthest.entry(key).or_default();
        *furthest =
            access.end().small().map_or(*furthest, |end| (*furthest).max(end.max(0) as u64));
        let known = self.accesses.entry(key).or_default();
        let is_same = |other: &Access| {
            other.end() == access.end()
                || other
                    .path
                    .over_inputs(&other.end())
                    .is_some_and(|end| Some(end) == access.path.over_inputs(&access.end()))
        };
        if known.len() < MAX_SAMPLES && !known.iter().any(is_same) {
            known.push(access);
        }
    }

    /// Takes note that `term` should not have been positive.
    pub fn limit(&mut self, path: &Path, term: &Term, site: Site) {
        let limits = self.limits.entry(site).or_default();
        if !term.range().at_most(&Big::ZERO)
            && let Some(limit) = path.over_inputs(term).filter(|limit| !limit.1.is_empty())
            && limits.len() < LOOP_SAMPLES
            && !limits.contains(&limit)
        {
            limits.push(limit);
        }
    }

    pub fn bound(&mut self, number: Number, most: Big) {
        let known = self.bounds.entry(number).or_insert(most.clone());
        *known = most.min(known.clone());
    }

    /// Whether the integer at `slot` is asked to have no sign.
    pub fn is_natural(&self, slot: Slot) -> bool {
        self.bounds.keys().any(|it| it.0 == slot && matches!(it.1, Sort::Unsigned(_)))
    }

    pub fn terminator(&mut self, region: RegionId) {
        self.terminated.insert(region);
    }

    /// The single elements that were first used at `site`.
    pub fn elements_at(&self, site: Site) -> impl Iterator<Item = Slot> {
        self.elements.iter().filter(move |it| *it.1 == site).map(|it| *it.0)
    }

    /// Takes note that the pointer at `slot` is used.
    pub fn pointer(&mut self, slot: Slot, site: Site) {
        if let Slot::Element(..) = slot {
            self.elements.entry(slot).or_insert(site);
        }
    }
}
