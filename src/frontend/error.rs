//! Why a program could not be loaded.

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
}
