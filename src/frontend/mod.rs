//! Turns source files and bitcode into a core program. The only module that knows LLVM.

mod c_flags;
mod clang;
mod compile;
mod error;
mod harnesses;
mod header;
mod link;
mod llvm;
mod lower;
pub mod mark;
mod models;
mod process;
mod producer;
mod request;
mod rust_library;
mod rustc;
mod simplify;
mod support;
#[cfg(test)]
mod tests;

pub use compile::{Compiled, Language, compile, llvm_tool};
pub use error::Error;
pub use harnesses::{Harness, harness_path, harnesses};
pub use header::HeaderDirectory;
pub use producer::LLVM_VERSION;
pub use request::{DataModel, Request, SvComp, Unit};
pub use rust_library::rustc;
pub use rustc::{RUSTC_FLAGS, native_rust_flags};
pub use support::{COLLECTION_MODULES, Support, mentions_kani};

use crate::ir::{Program, Type};

/// The entry of a program that is written for libFuzzer.
pub const FUZZ_TARGET: &str = "LLVMFuzzerTestOneInput";
/// The model in which a run fails if CBMC's test of memory would give false.
pub const TRY_ACCESS: &str = "__s2td_try_access";

/// Of a file that debug information names.
const LARGEST_SOURCE: u64 = 64 << 20;

/// A program, ready to verify.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub program: Program,
    /// What the user should know about the inputs, such as that they were already optimised.
    pub warnings: Vec<String>,
    /// What the inputs use, reachably or not, and neither they nor the C library's models define.
    pub undefined: Vec<Undefined>,
    /// The symbol of the entry, and its name in the source. A library has neither.
    pub entry: (String, String),
    /// Whether the inputs themselves rule runs out, and not only the library's models.
    pub has_assumptions: bool,
    /// Of a library.
    pub interface: crate::ir::interface::Interface,
}

/// A symbol that a native build of the inputs has to get from elsewhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Undefined {
    /// With `float`, the results are returned as floating-point numbers.
    Function {
        name: String,
        results: Vec<Type>,
        float: bool,
        never_returns: bool,
    },
    Variable {
        name: String,
        size: u64,
    },
}

/// Compiles, links and lowers what `request.entry` can reach.
#[cfg(test)]
pub fn load(request: &Request) -> Result<Loaded, Error> {
    load_compiled(&compile_all(request)?, request)
}

/// Compiles each of `request.units`.
pub fn compile_all(request: &Request) -> Result<Vec<Compiled>, Error> {
    request.units.iter().map(|unit| compile(unit, request)).collect()
}

/// Links compiled units and lowers what `request.entry` can reach.
pub fn load_compiled(units: &[Compiled], request: &Request) -> Result<Loaded, Error> {
    lower(units, request, lower::Roots::Entry, false)
}

/// Like [`load_compiled`], but a panic formats its message and gives it out as [`mark::Mark::Bit`]s.
pub fn load_telling_panics(units: &[Compiled], request: &Request) -> Result<Loaded, Error> {
    lower(units, request, lower::Roots::Entry, true)
}

/// Links compiled units and lowers every function of theirs; `request.units` and `request.entry`
/// are not read, and the program's start only stops.
///
/// Where several units define one name, each uses its own definition and the others the first.
/// A function with no body returns any value, whatever it is handed.
pub fn load_library(units: &[Compiled], request: &Request) -> Result<Loaded, Error> {
    lower(units, request, lower::Roots::Everything, false)
}

fn lower(
    units: &[Compiled],
    request: &Request,
    roots: lower::Roots,
    tells_panics: bool,
) -> Result<Loaded, Error> {
    let context = llvm::Context::create();
    let with_model = || link::Linker::new(&context, &compile::with_model(units)?, request).ok();
    lower::program(
        link::Linker::new(&context, units, request)?,
        with_model,
        request,
        roots,
        tells_panics,
    )
}
