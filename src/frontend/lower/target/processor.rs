//! What only a particular processor does: inline assembly, vector intrinsics and device registers.

use super::assembly::{Assembly, Meaning};
use crate::frontend::llvm::{Kind, Opcode, Value};
use crate::frontend::lower::emit::builder::{Builder, zero};
use crate::frontend::lower::emit::types::{leaves, require_whole_lanes};
use crate::frontend::lower::function::body::Body;
use crate::frontend::lower::{Lower, unsupported, zig};
use crate::ir::{Effect, Expression, InputKind, Operand, Terminator, Type};

/// Below this, a constant address is null with the offset of a member.
const FIRST_DEVICE: u128 = 4096;

/// The extensions of x86 whose intrinsics only compute, if they take no pointer and give a result.
const VECTOR_EXTENSIONS: [&str; 8] =
    ["sse", "ssse3", "avx", "fma", "aesni", "pclmulqdq", "sha", "bmi"];

impl<'c> Body<'_, '_, 'c> {
    pub fn assembly(&mut self, call: Value<'c>, assembly: Value<'c>) -> Lower<Vec<Operand>> {
        let (text, arguments) = (assembly.assembly(), call.arguments());
        if let ([_, default], true) = (&arguments[..], zig::is_valgrind_request(&text)) {
            return self.value(*default);
        }
        let (parsed, types) = (Assembly::new(&text, &assembly.constraints()), self.flatten(call)?);
        let has_pointers =
            call.ty().contains_pointer() || arguments.iter().any(|it| it.ty().contains_pointer());
        match parsed.meaning {
            Some(Meaning::Nothing) => {
                let kept: Option<Vec<_>> =
                    parsed.ties.iter().map(|&tie| arguments.get(tie?).copied()).collect();
                if let Some(kept) = kept.map(|kept| self.concatenate(&kept)).transpose()?
                    && kept.len() == types.len()
                {
                    let converted =
                        kept.iter().zip(types).map(|(value, ty)| self.builder.convert(value, ty));
                    return Ok(converted.collect());
                }
            }
            // With no outputs, it would change registers behind the compiler's back.
            Some(_) if parsed.has_memory_operands || has_pointers || types.is_empty() => {}
            Some(meaning @ (Meaning::Asks | Meaning::Computes)) => {
                let assumption =
                    "inline assembly on registers gives any values, and does nothing else";
                self.program.assumptions.insert(assumption.into());
                return Ok(match meaning == Meaning::Asks {
                    true => self.builder.any(&types),
                    false => self.builder.uncomputed(&types, "the value of inline assembly".into()),
                });
            }
            None => {}
        }
        unsupported("inline assembly")
    }

    /// The intrinsics of processors and of masked vectors. `None` for one that is not known.
    pub fn processor_intrinsic(
        &mut self,
        call: Value<'c>,
        name: &[&str],
    ) -> Lower<Option<Vec<Operand>>> {
        if !["x86", "masked", "readcyclecounter"].contains(&name[0]) {
            return Ok(None);
        }
        let (args, types) = (call.arguments(), self.flatten(call)?);
        Ok(Some(match (name, &args[..]) {
            (
                ["x86", "sse" | "sse2", "sfence" | "lfence" | "mfence"]
                | ["x86", "avx", "vzeroupper" | "vzeroall"],
                _,
            ) => Vec::new(),
            (["x86", "rdtsc" | "xgetbv"] | ["readcyclecounter"], _) => self.builder.any(&types),
            (["x86", "sse2", "clflush"], &[address]) => {
                let address = self.scalar(address)?;
                self.builder.touch(&address, self.builder.size(1), Effect::Read);
                Vec::new()
            }
            (["x86", _, "ldu", "dq", ..], &[address]) => {
                let (base, lanes) = (self.scalar(address)?, leaves(self.layout, call.ty())?);
                lanes.into_iter().map(|(offset, ty)| self.builder.load(ty, &base, offset)).collect()
            }
            (["masked", "load", ..], &[address, .., mask, others]) => {
                let others = self.value(others)?;
                self.masked_load(call, address, mask, others)?
            }
            (["x86", "avx" | "avx2", "maskload", ..], &[address, mask]) => {
                self.masked_load(call, address, mask, types.into_iter().map(zero).collect())?
            }
            (["masked", "store", ..], &[value, address, .., mask])
            | (["x86", "avx" | "avx2", "maskstore", ..], &[address, mask, value])
            | (["x86", "sse2", "maskmov", "dqu"], &[value, mask, address]) => {
                let base = self.scalar(address)?;
                for ((offset, is_on), lane) in
                    self.masked_lanes(value, mask)?.into_iter().zip(self.value(value)?)
                {
                    self.builder.when(is_on, |builder| builder.store(&base, offset, lane));
                }
                Vec::new()
            }
            (["x86", extension, ..], _)
                if VECTOR_EXTENSIONS.iter().any(|start| extension.starts_with(start))
                    && !types.is_empty()
                    && !args.iter().any(|arg| arg.ty().contains_pointer()) =>
            {
                self.builder.uncomputed(&types, format!("the value of `llvm.{}`", name.join(".")))
            }
            _ => return Ok(None),
        }))
    }

