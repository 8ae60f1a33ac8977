//! Library functions that are lowered where they are called, so that they need no frame.

use super::builder::{Builder, int, zero};
use super::dialect::Dialect;
use super::heap::{HEAP_ALIGN, HeapBlock};
use super::library::cxx;
use super::rust_runtime::Runtime;
use super::symbols::display_name;
use super::types::flatten;
use super::{Lower, Lowering, unsupported};
use crate::frontend::llvm::Value;
use crate::ir::{
    Allocator, Dimension, Effect, Expression, FloatOp, InputKind, Instruction, Math, Operand,
    Storage, Terminator, Type,
};
use crate::property::Kind;

/// The meaning of a library function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    /// An input, of fewer `bits` than its declaration may say.
    Any {
        bits: Option<u32>,
        signed: bool,
    },
    Assume,
    Assert,
    /// The error function.
    Error,
    /// What `assert` calls, with the index of the condition's text among the arguments.
    AssertionFailed {
        text: usize,
    },
    Stop,
    Exit,
    Allocate(Allocator),
    /// `malloc` of no more than the size of something that is already in memory.
    AllocateCopy,
    AllocateArray,
    /// Takes a size and an alignment.
    AllocateAligned {
        allocator: Allocator,
        zeroed: bool,
    },
    /// Takes a block, its size, its alignment and the new size.
    Reallocate(Allocator),
    AllocateOnStack,
    AllocateStatic {
        align: u64,
    },
    /// Takes a block. Rust's also takes its size and its alignment.
    Free(Allocator),
    /// Takes a block, and so many of its size and its alignment.
    Delete {
        allocator: Allocator,
        claims: usize,
    },
    BlockSize(Allocator),
    Copy {
        may_overlap: bool,
    },
    Fill,
    Absolute,
    /// On floats of this width.
    Math {
        function: Math,
        bits: u32,
    },
    /// Ends in the logarithm of an alignment and an address.
    IsAligned,
    Touch(Effect),
    /// Its argument leaves the program.
    Use,
    IsStored,
    IsChecked(Kind),
    /// A violation, with the message in its argument.
    Violation(Kind),
    /// Whether the target's structs and constants are those of glibc on x86.
    HasKnownAbi,
    Choose,
    /// Lists its argument under the program's assumptions.
    Assumption,
    /// Unsupported, for the reason in its argument.
    GiveUp,
    Unsupported(&'static str),
    Panic,
    Rust(Runtime),
    Dialect(Dialect),
    /// Does nothing, under this assumption.
    Skipped(&'static str),
    /// Does nothing and returns zero.
    Zero,
}

impl Builtin {
    /// The types of the arguments that it reads. `None` keeps a condition as it is.
    fn params(self, word: Type) -> Vec<Option<Type>> {
        let (size, pointer) = (Some(word), Some(Type::Pointer));
        match self {
            Builtin::Assume | Builtin::Assert => vec![None],
            Builtin::Allocate(_)
            | Builtin::AllocateCopy
            | Builtin::AllocateOnStack
            | Builtin::AllocateStatic { .. } => {
                vec![size]
            }
            Builtin::Free(Allocator::Rust) => vec![pointer, size, size],
            Builtin::Delete { claims, .. } => [pointer, size, size][..=claims].to_vec(),
            Builtin::AllocateArray | Builtin::AllocateAligned { .. } => vec![size, size],
            Builtin::Reallocate(_) => vec![pointer, size, size, size],
            Builtin::Free(_)
            | Builtin::BlockSize(_)
            | Builtin::Violation(_)
            | Builtin::Assumption
            | Builtin::GiveUp => {
                vec![pointer]
            }
            Builtin::Copy { .. } => vec![pointer, pointer, size],
            Builtin::Fill => vec![pointer, Some(Type::Int(8)), size],
            Builtin::Touch(_) => vec![pointer, size],
            Builtin::Math { function, bits } => vec![Some(Type::Int(bits)); function.arity()],
            Builtin::Any { .. }
            | Builtin::Absolute
            | Builtin::IsAligned
            | Builtin::Error
            | Builtin::AssertionFailed { .. }
            | Builtin::Stop
            | Builtin::Exit
            | Builtin::Choose
            | Builtin::Use
            | Builtin::IsStored
            | Builtin::IsChecked(_)
            | Builtin::HasKnownAbi
            | Builtin::Panic
            | Builtin::Rust(_)
            | Builtin::Dialect(_)
            | Builtin::Skipped(_)
            | Builtin::Unsupported(_)
            | Builtin::Zero => Vec::new(),
        }
    }
}

impl<'c> Lowering<'_, 'c> {
    /// The body of a builtin whose address is taken.
    pub(super) fn builtin_body(
        &mut self,
        builder: &mut Builder,
        function: Value<'c>,
        builtin: Builtin,
    ) -> Lower<()> {
        builder.results = flatten(function.module().layout(), function.result_type())?;
        let types = builtin.params(builder.word()).into_iter();
        let own = if builtin == Builtin::Absolute { builder.results.clone() } else { Vec::new() };
        let types = types.map(|ty| ty.unwrap_or(Type::Int(32))).chain(own);
        let args: Vec<_> = types.map(|ty| builder.parameter(ty)).collect();
        let values = self.builtin(builder, builtin, function, &args, &builder.results.clone())?;
        builder.end(Terminator::Return(values));
        Ok(())
    }

    /// Lowers a call. Arguments and results are converted, since a declaration may be wrong.
    pub(super) fn builtin(
        &mut self,
        builder: &mut Builder,
        builtin: Builtin,
        function: Value<'c>,
        given: &[Operand],
        results: &[Type],
    ) -> Lower<Vec<Operand>> {
        let name = &function.name();
        let params = builtin.params(builder.word());
        if given.len() < params.len() {
            return too_few(name);
        }
        let mut args = given.to_vec();
        for (argument, ty) in args.iter_mut().zip(params) {
            *argument = match ty {
                Some(ty) => builder.convert(argument, ty),
                None => builder.is_nonzero(argument),
            };
        }
        if let Builtin::Any { bits, signed } = builtin {
            return Ok(results
                .iter()
                .map(|&ty| any(builder, function, ty, bits, signed))
                .collect());
        }
        if builtin == Builtin::Choose {
            return Ok(results
                .iter()
                .map(|&ty| builder.input(ty, InputKind::Environment))
                .collect());
        }
        if let Some((own, places)) = self.replaced_operator(function)? {
            let args = places.into_iter().filter_map(|place| args.get(place).cloned()).collect();
            return Ok(builder.call(own, args, results));
        }
        let value = self.effect(builder, builtin, function, &args, results.first().copied())?;
        let convert =
            |&ty| value.as_ref().map_or_else(|| zero(ty), |value| builder.convert(value, ty));
        Ok(results.iter().map(convert).collect())
    }

    fn effect(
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
        let nothrow = cxx::is_nothrow(&function.name());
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
            Builtin::Panic => {
                if !asserts {
                    self.assumptions.insert("a panic ends the program without unwinding".into());
                }
                if self.tells_panics {
                    self.tell_panic(builder, function, args)?;
                }
                builder.end(fail(asserts, self.panic_message(name, args)));
            }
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

    /// The program's own operator that the library's `new` or `delete` passes its work on to, and
    /// the places of the arguments that go with it.
    fn replaced_operator(&mut self, function: Value<'c>) -> Lower<Option<(Operand, Vec<usize>)>> {
        for (name, places) in cxx::forwards_to(&function.name()) {
            let mut symbols = self.linker.inputs().flat_map(|object| object.module.functions());
            let own = self.linker.mentions(&name).then(|| symbols.find(|it| it.name() == name));
            drop(symbols);
            if let Some(own) = own.flatten().filter(|&own| self.linker.defines(own)) {
                return Ok(Some((self.symbol(own)?, places)));
            }
        }
        Ok(None)
    }

    fn math(
        &mut self,
        builder: &mut Builder,
        function: Math,
        bits: u32,
        args: &[Operand],
    ) -> Lower<Operand> {
        let call = Expression::Float { op: FloatOp::Math(function), bits, args: args.to_vec() };
        let result = builder.compute(Type::Int(bits), call);
        if self.uses_errno() {
            let model = if bits == 32 { "__s2td_math_errorf" } else { "__s2td_math_error" };
            let may_underflow = [Math::Exp, Math::Exp2, Math::Pow, Math::Atan2].contains(&function);
            let facts = [&result, &args[0], &args[args.len() - 1], &int(1, may_underflow.into())];
            builder.call(self.model(model)?, facts.map(Operand::clone).into(), &[]);
        }
        Ok(result)
    }

    /// What a panic says: the text that it is given, or else the name of the function.
    fn panic_message(&self, name: &str, args: &[Operand]) -> String {
        let text = args.windows(2).find_map(|pair| {
            let (value, 0) = self.constant_target(&pair[0])? else { return None };
            // A text that needs no formatting comes with its length doubled, as an odd address.
            let length = match pair[1] {
                Operand::Int { value, .. } => value as usize,
                Operand::Address(address) => address as usize / 2,
                Operand::Reg(_)
                | Operand::Global(..)
                | Operand::Function(_)
                | Operand::Undefined => return None,
            };
            Some(String::from_utf8_lossy(value.string()?.get(..length)?).into_owned())
        });
        format!("panic: {}", text.unwrap_or_else(|| format!("`{name}`")))
    }
}

fn too_few<T>(name: &str) -> Lower<T> {
    unsupported(format!("a call of `{name}` with too few arguments"))
}

fn any(
    builder: &mut Builder,
    function: Value,
    declared: Type,
    bits: Option<u32>,
    signed: bool,
) -> Operand {
    let narrower = bits.filter(|&bits| bits < declared.bits(builder.pointer_bits));
    let float = function.result_type().is_float();
    let kind = InputKind::Call { function: function.name(), signed, float };
    let value = builder.input(narrower.map_or(declared, Type::Int), kind);
    builder.resize(&value, declared, signed)
}
