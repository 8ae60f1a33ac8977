//! Walks the SSA of one function.

pub mod address;
pub mod body;
pub mod call;
pub mod flow;
mod intrinsic;
pub mod operation;
mod scopes;
mod slots;
mod varargs;
