//! Looks for a model by trying a few values, which is far cheaper than asking Z3.

use fastrand::Rng;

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
    let mut random = Rng::with_seed(0);
    for attempt in 0..ATTEMPTS {
        let mut model = Model::default();
        for (symbol, range) in symbols.iter().zip(&ranges) {
            let start = range.clamp(Big::ZERO);
            model.set(*symbol, range.clamp(start + Big::from(random.u64(..=3 * attempt))));
        }
        for _ in 0..REPAIRS {
            let Some(broken) = formulas.iter().find(|formula| !model.satisfies(formula)) else {
                return Some(model);
            };
            let mut goal = broken;
            while let Some(Kind::Or(terms) | Kind::And(terms)) = goal.kind() {
                let open: Vec<&Term> = terms.iter().filter(|term| !model.satisfies(term)).collect();
                goal = open[random.usize(..open.len())];
            }
            let Some((symbol, value)) = repair(goal, &model, &mut random) else { break };
            model.set(symbol, symbol.sort.range().clamp(value));
        }
    }
    None
}

/// A change to one symbol that is likely to make the false comparison `goal` true.
fn repair(goal: &Term, model: &Model, random: &mut Rng) -> Option<(Symbol, Big)> {
    let (term, excess) = if let Kind::NotPositive(term) | Kind::Zero(term) = goal.kind()? {
        (term, model.value(term))
    } else if let Kind::Not(inner) = goal.kind()?
        && let Kind::Zero(term) = inner.kind()?
    {
        (term, Big::NEG_ONE)
    } else {
        return None;
    };
    let (_, parts) = term.linear();
    let (atom, factor) = &parts[random.usize(..parts.len())];
    let step = Interval { low: None, high: Some(-excess) }.unscaled(factor);
    Some((atom.as_symbol()?, model.value(atom) + step.high.or(step.low)?))
}
