//! Library functions that are lowered where they are called, so that they need no frame.

use super::builder::{Builder, NULL, int};
use super::constant::{flatten, zero};
use super::{Lower, Lowering, unsupported};
use crate::frontend::llvm::{Shape, Value};
use crate::ir::{Allocator, BinaryOp, InputKind, Instruction, Operand, Storage, Terminator, Type};

/// What `malloc` guarantees on glibc for both data models.
const HEAP_ALIGN: u64 = 16;
const ENOMEM: u128 = 12;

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
    AllocateArray,
    AllocateAligned,
    AllocateOnStack,
    AllocateStatic,
    Free(Allocator),
    BlockSize(Allocator),
    Copy {
        may_overlap: bool,
    },
    Fill,
    Absolute,
    Touch {
        write: bool,
    },
    Choose,
    /// Lists its argument under the program's assumptions.
    Assumption,
    /// Unsupported, for the reason in its argument.
    GiveUp,
    Unsupported(&'static str),
    /// Does nothing and returns zero.
    Zero,
}

impl Builtin {
    /// The types of the arguments that it reads. `None` keeps a condition as it is.
    fn params(self, word: Type) -> Vec<Option<Type>> {
        let (size, pointer) = (Some(word), Some(Type::Pointer));
        match self {
            Builtin::Assume | Builtin::Assert => vec![None],
            Builtin::Allocate(_) | Builtin::AllocateOnStack | Builtin::AllocateStatic => vec![size],
            Builtin::AllocateArray | Builtin::AllocateAligned => vec![size, size],
            Builtin::Free(_) | Builtin::BlockSize(_) | Builtin::Assumption | Builtin::GiveUp => {
                vec![pointer]
            }
            Builtin::Copy { .. } => vec![pointer, pointer, size],
            Builtin::Fill => vec![pointer, Some(Type::Int(8)), size],
            Builtin::Touch { .. } => vec![pointer, size],
            Builtin::Any { .. }
            | Builtin::Absolute
            | Builtin::Error
            | Builtin::AssertionFailed { .. }
            | Builtin::Stop
            | Builtin::Exit
            | Builtin::Choose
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
        if let Shape::Function { result, .. } = function.content_type().shape() {
            builder.results = flatten(function.module().layout(), result)?;
        }
        let types = builtin.params(builder.word()).into_iter();
        let own = if builtin == Builtin::Absolute { builder.results.clone() } else { Vec::new() };
        let types = types.map(|ty| ty.unwrap_or(Type::Int(32))).chain(own);
        let args: Vec<_> = types.map(|ty| builder.parameter(ty)).collect();
        let values =
            self.builtin(builder, builtin, &function.name(), &args, &builder.results.clone())?;
        builder.end(Terminator::Return(values));
        Ok(())
    }

    /// Lowers a call. Arguments and results are converted, since a declaration may be wrong.
    pub(super) fn builtin(
        &mut self,
        builder: &mut Builder,
        builtin: Builtin,
        name: &str,
        given: &[Operand],
        results: &[Type],
    ) -> Lower<Vec<Operand>> {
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
            return Ok(results.iter().map(|&ty| any(builder, name, ty, bits, signed)).collect());
        }
        let value = self.effect(builder, builtin, name, &args, results.first().copied())?;
        let convert =
            |&ty| value.as_ref().map_or_else(|| zero(ty), |value| builder.convert(value, ty));
        Ok(results.iter().map(convert).collect())
    }

