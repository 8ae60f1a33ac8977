//! Instructions and terminators, with the meaning that the interpreter and the logic share.

use serde::{Deserialize, Serialize};

use super::{FunctionId, GlobalId, Label, Primitive, RecordId, Reg, Register, Type};
use crate::property::Kind;

/// What an instruction reads.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Reg(Reg),
    /// `value` is below `2^bits`.
    Int {
        bits: u32,
        value: u128,
    },
    /// A pointer into no block: null when the address is 0.
    Address(u64),
    Global(GlobalId, i64),
    Function(FunctionId),
    /// An indeterminate value. It may be copied; as a pointer it may not be read through or freed.
    /// An integer variable that may be read before it is set gets [`InputKind::Uninitialized`].
    Undefined,
}

impl Operand {
    /// Its type in a function with these registers. An undefined operand has none of its own.
    pub fn ty(&self, registers: &[Register]) -> Option<Type> {
        self.ty_with(|reg| registers[reg.index()].ty)
    }

    /// Like [`Operand::ty`], where `of_register` knows the registers.
    pub fn ty_with(&self, of_register: impl FnOnce(Reg) -> Type) -> Option<Type> {
        match self {
            Operand::Reg(reg) => Some(of_register(*reg)),
            Operand::Int { bits, .. } => Some(Type::Int(*bits)),
            Operand::Address(_) | Operand::Global(..) | Operand::Function(_) => Some(Type::Pointer),
            Operand::Undefined => None,
        }
    }
}

/// One step of a block. The width of an operation is that of its operands or of `dst`.
#[derive(Clone, Debug, PartialEq)]
pub enum Instruction {
    Assign {
        dst: Reg,
        value: Expression,
    },
    /// An arbitrary value of `dst`'s type.
    Input {
        dst: Reg,
        kind: InputKind,
    },
    /// Runs in which the 1-bit condition is false do not count.
    Assume(Operand),
    /// A new block of `size` bytes, a pointer-wide unsigned integer. It never fails.
    Allocate {
        dst: Reg,
        size: Operand,
        align: u64,
        storage: Storage,
        zeroed: bool,
        name: Option<String>,
    },
    /// Frees a heap block. Null is fine; another allocator's block is a violation.
    Free {
        pointer: Operand,
        allocator: Allocator,
    },
    /// Ends a stack block of this frame, and with `and_later` every later one too. Does nothing
    /// if the pointer is undefined or its block has ended. A return ends all of a frame's blocks.
    Release {
        pointer: Operand,
        and_later: bool,
    },
    Load {
        dst: Reg,
        pointer: Operand,
    },
    Store {
        pointer: Operand,
        value: Operand,
        ty: Type,
    },
    /// Like `memmove`. A length of zero checks nothing. Unless `may_overlap`, ranges that overlap
    /// without being equal are a violation.
    Copy {
        to: Operand,
        from: Operand,
        length: Operand,
        may_overlap: bool,
    },
    /// Like `memset`, with an 8-bit value. A length of zero checks nothing.
    Fill {
        to: Operand,
        byte: Operand,
        length: Operand,
    },
    /// Checks `length` bytes, and does to them what `effect` says. A length of zero checks nothing.
    Touch {
        pointer: Operand,
        length: Operand,
        effect: Effect,
    },
    /// The value leaves the program. Under the `uninit` check, all of its bits must have been set.
    Use(Operand),
    /// What the live heap block that `pointer` starts was allocated with. Fails exactly where
    /// `free` of a non-null pointer would.
    Measure {
        dst: Reg,
        pointer: Operand,
        allocator: Allocator,
        dimension: Dimension,
    },
    /// One bit: whether some live, writable block holds the integer `value` at an offset that is
    /// a multiple of its size.
    IsStored {
        dst: Reg,
        value: Operand,
    },
    /// A step of a contract, which only the prover follows: see [`Expression::ByContract`].
    Primitive {
        results: Vec<Reg>,
        op: Primitive,
        args: Vec<Operand>,
    },
    /// Results that the callee does not give are undefined.
    Call {
        results: Vec<Reg>,
        callee: Operand,
        args: Vec<Operand>,
    },
}

/// What [`Instruction::Touch`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The bytes may be read.
    Read,
    /// They are read and leave the program, so under the `uninit` check they must have been set.
    Output,
    /// They are written, with any values.
    Input,
    /// They are written, and become indeterminate like new memory.
    Clear,
    /// A pointer moves over them. Unless they are in its live block, that is an invalid offset.
    Span,
}

/// What [`Instruction::Measure`] gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    Size,
    Alignment,
}

