//! Shares the prover's time between ever finer attempts.

use std::time::{Duration, Instant};

use super::lemmas::Conjecture;
use super::policy::{Policy, ladder};
use super::prover::{Ending, Prover};
use super::{Budget, Worker};
use crate::evidence::proof::Proof;
use crate::logic::Logic;

/// Spacer starts afresh each time, so a shorter try would be wasted.
const SPACER_FIRST_TRY: Duration = Duration::from_millis(250);

enum Attempt<'a> {
    Closing(Box<Prover<'a>>),
    /// The time that it has saved up, and the time that its next try needs.
    Conjecturing(Conjecture, Duration, Duration),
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
        while index < self.running.len() && !worker.is_late() {
            // The coarsest attempt that has met no error is the likeliest to end.
            let share = if index == 0 { turn / 3 + even } else { even };
            let ending = match &mut self.running[index] {
                Attempt::Closing(prover) => {
                    let ending = prover.run(worker, &Budget::new(worker, share));
                    ending.inspect(|ending| {
                        tracing::debug!(
                            "{} ends; closed: {}",
                            prover.policy.name,
                            matches!(ending, Ending::Closed(..))
                        )
                    })
                }
                Attempt::Conjecturing(conjecture, saved, needed) => {
                    *saved += 2 * share;
                    let is_due = *saved >= *needed || is_alone;
                    let left = worker.oracle.deadline.map_or(Duration::MAX, |deadline| {
                        deadline.saturating_duration_since(Instant::now())
                    });
                    let patience = left.min(*needed);
                    if is_due {
                        (*saved, *needed) = (Duration::ZERO, 2 * *needed);
                    }
                    let found = is_due.then(|| conjecture.run(patience)).flatten();
                    tracing::debug!(
                        "Spacer is due: {is_due}; found: {:?}",
                        found.as_ref().map(Option::is_some)
                    );
                    found.map(|proof| {
                        proof.map_or(Ending::Failed, |proof| Ending::Closed(proof, Vec::new()))
                    })
                }
            };
            let Some(ending) = ending else {
                index += 1;
                continue;
            };
            self.running.remove(index);
            match ending {
                Ending::Closed(proof, doubts) if doubts.is_empty() => return Some(proof),
                Ending::Closed(proof, doubts) => {
                    let conjecture = Conjecture::new(self.logic, proof, &doubts);
                    self.running.splice(
                        index..index,
                        conjecture.map(|conjecture| {
                            Attempt::Conjecturing(conjecture, SPACER_FIRST_TRY, SPACER_FIRST_TRY)
                        }),
                    );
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
