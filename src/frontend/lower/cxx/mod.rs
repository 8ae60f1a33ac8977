//! C++'s run time.

pub mod names;
mod operators;
mod throw;
pub mod type_info;