/// A value computed from operands alone.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    /// Also a cast between a pointer and an integer of the same width.
    Copy(Operand),
    /// One bit: whether library functions are replaced by their contracts. It is 0 in every run.
    ByContract,
    /// With `no_signed_wrap`, a result that does not fit the signed type is a signed overflow.
    /// Only `Add`, `Sub`, `Mul` and `Shl` carry it; for `Shl` the result is `left * 2^right`.
    Binary {
        op: BinaryOp,
        left: Operand,
        right: Operand,
        no_signed_wrap: bool,
    },
    /// Integers or pointers; gives 1 bit.
    Compare {
        op: Comparison,
        left: Operand,
        right: Operand,
    },
    /// Whether `Add`, `Sub` or `Mul` would wrap; gives 1 bit.
    Overflows {
        op: BinaryOp,
        signed: bool,
        left: Operand,
        right: Operand,
    },
    /// Truncates or extends an integer to the width of `dst`.
    Resize {
        value: Operand,
        signed: bool,
    },
    Select {
        condition: Operand,
        then: Operand,
        otherwise: Operand,
    },
    /// `base + bytes + Σ index * scale`, wrapping. Each index is pointer-wide.
    Offset {
        base: Operand,
        bytes: i64,
        indices: Vec<(Operand, i64)>,
        hint: OffsetHint,
    },
    /// `bits` is the width of the float operands, or for `FromSigned` and `FromUnsigned` of the
    /// result: 32 or 64.
    Float {
        op: FloatOp,
        bits: u32,
        args: Vec<Operand>,
    },
}

/// What the source says about a piece of pointer arithmetic. No verdict depends on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OffsetHint {
    /// The struct that `base` is taken to point to.
    pub record: Option<RecordId>,
    /// The first array that it steps into, as bytes from `base`: the start, and the end if the
    /// type has one. `p[i]` and `p + 1` give `(0, None)`; `p->name[i]` gives the bounds of `name`.
    pub array: Option<(u64, Option<u64>)>,
    /// The size of the type that it steps over, as in `p + 1`; 0 if it only goes down into one.
    pub stride: u64,
}

/// Division and remainder by zero are violations; the signed minimum by -1 is a signed overflow.
/// A shift by the width or more gives an arbitrary value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    SignedDiv,
    UnsignedDiv,
    SignedRem,
    UnsignedRem,
    And,
    Or,
    Xor,
    Shl,
    SignedShr,
    UnsignedShr,
}

/// Greater-than is less-than with the operands swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    SignedLess,
    SignedLessEqual,
    UnsignedLess,
    UnsignedLessEqual,
}

/// IEEE 754 operations, rounding to nearest even.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Math(Math),
    /// True in the named cases; gives 1 bit.
    Compare {
        less: bool,
        equal: bool,
        greater: bool,
        unordered: bool,
    },
    /// To the float type as wide as `dst`.
    Convert,
    /// Out of range, the result is arbitrary.
    ToSigned,
    ToUnsigned,
    FromSigned,
    FromUnsigned,
}

/// A function of `<math.h>`. Where IEEE 754 does not fix its result, the host's library gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Math {
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    Round,
    Rint,
    Min,
    Max,
    Pow,
    Exp,
    Exp2,
    Expm1,
    Log,
    Log2,
    Log10,
    Log1p,
    Cbrt,
    Hypot,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
}

impl Math {
    pub fn arity(self) -> usize {
        let takes_two = [Math::Min, Math::Max, Math::Pow, Math::Hypot, Math::Atan2].contains(&self);
        1 + usize::from(takes_two)
    }
}

/// Where an arbitrary value comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InputKind {
    /// The result of `__VERIFIER_nondet_*`, of an input of `s2td.h`, or of a bodiless function.
    /// With `float`, its bits are those of a floating-point number.
    Call { function: String, signed: bool, float: bool },
    /// A parameter of the entry function.
    Parameter { name: String, signed: bool },
    /// A variable with no initialiser.
    Uninitialized { name: String },
    /// One bit: whether the next allocation fails.
    AllocationFails,
    /// A choice that a library model leaves to the environment.
    Environment,
}

/// How long a block lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Storage {
    Heap(Allocator),
    Stack,
    /// Until the end of the run, and never a leak: `argv`, the environment.
    Static,
}

/// A family of functions that may free each other's blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Allocator {
    Malloc,
    New,
    NewArray,
    /// The forms of `new` and `new[]` that take an alignment.
    AlignedNew,
    AlignedNewArray,
    Rust,
    Stream,
}

/// How a block ends.
#[derive(Clone, Debug, PartialEq)]
pub enum Terminator {
    Jump(Label),
    Branch {
        condition: Operand,
        then: Label,
        otherwise: Label,
    },
    Switch {
        value: Operand,
        cases: Vec<(u128, Label)>,
        otherwise: Label,
    },
    Return(Vec<Operand>),
    /// The program ends, by `exit` or `abort`. No frame ends.
    Stop,
    /// A violation. A failed assertion is lowered to `Stop` when assertions are not checked.
    Fail {
        kind: Kind,
        message: String,
    },
    /// Something that is not modelled: the verdict is unknown if this is reachable.
    Unsupported {
        what: String,
    },
}

