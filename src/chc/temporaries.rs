//! Guesses where a temporary in memory, such as a C++ iterator, holds nothing of use. clang lets some
//! live as long as their frame.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::graph::Loops;
use crate::ir::{Function, Instruction, Operand, Origin, Reg, Storage};

/// A stack block that has no name, or that belongs to a library.
struct Temporary {
    size: Operand,
    /// The block and the position of its first mention, which is taken to fill it if it has no name.
    filling: Option<(usize, usize)>,
    is_named: bool,
}

pub struct Temporaries {
    all: BTreeMap<Reg, Temporary>,
    needed_on_entry: Vec<BTreeSet<Reg>>,
}

/// The registers through which `instruction` may reach what a block holds.
fn mentions(instruction: &Instruction) -> impl Iterator<Item = Reg> {
    let ends_a_scope = matches!(instruction, Instruction::Release { .. });
    let operands = instruction.operands().into_iter().filter(move |_| !ends_a_scope);
    operands.filter_map(|it| if let Operand::Reg(reg) = it { Some(*reg) } else { None })
}

impl Temporary {
    /// Whether `instruction`, at `place`, leaves nothing of what `reg`'s block held.
    fn is_filled_by(&self, reg: Reg, instruction: &Instruction, place: (usize, usize)) -> bool {
        let is_assigned = matches!(instruction, Instruction::Copy { to, from, length, .. }
            if *to == Operand::Reg(reg) && from != to && *length == self.size);
        is_assigned || !self.is_named && self.filling == Some(place)
    }
}

impl Temporaries {
    pub fn of(function: &Function, loops: &Loops) -> Self {
        let mut all = BTreeMap::new();
        for &block in &loops.order {
            for (at, (instruction, _)) in function.blocks[block].instructions.iter().enumerate() {
                if let Instruction::Allocate { dst, storage: Storage::Stack, name, size, .. } =
                    instruction
                    && (name.is_none() || function.origin == Origin::Library)
                {
                    let (size, is_named) = (size.clone(), name.is_some());
                    all.insert(*dst, Temporary { size, filling: None, is_named });
                }
                for reg in mentions(instruction) {
                    all.get_mut(&reg).map(|it| it.filling.get_or_insert((block, at)));
                }
            }
        }
        let mut has_grown = !all.is_empty();
        let needed_on_entry = vec![BTreeSet::new(); function.blocks.len()];
        let mut temporaries = Temporaries { all, needed_on_entry };
        while std::mem::take(&mut has_grown) {
            for &block in loops.order.iter().rev() {
                let needed = temporaries.needed(function, block, 0);
                has_grown |= needed != temporaries.needed_on_entry[block];
                temporaries.needed_on_entry[block] = needed;
            }
        }
        temporaries
    }

    /// The temporaries that are not read from instruction `position` of `block` on, unless filled.
    pub fn spent(&self, function: &Function, block: usize, position: usize) -> BTreeSet<Reg> {
        if self.all.is_empty() {
            return BTreeSet::new();
        }
        let needed = self.needed(function, block, position);
        self.all.keys().copied().filter(|reg| !needed.contains(reg)).collect()
    }

    fn needed(&self, function: &Function, index: usize, position: usize) -> BTreeSet<Reg> {
        let (block, mut needed) = (&function.blocks[index], BTreeSet::new());
        for next in block.terminator.0.successors() {
            needed.extend(&self.needed_on_entry[next.index()]);
        }
        for (at, (instruction, _)) in block.instructions.iter().enumerate().skip(position).rev() {
            instruction.results().iter().for_each(|reg| _ = needed.remove(reg));
            for reg in mentions(instruction) {
                match self.all.get(&reg) {
                    Some(it) if it.is_filled_by(reg, instruction, (index, at)) => {
                        needed.remove(&reg);
                    }
                    Some(_) => _ = needed.insert(reg),
                    None => {}
                }
            }
        }
        needed
    }
}
