//! Puts `s2td.h` where a compiler can read it.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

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
        let absolute =
            |name| Some(PathBuf::from(std::env::var_os(name)?)).filter(|p| p.is_absolute());
        let base = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?;
        let digest = Sha256::digest(HEADER);
        let version: String = digest[..4].iter().map(|byte| format!("{byte:02x}")).collect();
        Some(base.join("s2td").join(format!("include-{version}")))
    }
}

fn install(directory: &Path) -> io::Result<()> {
    let path = directory.join("s2td.h");
    if std::fs::read(&path).is_ok_and(|text| text == HEADER.as_bytes()) {
        return Ok(());
    }
    std::fs::create_dir_all(directory)?;
    let mut file = tempfile::NamedTempFile::new_in(directory)?;
    file.write_all(HEADER.as_bytes())?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
