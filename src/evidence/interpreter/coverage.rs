//! Which ways a run has taken at its branches, and how often. It only guides the probe.

use super::code::{Code, Pc};
use crate::ir::Origin;

/// A way out of a branch, or into a case of a switch.
pub type Edge = u32;

/// The default counts nothing.
#[derive(Clone, Default)]
pub struct Coverage {
    counts: Vec<u16>,
    /// Those whose count is not zero.
    taken: Vec<Edge>,
}

impl Coverage {
    pub fn of(code: &Code) -> Self {
        Coverage { counts: vec![0; 2 * code.ops.len()], taken: Vec::new() }
    }

    #[inline(always)]
    pub fn note(&mut self, pc: Pc, way: bool) {
        let edge = 2 * pc + Edge::from(way);
        if let Some(count) = self.counts.get_mut(edge as usize) {
            if *count == 0 {
                self.taken.push(edge);
            }
            *count = count.saturating_add(1);
        }
    }

    /// The bytes of our own memory that it takes.
    pub fn footprint(&self) -> usize {
        size_of_val(&self.counts[..])
    }

    /// Those of the user's code that were taken, with their counts.
    pub fn edges<'a>(&'a self, code: &'a Code) -> impl Iterator<Item = (Edge, u16)> + 'a {
        let is_users =
            |edge: &&Edge| code.function(code.position(**edge / 2).function).origin == Origin::User;
        self.taken.iter().filter(is_users).map(|&edge| (edge, self.counts[edge as usize]))
    }
}
