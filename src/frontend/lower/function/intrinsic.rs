//! LLVM's intrinsic functions.

use super::body::Body;
use super::operation::float_bits;
use super::slots::Life;
use crate::frontend::llvm::{self, Position, Shape, Value};
use crate::frontend::lower::builtin::{Builtin, math};
use crate::frontend::lower::emit::builder::{Builder, int};
use crate::frontend::lower::{Lower, unsupported};
use crate::ir::{BinaryOp, Effect, Expression, FloatOp, Instruction, Operand, Storage, Type};
use crate::property::Kind;

impl<'c> Body<'_, '_, 'c> {
    /// `name` follows `llvm.`.
    pub fn intrinsic(
        &mut self,
        call: Value<'c>,
        function: Value<'c>,
        name: &str,
    ) -> Lower<Vec<Operand>> {
        if !function.is_intrinsic() {
            return unknown(name);
        }
        let args = call.arguments();
        let parts: Vec<&str> = name.split('.').collect();
        if let Some(results) = self.processor_intrinsic(call, &parts)? {
            return Ok(results);
        }
        let with_overflow =
            |body: &mut Self, op| body.with_overflow(call, op, name.starts_with('s'));
        match parts[..] {
            ["lifetime", event, ..] => {
                self.lifetime(args[0], event == "start").map(|()| Vec::new())
            }
            ["memcpy", ..] => self.bulk(call, function, Builtin::Copy { may_overlap: false }),
            ["memmove", ..] => self.bulk(call, function, Builtin::Copy { may_overlap: true }),
            ["memset", kind, ..] if kind.starts_with("p0") || kind == "inline" => {
                self.bulk(call, function, Builtin::Fill)
            }
            ["trap" | "debugtrap"] => {
                self.program.builtin(self.builder, Builtin::Stop, function, &[], &[])
            }
            ["eh", "typeid", "for", ..] => Ok(vec![self.program.selector(args[0])?]),
            ["ubsantrap"] => unsupported("a failed check of a sanitizer"),
            ["stacksave", ..] => {
                Ok(vec![self.builder.allocate(Storage::Stack, self.builder.size(0), 1, None)])
            }
            ["stackrestore", ..] => {
                let pointer = self.scalar(args[0])?;
                self.builder.push(Instruction::Release { pointer, and_later: true });
                Ok(Vec::new())
            }
            ["va_start", ..] => self.start_varargs(args[0]).map(|()| Vec::new()),
            ["va_copy", ..] => self.copy_varargs(args[0], args[1]).map(|()| Vec::new()),
            ["assume"] if self.checks_undefined() => {
                let holds = self.scalar(args[0])?;
                let message = "a condition that the compiler is told to assume is false";
                self.builder.require(holds, Kind::BrokenPromise, message);
                Ok(Vec::new())
            }
            // Hints to the optimiser. An assumption is not taken on trust, so more runs count.
            [
                "va_end" | "assume" | "dbg" | "donothing" | "sideeffect" | "prefetch" | "fake",
                ..,
            ]
            | ["experimental", "noalias", ..]
            | ["var", "annotation", ..]
            | ["invariant", "end", ..]
            | ["x86", "sse2", "pause"] => Ok(Vec::new()),
            ["returnaddress", ..] => {
                self.program.assumptions.insert("return addresses are only passed on".into());
                Ok(vec![Operand::Address(1)])
            }
            ["invariant", "start", ..] => Ok(vec![Operand::Address(0)]),
            ["expect" | "threadlocal" | "launder" | "strip" | "annotation", ..]
            | ["ptr", "annotation", ..] => self.value(args[0]),
            ["is", "constant", ..] => Ok(vec![int(1, args[0].number().is_some().into())]),
            ["objectsize", ..] => self.lanes(call, &[], |body, _, ty| {
                let assumption = "`__builtin_object_size` knows no size that takes an optimiser";
                body.program.assumptions.insert(assumption.into());
                let unknown = if args[1].number() == Some(0) { u128::MAX } else { 0 };
                Ok(int(ty.bits(body.builder.pointer_bits), unknown))
            }),
            ["sadd" | "uadd", "with", "overflow", ..] => with_overflow(self, BinaryOp::Add),
            ["ssub" | "usub", "with", "overflow", ..] => with_overflow(self, BinaryOp::Sub),
            ["smul" | "umul", "with", "overflow", ..] => with_overflow(self, BinaryOp::Mul),
            [op, ..] if let Some(function) = math::function(op) => {
                self.float_on(call, &args, FloatOp::Math(function))
            }
            ["fptosi" | "fptoui", "sat", ..] => {
                let bits = float_bits(args[0].ty())?;
                self.lanes(call, &args, |body, args, ty| {
                    Ok(body.builder.saturating_conversion(&args[0], bits, ty, parts[0] == "fptosi"))
                })
            }
            ["ctlz" | "cttz", ..] if args[1].number() == Some(1) && self.poison_is_fault(call) => {
                self.lanes(call, &args, |body, args, ty| {
                    body.require_some_bit(&args[0]);
                    lanewise(body.builder, &parts, args, ty, true).map_or_else(|| unknown(name), Ok)
                })
            }
            ["fmuladd", ..] => {
                let bits = float_bits(call.ty())?;
                self.lanes(call, &args, |body, args, ty| {
                    let mut apply =
                        |op, args| body.builder.compute(ty, Expression::Float { op, bits, args });
                    let product = apply(FloatOp::Mul, args[..2].to_vec());
                    Ok(apply(FloatOp::Add, vec![product, args[2].clone()]))
                })
            }
            ["is", "fpclass", ..] => {
                let (bits, classes) = (float_bits(args[0].ty())?, args[1].number().unwrap_or(0));
                self.lanes(call, &args[..1], |body, args, _| {
                    Ok(is_in_classes(body.builder, &args[0], bits, classes))
                })
            }
            ["vector", "reduce", op, ..] if args.len() == 1 => {
                let lanes = self.value(args[0])?;
                let ty = self.builder.type_of(&lanes[0]);
                let reduced = lanes[1..].iter().try_fold(lanes[0].clone(), |all, lane| {
                    lanewise(self.builder, &[op], &[all, lane.clone()], ty, false)
                });
                reduced.map_or_else(|| unknown(name), |reduced| Ok(vec![reduced]))
            }
            _ if self.flatten(call)?.is_empty() || args.is_empty() => unknown(name),
            _ => self.lanes(call, &args, |body, args, ty| {
                let poison_fails = parts[0] == "abs" && body.poison_is_fault(call);
                lanewise(body.builder, &parts, args, ty, poison_fails)
                    .map_or_else(|| unknown(name), Ok)
            }),
        }
    }

