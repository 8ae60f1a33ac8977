//! Turns source files and bitcode into a core program. The only module that knows LLVM.

mod error;
mod request;

pub use error::Error;
pub use request::{DataModel, Request, SvComp, Unit};

use crate::ir::Program;

/// A program, ready to verify.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub program: Program,
    /// What the user should know about the inputs, such as that they were already optimised.
    pub warnings: Vec<String>,
}

/// Compiles, links and lowers what `request.entry` can reach.
pub fn load(request: &Request) -> Result<Loaded, Error> {
    Err(request.units.first().map_or(Error::NoInput, |unit| Error::UnknownKind(unit.path.clone())))
}
