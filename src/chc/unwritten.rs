//! Finds the globals that nothing can write, such as a table that was not declared `const`.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::{Expression, Function, Global, GlobalId, Instruction, Operand, Program, Reg};

/// The program's globals, with those read-only whose address is only ever moved and loaded from.
/// A write to one would be an error of the clauses, so no proof rests on this being right.
pub fn globals(program: &Program) -> Vec<Global> {
    let stored = program.globals.iter().flat_map(|global| &global.contents);
    let mut exposed: BTreeSet<GlobalId> =
        stored.flat_map(|it| targets(&it.1, &BTreeMap::new())).collect();
    program.functions.iter().for_each(|function| expose(function, &mut exposed));
    let global = |(global, id): (&Global, u32)| Global {
        read_only: global.read_only || global.defined && !exposed.contains(&GlobalId(id)),
        ..global.clone()
    };
    program.globals.iter().zip(0..).map(global).collect()
}

type Pointers = BTreeMap<Reg, BTreeSet<GlobalId>>;

fn targets(operand: &Operand, pointers: &Pointers) -> BTreeSet<GlobalId> {
    match operand {
        Operand::Global(id, _) => [*id].into(),
        Operand::Reg(reg) => pointers.get(reg).cloned().unwrap_or_default(),
        Operand::Int { .. } | Operand::Address(_) | Operand::Function(_) | Operand::Undefined => {
            BTreeSet::new()
        }
    }
}

/// The register that `instruction` sets to a pointer into the same block as one of its operands.
fn derivation(instruction: &Instruction) -> Option<(Reg, &Operand)> {
    match instruction {
        Instruction::Assign {
            dst,
            value: Expression::Copy(base) | Expression::Offset { base, .. },
        } => Some((*dst, base)),
        _ => None,
    }
}

fn expose(function: &Function, exposed: &mut BTreeSet<GlobalId>) {
    let instructions =
        || function.blocks.iter().flat_map(|block| &block.instructions).map(|it| &it.0);
    let (mut pointers, mut has_grown) = (Pointers::new(), true);
    while std::mem::take(&mut has_grown) {
        for (dst, base) in instructions().filter_map(derivation) {
            for id in targets(base, &pointers) {
                has_grown |= pointers.entry(dst).or_default().insert(id);
            }
        }
    }
    let uses = instructions().flat_map(|instruction| match instruction {
        Instruction::Load { .. }
        | Instruction::Assign { value: Expression::Compare { .. }, .. } => Vec::new(),
        Instruction::Assign { value: Expression::Offset { indices, .. }, .. } => {
            indices.iter().map(|it| &it.0).collect()
        }
        other if derivation(other).is_some() => Vec::new(),
        other => other.operands(),
    });
    let returned = function.blocks.iter().flat_map(|block| block.terminator.0.operands());
    exposed.extend(uses.chain(returned).flat_map(|operand| targets(operand, &pointers)));
}
