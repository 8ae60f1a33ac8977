//! Once the shapes have closed, what is left of a proof is a system of pure Horn clauses over the
//! companions' numbers. Guessing or Spacer proposes a solution, which becomes their lemmas.

use std::collections::BTreeSet;
use std::time::Duration;

use super::open::Doubt;
use super::prover::Ending;
use crate::evidence::checker::{Judge, Position, replay};
use crate::evidence::proof::{Proof, Step};
use crate::invariant::Candidates;
use crate::logic::{Entailment, Logic, Spatial, State};
use crate::smt::horn::{Clause, Solution, solve};
use crate::smt::{Oracle, Symbol, Term};

/// Spacer starts afresh each time, so a shorter try would be wasted.
const FIRST_TRY: Duration = Duration::from_millis(250);

/// A proof whose companions each have an unknown relation as their lemma.
pub struct Conjecture {
    proof: Proof,
    clauses: Vec<Clause>,
    asks_spacer: bool,
    attempts: u32,
    /// Guessing goes the same way each time, so it is done once: before this attempt of Spacer.
    guess_before: Option<u32>,
    candidates: Option<Candidates>,
    /// The time that it has saved up for Spacer's next try.
    saved: Duration,
}

/// Collects the obligations that the unknown relations have to meet.
struct Collector {
    doubts: BTreeSet<Position>,
    clauses: Vec<Clause>,
}

impl Judge for Collector {
    fn proceed(&mut self, _: Position, _: Option<usize>, _: &State, _: &Step) -> bool {
        true
    }

    fn has_no_model(&mut self, position: Position, state: &State) -> bool {
        if self.doubts.contains(&position) {
            self.clauses.push(Clause { body: state.facts().everything(), head: Term::FALSE });
        }
        true
    }

    fn entails(&mut self, bud: &State, entailment: &Entailment) -> bool {
        for head in entailment.goal.conjuncts().iter().filter(|goal| goal.as_relation().is_some()) {
            self.clauses.push(Clause { body: bud.facts().everything(), head: head.clone() });
        }
        true
    }
}

impl Conjecture {
    pub fn new(
        logic: &Logic,
        mut proof: Proof,
        doubts: &[Doubt],
        asks_spacer: bool,
    ) -> Option<Self> {
        for (companion, id) in proof.companions.iter_mut().zip(0..) {
            let numbers = companion.formula.form.clone().dissect().numbers;
            let symbols: BTreeSet<Symbol> =
                numbers.iter().flat_map(|number| number.0.term.symbols()).copied().collect();
            companion.formula.lemmas =
                vec![Term::relation(id, symbols.into_iter().map(Term::symbol).collect())];
        }
        let mut collector = Collector {
            doubts: doubts.iter().map(|doubt| doubt.position).collect(),
            clauses: Vec::new(),
        };
        replay(logic, &proof, &mut collector).ok()?;
        Some(Conjecture {
            proof,
            clauses: collector.clauses,
            attempts: 0,
            guess_before: Some(u32::from(asks_spacer)),
            asks_spacer,
            candidates: None,
            saved: FIRST_TRY,
        })
    }

    /// Guesses for `share`, or saves it up until Spacer can have a longer try than its last.
    pub fn run(&mut self, share: Duration, oracle: &mut Oracle) -> Option<Ending> {
        if self.guess_before.take_if(|attempt| *attempt == self.attempts).is_some() {
            self.candidates = Candidates::new(&self.clauses, &self.wanted(), oracle);
        }
        if let Some(candidates) = &mut self.candidates {
            match candidates.run(&self.clauses, share, oracle) {
                Solution::Found(lemmas) => return Some(self.closed_by(lemmas)),
                Solution::Hopeless => self.candidates = None,
                Solution::TimedOut => return None,
            }
        }
        if !self.asks_spacer {
            return Some(Ending::Failed);
        }
        self.saved += share;
        let needed = FIRST_TRY.saturating_mul(2u32.saturating_pow(self.attempts));
        if self.saved < needed {
            return None;
        }
        let patience = oracle.time_left().min(needed);
        self.saved = Duration::ZERO;
        self.attempts += 1;
        match solve(&self.clauses, &self.wanted(), patience, self.attempts - 1) {
            Solution::Found(lemmas) => Some(self.closed_by(lemmas)),
            Solution::Hopeless => Some(Ending::Failed),
            Solution::TimedOut => None,
        }
    }

    /// The unknown relations.
    fn wanted(&self) -> Vec<Term> {
        self.proof.companions.iter().flat_map(|it| it.formula.lemmas.clone()).collect()
    }

    fn closed_by(&self, lemmas: Vec<Term>) -> Ending {
        let mut proof = self.proof.clone();
        for (companion, lemma) in proof.companions.iter_mut().zip(lemmas) {
            companion.formula.lemmas = lemma.conjuncts().to_vec();
        }
        Ending::Closed(proof, Vec::new())
    }
}
