//! Which registers a later instruction may still read.

use std::collections::BTreeSet;

use super::{Function, Instruction, Operand, Reg};

/// The registers live on entry to each block of one function.
pub struct Liveness {
    live_in: Vec<BTreeSet<Reg>>,
}

impl Liveness {
    pub fn of(function: &Function) -> Self {
        let count = function.blocks.len();
        let mut predecessors = vec![Vec::new(); count];
        for (index, block) in function.blocks.iter().enumerate() {
            for next in block.terminator.0.successors() {
                predecessors[next.index()].push(index);
            }
        }
        let mut liveness = Liveness { live_in: vec![BTreeSet::new(); count] };
        let mut pending: BTreeSet<usize> = (0..count).collect();
        while let Some(block) = pending.pop_last() {
            let live = liveness.before(function, block, 0);
            if live != liveness.live_in[block] {
                liveness.live_in[block] = live;
                pending.extend(&predecessors[block]);
            }
        }
        liveness
    }

    /// The registers live just before instruction `position` of `block`.
    pub fn before(&self, function: &Function, block: usize, position: usize) -> BTreeSet<Reg> {
        let block = &function.blocks[block];
        let mut live = BTreeSet::new();
        for next in block.terminator.0.successors() {
            live.extend(&self.live_in[next.index()]);
        }
        read(&mut live, block.terminator.0.operands());
        for (instruction, _) in block.instructions[position..].iter().rev() {
            step_back(&mut live, instruction);
        }
        live
    }
}

/// Turns the set that is live after `instruction` into the one that is live before it.
pub fn step_back(live: &mut BTreeSet<Reg>, instruction: &Instruction) {
    for result in instruction.results() {
        live.remove(result);
    }
    read(live, instruction.operands());
}

fn read(live: &mut BTreeSet<Reg>, operands: Vec<&Operand>) {
    for operand in operands {
        if let Operand::Reg(reg) = operand {
            live.insert(*reg);
        }
    }
}