    /// The offset of each lane of `vector` in memory, and whether the top bit of its mask is set.
    fn masked_lanes(&mut self, vector: Value<'c>, mask: Value<'c>) -> Lower<Vec<(u64, Operand)>> {
        require_whole_lanes(self.layout, vector.ty())?;
        let lanes = leaves(self.layout, vector.ty())?.into_iter().zip(self.value(mask)?);
        let is_on = |((offset, _), mask): ((u64, Type), Operand)| {
            let zero = zero(self.builder.type_of(&mask));
            let is_bit = self.builder.bits(&mask) == 1;
            (offset, if is_bit { mask } else { self.builder.less(true, &mask, &zero) })
        };
        Ok(lanes.map(is_on).collect())
    }

    fn masked_load(
        &mut self,
        call: Value<'c>,
        address: Value<'c>,
        mask: Value<'c>,
        others: Vec<Operand>,
    ) -> Lower<Vec<Operand>> {
        let (base, mut results) = (self.scalar(address)?, Vec::new());
        for ((offset, is_on), other) in self.masked_lanes(call, mask)?.into_iter().zip(others) {
            let ty = self.builder.type_of(&other);
            let lane = self.builder.temporary(ty);
            self.builder.assign(lane, other);
            self.builder.when(is_on, |builder| {
                let value = builder.load(ty, &base, offset);
                builder.assign(lane, value);
            });
            results.push(Operand::Reg(lane));
        }
        Ok(results)
    }

    /// The results of a load or a store, if it is volatile and its address comes from a constant.
    pub fn device_access(
        &mut self,
        access: Value<'c>,
        address: Value<'c>,
    ) -> Lower<Option<Vec<Operand>>> {
        let is_own = self.is_input && self.program.request.sv_comp.is_none();
        if !is_own
            || !access.is_volatile()
            || self.constant_base(address).is_none_or(|base| base < FIRST_DEVICE)
        {
            return Ok(None);
        }
        let assumption =
            "a volatile access at a constant address is to a device, which gives any value";
        self.program.assumptions.insert(assumption.into());
        let types = self.flatten(access)?;
        Ok(Some(self.builder.any(&types)))
    }

    /// The number that a pointer is made from, through members, indices and what is set once.
    fn constant_base(&self, mut pointer: Value<'c>) -> Option<u128> {
        const MAX_STEPS: usize = 32;
        for _ in 0..MAX_STEPS {
            if pointer.kind() == Kind::Number {
                return pointer.number();
            }
            pointer = if pointer.is(Opcode::LLVMIntToPtr) || pointer.is(Opcode::LLVMGetElementPtr) {
                pointer.operand(0)
            } else if let Some(origin) = self.origin(pointer) {
                origin.value
            } else {
                let source = pointer.is(Opcode::LLVMLoad).then(|| pointer.operand(0))?;
                (source.kind() == Kind::Variable && source.is_read_only())
                    .then(|| source.initializer())??
            };
        }
        None
    }
}

impl Builder {
    fn any(&mut self, types: &[Type]) -> Vec<Operand> {
        types.iter().map(|&ty| self.input(ty, InputKind::Environment)).collect()
    }

    /// Values that a run gets from `exact`, and that a proof takes to be any.
    pub fn any_in_proofs(
        &mut self,
        types: &[Type],
        exact: impl FnOnce(&mut Self) -> Vec<Operand>,
    ) -> Vec<Operand> {
        let results: Vec<_> = types.iter().map(|&ty| self.temporary(ty)).collect();
        let give = |builder: &mut Self, values: Vec<Operand>| {
            results.iter().zip(values).for_each(|(&result, value)| builder.assign(result, value));
        };
        let is_proof = self.compute(Type::Int(1), Expression::ByContract);
        self.either(
            is_proof,
            |builder| {
                let values = builder.any(types);
                give(builder, values);
            },
            |builder| {
                let values = exact(builder);
                give(builder, values);
            },
        );
        results.into_iter().map(Operand::Reg).collect()
    }

    /// Values that only a proof gets past: a bug that needed made-up ones might never happen.
    fn uncomputed(&mut self, types: &[Type], what: String) -> Vec<Operand> {
        self.any_in_proofs(types, |builder| {
            builder.end(Terminator::Unsupported { what });
            Vec::new()
        })
    }
}
