//! Shares the prover's time between ever finer attempts.

use std::time::Duration;

use super::lemmas::Conjecture;
use super::policy::{Policy, ladder};
use super::prover::{Ending, Prover};
use super::{Budget, Worker};
use crate::evidence::proof::Proof;
use crate::logic::Logic;

enum Attempt<'a> {
    Closing(Box<Prover<'a>>),
    Conjecturing(Conjecture),
}

pub struct Refinement<'a> {
    logic: &'a Logic<'a>,
    waiting: std::vec::IntoIter<Policy>,
    running: Vec<Attempt<'a>>,
}

impl<'a> Refinement<'a> {
    pub fn new(logic: &'a Logic<'a>) -> Self {
        Refinement { logic, waiting: ladder(logic.system).into_iter(), running: Vec::new() }
    }

    pub fn is_exhausted(&self) -> bool {
        self.running.is_empty() && self.waiting.len() == 0
    }

    /// Shares `turn` between the running attempts and a new one. An attempt that fails makes way
    /// for the next at once, and one that does not end delays the next by a turn only.
    pub fn run(&mut self, worker: &mut Worker, turn: Duration) -> Option<Proof> {
        self.start();
        let is_alone = self.running.len() == 1 && self.waiting.len() == 0;
        let even = turn / (self.running.len() + 2) as u32;
        let (mut index, whole) = (0, Budget::new(worker, 2 * turn));
        while index < self.running.len() && !worker.oracle.is_late() {
            // The coarsest attempt that has met no error is the likeliest to end.
            let share = if index == 0 { turn / 3 + even } else { even };
            let (name, ending) = match &mut self.running[index] {
                Attempt::Closing(prover) => {
                    (prover.policy.name, prover.run(worker, &Budget::new(worker, share)))
                }
                Attempt::Conjecturing(conjecture) => {
                    let share = if is_alone { Duration::MAX } else { 2 * share };
                    ("Spacer", conjecture.run(share, &worker.oracle))
                }
            };
            let Some(ending) = ending else {
                index += 1;
                continue;
            };
            tracing::debug!("{name} ends; closed: {}", matches!(ending, Ending::Closed(..)));
            self.running.remove(index);
            match ending {
                Ending::Closed(proof, doubts) if doubts.is_empty() => return Some(proof),
                Ending::Closed(proof, doubts) => {
                    let conjecture = Conjecture::new(self.logic, proof, &doubts);
                    self.running.splice(index..index, conjecture.map(Attempt::Conjecturing));
                }
                Ending::Failed if whole.is_spent(worker) => {}
                Ending::Failed => self.start(),
            }
        }
        None
    }

    fn start(&mut self) {
        self.running.extend(
            self.waiting
                .next()
                .map(|policy| Attempt::Closing(Box::new(Prover::new(self.logic, policy)))),
        );
    }
}
