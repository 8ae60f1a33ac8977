//! Writes the core program. It knows no more of LLVM than its types.

mod arithmetic;
pub mod builder;
pub mod types;
