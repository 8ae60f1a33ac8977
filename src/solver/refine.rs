//! Shares the prover's time between ever finer attempts.

use std::time::Duration;

use super::lemmas::Conjecture;
use super::open::Doubt;
use super::policy::{Policy, ladder};
use super::prover::{Ending, Prover};
use super::{Budget, Worker};
use crate::evidence::proof::Proof;
use crate::invariant::Effort;
use crate::logic::Logic;

/// By the time that turns are this long, what is still open is worth telling.
const LONG_TURN: Duration = Duration::from_millis(500);

struct Attempt<'a> {
    policy: Policy,
    stage: Stage<'a>,
    /// By how much its turns have overrun, as a hard query makes them do. It waits for that long.
    debt: Duration,
}

enum Stage<'a> {
    Closing(Box<Prover<'a>>),
    Conjecturing(Box<Conjecture>),
}

impl<'a> Attempt<'a> {
    fn new(prover: Prover<'a>) -> Self {
        let policy = prover.policy();
        Attempt { policy, stage: Stage::Closing(Box::new(prover)), debt: Duration::ZERO }
    }

    fn run(&mut self, worker: &mut Worker, share: Duration) -> Option<Ending> {
        if !self.debt.is_zero() {
            self.debt = self.debt.saturating_sub(share);
            return None;
        }
        match &mut self.stage {
            Stage::Closing(prover) => {
                let budget = Budget::new(worker, share);
                let ending = prover.run(worker, &budget);
                self.debt = budget.overrun();
                ending
            }
            Stage::Conjecturing(conjecture) => conjecture.run(2 * share, &mut worker.oracle),
        }
    }
}

pub struct Refinement<'a> {
    logic: &'a Logic<'a>,
    waiting: std::vec::IntoIter<Policy>,
    running: Vec<Attempt<'a>>,
    /// Closed trees with doubts, which are checked once it looks as if no proof is coming.
    partial: Vec<(Proof, Vec<Doubt>)>,
}

impl<'a> Refinement<'a> {
    pub fn new(logic: &'a Logic<'a>) -> Self {
        Refinement {
            logic,
            waiting: ladder(logic.system).into_iter(),
            running: Vec::new(),
            partial: Vec::new(),
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.running.is_empty() && self.waiting.len() == 0
    }

    /// Whether the coarsest attempts have met an error, and lemmas are sought against one.
    pub fn is_doubtful(&self) -> bool {
        let is_guessing = |it: &Attempt| matches!(it.stage, Stage::Conjecturing(_));
        self.running.iter().any(is_guessing)
            && self.running.iter().all(|it| is_guessing(it) || !it.policy.is_coarsest)
    }

    /// Shares `turn` between the running attempts and a new one. An attempt that fails makes way
    /// for the next at once, and one that does not end delays the next by a turn only.
    pub fn run(&mut self, worker: &mut Worker, turn: Duration) -> Option<Proof> {
        self.start();
        let even = turn / (self.running.len() + 2) as u32;
        let (mut index, whole) = (0, Budget::new(worker, 2 * turn));
        while index < self.running.len() && !worker.oracle.is_late() {
            let attempt = &mut self.running[index];
            // The coarsest attempt that has met no error is the likeliest to end. While the
            // coarsest of all runs, the finer ones have even more companions to go through.
            let is_in_doubt = matches!(&attempt.stage, Stage::Closing(it) if it.is_in_doubt());
            let is_hopeful = matches!(attempt.stage, Stage::Closing(_)) && !is_in_doubt;
            let lead = match (index, attempt.policy.is_coarsest && is_hopeful) {
                // The finer ones walk the loops of the library too.
                (0, true) if attempt.policy.is_sparing && self.logic.system.has_contracts() => {
                    4 * turn
                }
                (0, true) => 2 * turn,
                (0, false) => turn / 3,
                _ => Duration::ZERO,
            };
            let ending = attempt.run(worker, lead + even);
            // The attempt that an error calls for takes the place of the one that has met it.
            if let Stage::Closing(prover) = &mut attempt.stage
                && let Some(finer) = prover.successor()
            {
                self.running.insert(index, Attempt::new(finer));
                if ending.is_some() {
                    self.running.remove(index + 1);
                }
                continue;
            }
            let Some(ending) = ending else {
                index += 1;
                continue;
            };
            let policy = self.running.remove(index).policy;
            tracing::debug!(
                "{} ends; closed: {}",
                policy.name,
                matches!(ending, Ending::Closed(..))
            );
            match ending {
                Ending::Closed(proof, doubts) if doubts.is_empty() => return Some(proof),
                Ending::Closed(proof, doubts) => {
                    self.partial.push((proof.clone(), doubts.clone()));
                    let asks_spacer = policy.effort == Effort::Relational;
                    // The search for lemmas goes by the clock.
                    if !worker.oracle.is_counted()
                        && let Some(conjecture) =
                            Conjecture::new(self.logic, proof, &doubts, asks_spacer)
                    {
                        let stage = Stage::Conjecturing(Box::new(conjecture));
                        self.running.insert(index, Attempt { policy, stage, debt: Duration::ZERO });
                    }
                }
                Ending::Failed if whole.is_spent(worker) => {}
                Ending::Failed => self.start(),
            }
        }
        if turn >= LONG_TURN || self.is_exhausted() {
            self.partial
                .drain(..)
                .for_each(|(proof, doubts)| worker.narrow(self.logic, &proof, &doubts));
        }
        None
    }

    fn start(&mut self) {
        if let Some(policy) = self.waiting.next() {
            self.running.push(Attempt::new(Prover::new(self.logic, policy)));
        }
    }
}
