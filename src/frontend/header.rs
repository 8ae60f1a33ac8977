//! Puts `s2td.h` where a compiler can read it.

use std::io;
use std::path::{Path, PathBuf};

use crate::{digest, files};

/// The text of `s2td.h`.
const HEADER: &str = include_str!("../../runtime/s2td.h");

/// A directory that holds `s2td.h`.
pub enum HeaderDirectory {
    /// In the user's cache, where a native build can find it later.
    Cached(PathBuf),
    Temporary(tempfile::TempDir),
}

impl HeaderDirectory {
    pub fn new() -> io::Result<Self> {
        if let Some(cached) = Self::cache().filter(|directory| install(directory).is_ok()) {
            return Ok(HeaderDirectory::Cached(cached));
        }
        let directory = tempfile::tempdir()?;
        install(directory.path())?;
        Ok(HeaderDirectory::Temporary(directory))
    }

    pub fn path(&self) -> &Path {
        match self {
            HeaderDirectory::Cached(path) => path,
            HeaderDirectory::Temporary(directory) => directory.path(),
        }
    }

    fn cache() -> Option<PathBuf> {
        Some(files::cache_folder()?.join(format!("include-{}", digest::short_name(&HEADER))))
    }
}

fn install(directory: &Path) -> io::Result<()> {
    files::provide(&directory.join("s2td.h"), HEADER.as_bytes(), 0o644)
}
