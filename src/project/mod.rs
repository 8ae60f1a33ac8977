//! Whole projects: what they compile, and a scan of every function of theirs.

mod build;
mod cache;
pub mod cargo;
mod config;
mod filter;
mod run;
mod rust;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub use build::{capture, program_units};
pub use cache::Cache;
pub use config::Config;
pub use filter::Filter;
pub use run::pool::{Budget, Loss, Pool};
pub use run::{Progress, Settings, Stage, scan};
pub use rust::{Client, scan_clients};

use crate::frontend::Unit;
use crate::report::scan::{Failure, Package, Texts};

const LARGEST_FILE: u64 = 1 << 30;

/// What there is to scan.
#[derive(Default)]
pub struct Project {
    pub libraries: Vec<Library>,
    /// Of the crates whose Rust is scanned.
    pub clients: Vec<Client>,
    pub databases: Vec<PathBuf>,
    /// Files whose commands could not be understood.
    pub failures: Vec<Failure>,
    pub warnings: Vec<String>,
}

/// Units whose functions may call each other.
pub struct Library {
    pub package: Option<Package>,
    pub units: Vec<Unit>,
    /// A folder, and what reports call it: baselines need names that hold on every machine.
    pub root: Option<(PathBuf, PathBuf)>,
    /// The foreign functions that the Rust of the build calls.
    pub called: BTreeSet<String>,
}

impl Project {
    /// Reads its source files by the names that its report gives them.
    pub fn texts(&self) -> Texts {
        let roots = self.libraries.iter().filter_map(|library| library.root.clone());
        let workspaces = self.clients.iter().map(|it| (it.workspace().into(), PathBuf::new()));
        Texts::below(roots.chain(workspaces).collect())
    }
}

/// Bad input, or a failure of the system.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {why}", path.display())]
    File { path: PathBuf, why: String },
    #[error("{0}")]
    Glob(#[from] globset::Error),
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Cargo(String),
    #[error("cannot run a worker process: {0}")]
    Worker(std::io::Error),
}

impl Error {
    fn file(path: &Path, why: impl ToString) -> Error {
        Error::File { path: path.into(), why: why.to_string() }
    }
}

/// The text of a database or a configuration file.
fn read_text(path: &Path) -> Result<String, Error> {
    crate::text::read(path, LARGEST_FILE).map_err(|cause| Error::file(path, cause))
}

/// An absolute path with no `..` and no link among its folders. The file itself may be a link:
/// its `#include`s are looked for beside the link.
fn normalize(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let resolved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    resolved().unwrap_or(path)
}

/// What reports call a file: its path from the current folder, if it lies below that.
fn shown(path: &Path) -> String {
    let (path, here) = (normalize(path), std::env::current_dir().unwrap_or_default());
    path.strip_prefix(here).unwrap_or(&path).to_string_lossy().into_owned()
}
