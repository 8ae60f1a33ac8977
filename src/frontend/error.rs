//! Why a program could not be loaded.

use std::io;
use std::path::PathBuf;

/// A failure of the front end. All but [`Error::Timeout`] mean bad input or a missing tool.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the time limit was reached while compiling")]
    Timeout,
    #[error("no input file was given")]
    NoInput,
    #[error("{}: expected a .c, .i, .cpp, .rs, .bc or .ll file", .0.display())]
    UnknownKind(PathBuf),
    #[error("cannot read {}: {cause}", path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error("{} is encoded as {encoding}, which compilers do not read; convert it to UTF-8", path.display())]
    Encoding { path: PathBuf, encoding: &'static str },
    #[error("{} is too large: {limit}", path.display())]
    TooLarge { path: PathBuf, limit: String },
    #[error("cannot run {}: {cause}; `s2td doctor` says what to install", tool.display())]
    Tool { tool: PathBuf, cause: io::Error },
    #[error("cannot write a temporary file: {0}")]
    Scratch(io::Error),
    #[error("{} does not compile:\n{diagnostics}", path.display())]
    Compile { path: PathBuf, diagnostics: String },
    #[error(
        "rustc cannot build s2td's crate `{name}`, which needs Rust 1.82 or newer:\n{diagnostics}"
    )]
    Support { name: String, diagnostics: String },
    #[error("{} is built with `{flag}`, which changes its meaning in a way that clang cannot follow", path.display())]
    Flag { path: PathBuf, flag: String },
    #[error("{} is not valid LLVM bitcode or IR: {cause}", path.display())]
    Damaged { path: PathBuf, cause: String },
    #[error(
        "{} was written by LLVM {producer}, but s2td reads bitcode up to LLVM {reader}; \
         compile it with a compiler based on LLVM {reader} or older", path.display()
    )]
    NewerLlvm { path: PathBuf, producer: String, reader: u32 },
    #[error("{} is for {triple}; only little-endian targets of 32 or 64 bits are supported", path.display())]
    Target { path: PathBuf, triple: String },
    #[error(
        "{} has {found}-bit pointers, but the program has {expected}-bit pointers; \
         check --data-model", path.display()
    )]
    DataModel { path: PathBuf, found: u32, expected: u32 },
    #[error("`{name}` is defined in both {} and {}", first.display(), second.display())]
    Duplicate { name: String, first: PathBuf, second: PathBuf },
    #[error("the program has no function `{0}`; name the entry with --entry, or use `s2td scan`")]
    NoEntry(String),
    #[error("the program has no `main`; name one of its harnesses with --entry: {}", .0.join(", "))]
    SeveralHarnesses(Vec<String>),
    #[error("several functions are called `{name}`: {}", candidates.join(", "))]
    AmbiguousEntry { name: String, candidates: Vec<String> },
}
