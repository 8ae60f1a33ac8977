//! Operations whose result is poison for some operands.
//!
//! Poison is no fault: an optimiser computes it on paths where the source does not, and discards
//! it. It counts as the source's undefined behaviour only where that is certain. Elsewhere the
//! operation wraps, as the machine's does.

use crate::frontend::llvm::{Flag, MAX_NESTING, Opcode, Shape, Value};
use crate::frontend::lower::Lower;
use crate::frontend::lower::emit::builder::int;
use crate::frontend::lower::function::address::Steps;
use crate::frontend::lower::function::body::Body;
use crate::frontend::lower::function::operation::{binary_op, float_bits};
use crate::ir::{BinaryOp, Comparison, Effect, Expression, Operand, Terminator, Type};
use crate::property::Kind;

pub const SHIFT: &str = "a shift by a negative amount, or by the width of its type or more";
pub const CONVERSION: &str =
    "a floating-point number does not fit the integer type it is converted to";

impl<'c> Body<'_, '_, 'c> {
    /// Whether the source has undefined behaviour wherever `instruction` gives poison.
    pub fn poison_is_fault(&self, instruction: Value<'c>) -> bool {
        self.verbatim || !self.optimized && is_consumed(instruction)
    }

    /// Whether `instruction` is signed arithmetic of the source.
    pub fn is_signed_arithmetic(&mut self, instruction: Value<'c>) -> bool {
        if instruction.is(Opcode::LLVMShl) || !instruction.has_flag(Flag::NoSignedWrap) {
            return self.guards.signed.contains(&instruction);
        }
        let is_fault = self.poison_is_fault(instruction);
        if !is_fault && self.is_input && self.program.request.checks.overflow {
            let assumption = "signed arithmetic that an optimiser may have moved does not overflow";
            self.program.assumptions.insert(assumption.into());
        }
        is_fault
    }

    /// The `undefined` check of an instruction that is about to run. In what clang compiles here,
    /// its sanitizers have marked the same, and also what it folds.
    pub fn check_operands(&mut self, instruction: Value<'c>) -> Lower<()> {
        use Opcode::*;
        let is_scalar = matches!(instruction.ty().shape(), Shape::Int(_) | Shape::Pointer);
        if !self.checks_undefined() || self.from_source || !is_scalar {
            return Ok(());
        }
        let is = |opcodes: &[Opcode]| opcodes.iter().any(|&opcode| instruction.is(opcode));
        let has_flag = [Flag::NoSignedWrap, Flag::NoUnsignedWrap, Flag::Exact, Flag::InBounds]
            .iter()
            .any(|&flag| self.is_rust && instruction.has_flag(flag));
        let (shifts, converts) =
            (is(&[LLVMShl, LLVMAShr, LLVMLShr]), is(&[LLVMFPToSI, LLVMFPToUI]));
        if !(has_flag || shifts || converts) || !self.poison_is_fault(instruction) {
            return Ok(());
        }
        if shifts {
            self.check_shift(instruction.operand(1))?;
        }
        if converts {
            self.check_conversion(instruction)
        } else if has_flag && is(&[LLVMGetElementPtr]) {
            self.check_offset(instruction)
        } else if has_flag && is(&[LLVMTrunc]) {
            self.check_truncation(instruction)
        } else if has_flag {
            self.check_unchecked(instruction)
        } else {
            Ok(())
        }
    }

    fn check_shift(&mut self, amount: Value<'c>) -> Lower<()> {
        let mask = amount.is(Opcode::LLVMAnd).then(|| amount.operand(1).number()).flatten();
        let amount = self.scalar(amount)?;
        let bits = self.builder.bits(&amount);
        if mask.is_none_or(|mask| mask >= bits.into()) {
            let fits = self.builder.less(false, &amount, &int(bits, bits.into()));
            self.builder.require(fits, Kind::InvalidShift, SHIFT);
        }
        Ok(())
    }

    fn check_conversion(&mut self, conversion: Value<'c>) -> Lower<()> {
        let Shape::Int(width) = conversion.ty().shape() else { return Ok(()) };
        let value = conversion.operand(0);
        let (bits, value) = (float_bits(value.ty())?, self.scalar(value)?);
        for fits in
            self.builder.fits_integer(&value, bits, width, conversion.is(Opcode::LLVMFPToSI))
        {
            self.builder.require(fits, Kind::InvalidConversion, CONVERSION);
        }
        Ok(())
    }

    /// rustc truncates a byte that it takes for a `bool`, and the tag of an enum.
    fn check_truncation(&mut self, truncation: Value<'c>) -> Lower<()> {
        let source = truncation.operand(0);
        let is_checked = source.is(Opcode::LLVMLoad)
            && source.attached("range") == Some(vec![0, 2])
            || source.is(Opcode::LLVMZExt) && source.operand(0).ty() == truncation.ty();
        if let (Shape::Int(bits @ ..128), true) =
            (truncation.ty().shape(), truncation.has_flag(Flag::NoUnsignedWrap) && !is_checked)
        {
            let value = self.scalar(source)?;
            self.require_in_ranges(&value, &[0, 1 << bits]);
        }
        Ok(())
    }

