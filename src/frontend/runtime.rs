//! What is embedded from `runtime/`: the library models as bitcode, and `s2td.h`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

/// One C file of models.
pub struct Model {
    pub file: &'static str,
    /// What it defines, sorted.
    symbols: &'static [&'static str],
    ilp32: &'static [u8],
    lp64: &'static [u8],
}

const MODELS: &[Model] = include!(concat!(env!("OUT_DIR"), "/models.rs"));

/// The text of `s2td.h`.
const HEADER: &str = include_str!("../../runtime/s2td.h");

impl Model {
    /// Undoes the renaming by which glibc's headers choose a version of the C standard.
    pub fn plain_name(symbol: &str) -> &str {
        symbol.strip_prefix("__isoc99_").or(symbol.strip_prefix("__isoc23_")).unwrap_or(symbol)
    }

    pub fn defining(symbol: &str) -> Option<&'static Model> {
        let symbol = Model::plain_name(symbol);
        MODELS.iter().find(|model| model.symbols.binary_search(&symbol).is_ok())
    }

    pub fn bitcode(&self, pointer_bits: u32) -> &'static [u8] {
        if pointer_bits == 32 { self.ilp32 } else { self.lp64 }
    }
}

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
