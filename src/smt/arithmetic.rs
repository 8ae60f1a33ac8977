//! Builds integer terms in normal form: polynomials over the other operators.

use super::{Big, BitOp, Kind, Sort, Term, floor_div, floor_mod, gcd, power_of_two};

/// Products of sums are multiplied out up to this many monomials, and up to this degree.
const MAX_MONOMIALS: usize = 64;
const MAX_DEGREE: usize = 8;
/// A constant mask with at most this many runs of ones becomes arithmetic.
const MAX_RUNS: usize = 2;

impl Term {
    /// The constant and the multiples that the term is the sum of.
    pub fn linear(&self) -> (Big, Vec<(Term, Big)>) {
        match self {
            Term::Constant(value) => (value.clone(), Vec::new()),
            Term::Node(_) => match self.kind() {
                Some(Kind::Sum(constant, parts)) => (constant.clone(), parts.clone()),
                _ => (Big::ZERO, vec![(self.clone(), Big::ONE)]),
            },
        }
    }

    /// `constant + Σ term * factor`.
    pub fn sum(mut constant: Big, parts: impl IntoIterator<Item = (Term, Big)>) -> Term {
        let mut flat: Vec<(Term, Big)> = Vec::new();
        for (term, factor) in parts {
            match (&term, term.kind()) {
                (Term::Constant(value), _) => constant += value * factor,
                (_, Some(Kind::Sum(offset, inner))) => {
                    constant += offset * &factor;
                    flat.extend(inner.iter().map(|(term, inner)| (term.clone(), inner * &factor)));
                }
                _ => flat.push((term, factor)),
            }
        }
        flat.sort_by(|a, b| a.0.cmp(&b.0));
        flat.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += &next.1;
            }
            same
        });
        flat.retain(|part| part.1 != Big::ZERO);
        match flat.as_slice() {
            [] => Term::Constant(constant),
            [(term, factor)] if constant == Big::ZERO && *factor == Big::ONE => term.clone(),
            _ => Term::intern(Kind::Sum(constant, flat)),
        }
    }

    /// `(offset, factor, form)` with `self = offset + factor * form`. Terms that differ only in
    /// offset and factor have the same form.
    pub fn factored(&self) -> (Big, Big, Term) {
        let Some(Kind::Sum(constant, parts)) = self.kind() else {
            return (Big::ZERO, Big::ONE, self.clone());
        };
        if let [(term, factor)] = parts.as_slice() {
            return (constant.clone(), factor.clone(), term.clone());
        }
        let divisor = parts.iter().fold(Big::ZERO, |divisor, part| gcd(&divisor, &part.1));
        let factor = if parts[0].1 < Big::ZERO { -divisor } else { divisor };
        let form = parts.iter().map(|(term, part)| (term.clone(), part / &factor)).collect();
        (constant.clone(), factor, Term::intern(Kind::Sum(Big::ZERO, form)))
    }

    pub fn plus(&self, other: &Term) -> Term {
        match (self, other) {
            (Term::Constant(a), Term::Constant(b)) => Term::Constant(a + b),
            _ => Term::sum(Big::ZERO, [(self.clone(), Big::ONE), (other.clone(), Big::ONE)]),
        }
    }

    pub fn minus(&self, other: &Term) -> Term {
        match (self, other) {
            (Term::Constant(a), Term::Constant(b)) => Term::Constant(a - b),
            _ => Term::sum(Big::ZERO, [(self.clone(), Big::ONE), (other.clone(), Big::NEG_ONE)]),
        }
    }

    pub fn offset(&self, by: impl Into<Big>) -> Term {
        self.plus(&Term::int(by))
    }

    pub fn scaled(&self, factor: impl Into<Big>) -> Term {
        Term::sum(Big::ZERO, [(self.clone(), factor.into())])
    }

    pub fn times(&self, other: &Term) -> Term {
        if let Some((factor, term)) = constant_and_other(self, other) {
            return term.scaled(factor.clone());
        }
        let ((a0, a), (b0, b)) = (self.linear(), other.linear());
        let degree = |parts: &[(Term, Big)]| {
            parts.iter().map(|part| part.0.factors().len()).max().unwrap_or(0)
        };
        if a.len() * b.len() > MAX_MONOMIALS || degree(&a) + degree(&b) > MAX_DEGREE {
            return Term::intern(Kind::Product(vec![
                self.min(other).clone(),
                self.max(other).clone(),
            ]));
        }
        let mut parts: Vec<(Term, Big)> =
            a.iter().map(|(term, factor)| (term.clone(), factor * &b0)).collect();
        parts.extend(b.iter().map(|(term, factor)| (term.clone(), factor * &a0)));
        for (x, x_factor) in &a {
            for (y, y_factor) in &b {
                let mut factors = [x.factors(), y.factors()].concat();
                factors.sort();
                parts.push((Term::intern(Kind::Product(factors)), x_factor * y_factor));
            }
        }
        Term::sum(a0 * b0, parts)
    }

    pub(super) fn factors(&self) -> &[Term] {
        if let Some(Kind::Product(factors)) = self.kind() {
            factors
        } else {
            std::slice::from_ref(self)
        }
    }

    /// See [`Kind::Div`].
    pub fn div(&self, divisor: &Term) -> Term {
        let Some(d) = divisor.constant() else {
            return Term::intern(Kind::Div(self.clone(), divisor.clone()));
        };
        if *d <= Big::ZERO {
            return Term::ZERO;
        }
        let (constant, parts) = self.linear();
        if parts.iter().all(|part| &part.1 % d == Big::ZERO) {
            return Term::sum(
                floor_div(&constant, d),
                parts.into_iter().map(|(term, factor)| (term, factor / d)),
            );
        }
        match self.kind() {
            Some(Kind::Div(inner, Term::Constant(first))) => inner.div(&Term::int(first * d)),
            _ => Term::intern(Kind::Div(self.clone(), divisor.clone())),
        }
    }

    /// See [`Kind::Mod`].
    pub fn modulo(&self, divisor: &Term) -> Term {
        let Some(m) = divisor.constant() else {
            return Term::intern(Kind::Mod(self.clone(), divisor.clone()));
        };
        if *m <= Big::ONE {
            return Term::ZERO;
        }
        if let Term::Constant(value) = self {
            return Term::Constant(floor_mod(value, m));
        }
        let within_a_period =
            |term: &Term| term.range().period(m).map(|period| term.offset(-period * m));
        within_a_period(self).unwrap_or_else(|| {
            let reduced = self.reduced(m);
            within_a_period(&reduced)
                .unwrap_or_else(|| Term::intern(Kind::Mod(reduced, divisor.clone())))
        })
    }

    /// A term congruent to this one modulo `m`, with small factors and no redundant `mod`.
    pub fn reduced(&self, m: &Big) -> Term {
        let nearest = |value: &Big| {
            let rest = floor_mod(value, m);
            if &rest + &rest > *m { rest - m } else { rest }
        };
        let (constant, parts) = self.linear();
        let parts = parts.into_iter().map(|(term, factor)| match term.kind() {
            Some(Kind::Mod(inner, Term::Constant(k))) if (k * &factor) % m == Big::ZERO => {
                (inner.clone(), factor)
            }
            _ => (term, factor),
        });
        let (constant, parts) = Term::sum(constant, parts).linear();
        Term::sum(
            nearest(&constant),
            parts.into_iter().map(|(term, factor)| (term, nearest(&factor))),
        )
    }

    /// The member of `sort` with the same low bits.
    pub fn wrap(&self, sort: Sort) -> Term {
        let (Some(bits), Some(low)) = (sort.bits(), sort.range().low) else { return self.clone() };
        self.offset(-&low).modulo(&Term::int(power_of_two(bits))).offset(low)
    }

    /// See [`Kind::Bits`].
    pub fn bits(op: BitOp, bits: u32, a: &Term, b: &Term) -> Term {
        let sort = Sort::machine(bits, false);
        let (a, b) = (a.wrap(sort), b.wrap(sort));
        let is_bit = |term: &Term| term.range().at_most(&Big::ONE);
        let both = if let (Term::Constant(a), Term::Constant(b)) = (&a, &b) {
            Some(Term::Constant(a & b))
        } else if is_bit(&a) && is_bit(&b) {
            let (a, b) = (a.is_nonzero(), b.is_nonzero());
            return match op {
                BitOp::And => Term::all([a, b]),
                BitOp::Or => Term::any([a, b]),
                BitOp::Xor => Term::ite(&a, &b.not(), &b),
            };
        } else if a == b {
            Some(a.clone())
        } else if a.lies_below_the_bits_of(&b) || b.lies_below_the_bits_of(&a) {
            Some(Term::ZERO)
        } else {
            constant_and_other(&a, &b).and_then(|(mask, term)| term.masked(mask, bits))
        };
        match (both, op) {
            (Some(both), BitOp::And) => both,
            (Some(both), BitOp::Or) => a.plus(&b).minus(&both),
            (Some(both), BitOp::Xor) => a.plus(&b).minus(&both.scaled(2)),
            (None, _) => {
                Term::intern(Kind::Bits(op, bits as u8, a.clone().min(b.clone()), a.max(b)))
            }
        }
    }

    /// Whether `other` is a multiple of a power of two that exceeds this non-negative term.
    fn lies_below_the_bits_of(&self, other: &Term) -> bool {
        let (constant, parts) = other.linear();
        let divisor = parts.iter().fold(constant, |divisor, part| gcd(&divisor, &part.1));
        divisor
            .trailing_zeros()
            .is_none_or(|zeros| self.range().at_most(&(power_of_two(zeros as u32) - Big::ONE)))
    }

    /// `self & mask` as arithmetic, if that is short.
    fn masked(&self, mask: &Big, bits: u32) -> Option<Term> {
        let set = |bit: u32| bit < bits && mask & power_of_two(bit) != Big::ZERO;
        let edges: Vec<u32> =
            (0..=bits).filter(|&bit| set(bit) != (bit > 0 && set(bit - 1))).collect();
        let low = |bits: u32| self.modulo(&Term::int(power_of_two(bits)));
        (edges.len() <= 2 * MAX_RUNS).then(|| {
            edges.chunks(2).fold(Term::ZERO, |sum, run| sum.plus(&low(run[1])).minus(&low(run[0])))
        })
    }
}

fn constant_and_other<'a>(a: &'a Term, b: &'a Term) -> Option<(&'a Big, &'a Term)> {
    a.constant().map(|value| (value, b)).or_else(|| b.constant().map(|value| (value, a)))
}
