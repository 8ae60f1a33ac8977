//! Decides formulas: by bounds, by guessing a model, and only then by Z3.

use std::rc::Rc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use z3::{Params, SatResult, Solver};

use super::bitvectors::{Bitvectors, unknown};
use super::guess::guess;
use super::integers::{Integers, parse};
use super::{Big, Facts, Kind, Model, Symbol, Term};

/// Z3's effort on a linear query before the query counts as hard.
const EASY_EFFORT: u32 = 400_000;
/// The caches start afresh at this many entries.
const MAX_CACHED: usize = 100_000;

/// The version of the Z3 that answers.
pub fn version() -> String {
    z3::full_version().to_string()
}

#[derive(Clone, Debug)]
pub enum Answer {
    Unsatisfiable,
    Satisfiable(Rc<Model>),
    Unknown,
}

impl Answer {
    pub fn is_unsatisfiable(&self) -> bool {
        matches!(self, Answer::Unsatisfiable)
    }
}

/// One worker's access to Z3, which is not started until a query needs it.
pub struct Oracle {
    incremental: Option<Solver>,
    integers: Integers,
    answers: FxHashMap<Vec<Term>, Answer>,
    /// How long one attempt at a hard query may take.
    pub patience: Duration,
    deadline: Option<Instant>,
    /// How many queries have reached Z3.
    pub queries: u64,
}

impl Oracle {
    pub fn new(patience: Duration, deadline: Option<Instant>) -> Self {
        Oracle {
            incremental: None,
            integers: Integers::default(),
            answers: FxHashMap::default(),
            patience,
            deadline,
            queries: 0,
        }
    }

    /// The time up to the deadline, if there is one.
    pub fn time_left(&self) -> Duration {
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        self.deadline.map_or(Duration::MAX, left)
    }

    pub fn is_late(&self) -> bool {
        self.time_left().is_zero()
    }

    /// Whether what was assumed last contradicts the rest.
    pub fn refutes_recent(&mut self, facts: &Facts) -> bool {
        let symbols = facts.recent_symbols();
        facts.is_absurd()
            || (!symbols.iter().all(|symbol| facts.is_independent(symbol))
                && self.decide(facts.about(&symbols), facts).is_unsatisfiable())
    }

    /// Like [`Oracle::refutes_recent`], but leaves divisions, products and bit operations alone.
    pub fn refutes_recent_quickly(&mut self, facts: &Facts) -> bool {
        let mut is_hard = false;
        Term::walk(&facts.about(&facts.recent_symbols()), |kind| {
            is_hard |= matches!(kind, Kind::Div(..) | Kind::Bits(..) | Kind::Product(_))
        });
        facts.is_absurd() || (!is_hard && self.refutes_recent(facts))
    }

    /// Satisfiability of all of `facts`.
    pub fn solve(&mut self, facts: &Facts) -> Answer {
        self.decide(facts.everything(), facts)
    }

    /// Looks for a model of `formula` and of the facts that bear on it or on `observed`.
    pub fn find(&mut self, facts: &Facts, formula: &Term, observed: &[Term]) -> Answer {
        if facts.is_absurd() || facts.truth(formula) == Some(false) {
            return Answer::Unsatisfiable;
        }
        let symbols: Vec<Symbol> =
            observed.iter().chain([formula]).flat_map(Term::symbols).copied().collect();
        let mut formulas = facts.about(&symbols);
        formulas.extend_from_slice(formula.conjuncts());
        self.decide(formulas, facts)
    }

    pub fn proves(&mut self, facts: &Facts, goal: &Term) -> bool {
        let open = goal.conjuncts().iter().filter(|conjunct| !facts.holds(conjunct));
        self.find(facts, &Term::any(open.map(Term::not)), &[]).is_unsatisfiable()
    }

    fn decide(&mut self, mut formulas: Vec<Term>, facts: &Facts) -> Answer {
        if formulas.contains(&Term::FALSE) {
            return Answer::Unsatisfiable;
        }
        formulas.sort();
        formulas.dedup();
        if let Some(answer) = self.answers.get(&formulas) {
            return answer.clone();
        }
        if self.answers.len() + self.integers.len() > MAX_CACHED {
            self.answers.clear();
            self.integers = Integers::default();
        }
        let mut symbols: Vec<Symbol> = formulas.iter().flat_map(Term::symbols).copied().collect();
        symbols.sort();
        symbols.dedup();
        let answer = match guess(&formulas, &symbols, facts) {
            Some(model) => Answer::Satisfiable(Rc::new(model)),
            None => self.ask(&formulas, &symbols),
        };
        if !matches!(answer, Answer::Unknown) {
            self.answers.insert(formulas, answer.clone());
        }
        answer
    }

