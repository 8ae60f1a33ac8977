//! Whole projects: what they compile, and a scan of every function of theirs.
//!
//! A scan compiles each unit, lowers each library once, cuts out a slice for each function, and
//! has worker processes analyse the slices that the cache does not know.

mod analysis;
mod cache;
mod capture;
pub mod cargo;
mod compile;
mod config;
mod database;
mod driver;
mod filter;
mod flags;
mod inputs;
mod load;
mod pool;
mod precompiled;
mod record;
pub mod report;
mod run;
mod rust;
mod shard;
mod shims;
mod slice;
mod stages;
mod surveys;
mod tasks;
#[cfg(test)]
mod tests;
mod told;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub use cache::Cache;
pub use capture::capture;
pub use config::Config;
pub use filter::Filter;
pub use inputs::program_units;
pub use pool::{Budget, Loss, Pool};
pub use run::{Progress, Settings, Stage, scan};
pub use rust::{Client, scan_clients};
pub use shard::Shard;

use crate::frontend::Unit;

const LARGEST_FILE: u64 = 1 << 30;

/// What there is to scan.
#[derive(Default)]
pub struct Project {
    pub libraries: Vec<Library>,
    /// Of the crates whose Rust is scanned.
    pub clients: Vec<Client>,
    pub databases: Vec<PathBuf>,
    /// Files whose commands could not be understood.
    pub failures: Vec<report::Failure>,
    pub warnings: Vec<String>,
}

/// Units whose functions may call each other.
pub struct Library {
    pub package: Option<report::Package>,
    pub units: Vec<Unit>,
    /// A folder, and what reports call it: baselines need names that hold on every machine.
    pub root: Option<(PathBuf, PathBuf)>,
    /// The foreign functions that the Rust of the build calls.
    pub called: BTreeSet<String>,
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

    fn version(path: &Path, found: u64, known: u32) -> Error {
        Error::file(path, format!("it has version {found}, and this s2td reads version {known}"))
    }
}

/// The text of a database, a report or a configuration file.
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
