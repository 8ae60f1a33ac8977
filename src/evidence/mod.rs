//! Confirms verdicts without trusting the search. Imports nothing from the solver.

pub(crate) mod checker;
pub mod inputs;
pub mod interpreter;
pub(crate) mod proof;
