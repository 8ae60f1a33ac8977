//! The program decoded for speed: one flat list of operations, with widths and constants resolved.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::memory::Memory;
use super::value::{BlockId, Value};
use crate::ir::liveness::Liveness;
use crate::ir::{
    Allocator, BinaryOp, Comparison, Dimension, Effect, FloatOp, Function, FunctionId, GlobalId,
    InputKind, Instruction, Program, Reg, Site, Storage, Type,
};
use crate::property::{Checks, Kind};

/// A register of the current frame or, from [`Slot::CONSTANT`] up, a constant.
#[derive(Clone, Copy)]
pub struct Slot(pub u32);

impl Slot {
    pub const CONSTANT: u32 = 1 << 31;
}

/// An index into [`Code::ops`].
pub type Pc = u32;

/// Each is the instruction or terminator of the same name.
pub enum Op<'p> {
    Move {
        dst: Reg,
        value: Slot,
    },
    /// A move from an integer to a pointer.
    Recast {
        dst: Reg,
        value: Slot,
    },
    Binary {
        dst: Reg,
        op: BinaryOp,
        no_signed_wrap: bool,
        width: u32,
        left: Slot,
        right: Slot,
    },
    Compare {
        dst: Reg,
        op: Comparison,
        width: u32,
        left: Slot,
        right: Slot,
    },
    Overflows {
        dst: Reg,
        op: BinaryOp,
        signed: bool,
        width: u32,
        left: Slot,
        right: Slot,
    },
    Resize {
        dst: Reg,
        value: Slot,
        signed: bool,
        from: u32,
        to: u32,
    },
    Select {
        dst: Reg,
        condition: Slot,
        then: Slot,
        otherwise: Slot,
    },
    Offset {
        dst: Reg,
        base: Slot,
        bytes: i64,
        indices: Box<[(Slot, i64)]>,
    },
    Float {
        dst: Reg,
        op: FloatOp,
        precision: u32,
        from: u32,
        to: u32,
        args: [Slot; 2],
    },
    Input {
        dst: Reg,
        counter: u32,
        ty: Type,
        kind: &'p InputKind,
    },
    Assume(Slot),
    Allocate {
        dst: Reg,
        counter: u32,
        size: Slot,
        align: u64,
        storage: Storage,
        zeroed: bool,
    },
    Free {
        pointer: Slot,
        allocator: Allocator,
    },
    Release {
        pointer: Slot,
        and_later: bool,
    },
    Load {
        dst: Reg,
        pointer: Slot,
        width: u32,
        as_pointer: bool,
    },
    Store {
        pointer: Slot,
        value: Slot,
        bytes: u32,
    },
    Copy {
        to: Slot,
        from: Slot,
        length: Slot,
        may_overlap: bool,
    },
    Fill {
        to: Slot,
        byte: Slot,
        length: Slot,
    },
    Touch {
        pointer: Slot,
        length: Slot,
        effect: Effect,
    },
    Use(Slot),
    IsStored {
        dst: Reg,
        value: Slot,
        bytes: u32,
    },
    Measure {
        dst: Reg,
        pointer: Slot,
        allocator: Allocator,
        dimension: Dimension,
    },
    Call {
        callee: Slot,
        args: Box<[Slot]>,
        results: &'p [Reg],
    },
    Jump(Pc),
    Branch {
        condition: Slot,
        then: Pc,
        otherwise: Pc,
    },
    /// The cases are sorted.
    Switch {
        value: Slot,
        cases: Box<[(u128, Pc)]>,
        /// The cases, as a set of characters.
        characters: Box<u128>,
        otherwise: Pc,
    },
    Return(Box<[Slot]>),
    Stop,
    Fail(Kind, &'p str),
    Unsupported(&'p str),
}

/// Where an operation came from.
#[derive(Clone, Copy)]
pub struct Position {
    pub function: FunctionId,
    pub block: u32,
    pub index: u32,
    pub site: Site,
}

pub struct Code<'p> {
    pub program: &'p Program,
    pub checks: Checks,
    pub ops: Vec<Op<'p>>,
    pub positions: Vec<Position>,
    pub entries: Vec<Pc>,
    pub constants: Vec<Value>,
    /// How many `Input` and `Allocate` sites there are.
    pub counters: usize,
    /// The functions, then the globals, as a run finds them.
    pub memory: Memory,
    /// The source names of allocated blocks.
    pub names: FxHashMap<Site, &'p str>,
    pub liveness: Vec<OnceLock<Liveness>>,
}

impl<'p> Code<'p> {
    pub fn position(&self, pc: Pc) -> Position {
        self.positions[pc as usize]
    }

    pub fn function(&self, id: FunctionId) -> &'p Function {
        &self.program.functions[id.index()]
    }

    /// `None` at a terminator.
    pub fn instruction(&self, pc: Pc) -> Option<&'p Instruction> {
        let Position { function, block, index, .. } = self.position(pc);
        let block = &self.function(function).blocks[block as usize];
        block.instructions.get(index as usize).map(|(instruction, _)| instruction)
    }

    pub fn liveness(&self, id: FunctionId) -> &Liveness {
        self.liveness[id.index()].get_or_init(|| Liveness::of(self.function(id)))
    }

    pub fn global_block(&self, id: GlobalId) -> BlockId {
        BlockId(self.program.functions.len() as u32 + id.0)
    }
}
