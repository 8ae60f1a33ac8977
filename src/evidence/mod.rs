//! Confirms verdicts without trusting the search. Imports nothing from the solver.

pub mod inputs;
pub mod interpreter;
pub(crate) mod checker;
pub(crate) mod proof;
