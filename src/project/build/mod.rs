//! Finds out what a build compiles and with which flags, and compiles the same to bitcode.

mod capture;
pub mod compile;
pub mod database;
mod driver;
pub mod flags;
mod inputs;
mod precompiled;
pub mod record;
pub mod shims;

pub use capture::capture;
pub use inputs::program_units;

use super::{Cache, Error, Filter, Library, Project, normalize, read_text, shown};
