//! C++'s run time, and the contracts of its library.

pub mod bases;
mod contracts;
mod find;
pub mod forms;
mod instance;
pub mod names;
mod operators;
mod reentry;
mod relocate;
mod sort;
mod spelling;
mod throw;
pub mod type_info;
