//! Decides most queries in microseconds: a simplex, under case splits on what its point breaks.
//!
//! It refutes only what has no model. A point that it finds may be none, since products and bit
//! operations are not fully defined.

mod affine;
mod goal;
mod operators;
mod simplex;

use std::rc::Rc;

pub use affine::{Affine, gcd};
pub use goal::Goal;
use rustc_hash::FxHashMap;
use simplex::{Reasons, Simplex, Stop};

use super::{Big, Facts, Model, Term};

/// How many cases one question may go through.
const MAX_CASES: u32 = 1500;
/// How often in a row a variable is split at its fractional value.
const MAX_CUTS: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Refuted,
    /// There is a point: see [`Linear::value`].
    Found,
    Unknown,
}

/// A disjunction that has to hold.
#[derive(Clone)]
struct Clause {
    cases: Rc<[Goal]>,
    reasons: Reasons,
    /// Whether one of its cases is being required.
    is_split: bool,
}

/// A conjunction that can be asked many questions.
#[derive(Clone, Default)]
pub struct Linear {
    /// They hold too, and give each variable its bounds.
    facts: Facts,
    simplex: Simplex,
    clauses: Vec<Clause>,
    variables: FxHashMap<Term, u32>,
    goals: FxHashMap<(Term, bool), Goal>,
    /// The factors of each product, in both orders.
    products: Vec<(Term, Term)>,
    fuel: u32,
}

impl Linear {
    /// The conjunction of `formulas`, where `facts` hold.
    pub fn new(formulas: &[Term], facts: &Facts) -> Self {
        let mut linear = Linear { facts: facts.clone(), ..Linear::default() };
        formulas.iter().for_each(|formula| linear.assume(formula));
        linear
    }

    pub fn assume(&mut self, formula: &Term) {
        let goal = self.goal(formula, true);
        self.require(&goal, 0);
    }

    /// Whether `goal` can hold as well.
    pub fn find(&mut self, goal: &Goal) -> Outcome {
        self.fuel = MAX_CASES;
        self.simplex.straighten();
        match self.under(goal, 0, 0, 0) {
            Ok(()) => Outcome::Found,
            Err(Stop::Conflict(_)) => Outcome::Refuted,
            Err(Stop::GaveUp) => Outcome::Unknown,
        }
    }

    pub fn solve(&mut self) -> Outcome {
        self.find(&Goal::all([]))
    }

    pub fn proves(&mut self, formula: &Term) -> bool {
        formula.conjuncts().iter().all(|conjunct| {
            let violation = self.goal(conjunct, false);
            self.find(&violation) == Outcome::Refuted
        })
    }

    /// The value of `form` at the point that was found last.
    pub fn value(&self, form: &Affine) -> Option<i128> {
        form.value(|variable| self.simplex.floor(variable))
    }

    /// The symbols' values at that point.
    pub(super) fn model(&self) -> Model {
        let value = |(term, variable): (&Term, &u32)| {
            let symbol = term.as_symbol()?;
            Some((symbol, symbol.sort.range().clamp(Big::from(self.simplex.floor(*variable)))))
        };
        Model(self.variables.iter().filter_map(value).collect())
    }

    fn require(&mut self, goal: &Goal, reasons: Reasons) {
        match goal {
            Goal::NotPositive(form) => self.simplex.require(form.clone(), reasons),
            Goal::All(goals) => goals.iter().for_each(|goal| self.require(goal, reasons)),
            Goal::Any(cases) => {
                self.clauses.push(Clause { cases: cases.clone(), reasons, is_split: false })
            }
        }
    }

    /// Searches with `goal` required for the while, below `depth` decisions.
    fn under(&mut self, goal: &Goal, reasons: Reasons, depth: u32, cuts: u32) -> Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::GaveUp)?;
        let (inequalities, clauses) = (self.simplex.len(), self.clauses.len());
        self.require(goal, reasons);
        let result = self.search(depth, cuts);
        self.simplex.truncate(inequalities);
        self.clauses.truncate(clauses);
        result
    }

    fn search(&mut self, depth: u32, cuts: u32) -> Result<(), Stop> {
        self.simplex.solve()?;
        let at = |variable: u32| self.simplex.floor(variable);
        let is_broken = |it: &Clause| !it.is_split && !it.cases.iter().any(|case| case.holds(&at));
        if let Some(index) = self.clauses.iter().rposition(is_broken) {
            let Clause { cases, reasons, .. } = self.clauses[index].clone();
            self.clauses[index].is_split = true;
            let result = self.split(&cases, reasons, depth, cuts);
            self.clauses[index].is_split = false;
            return result;
        }
        let Some(variable) = self.simplex.fractional() else { return Ok(()) };
        let (own, floor) = (Affine::variable(variable), at(variable));
        let above = floor.checked_add(1).filter(|_| cuts < MAX_CUTS).ok_or(Stop::GaveUp)?;
        let cases = [Goal::at_least(Some(&own), above), Goal::at_most(Some(&own), floor)];
        self.split(&cases, 0, depth, cuts + 1)
    }

    /// One of `cases` holds, for these `reasons`. A conflict that does not rest on the case at
    /// hand refutes the others too.
    fn split(
        &mut self,
        cases: &[Goal],
        reasons: Reasons,
        depth: u32,
        cuts: u32,
    ) -> Result<(), Stop> {
        let decision = Reasons::checked_shl(1, depth).ok_or(Stop::GaveUp)?;
        let mut stop = Stop::Conflict(reasons);
        for case in cases {
            stop = match (self.under(case, decision, depth + 1, cuts), stop) {
                (Ok(()), _) => return Ok(()),
                (Err(Stop::Conflict(why)), _) if why & decision == 0 => {
                    return Err(Stop::Conflict(why));
                }
                (Err(Stop::Conflict(why)), Stop::Conflict(others)) => {
                    Stop::Conflict(others | (why & !decision))
                }
                (Err(Stop::GaveUp), _) | (_, Stop::GaveUp) => Stop::GaveUp,
            };
        }
        Err(stop)
    }
}
