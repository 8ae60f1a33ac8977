//! Tidies a lowered function: few blocks, few joins and few temporaries make the solver fast.
//!
//! Nothing here removes or reorders a memory access, a call, an input or an operation that can
//! fail, and no source variable changes its value at any of them.

mod fold;
mod graph;
mod temporaries;

pub use fold::fold;

use crate::ir::{Expression, Function, InputKind, Instruction, Operand, Type};

/// Each round exposes work for the next; compiler output settles in fewer than these.
const ROUNDS: usize = 6;

/// `keeps_tests` is for the `uninit` check, under which a branch can fail.
pub fn simplify(function: &mut Function, pointer_bits: u32, keeps_tests: bool) {
    let size = |function: &Function| -> (usize, usize) {
        (function.blocks.len(), function.blocks.iter().map(|b| b.instructions.len()).sum())
    };
    graph::tidy(function, keeps_tests);
    // Threading jumps may make a function three times as long, and a short one longer still.
    let mut budget = 1000 + 2 * size(function).1;
    for _ in 0..ROUNDS {
        let before = size(function);
        temporaries::propagate(function, pointer_bits);
        let threaded = graph::thread_jumps(function, &mut budget);
        graph::tidy(function, keeps_tests);
        temporaries::sweep(function);
        graph::return_early(function);
        graph::tidy(function, keeps_tests);
        if !threaded && size(function) == before {
            break;
        }
    }
    leave_pointers_undefined(function);
    temporaries::renumber(function);
}

/// A pointer that may be read before it is set is indeterminate, not an arbitrary address.
fn leave_pointers_undefined(function: &mut Function) {
    for (instruction, _) in function.blocks.iter_mut().flat_map(|block| &mut block.instructions) {
        if let Instruction::Input { dst, kind: InputKind::Uninitialized { .. } } = *instruction
            && function.registers[dst.index()].ty == Type::Pointer
        {
            *instruction = Instruction::Assign { dst, value: Expression::Copy(Operand::Undefined) };
        }
    }
}
