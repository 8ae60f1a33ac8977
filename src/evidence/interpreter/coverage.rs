//! Which ways a run has taken at its branches, how often, and what it has compared characters with.
//! It only guides the probe.

use super::code::{Code, Pc};
use crate::ir::Origin;

/// A way out of a branch, or into a case of a switch.
pub type Edge = u32;

/// For each ASCII character, the set of those that a run has compared it with.
#[derive(Clone, Default)]
pub struct Rivals(Vec<u128>);

impl Rivals {
    const CHARACTERS: u128 = 128;

    /// The set of `wanted`, as far as they are ASCII.
    pub fn set(wanted: impl IntoIterator<Item = u128>) -> u128 {
        wanted.into_iter().filter(|&it| it < Self::CHARACTERS).fold(0, |set, it| set | 1 << it)
    }

    #[inline(always)]
    pub fn note(&mut self, seen: u128, set: u128) {
        if let Some(row) = self.0.get_mut(seen.min(Self::CHARACTERS) as usize) {
            *row |= set;
        }
    }

    /// The other characters that `seen` was compared with.
    pub fn of(&self, seen: u8) -> impl Iterator<Item = u8> {
        let row = self.0.get(usize::from(seen)).copied().unwrap_or(0);
        (0..Self::CHARACTERS as u8).filter(move |&other| row >> other & 1 == 1 && other != seen)
    }
}

/// The default counts nothing.
#[derive(Clone, Default)]
pub struct Coverage {
    counts: Vec<u16>,
    /// Those whose count is not zero.
    taken: Vec<Edge>,
    pub rivals: Rivals,
}

impl Coverage {
    pub fn of(code: &Code) -> Self {
        let rivals = Rivals(vec![0; Rivals::CHARACTERS as usize]);
        Coverage { counts: vec![0; 2 * code.ops.len()], taken: Vec::new(), rivals }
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
