//! The prover for many small proofs of memory safety: one attempt that follows contracts and keeps
//! ranges, and the finer one that its error calls for. The rest of the ladder adds almost nothing there.

use super::prover::{Ending, Prover};
use super::stages::RANGES;
use super::{Budget, Worker};
use crate::evidence::proof::Proof;
use crate::logic::Logic;

pub struct Brief<'a>(Option<Prover<'a>>);

impl<'a> Brief<'a> {
    pub fn new(logic: &'a Logic<'a>) -> Self {
        Brief(Some(Prover::new(logic, RANGES)))
    }

    pub fn is_exhausted(&self) -> bool {
        self.0.is_none()
    }

    pub fn run(&mut self, worker: &mut Worker, budget: &Budget) -> Option<Proof> {
        loop {
            let prover = self.0.as_mut()?;
            match (prover.run(worker, budget), prover.successor()) {
                (_, Some(finer)) => *prover = finer.ending_at_errors(),
                (Some(Ending::Closed(proof, _)), None) => return self.0.take().and(Some(proof)),
                (Some(Ending::Failed), None) => self.0 = None,
                (None, None) => return None,
            }
        }
    }
}
