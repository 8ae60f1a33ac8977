//! Puts `s2td.h` and `klee/klee.h` where a compiler can read them.

use std::io;
use std::path::{Path, PathBuf};

use crate::{digest, files};

const HEADERS: [(&str, &str); 2] = [
    ("s2td.h", include_str!("../../runtime/s2td.h")),
    ("klee/klee.h", include_str!("../../runtime/klee.h")),
];

/// A directory that holds the headers.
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
        Some(files::cache_folder()?.join(format!("include-{}", digest::short_name(&HEADERS))))
    }
}

fn install(directory: &Path) -> io::Result<()> {
    let provide =
        |(name, text): &(&str, &str)| files::provide(&directory.join(name), text.as_bytes(), 0o644);
    HEADERS.iter().try_for_each(provide)
}
