//! Floating point: constants fold, an operation repeated gives the same, and bounds follow through
//! the operations that keep order. Any other result may be anything.

use rpds::HashTrieMap;

use super::{Int, Pure};
use crate::ir::arithmetic::float;
use crate::ir::{FloatOp, Math};
use crate::smt::{Big, Interval, Sort, Term};

/// The least and the greatest value of a finite float.
type Bounds = (f64, f64);

/// What a path knows of its floats, by the terms for their bits.
#[derive(Clone, Debug, Default)]
pub struct Floats {
    results: HashTrieMap<(FloatOp, u32, u32, Vec<Int>), Int>,
    bounds: HashTrieMap<Term, Bounds>,
}

fn number(bits: u128, width: u32) -> f64 {
    if width == 32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits as u64) }
}

fn bits_of(number: f64, width: u32) -> u128 {
    if width == 32 { (number as f32).to_bits().into() } else { number.to_bits().into() }
}

fn pattern(term: &Term, width: u8) -> Option<u128> {
    u128::try_from(term.wrap(Sort::Unsigned(width)).constant()?).ok()
}

impl Pure {
    /// The result, `width` bits wide, of `op` at this `precision`.
    pub(super) fn float(&mut self, op: FloatOp, precision: u32, args: &[Int], width: u32) -> Int {
        let unsigned =
            |arg: &Int| Int { term: arg.read(&self.facts, false), bits: arg.bits, signed: false };
        let terms: Vec<Int> = args.iter().map(unsigned).collect();
        let key = (op, precision, width, terms);
        if let Some(known) = self.floats.results.get(&key) {
            return known.clone();
        }
        let corners = self.corners(op, precision, args, width).unwrap_or_default();
        let signed = op == FloatOp::ToSigned;
        let is_integer =
            matches!(op, FloatOp::ToSigned | FloatOp::ToUnsigned | FloatOp::Compare { .. });
        let is_exact = is_integer || key.3.iter().all(|int| int.term.constant().is_some());
        if is_exact && !corners.is_empty() && corners.iter().all(|bits| *bits == corners[0]) {
            return Int::new(
                Term::int(corners[0]).wrap(Sort::machine(width, signed)),
                width,
                signed,
            );
        }
        let result = self.fresh_int(width, signed);
        if is_integer {
            let values = corners
                .iter()
                .filter_map(|bits| Term::int(*bits).wrap(result.sort()).constant().cloned());
            let hull = values.map(Interval::point).reduce(|a, b| a.hull(&b));
            self.facts.assume(&result.term.within(&hull.unwrap_or_default()));
        } else if let Some(bounds) = corners
            .iter()
            .map(|bits| number(*bits, width))
            .map(|it| (it, it))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        {
            self.floats.bounds.insert_mut(result.term.clone(), bounds);
        }
        self.floats.results.insert_mut(key, result.clone());
        result
    }

    /// The results at the ends of the operands' bounds, if all other results lie between those.
    /// Rounding keeps order, so that goes for each operation that does so over the reals.
    fn corners(&self, op: FloatOp, precision: u32, args: &[Int], width: u32) -> Option<Vec<u128>> {
        let (first, from) = (args.first()?, args.first()?.bits.into());
        if let FloatOp::FromSigned | FloatOp::FromUnsigned = op {
            let range = self.facts.bounds(&first.read(&self.facts, op == FloatOp::FromSigned));
            let convert = |end: &Big| {
                Some(float(
                    op,
                    precision,
                    from,
                    width,
                    pattern(&Term::int(end.clone()), first.bits)?,
                    0,
                ))
            };
            let (low, high) = range.ends()?;
            return [convert(low), convert(high)]
                .into_iter()
                .collect::<Option<_>>()
                .filter(|it: &Vec<u128>| are_finite(it, width));
        }
        let (a, b) = (self.bounds_of(first, precision)?, self.bounds_of(args.last()?, precision)?);
        let keeps_order = match op {
            FloatOp::Add | FloatOp::Sub | FloatOp::Mul | FloatOp::Convert => true,
            FloatOp::Math(Math::Sqrt | Math::Floor | Math::Ceil | Math::Trunc | Math::Round) => {
                true
            }
            FloatOp::Div => b.0 > 0.0 || b.1 < 0.0,
            FloatOp::Compare { less, equal, greater, .. } => {
                let may_be =
                    [(a.0 < b.1, less), (a.0 <= b.1 && b.0 <= a.1, equal), (a.1 > b.0, greater)];
                return Some(
                    may_be.iter().filter(|case| case.0).map(|case| case.1.into()).collect(),
                );
            }
            FloatOp::ToSigned => {
                let limit = 2f64.powi(width as i32 - 1);
                width > 1 && a.0.trunc() >= -limit && a.1 < limit
            }
            FloatOp::ToUnsigned => a.0 > -1.0 && a.1 < 2f64.powi(width as i32),
            FloatOp::Rem | FloatOp::Math(_) | FloatOp::FromSigned | FloatOp::FromUnsigned => false,
        };
        let at = |(x, y): (f64, f64)| {
            float(op, precision, from, width, bits_of(x, precision), bits_of(y, precision))
        };
        let results: Vec<u128> = [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)].map(at).into();
        let is_integer = matches!(op, FloatOp::ToSigned | FloatOp::ToUnsigned);
        (keeps_order && (is_integer || are_finite(&results, width))).then_some(results)
    }

    fn bounds_of(&self, float: &Int, precision: u32) -> Option<Bounds> {
        let term = float.read(&self.facts, false);
        match pattern(&term, float.bits).map(|bits| number(bits, precision)) {
            Some(value) => value.is_finite().then_some((value, value)),
            None => self
                .floats
                .bounds
                .get(&term)
                .copied()
                .filter(|_| term.as_symbol().and_then(|it| it.sort.bits()) == Some(precision)),
        }
    }
}

fn are_finite(floats: &[u128], width: u32) -> bool {
    floats.iter().all(|bits| number(*bits, width).is_finite())
}