    /// Rust's `unchecked_add`, `exact_div` and the like.
    fn check_unchecked(&mut self, instruction: Value<'c>) -> Lower<()> {
        use BinaryOp::*;
        let Some(op) = instruction.opcode().and_then(binary_op) else { return Ok(()) };
        let (left, right) =
            (self.scalar(instruction.operand(0))?, self.scalar(instruction.operand(1))?);
        let builder = &mut *self.builder;
        match op {
            Add | Sub | Mul => {
                for (flag, signed) in [(Flag::NoSignedWrap, true), (Flag::NoUnsignedWrap, false)] {
                    if instruction.has_flag(flag) {
                        // The length of a slice's iterator is a difference of addresses, and a proof
                        // can compare those.
                        let wraps = match (op, signed) {
                            (Sub, false) => builder.less(false, &left, &right),
                            _ => builder.overflows(op, signed, &left, &right),
                        };
                        builder.forbid(
                            wraps,
                            Kind::BrokenPromise,
                            "unchecked arithmetic overflows",
                        );
                    }
                }
            }
            SignedDiv | UnsignedDiv => {
                let op = if op == SignedDiv { SignedRem } else { UnsignedRem };
                let remainder = builder.binary(op, &left, &right);
                let remains = builder.is_nonzero(&remainder);
                builder.forbid(remains, Kind::BrokenPromise, "an exact division has a remainder");
            }
            // No intrinsic gives these a flag.
            SignedRem | UnsignedRem | And | Or | Xor | Shl | SignedShr | UnsignedShr => {}
        }
        Ok(())
    }

    /// Rust's `add` and `offset`, and the address of a field or an element.
    fn check_offset(&mut self, gep: Value<'c>) -> Lower<()> {
        let Steps { bytes, mut indices, .. } = Steps::of(self.layout, gep)?;
        indices.retain(|&(_, scale)| scale != 0);
        let is_read = |user: &Value| user.is(Opcode::LLVMLoad);
        let is_harmless = indices.is_empty()
            && (bytes == 0
                || u64::try_from(bytes)
                    .is_ok_and(|bytes| bytes <= self.known_size(gep.operand(0)))
                || gep.users().iter().any(|user| is_read(user) && user.parent() == gep.parent()));
        if is_harmless || !gep.has_flag(Flag::InBounds) {
            return Ok(());
        }
        let (word, bits) = (self.builder.word(), self.builder.pointer_bits);
        let forwards = gep.has_flag(Flag::NoUnsignedWrap);
        for &(index, scale) in indices.iter().filter(|&&(_, scale)| scale > 1) {
            let index = self.scalar(index)?;
            let index = self.builder.resize(&index, word, true);
            let wraps =
                self.builder.overflows(BinaryOp::Mul, !forwards, &index, &int(bits, scale as u128));
            self.builder.forbid(wraps, Kind::InvalidOffset, "the offset of a pointer overflows");
        }
        let (base, offset) = (self.scalar(gep.operand(0))?, self.sum(bytes, &indices)?);
        let zero = int(bits, 0);
        let backwards = if forwards { int(1, 0) } else { self.builder.less(true, &offset, &zero) };
        self.builder.either(
            backwards,
            |builder| {
                let (base, indices) = (base.clone(), vec![(offset.clone(), 1)]);
                let start =
                    Expression::Offset { base, bytes: 0, indices, hint: Default::default() };
                let start = builder.compute(Type::Pointer, start);
                let length = builder.binary(BinaryOp::Sub, &zero, &offset);
                builder.touch(&start, length, Effect::Span);
            },
            |builder| builder.touch(&base, offset.clone(), Effect::Span),
        );
        Ok(())
    }

    /// Undefined behaviour unless `condition` holds: a violation if that is checked, or else unknown.
    pub fn require_defined(&mut self, condition: Operand, kind: Kind, what: &str) {
        if self.program.request.checks.undefined {
            return self.builder.require(condition, kind, what);
        }
        let give_up = Terminator::Unsupported { what: what.into() };
        self.builder.either(condition, |_| {}, |builder| builder.end(give_up));
    }

    /// `bounds` holds pairs of a start and an end, which may wrap around.
    pub fn require_in_ranges(&mut self, value: &Operand, bounds: &[u128]) {
        let (builder, mut valid) = (&mut *self.builder, None);
        let bits = builder.bits(value);
        for pair in bounds.chunks_exact(2) {
            let above = if pair[0] == 0 {
                value.clone()
            } else {
                builder.with(BinaryOp::Sub, value, pair[0])
            };
            let count = int(bits, pair[1].wrapping_sub(pair[0]));
            let within = builder.compare(Comparison::UnsignedLess, &above, &count);
            valid = Some(
                valid.map_or(within.clone(), |other| builder.binary(BinaryOp::Or, &other, &within)),
            );
        }
        let message = "a value that its type does not allow, such as a `bool` of 2";
        builder.require(valid.unwrap_or(int(1, 1)), Kind::InvalidValue, message);
    }
}

/// Whether poison from `instruction` is sure to be stored, passed, returned or acted on before its
/// block ends. No optimiser adds that to a run of the source that had none.
fn is_consumed(instruction: Value) -> bool {
    use Opcode::*;
    const CONSUMERS: [Opcode; 5] = [LLVMStore, LLVMLoad, LLVMRet, LLVMBr, LLVMSwitch];
    const CARRIERS: [Opcode; 5] = [LLVMICmp, LLVMTrunc, LLVMZExt, LLVMSExt, LLVMGetElementPtr];
    if instruction.kind() != crate::frontend::llvm::Kind::Instruction {
        return false;
    }
    let mut pending = vec![instruction];
    for _ in 0..MAX_NESTING {
        let Some(value) = pending.pop() else { break };
        for user in value.users().into_iter().filter(|user| user.parent() == instruction.parent()) {
            let Some(opcode) = user.opcode() else { continue };
            if CONSUMERS.contains(&opcode) || user.callee().is_some() && !user.calls("llvm.") {
                return true;
            }
            if CARRIERS.contains(&opcode) || binary_op(opcode).is_some() {
                pending.push(user);
            }
        }
    }
    false
}
