//! Guesses and checks relations between numbers. Nothing here is trusted: what it finds ends up
//! in a proof, where it is checked again.

mod affine;
mod bounds;
mod domain;
mod predicates;

pub use domain::{Domain, Effort, Instance, Setting, Solved};
pub use predicates::Invariants;
