//! Once the shapes have closed, what is left of a proof is a system of pure Horn clauses over the
//! companions' numbers. Spacer proposes a solution, which becomes the companions' lemmas.

use std::collections::BTreeSet;
use std::time::Duration;

use super::prover::Ending;
use crate::evidence::checker::{Judge, Position, replay};
use crate::evidence::proof::{CompanionId, Proof, Step};
use crate::logic::{Entailment, Logic, Spatial, State};
use crate::smt::horn::{Clause, Solution, solve};
use crate::smt::{Kind, Oracle, Symbol, Term};

/// Spacer starts afresh each time, so a shorter try would be wasted.
const FIRST_TRY: Duration = Duration::from_millis(250);

/// A proof whose companions each have an unknown relation as their lemma.
pub struct Conjecture {
    proof: Proof,
    clauses: Vec<Clause>,
    attempts: u32,
    /// The time that it has saved up, and the time that its next try needs.
    saved: Duration,
    needed: Duration,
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
        for head in entailment
            .goal
            .conjuncts()
            .iter()
            .filter(|goal| matches!(goal.kind(), Some(Kind::Relation(..))))
        {
            self.clauses.push(Clause { body: bud.facts().everything(), head: head.clone() });
        }
        true
    }
}

impl Conjecture {
    pub fn new(
        logic: &Logic,
        mut proof: Proof,
        doubts: &[(Option<CompanionId>, usize)],
    ) -> Option<Self> {
        for (companion, id) in proof.companions.iter_mut().zip(0..) {
            let numbers = companion.formula.form.clone().dissect().numbers;
            let symbols: BTreeSet<Symbol> =
                numbers.iter().flat_map(|number| number.0.term.symbols()).copied().collect();
            companion.formula.lemmas =
                vec![Term::relation(id, symbols.into_iter().map(Term::symbol).collect())];
        }
        let mut collector = Collector {
            doubts: doubts
                .iter()
                .map(|(tree, step)| Position { tree: *tree, step: *step })
                .collect(),
            clauses: Vec::new(),
        };
        replay(logic, &proof, &mut collector).ok()?;
        Some(Conjecture {
            proof,
            clauses: collector.clauses,
            attempts: 0,
            saved: FIRST_TRY,
            needed: FIRST_TRY,
        })
    }

    /// Saves `share` up, and asks Spacer once there is enough for a longer try than the last.
    pub fn run(&mut self, share: Duration, oracle: &Oracle) -> Option<Ending> {
        self.saved = self.saved.saturating_add(share);
        if self.saved < self.needed {
            return None;
        }
        let patience = oracle.time_left().min(self.needed);
        (self.saved, self.needed) = (Duration::ZERO, 2 * self.needed);
        let wanted: Vec<Term> = self
            .proof
            .companions
            .iter()
            .flat_map(|companion| companion.formula.lemmas.clone())
            .collect();
        self.attempts += 1;
        match solve(&self.clauses, &wanted, patience, self.attempts - 1) {
            Solution::TimedOut => None,
            Solution::Hopeless => Some(Ending::Failed),
            Solution::Found(lemmas) => {
                let mut proof = self.proof.clone();
                proof.companions.iter_mut().zip(lemmas).for_each(|(companion, lemma)| {
                    companion.formula.lemmas = lemma.conjuncts().to_vec()
                });
                Some(Ending::Closed(proof, Vec::new()))
            }
        }
    }
}
