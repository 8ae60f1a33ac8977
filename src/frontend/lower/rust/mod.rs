//! Rust's run time, and the values of its types.

mod arguments;
mod collections;
mod growth;
pub mod names;
pub mod panic;
mod printing;
pub mod runtime;
mod search;
mod sort;
mod text;
mod types;
mod values;
