//! Decides one function of a library, with no harness.

use std::time::Instant;

use crate::evidence::interpreter::Bug;
use crate::ir::{self, FunctionId, Site};

/// The status of one function.
pub enum Analysis {
    /// No memory error under the precondition, for inputs of any size.
    Proved { precondition: String, assumptions: Vec<String> },
    /// Errors that need no special caller.
    Bug {
        bugs: Vec<Bug>,
        /// The slice and the harness that the bugs were replayed in. The slice's sites and
        /// function ids are unchanged.
        program: ir::Program,
    },
    Undecided {
        /// A short general phrase: a scan counts equal ones.
        reason: String,
        site: Option<Site>,
    },
}

/// `slice` holds only `function`, what it can reach, and a start function that stops.
pub fn analyse(slice: &ir::Program, function: FunctionId, _deadline: Instant) -> Analysis {
    let site = Some(slice.functions[function.index()].site);
    Analysis::Undecided { reason: "no precondition was inferred".into(), site }
}
