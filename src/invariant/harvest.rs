//! Candidates for an invariant, from what holds on entry.

use rustc_hash::FxHashMap;

use super::Instance;
use crate::smt::{Big, Kind, Symbol, Term, abs};

/// The facts of `instance` that can be said of a domain's `own` and `outer` symbols, but for those
/// that its equalities and bounds find anyway.
pub fn harvest(instance: &Instance, own: &[Symbol], outer: &[Symbol]) -> Vec<Term> {
    let symbols =
        || own.iter().chain(outer).map(|symbol| (Term::symbol(*symbol), &instance.terms[symbol]));
    let mut inverse: FxHashMap<Symbol, Term> = FxHashMap::default();
    for (name, term) in symbols() {
        let (offset, factor, form) = term.factored();
        if let Some(symbol) = form.as_symbol().filter(|_| abs(&factor) == Big::ONE) {
            inverse.entry(symbol).or_insert_with(|| name.offset(-offset).scaled(factor));
        }
    }
    let translate = |term: &Term| {
        term.symbols()
            .iter()
            .all(|symbol| inverse.contains_key(symbol))
            .then(|| term.substitute(&mut |symbol| inverse[&symbol].clone()))
    };
    let mut known: Vec<Symbol> = inverse.keys().copied().collect();
    known.sort();
    let facts = instance.facts.about(&known).into_iter().filter_map(|fact| translate(&fact));
    let definitions = symbols().filter_map(|(name, term)| Some(name.equals(&translate(term)?)));
    let mut found = Vec::new();
    for fact in facts
        .chain(definitions)
        .filter(|fact| fact.symbols().iter().any(|symbol| own.contains(symbol)))
    {
        let is_plain =
            |term: &Term| term.linear().1.iter().all(|part| part.0.as_symbol().is_some());
        match fact.kind() {
            Some(Kind::Zero(term)) if is_plain(term) => {}
            Some(Kind::NotPositive(term)) if is_plain(term) && term.symbols().len() == 1 => {}
            Some(Kind::NotPositive(term)) => found.extend([term.at_most(&Term::ONE), fact]),
            _ => found.push(fact),
        }
    }
    found.sort();
    found.dedup();
    found
}
