//! Divides a scan among machines.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::digest;

/// One of `count` parts of a scan, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub fn exists(self) -> bool {
        (1..=self.count).contains(&self.index)
    }

    /// Depends on the name alone, so that a function stays with its shard's cache as a project
    /// changes, and every machine agrees.
    pub fn holds(self, function: &str) -> bool {
        let [a, b, c, d, ..] = digest::of_bytes(function.as_bytes());
        u32::from_le_bytes([a, b, c, d]) % self.count + 1 == self.index
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        let shard = numbers.map(|(index, count)| Shard { index, count });
        shard.filter(|shard| shard.exists()).ok_or("expected I/N with I from 1 to N")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
