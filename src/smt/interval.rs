//! Ranges of integers, possibly unbounded.

use dashu_int::ops::BitTest;

use super::{Big, floor_div};

/// The integers from `low` to `high`; `None` is no bound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    pub low: Option<Big>,
    pub high: Option<Big>,
}

fn both(a: &Option<Big>, b: &Option<Big>, f: impl Fn(&Big, &Big) -> Big) -> Option<Big> {
    Some(f(a.as_ref()?, b.as_ref()?))
}

impl Interval {
    pub fn new(low: impl Into<Big>, high: impl Into<Big>) -> Self {
        Interval { low: Some(low.into()), high: Some(high.into()) }
    }

    pub fn point(value: Big) -> Self {
        Interval::new(value.clone(), value)
    }

    pub fn single(&self) -> Option<&Big> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    pub fn ends(&self) -> Option<(&Big, &Big)> {
        Some((self.low.as_ref()?, self.high.as_ref()?))
    }

    pub fn is_empty(&self) -> bool {
        self.ends().is_some_and(|(low, high)| low > high)
    }

    pub fn at_least(&self, value: &Big) -> bool {
        self.low.as_ref().is_some_and(|low| low >= value)
    }

    pub fn at_most(&self, value: &Big) -> bool {
        self.high.as_ref().is_some_and(|high| high <= value)
    }

    /// Whether every member lies strictly between `-limit` and `limit`, so that 0 is the only
    /// multiple of `limit` among them.
    pub fn is_smaller_than(&self, limit: &Big) -> bool {
        self.ends().is_some_and(|(low, high)| -limit < *low && high < limit)
    }

    pub fn contains(&self, value: &Big) -> bool {
        self.low.as_ref().is_none_or(|low| low <= value)
            && self.high.as_ref().is_none_or(|high| value <= high)
    }

    /// The member nearest to `value`.
    pub fn clamp(&self, value: Big) -> Big {
        match (&self.low, &self.high) {
            (Some(low), _) if value < *low => low.clone(),
            (_, Some(high)) if value > *high => high.clone(),
            _ => value,
        }
    }

    pub fn meet(&self, other: &Self) -> Self {
        let high = both(&self.high, &other.high, |a, b| a.min(b).clone());
        Interval {
            low: self.low.as_ref().max(other.low.as_ref()).cloned(),
            high: high.or_else(|| self.high.as_ref().or(other.high.as_ref()).cloned()),
        }
    }

    pub fn hull(&self, other: &Self) -> Self {
        Interval {
            low: both(&self.low, &other.low, |a, b| a.min(b).clone()),
            high: both(&self.high, &other.high, |a, b| a.max(b).clone()),
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Interval {
            low: both(&self.low, &other.low, |a, b| a + b),
            high: both(&self.high, &other.high, |a, b| a + b),
        }
    }

    pub fn shifted(&self, by: &Big) -> Self {
        Interval {
            low: self.low.as_ref().map(|low| low + by),
            high: self.high.as_ref().map(|high| high + by),
        }
    }

    pub fn scaled(&self, factor: &Big) -> Self {
        let scale = |end: &Option<Big>| end.as_ref().map(|end| end * factor);
        if *factor < Big::ZERO {
            Interval { low: scale(&self.high), high: scale(&self.low) }
        } else {
            Interval { low: scale(&self.low), high: scale(&self.high) }
        }
    }

    /// The integers whose product with the non-zero `factor` is a member.
    pub fn unscaled(&self, factor: &Big) -> Self {
        if *factor < Big::ZERO {
            return self.scaled(&Big::NEG_ONE).unscaled(&-factor);
        }
        Interval {
            low: self.low.as_ref().map(|low| -floor_div(&-low, factor)),
            high: self.high.as_ref().map(|high| floor_div(high, factor)),
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        match self.ends() {
            Some((low, high)) => other.scaled(low).hull(&other.scaled(high)),
            None if self.at_least(&Big::ZERO) && other.at_least(&Big::ZERO) => {
                Interval { low: Some(Big::ZERO), high: None }
            }
            None => Interval::default(),
        }
    }

    /// The values of [`super::Term::div`].
    pub fn quotient(&self, divisor: &Self) -> Self {
        match divisor.single().filter(|d| **d > Big::ZERO) {
            Some(d) => Interval {
                low: self.low.as_ref().map(|low| floor_div(low, d)),
                high: self.high.as_ref().map(|high| floor_div(high, d)),
            },
            None => self.hull(&Interval::point(Big::ZERO)),
        }
    }

    /// The values of [`super::Term::modulo`].
    pub fn remainder(&self, divisor: &Self) -> Self {
        let high = divisor.high.as_ref().map(|high| (high - Big::ONE).max(Big::ZERO));
        let below_divisor = Interval { low: Some(Big::ZERO), high };
        if self.at_least(&Big::ZERO) {
            return below_divisor.meet(&Interval { low: None, high: self.high.clone() });
        }
        below_divisor
    }

    /// The numbers that have no more bits than some member. No member may be negative.
    pub fn as_wide(&self) -> Self {
        let ones = |high: &Big| {
            super::power_of_two(high.clone().into_parts().1.bit_len() as u32) - Big::ONE
        };
        Interval { low: Some(Big::ZERO), high: self.high.as_ref().map(ones) }
    }

    /// `k`, if every member lies in `k * modulus .. (k + 1) * modulus`.
    pub fn period(&self, modulus: &Big) -> Option<Big> {
        let (low, high) = self.ends()?;
        let period = floor_div(low, modulus);
        (period == floor_div(high, modulus)).then_some(period)
    }
}
