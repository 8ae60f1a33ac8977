//! Recognises the checks that clang's sanitizers put around arithmetic.
//!
//! They are requested because they survive constant folding. Where the core program's own
//! operation fails in the same cases, the check is skipped and its operation is marked instead.

use rustc_hash::{FxHashMap, FxHashSet};

use super::poison::{CONVERSION, SHIFT};
use super::promises::integer_elements;
use crate::frontend::llvm::{Kind, Opcode, Value};
use crate::frontend::lower::emit::builder::int;
use crate::ir::{BinaryOp, Operand};
use crate::property;

/// The argument of `llvm.ubsantrap` for a division.
const DIVISION_TRAP: u128 = 3;

/// A kind of violation and its message.
type Violation = (property::Kind, &'static str);

/// The arguments of `llvm.ubsantrap` for the `undefined` check. They vary with clang's version.
const TRAPS: [(u128, Violation); 4] = [
    (5, (property::Kind::InvalidConversion, CONVERSION)),
    (20, (property::Kind::InvalidShift, SHIFT)),
    (22, (property::Kind::MisalignedAccess, "an address that is not aligned for its type")),
    (24, (property::Kind::InvalidArrayLength, "the length of a variable-length array is below 1")),
];

/// The checks of one function.
#[derive(Default)]
pub struct Guards<'c> {
    /// By the block that ends in the check.
    pub checks: FxHashMap<Value<'c>, Guard<'c>>,
    /// The `with.overflow` calls and the shifts that are signed arithmetic of the source.
    pub signed: FxHashSet<Value<'c>>,
}

/// One check.
#[derive(Clone)]
pub struct Guard<'c> {
    /// Where control goes on once it has passed.
    pub next: Value<'c>,
    /// An operation to run in place of one that the compiler folded although it may fail.
    pub folded: Option<(BinaryOp, Operand, Operand)>,
    /// What it is if the condition of the block's branch is false.
    pub violation: Option<Violation>,
}

impl<'c> Guards<'c> {
    pub fn of(function: Value<'c>, from_source: bool) -> Self {
        let mut guards = Guards::default();
        for block in function.blocks() {
            let guard = guards.arithmetic(block).or_else(|| guards.shift(block));
            if let Some(guard) = guard.or_else(|| trap(block).filter(|_| from_source)) {
                guards.checks.insert(block, guard);
            }
        }
        guards
    }

    fn arithmetic(&mut self, block: Value<'c>) -> Option<Guard<'c>> {
        let (condition, next, failure) = branch(block)?;
        let handler = handler(failure)?;
        let always = |left, right| {
            (condition.number() == Some(0))
                .then(|| (BinaryOp::SignedDiv, int(32, left), int(32, right)))
        };
        if handler.calls("__ubsan_handle_divrem_overflow") {
            return Some(Guard { next, folded: always(1, 0), violation: None });
        }
        if !handler.calls("llvm.ubsantrap") {
            return None;
        }
        if handler.operand(0).number() == Some(DIVISION_TRAP) {
            return Some(Guard { next, folded: always(1 << 31, u128::MAX), violation: None });
        }
        let inner = |value: Value<'c>, opcode| value.is(opcode).then(|| value.operand(0));
        let call = inner(inner(condition, Opcode::LLVMXor)?, Opcode::LLVMExtractValue)?;
        let signed = ["llvm.sadd.with.", "llvm.ssub.with.", "llvm.smul.with."];
        signed.iter().any(|prefix| call.calls(prefix)).then(|| {
            self.signed.insert(call);
            Guard { next, folded: None, violation: None }
        })
    }

    /// If the amount is in range, one block tests the bits shifted out; a second acts on that.
    fn shift(&mut self, block: Value<'c>) -> Option<Guard<'c>> {
        let (_, test, join) = branch(block)?;
        // If the amount is checked too, that comes between, and has the same condition as `block`.
        let amount = trap(join);
        let (fits, next, failure) = branch(amount.as_ref().map_or(join, |guard| guard.next))?;
        let violation = amount.and_then(|guard| guard.violation);
        let handler = handler(failure).filter(|call| call.calls("__ubsan_handle_shift_out_of"))?;
        if !fits.is(Opcode::LLVMPHI) || fits.parent() != join || test.successors() != [join] {
            return None;
        }
        if !is_bare(test) {
            self.signed.insert(next.instructions().next().filter(|i| i.is(Opcode::LLVMShl))?);
            return Some(Guard { next, folded: None, violation });
        }
        let [description, left, right] = handler.arguments()[..] else { return None };
        let bits = 1u32.checked_shl(field(field(description, 1)?, 1)?.number()? as u32 >> 1)?;
        let (left, right) = (reported(left)?, reported(right)?);
        let folded = (bits <= 128).then(|| (BinaryOp::Shl, int(bits, left), int(bits, right)));
        Some(Guard { next, folded, violation })
    }
}

fn trap(block: Value) -> Option<Guard> {
    let (condition, next, failure) = branch(block)?;
    let number =
        handler(failure).filter(|call| call.calls("llvm.ubsantrap"))?.operand(0).number()?;
    let &(_, violation) = TRAPS.iter().find(|trap| trap.0 == number)?;
    let is_needed = violation.0 != property::Kind::MisalignedAccess || tests_a_cast(condition);
    Some(Guard { next, folded: None, violation: is_needed.then_some(violation) })
}

/// Whether a test of alignment is of an address in an array of integers. Where that is cast to a
/// struct, the access understates its alignment. Any other is checked where it is accessed.
fn tests_a_cast(condition: Value) -> bool {
    let steps = [Opcode::LLVMICmp, Opcode::LLVMAnd, Opcode::LLVMPtrToInt];
    let pointer =
        steps.iter().try_fold(condition, |value, &step| value.is(step).then(|| value.operand(0)));
    pointer.and_then(integer_elements).is_some()
}

fn is_bare(block: Value) -> bool {
    block.instructions().next() == Some(block.terminator())
}

/// The condition and the two targets of a block that ends in a conditional branch.
fn branch(block: Value) -> Option<(Value, Value, Value)> {
    let end = block.terminator();
    let [then, otherwise] = block.successors()[..] else { return None };
    end.is(Opcode::LLVMBr).then(|| (end.operand(0), then, otherwise))
}

/// The first call of a block that control never leaves.
fn handler(block: Value) -> Option<Value> {
    let is_dead_end = block.terminator().is(Opcode::LLVMUnreachable);
    is_dead_end.then(|| block.instructions().find(|instruction| instruction.callee().is_some()))?
}

/// A member of the initialiser of a global struct.
fn field(variable: Value, index: usize) -> Option<Value> {
    let value = (variable.kind() == Kind::Variable).then(|| variable.initializer())??;
    (value.kind() == Kind::Aggregate).then(|| value.elements().nth(index))?
}

/// A constant that a handler is given: as it is, or in memory if it is wider than a pointer.
fn reported(argument: Value) -> Option<u128> {
    if !argument.is(Opcode::LLVMPtrToInt) {
        return argument.number();
    }
    let store = argument.operand(0).users().into_iter().find(|user| user.is(Opcode::LLVMStore))?;
    store.operand(0).number()
}
