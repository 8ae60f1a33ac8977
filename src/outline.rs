//! A proof, or an unfinished tree, as text for people: what `--tree` and `--html` draw.

use crate::ir::Site;

/// A forest of unfoldings with back-links.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// A parent comes before its children; the first node is the query.
    pub nodes: Vec<OutlineNode>,
    /// Definitions of the inferred shape predicates, in the program's field names.
    pub predicates: Vec<String>,
    /// Whether nodes were left out to keep it small.
    pub truncated: bool,
}

/// One formula of the tree.
#[derive(Clone, Debug)]
pub struct OutlineNode {
    pub parent: Option<usize>,
    pub formula: String,
    pub site: Site,
    /// The rule applied here, such as `unfold loop_12`, `back-link` or `unsatisfiable`.
    pub rule: String,
    /// The companion that this bud links back to, or the summary that this call uses.
    pub link: Option<usize>,
    /// Set on a companion at a loop head or a function's entry: its formula is an invariant there.
    pub invariant: bool,
}
