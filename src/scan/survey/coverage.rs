//! Which jumps and calls the runs have taken, about how often, and which allocations they have reached.

use rustc_hash::FxHashSet;

use super::run::Observer;
use crate::evidence::interpreter::Session;
use crate::ir::FunctionId;

const SLOTS: usize = 1 << 17;
/// Beside the classes of counts: that a run with no error has taken a jump.
const ORDINARY: u8 = 32;

/// What a run has been the first to do.
pub struct News {
    /// The last call that has taken a jump as no run has before.
    pub call: Option<usize>,
    /// Whether no run has taken that jump at all.
    pub is_new_code: bool,
    /// Each with its call and its number in that call.
    pub allocations: Vec<(usize, u32)>,
}

pub struct Coverage {
    /// For each jump, a bit for each class of counts in one call that has been seen.
    seen: Vec<u8>,
    counts: Vec<u8>,
    /// Those of the running call.
    taken: Vec<usize>,
    /// Those of the earlier calls that may be news, each with its class and its call.
    unusual: Vec<(usize, u8, usize)>,
    call: usize,
    last: u32,
    salt: u32,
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
            unusual: Vec::new(),
            call: 0,
            last: 0,
            salt: 0,
            allocations: FxHashSet::default(),
            met: FxHashSet::default(),
            reached: Vec::new(),
        }
    }
}

impl Observer for Coverage {
    fn began(&mut self, call: usize, salt: u32) {
        self.end_call();
        (self.call, self.last, self.salt) = (call, 0, salt);
    }

    fn moved(&mut self, place: u32) {
        let slot = (place ^ self.salt ^ self.last.wrapping_mul(40_503)) as usize % SLOTS;
        if self.counts[slot] == 0 {
            self.taken.push(slot);
        }
        (self.counts[slot], self.last) = (self.counts[slot].saturating_add(1), place);
    }

    fn entered(&mut self, session: &Session, function: FunctionId) {
        if session.is_in_users_code() {
            self.moved(!function.0);
        }
    }

    fn allocated(&mut self, key: u64, call: usize, number: u32) {
        // A failure may matter only once an earlier round has built something.
        let key = if self.met.insert(key) { key } else { !key };
        if !self.allocations.contains(&key) {
            self.reached.push((key, call, number));
        }
    }
}

impl Coverage {
    fn end_call(&mut self) {
        for slot in self.taken.drain(..) {
            let class = match std::mem::take(&mut self.counts[slot]) {
                ..=1 => 1,
                2 => 2,
                3..=7 => 4,
                8..=31 => 8,
                32.. => 16,
            };
            if (class | ORDINARY) & !self.seen[slot] != 0 {
                self.unusual.push((slot, class, self.call));
            }
        }
    }

    /// Ends a run, which brings news only if it `counts`.
    pub fn conclude(&mut self, counts: bool, is_ordinary: bool) -> News {
        let (mut last, mut is_new_code) = (None, false);
        self.end_call();
        self.met.clear();
        for (slot, class, call) in self.unusual.drain(..).filter(|_| counts) {
            let class = if is_ordinary { class | ORDINARY } else { class };
            last = last.max((class & !self.seen[slot] != 0).then_some(call));
            is_new_code |= self.seen[slot] == 0;
            self.seen[slot] |= class;
        }
        let new = self.reached.drain(..).filter(|it| counts && self.allocations.insert(it.0));
        let allocations = new.map(|(_, call, number)| (call, number)).collect();
        News { call: last, is_new_code, allocations }
    }
}

/// The places that the last call of a run has jumped to.
#[derive(Default)]
pub struct Trail(Vec<u32>);

impl Observer for Trail {
    fn began(&mut self, _: usize, _: u32) {
        self.0.clear();
    }

    fn moved(&mut self, place: u32) {
        self.0.push(place);
    }
}

impl Trail {
    /// How many jumps the longer one has between where the two part and where they meet for good.
    pub fn distance(&self, Trail(other): &Trail) -> usize {
        let start = self.0.iter().zip(other).take_while(|(a, b)| a == b).count();
        let [own, other] = [&self.0[start..], &other[start..]];
        let end = own.iter().rev().zip(other.iter().rev()).take_while(|(a, b)| a == b).count();
        own.len().max(other.len()) - end
    }
}