/// Lists where a terminator may go, through either kind of reference.
macro_rules! successors {
    ($terminator:expr, $iter:ident) => {
        match $terminator {
            Terminator::Jump(label) => vec![label],
            Terminator::Branch { then, otherwise, .. } => vec![then, otherwise],
            Terminator::Switch { cases, otherwise, .. } => {
                cases.$iter().map(|(_, label)| label).chain([otherwise]).collect()
            }
            Terminator::Return(_)
            | Terminator::Stop
            | Terminator::Fail { .. }
            | Terminator::Unsupported { .. } => Vec::new(),
        }
    };
}

/// Lists what a terminator reads, through either kind of reference.
macro_rules! tested_or_returned {
    ($terminator:expr, $iter:ident) => {
        match $terminator {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => {
                vec![value]
            }
            Terminator::Return(values) => values.$iter().collect(),
            Terminator::Jump(_)
            | Terminator::Stop
            | Terminator::Fail { .. }
            | Terminator::Unsupported { .. } => Vec::new(),
        }
    };
}

impl Terminator {
    pub fn successors(&self) -> Vec<Label> {
        successors!(self, iter).into_iter().copied().collect()
    }

    pub fn successors_mut(&mut self) -> Vec<&mut Label> {
        successors!(self, iter_mut)
    }

    pub fn operands(&self) -> Vec<&Operand> {
        tested_or_returned!(self, iter)
    }

    pub fn operands_mut(&mut self) -> Vec<&mut Operand> {
        tested_or_returned!(self, iter_mut)
    }
}

/// Lists an instruction's operands through either kind of reference.
macro_rules! operands {
    ($instruction:expr, $iter:ident) => {
        match $instruction {
            Instruction::Assign { value, .. } => match value {
                Expression::Copy(value) | Expression::Resize { value, .. } => vec![value],
                Expression::Binary { left, right, .. }
                | Expression::Compare { left, right, .. }
                | Expression::Overflows { left, right, .. } => vec![left, right],
                Expression::Select { condition, then, otherwise } => {
                    vec![condition, then, otherwise]
                }
                Expression::Offset { base, indices, .. } => {
                    [base].into_iter().chain(indices.$iter().map(|(index, _)| index)).collect()
                }
                Expression::Float { args, .. } => args.$iter().collect(),
                Expression::ByContract => Vec::new(),
            },
            Instruction::Primitive { args, .. } => args.$iter().collect(),
            Instruction::Input { .. } => Vec::new(),
            Instruction::Assume(operand)
            | Instruction::Allocate { size: operand, .. }
            | Instruction::Free { pointer: operand, .. }
            | Instruction::Release { pointer: operand, .. }
            | Instruction::Load { pointer: operand, .. }
            | Instruction::Use(operand)
            | Instruction::IsStored { value: operand, .. }
            | Instruction::Measure { pointer: operand, .. } => vec![operand],
            Instruction::Store { pointer, value, .. } => vec![pointer, value],
            Instruction::Touch { pointer, length, .. } => vec![pointer, length],
            Instruction::Copy { to, from, length, .. } => vec![to, from, length],
            Instruction::Fill { to, byte, length } => vec![to, byte, length],
            Instruction::Call { callee, args, .. } => {
                [callee].into_iter().chain(args.$iter()).collect()
            }
        }
    };
}

/// Lists the registers that an instruction sets, through either kind of reference.
macro_rules! results {
    ($instruction:expr, $one:path) => {
        match $instruction {
            Instruction::Assign { dst, .. }
            | Instruction::Input { dst, .. }
            | Instruction::Allocate { dst, .. }
            | Instruction::Load { dst, .. }
            | Instruction::IsStored { dst, .. }
            | Instruction::Measure { dst, .. } => $one(dst),
            Instruction::Call { results, .. } | Instruction::Primitive { results, .. } => results,
            Instruction::Assume(_)
            | Instruction::Use(_)
            | Instruction::Free { .. }
            | Instruction::Release { .. }
            | Instruction::Store { .. }
            | Instruction::Copy { .. }
            | Instruction::Fill { .. }
            | Instruction::Touch { .. } => Default::default(),
        }
    };
}

impl Instruction {
    pub fn operands(&self) -> Vec<&Operand> {
        operands!(self, iter)
    }

    pub fn operands_mut(&mut self) -> Vec<&mut Operand> {
        operands!(self, iter_mut)
    }

    pub fn results(&self) -> &[Reg] {
        results!(self, std::slice::from_ref)
    }

    pub fn results_mut(&mut self) -> &mut [Reg] {
        results!(self, std::slice::from_mut)
    }
}
