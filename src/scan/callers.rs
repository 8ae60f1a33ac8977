//! The functions that no client can call. Each is as safe as all that call it.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::interface::Interface;
use crate::ir::{FunctionId, Instruction, Operand, Program};

/// A client may include such a file, and call its `static` functions.
const HEADERS: [&str; 4] = ["h", "hh", "hpp", "hxx"];

/// All callers of each function that is not exported and whose address is not taken.
pub struct Callers(BTreeMap<FunctionId, BTreeSet<FunctionId>>);

impl Callers {
    pub fn of(program: &Program, interface: &Interface) -> Callers {
        let function = |it: &Operand| if let Operand::Function(id) = it { Some(*id) } else { None };
        let held = program.globals.iter().flat_map(|global| &global.contents);
        let mut taken: BTreeSet<_> = held.filter_map(|(_, value)| function(value)).collect();
        let mut callers: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        let all = (0..).map(FunctionId).zip(&program.functions).filter(|it| it.0 != program.start);
        for (caller, block) in all.flat_map(|(id, it)| it.blocks.iter().map(move |it| (id, it))) {
            taken.extend(block.terminator.0.operands().into_iter().filter_map(function));
            for (instruction, _) in &block.instructions {
                if let Instruction::Call { callee: Operand::Function(id), args, .. } = instruction {
                    callers.entry(*id).or_default().insert(caller);
                    taken.extend(args.iter().filter_map(function));
                } else {
                    taken.extend(instruction.operands().into_iter().filter_map(function));
                }
            }
        }
        callers.retain(|id, _| {
            let file = program.source.location(program.functions[id.index()].site).file;
            let extension = program.source.files[file as usize].path.extension();
            interface.prototypes.get(id).is_some_and(|it| !it.is_exported && !it.is_address_taken)
                && !extension.is_some_and(|it| HEADERS.iter().any(|header| it == *header))
                && !taken.contains(id)
        });
        Callers(callers)
    }

    /// The nearest proved functions that every call of `function` comes from, if it does.
    pub fn proved_above(
        &self,
        function: FunctionId,
        is_proved: impl Fn(FunctionId) -> bool,
    ) -> Option<BTreeSet<FunctionId>> {
        let (mut proved, mut seen) = (BTreeSet::new(), BTreeSet::from([function]));
        let mut pending = vec![function];
        while let Some(callee) = pending.pop() {
            for caller in self.0.get(&callee)?.iter().filter(|caller| seen.insert(**caller)) {
                match is_proved(*caller) {
                    true => _ = proved.insert(*caller),
                    false => pending.push(*caller),
                }
            }
        }
        Some(proved).filter(|proved| !proved.is_empty())
    }
}
