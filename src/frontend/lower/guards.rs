//! Recognises the checks that clang's sanitizers put around arithmetic.
//!
//! They are requested because they survive constant folding. The core program's own operations
//! fail in the same cases, so each check is skipped and its operation is marked instead.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::int;
use crate::frontend::llvm::{Kind, Opcode, Value};
use crate::ir::{BinaryOp, Operand};

/// The argument of `llvm.ubsantrap` for a division.
const DIVISION_TRAP: u128 = 3;

/// The checks of one function.
#[derive(Default)]
pub struct Guards<'c> {
    /// By the block that ends in the check.
    pub checks: FxHashMap<Value<'c>, Guard<'c>>,
    /// The `with.overflow` calls and the shifts that are signed arithmetic of the source.
    pub signed: FxHashSet<Value<'c>>,
}

/// One check.
pub struct Guard<'c> {
    /// Where control goes on once it has passed.
    pub next: Value<'c>,
    /// An operation to run in place of one that the compiler folded although it may fail.
    pub folded: Option<(BinaryOp, Operand, Operand)>,
}

impl<'c> Guards<'c> {
    pub fn of(function: Value<'c>) -> Self {
        let mut guards = Guards::default();
        for block in function.blocks() {
            if let Some(guard) = guards.arithmetic(block).or_else(|| guards.shift(block)) {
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
            return Some(Guard { next, folded: always(1, 0) });
        }
        if !handler.calls("llvm.ubsantrap") {
            return None;
        }
        if handler.operand(0).number() == Some(DIVISION_TRAP) {
            return Some(Guard { next, folded: always(1 << 31, u128::MAX) });
        }
        let inner = |value: Value<'c>, opcode| value.is(opcode).then(|| value.operand(0));
        let call = inner(inner(condition, Opcode::LLVMXor)?, Opcode::LLVMExtractValue)?;
        let signed = ["llvm.sadd.with.", "llvm.ssub.with.", "llvm.smul.with."];
        signed.iter().any(|prefix| call.calls(prefix)).then(|| {
            self.signed.insert(call);
            Guard { next, folded: None }
        })
    }

    /// If the amount is in range, one block tests the bits shifted out; a second acts on that.
    fn shift(&mut self, block: Value<'c>) -> Option<Guard<'c>> {
        let (_, test, join) = branch(block)?;
        let (fits, next, failure) = branch(join)?;
        let handler = handler(failure).filter(|call| call.calls("__ubsan_handle_shift_out_of"))?;
        if !fits.is(Opcode::LLVMPHI) || fits.parent() != join || test.successors() != [join] {
            return None;
        }
        if !is_bare(test) {
            self.signed.insert(next.instructions().next().filter(|i| i.is(Opcode::LLVMShl))?);
            return Some(Guard { next, folded: None });
        }
        let [description, left, right] = handler.arguments()[..] else { return None };
        let bits = 1u32.checked_shl(field(field(description, 1)?, 1)?.number()? as u32 >> 1)?;
        let (left, right) = (reported(left)?, reported(right)?);
        let folded = (bits <= 128).then(|| (BinaryOp::Shl, int(bits, left), int(bits, right)));
        Some(Guard { next, folded })
    }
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
