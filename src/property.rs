//! What can go wrong in a run, and which of it the user asked about.

use serde::{Deserialize, Serialize};

/// The properties to decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checks {
    pub assertions: bool,
    /// Invalid accesses and frees. Unchecked, a reachable one makes the verdict unknown.
    pub memory: bool,
    /// Heap blocks that no global and no variable in scope reaches.
    pub leaks: bool,
    /// Heap blocks still allocated when the program ends.
    pub cleanup: bool,
    /// Unchecked, runs with a signed overflow do not count, and a safe verdict says so.
    pub overflow: bool,
    /// Unchecked, runs that divide by zero do not count, and a safe verdict says so.
    pub division: bool,
}

impl Default for Checks {
    fn default() -> Self {
        Checks {
            assertions: true,
            memory: true,
            leaks: true,
            cleanup: false,
            overflow: false,
            division: true,
        }
    }
}
