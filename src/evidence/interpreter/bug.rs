//! A violation that the interpreter has seen happen.

use std::collections::BTreeMap;

use super::memory::Layout;
use super::{Exchange, Role};
use crate::evidence::inputs::Inputs;
use crate::ir::arithmetic::{signed, truncate};
use crate::ir::{FunctionId, InputKind, RecordId, Site, Type};
use crate::property::Kind;

/// The first violation of one concrete run. Only the interpreter can make one.
#[derive(Clone, Debug)]
pub struct Bug(pub(super) Box<Facts>);

impl Bug {
    /// The same bug, for a caller that can say better what has happened.
    pub fn reworded(mut self, message: String) -> Self {
        self.0.message = message;
        self
    }
}

/// What a run needs in the variables that it reads before it writes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Garbage {
    Zeros,
    /// [`pattern_byte`] in all of them, or anything but zeros.
    Pattern,
    Particular,
}

/// What clang's `-ftrivial-auto-var-init=pattern` fills integers and pointers with.
pub fn pattern_byte(pointer_bits: u32) -> u8 {
    if pointer_bits < 64 { 0xff } else { 0xaa }
}

impl Facts {
    pub fn garbage(&self, pointer_bits: u32) -> Garbage {
        let is_all = |byte: u8| {
            let word = u128::from_le_bytes([byte; 16]);
            let is_unset = |it: &&Drawn| matches!(it.kind, InputKind::Uninitialized { .. });
            self.drawn.iter().filter(is_unset).all(|it| it.bits == truncate(word, it.width))
                && self.unwritten.iter().all(|it| it.holder != Holder::Other || it.value == byte)
        };
        match self.kind {
            // Whatever it holds, the read itself is the violation.
            Kind::UninitializedValue => Garbage::Zeros,
            Kind::UninitializedPointer => Garbage::Pattern,
            Kind::InvalidFree if self.block.is_none() => Garbage::Pattern,
            _ if is_all(0) => Garbage::Zeros,
            _ if is_all(pattern_byte(pointer_bits)) => Garbage::Pattern,
            _ => Garbage::Particular,
        }
    }
}

impl std::ops::Deref for Bug {
    type Target = Facts;

    fn deref(&self) -> &Facts {
        &self.0
    }
}

/// What is known of a [`Bug`].
#[derive(Clone, Debug)]
pub struct Facts {
    pub kind: Kind,
    pub message: String,
    /// In the user's code: a violation in library code is placed at the call.
    pub site: Site,
    pub function: FunctionId,
    /// The block that was misused or lost.
    pub block: Option<Culprit>,
    /// The value that was never written, if that is the violation.
    pub unset: Option<UnsetValue>,
    /// Exactly the choices that the run made.
    pub inputs: Inputs,
    /// The values among them, in the order in which they were read.
    pub drawn: Vec<Drawn>,
    /// The calls of the library that asked the environment, in the order in which they ended.
    pub exchanges: Vec<Exchange>,
    /// Where a count of so many bits, at most 32, last went from its largest value to zero.
    pub wrap: Option<(Site, u32)>,
    /// The bytes among the inputs that no such call has read, by block in the order of allocation.
    pub unwritten: Vec<Unwritten>,
    /// The last source lines of the run. The violation is in the last one.
    pub trace: Vec<TraceStep>,
    /// Whether the trace starts later than the run.
    pub trace_is_cut: bool,
    /// Instructions executed before the violation.
    pub steps: u64,
    pub(super) layout: Layout,
    /// The struct that the blocks of each allocation site were used as.
    pub(super) records: BTreeMap<Site, RecordId>,
}

/// The block at the centre of a violation.
#[derive(Clone, Debug)]
pub struct Culprit {
    /// As the trace calls it.
    pub name: String,
    pub on_heap: bool,
    pub made: Site,
    pub ended: Option<Site>,
}

/// A use of bits that were never written.
#[derive(Clone, Debug)]
pub struct UnsetValue {
    pub need: Need,
    pub maker: Maker,
    /// Where the user's code left them unwritten.
    pub made: Site,
}

/// What a value must have been written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Branch,
    Address,
    Size,
    Divisor,
    Assumption,
    Output,
}

impl Need {
    pub(super) fn message(self) -> String {
        let deed = match self {
            Need::Branch => "decides a branch",
            Need::Address => "decides an address",
            Need::Size => "decides a size",
            Need::Divisor => "is a divisor",
            Need::Assumption => "decides an assumption",
            Need::Output => "leaves the program",
        };
        format!("a value that was never written {deed}")
    }
}

/// What left a value unwritten.
#[derive(Clone, Debug)]
pub enum Maker {
    Allocation,
    Variable(String),
    Other,
}

/// One execution of an `Input` instruction.
#[derive(Clone, Debug)]
pub struct Drawn {
    /// The instruction's own site.
    pub site: Site,
    /// Where the user's code asked for it.
    pub at: Site,
    pub function: FunctionId,
    pub kind: InputKind,
    pub ty: Type,
    pub width: u32,
    pub bits: u128,
    pub role: Role,
    /// Whether it is a part of an [`Exchange`].
    pub in_model: bool,
}

/// A byte that the run read without having written it.
#[derive(Clone, Debug)]
pub struct Unwritten {
    pub holder: Holder,
    pub offset: u64,
    pub value: u8,
}

/// A block, as a native run can find it again: by how many of its sort came before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    Malloc(usize),
    Global(usize),
    Other,
}

impl Drawn {
    /// The value, if it is known to be a float.
    pub fn float(&self) -> Option<f64> {
        let InputKind::Call { float: true, .. } = self.kind else { return None };
        match self.width {
            32 => Some(f32::from_bits(self.bits as u32).into()),
            64 => Some(f64::from_bits(self.bits as u64)),
            _ => None,
        }
    }

    pub fn is_signed(&self) -> bool {
        matches!(self.ty, Type::Int(2..))
            && match self.kind {
                InputKind::Call { signed, .. } | InputKind::Parameter { signed, .. } => signed,
                InputKind::Uninitialized { .. } | InputKind::Environment => true,
                InputKind::AllocationFails => false,
            }
    }

    /// The value in decimal, as its source type reads it.
    pub fn text(&self) -> String {
        match self.float() {
            Some(float) => format!("{float:?}"),
            None if self.is_signed() => signed(self.bits, self.width).to_string(),
            None => self.bits.to_string(),
        }
    }
}

/// One stay of the run on one line of the user's code.
#[derive(Clone, Debug)]
pub struct TraceStep {
    pub site: Site,
    pub function: FunctionId,
    /// How many calls are open.
    pub depth: usize,
    /// What the line did, such as `n = 3` or `frees #2`.
    pub effects: Vec<String>,
    /// Instructions executed when the line is done.
    pub(super) until: u64,
}
