//! The variables that keep a block reachable although they are never read again.

use std::collections::BTreeSet;

use super::Atom;
use crate::ir::{self, Expression, Operand, Reg, Type};

/// The source variables that are kept as roots for leaks after their last use. Leaving one out
/// can only make a block look lost, never hide a leak.
pub fn holders(function: &ir::Function, pointer_bits: u32) -> BTreeSet<Reg> {
    let ty = |reg: &Reg| function.registers[reg.index()].ty;
    let casts_a_pointer = |instruction: &Atom| {
        matches!(instruction, Atom::Assign { dst, value: Expression::Copy(Operand::Reg(from)) }
            if ty(from) == Type::Pointer && ty(dst) != Type::Pointer)
    };
    let mut instructions = function.blocks.iter().flat_map(|block| &block.instructions);
    let casts_pointers = instructions.any(|(instruction, _)| casts_a_pointer(instruction));
    let may_point = |reg: &Reg| {
        ty(reg) == Type::Pointer || (casts_pointers && ty(reg) == Type::Int(pointer_bits))
    };
    (0..function.registers.len() as u32)
        .map(Reg)
        .filter(|reg| function.registers[reg.index()].variable.is_some() && may_point(reg))
        .collect()
}

/// Updates the holders that may point to the heap, past `instruction`.
pub fn hold(held: &mut BTreeSet<Reg>, instruction: &Atom, holders: &BTreeSet<Reg>) {
    let cleared = matches!(instruction, Atom::Assign { value: Expression::Copy(value), .. }
        if !matches!(value, Operand::Reg(_)));
    for reg in instruction.results().iter().filter(|reg| holders.contains(reg)) {
        if cleared {
            held.remove(reg)
        } else {
            held.insert(*reg)
        };
    }
}

/// For each block, the holders that may point to the heap on entry.
pub fn held_on_entry(function: &ir::Function, holders: &BTreeSet<Reg>) -> Vec<BTreeSet<Reg>> {
    let mut held = vec![BTreeSet::new(); function.blocks.len()];
    held[0].extend(function.params.iter().filter(|reg| holders.contains(reg)));
    let mut pending: BTreeSet<usize> = (0..function.blocks.len()).collect();
    while let Some(index) = pending.pop_first() {
        let (block, mut out) = (&function.blocks[index], held[index].clone());
        block.instructions.iter().for_each(|(instruction, _)| hold(&mut out, instruction, holders));
        for next in block.terminator.0.successors() {
            if !out.is_subset(&held[next.index()]) {
                held[next.index()].extend(&out);
                pending.insert(next.index());
            }
        }
    }
    held
}
