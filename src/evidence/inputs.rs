//! The choices that single out one run of a program.

use std::collections::BTreeMap;

use crate::ir::Site;

/// Every arbitrary value of one run. Whatever is not listed is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    /// What each `Input` instruction gives, in the order of its executions.
    pub values: BTreeMap<Site, Vec<u128>>,
    /// Indeterminate or arbitrary bytes that are read as integers, by block and offset. A block
    /// is named by its `Allocate` (or its global's site) and how often that ran before.
    pub bytes: BTreeMap<(Site, u32, u64), u8>,
}
