//! The pure part of a formula: bounds on terms, shared between the nodes of a tree.

use rpds::{List, RedBlackTreeMap, RedBlackTreeSet};
use rustc_hash::FxHashSet;

use super::{Big, Interval, Kind, Sort, Symbol, Term, power_of_two};

/// How far below a term its children's bounds are looked up.
const LOOKUP_DEPTH: u32 = 4;
/// A bound on a longer sum is not passed on to its parts.
const MAX_PROPAGATED_PARTS: usize = 4;

/// A conjunction. Everything here is decided without Z3, and the same way in every run.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// By the term's [`Term::factored`] form. A formula that holds has the bounds `1..=1`.
    bounds: RedBlackTreeMap<Term, Interval>,
    /// The symbols of every bounded term that is not itself a symbol.
    related: RedBlackTreeSet<Symbol>,
    /// Formulas that only Z3 sees, so that adding one changes no case split.
    lemmas: List<Term>,
    /// What was assumed since [`Facts::mark`]: where a contradiction is looked for first.
    recent: List<Term>,
    absurd: bool,
}

impl Facts {
    pub fn is_absurd(&self) -> bool {
        self.absurd
    }

    pub fn bounds(&self, term: &Term) -> Interval {
        self.lookup(term, LOOKUP_DEPTH)
    }

    /// Like [`Facts::bounds`], but slower, and tighter for a deep term such as a signed quotient.
    pub fn deep_bounds(&self, term: &Term) -> Interval {
        self.lookup(term, 2 * LOOKUP_DEPTH)
    }

    fn lookup(&self, term: &Term, depth: u32) -> Interval {
        let Some(kind) = term.kind().filter(|_| depth > 0) else { return term.range() };
        let computed = kind.range(&mut |child| self.lookup(child, depth - 1));
        match self.stored(term, kind) {
            Some(stored) => stored.meet(&computed),
            None => computed,
        }
    }

    /// What was assumed of `term` itself, whose top operator is `kind`.
    fn stored(&self, term: &Term, kind: &Kind) -> Option<Interval> {
        let Kind::Sum(_, parts) = kind else { return self.bounds.get(term).cloned() };
        let (offset, factor, form) = (parts.len() > 1).then(|| term.factored())?;
        self.bounds.get(&form).map(|range| range.scaled(&factor).shifted(&offset))
    }

    /// The truth of `formula`, if bounds settle it. They do once it or its negation is assumed.
    pub fn truth(&self, formula: &Term) -> Option<bool> {
        match formula.kind() {
            Some(Kind::Not(inner)) => return self.truth(inner).map(|truth| !truth),
            Some(kind @ (Kind::And(terms) | Kind::Or(terms)))
                if !self.bounds.contains_key(formula) =>
            {
                let neutral = matches!(kind, Kind::And(_));
                let truths: Vec<Option<bool>> = terms.iter().map(|term| self.truth(term)).collect();
                if truths.contains(&Some(!neutral)) {
                    return Some(!neutral);
                }
                return (!truths.contains(&None)).then_some(neutral);
            }
            _ => {}
        }
        let range = self.bounds(formula);
        if range.contains(&Big::ZERO) { range.single().map(|_| false) } else { Some(true) }
    }

    pub fn holds(&self, formula: &Term) -> bool {
        self.truth(formula) == Some(true)
    }

    /// `term`, or its value if only one is left.
    pub fn settled(&self, term: &Term) -> Term {
        match term {
            Term::Constant(_) => term.clone(),
            Term::Node(_) => self
                .bounds(term)
                .single()
                .map_or_else(|| term.clone(), |value| Term::int(value.clone())),
        }
    }

    /// [`Term::wrap`], with no `mod` where the bounds allow.
    pub fn wrap(&self, term: &Term, sort: Sort) -> Term {
        if let Some(value) = term.small() {
            let fits = match sort {
                Sort::Signed(bits) => {
                    bits >= 64 || (value >> bits.saturating_sub(1)) == (value >> 63)
                }
                Sort::Unsigned(bits) => value >= 0 && (bits >= 63 || value >> bits == 0),
                Sort::Unbounded => true,
            };
            if fits {
                return term.clone();
            }
        }
        let (Some(bits), Some(low)) = (sort.bits(), sort.range().low) else {
            return self.settled(term);
        };
        let (range, modulus) = (self.bounds(term), power_of_two(bits));
        match (range.single(), range.shifted(&-low).period(&modulus)) {
            (Some(value), _) => Term::int(value.clone()).wrap(sort),
            (None, Some(period)) if period == Big::ZERO => term.clone(),
            (None, Some(period)) => term.offset(-period * modulus),
            (None, None) => term.wrap(sort),
        }
    }

    pub fn mark(&mut self) {
        self.recent = List::new();
    }

    pub fn assume(&mut self, formula: &Term) {
        let formula = formula.is_nonzero();
        match self.truth(&formula) {
            Some(truth) => self.absurd |= !truth,
            None => {
                self.record(&formula, true);
                self.recent.push_front_mut(formula);
            }
        }
    }

    pub fn assume_lemma(&mut self, formula: Term) {
        if formula != Term::TRUE {
            self.lemmas.push_front_mut(formula.is_nonzero());
        }
    }

