//! What each builtin does.

use super::Builtin;
use super::call::too_few;
use super::heap::{HEAP_ALIGN, HeapBlock};
use crate::frontend::llvm::Value;
use crate::frontend::lower::emit::builder::{Builder, int};
use crate::frontend::lower::program::symbols::display_name;
use crate::frontend::lower::{Lower, Lowering, cxx, unsupported};
use crate::ir::{Allocator, Dimension, Instruction, Operand, Storage, Terminator, Type};
use crate::property::Kind;

impl<'c> Lowering<'_, 'c> {
    /// Gives the result, if there is one. `args` have the types that the builtin asks for.
    pub fn effect(
        &mut self,
        builder: &mut Builder,
        builtin: Builtin,
        function: Value<'c>,
        args: &[Operand],
        result: Option<Type>,
    ) -> Lower<Option<Operand>> {
        let name = &display_name(function);
        let arg = |index: usize| args[index].clone();
        let text = |index: usize| {
            Some(String::from_utf8_lossy(&self.constant_string(args.get(index)?)?).into_owned())
        };
        let asserts = self.request.checks.assertions;
        let fail = |counts: bool, message| {
            if counts {
                Terminator::Fail { kind: Kind::Assertion, message }
            } else {
                Terminator::Stop
            }
        };
        let nothrow = cxx::names::is_nothrow(&function.name());
        let own_rules = self.request.sv_comp.is_none();
        match builtin {
            Builtin::Any { .. } | Builtin::Choose | Builtin::Zero => {}
            Builtin::Assume => {
                self.has_assumptions |= !name.starts_with("__s2td_");
                builder.push(Instruction::Assume(arg(0)));
            }
            Builtin::Dialect(dialect) => return self.dialect(builder, dialect, name, args),
            Builtin::Assert => {
                // With no body, `__VERIFIER_assert` stands for the usual one, which calls the error
                // function.
                let counts = asserts && (own_rules || name == "__VERIFIER_assert");
                match counts {
                    true => builder.require(arg(0), Kind::Assertion, "assertion failed"),
                    false => {
                        builder.either(arg(0), |_| {}, |builder| builder.end(Terminator::Stop))
                    }
                }
            }
            Builtin::Error => builder.end(fail(asserts, format!("`{name}` is called"))),
            Builtin::AssertionFailed { text: index } => {
                let message = text(index)
                    .map_or("assertion failed".into(), |text| format!("assertion `{text}` failed"));
                builder.end(fail(asserts && own_rules, message));
            }
            Builtin::Absolute => {
                let (Some(value), Some(ty)) = (args.first(), result) else { return too_few(name) };
                let value = builder.resize(value, ty, true);
                return Ok(Some(builder.absolute(&value, true)));
            }
            Builtin::Math { function, bits } => {
                return self.math(builder, function, bits, &args[..function.arity()]).map(Some);
            }
            Builtin::IsAligned => {
                let [.., logarithm, address] = args else { return too_few(name) };
                return Ok(Some(builder.is_aligned(address, logarithm)));
            }
            Builtin::Stop => builder.end(Terminator::Stop),
            Builtin::Exit => self.exit(builder, args.first())?,
            Builtin::Allocate(allocator) => {
                let block = HeapBlock::new(allocator, arg(0), builder.size(HEAP_ALIGN));
                return Ok(Some(self.allocate(builder, HeapBlock { nothrow, ..block })));
            }
            Builtin::AllocateCopy => {
                let block = HeapBlock::new(Allocator::Malloc, arg(0), builder.size(HEAP_ALIGN));
                return Ok(Some(self.allocate(builder, HeapBlock { fits: true, ..block })));
            }
            Builtin::AllocateAligned { allocator, zeroed } => {
                let block = HeapBlock::new(allocator, arg(0), arg(1));
                return Ok(Some(self.allocate(builder, HeapBlock { zeroed, nothrow, ..block })));
            }
            Builtin::AllocateArray => {
                return Ok(Some(self.allocate_array(builder, &args[0], &args[1])));
            }
            Builtin::Reallocate(allocator) => {
                let block = HeapBlock::new(allocator, arg(3), arg(2));
                return Ok(Some(self.reallocate(builder, &args[0], &args[1], block)));
            }
            Builtin::Panic => self.end_in_panic(builder, function, args)?,
            Builtin::Rust(part) => return self.rust_runtime(builder, part, function, args),
            Builtin::Skipped(assumption) => {
                self.assumptions.insert(assumption.into());
            }
            Builtin::AllocateOnStack => {
                return Ok(Some(builder.allocate(Storage::Stack, arg(0), HEAP_ALIGN, None)));
            }
            Builtin::AllocateStatic { align } => {
                return Ok(Some(builder.allocate(Storage::Static, arg(0), align, None)));
            }
            Builtin::Free(allocator) | Builtin::Delete { allocator, .. } => {
                self.free(builder, allocator, &args[..builtin.params(builder.word()).len()]);
            }
            Builtin::BlockSize(allocator) => {
                return Ok(Some(builder.measure(&args[0], allocator, Dimension::Size)));
            }
            Builtin::Copy { may_overlap } => {
                builder.push(Instruction::Copy {
                    to: arg(0),
                    from: arg(1),
                    length: arg(2),
                    may_overlap,
                });
                return Ok(Some(arg(0)));
            }
            Builtin::Fill => {
                builder.push(Instruction::Fill { to: arg(0), byte: arg(1), length: arg(2) });
                return Ok(Some(arg(0)));
            }
            Builtin::Touch(effect) => builder.touch(&args[0], arg(1), self.observable(effect)),
            Builtin::Use => args.iter().for_each(|value| self.use_value(builder, value.clone())),
            Builtin::IsStored => {
                let Some(value) = args.first() else { return too_few(name) };
                return Ok(Some(builder.is_stored(value.clone())));
            }
            Builtin::IsChecked(kind) => return Ok(Some(self.is_checked(kind))),
            Builtin::Violation(kind) => {
                builder.end(Terminator::Fail { kind, message: text(0).unwrap_or_default() });
            }
            Builtin::HasKnownAbi => {
                let triple = self.linker.objects[0].module.triple();
                let is_x86 = ["x86_64-", "i386-", "i486-", "i586-", "i686-"]
                    .iter()
                    .any(|cpu| triple.starts_with(cpu));
                return Ok(Some(int(1, (is_x86 && triple.ends_with("linux-gnu")).into())));
            }
            Builtin::Assumption => {
                let assumption = text(0);
                self.assumptions.extend(assumption);
            }
            Builtin::GiveUp => {
                return unsupported(text(0).unwrap_or_else(|| "a library model's limit".into()));
            }
            Builtin::Unsupported(what) => return unsupported(format!("{what} (`{name}`)")),
        }
        Ok(None)
    }
}
