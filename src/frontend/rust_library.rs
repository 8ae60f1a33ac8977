//! Finds the bitcode of Rust's standard library, which the toolchain keeps inside its archives.

use std::path::{Path, PathBuf};
use std::time::Instant;

use object::read::archive::{ArchiveFile, ArchiveOffset};
use object::{Object, ObjectSection, ReadCache};
use rustc_hash::FxHashMap;

use super::{process, producer};

/// The path that a Rust symbol stands for, without its hash.
pub fn demangle(symbol: &str) -> Option<String> {
    // The older scheme differs from C++'s only by the hash at the end.
    let has_hash = || symbol.rsplit_once("17h").is_some_and(|(_, hash)| hash.find('E') == Some(16));
    let is_rust = symbol.starts_with("_R") || symbol.starts_with("_ZN") && has_hash();
    is_rust.then(|| rustc_demangle::try_demangle(symbol).ok())?.map(|path| format!("{path:#}"))
}

/// The compiler that cargo would run.
pub fn rustc() -> PathBuf {
    std::env::var_os("RUSTC").map_or_else(|| "rustc".into(), PathBuf::from)
}

/// Which member of which archive defines each symbol. Empty if there is no toolchain.
#[derive(Default)]
pub struct RustLibrary {
    archives: Vec<PathBuf>,
    symbols: FxHashMap<String, (usize, u64)>,
}

impl RustLibrary {
    pub fn find(triple: &str, deadline: Option<Instant>) -> Self {
        let mut library = RustLibrary::default();
        let mut command = process::tool(rustc());
        let output =
            process::run(command.args(["--print=target-libdir", "--target", triple]), deadline);
        let directory =
            output.map(|output| String::from_utf8_lossy(&output.stdout).trim().to_owned());
        let entries = directory.ok().and_then(|directory| std::fs::read_dir(directory).ok());
        let mut paths: Vec<_> =
            entries.into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        paths.sort();
        for path in paths.into_iter().filter(|path| path.extension() == Some("rlib".as_ref())) {
            library.index(&path);
            library.archives.push(path);
        }
        library
    }

    fn index(&mut self, path: &Path) -> Option<()> {
        let file = ReadCache::new(std::fs::File::open(path).ok()?);
        for symbol in ArchiveFile::parse(&file).ok()?.symbols().ok()??.flatten() {
            let name = String::from_utf8_lossy(symbol.name()).into_owned();
            self.symbols.entry(name).or_insert((self.archives.len(), symbol.offset().0));
        }
        Some(())
    }

    /// The symbol with this demangled path.
    pub fn symbol(&self, path: &str) -> Option<String> {
        let last = path.rsplit("::").next()?;
        let candidates = self.symbols.keys().filter(|symbol| symbol.contains(last));
        candidates.filter(|symbol| demangle(symbol).as_deref() == Some(path)).min().cloned()
    }

    /// Gives the archive and the bitcode that define `symbol`, once.
    pub fn take(&mut self, symbol: &str) -> Option<(PathBuf, Vec<u8>)> {
        let member = *self.symbols.get(symbol)?;
        self.symbols.retain(|_, other| *other != member);
        let path = self.archives[member.0].clone();
        let file = ReadCache::new(std::fs::File::open(&path).ok()?);
        let archive = ArchiveFile::parse(&file).ok()?;
        let data = archive.member(ArchiveOffset(member.1)).ok()?.data(&file).ok()?;
        let bitcode = object::File::parse(data).ok()?.section_by_name(".llvmbc")?.data().ok()?;
        producer::newer_version(bitcode).is_none().then(|| (path, bitcode.to_vec()))
    }
}
