//! Which jumps the runs have taken, about how often, and which allocations they have reached.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::run::Observer;
use crate::evidence::interpreter::Session;

const SLOTS: usize = 1 << 17;
/// An allocation is another one if so many of the calls that lead to it differ.
const CONTEXT: usize = 5;

pub struct Coverage {
    /// For each jump, a bit for each class of counts that has been seen.
    seen: Vec<u8>,
    counts: Vec<u8>,
    /// Each with the call that took it first.
    taken: Vec<(usize, usize)>,
    call: usize,
    last: u32,
    allocations: FxHashSet<u64>,
    /// Those of this run.
    met: FxHashSet<u64>,
    /// Each with its call and its number in that call.
    reached: Vec<(u64, usize, u32)>,
}

impl Default for Coverage {
    fn default() -> Self {
        Coverage {
            seen: vec![0; SLOTS],
            counts: vec![0; SLOTS],
            taken: Vec::new(),
            call: 0,
            last: 0,
            allocations: FxHashSet::default(),
            met: FxHashSet::default(),
            reached: Vec::new(),
        }
    }
}

impl Observer for Coverage {
    fn began(&mut self, call: usize) {
        (self.call, self.last) = (call, 0);
    }

    fn moved(&mut self, place: u32) {
        let slot = (place ^ self.last.wrapping_mul(40_503)) as usize % SLOTS;
        if self.counts[slot] == 0 {
            self.taken.push((slot, self.call));
        }
        (self.counts[slot], self.last) = (self.counts[slot].saturating_add(1), place);
    }

    fn allocated(&mut self, session: &Session, call: usize, number: u32) {
        let context = session.context().take(CONTEXT);
        let key = context.fold(0, |key, place| FxBuildHasher.hash_one((key, place)));
        // A failure may matter only once an earlier round has built something.
        let key = if self.met.insert(key) { key } else { !key };
        if !self.allocations.contains(&key) {
            self.reached.push((key, call, number));
        }
    }
}

impl Coverage {
    /// Ends a run. If it `counts`, gives the last call that has brought news, and its new
    /// allocations.
    pub fn conclude(&mut self, counts: bool) -> (Option<usize>, Vec<(usize, u32)>) {
        let mut news = None;
        self.met.clear();
        for (slot, call) in self.taken.drain(..) {
            let class = match std::mem::take(&mut self.counts[slot]) {
                _ if !counts => 0,
                ..=1 => 1,
                2..=7 => 2,
                8..=31 => 4,
                32.. => 8,
            };
            news = news.max((class & !self.seen[slot] != 0).then_some(call));
            self.seen[slot] |= class;
        }
        let new = self.reached.drain(..).filter(|it| counts && self.allocations.insert(it.0));
        (news, new.map(|(_, call, number)| (call, number)).collect())
    }
}
