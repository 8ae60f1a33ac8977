//! The strongest conjunction, among those it considers, that holds of all instances it has seen.

use rustc_hash::FxHashMap;

use super::affine::{Equalities, factor, primitive};
use super::bounds::Bound;
use super::harvest::harvest;
use super::{Effort, Setting};
use crate::smt::{
    Answer, Big, Facts, Model, Oracle, Symbol, Term, abs, floor_mod, gcd, power_of_two,
};

/// With more symbols than these, only some of the pairs get bounds on their sum or difference.
const MAX_SUMMED: usize = 6;
const MAX_PAIRED: usize = 18;
const MAX_PARITIES: usize = 4;
/// Counterexamples to learn from in one instance, before bounds alone decide the rest.
const MAX_ROUNDS: usize = 80;

/// Without Z3, a bound this high is a by-product of comparing two unknowns, and not worth a round.
const COARSE_LIMIT: u32 = 1 << 30;

/// Terms for the symbols of a domain, and what is known of them.
pub struct Instance<'a> {
    pub facts: &'a Facts,
    pub terms: &'a FxHashMap<Symbol, Term>,
}

impl Instance<'_> {
    fn of(&self, term: &Term) -> Term {
        term.substitute(&mut |symbol| self.terms[&symbol].clone())
    }
}

/// A domain's facts, with some symbols defined by the others.
#[derive(Clone, Debug, Default)]
pub struct Solved {
    pub definitions: FxHashMap<Symbol, Term>,
    pub facts: Vec<Term>,
}

impl Solved {
    pub fn apply(&self, term: &Term) -> Term {
        term.substitute(&mut |symbol| {
            self.definitions.get(&symbol).cloned().unwrap_or_else(|| Term::symbol(symbol))
        })
    }
}

#[derive(Clone, Debug)]
pub struct Domain {
    own: Vec<Symbol>,
    /// Symbols of an enclosing domain, which the own ones may be related to.
    outer: Vec<Symbol>,
    equalities: Equalities,
    bounds: Vec<Bound>,
    /// A term, a value that it had, and what has divided its distance from that value.
    congruences: Vec<(Term, Big, Big)>,
    candidates: Vec<Term>,
    is_coarse: bool,
    /// `None` until it has seen an instance that may have a model.
    solved: Option<Solved>,
}

impl Domain {
    /// With `distinct`, whether two symbols always differ is tracked too.
    pub fn new(own: Vec<Symbol>, outer: Vec<Symbol>, distinct: bool, setting: &Setting) -> Self {
        let relational = setting.effort == Effort::Relational;
        let all: Vec<Term> = own.iter().chain(&outer).copied().map(Term::symbol).collect();
        let (mut bounds, mut candidates) = (Vec::new(), Vec::new());
        for (index, (symbol, x)) in own.iter().zip(&all).enumerate() {
            let rungs = if !relational {
                2
            } else if symbol.sort.bits().is_some() {
                12
            } else {
                3
            };
            bounds.push(Bound::new(x.clone(), setting.upward.clone(), rungs));
            bounds.push(Bound::new(x.scaled(-1), setting.downward.clone(), rungs));
            let is_flag = |term: &Term| term.range().at_most(&Big::ONE);
            for y in all
                .iter()
                .take(MAX_PAIRED)
                .skip(index + 1)
                .filter(|y| relational && is_flag(x) == is_flag(y))
            {
                let sums = (all.len() <= MAX_SUMMED).then(|| x.plus(y));
                for term in sums.into_iter().chain([x.minus(y)]) {
                    bounds.extend(
                        [term.scaled(-1), term]
                            .map(|term| Bound::new(term, setting.near_zero.clone(), 3)),
                    );
                }
                candidates.extend(distinct.then(|| x.equals(y).not()));
            }
        }
        Domain {
            equalities: Equalities::of_nothing(all),
            own,
            outer,
            bounds,
            congruences: Vec::new(),
            candidates,
            is_coarse: !relational,
            solved: None,
        }
    }

