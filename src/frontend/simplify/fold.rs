//! Evaluates expressions over constants, unless they fail or give an arbitrary value.

use crate::ir::{BinaryOp, Comparison, Expression, Operand, Type};

pub fn mask(bits: u32) -> u128 {
    u128::MAX >> (128 - bits)
}

pub fn sign_extend(value: u128, bits: u32) -> i128 {
    ((value << (128 - bits)) as i128) >> (128 - bits)
}

/// The operand that `expression`, of type `ty`, always equals.
pub fn fold(expression: &Expression, ty: Type, pointer_bits: u32) -> Option<Operand> {
    let number = |operand: &Operand| match *operand {
        Operand::Int { bits, value } => Some((bits, value)),
        Operand::Address(address) => Some((pointer_bits, address.into())),
        Operand::Reg(_) | Operand::Global(..) | Operand::Function(_) | Operand::Undefined => None,
    };
    let constant = |value: u128| match ty {
        Type::Int(bits) => Operand::Int { bits, value: value & mask(bits) },
        Type::Pointer => Operand::Address((value & mask(pointer_bits)) as u64),
    };
    match expression {
        Expression::Copy(value) => Some(constant(number(value)?.1)),
        Expression::Binary { op, left, right, no_signed_wrap } => {
            let ((bits, left), (_, right)) = (number(left)?, number(right)?);
            binary(*op, bits, left, right, *no_signed_wrap).map(constant)
        }
        Expression::Compare { op, left, right } => {
            let ((bits, left), (_, right)) = (number(left)?, number(right)?);
            let holds = match op {
                Comparison::Equal => left == right,
                Comparison::NotEqual => left != right,
                Comparison::SignedLess => sign_extend(left, bits) < sign_extend(right, bits),
                Comparison::SignedLessEqual => sign_extend(left, bits) <= sign_extend(right, bits),
                Comparison::UnsignedLess => left < right,
                Comparison::UnsignedLessEqual => left <= right,
            };
            Some(constant(holds.into()))
        }
        Expression::Overflows { op: BinaryOp::Mul, signed: false, left, right } => {
            let ((bits, left), (_, right)) = (number(left)?, number(right)?);
            let fits = left.checked_mul(right).is_some_and(|product| product <= mask(bits));
            Some(constant((!fits).into()))
        }
        Expression::Resize { value, signed } => {
            let (bits, value) = number(value)?;
            Some(constant(if *signed { sign_extend(value, bits) as u128 } else { value }))
        }
        Expression::Select { condition, then, otherwise } => {
            Some(if number(condition)?.1 != 0 { then } else { otherwise }.clone())
        }
        Expression::Offset { base, bytes, indices, .. } => {
            let step = indices.iter().try_fold(*bytes, |sum, (index, scale)| {
                Some(sum.wrapping_add((number(index)?.1 as i64).wrapping_mul(*scale)))
            })?;
            if let Operand::Global(global, offset) = base {
                let offset = sign_extend(offset.wrapping_add(step) as u128, pointer_bits);
                return Some(Operand::Global(*global, offset as i64));
            }
            Some(constant(number(base)?.1.wrapping_add(step as u128)))
        }
        Expression::Overflows { .. } | Expression::Float { .. } => None,
    }
}

fn binary(op: BinaryOp, bits: u32, left: u128, right: u128, no_signed_wrap: bool) -> Option<u128> {
    let (signed_left, signed_right) = (sign_extend(left, bits), sign_extend(right, bits));
    let fitting = |exact: Option<i128>| {
        exact.filter(|&exact| sign_extend(exact as u128, bits) == exact).map(|exact| exact as u128)
    };
    let shift = (right < bits.into()).then_some(right as u32);
    match (op, no_signed_wrap) {
        (BinaryOp::Add, true) => fitting(signed_left.checked_add(signed_right)),
        (BinaryOp::Sub, true) => fitting(signed_left.checked_sub(signed_right)),
        (BinaryOp::Mul, true) => fitting(signed_left.checked_mul(signed_right)),
        (BinaryOp::Shl, true) => fitting(signed_left.checked_mul(2i128.checked_pow(shift?)?)),
        (BinaryOp::Add, false) => Some(left.wrapping_add(right)),
        (BinaryOp::Sub, false) => Some(left.wrapping_sub(right)),
        (BinaryOp::Mul, false) => Some(left.wrapping_mul(right)),
        (BinaryOp::Shl, false) => Some(left << shift?),
        (BinaryOp::SignedDiv, _) => fitting(signed_left.checked_div(signed_right)),
        (BinaryOp::SignedRem, _) => {
            fitting(signed_left.checked_div(signed_right))?;
            Some((signed_left % signed_right) as u128)
        }
        (BinaryOp::UnsignedDiv, _) => left.checked_div(right),
        (BinaryOp::UnsignedRem, _) => left.checked_rem(right),
        (BinaryOp::And, _) => Some(left & right),
        (BinaryOp::Or, _) => Some(left | right),
        (BinaryOp::Xor, _) => Some(left ^ right),
        (BinaryOp::SignedShr, _) => Some((signed_left >> shift?) as u128),
        (BinaryOp::UnsignedShr, _) => Some(left >> shift?),
    }
}
