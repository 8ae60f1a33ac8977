//! Sparse linear forms over machine numbers. An operation that overflows gives `None`.

use crate::smt::{Big, Symbol, Term};

/// `constant + Σ factor · variable`, sorted by variable, with no factor of zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Affine {
    pub constant: i128,
    pub parts: Vec<(u32, i128)>,
}

pub fn gcd(a: i128, b: i128) -> i128 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b != 0 && a != 1 {
        (a, b) = (b, a % b);
    }
    i128::try_from(a).unwrap_or(1)
}

impl Affine {
    pub fn constant(constant: i128) -> Self {
        Affine { constant, parts: Vec::new() }
    }

    pub fn variable(variable: u32) -> Self {
        Affine { constant: 0, parts: vec![(variable, 1)] }
    }

    pub fn factor(&self, variable: u32) -> i128 {
        self.parts.binary_search_by_key(&variable, |part| part.0).map_or(0, |at| self.parts[at].1)
    }

    /// `a · self + b · other`.
    pub fn combined(&self, a: i128, other: &Affine, b: i128) -> Option<Affine> {
        let mix = |x: i128, y: i128| x.checked_mul(a)?.checked_add(y.checked_mul(b)?);
        let mut parts = Vec::with_capacity(self.parts.len() + other.parts.len());
        let (mut left, mut right) = (self.parts.iter().peekable(), other.parts.iter().peekable());
        while let Some(next) = left.peek().into_iter().chain(right.peek()).map(|it| it.0).min() {
            let x = left.next_if(|part| part.0 == next).map_or(0, |part| part.1);
            let y = right.next_if(|part| part.0 == next).map_or(0, |part| part.1);
            parts.extend(Some((next, mix(x, y)?)).filter(|part| part.1 != 0));
        }
        Some(Affine { constant: mix(self.constant, other.constant)?, parts })
    }

    pub fn minus(&self, other: &Affine) -> Option<Affine> {
        self.combined(1, other, -1)
    }

    pub fn scaled(&self, factor: i128) -> Option<Affine> {
        self.combined(factor, &Affine::default(), 0)
    }

    pub fn shifted(&self, by: i128) -> Option<Affine> {
        Some(Affine { constant: self.constant.checked_add(by)?, parts: self.parts.clone() })
    }

    /// The greatest common divisor of its factors and of `other`.
    pub fn divisor(&self, other: i128) -> i128 {
        self.parts.iter().fold(other, |divisor, part| gcd(divisor, part.1)).saturating_abs()
    }

    /// With each factor divided by `divisor`, and the constant too, rounded up. Over the integers
    /// that keeps the meaning of `self ≤ 0`, if `divisor` divides the factors.
    pub fn divided(mut self, divisor: i128) -> Affine {
        if divisor > 1 {
            self.parts.iter_mut().for_each(|part| part.1 /= divisor);
            let is_inexact = self.constant.rem_euclid(divisor) != 0;
            self.constant = self.constant.div_euclid(divisor) + i128::from(is_inexact);
        }
        self
    }

    pub fn value(&self, of: impl Fn(u32) -> i128) -> Option<i128> {
        let add = |sum: i128, part: &(u32, i128)| sum.checked_add(of(part.0).checked_mul(part.1)?);
        self.parts.iter().try_fold(self.constant, add)
    }
}

impl Affine {
    /// `term`, if it is linear in `symbols`, whose positions are the variables.
    pub fn of(term: &Term, symbols: &[Symbol]) -> Option<Affine> {
        let small =
            |value: Big| i128::try_from(value).ok().filter(|it| it.unsigned_abs() <= 1 << 100);
        let (constant, parts) = term.linear();
        let part = |(part, factor): (Term, Big)| {
            let symbol = part.as_symbol()?;
            Some((symbols.iter().position(|it| *it == symbol)? as u32, small(factor)?))
        };
        let mut parts: Vec<(u32, i128)> = parts.into_iter().map(part).collect::<Option<_>>()?;
        parts.sort_unstable();
        Some(Affine { constant: small(constant)?, parts })
    }

    /// The inverse of [`Affine::of`].
    pub fn term(&self, symbols: &[Symbol]) -> Term {
        let part =
            |(at, factor): &(u32, i128)| (Term::symbol(symbols[*at as usize]), Big::from(*factor));
        Term::sum(self.constant.into(), self.parts.iter().map(part))
    }
}
