//! Exact integer and floating-point operations on bit patterns.

use std::cmp::Ordering;

use super::{BinaryOp, Comparison, FloatOp, Math};

/// The low `width` bits of `bits`.
pub fn truncate(bits: u128, width: u32) -> u128 {
    bits & (u128::MAX >> (128 - width))
}

/// `bits` as a two's complement number of `width` bits.
pub fn signed(bits: u128, width: u32) -> i128 {
    ((bits << (128 - width)) as i128) >> (128 - width)
}

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    Overflow,
    DivisionByZero,
}

#[inline(always)]
pub fn binary(
    op: BinaryOp,
    no_signed_wrap: bool,
    width: u32,
    left: u128,
    right: u128,
) -> Result<u128, Undefined> {
    if no_signed_wrap && overflows(op, true, width, left, right) {
        return Err(Undefined::Overflow);
    }
    // Any result would do for a shift by the width or more; this is the one that x86 gives.
    let shift = || (right as u32) % width;
    let divisor = || if right == 0 { Err(Undefined::DivisionByZero) } else { Ok(right) };
    let signed_divisor = || {
        if overflows(op, true, width, left, right) {
            return Err(Undefined::Overflow);
        }
        Ok(signed(divisor()?, width))
    };
    let result = match op {
        BinaryOp::Add => left.wrapping_add(right),
        BinaryOp::Sub => left.wrapping_sub(right),
        BinaryOp::Mul => left.wrapping_mul(right),
        BinaryOp::SignedDiv => (signed(left, width) / signed_divisor()?) as u128,
        BinaryOp::SignedRem => (signed(left, width) % signed_divisor()?) as u128,
        BinaryOp::UnsignedDiv => left / divisor()?,
        BinaryOp::UnsignedRem => left % divisor()?,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
        BinaryOp::Shl => left << shift(),
        BinaryOp::SignedShr => (signed(left, width) >> shift()) as u128,
        BinaryOp::UnsignedShr => left >> shift(),
    };
    Ok(truncate(result, width))
}

/// Whether the mathematical result does not fit `width` bits.
#[inline(always)]
pub fn overflows(op: BinaryOp, is_signed: bool, width: u32, left: u128, right: u128) -> bool {
    let (a, b) = (signed(left, width), signed(right, width));
    let misfit = |as_signed: Option<i128>, as_unsigned: Option<u128>| {
        if is_signed {
            as_signed.is_none_or(|exact| signed(exact as u128, width) != exact)
        } else {
            as_unsigned.is_none_or(|exact| truncate(exact, width) != exact)
        }
    };
    match op {
        BinaryOp::Add => misfit(a.checked_add(b), left.checked_add(right)),
        BinaryOp::Sub => misfit(a.checked_sub(b), left.checked_sub(right)),
        BinaryOp::Mul => misfit(a.checked_mul(b), left.checked_mul(right)),
        BinaryOp::Shl if right >= u128::from(width) => left != 0,
        BinaryOp::Shl if is_signed => signed(left << right, width) >> right != a,
        BinaryOp::Shl => truncate(left << right, width) >> right != left,
        BinaryOp::SignedDiv | BinaryOp::SignedRem => b == -1 && left == 1 << (width - 1),
        BinaryOp::UnsignedDiv
        | BinaryOp::UnsignedRem
        | BinaryOp::And
        | BinaryOp::Or
        | BinaryOp::Xor
        | BinaryOp::SignedShr
        | BinaryOp::UnsignedShr => false,
    }
}

#[inline(always)]
pub fn compare(op: Comparison, width: u32, left: u128, right: u128) -> bool {
    match op {
        Comparison::Equal => left == right,
        Comparison::NotEqual => left != right,
        Comparison::SignedLess => signed(left, width) < signed(right, width),
        Comparison::SignedLessEqual => signed(left, width) <= signed(right, width),
        Comparison::UnsignedLess => left < right,
        Comparison::UnsignedLessEqual => left <= right,
    }
}

