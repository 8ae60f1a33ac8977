//! Which bits of a result depend on bits that were never written.
//!
//! As in MemorySanitizer, masks, shifts and extensions are exact, so bit-fields raise no alarm.

use crate::ir::arithmetic::{self, signed, truncate};
use crate::ir::{BinaryOp, Comparison};

/// An integer of which only some bits are known.
#[derive(Clone, Copy)]
pub struct Partial {
    bits: u128,
    /// The bits that were never written.
    pub unset: u128,
}

impl Partial {
    pub fn new(bits: u128, unset: u128, width: u32) -> Partial {
        Partial { bits, unset: truncate(unset, width) }
    }

    fn least(self) -> u128 {
        self.bits & !self.unset
    }

    fn most(self) -> u128 {
        self.bits | self.unset
    }

    /// Whether the written bits agree with `value`.
    pub fn may_be(self, value: u128) -> bool {
        (self.bits ^ value) & !self.unset == 0
    }
}

/// All bits if any is in `unset`.
pub fn all_if_any(unset: u128) -> u128 {
    if unset == 0 { 0 } else { u128::MAX }
}

/// The lowest bit of `unset` and all above it.
pub fn upwards(unset: u128) -> u128 {
    unset | unset.wrapping_neg()
}

pub fn of_binary(op: BinaryOp, width: u32, a: Partial, b: Partial) -> u128 {
    let either = a.unset | b.unset;
    let unset = match op {
        BinaryOp::And => either & a.most() & b.most(),
        BinaryOp::Or => either & !a.least() & !b.least(),
        BinaryOp::Xor => either,
        // A carry is open just where the least and the greatest result differ.
        BinaryOp::Add => {
            either | (a.least().wrapping_add(b.least()) ^ a.most().wrapping_add(b.most()))
        }
        BinaryOp::Sub => {
            either | (a.least().wrapping_sub(b.most()) ^ a.most().wrapping_sub(b.least()))
        }
        BinaryOp::Mul => scaled(a.unset, b) | scaled(b.unset, a),
        BinaryOp::Shl | BinaryOp::SignedShr | BinaryOp::UnsignedShr if b.unset == 0 => {
            arithmetic::binary(op, false, width, a.unset, b.bits).unwrap_or(u128::MAX)
        }
        BinaryOp::UnsignedDiv if b.unset == 0 && b.bits.is_power_of_two() => a.unset / b.bits,
        BinaryOp::UnsignedRem if b.unset == 0 && b.bits.is_power_of_two() => a.unset % b.bits,
        BinaryOp::Shl
        | BinaryOp::SignedShr
        | BinaryOp::UnsignedShr
        | BinaryOp::SignedDiv
        | BinaryOp::UnsignedDiv
        | BinaryOp::SignedRem
        | BinaryOp::UnsignedRem => all_if_any(either),
    };
    truncate(unset, width)
}

/// The bits of a product that `unset` bits of one factor reach.
fn scaled(unset: u128, factor: Partial) -> u128 {
    let shifted = unset.checked_shl(factor.most().trailing_zeros()).unwrap_or(0);
    if factor.unset == 0 && factor.bits.is_power_of_two() { shifted } else { upwards(shifted) }
}

/// Whether the written bits leave the comparison open.
pub fn is_open(op: Comparison, width: u32, a: Partial, b: Partial) -> bool {
    let unsigned = |x: Partial| Partial { bits: x.bits ^ 1 << (width - 1), ..x };
    match op {
        Comparison::Equal | Comparison::NotEqual => {
            let unset = a.unset | b.unset;
            unset != 0 && Partial { unset, ..a }.may_be(b.bits)
        }
        Comparison::UnsignedLess => (a.least() < b.most()) != (a.most() < b.least()),
        Comparison::UnsignedLessEqual => (a.least() <= b.most()) != (a.most() <= b.least()),
        Comparison::SignedLess => {
            is_open(Comparison::UnsignedLess, width, unsigned(a), unsigned(b))
        }
        Comparison::SignedLessEqual => {
            is_open(Comparison::UnsignedLessEqual, width, unsigned(a), unsigned(b))
        }
    }
}

pub fn of_resize(unset: u128, extend: bool, from: u32, to: u32) -> u128 {
    truncate(if extend { signed(unset, from) as u128 } else { truncate(unset, from) }, to)
}

#[cfg(test)]
mod tests {
    use super::*;

    const WIDTH: u32 = 3;

    fn partials() -> impl Iterator<Item = Partial> + Clone {
        (0..8).flat_map(|bits| (0..8).map(move |unset| Partial::new(bits, unset, WIDTH)))
    }

    /// The bits in which the results differ, over all values of the unwritten bits.
    fn varying(a: Partial, b: Partial, result: impl Fn(u128, u128) -> u128) -> u128 {
        let values = |x: Partial| (0..8).filter(move |&value| x.may_be(value));
        let results = values(a).flat_map(|x| values(b).map(move |y| (x, y)));
        results.fold(0, |found, (x, y)| found | (result(x, y) ^ result(a.bits, b.bits)))
    }

    #[test]
    fn no_bit_that_varies_is_missed_and_most_operations_add_none() {
        use BinaryOp::*;
        for (a, b) in partials().flat_map(|a| partials().map(move |b| (a, b))) {
            for op in [And, Or, Xor, Add, Sub, Mul, Shl, SignedShr, UnsignedShr] {
                let truth =
                    varying(a, b, |x, y| arithmetic::binary(op, false, WIDTH, x, y).unwrap());
                let is_exact =
                    matches!(op, And | Or | Xor | Add | Sub) || op != Mul && b.unset == 0;
                let ours = of_binary(op, WIDTH, a, b);
                assert_eq!(if is_exact { ours } else { ours & truth }, truth, "{op:?}");
            }
        }
    }

    #[test]
    fn a_comparison_is_open_just_if_it_can_go_both_ways() {
        use Comparison::*;
        for (a, b) in partials().flat_map(|a| partials().map(move |b| (a, b))) {
            for op in [Equal, SignedLess, SignedLessEqual, UnsignedLess, UnsignedLessEqual] {
                let truth = varying(a, b, |x, y| arithmetic::compare(op, WIDTH, x, y).into());
                assert_eq!(is_open(op, WIDTH, a, b), truth == 1, "{op:?}");
            }
        }
    }
}