    /// A copy or a fill.
    fn bulk(
        &mut self,
        call: Value<'c>,
        function: Value<'c>,
        builtin: Builtin,
    ) -> Lower<Vec<Operand>> {
        let args = call.arguments();
        let (pointers, length) = (&args[..if builtin == Builtin::Fill { 1 } else { 2 }], args[2]);
        pointers.iter().try_for_each(|&pointer| self.check_copy(pointer, length))?;
        if self.is_rust && is_unset(args[1]) {
            let (to, length) = (self.scalar(args[0])?, self.scalar(length)?);
            let length = self.builder.convert(&length, self.builder.word());
            self.builder.touch(&to, length, Effect::Clear);
        } else {
            let given = self.concatenate(&args[..3])?;
            self.program.builtin(self.builder, builtin, function, &given, &[])?;
        }
        if self.is_rust || length.number().is_some_and(|length| length > 0) {
            for (index, &pointer) in pointers.iter().enumerate() {
                let align = call.attribute_number(Position::Parameter(index), "align");
                self.check_alignment(pointer, align.unwrap_or(1))?;
            }
        }
        Ok(Vec::new())
    }

    fn require_some_bit(&mut self, value: &Operand) {
        let is_defined = self.builder.is_nonzero(value);
        let what = "a count of the zero bits of 0, which is undefined";
        self.require_defined(is_defined, Kind::BrokenPromise, what);
    }

    fn lifetime(&mut self, slot: Value<'c>, starts: bool) -> Lower<()> {
        if self.slots.get(&slot).is_some_and(|slot| matches!(slot.life, Life::Marked { .. })) {
            if starts { self.start_slot(slot)? } else { self.end_slot(slot) }
        }
        Ok(())
    }

    fn with_overflow(
        &mut self,
        call: Value<'c>,
        op: BinaryOp,
        signed: bool,
    ) -> Lower<Vec<Operand>> {
        let (left, right) = (self.scalar(call.operand(0))?, self.scalar(call.operand(1))?);
        if self.guards.signed.contains(&call) {
            return Ok(vec![self.builder.arithmetic(op, &left, &right, true), int(1, 0)]);
        }
        let wraps = self.builder.overflows(op, signed, &left, &right);
        Ok(vec![self.builder.binary(op, &left, &right), wraps])
    }
}

