//! Library functions that are lowered where they are called, so that they need no frame.

mod call;
pub mod dialect;
mod effect;
pub mod heap;
pub mod math;
pub mod names;

use self::dialect::Dialect;
use super::rust::runtime::Runtime;
use crate::ir::{Allocator, Effect, Math, Type};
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
