//! Translates bounded terms to Z3's bit-vectors, exactly: each gets as many bits as it needs.

use dashu_int::ops::{BitTest, UnsignedAbs};
use rustc_hash::FxHashMap;
use z3::ast::{BV, Bool};

use super::integers::name;
use super::{Big, BitOp, Kind, Sort, Symbol, Term, exponent_of, floor_mod, power_of_two};

/// Wider terms are left to the integer encoding.
const MAX_WIDTH: u32 = 520;

/// Remembers what it has translated. Every method gives `None` for a term with no bounds.
#[derive(Default)]
pub struct Bitvectors {
    vectors: FxHashMap<(Term, u32), BV>,
    formulas: FxHashMap<Term, Bool>,
}

/// How many bits hold every value of `term` in two's complement.
fn width(term: &Term) -> Option<u32> {
    let range = term.range();
    let (low, high) = range.ends()?;
    let bits =
        |end: &Big| if *end < Big::ZERO { !end } else { end.clone() }.unsigned_abs().bit_len();
    u32::try_from(bits(low).max(bits(high)) + 1).ok().filter(|width| *width <= MAX_WIDTH)
}

fn numeral(value: &Big, bits: u32) -> Option<BV> {
    BV::from_str(bits, &floor_mod(value, &power_of_two(bits)).to_string())
}

fn resize(vector: BV, bits: u32, signed: bool) -> BV {
    match bits.checked_sub(vector.get_size()) {
        None => vector.extract(bits - 1, 0),
        Some(0) => vector,
        Some(more) if signed => vector.sign_ext(more),
        Some(more) => vector.zero_ext(more),
    }
}

pub fn unknown(symbol: Symbol) -> Option<BV> {
    Some(BV::new_const(name(symbol), symbol.sort.bits()?))
}

impl Bitvectors {
    /// The low `bits` bits of `term`.
    pub fn low_bits(&mut self, term: &Term, bits: u32) -> Option<BV> {
        let Some(kind) = term.kind() else { return numeral(term.constant()?, bits) };
        if let Some(known) = self.vectors.get(&(term.clone(), bits)) {
            return Some(known.clone());
        }
        let result = match kind {
            _ if width(term).is_some_and(|needed| needed < bits) => {
                resize(self.low_bits(term, width(term)?)?, bits, true)
            }
            Kind::Symbol(symbol) => {
                resize(unknown(*symbol)?, bits, matches!(symbol.sort, Sort::Signed(_)))
            }
            Kind::Sum(constant, parts) => {
                parts.iter().try_fold(numeral(constant, bits)?, |sum, (term, factor)| {
                    let part =
                        self.low_bits(term, bits)?.bvmul(numeral(&super::abs(factor), bits)?);
                    Some(if *factor < Big::ZERO { sum.bvsub(part) } else { sum.bvadd(part) })
                })?
            }
            Kind::Product(factors) => {
                factors.iter().try_fold(BV::from_u64(1, bits), |product, term| {
                    Some(product.bvmul(self.low_bits(term, bits)?))
                })?
            }
            Kind::Div(a, b) => match b.constant().and_then(exponent_of) {
                Some(shift) => self.low_bits(a, bits + shift)?.extract(bits + shift - 1, shift),
                None => resize(self.divide(a, b)?.0, bits, true),
            },
            Kind::Mod(a, b) => match b.constant().and_then(exponent_of) {
                Some(kept) => resize(self.low_bits(a, kept.min(bits))?, bits, false),
                None => resize(self.divide(a, b)?.1, bits, true),
            },
            Kind::Bits(op, kept, a, b) => {
                let kept = u32::from(*kept);
                let (a, b) = (self.low_bits(a, kept)?, self.low_bits(b, kept)?);
                let result = match op {
                    BitOp::And => a.bvand(b),
                    BitOp::Or => a.bvor(b),
                    BitOp::Xor => a.bvxor(b),
                };
                resize(result, bits, false)
            }
            Kind::Ite(condition, a, b) => {
                self.formula(condition)?.ite(&self.low_bits(a, bits)?, &self.low_bits(b, bits)?)
            }
            Kind::NotPositive(_)
            | Kind::Zero(_)
            | Kind::Not(_)
            | Kind::And(_)
            | Kind::Or(_)
            | Kind::Relation(..) => {
                self.formula(term)?.ite(&BV::from_u64(1, bits), &BV::from_u64(0, bits))
            }
        };
        self.vectors.insert((term.clone(), bits), result.clone());
        Some(result)
    }

    /// The quotient and the remainder.
    fn divide(&mut self, a: &Term, b: &Term) -> Option<(BV, BV)> {
        let bits = width(a)?.max(width(b)?);
        let (dividend, divisor, zero) =
            (self.low_bits(a, bits)?, self.low_bits(b, bits)?, BV::from_u64(0, bits));
        // For a negative dividend x, floor(x / d) is !(!x / d), and x mod d is d + !(!x mod d).
        let negative = self.formula(&a.less(&Term::ZERO))?;
        let size = negative.ite(&dividend.bvnot(), &dividend);
        let (quotient, rest) = (size.bvudiv(&divisor), size.bvurem(&divisor));
        let quotient = negative.ite(&quotient.bvnot(), &quotient);
        let rest = negative.ite(&rest.bvnot().bvadd(&divisor), &rest);
        let positive = self.formula(&Term::ZERO.less(b))?;
        Some((positive.ite(&quotient, &zero), positive.ite(&rest, &zero)))
    }

    /// `term` as a difference of two vectors, which spares a comparison its subtraction.
    fn sides(&mut self, term: &Term) -> Option<(BV, BV)> {
        let (constant, parts) = term.linear();
        let left = Term::sum(constant, parts.into_iter().filter(|part| part.1 > Big::ZERO));
        let right = left.minus(term);
        let bits = width(&left)?.max(width(&right)?);
        Some((self.low_bits(&left, bits)?, self.low_bits(&right, bits)?))
    }

    pub fn formula(&mut self, term: &Term) -> Option<Bool> {
        if let Some(known) = self.formulas.get(term) {
            return Some(known.clone());
        }
        let mut each = |terms: &[Term]| {
            terms.iter().map(|term| self.formula(term)).collect::<Option<Vec<_>>>()
        };
        let result = match term.kind() {
            None => Bool::from_bool(*term != Term::FALSE),
            Some(Kind::And(terms)) => Bool::and(&each(terms)?),
            Some(Kind::Or(terms)) => Bool::or(&each(terms)?),
            Some(Kind::Not(a)) => self.formula(a)?.not(),
            Some(Kind::NotPositive(a)) => self.sides(a).map(|(left, right)| left.bvsle(right))?,
            Some(Kind::Zero(a)) => self.sides(a).map(|(left, right)| left.eq(right))?,
            Some(Kind::Relation(..)) => return None,
            Some(
                Kind::Symbol(_)
                | Kind::Sum(..)
                | Kind::Product(_)
                | Kind::Div(..)
                | Kind::Mod(..)
                | Kind::Bits(..)
                | Kind::Ite(..),
            ) => self.formula(&term.is_nonzero())?,
        };
        self.formulas.insert(term.clone(), result.clone());
        Some(result)
    }
}
