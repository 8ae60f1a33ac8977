//! Gives each unknown pointer a symbol, by which it is traced to where it was loaded from.
//!
//! The logic names the unknown integers that a path reads, and no pointers. So the program that is
//! explored reads its pointers as integers. Nothing is ever proved of that program.

use crate::chc::{Atom, System};
use crate::ir::{
    Effect, Expression, Instruction, OffsetHint, Operand, Program, Reg, Register, Type,
};
use crate::logic::State;

/// How many bytes of a copy are named.
const MAX_NAMED_BYTES: u64 = 256;

/// The same program with the same blocks, in which a pointer is loaded as an integer and then cast,
/// and the first words of a copy are loaded before it.
pub fn traceable(program: &Program) -> Program {
    let (mut program, bits) = (program.clone(), program.pointer_bits);
    for function in &mut program.functions {
        let registers = &mut function.registers;
        for block in &mut function.blocks {
            for (instruction, site) in std::mem::take(&mut block.instructions) {
                let steps = expand(instruction, registers, bits);
                block.instructions.extend(steps.into_iter().map(|step| (step, site)));
            }
        }
    }
    program
}

fn expand(instruction: Instruction, registers: &mut Vec<Register>, bits: u32) -> Vec<Instruction> {
    let is_pointer = |reg: &Reg| registers[reg.index()].ty == Type::Pointer;
    let loads_pointer = instruction.results().iter().any(is_pointer);
    let mut fresh = |ty| {
        registers.push(Register { ty, variable: None });
        Reg(registers.len() as u32 - 1)
    };
    match instruction {
        Instruction::Load { dst, pointer } if loads_pointer => {
            let word = fresh(Type::Int(bits));
            let cast = Instruction::Assign { dst, value: Expression::Copy(Operand::Reg(word)) };
            vec![Instruction::Load { dst: word, pointer }, cast]
        }
        Instruction::Copy {
            ref from,
            length: ref length @ Operand::Int { value: 1.., .. },
            ..
        } => {
            let Operand::Int { value: total, .. } = *length else { return vec![instruction] };
            let step = u64::from(bits / 8).min(1 << total.trailing_zeros().min(8));
            // The whole range is asked for first, so that the words add nothing to what is needed.
            let (pointer, length) = (from.clone(), length.clone());
            let mut steps = vec![Instruction::Touch { pointer, length, effect: Effect::Read }];
            for skip in (0..(total as u64).min(MAX_NAMED_BYTES)).step_by(step as usize) {
                let (place, dst) = (fresh(Type::Pointer), fresh(Type::Int(8 * step as u32)));
                let (base, hint) = (from.clone(), OffsetHint::default());
                let value =
                    Expression::Offset { base, bytes: skip as i64, indices: Vec::new(), hint };
                steps.push(Instruction::Assign { dst: place, value });
                steps.push(Instruction::Load { dst, pointer: Operand::Reg(place) });
            }
            steps.push(instruction);
            steps
        }
        other => vec![other],
    }
}

/// Makes the next atom read a word as signed if it is a pointer. Any other is most often a size.
pub fn prepare(system: &System, state: &mut State) {
    let Some(frame) = state.form.stack.last() else { return };
    let predicate = system.predicate(frame.predicate);
    let is_pointer = matches!(
        predicate.atoms.get(frame.position..),
        Some([(Atom::Load { dst: word, .. }, _), (Atom::Assign { dst, value }, _), ..])
            if *value == Expression::Copy(Operand::Reg(*word))
                && predicate.variables[dst.index()].ty == Type::Pointer
    );
    state.pure.unsigned_width = if is_pointer { 0 } else { system.pointer_bits };
}
