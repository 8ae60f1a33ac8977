//! Simplifies the control-flow graph.

use rustc_hash::FxHashMap;

use crate::ir::{Block, Expression, Function, Instruction, Label, Operand, Reg, Terminator};

/// How many instructions and blocks one threaded jump may copy.
const MAX_COPIED: usize = 200;

/// Skips empty blocks, joins straight lines and drops what is unreachable. The blocks end up in
/// reverse postorder. With `keeps_tests`, a branch stays even if its arms are alike.
pub fn tidy(function: &mut Function, keeps_tests: bool) {
    skip_empty_blocks(&mut function.blocks);
    if !keeps_tests {
        function.blocks.iter_mut().for_each(|block| drop_idle_test(&mut block.terminator.0));
    }
    reorder(&mut function.blocks);
    let blocks = &mut function.blocks;
    let mut entries = vec![0; blocks.len()];
    for next in blocks.iter().flat_map(|block| block.terminator.0.successors()) {
        entries[next.index()] += 1;
    }
    for index in 0..blocks.len() {
        while let Terminator::Jump(next) = blocks[index].terminator.0
            && entries[next.index()] == 1
        {
            let absorbed = take(&mut blocks[next.index()]);
            blocks[index].instructions.extend(absorbed.instructions);
            blocks[index].terminator = absorbed.terminator;
        }
    }
    reorder(blocks);
}

fn take(block: &mut Block) -> Block {
    let terminator = (Terminator::Stop, block.terminator.1);
    std::mem::replace(block, Block { instructions: Vec::new(), terminator })
}

/// Where a branch or a switch goes, if `known` gives the value that it tests.
fn decide(terminator: &Terminator, known: &FxHashMap<Reg, u128>) -> Option<Label> {
    if let Terminator::Branch { condition, then, otherwise } = terminator {
        return Some(if number(condition, known)? != 0 { *then } else { *otherwise });
    }
    let Terminator::Switch { value, cases, otherwise } = terminator else { return None };
    let value = number(value, known)?;
    Some(cases.iter().find(|case| case.0 == value).map_or(*otherwise, |case| case.1))
}

fn number(operand: &Operand, known: &FxHashMap<Reg, u128>) -> Option<u128> {
    match operand {
        Operand::Int { value, .. } => Some(*value),
        Operand::Reg(reg) => known.get(reg).copied(),
        Operand::Address(_) | Operand::Global(..) | Operand::Function(_) | Operand::Undefined => {
            None
        }
    }
}

fn skip_empty_blocks(blocks: &mut [Block]) {
    for block in blocks.iter_mut() {
        if let Some(next) = decide(&block.terminator.0, &FxHashMap::default()) {
            block.terminator.0 = Terminator::Jump(next);
        }
    }
    // A forest, by construction: a cycle of empty blocks keeps one of them.
    let mut forward: Vec<usize> = (0..blocks.len()).collect();
    let root = |forward: &mut [usize], mut index: usize| {
        while forward[index] != index {
            forward[index] = forward[forward[index]];
            index = forward[index];
        }
        index
    };
    for (index, block) in blocks.iter().enumerate() {
        if let (Terminator::Jump(next), []) = (&block.terminator.0, &block.instructions[..]) {
            forward[index] = root(&mut forward, next.index());
        }
    }
    for Block { terminator: (terminator, _), .. } in blocks {
        for label in terminator.successors_mut() {
            *label = Label(root(&mut forward, label.index()) as u32);
        }
    }
}

fn drop_idle_test(terminator: &mut Terminator) {
    if let Terminator::Switch { cases, otherwise, .. } = terminator {
        cases.retain(|case| case.1 != *otherwise);
    }
    if let [first, rest @ ..] = &terminator.successors()[..]
        && rest.iter().all(|label| label == first)
    {
        *terminator = Terminator::Jump(*first);
    }
}