/// Whether a byte, or the constant that a pointer names, is `undef`: Rust's `MaybeUninit::uninit()`.
fn is_unset(source: Value) -> bool {
    let is_constant = source.kind() == llvm::Kind::Variable && source.is_read_only();
    let content = if is_constant { source.initializer() } else { Some(source) };
    content.is_some_and(|c| c.kind() == llvm::Kind::Undefined && c.ty().shape() != Shape::Pointer)
}

fn unknown<T>(name: &str) -> Lower<T> {
    unsupported(format!("the intrinsic `llvm.{name}`"))
}

/// The intrinsics that compute one scalar from scalars. With `poison_fails`, an operand that the
/// intrinsic rules out is the source's own undefined behaviour.
fn lanewise(
    builder: &mut Builder,
    name: &[&str],
    args: &[Operand],
    ty: Type,
    poison_fails: bool,
) -> Option<Operand> {
    let signed = name[0].starts_with('s');
    let magnitude = (1 << (builder.bits(&args[0]) - 1)) - 1;
    Some(match (name, args) {
        (["add"], [left, right]) => builder.binary(BinaryOp::Add, left, right),
        (["mul"], [left, right]) => builder.binary(BinaryOp::Mul, left, right),
        (["and"], [left, right]) => builder.binary(BinaryOp::And, left, right),
        (["or"], [left, right]) => builder.binary(BinaryOp::Or, left, right),
        (["xor"], [left, right]) => builder.binary(BinaryOp::Xor, left, right),
        (["smin" | "umin", ..], [left, right]) => builder.minimum(signed, left, right),
        (["smax" | "umax", ..], [left, right]) => builder.maximum(signed, left, right),
        (["scmp" | "ucmp", ..], [left, right]) => builder.three_way(signed, left, right, ty),
        (["sadd" | "uadd", "sat", ..], [left, right]) => {
            builder.saturating(BinaryOp::Add, signed, left, right)
        }
        (["ssub" | "usub", "sat", ..], [left, right]) => {
            builder.saturating(BinaryOp::Sub, signed, left, right)
        }
        (["abs", ..], [value, poison]) => {
            builder.absolute(value, poison_fails && *poison == int(1, 1))
        }
        (["ctpop", ..], [value]) => builder.count_ones(value),
        (["ctlz", ..], [value, _]) => builder.leading_zeros(value),
        (["cttz", ..], [value, _]) => builder.trailing_zeros(value),
        (["bswap", ..], [value]) => builder.reverse(value, 8),
        (["bitreverse", ..], [value]) => builder.reverse(value, 1),
        (["fshl", ..], [high, low, amount]) => builder.funnel_shift(true, high, low, amount),
        (["fshr", ..], [high, low, amount]) => builder.funnel_shift(false, high, low, amount),
        (["fabs", ..], [value]) => builder.with(BinaryOp::And, value, magnitude),
        (["copysign", ..], [value, sign]) => {
            let value = builder.with(BinaryOp::And, value, magnitude);
            let sign = builder.with(BinaryOp::And, sign, !magnitude);
            builder.binary(BinaryOp::Or, &value, &sign)
        }
        (["ptrmask", ..], [pointer, bits]) => {
            let [address, bits] =
                [pointer, bits].map(|value| builder.convert(value, builder.word()));
            let masked = builder.binary(BinaryOp::And, &address, &bits);
            builder.convert(&masked, ty)
        }
        _ => return None,
    })
}

/// `classes` has a bit each for signalling and quiet NaN, then from minus to plus infinity:
/// infinite, normal, subnormal, zero, zero, subnormal, normal, infinite.
fn is_in_classes(builder: &mut Builder, value: &Operand, bits: u32, classes: u128) -> Operand {
    let (sign, normal) = (1u128 << (bits - 1), 1u128 << if bits == 32 { 23 } else { 52 });
    let (infinity, quiet) = (sign - normal, sign - normal / 2);
    // Each class is a range of magnitudes: its bit when negative, its bit when positive, its range.
    let ranges = [
        (0, 0, infinity + 1..quiet),
        (1, 1, quiet..sign),
        (2, 9, infinity..infinity + 1),
        (3, 8, normal..infinity),
        (4, 7, 1..normal),
        (5, 6, 0..1),
    ];
    let mut any = int(1, 0);
    for (negative, positive, range) in ranges {
        for (class, sign) in [(negative, sign), (positive, 0)] {
            if classes >> class & 1 == 1 {
                let above = builder.with(BinaryOp::Sub, value, sign + range.start);
                let within = builder.less(false, &above, &int(bits, range.end - range.start));
                any = builder.binary(BinaryOp::Or, &any, &within);
            }
        }
    }
    any
}
