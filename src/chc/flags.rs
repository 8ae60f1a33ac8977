//! Finds the registers that hold one of a few constants, and are never counted with.

use crate::ir::{Expression, Function, Instruction, Operand, Type};

/// For each register, whether it is only ever set to a constant, to the result of a comparison or
/// a call, or to another such register.
pub fn flags(function: &Function) -> Vec<bool> {
    let mut flags: Vec<bool> = function.registers.iter().map(|it| it.ty != Type::Pointer).collect();
    function.params.iter().for_each(|param| flags[param.index()] = false);
    let instructions = || function.blocks.iter().flat_map(|block| &block.instructions);
    loop {
        let is_flag =
            |operand: &Operand| !matches!(operand, Operand::Reg(reg) if !flags[reg.index()]);
        let keeps_it = |instruction: &Instruction| match instruction {
            Instruction::Assign {
                value: Expression::Copy(value) | Expression::Resize { value, .. },
                ..
            } => is_flag(value),
            Instruction::Assign { value: Expression::Select { then, otherwise, .. }, .. } => {
                is_flag(then) && is_flag(otherwise)
            }
            other => matches!(
                other,
                Instruction::Call { .. }
                    | Instruction::Assign { value: Expression::Compare { .. }, .. }
            ),
        };
        let spoiled =
            instructions().filter(|(it, _)| !keeps_it(it)).flat_map(|(it, _)| it.results());
        let spoiled: Vec<usize> =
            spoiled.map(|reg| reg.index()).filter(|index| flags[*index]).collect();
        if spoiled.is_empty() {
            return flags;
        }
        spoiled.into_iter().for_each(|index| flags[index] = false);
    }
}