    fn ask(&mut self, formulas: &[Term], symbols: &[Symbol]) -> Answer {
        self.queries += 1;
        let (mut bitwise, mut nonlinear) = (false, false);
        Term::walk(formulas, |kind| {
            bitwise |= matches!(kind, Kind::Bits(..));
            nonlinear |= matches!(
                kind,
                Kind::Product(_) | Kind::Div(_, Term::Node(_)) | Kind::Mod(_, Term::Node(_))
            );
        });
        let first =
            if nonlinear { self.limited(Solver::new(), 4) } else { Some(self.incremental()) };
        let mut answer = first
            .as_ref()
            .map_or(Answer::Unknown, |solver| self.over_integers(solver, formulas, symbols));
        if !nonlinear {
            self.incremental = first;
        }
        if matches!(answer, Answer::Unknown) {
            answer = self.over_bitvectors(formulas, symbols).unwrap_or(Answer::Unknown);
        }
        if matches!(answer, Answer::Unknown)
            && !bitwise
            && let Some(solver) = self.limited(Solver::new(), 1)
        {
            answer = self.over_integers(&solver, formulas, symbols);
        }
        answer
    }

    fn incremental(&mut self) -> Solver {
        self.incremental.take().unwrap_or_else(|| {
            let (solver, mut params) = (Solver::new(), Params::new());
            params.set_u32("rlimit", EASY_EFFORT);
            params.set_bool("ctrl_c", false);
            params.set_bool("combined_solver.ignore_solver1", true);
            solver.set_params(&params);
            solver
        })
    }

    /// `solver`, stopping after the given share of [`Oracle::patience`], unless time is up.
    fn limited(&self, solver: Solver, share: u32) -> Option<Solver> {
        let time = Some(self.time_left().min(self.patience / share)).filter(|_| !self.is_late())?;
        let params = stopping_after(time);
        solver.set_params(&params);
        Some(solver)
    }

    pub(super) fn over_integers(
        &mut self,
        solver: &Solver,
        formulas: &[Term],
        symbols: &[Symbol],
    ) -> Answer {
        solver.push();
        self.integers.unknowns(formulas).1.iter().for_each(|axiom| solver.assert(axiom));
        formulas.iter().for_each(|formula| solver.assert(self.integers.formula(formula)));
        let answer = check(solver, formulas, symbols, |model, symbol| {
            parse(&model.eval(&self.integers.number(&Term::symbol(symbol)), true)?)
        });
        solver.pop(1);
        answer
    }

    pub(super) fn over_bitvectors(
        &mut self,
        formulas: &[Term],
        symbols: &[Symbol],
    ) -> Option<Answer> {
        let mut vectors = Bitvectors::default();
        let translated =
            formulas.iter().map(|formula| vectors.formula(formula)).collect::<Option<Vec<_>>>()?;
        let solver = self.limited(Solver::new_for_logic("QF_BV")?, 1)?;
        translated.iter().for_each(|formula| solver.assert(formula));
        Some(check(&solver, formulas, symbols, |model, symbol| {
            let value = parse(&model.eval(&unknown(symbol)?.to_int(false), true)?)?;
            Term::int(value).wrap(symbol.sort).constant().cloned()
        }))
    }
}

/// Settings under which Z3 stops after `time`, and leaves Ctrl-C to us.
pub(super) fn stopping_after(time: Duration) -> Params {
    let mut params = Params::new();
    params.set_u32("timeout", u32::try_from(time.as_millis()).unwrap_or(u32::MAX).max(1));
    params.set_bool("ctrl_c", false);
    params
}

/// Runs `solver`. A model counts only if it does satisfy `formulas`.
fn check(
    solver: &Solver,
    formulas: &[Term],
    symbols: &[Symbol],
    mut read: impl FnMut(&z3::Model, Symbol) -> Option<Big>,
) -> Answer {
    match solver.check() {
        SatResult::Unsat => Answer::Unsatisfiable,
        SatResult::Unknown => Answer::Unknown,
        SatResult::Sat => solver
            .get_model()
            .and_then(|found| {
                symbols.iter().map(|symbol| Some((*symbol, read(&found, *symbol)?))).collect()
            })
            .map(Model)
            .filter(|model| formulas.iter().all(|formula| model.satisfies(formula)))
            .map_or(Answer::Unknown, |model| Answer::Satisfiable(Rc::new(model))),
    }
}
