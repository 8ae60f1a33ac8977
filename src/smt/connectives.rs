//! Builds formulas in normal form.

use super::{Big, Interval, Kind, Term, abs, floor_div};

impl Term {
    pub fn truth(value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }

    pub fn at_most(&self, other: &Term) -> Term {
        self.minus(other).is_not_positive()
    }

    pub fn less(&self, other: &Term) -> Term {
        self.offset(1).at_most(other)
    }

    pub fn equals(&self, other: &Term) -> Term {
        self.minus(other).is_zero()
    }

    pub fn within(&self, range: &Interval) -> Term {
        if let Some(value) = range.single() {
            return self.equals(&Term::int(value.clone()));
        }
        let low = range.low.iter().map(|low| Term::int(low.clone()).at_most(self));
        Term::all(low.chain(range.high.iter().map(|high| self.at_most(&Term::int(high.clone())))))
    }

    pub fn is_not_positive(&self) -> Term {
        if let Term::Constant(value) = self {
            return Term::truth(*value <= Big::ZERO);
        }
        let (offset, factor, form) = self.factored();
        form.by_cases(|case| case.scaled(factor.clone()).offset(offset.clone()).is_not_positive())
            .unwrap_or_else(|| {
                let size = abs(&factor);
                Term::intern(Kind::NotPositive(Term::sum(
                    -floor_div(&-offset, &size),
                    [(form, factor / size)],
                )))
            })
    }

    pub fn is_zero(&self) -> Term {
        if let Term::Constant(value) = self {
            return Term::truth(*value == Big::ZERO);
        }
        let (offset, factor, form) = self.factored();
        if &offset % &factor != Big::ZERO {
            return Term::FALSE;
        }
        let offset = offset / factor;
        form.by_cases(|case| case.offset(offset.clone()).is_zero())
            .unwrap_or_else(|| Term::intern(Kind::Zero(form.offset(offset))))
    }

    pub fn is_nonzero(&self) -> Term {
        if self.is_formula() { self.clone() } else { self.is_zero().not() }
    }

    /// Applies `test` to each value of a term that has just two known ones.
    fn by_cases(&self, test: impl Fn(&Term) -> Term) -> Option<Term> {
        if let Kind::Ite(condition, a @ Term::Constant(_), b @ Term::Constant(_)) = self.kind()? {
            return Some(Term::ite(condition, &test(a), &test(b)));
        }
        self.is_formula().then(|| Term::ite(self, &test(&Term::ONE), &test(&Term::ZERO)))
    }

    /// 1 where this term is 0, and 0 elsewhere.
    pub fn not(&self) -> Term {
        match self.kind() {
            Some(Kind::Not(inner)) => inner.clone(),
            Some(Kind::NotPositive(term)) => Term::ONE.at_most(term),
            _ if self.is_formula() => Term::intern(Kind::Not(self.clone())),
            _ => self.is_zero(),
        }
    }

    pub fn all(terms: impl IntoIterator<Item = Term>) -> Term {
        Term::connect(terms, true)
    }

    pub fn any(terms: impl IntoIterator<Item = Term>) -> Term {
        Term::connect(terms, false)
    }

    fn connect(terms: impl IntoIterator<Item = Term>, conjunction: bool) -> Term {
        let mut flat = Vec::new();
        for term in terms {
            let term = term.is_nonzero();
            match term.kind() {
                None if term == Term::truth(conjunction) => {}
                None => return term,
                Some(Kind::And(inner)) if conjunction => flat.extend_from_slice(inner),
                Some(Kind::Or(inner)) if !conjunction => flat.extend_from_slice(inner),
                Some(_) => flat.push(term),
            }
        }
        flat.sort();
        flat.dedup();
        match flat.len() {
            0 => Term::truth(conjunction),
            1 => flat.remove(0),
            _ => Term::intern(if conjunction { Kind::And(flat) } else { Kind::Or(flat) }),
        }
    }

    /// The formulas that this one is the conjunction of.
    pub fn conjuncts(&self) -> &[Term] {
        match self.kind() {
            Some(Kind::And(terms)) => terms,
            _ if *self == Term::TRUE => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn ite(condition: &Term, then: &Term, otherwise: &Term) -> Term {
        let condition = condition.is_nonzero();
        match (then.small(), otherwise.small()) {
            _ if condition == Term::TRUE || then == otherwise => then.clone(),
            _ if condition == Term::FALSE => otherwise.clone(),
            (Some(1), Some(0)) => condition,
            (Some(0), Some(1)) => condition.not(),
            _ => Term::intern(Kind::Ite(condition, then.clone(), otherwise.clone())),
        }
    }
}
