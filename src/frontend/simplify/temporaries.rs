//! Removes the temporaries that only carry a value from one instruction to the next.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::fold;
use crate::ir::liveness::{Liveness, step_back};
use crate::ir::{BinaryOp, Expression, Function, InputKind, Instruction, Operand, Reg, Register};

/// Within each block, reads what a temporary copies instead of the temporary, and folds constants.
pub fn propagate(function: &mut Function, pointer_bits: u32) {
    let registers = &function.registers;
    // How often each register has been set; a copy of a register is stale once this changes.
    let mut versions = vec![0u32; registers.len()];
    let version = |versions: &[u32], operand: &Operand| {
        if let Operand::Reg(reg) = operand { versions[reg.index()] } else { 0 }
    };
    for block in &mut function.blocks {
        let mut copies: FxHashMap<Reg, (Operand, u32)> = FxHashMap::default();
        let forward = |copies: &FxHashMap<_, _>, versions: &[u32], operand: &mut Operand| {
            if let Operand::Reg(reg) = operand
                && let Some((source, seen)) = copies.get(reg)
                && version(versions, source) == *seen
            {
                *operand = Operand::clone(source);
            }
        };
        for (instruction, _) in &mut block.instructions {
            for operand in instruction.operands_mut() {
                forward(&copies, &versions, operand);
            }
            let mut copy = None;
            if let Instruction::Assign { dst, value } = instruction {
                let Register { ty, variable } = &registers[dst.index()];
                if let Some(folded) = fold(value, *ty, pointer_bits) {
                    *value = Expression::Copy(folded);
                }
                if let (Expression::Copy(source), None) = (&*value, variable)
                    && source.ty(registers) == Some(*ty)
                {
                    copy = Some((*dst, (source.clone(), version(&versions, source))));
                }
            }
            for result in instruction.results() {
                versions[result.index()] += 1;
                copies.remove(result);
            }
            copies.extend(copy);
        }
        for operand in block.terminator.0.operands_mut() {
            forward(&copies, &versions, operand);
        }
    }
}

/// Drops what computes an unused value and cannot fail, and turns `t = e; x = t` into `x = e`.
pub fn sweep(function: &mut Function) {
    let liveness = Liveness::of(function);
    for index in 0..function.blocks.len() {
        let mut live = liveness.before(function, index, function.blocks[index].instructions.len());
        let registers = &function.registers;
        let mut pending = std::mem::take(&mut function.blocks[index].instructions);
        let mut kept = Vec::with_capacity(pending.len());
        while let Some((instruction, site)) = pending.pop() {
            if is_useless(&instruction, &live, registers) {
                continue;
            }
            if let Instruction::Assign { dst, value: Expression::Copy(Operand::Reg(source)) } =
                instruction
                && !live.contains(&source)
                && registers[source.index()].variable.is_none()
                && registers[source.index()].ty == registers[dst.index()].ty
                && let Some([result]) = pending.last_mut().map(|last| last.0.results_mut())
                && *result == source
            {
                *result = dst;
                continue;
            }
            step_back(&mut live, &instruction);
            kept.push((instruction, site));
        }
        kept.reverse();
        function.blocks[index].instructions = kept;
    }
}

fn is_useless(instruction: &Instruction, live: &BTreeSet<Reg>, registers: &[Register]) -> bool {
    if let Instruction::Input { dst, kind: InputKind::Uninitialized { .. } } = instruction {
        return !live.contains(dst);
    }
    let Instruction::Assign { dst, value } = instruction else { return false };
    let can_fail = matches!(
        value,
        Expression::Binary { no_signed_wrap: true, .. }
            | Expression::Binary {
                op: BinaryOp::SignedDiv
                    | BinaryOp::UnsignedDiv
                    | BinaryOp::SignedRem
                    | BinaryOp::UnsignedRem,
                ..
            }
    );
    !can_fail && !live.contains(dst) && registers[dst.index()].variable.is_none()
}

/// Keeps the registers that are mentioned, in the order of their first mention.
pub fn renumber(function: &mut Function) {
    let old = std::mem::take(&mut function.registers);
    let mut renamed = vec![None; old.len()];
    let mut rename = |reg: &mut Reg| {
        *reg = *renamed[reg.index()].get_or_insert_with(|| {
            function.registers.push(old[reg.index()].clone());
            Reg(function.registers.len() as u32 - 1)
        });
    };
    fn register(operand: &mut Operand) -> Option<&mut Reg> {
        if let Operand::Reg(reg) = operand { Some(reg) } else { None }
    }
    function.params.iter_mut().for_each(&mut rename);
    for block in &mut function.blocks {
        for (instruction, _) in &mut block.instructions {
            instruction.operands_mut().into_iter().filter_map(register).for_each(&mut rename);
            instruction.results_mut().iter_mut().for_each(&mut rename);
        }
        block.terminator.0.operands_mut().into_iter().filter_map(register).for_each(&mut rename);
    }
}