fn reorder(blocks: &mut Vec<Block>) {
    let mut seen = vec![false; blocks.len()];
    let mut order = Vec::new();
    let mut stack = vec![(0, blocks[0].terminator.0.successors())];
    while let Some((index, pending)) = stack.last_mut() {
        match pending.pop().map(Label::index) {
            Some(next) if seen[next] => {}
            Some(next) => {
                seen[next] = true;
                stack.push((next, blocks[next].terminator.0.successors()));
            }
            None => {
                order.push(*index);
                stack.pop();
            }
        }
    }
    order.reverse();
    let mut renamed = vec![Label(0); blocks.len()];
    for (new, &old) in (0..).zip(&order) {
        renamed[old] = Label(new);
    }
    *blocks = order.into_iter().map(|old| take(&mut blocks[old])).collect();
    for label in blocks.iter_mut().flat_map(|block| block.terminator.0.successors_mut()) {
        *label = renamed[label.index()];
    }
}

/// Sends a block that sets a temporary to a constant straight to where a later test of that
/// temporary leads, by copying what lies between. This undoes clang's shared scope exits, and the
/// joins after `&&` and `||`. It never enters a loop, so no loop gains an entry.
///
/// Needs the blocks in reverse postorder. Tells whether it changed anything.
pub fn thread_jumps(function: &mut Function, budget: &mut usize) -> bool {
    let mut is_header = vec![false; function.blocks.len()];
    for (index, block) in function.blocks.iter().enumerate() {
        for next in block.terminator.0.successors() {
            is_header[next.index()] |= next.index() <= index;
        }
    }
    let mut changed = false;
    for index in 0..function.blocks.len() {
        let Terminator::Jump(mut next) = function.blocks[index].terminator.0 else { continue };
        let mut known = FxHashMap::default();
        learn(function, &function.blocks[index], &mut known);
        let (mut path, mut cost, mut decided) = (Vec::new(), 0, None);
        while !known.is_empty() && !is_header[next.index()] {
            let block = &function.blocks[next.index()];
            cost += block.instructions.len() + 1;
            if cost > MAX_COPIED.min(*budget) {
                break;
            }
            learn(function, block, &mut known);
            path.push(next);
            if let Terminator::Jump(label) = block.terminator.0 {
                next = label;
            } else if let Some(label) = decide(&block.terminator.0, &known) {
                next = label;
                decided = Some((path.len(), label, cost));
            } else {
                break;
            }
        }
        if let Some((length, target, cost)) = decided {
            for label in &path[..length] {
                let copied = function.blocks[label.index()].instructions.clone();
                function.blocks[index].instructions.extend(copied);
            }
            function.blocks[index].terminator.0 = Terminator::Jump(target);
            *budget -= cost;
            changed = true;
        }
    }
    changed
}

/// Follows the temporaries that hold constants through a block.
fn learn(function: &Function, block: &Block, known: &mut FxHashMap<Reg, u128>) {
    for (instruction, _) in &block.instructions {
        if let Instruction::Assign { dst, value: Expression::Copy(source) } = instruction
            && function.registers[dst.index()].variable.is_none()
            && let Some(value) = number(source, known)
        {
            known.insert(*dst, value);
        } else {
            for result in instruction.results() {
                known.remove(result);
            }
        }
    }
}

/// Drops the ends of scopes that a return ends anyway, and returns instead of jumping to a bare
/// return.
pub fn return_early(function: &mut Function) {
    for index in (0..function.blocks.len()).rev() {
        if let Terminator::Jump(next) = function.blocks[index].terminator.0
            && let Block { instructions, terminator: (exit @ Terminator::Return(_), _) } =
                &function.blocks[next.index()]
            && instructions.is_empty()
        {
            function.blocks[index].terminator.0 = exit.clone();
        }
        let Block { instructions, terminator } = &mut function.blocks[index];
        let Terminator::Return(values) = &terminator.0 else { continue };
        let ends_scope = |instruction: &Instruction| {
            if let Instruction::Assign { dst, value } = instruction {
                return *value == Expression::Copy(Operand::Undefined)
                    && !values.contains(&Operand::Reg(*dst));
            }
            matches!(instruction, Instruction::Release { .. })
        };
        while instructions.pop_if(|last| ends_scope(&last.0)).is_some() {}
    }
}