    pub fn solved(&self) -> Option<&Solved> {
        self.solved.as_ref()
    }

    /// Weakens the domain until it covers `instance`, and says whether that took any weakening.
    /// Only with `widen` is that bound to stop however many instances come.
    pub fn absorb(
        &mut self,
        instance: &Instance,
        widen: bool,
        setting: &Setting,
        oracle: &mut Oracle,
    ) -> bool {
        let is_first = self.solved.is_none();
        if self.open_goals(instance).is_empty() {
            return false;
        }
        let exactly = is_first || !widen;
        let is_ground = instance.terms.values().all(|term| term.constant().is_some());
        if setting.effort == Effort::Syntactic || self.own.is_empty() {
            self.fit_bounds(instance, exactly);
            return true;
        }
        if is_first && !is_ground {
            self.candidates.extend(harvest(instance, &self.own, &self.outer));
        }
        let observed: Vec<Term> = self
            .own
            .iter()
            .chain(&self.outer)
            .map(|symbol| instance.terms[symbol].clone())
            .collect();
        for round in 0..MAX_ROUNDS {
            let violation = Term::any(self.open_goals(instance).iter().map(Term::not));
            match oracle.find(instance.facts, &violation, &observed) {
                Answer::Unsatisfiable if self.solved.is_some() => return round > 0,
                Answer::Satisfiable(model) => self.fit_sample(instance, &model, exactly),
                Answer::Unsatisfiable | Answer::Unknown => break,
            }
        }
        self.fit_bounds(instance, exactly);
        true
    }

    /// The facts, at `instance`, that bounds do not settle.
    fn open_goals(&self, instance: &Instance) -> Vec<Term> {
        let Some(solved) = &self.solved else { return vec![Term::FALSE] };
        let defined = self.own.iter().filter_map(|symbol| {
            Some(instance.terms[symbol].equals(&instance.of(solved.definitions.get(symbol)?)))
        });
        defined
            .chain(solved.facts.iter().map(|fact| instance.of(fact)))
            .filter(|goal| !instance.facts.holds(goal))
            .collect()
    }

    /// Keeps only what bounds and the terms' own form show of `instance`.
    fn fit_bounds(&mut self, instance: &Instance, exactly: bool) {
        self.equalities.restrict(|zero| instance.facts.settled(&instance.of(zero)));
        self.equalities.zeros.retain(|zero| instance.facts.holds(&instance.of(zero).is_zero()));
        self.bounds.retain_mut(|bound| {
            let highest = instance.facts.bounds(&instance.of(&bound.term)).high;
            let is_useful = |limit: &Big| !self.is_coarse || *limit < Big::from(COARSE_LIMIT);
            bound.raise(highest, None, exactly) && bound.limit.as_ref().is_some_and(is_useful)
        });
        self.congruences
            .retain(|congruence| instance.facts.holds(&instance.of(&congruent(congruence))));
        self.candidates.retain(|candidate| instance.facts.holds(&instance.of(candidate)));
        self.solve();
    }