    fn effect(
        &mut self,
        builder: &mut Builder,
        builtin: Builtin,
        name: &str,
        args: &[Operand],
        result: Option<Type>,
    ) -> Lower<Option<Operand>> {
        let arg = |index: usize| args[index].clone();
        let text = |index: usize| {
            Some(String::from_utf8_lossy(&self.constant_string(args.get(index)?)?).into_owned())
        };
        let asserts = self.request.checks.assertions;
        let fail = |counts: bool, message| {
            if counts { Terminator::Fail { message } } else { Terminator::Stop }
        };
        let own_rules = self.request.sv_comp.is_none();
        match builtin {
            Builtin::Any { .. } | Builtin::Zero => {}
            Builtin::Assume => builder.push(Instruction::Assume(arg(0))),
            Builtin::Assert => {
                // With no body, `__VERIFIER_assert` stands for the usual one, which calls the error function.
                let counts = asserts && (own_rules || name == "__VERIFIER_assert");
                builder.either(
                    arg(0),
                    |_| {},
                    |builder| builder.end(fail(counts, "assertion failed".into())),
                );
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
            Builtin::Stop => builder.end(Terminator::Stop),
            Builtin::Exit => self.exit(builder)?,
            Builtin::Allocate(allocator) => {
                return Ok(Some(self.heap_block(builder, allocator, arg(0), HEAP_ALIGN, false)));
            }
            Builtin::AllocateAligned => {
                let Operand::Int { value: align, .. } = args[0] else {
                    return unsupported("an alignment that is not a constant");
                };
                return Ok(Some(self.heap_block(
                    builder,
                    Allocator::Malloc,
                    arg(1),
                    align as u64,
                    false,
                )));
            }
            Builtin::AllocateArray => {
                let errno = self.errno();
                let wraps = builder.overflows(BinaryOp::Mul, false, &args[0], &args[1]);
                let size = builder.binary(BinaryOp::Mul, &args[0], &args[1]);
                let allocate = |builder: &mut Builder| {
                    self.heap_block(builder, Allocator::Malloc, size, HEAP_ALIGN, true)
                };
                return Ok(Some(null_if(builder, wraps, errno, allocate)));
            }
            Builtin::AllocateOnStack => {
                return Ok(Some(builder.allocate(Storage::Stack, arg(0), HEAP_ALIGN, None)));
            }
            Builtin::AllocateStatic => {
                return Ok(Some(builder.allocate(Storage::Static, arg(0), HEAP_ALIGN, None)));
            }
            Builtin::Free(allocator) => {
                builder.push(Instruction::Free { pointer: arg(0), allocator })
            }
            Builtin::BlockSize(allocator) => {
                let size = |dst| Instruction::BlockSize { dst, pointer: arg(0), allocator };
                return Ok(Some(builder.define(builder.word(), size)));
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
            Builtin::Touch { write } => {
                builder.push(Instruction::Touch { pointer: arg(0), length: arg(1), write })
            }
            Builtin::Choose => {
                return Ok(result.map(|ty| builder.input(ty, InputKind::Environment)));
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

    pub(super) fn uses_errno(&self) -> bool {
        self.linker.mentions("__errno_location")
    }

    /// The address of `errno`, if the program can tell what it holds.
    fn errno(&mut self) -> Option<Operand> {
        self.uses_errno().then(|| self.model("__s2td_errno").ok())?
    }

    fn heap_block(
        &mut self,
        builder: &mut Builder,
        allocator: Allocator,
        size: Operand,
        align: u64,
        zeroed: bool,
    ) -> Operand {
        let allocate = |builder: &mut Builder| {
            let storage = Storage::Heap(allocator);
            builder.define(Type::Pointer, |dst| Instruction::Allocate {
                dst,
                size,
                align,
                storage,
                zeroed,
                name: None,
            })
        };
        // The other allocators throw or abort instead of returning null.
        if !self.request.malloc_may_fail || allocator != Allocator::Malloc {
            return allocate(builder);
        }
        let fails = builder.input(Type::Int(1), InputKind::AllocationFails);
        null_if(builder, fails, self.errno(), allocate)
    }
}

fn too_few<T>(name: &str) -> Lower<T> {
    unsupported(format!("a call of `{name}` with too few arguments"))
}

/// Null if `condition` holds, and then `errno`, if given, says that memory ran out.
fn null_if(
    builder: &mut Builder,
    condition: Operand,
    errno: Option<Operand>,
    otherwise: impl FnOnce(&mut Builder) -> Operand,
) -> Operand {
    let result = builder.temporary(Type::Pointer);
    builder.either(
        condition,
        |builder| {
            builder.assign(result, NULL);
            if let Some(errno) = errno {
                builder.store(&errno, 0, int(32, ENOMEM));
            }
        },
        |builder| {
            let value = otherwise(builder);
            builder.assign(result, value);
        },
    );
    Operand::Reg(result)
}

fn any(
    builder: &mut Builder,
    function: &str,
    declared: Type,
    bits: Option<u32>,
    signed: bool,
) -> Operand {
    let narrower = bits.filter(|&bits| bits < declared.bits(builder.pointer_bits));
    let kind = InputKind::Call { function: function.into(), signed };
    let value = builder.input(narrower.map_or(declared, Type::Int), kind);
    builder.resize(&value, declared, signed)
}
