//! Tells the step from an object to a base class, which clang makes in bytes, from one into an array.
//! This only guides the search.

use crate::frontend::llvm::{Kind, Opcode, Value};

/// Of a `getelementptr` over bytes.
pub fn reaches_base(gep: Value) -> bool {
    gep.kind() == Kind::Instruction && (reaches_fixed_base(gep) || reaches_virtual_base(gep))
}

/// Whether `gep` steps by some whole words, in C++, to what is only used as an object of a class.
fn reaches_fixed_base(gep: Value) -> bool {
    let [_, step] = gep.operands()[..] else { return false };
    let uses_as_class = |user: Value| match user.opcode() {
        Some(Opcode::LLVMGetElementPtr) => user.element_type().name().is_some(),
        _ => user.calls("_ZN"),
    };
    step.number().is_some_and(|bytes| bytes > 0 && bytes % 4 == 0)
        && gep.parent().function().name().starts_with("_Z")
        && gep.users().into_iter().all(uses_as_class)
}

/// Whether `gep` steps by a number from the table that its own base starts with, as C++ does to
/// reach a virtual base.
fn reaches_virtual_base(gep: Value) -> bool {
    let [object, step] = gep.operands()[..] else { return false };
    let entry = loaded_from(step).filter(|entry| entry.is(Opcode::LLVMGetElementPtr));
    let Some(mut holder) = entry.and_then(|entry| loaded_from(entry.operand(0))) else {
        return false;
    };
    if holder.is(Opcode::LLVMGetElementPtr)
        && holder.operands()[1..].iter().all(|index| index.number() == Some(0))
        && holder != object
    {
        holder = holder.operand(0);
    }
    let is_same =
        holder == object || loaded_from(holder).is_some_and(|it| Some(it) == loaded_from(object));
    is_same
        && entry.is_some_and(|entry| entry.operands()[1..].iter().all(|it| it.number().is_some()))
}

fn loaded_from(value: Value) -> Option<Value> {
    value.is(Opcode::LLVMLoad).then(|| value.operand(0))
}
