//! Symbolic values.

use serde::{Deserialize, Serialize};

use crate::chc::FunctionId;
use crate::smt::{Facts, Sort, Term, power_of_two};

/// A name for a block. Global `i` has index `i`; one of depth `d > 0` is bound by the shape
/// predicate nested `d` deep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "u64", from = "u64")]
pub struct BlockId {
    pub depth: u8,
    pub index: u32,
}

impl BlockId {
    pub const fn top(index: u32) -> Self {
        BlockId { depth: 0, index }
    }
}

impl From<BlockId> for u64 {
    fn from(id: BlockId) -> u64 {
        u64::from(id.depth) << 32 | u64::from(id.index)
    }
}

impl From<u64> for BlockId {
    fn from(number: u64) -> Self {
        BlockId { depth: (number >> 32) as u8, index: number as u32 }
    }
}

/// The low `bits` bits of `term`; with `bits` 0, all of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Int {
    pub term: Term,
    pub bits: u8,
    /// How the program seems to read it. Only precision depends on this.
    pub signed: bool,
}

impl Int {
    pub const ZERO_BYTE: Int = Int { term: Term::ZERO, bits: 8, signed: false };

    pub fn new(term: Term, bits: u32, signed: bool) -> Self {
        Int { term, bits: bits as u8, signed }
    }

    pub fn unbounded(term: Term) -> Self {
        Int::new(term, 0, true)
    }

    pub fn sort(&self) -> Sort {
        if self.bits == 0 { Sort::Unbounded } else { Sort::machine(self.bits.into(), self.signed) }
    }

    /// Its value when read as signed or as unsigned.
    pub fn read(&self, facts: &Facts, signed: bool) -> Term {
        facts.wrap(
            &self.term,
            if signed { Sort::Signed(self.bits) } else { Sort::Unsigned(self.bits) },
        )
    }

    /// Whether `other`, which is as wide, has the same bits.
    pub fn equals(&self, other: &Int, facts: &Facts) -> Term {
        let difference = self.term.minus(&other.term);
        if self.bits == 0
            || facts.bounds(&difference).is_smaller_than(&power_of_two(self.bits.into()))
        {
            return difference.is_zero();
        }
        if difference.constant().is_some() {
            return difference.wrap(self.sort()).is_zero();
        }
        let sort = if self.term.constant().is_some() { other.sort() } else { self.sort() };
        facts.wrap(&self.term, sort).equals(&facts.wrap(&other.term, sort))
    }
}

/// What a pointer is an offset from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Base {
    /// Address 0.
    Null,
    Block(BlockId),
    Function(FunctionId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Value {
    Int(Int),
    /// The offset counts modulo the size of the address space.
    Pointer(Base, Term),
    /// Any bits at all. It reaches no block, and may not be read through or freed.
    Any,
}

impl Value {
    pub fn at(block: BlockId, offset: i64) -> Self {
        Value::Pointer(Base::Block(block), Term::int(offset))
    }

    pub fn block(&self) -> Option<BlockId> {
        if let Value::Pointer(Base::Block(id), _) = self { Some(*id) } else { None }
    }

    /// The block and the offset of a pointer whose offset is known.
    pub fn place(&self) -> Option<(BlockId, i64)> {
        if let Value::Pointer(Base::Block(id), offset) = self {
            Some((*id, offset.small()?))
        } else {
            None
        }
    }

    /// This pointer, `by` bytes further on.
    pub fn moved(&self, by: &Term) -> Value {
        match self {
            Value::Pointer(base, offset) => Value::Pointer(*base, offset.plus(by)),
            Value::Int(int) => Value::Int(Int { term: int.term.plus(by), ..*int }),
            Value::Any => Value::Any,
        }
    }
}