    /// Keeps what holds of the one state that `model` picks from `instance`.
    fn fit_sample(&mut self, instance: &Instance, model: &Model, exactly: bool) {
        let sample: FxHashMap<Symbol, Big> = self
            .own
            .iter()
            .chain(&self.outer)
            .map(|symbol| (*symbol, model.value(&instance.terms[symbol])))
            .collect();
        let value = |term: &Term| term.evaluate(&|symbol| sample[&symbol].clone());
        if self.solved.is_none() {
            let own: Vec<Term> = self.own.iter().copied().map(Term::symbol).collect();
            self.congruences = own.iter().map(|x| (x.clone(), value(x), Big::ZERO)).collect();
            for (index, x) in own.iter().enumerate().filter(|_| own.len() <= MAX_PARITIES) {
                self.congruences.extend(
                    own[..index].iter().map(|y| (x.plus(y), value(&x.plus(y)), Big::from(2))),
                );
            }
        }
        // An equality that a wrap-around breaks may still hold of the low bits.
        for zero in self.equalities.restrict(|zero| Term::int(value(zero))) {
            let bits = zero
                .symbols()
                .iter()
                .filter_map(|symbol| symbol.sort.bits())
                .min()
                .filter(|bits| *bits > 1 && zero.symbols().len() > 1);
            self.candidates
                .extend(bits.map(|bits| zero.modulo(&Term::int(power_of_two(bits))).is_zero()));
        }
        self.candidates.retain(|candidate| value(candidate) != Big::ZERO);
        self.congruences.retain_mut(|(term, first, modulus)| {
            *modulus = gcd(modulus, &(value(term) - &*first));
            *modulus != Big::ONE
        });
        self.bounds.retain_mut(|bound| {
            let seen = value(&bound.term);
            if bound.limit.as_ref().is_some_and(|limit| *limit >= seen) {
                return true;
            }
            let term = instance.of(&bound.term);
            let highest = instance.facts.bounds(&term).high;
            match instance.facts.is_tight(&term) {
                true => bound.raise(highest, None, exactly),
                false => bound.raise(Some(seen), highest.filter(|_| exactly), false),
            }
        });
        self.solve();
    }

    /// Defines what symbols it can, later ones first, and drops the facts that bounds imply.
    fn solve(&mut self) {
        let (mut solved, rest) = define(&self.equalities.zeros, &self.own);
        let mut facts = Facts::default();
        let (single, paired): (Vec<&Bound>, Vec<&Bound>) =
            self.bounds.iter().partition(|bound| bound.term.symbols().len() == 1);
        single.iter().for_each(|bound| facts.assume(&solved.apply(&bound.formula())));
        for symbol in &self.own {
            solved
                .definitions
                .get(symbol)
                .into_iter()
                .for_each(|definition| facts.assume(&definition.within(&symbol.sort.range())));
        }
        let relations = rest
            .into_iter()
            .chain(paired.into_iter().map(Bound::formula))
            .chain(self.congruences.iter().map(congruent));
        relations
            .chain(self.candidates.iter().cloned())
            .for_each(|formula| facts.assume(&solved.apply(&formula)));
        solved.facts = facts.formulas();
        self.solved = Some(solved);
    }
}

fn congruent((term, first, modulus): &(Term, Big, Big)) -> Term {
    if *modulus == Big::ZERO {
        return term.equals(&Term::int(first.clone()));
    }
    term.modulo(&Term::int(modulus.clone())).equals(&Term::int(floor_mod(first, modulus)))
}

/// Defines those of `own` that `zeros` can, later ones first. Also returns the other equations.
pub(super) fn define(zeros: &[Term], own: &[Symbol]) -> (Solved, Vec<Term>) {
    let mut solved = Solved::default();
    let mut rest = Vec::new();
    for zero in zeros {
        let zero = primitive(&solved.apply(zero));
        let pivot = own.iter().rev().map(|symbol| (*symbol, Term::symbol(*symbol))).find_map(
            |(symbol, term)| {
                let weight = factor(&zero, Some(&term));
                let definition = term.minus(&zero.scaled(weight.clone()));
                (abs(&weight) == Big::ONE && !definition.symbols().contains(&symbol))
                    .then_some((symbol, definition))
            },
        );
        match pivot {
            Some((symbol, definition)) => {
                let mut put = |other: Symbol| {
                    if other == symbol { definition.clone() } else { Term::symbol(other) }
                };
                solved
                    .definitions
                    .values_mut()
                    .for_each(|known| *known = known.substitute(&mut put));
                solved.definitions.insert(symbol, definition);
            }
            None => rest.push(zero.is_zero()),
        }
    }
    (solved, rest)
}
