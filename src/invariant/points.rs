//! The states that a hull has to cover, and the points of them that it has met.

use rustc_hash::{FxHashMap, FxHashSet};

use super::translate::Translation;
use crate::smt::linear::{Affine, Goal, Linear, Outcome};
use crate::smt::{Facts, Symbol, Term};

/// One set of states: some facts, and a term for each symbol of the hull.
#[derive(Clone)]
pub struct Source {
    pub facts: Facts,
    pub terms: FxHashMap<Symbol, Term>,
    /// Whether it is the formula that the hull replaces.
    pub is_old: bool,
    formulas: Vec<Term>,
    linear: Linear,
}

impl Source {
    /// `None` if `facts` have no model.
    pub fn new(facts: &Facts, is_old: bool) -> Option<Self> {
        let formulas = facts.everything();
        let mut linear = Linear::new(&formulas, facts);
        let is_possible = linear.solve() != Outcome::Refuted;
        is_possible.then(|| Source {
            facts: facts.clone(),
            terms: FxHashMap::default(),
            is_old,
            formulas,
            linear,
        })
    }

    /// The states of which `more` holds too, if there may be any.
    pub fn given(&self, more: &[Term]) -> Option<Self> {
        let mut source = self.clone();
        for fact in more {
            source.facts.assume(fact);
            source.linear.assume(fact);
        }
        source.formulas.extend_from_slice(more);
        (!source.facts.is_absurd() && source.linear.solve() != Outcome::Refuted).then_some(source)
    }

    /// Whether `formula`, over the symbols of the hull, holds of all its states.
    pub fn proves(&mut self, formula: &Term) -> bool {
        formula.symbols().iter().all(|symbol| self.terms.contains_key(symbol))
            && self.linear.proves(&formula.substitute(&mut |symbol| self.terms[&symbol].clone()))
    }

    pub fn translation(&self, symbols: &[Symbol]) -> Translation {
        Translation::new(symbols.iter().map(|symbol| (*symbol, &self.terms[symbol])))
    }

    /// Those of its facts that can be said of `symbols`, and may speak of the first `own` of them.
    pub(super) fn harvest(&self, symbols: &[Symbol], own: usize) -> Vec<Term> {
        let translation = self.translation(symbols);
        let used: FxHashSet<&Symbol> =
            symbols[..own].iter().flat_map(|it| self.terms[it].symbols()).collect();
        let conjuncts = self.formulas.iter().flat_map(Term::conjuncts);
        let near: Vec<Term> = conjuncts
            .filter(|it| it.symbols().iter().any(|it| used.contains(it)))
            .cloned()
            .collect();
        let implied = if self.is_old { Vec::new() } else { translation.resolvents(&near) };
        let facts: Vec<Term> =
            near.iter().filter_map(|it| translation.formula(it)).chain(implied).collect();
        [facts, translation.definitions].concat()
    }
}

/// What asking for a point has come to.
#[derive(PartialEq)]
pub enum Trial {
    /// There is none.
    Holds,
    /// It is the last of the points.
    Broken,
    Unknown,
}

/// Tests claims about some symbols, by their position, on all sources. A point that breaks one
/// claim is kept, and spares the simplex many others.
pub struct Points<'a> {
    symbols: &'a [Symbol],
    sources: &'a mut [Source],
    /// For each source, each symbol's term over the variables of its simplex.
    forms: Vec<Vec<Option<Affine>>>,
    pub points: Vec<Vec<i128>>,
    pub queries: u64,
}

impl<'a> Points<'a> {
    pub fn new(symbols: &'a [Symbol], sources: &'a mut [Source]) -> Self {
        let forms = |Source { linear, terms, .. }: &mut Source| {
            symbols.iter().map(|symbol| linear.form(&terms[symbol])).collect()
        };
        Points {
            symbols,
            forms: sources.iter_mut().map(forms).collect(),
            sources,
            points: Vec::new(),
            queries: 0,
        }
    }

    pub fn sources(&self) -> &[Source] {
        self.sources
    }

    /// The greatest value of `form` at the points so far.
    pub fn highest(&self, form: &Affine) -> i128 {
        let at = |point: &Vec<i128>| form.value(|index| point[index as usize]).unwrap_or(i128::MAX);
        self.points.iter().map(at).max().unwrap_or(i128::MIN)
    }

    fn find(&mut self, source: usize, violation: &Goal) -> Trial {
        self.queries += 1;
        let linear = &mut self.sources[source].linear;
        match linear.find(violation) {
            Outcome::Refuted => Trial::Holds,
            Outcome::Unknown => Trial::Unknown,
            Outcome::Found => {
                let values = self.forms[source].iter().map(|form| linear.value(form.as_ref()?));
                let Some(point) = values.collect() else { return Trial::Unknown };
                self.points.push(point);
                Trial::Broken
            }
        }
    }

    fn over(&self, source: usize, form: &Affine) -> Option<Affine> {
        form.parts.iter().try_fold(Affine::constant(form.constant), |sum, (index, factor)| {
            sum.combined(1, self.forms[source][*index as usize].as_ref()?, *factor)
        })
    }

    /// Tries `form = 0` on one source.
    pub fn try_zero(&mut self, source: usize, form: &Affine) -> Trial {
        match self.over(source, form) {
            Some(own) if own == Affine::default() => Trial::Holds,
            own => self.find(source, &Goal::nonzero(own.as_ref())),
        }
    }

    pub fn is_at_most(&mut self, form: &Affine, limit: i128) -> bool {
        let exceeds = |point: &Vec<i128>| {
            form.value(|index| point[index as usize]).is_none_or(|value| value > limit)
        };
        !self.points.iter().rev().any(exceeds)
            && (0..self.sources.len()).rev().all(|source| {
                let own = self.over(source, form);
                self.find(source, &Goal::at_least(own.as_ref(), limit.saturating_add(1)))
                    == Trial::Holds
            })
    }

    /// The first of the ascending `limits` that `form` stays within. Most forms exceed them all,
    /// and a point that shows it rules out many others.
    pub fn least_limit(&mut self, form: &Affine, limits: &[i128]) -> Option<i128> {
        let (&last, lower) = limits.split_last()?;
        self.is_at_most(form, last)
            .then(|| lower.iter().copied().find(|it| self.is_at_most(form, *it)).unwrap_or(last))
    }

    pub fn holds(&mut self, formula: &Term) -> bool {
        let position = |symbol: Symbol| self.symbols.iter().position(|own| *own == symbol);
        let is_known = formula.symbols().iter().all(|symbol| position(*symbol).is_some());
        let at = |point: &Vec<i128>| {
            formula.evaluate(&|symbol| position(symbol).map_or(0, |index| point[index]).into())
        };
        // A point may get a product wrong, so it only speaks against what is linear.
        let is_linear = !Term::have([formula], crate::smt::Kind::is_nonlinear);
        is_known
            && !(is_linear && self.points.iter().any(|point| at(point) == 0.into()))
            && (0..self.sources.len()).rev().all(|index| {
                let Source { linear, terms, facts, .. } = &mut self.sources[index];
                let instance = formula.substitute(&mut |it| terms[&it].clone());
                if facts.holds(&instance) {
                    return true;
                }
                let violation = linear.goal(&instance, false);
                self.find(index, &violation) == Trial::Holds
            })
    }
}
