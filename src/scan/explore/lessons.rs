//! What an exploration learns of its inputs' layout. Each lesson starts the exploration over.

use std::collections::{BTreeMap, BTreeSet};

use super::Explorer;
use crate::scan::precondition::{Array, RegionId, Slot};

/// The way to an input, from it back to a parameter or a global. It outlasts the regions on it.
pub type Route = Vec<Slot>;

#[derive(Default)]
pub struct Lessons {
    /// By the pointer to their block.
    arrays: BTreeMap<Route, Array>,
    /// Sets of pointers that seem to point into one block.
    spans: Vec<BTreeSet<Route>>,
}

impl Lessons {
    pub fn array(&self, pointer: &Route) -> Option<Array> {
        self.arrays.get(pointer).copied()
    }

    pub fn add_array(&mut self, pointer: Route, array: Array) {
        self.arrays.insert(pointer, array);
    }

    pub fn has_spans(&self) -> bool {
        !self.spans.is_empty()
    }

    pub fn span(&self, pointer: &Route) -> Option<usize> {
        self.spans.iter().position(|span| span.contains(pointer))
    }

    /// Puts two pointers in one span, and tells whether that is new.
    pub fn join(&mut self, pair: [Route; 2]) -> bool {
        if self.spans.iter().any(|span| pair.iter().all(|it| span.contains(it))) {
            return false;
        }
        let mut joined = BTreeSet::from(pair);
        let old: Vec<_> = self.spans.extract_if(.., |span| !span.is_disjoint(&joined)).collect();
        joined.extend(old.into_iter().flatten());
        self.spans.push(joined);
        true
    }
}

impl Explorer<'_> {
    pub(super) fn route(&self, slot: Slot) -> Route {
        let above = |slot: &Slot| self.precondition.regions[slot.region()?.index()].slot;
        let any = RegionId(u32::MAX);
        let steps = std::iter::successors(Some(slot), above).map(|slot| match slot {
            _ if above(&slot).is_none() => slot,
            Slot::Param(_) => slot,
            Slot::Field(_, offset) => Slot::Field(any, offset),
            Slot::Element(_, element) => Slot::Element(any, element),
            Slot::Each(_, offset) => Slot::Each(any, offset),
        });
        steps.collect()
    }

    /// Starts over with nothing but the lessons.
    pub(super) fn forget(&mut self) {
        self.precondition.regions.retain(|region| region.global.is_some());
        self.precondition.pointers.clear();
        (self.observations, self.steps, self.cursors, self.obstacle) = Default::default();
        (self.zero, self.odd, self.needed, self.whole) = Default::default();
        self.restart();
    }
}
