//! Looks for a model by trying a few values, which is far cheaper than asking Z3.

use super::{Big, Facts, Interval, Kind, Model, Symbol, Term};

const ATTEMPTS: u64 = 4;
const REPAIRS: usize = 6;
/// Larger problems go straight to Z3.
const MAX_SYMBOLS: usize = 48;

/// A model of all `formulas`, whose symbols are `symbols`, if one is easy to find.
pub fn guess(formulas: &[Term], symbols: &[Symbol], facts: &Facts) -> Option<Model> {
    if symbols.len() > MAX_SYMBOLS {
        return None;
    }
    let ranges: Vec<Interval> =
        symbols.iter().map(|symbol| facts.bounds(&Term::symbol(*symbol))).collect();
    let mut seed = 0x9e37_79b9_7f4a_7c15_u64;
    let mut random = move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        seed >> 33
    };
    for attempt in 0..ATTEMPTS {
        let mut model = Model::default();
        for (symbol, range) in symbols.iter().zip(&ranges) {
            let start = range.clamp(Big::ZERO);
            model.set(*symbol, range.clamp(start + Big::from(random() % (1 + 3 * attempt))));
        }
        for _ in 0..REPAIRS {
            let Some(broken) = formulas.iter().find(|formula| !model.satisfies(formula)) else {
                return Some(model);
            };
            let mut goal = broken;
            while let Some(Kind::Or(terms) | Kind::And(terms)) = goal.kind() {
                let open: Vec<&Term> = terms.iter().filter(|term| !model.satisfies(term)).collect();
                goal = open[random() as usize % open.len()];
            }
            let Some((symbol, value)) = repair(goal, &model, random()) else { break };
            model.set(symbol, symbol.sort.range().clamp(value));
        }
    }
    None
}

/// A change to one symbol that is likely to make the false comparison `goal` true.
fn repair(goal: &Term, model: &Model, choice: u64) -> Option<(Symbol, Big)> {
    let (term, excess) = match goal.kind()? {
        Kind::NotPositive(term) | Kind::Zero(term) => (term, model.value(term)),
        Kind::Not(inner) => match inner.kind()? {
            Kind::Zero(term) => (term, Big::NEG_ONE),
            _ => return None,
        },
        _ => return None,
    };
    let (_, parts) = term.linear();
    let (atom, factor) = &parts[choice as usize % parts.len()];
    let step = Interval { low: None, high: Some(-excess) }.unscaled(factor);
    Some((atom.as_symbol()?, model.value(atom) + step.high.or(step.low)?))
}
