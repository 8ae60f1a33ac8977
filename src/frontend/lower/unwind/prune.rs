//! Removes the tests of a flag that follow calls which never set it.

use crate::frontend::lower::Lowering;
use crate::frontend::lower::emit::builder::int;
use crate::frontend::simplify::simplify;
use crate::ir::{Expression, Function, Global, Instruction, Operand, Terminator, Type};

/// Which functions may return with one flag set. None is called with it set.
struct Setters {
    flag: Operand,
    direct: Vec<bool>,
    /// Whether the address of one is taken.
    indirect: bool,
}

/// Where in one function the flag may be set.
#[derive(Default)]
struct Reach {
    at_return: bool,
    /// The block and the place of each such load of it.
    loads: Vec<(usize, usize)>,
}

impl Lowering<'_, '_> {
    /// The last of `functions` is the start.
    pub(in crate::frontend::lower) fn prune_unwinding(
        &mut self,
        functions: &mut [Function],
        globals: &[Global],
    ) {
        for mut flag in self.unwinding.flags() {
            self.place(&mut flag);
            let setters = Setters::of(flag, functions, globals);
            for function in functions.iter_mut() {
                if setters.prune(function) {
                    simplify(function, self.linker.pointer_bits, self.request.checks.uninit);
                }
            }
            functions.last_mut().into_iter().for_each(|start| setters.catch_all(start));
        }
    }
}

impl Setters {
    fn of(flag: Operand, functions: &[Function], globals: &[Global]) -> Self {
        let taken = addresses_taken(functions, globals);
        let mut setters = Setters { flag, direct: vec![false; functions.len()], indirect: false };
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            // Most callees come after their callers.
            for (index, function) in functions.iter().enumerate().rev() {
                if !setters.direct[index] && setters.reach(function).at_return {
                    setters.direct[index] = true;
                    setters.indirect |= taken[index];
                    has_grown = true;
                }
            }
        }
        setters
    }

    fn includes(&self, callee: &Operand) -> bool {
        if let Operand::Function(id) = callee { self.direct[id.index()] } else { self.indirect }
    }

    fn reach(&self, function: &Function) -> Reach {
        let mut reach = Reach::default();
        let mut seen = vec![[false; 2]; function.blocks.len()];
        let mut pending = vec![(0, false)];
        while let Some((index, mut may_be_set)) = pending.pop() {
            if std::mem::replace(&mut seen[index][usize::from(may_be_set)], true) {
                continue;
            }
            let block = &function.blocks[index];
            let mut just_loaded = None;
            for (place, (instruction, _)) in block.instructions.iter().enumerate() {
                just_loaded = None;
                if let Instruction::Call { callee, .. } = instruction {
                    may_be_set |= self.includes(callee);
                } else if let Instruction::Store { pointer, value, .. } = instruction
                    && *pointer == self.flag
                {
                    may_be_set = *value != int(8, 0);
                } else if let Instruction::Load { dst, pointer } = instruction
                    && *pointer == self.flag
                {
                    just_loaded = Some(Operand::Reg(*dst));
                    reach.loads.extend(may_be_set.then_some((index, place)));
                }
            }
            let end = &block.terminator.0;
            if let Terminator::Switch { value, cases, otherwise } = end
                && let [(0, clear)] = cases[..]
                && just_loaded.as_ref() == Some(value)
            {
                pending.push((clear.index(), false));
                pending.extend(may_be_set.then_some((otherwise.index(), true)));
            } else {
                reach.at_return |= may_be_set && matches!(end, Terminator::Return(_));
                pending.extend(end.successors().iter().map(|next| (next.index(), may_be_set)));
            }
        }
        reach
    }

    /// Tells whether it changed anything.
    fn prune(&self, function: &mut Function) -> bool {
        let (mut needed, mut changed) = (self.reach(function).loads, false);
        needed.sort_unstable();
        for (index, block) in function.blocks.iter_mut().enumerate() {
            for (place, (instruction, _)) in block.instructions.iter_mut().enumerate() {
                if let Instruction::Load { dst, pointer } = instruction
                    && *pointer == self.flag
                    && needed.binary_search(&(index, place)).is_err()
                {
                    let value = Expression::Copy(int(8, 0));
                    *instruction = Instruction::Assign { dst: *dst, value };
                    changed = true;
                }
            }
        }
        changed
    }

    /// A panic that leaves the entry ends there, and the exit handlers run.
    fn catch_all(&self, start: &mut Function) {
        let clear =
            Instruction::Store { pointer: self.flag.clone(), value: int(8, 0), ty: Type::Int(8) };
        for block in &mut start.blocks {
            for (instruction, site) in std::mem::take(&mut block.instructions) {
                let sets = matches!(&instruction, Instruction::Call { callee, .. } if self.includes(callee));
                block.instructions.push((instruction, site));
                block.instructions.extend(sets.then(|| (clear.clone(), site)));
            }
        }
    }
}

fn addresses_taken(functions: &[Function], globals: &[Global]) -> Vec<bool> {
    let mut uses: Vec<&Operand> =
        globals.iter().flat_map(|global| &global.contents).map(|content| &content.1).collect();
    for block in functions.iter().flat_map(|function| &function.blocks) {
        for (instruction, _) in &block.instructions {
            let callees = usize::from(matches!(instruction, Instruction::Call { .. }));
            uses.extend(&instruction.operands()[callees..]);
        }
        uses.extend(block.terminator.0.operands());
    }
    let mut taken = vec![false; functions.len()];
    for operand in uses {
        if let Operand::Function(id) = operand {
            taken[id.index()] = true;
        }
    }
    taken
}
