//! Decides formulas: by bounds, by guessing a model, by the simplex, by algebra, and only then by Z3.

use std::rc::Rc;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};
use z3::{Params, SatResult, Solver};

use super::algebra::simplified;
use super::bitvectors::{Bitvectors, unknown};
use super::guess::guess;
use super::integers::{Integers, parse};
use super::linear::{Linear, Outcome};
use super::meter::Meter;
use super::{Big, Facts, Kind, Model, Symbol, Term};

/// Z3's effort on a linear query before the query counts as hard.
const EASY_EFFORT: u32 = 400_000;
/// About how much of that effort Z3 spends in a microsecond.
const STEPS_PER_MICROSECOND: u128 = 3;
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

/// A way to put a query to Z3.
#[derive(Clone, Copy, Debug)]
enum Encoding {
    Linear,
    /// For so long.
    Integers(Duration),
    Bitvectors,
}

/// One worker's access to Z3, which is not started until a query needs it.
pub struct Oracle {
    incremental: Option<Solver>,
    integers: Integers,
    answers: FxHashMap<Vec<Term>, Answer>,
    /// What Z3 has found unsatisfiable.
    refuted: FxHashSet<Vec<Term>>,
    /// How long one attempt at a hard query may take.
    pub patience: Duration,
    /// Set if that time is counted in work, which a busy machine does not change.
    meter: Option<Meter>,
    deadline: Option<Instant>,
    /// How many queries have reached Z3.
    pub queries: u64,
    pub simplex_runs: u64,
}

impl Oracle {
    pub fn new(patience: Duration, deadline: Option<Instant>) -> Self {
        Oracle {
            incremental: None,
            integers: Integers::linear(),
            answers: FxHashMap::default(),
            refuted: FxHashSet::default(),
            patience,
            meter: None,
            deadline,
            queries: 0,
            simplex_runs: 0,
        }
    }

    /// A new oracle with the same deadline, which does not ask Z3 again what it has refuted.
    pub fn successor(&self, patience: Duration) -> Self {
        Oracle {
            refuted: self.refuted.clone(),
            meter: self.meter.map(|_| Meter::new(u64::MAX)),
            ..Oracle::new(patience, self.deadline)
        }
    }

    /// From now on nothing goes by the clock, and Z3 is asked only until it has taken this `work`.
    pub fn count(&mut self, work: u64) {
        self.meter = Some(Meter::new(work));
    }

    pub fn is_counted(&self) -> bool {
        self.meter.is_some()
    }

    /// The work on large terms and hard queries so far, where no clock shows it.
    pub fn surcharge(&self) -> u64 {
        self.meter.map_or(0, |meter| meter.work())
    }

    /// The time up to the deadline, if there is one.
    pub fn time_left(&self) -> Duration {
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        self.deadline.map_or(Duration::MAX, left)
    }

    pub fn is_late(&self) -> bool {
        self.time_left().is_zero()
    }

