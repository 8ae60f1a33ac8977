//! Finds heap blocks that nothing reaches, and the step that lost the first of them.

use rustc_hash::FxHashMap;

use super::access::bytes;
use super::code::{Code, Op, Pc};
use super::machine::Machine;
use super::memory::Class;
use super::trace::Violation;
use super::value::{BlockId, Tag};
use super::{Choices, REPLAY_ROOM};
use crate::ir::{Reg, Storage};
use crate::property::Kind;

/// The live heap blocks that no root reaches, oldest first.
pub fn lost(code: &Code, machine: &Machine) -> Vec<BlockId> {
    let memory = &machine.memory;
    if memory.live_heap_blocks == 0 {
        return Vec::new();
    }
    let mut pending: Vec<BlockId> = Vec::new();
    let mut reached = vec![false; memory.blocks.len()];
    let mut reach = |tag: Tag, pending: &mut Vec<BlockId>| {
        if let Some(id) = tag.block()
            && !std::mem::replace(&mut reached[id.0 as usize], true)
        {
            pending.push(id);
        }
    };
    for id in memory.ids() {
        let block = memory.block(id);
        let root = match block.class {
            Class::Global { .. } | Class::Allocated(Storage::Stack | Storage::Static) => {
                block.holds_pointers && !block.is_constant()
            }
            Class::Allocated(Storage::Heap(_)) => block.disguised,
            Class::Function(_) => false,
        };
        if root && block.ended.is_none() {
            reach(Tag::of(id), &mut pending);
        }
    }
    let mut roots = FxHashMap::default();
    for (index, frame) in machine.frames.iter().enumerate() {
        let call = machine.frames.get(index + 1).map(|callee| callee.call);
        let key = (call.unwrap_or(machine.pc), call.is_some());
        for reg in roots.entry(key).or_insert_with(|| root_registers(code, key.0, key.1)) {
            reach(machine.registers[frame.base + reg.index()].tag, &mut pending);
        }
    }
    while let Some(id) = pending.pop() {
        memory.block(id).for_each_target(|target| reach(Tag::of(target), &mut pending));
    }
    memory.ids().filter(|&id| !reached[id.0 as usize] && memory.block(id).is_live_heap()).collect()
}

/// The variables and live temporaries of a frame that is in front of `pc`, or inside its call.
fn root_registers(code: &Code, pc: Pc, in_call: bool) -> Vec<Reg> {
    let at = code.position(pc);
    let function = code.function(at.function);
    let index = at.index as usize + usize::from(in_call);
    let mut live = code.liveness(at.function).before(function, at.block as usize, index);
    if in_call && let Op::Call { results, .. } = code.ops[pc as usize] {
        live.retain(|reg| !results.contains(reg));
    }
    let variables = function.registers.iter().zip(0..).filter(|(reg, _)| reg.variable.is_some());
    live.into_iter().chain(variables.map(|(_, index)| Reg(index))).collect()
}

/// The first step that loses a block, given that one is lost after `lost_at` steps. A lost block
/// stays lost, so the step can be found by bisection.
pub fn first_leak(code: &Code, choices: &mut dyn Choices, mut lost_at: u64) -> Violation {
    let mut machine = Machine::new(code, REPLAY_ROOM);
    while machine.steps + 1 < lost_at {
        let middle = machine.steps.midpoint(lost_at);
        let mut ahead = machine.clone();
        if ahead.run(code, choices, middle).is_ok() && lost(code, &ahead).is_empty() {
            machine = ahead;
        } else {
            lost_at = middle;
        }
    }
    let steps = machine.steps;
    let returned: Vec<_> = if let Op::Return(values) = &code.ops[machine.pc as usize] {
        values.iter().filter_map(|&slot| machine.get(code, slot).tag.block()).collect()
    } else {
        Vec::new()
    };
    // The step is one of a run that went on past it, so it does not halt.
    _ = machine.run(code, choices, steps + 1);
    let lost = lost(code, &machine);
    let message = match lost[..] {
        [id] => format!(
            "the last pointer to a block of {} is lost",
            bytes(machine.memory.block(id).size)
        ),
        _ => format!("the last pointer that leads to {} blocks is lost", lost.len()),
    };
    let dropped = returned.into_iter().find(|id| lost.contains(id));
    let block = dropped.or(lost.first().copied());
    Violation {
        kind: Kind::MemoryLeak,
        message,
        block,
        unset: None,
        steps,
        at_call: dropped.is_some(),
    }
}
