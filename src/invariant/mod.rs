//! Guesses and checks relations between numbers. Nothing here is trusted: what it finds ends up
//! in a proof, where it is checked again.

mod affine;
mod bounds;
mod candidates;
mod domain;
mod harvest;
mod polynomials;
mod predicates;
mod samples;
mod setting;

pub use candidates::Candidates;
pub use domain::{Domain, Instance, Solved};
pub use predicates::Invariants;
pub use setting::{Effort, Setting};
