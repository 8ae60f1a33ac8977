//! Derives the revision that proofs name, so that nobody can forget to raise it.

use std::path::Path;
use std::{fs, io};

/// All that decides which clauses a program has, and which steps hold of them.
const SOURCES: [&str; 9] = [
    "build.rs",
    "runtime",
    "src/chc",
    "src/evidence/checker.rs",
    "src/evidence/proof.rs",
    "src/frontend",
    "src/ir",
    "src/logic",
    "src/smt",
];

pub fn record() -> io::Result<()> {
    let mut bytes = Vec::new();
    for source in SOURCES {
        println!("cargo:rerun-if-changed={source}");
        append(Path::new(source), &mut bytes)?;
    }
    println!("cargo:rustc-env=S2TD_REVISION={:016x}", fnv1a(&bytes));
    Ok(())
}

fn append(path: &Path, bytes: &mut Vec<u8>) -> io::Result<()> {
    if !path.is_dir() {
        bytes.extend(fs::read(path)?);
        return Ok(());
    }
    let mut paths: Vec<_> =
        path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    paths.sort();
    // An editor's lock may be a link to nothing.
    paths.iter().filter(|path| path.exists()).try_for_each(|path| append(path, bytes))
}

/// Unlike the standard library's hash, this is the same for every compiler. Nothing is trusted
/// because of it: it only says whether a search is worth trying.
fn fnv1a(bytes: &[u8]) -> u64 {
    let mix = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, mix)
}
