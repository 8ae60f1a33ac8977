//! Substitution and evaluation.

use rustc_hash::FxHashMap;

use super::{Big, BitOp, Kind, Symbol, Term, floor_div, floor_mod, power_of_two};

impl Term {
    /// Replaces every symbol at once. Each replacement must lie in its symbol's sort wherever the
    /// result is used, since the simplifier has relied on that.
    pub fn substitute(&self, map: &mut impl FnMut(Symbol) -> Term) -> Term {
        match self.kind() {
            None => self.clone(),
            Some(Kind::Symbol(symbol)) => map(*symbol),
            Some(_) => self.rebuild(map, &mut FxHashMap::default()),
        }
    }

    fn rebuild(
        &self,
        map: &mut impl FnMut(Symbol) -> Term,
        done: &mut FxHashMap<Term, Term>,
    ) -> Term {
        let Some(kind) = self.kind() else { return self.clone() };
        if let Kind::Symbol(symbol) = kind {
            return map(*symbol);
        }
        if let Some(result) = done.get(self) {
            return result.clone();
        }
        let mut go = |term: &Term| term.rebuild(map, done);
        let result = match kind {
            Kind::Symbol(_) => self.clone(),
            Kind::Sum(constant, parts) => Term::sum(
                constant.clone(),
                parts.iter().map(|(term, factor)| (go(term), factor.clone())),
            ),
            Kind::Product(factors) => {
                factors.iter().fold(Term::ONE, |product, term| product.times(&go(term)))
            }
            Kind::Div(a, b) => go(a).div(&go(b)),
            Kind::Mod(a, b) => go(a).modulo(&go(b)),
            Kind::Bits(op, bits, a, b) => Term::bits(*op, (*bits).into(), &go(a), &go(b)),
            Kind::Ite(condition, a, b) => Term::ite(&go(condition), &go(a), &go(b)),
            Kind::NotPositive(a) => go(a).is_not_positive(),
            Kind::Zero(a) => go(a).is_zero(),
            Kind::Not(a) => go(a).not(),
            Kind::And(terms) => Term::all(terms.iter().map(go)),
            Kind::Or(terms) => Term::any(terms.iter().map(go)),
            Kind::Relation(id, args) => Term::relation(*id, args.iter().map(go).collect()),
        };
        done.insert(self.clone(), result.clone());
        result
    }

    /// The value under `values`. An unknown relation counts as true.
    pub fn evaluate(&self, values: &impl Fn(Symbol) -> Big) -> Big {
        self.value(values, &mut FxHashMap::default())
    }

    fn value<'a>(
        &'a self,
        values: &impl Fn(Symbol) -> Big,
        done: &mut FxHashMap<&'a Term, Big>,
    ) -> Big {
        let Some(kind) = self.kind() else { return self.constant().cloned().unwrap_or_default() };
        if let Some(result) = done.get(self) {
            return result.clone();
        }
        let mut go = |term: &'a Term| term.value(values, done);
        let divide = |a: Big, b: Big, op: fn(&Big, &Big) -> Big| {
            if b > Big::ZERO { op(&a, &b) } else { Big::ZERO }
        };
        let result = match kind {
            // These three are as cheap to compute again as to look up.
            Kind::Symbol(symbol) => return values(*symbol),
            Kind::NotPositive(a) => return Big::from(go(a) <= Big::ZERO),
            Kind::Sum(constant, parts) => {
                return parts
                    .iter()
                    .fold(constant.clone(), |sum, (term, factor)| sum + go(term) * factor);
            }
            Kind::Product(factors) => {
                factors.iter().fold(Big::ONE, |product, term| product * go(term))
            }
            Kind::Div(a, b) => divide(go(a), go(b), floor_div),
            Kind::Mod(a, b) => divide(go(a), go(b), floor_mod),
            Kind::Bits(op, bits, a, b) => {
                let modulus = power_of_two((*bits).into());
                let (a, b) = (floor_mod(&go(a), &modulus), floor_mod(&go(b), &modulus));
                match op {
                    BitOp::And => a & b,
                    BitOp::Or => a | b,
                    BitOp::Xor => a ^ b,
                }
            }
            Kind::Ite(condition, a, b) => {
                let taken = if go(condition) == Big::ZERO { b } else { a };
                go(taken)
            }
            Kind::Zero(a) | Kind::Not(a) => Big::from(go(a) == Big::ZERO),
            Kind::And(terms) => Big::from(terms.iter().all(|term| go(term) != Big::ZERO)),
            Kind::Or(terms) => Big::from(terms.iter().any(|term| go(term) != Big::ZERO)),
            Kind::Relation(..) => Big::ONE,
        };
        done.insert(self, result.clone());
        result
    }
}