    fn record(&mut self, formula: &Term, truth: bool) {
        match (formula.kind(), truth) {
            (Some(Kind::Not(inner)), _) => self.record(inner, !truth),
            (Some(Kind::And(terms)), true) | (Some(Kind::Or(terms)), false) => {
                terms.iter().for_each(|term| self.record(term, truth));
            }
            (Some(Kind::NotPositive(term)), true) => {
                self.limit(term, &Interval { low: None, high: Some(Big::ZERO) }, true)
            }
            (Some(Kind::NotPositive(term)), false) => {
                self.limit(term, &Interval { low: Some(Big::ONE), high: None }, true)
            }
            (Some(Kind::Zero(term)), true) => self.limit(term, &Interval::point(Big::ZERO), true),
            (Some(Kind::Zero(term)), false) if self.bounds(term).at_least(&Big::ZERO) => {
                self.record(&Term::ZERO.less(term), true)
            }
            (Some(Kind::Zero(term)), false) if self.bounds(term).at_most(&Big::ZERO) => {
                self.record(&term.less(&Term::ZERO), true)
            }
            _ => self.limit(formula, &Interval::point(truth.into()), true),
        }
    }

    fn limit(&mut self, term: &Term, range: &Interval, is_assumed: bool) {
        let (offset, factor, form) = term.factored();
        let (range, known) = (range.shifted(&-offset).unscaled(&factor), self.bounds(&form));
        let narrowed = range.meet(&known);
        self.absurd |= narrowed.is_empty();
        // What is assumed is always stored, since a look-up from further up may not reach as deep.
        if self.absurd || (narrowed == known && !is_assumed) {
            return;
        }
        let stored = self.bounds.get(&form).map_or(range.clone(), |stored| stored.meet(&range));
        self.bounds.insert_mut(form.clone(), stored);
        if form.as_symbol().is_none() {
            for symbol in form.symbols() {
                if !self.related.contains(symbol) {
                    self.related.insert_mut(*symbol);
                }
            }
        }
        if let Some(Kind::Sum(_, parts)) = form.kind()
            && is_assumed
            && parts.len() <= MAX_PROPAGATED_PARTS
        {
            let ranges: Vec<Interval> =
                parts.iter().map(|(term, factor)| self.bounds(term).scaled(&-factor)).collect();
            for (index, (term, factor)) in parts.iter().enumerate() {
                let others = ranges.iter().enumerate().filter(|other| other.0 != index);
                self.limit(
                    term,
                    &others
                        .fold(narrowed.clone(), |rest, other| rest.plus(other.1))
                        .unscaled(factor),
                    false,
                );
            }
        }
    }

    /// The conjuncts other than lemmas.
    pub fn formulas(&self) -> Vec<Term> {
        if self.absurd {
            return vec![Term::FALSE];
        }
        self.bounds
            .iter()
            .flat_map(|(form, range)| form.within(range).conjuncts().to_vec())
            .collect()
    }

    fn lemmas(&self) -> impl Iterator<Item = &Term> {
        self.lemmas.iter()
    }

    /// Every conjunct.
    pub fn everything(&self) -> Vec<Term> {
        self.formulas().into_iter().chain(self.lemmas().cloned()).collect()
    }

    pub fn recent(&self) -> impl Iterator<Item = &Term> {
        self.recent.iter()
    }

    pub fn recent_symbols(&self) -> Vec<Symbol> {
        self.recent.iter().flat_map(Term::symbols).copied().collect()
    }

    /// Whether nothing but its own bounds constrains `symbol`.
    pub(super) fn is_independent(&self, symbol: &Symbol) -> bool {
        self.lemmas.is_empty() && !self.related.contains(symbol)
    }

    /// Whether `term` takes both of its bounds, as far as its form tells.
    pub fn is_tight(&self, term: &Term) -> bool {
        term.constant().is_some()
            || term.factored().2.as_symbol().is_some_and(|symbol| self.is_independent(&symbol))
    }

    /// The conjuncts that are connected to `symbols` through shared symbols.
    pub fn about(&self, symbols: &[Symbol]) -> Vec<Term> {
        let mut wanted: FxHashSet<Symbol> = symbols.iter().copied().collect();
        let mut found: Vec<Term> = Vec::new();
        if !symbols.iter().all(|symbol| self.is_independent(symbol)) {
            let holds = Interval::point(Big::ONE);
            let relations = self.bounds.iter().filter(|(form, _)| form.as_symbol().is_none());
            let mut rest: Vec<(&Term, &Interval)> =
                relations.chain(self.lemmas().map(|lemma| (lemma, &holds))).collect();
            let mut before = usize::MAX;
            while rest.len() < before {
                before = rest.len();
                rest.retain(|(form, range)| {
                    let connected = form.symbols().iter().any(|symbol| wanted.contains(symbol));
                    if connected {
                        wanted.extend(form.symbols());
                        found.extend_from_slice(form.within(range).conjuncts());
                    }
                    !connected
                });
            }
        }
        for symbol in wanted.into_iter().map(Term::symbol) {
            if let Some(range) = self.bounds.get(&symbol) {
                found.extend_from_slice(symbol.within(range).conjuncts());
            }
        }
        found
    }
}
