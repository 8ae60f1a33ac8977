//! Rust's run time, and the values of its types.

mod arguments;
pub mod names;
pub mod panic;
mod printing;
pub mod runtime;
mod search;
mod sort;
mod text;
mod types;
mod values;
