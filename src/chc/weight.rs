//! Finds the functions that have too many paths to follow at each call.

use crate::ir::{Function, Instruction, Operand, Program, Terminator};

/// A function with this many branches, counting those of its callees, has many.
const MANY_BRANCHES: u32 = 24;
/// Callees are counted to this depth.
const CALL_DEPTH: u32 = 6;

/// For each function, whether it has many branches.
pub fn branchy(program: &Program) -> Vec<bool> {
    let mut weights = vec![0; program.functions.len()];
    for _ in 0..CALL_DEPTH {
        weights = program.functions.iter().map(|function| weight(function, &weights)).collect();
    }
    weights.into_iter().map(|weight| weight >= MANY_BRANCHES).collect()
}

fn weight(function: &Function, callees: &[u32]) -> u32 {
    let terminators = function.blocks.iter().map(|block| &block.terminator.0);
    let own = terminators.map(Terminator::successors).filter(|next| next.len() > 1).count();
    let instructions = function.blocks.iter().flat_map(|block| &block.instructions);
    let called = instructions.filter_map(|(instruction, _)| match instruction {
        Instruction::Call { callee: Operand::Function(id), .. } => Some(callees[id.index()]),
        _ => None,
    });
    called.fold(own as u32, u32::saturating_add)
}
