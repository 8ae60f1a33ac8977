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
    /// What the library's models take from outside, in order. A text that is given stands for the
    /// choice of its length and for its bytes, which are then in neither of the maps above.
    pub texts: BTreeMap<Form, Vec<Option<Vec<u8>>>>,
}

/// What a text is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Form {
    Argument,
    /// The value of an environment variable, or another string of the system.
    Setting,
    /// With its delimiter. An empty one is the end of the input.
    Line,
    Word,
    /// The bytes of an integer that is scanned.
    Number,
    Data,
    /// The first bytes that a model fills in, where no other text is given. Each filling counts.
    Filling,
}

impl Form {
    pub const COUNT: usize = Form::Filling as usize + 1;
}