    /// Does `work` with a fraction of the patience, for questions that are many and may stay open.
    pub fn impatiently<T>(&mut self, work: impl FnOnce(&mut Oracle) -> T) -> T {
        let patience = self.patience;
        self.patience /= 8;
        let result = work(self);
        self.patience = patience;
        result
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
        let is_hard = Term::have(&facts.about(&facts.recent_symbols()), |kind| {
            matches!(kind, Kind::Div(..) | Kind::Bits(..) | Kind::Product(_))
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
        let mut violations = open.map(Term::not);
        // Z3 copes with products far better one at a time.
        if Term::have([goal], Kind::is_nonlinear) {
            return violations
                .all(|violation| self.find(facts, &violation, &[]).is_unsatisfiable());
        }
        self.find(facts, &Term::any(violations), &[]).is_unsatisfiable()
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
            self.refuted.clear();
            self.integers = Integers::linear();
        }
        let mut symbols: Vec<Symbol> = formulas.iter().flat_map(Term::symbols).copied().collect();
        symbols.sort();
        symbols.dedup();
        let answer = match guess(&formulas, &symbols, facts) {
            Some(model) => Answer::Satisfiable(Rc::new(model)),
            None if self.refuted.contains(&formulas) => Answer::Unsatisfiable,
            None => self.by_simplex(&formulas, facts).unwrap_or_else(|| {
                let answer = self.ask(&formulas, &symbols);
                self.refuted.extend(answer.is_unsatisfiable().then(|| formulas.clone()));
                answer
            }),
        };
        if !matches!(answer, Answer::Unknown) {
            self.answers.insert(formulas, answer.clone());
        }
        answer
    }

    /// The answer, if the simplex refutes `formulas` or its point is a model of them.
    pub(super) fn by_simplex(&mut self, formulas: &[Term], facts: &Facts) -> Option<Answer> {
        self.simplex_runs += 1;
        let mut linear = Linear::new(formulas, facts);
        match linear.solve() {
            Outcome::Refuted => Some(Answer::Unsatisfiable),
            Outcome::Found => Some(linear.model())
                .filter(|model| formulas.iter().all(|formula| model.satisfies(formula)))
                .map(|model| Answer::Satisfiable(Rc::new(model))),
            Outcome::Unknown => None,
        }
    }

    /// Like [`Oracle::refutes_recent`], but with products and bit operations left open.
    pub fn refutes_recent_linearly(&mut self, facts: &Facts) -> bool {
        let symbols = facts.recent_symbols();
        if facts.is_absurd() || symbols.iter().all(|symbol| facts.is_independent(symbol)) {
            return facts.is_absurd();
        }
        self.simplex_runs += 1;
        let formulas = facts.about(&symbols);
        match Linear::new(&formulas, facts).solve() {
            Outcome::Refuted => true,
            Outcome::Found => false,
            Outcome::Unknown => {
                self.queries += 1;
                self.put(Encoding::Linear, &formulas, &[]).is_unsatisfiable()
            }
        }
    }

    /// Tries ever more exact and more costly encodings.
    fn ask(&mut self, formulas: &[Term], symbols: &[Symbol]) -> Answer {
        let is_nonlinear = Term::have(formulas, Kind::is_nonlinear);
        let simplify = |formula: &Term| match is_nonlinear {
            true => simplified(formula, formulas),
            false => formula.clone(),
        };
        let formulas: &[Term] = &formulas.iter().map(simplify).collect::<Vec<_>>();
        if formulas.contains(&Term::FALSE) {
            return Answer::Unsatisfiable;
        }
        self.queries += 1;
        let has_bits = Term::have(formulas, |kind| matches!(kind, Kind::Bits(..)));
        let encodings = [
            (!is_nonlinear && takes_words_apart(formulas)).then_some(Encoding::Bitvectors),
            Some(Encoding::Linear),
            is_nonlinear.then_some(Encoding::Integers(self.patience / 4)),
            Some(Encoding::Bitvectors),
            (!has_bits).then_some(Encoding::Integers(self.patience)),
        ];
        // Bits that are no part of the query cost much, and seldom settle it.
        let is_wasted = |encoding: &Encoding| match encoding {
            Encoding::Linear => false,
            Encoding::Integers(time) => *time == self.patience,
            Encoding::Bitvectors => !has_bits,
        };
        let encodings = encodings.map(|it| it.filter(|it| !(self.is_counted() && is_wasted(it))));
        let mut answers = encodings.into_iter().flatten().map(|it| self.put(it, formulas, symbols));
        answers.find(|answer| !matches!(answer, Answer::Unknown)).unwrap_or(Answer::Unknown)
    }

    fn put(&mut self, encoding: Encoding, formulas: &[Term], symbols: &[Symbol]) -> Answer {
        if self.meter.is_some_and(|meter| meter.is_spent()) {
            return Answer::Unknown;
        }
        let start = Instant::now();
        let answer = match encoding {
            Encoding::Linear => self.over_linear_integers(formulas, symbols),
            Encoding::Integers(time) => self.over_integers(formulas, symbols, time),
            Encoding::Bitvectors => {
                self.over_bitvectors(formulas, symbols).unwrap_or(Answer::Unknown)
            }
        };
        let is_known = !matches!(answer, Answer::Unknown);
        if let Some(meter) = &mut self.meter {
            meter.charge(matches!(encoding, Encoding::Linear), is_known);
        }
        tracing::trace!("{encoding:?} takes {:?}; answers: {is_known}", start.elapsed());
        answer
    }

    pub(super) fn over_linear_integers(&mut self, formulas: &[Term], symbols: &[Symbol]) -> Answer {
        let is_counted = self.is_counted();
        let solver = self.incremental.get_or_insert_with(|| {
            let (solver, mut params) = (Solver::new(), Params::new());
            params.set_u32("rlimit", EASY_EFFORT / if is_counted { 32 } else { 1 });
            params.set_bool("ctrl_c", false);
            params.set_bool("combined_solver.ignore_solver1", true);
            // These cuts can take seconds that `rlimit` does not count.
            params.set_bool("arith.enable_hnf", !is_counted);
            solver.set_params(&params);
            solver
        });
        translated(solver, &mut self.integers, formulas, symbols)
    }

    pub(super) fn over_integers(
        &self,
        formulas: &[Term],
        symbols: &[Symbol],
        time: Duration,
    ) -> Answer {
        self.limited(Solver::new(), time).map_or(Answer::Unknown, |solver| {
            translated(&solver, &mut Integers::default(), formulas, symbols)
        })
    }

    /// `solver`, stopping after `time` or at the deadline. `None` if that has passed.
    fn limited(&self, solver: Solver, time: Duration) -> Option<Solver> {
        let mut params = stopping_after(self.time_left().min(if self.is_counted() {
            Duration::MAX
        } else {
            time
        }));
        if self.is_counted() {
            let steps = time.as_micros() * STEPS_PER_MICROSECOND;
            params.set_u32("rlimit", u32::try_from(steps).unwrap_or(u32::MAX).max(1));
        }
        solver.set_params(&params);
        Some(solver).filter(|_| !self.is_late())
    }

    pub(super) fn over_bitvectors(&self, formulas: &[Term], symbols: &[Symbol]) -> Option<Answer> {
        let mut vectors = Bitvectors::default();
        let translated =
            formulas.iter().map(|formula| vectors.formula(formula)).collect::<Option<Vec<_>>>()?;
        let solver = self.limited(Solver::new_for_logic("QF_BV")?, self.patience)?;
        translated.iter().for_each(|formula| solver.assert(formula));
        Some(check(&solver, formulas, symbols, |model, symbol| {
            let value = parse(&model.eval(&unknown(symbol)?.to_int(false), true)?)?;
            Term::int(value).wrap(symbol.sort).constant().cloned()
        }))
    }
}

/// Whether `formulas` shift so much that they are easier as bits than as integers.
fn takes_words_apart(formulas: &[Term]) -> bool {
    let mut shifts = 0;
    Term::walk(formulas, |kind| {
        let divisor = if let Kind::Div(_, divisor) = kind { divisor.small() } else { None };
        shifts += usize::from(divisor.is_some_and(|it| it >= 256 && it.count_ones() == 1));
    });
    shifts >= 2
}

/// Settings under which Z3 stops after `time`, and leaves Ctrl-C to us.
pub(super) fn stopping_after(time: Duration) -> Params {
    let mut params = Params::new();
    params.set_u32("timeout", u32::try_from(time.as_millis()).unwrap_or(u32::MAX).max(1));
    params.set_bool("ctrl_c", false);
    params
}

/// What `solver` says of `formulas` as `integers` translates them.
fn translated(
    solver: &Solver,
    integers: &mut Integers,
    formulas: &[Term],
    symbols: &[Symbol],
) -> Answer {
    solver.push();
    integers.unknowns(formulas).1.iter().for_each(|axiom| solver.assert(axiom));
    formulas.iter().for_each(|formula| solver.assert(integers.formula(formula)));
    let answer = check(solver, formulas, symbols, |model, symbol| {
        parse(&model.eval(&integers.number(&Term::symbol(symbol)), true)?)
    });
    solver.pop(1);
    answer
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
