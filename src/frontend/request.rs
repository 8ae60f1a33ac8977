//! What the front end is asked to load.

use std::path::PathBuf;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::property::Checks;

/// The inputs of one program, and the options that change its meaning.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// The files, which are linked into one program.
    pub units: Vec<Unit>,
    /// Passed to the compiler for every source file, after the unit's own.
    pub compiler_args: Vec<String>,
    /// By default the host's, or the bitcode's own.
    pub data_model: Option<DataModel>,
    /// The function that runs start in. Its parameters are inputs.
    pub entry: String,
    /// The properties to decide.
    pub checks: Checks,
    /// Set when SV-COMP's rules apply.
    pub sv_comp: Option<SvComp>,
    /// Whether an allocation may return null.
    pub malloc_may_fail: bool,
    /// Whether functions with no body are taken to write no memory. Implied by `sv_comp`.
    pub assume_externs_pure: bool,
    /// When to give up. Without one, a search may never end.
    pub deadline: Option<Instant>,
}

impl Default for Request {
    fn default() -> Self {
        Request {
            units: Vec::new(),
            compiler_args: Vec::new(),
            data_model: None,
            entry: "main".into(),
            checks: Checks::default(),
            sv_comp: None,
            malloc_may_fail: false,
            assume_externs_pure: false,
            deadline: None,
        }
    }
}

/// One source, bitcode or IR file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unit {
    /// Its ending says what kind of file it is.
    pub path: PathBuf,
    /// Compiler flags for this file alone.
    pub args: Vec<String>,
    /// Where the compiler runs, and what a relative `path` starts from.
    pub directory: Option<PathBuf>,
    /// The bitcode of the same crate against the model of Rust's collections.
    pub(crate) with_model: Option<PathBuf>,
}

impl Unit {
    /// The file at `path`, with no flags of its own.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Unit { path: path.into(), args: Vec::new(), directory: None, with_model: None }
    }

    /// The file, from the current directory.
    pub(crate) fn full_path(&self) -> PathBuf {
        self.directory.as_ref().map_or_else(|| self.path.clone(), |base| base.join(&self.path))
    }
}

/// The widths of `int`, `long` and pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum DataModel {
    /// All three have 32 bits.
    Ilp32,
    /// `long` and pointers have 64 bits.
    Lp64,
}

impl DataModel {
    pub(crate) fn pointer_bits(self) -> u32 {
        match self {
            DataModel::Ilp32 => 32,
            DataModel::Lp64 => 64,
        }
    }
}

/// What an SV-COMP property file says about assertions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SvComp {
    /// The one function whose call is a violation. Any other failed assertion only aborts.
    pub error_function: Option<String>,
}