/// Defines [`float`] at one precision, so that nothing is rounded twice.
macro_rules! float_at {
    ($name:ident, $float:ty, $bits:ty) => {
        fn $name(op: FloatOp, from: u32, to: u32, left: u128, right: u128) -> u128 {
            let (a, b) = (<$float>::from_bits(left as $bits), <$float>::from_bits(right as $bits));
            let bits = |result: $float| u128::from(result.to_bits());
            match op {
                FloatOp::Add => bits(a + b),
                FloatOp::Sub => bits(a - b),
                FloatOp::Mul => bits(a * b),
                FloatOp::Div => bits(a / b),
                FloatOp::Rem => bits(a % b),
                FloatOp::Math(function) => bits(match function {
                    Math::Sqrt => a.sqrt(),
                    Math::Floor => a.floor(),
                    Math::Ceil => a.ceil(),
                    Math::Trunc => a.trunc(),
                    Math::Round => a.round(),
                    Math::Rint => a.round_ties_even(),
                    Math::Min => a.min(b),
                    Math::Max => a.max(b),
                    Math::Pow => a.powf(b),
                    Math::Exp => a.exp(),
                    Math::Exp2 => a.exp2(),
                    Math::Expm1 => a.exp_m1(),
                    Math::Log => a.ln(),
                    Math::Log2 => a.log2(),
                    Math::Log10 => a.log10(),
                    Math::Log1p => a.ln_1p(),
                    Math::Cbrt => a.cbrt(),
                    Math::Hypot => a.hypot(b),
                    Math::Sin => a.sin(),
                    Math::Cos => a.cos(),
                    Math::Tan => a.tan(),
                    Math::Asin => a.asin(),
                    Math::Acos => a.acos(),
                    Math::Atan => a.atan(),
                    Math::Atan2 => a.atan2(b),
                    Math::Sinh => a.sinh(),
                    Math::Cosh => a.cosh(),
                    Math::Tanh => a.tanh(),
                }),
                FloatOp::Compare { less, equal, greater, unordered } => {
                    u128::from(match a.partial_cmp(&b) {
                        Some(Ordering::Less) => less,
                        Some(Ordering::Equal) => equal,
                        Some(Ordering::Greater) => greater,
                        None => unordered,
                    })
                }
                FloatOp::Convert if to == 32 => u128::from((a as f32).to_bits()),
                FloatOp::Convert => u128::from((a as f64).to_bits()),
                FloatOp::ToSigned => truncate(a as i128 as u128, to),
                FloatOp::ToUnsigned => truncate(a as u128, to),
                FloatOp::FromSigned => bits(signed(left, from) as $float),
                FloatOp::FromUnsigned => bits(left as $float),
            }
        }
    };
}
float_at!(single, f32, u32);
float_at!(double, f64, u64);

/// `from` and `to` are the widths of the first operand and of the result.
pub fn float(op: FloatOp, precision: u32, from: u32, to: u32, left: u128, right: u128) -> u128 {
    if precision == 32 {
        single(op, from, to, left, right)
    } else {
        double(op, from, to, left, right)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eight_bit_operations_agree_with_the_host() {
        for (a, b) in (0..=255u8).flat_map(|a| (0..=255u8).map(move |b| (a, b))) {
            let (x, y) = (a as i8, b as i8);
            let ours = |op, exact| binary(op, exact, 8, a.into(), b.into()).ok().map(|r| r as i8);
            assert_eq!(ours(BinaryOp::Add, true), x.checked_add(y));
            assert_eq!(ours(BinaryOp::Sub, true), x.checked_sub(y));
            assert_eq!(ours(BinaryOp::Mul, true), x.checked_mul(y));
            assert_eq!(ours(BinaryOp::Mul, false), Some(x.wrapping_mul(y)));
            assert_eq!(ours(BinaryOp::SignedDiv, false), x.checked_div(y));
            assert_eq!(ours(BinaryOp::SignedRem, false), x.checked_rem(y));
            assert_eq!(ours(BinaryOp::UnsignedDiv, false), a.checked_div(b).map(|r| r as i8));
            if b < 8 {
                assert_eq!(ours(BinaryOp::Shl, true), i8::try_from(i32::from(x) << b).ok());
                assert_eq!(ours(BinaryOp::SignedShr, false), Some(x >> b));
            }
        }
    }

    #[test]
    fn the_widest_integers_overflow_at_their_limits() {
        let (max, min) = (i128::MAX as u128, i128::MIN as u128);
        assert_eq!(binary(BinaryOp::Add, true, 128, max, 1), Err(Undefined::Overflow));
        assert_eq!(binary(BinaryOp::Add, false, 128, max, 1), Ok(min));
        assert_eq!(binary(BinaryOp::SignedRem, false, 128, min, !0), Err(Undefined::Overflow));
        assert!(overflows(BinaryOp::Mul, false, 128, 1 << 64, 1 << 64));
    }

    #[test]
    fn an_integer_is_rounded_once_on_its_way_to_a_float() {
        let odd = (1u128 << 60) + (1 << 36) + 1;
        let rounded = f32::from_bits(float(FloatOp::FromUnsigned, 32, 64, 32, odd, 0) as u32);
        assert_eq!(rounded as u128, (1 << 60) + (1 << 37));
    }
}
