//! Evaluates expressions over constants, unless they fail or give an arbitrary value.

use crate::ir::arithmetic::{self, signed, truncate};
use crate::ir::{BinaryOp, Expression, Operand, Type};

/// The operand that `expression`, of type `ty`, always equals.
pub fn fold(expression: &Expression, ty: Type, pointer_bits: u32) -> Option<Operand> {
    let number = |operand: &Operand| match *operand {
        Operand::Int { bits, value } => Some((bits, value)),
        Operand::Address(address) => Some((pointer_bits, address.into())),
        Operand::Reg(_) | Operand::Global(..) | Operand::Function(_) | Operand::Undefined => None,
    };
    let constant = |value: u128| match ty {
        Type::Int(bits) => Operand::Int { bits, value: truncate(value, bits) },
        Type::Pointer => Operand::Address(truncate(value, pointer_bits) as u64),
    };
    match expression {
        Expression::ByContract => None,
        Expression::Copy(value) => Some(constant(number(value)?.1)),
        Expression::Binary { op, left, right, no_signed_wrap } => {
            let ((bits, left), (_, right)) = (number(left)?, number(right)?);
            let is_shift =
                matches!(op, BinaryOp::Shl | BinaryOp::SignedShr | BinaryOp::UnsignedShr);
            if is_shift && right >= bits.into() {
                return None;
            }
            arithmetic::binary(*op, *no_signed_wrap, bits, left, right).ok().map(constant)
        }
        Expression::Compare { op, left, right } => {
            let ((bits, left), (_, right)) = (number(left)?, number(right)?);
            Some(constant(arithmetic::compare(*op, bits, left, right).into()))
        }
        Expression::Overflows { op: BinaryOp::Mul, signed: false, left, right } => {
            let ((bits, left), (_, right)) = (number(left)?, number(right)?);
            Some(constant(arithmetic::overflows(BinaryOp::Mul, false, bits, left, right).into()))
        }
        Expression::Resize { value, signed: extends } => {
            let (bits, value) = number(value)?;
            Some(constant(if *extends { signed(value, bits) as u128 } else { value }))
        }
        Expression::Select { condition, then, otherwise } => {
            Some(if number(condition)?.1 != 0 { then } else { otherwise }.clone())
        }
        Expression::Offset { base, bytes, indices, .. } => {
            let step = indices.iter().try_fold(*bytes, |sum, (index, scale)| {
                Some(sum.wrapping_add((number(index)?.1 as i64).wrapping_mul(*scale)))
            })?;
            if let Operand::Global(global, offset) = base {
                let offset = signed(offset.wrapping_add(step) as u128, pointer_bits);
                return Some(Operand::Global(*global, offset as i64));
            }
            Some(constant(number(base)?.1.wrapping_add(step as u128)))
        }
        Expression::Overflows { .. } | Expression::Float { .. } => None,
    }
}
