//! A verifier for heap-manipulating programs.

pub mod evidence;
pub mod frontend;
pub mod ir;
pub mod outline;
pub mod property;
