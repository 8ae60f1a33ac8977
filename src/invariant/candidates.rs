//! Solves pure Horn clauses by guessing: of many candidates, those stay that imply each other.
//!
//! This finds the polynomial invariants that Spacer cannot, and those that a program asserts.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::polynomials::equations;
use super::samples::{sample, value};
use crate::smt::horn::{Clause, Solution};
use crate::smt::{Answer, Big, Facts, Oracle, Symbol, Term};

/// Systems with more relations are left to Spacer.
const MAX_RELATIONS: usize = 24;
/// Only so many symbols of a relation are compared with each other.
const MAX_ORDERED: usize = 12;

/// The candidates that are left for one relation.
struct Guess {
    /// Sorted.
    symbols: Vec<Symbol>,
    candidates: Vec<Term>,
}

impl Guess {
    fn new(symbols: &[Symbol], mut candidates: Vec<Term>) -> Self {
        candidates.sort();
        candidates.dedup();
        Guess { symbols: symbols.to_vec(), candidates }
    }

    fn at(&self, candidate: &Term, args: &[Term]) -> Term {
        candidate.substitute(&mut |symbol| {
            self.symbols.binary_search(&symbol).map_or(Term::ZERO, |index| args[index].clone())
        })
    }

    /// Drops some candidates, unless `facts` imply all of them at `args`. Says whether it did.
    fn weaken(&mut self, facts: &Facts, args: &[Term], oracle: &mut Oracle) -> bool {
        let goals: Vec<Term> = self.candidates.iter().map(|it| self.at(it, args)).collect();
        let kept: Vec<bool> =
            match oracle.find(facts, &Term::any(goals.iter().map(Term::not)), args) {
                Answer::Unsatisfiable => return false,
                Answer::Satisfiable(model) => {
                    goals.iter().map(|goal| model.satisfies(goal)).collect()
                }
                Answer::Unknown => goals.iter().map(|goal| oracle.proves(facts, goal)).collect(),
            };
        let mut each = kept.iter();
        self.candidates.retain(|_| each.next() == Some(&true));
        kept.contains(&false)
    }
}

/// A search for a solution, which can be put aside and taken up again.
pub struct Candidates {
    guesses: Vec<Guess>,
    /// What is tried if those fail. Most orders are of no use, and each costs Z3 time.
    with_orders: Option<Vec<Guess>>,
    /// The clauses that may not hold yet, by their position.
    pending: BTreeSet<usize>,
}

impl Candidates {
    /// Relation `i` of `clauses` is `wanted[i]`, applied to distinct symbols in order.
    pub fn new(clauses: &[Clause], wanted: &[Term], oracle: &mut Oracle) -> Option<Self> {
        if wanted.len() > MAX_RELATIONS {
            return None;
        }
        let points = oracle.impatiently(|oracle| sample(clauses, wanted.len(), oracle));
        let (mut guesses, mut with_orders) = (Vec::new(), Vec::new());
        for (relation, points) in wanted.iter().zip(&points) {
            let symbols = relation.symbols();
            let holding = |mut candidates: Vec<Term>| {
                candidates.retain(|candidate| {
                    points.iter().all(|point| value(candidate, symbols, point) != Big::ZERO)
                });
                candidates
            };
            let few = holding([equations(symbols, points), asserted(clauses, relation)].concat());
            tracing::debug!("candidates for {relation:?}: {few:?}");
            guesses.push(Guess::new(symbols, few.clone()));
            with_orders.push(Guess::new(symbols, [few, holding(orders(symbols))].concat()));
        }
        Some(Candidates {
            guesses,
            with_orders: Some(with_orders),
            pending: (0..clauses.len()).collect(),
        })
    }

    /// Goes on for about `time`.
    pub fn run(&mut self, clauses: &[Clause], time: Duration, oracle: &mut Oracle) -> Solution {
        let start = Instant::now();
        while let Some(index) = self.pending.pop_first() {
            let clause = &clauses[index];
            if let Some((id, args)) = clause.head.as_relation() {
                let facts = given(clause, &self.guesses);
                let guess = &mut self.guesses[id];
                if oracle.impatiently(|oracle| guess.weaken(&facts, args, oracle)) {
                    let uses = |at: &usize| clauses[*at].premises().any(|premise| premise.0 == id);
                    self.pending.extend((0..clauses.len()).filter(uses).chain([index]));
                }
            }
            if start.elapsed() >= time {
                return Solution::TimedOut;
            }
        }
        let mut errors = clauses.iter().filter(|clause| clause.head == Term::FALSE);
        if !errors.all(|clause| oracle.solve(&given(clause, &self.guesses)).is_unsatisfiable()) {
            let Some(guesses) = self.with_orders.take() else { return Solution::Hopeless };
            (self.guesses, self.pending) = (guesses, (0..clauses.len()).collect());
            return self.run(clauses, time.saturating_sub(start.elapsed()), oracle);
        }
        let lemma = |guess: &Guess| Term::all(guess.candidates.iter().cloned());
        Solution::Found(self.guesses.iter().map(lemma).collect())
    }
}

/// That one of `symbols` is below another, or not above it.
fn orders(symbols: &[Symbol]) -> Vec<Term> {
    let terms = || symbols.iter().take(MAX_ORDERED).copied().map(Term::symbol);
    let pairs = terms().flat_map(|x| terms().map(move |y| (x.clone(), y)));
    pairs.filter(|(x, y)| x != y).flat_map(|(x, y)| [x.less(&y), x.at_most(&y)]).collect()
}

/// What would exclude the errors that `relation` leads to: the opposite of each condition on the
/// way, and of all together.
fn asserted(clauses: &[Clause], relation: &Term) -> Vec<Term> {
    let errors = clauses.iter().filter(|it| it.head == Term::FALSE && it.body.contains(relation));
    let is_about = |condition: &&Term| {
        condition.symbols().iter().all(|symbol| relation.symbols().contains(symbol))
    };
    let opposites = |clause: &Clause| {
        let each: Vec<Term> = clause.conditions().filter(is_about).map(Term::not).collect();
        [Term::any(each.clone())].into_iter().chain(each)
    };
    errors.flat_map(opposites).collect()
}

/// The body of `clause`, with the candidates in the place of its relations.
fn given(clause: &Clause, guesses: &[Guess]) -> Facts {
    let mut facts = Facts::default();
    clause.conditions().for_each(|condition| facts.assume(condition));
    for (id, args) in clause.premises() {
        let guess = &guesses[id];
        guess.candidates.iter().for_each(|it| facts.assume_lemma(guess.at(it, args)));
    }
    facts
}
