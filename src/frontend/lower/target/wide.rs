//! The 256-bit arithmetic that rustc writes for the full product of two `u128`s, as when it
//! formats one. A value is a low and a high half.

use crate::frontend::llvm::{Kind, Opcode, Shape, Value};
use crate::frontend::lower::emit::builder::{Builder, int};
use crate::frontend::lower::emit::types::scalar;
use crate::frontend::lower::function::body::Body;
use crate::frontend::lower::{Lower, unsupported};
use crate::ir::{BinaryOp, Operand, Type};

const HALF: u32 = 128;
const QUARTER: u128 = 64;

type Halves = [Operand; 2];

fn is_wide(value: Value) -> bool {
    value.ty().shape() == Shape::Int(2 * HALF)
}

fn refuse<T>() -> Lower<T> {
    unsupported("an integer of 256 bits")
}

impl<'c> Body<'_, '_, 'c> {
    /// `None` if neither the result nor an operand has 256 bits.
    pub fn wide(&mut self, value: Value<'c>) -> Lower<Option<Vec<Operand>>> {
        if !is_wide(value) && !value.operands().into_iter().any(is_wide) {
            return Ok(None);
        }
        // From clang, an overflow may be the source's own, and must not just wrap.
        if self.faithful {
            return refuse();
        }
        let halves = if value.is(Opcode::LLVMZExt) && is_wide(value) {
            let narrow = self.scalar(value.operand(0))?;
            [self.builder.convert(&narrow, Type::Int(HALF)), int(HALF, 0)]
        } else if value.is(Opcode::LLVMTrunc) {
            let ([low, _], ty) = (self.halves(value.operand(0))?, scalar(value.ty())?);
            return Ok(Some(vec![self.builder.convert(&low, ty)]));
        } else if value.is(Opcode::LLVMLShr) {
            let Some(amount @ 128..256) = value.operand(1).small_number() else { return refuse() };
            let [_, high] = self.halves(value.operand(0))?;
            [self.builder.with(BinaryOp::UnsignedShr, &high, amount - 128), int(HALF, 0)]
        } else if value.is(Opcode::LLVMAdd) || value.is(Opcode::LLVMMul) {
            let (left, right) = (self.halves(value.operand(0))?, self.halves(value.operand(1))?);
            let operation = if value.is(Opcode::LLVMAdd) { sum } else { product };
            operation(self.builder, &left, &right)
        } else {
            return refuse();
        };
        Ok(Some(halves.into()))
    }

    fn halves(&mut self, value: Value<'c>) -> Lower<Halves> {
        if value.kind() == Kind::Instruction {
            return self.value(value)?.try_into().or_else(|_| refuse());
        }
        value.small_number().map_or_else(refuse, |low| Ok([int(HALF, low), int(HALF, 0)]))
    }
}

fn sum(builder: &mut Builder, [a_low, a_high]: &Halves, [b_low, b_high]: &Halves) -> Halves {
    let carries = builder.overflows(BinaryOp::Add, false, a_low, b_low);
    let carry = builder.convert(&carries, builder.type_of(a_low));
    [
        builder.binary(BinaryOp::Add, a_low, b_low),
        total(builder, [a_high.clone(), b_high.clone(), carry]),
    ]
}

/// Long multiplication, with digits of 64 bits for the low halves.
fn product(builder: &mut Builder, [a_low, a_high]: &Halves, [b_low, b_high]: &Halves) -> Halves {
    let ([a0, a1], [b0, b1]) = (digits(builder, a_low), digits(builder, b_low));
    let [lowest, left, right, highest, cross, other_cross] =
        [(&a0, &b0), (&a0, &b1), (&a1, &b0), (&a1, &b1), (a_low, b_high), (a_high, b_low)]
            .map(|(a, b)| builder.binary(BinaryOp::Mul, a, b));
    let [[_, first_carry], [left0, left1], [right0, right1]] =
        [lowest, left, right].map(|part| digits(builder, &part));
    let middle = total(builder, [first_carry, left0, right0]);
    let [_, carry] = digits(builder, &middle);
    let high = total(builder, [highest, left1, right1, carry, cross, other_cross]);
    [builder.binary(BinaryOp::Mul, a_low, b_low), high]
}

fn digits(builder: &mut Builder, half: &Operand) -> [Operand; 2] {
    let low = builder.with(BinaryOp::And, half, u64::MAX.into());
    [low, builder.with(BinaryOp::UnsignedShr, half, QUARTER)]
}

fn total(builder: &mut Builder, parts: impl IntoIterator<Item = Operand>) -> Operand {
    parts.into_iter().fold(int(HALF, 0), |sum, part| builder.binary(BinaryOp::Add, &sum, &part))
}
