//! The order in which open leaves get their turn.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashMap;

use crate::chc::Site;

/// With this many open leaves the search goes depth first, so that memory stops growing.
const MAX_OPEN: usize = 8_000;

/// Alternates between the shallowest leaf, which is fair, and the one at the least visited place,
/// which gets deep into the program.
pub struct Frontier<T> {
    open: BTreeMap<u64, T>,
    queues: [BinaryHeap<Reverse<(u32, u64)>>; 2],
    visits: FxHashMap<Site, u32>,
    pushed: u64,
    popped: usize,
}

impl<T> Default for Frontier<T> {
    fn default() -> Self {
        Frontier {
            open: BTreeMap::new(),
            queues: Default::default(),
            visits: FxHashMap::default(),
            pushed: 0,
            popped: 0,
        }
    }
}

impl<T> Frontier<T> {
    pub fn push(&mut self, site: Site, depth: u32, leaf: T) {
        let visits = self.visits.entry(site).or_default();
        *visits += 1;
        self.pushed += 1;
        self.queues[0].push(Reverse((depth, self.pushed)));
        self.queues[1].push(Reverse((*visits, self.pushed)));
        self.open.insert(self.pushed, leaf);
    }

    pub fn pop(&mut self) -> Option<T> {
        self.popped += 1;
        let queue = &mut self.queues[self.popped % 2];
        if queue.len() > 4 * MAX_OPEN {
            queue.retain(|entry| self.open.contains_key(&entry.0.1));
        }
        while self.open.len() < MAX_OPEN
            && let Some(Reverse((_, id))) = queue.pop()
        {
            if let Some(leaf) = self.open.remove(&id) {
                return Some(leaf);
            }
        }
        self.open.pop_last().map(|entry| entry.1)
    }
}
