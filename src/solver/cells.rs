//! The members and globals that a predicate's loads and stores name.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::chc::{
    Atom, Expression, FunctionId, GlobalId, Operand, Predicate, PredicateId, RecordId, System, Tail,
};

/// Whose bytes are meant: those of every struct of a type, or of a global that is no struct.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Home {
    Record(RecordId),
    Global(GlobalId),
}

/// A home, and an offset in it.
pub type Cell = (Home, u64);

impl Home {
    pub fn of_global(system: &System, id: GlobalId) -> Home {
        system.globals[id.index()].record.map_or(Home::Global(id), Home::Record)
    }
}

/// The cells that the pointers of one predicate are the addresses of.
pub struct Addresses<'s> {
    system: &'s System,
    members: FxHashMap<usize, Cell>,
}

impl<'s> Addresses<'s> {
    pub fn of(system: &'s System, predicate: &Predicate) -> Self {
        let member = |(atom, _): &(Atom, _)| match atom {
            Atom::Assign { dst, value: Expression::Offset { bytes, indices, hint, .. } }
                if indices.is_empty() && hint.array.is_none() =>
            {
                Some((dst.index(), (Home::Record(hint.record?), u64::try_from(*bytes).ok()?)))
            }
            _ => None,
        };
        Addresses { system, members: predicate.atoms.iter().filter_map(member).collect() }
    }

    pub fn cell(&self, pointer: &Operand) -> Option<Cell> {
        match pointer {
            Operand::Reg(reg) => self.members.get(&reg.index()).copied(),
            Operand::Global(id, offset) => {
                Some((Home::of_global(self.system, *id), u64::try_from(*offset).ok()?))
            }
            Operand::Int { .. }
            | Operand::Address(_)
            | Operand::Function(_)
            | Operand::Undefined => None,
        }
    }
}

/// What may follow `predicate` in its function, in a proof with contracts.
pub fn successors(predicate: &Predicate) -> Vec<PredicateId> {
    let is_offer = |atom: &Atom| matches!(atom, Atom::Assign { value: Expression::ByContract, .. });
    match &predicate.tail.0 {
        Tail::Cases { cases, .. } if predicate.atoms.iter().any(|(atom, _)| is_offer(atom)) => {
            cases.iter().map(|case| case.1.predicate).collect()
        }
        tail => tail.instances().iter().map(|next| next.predicate).collect(),
    }
}

/// The predicates that a proof with contracts may unfold.
pub fn reachable(system: &System) -> BTreeSet<PredicateId> {
    let entry = |operand: &Operand| match operand {
        Operand::Function(id) => Some(system.functions[id.index()].entry),
        _ => None,
    };
    let stored = system.globals.iter().flat_map(|global| &global.contents);
    let mut pending: Vec<PredicateId> = stored.filter_map(|(_, value)| entry(value)).collect();
    pending.push(system.functions[system.start.index()].entry);
    let mut found = BTreeSet::new();
    while let Some(id) = pending.pop() {
        if !found.insert(id) {
            continue;
        }
        let predicate = system.predicate(id);
        let operands = predicate.atoms.iter().flat_map(|(atom, _)| atom.operands());
        pending.extend(operands.chain(predicate.tail.0.operands()).filter_map(entry));
        pending.extend(successors(predicate));
    }
    found
}

/// For each function, how many bytes into an array it loads a pointer, where that is a constant:
/// 8 for `argv[1]`.
pub fn fixed_subscripts(system: &System) -> BTreeSet<(FunctionId, i64)> {
    let mut found = BTreeSet::new();
    for predicate in &system.predicates {
        for pair in predicate.atoms.windows(2) {
            if let Atom::Assign { dst, value: Expression::Offset { bytes, indices, hint, .. } } =
                &pair[0].0
                && let Atom::Load { pointer, .. } = &pair[1].0
                && *pointer == Operand::Reg(*dst)
                && indices.is_empty()
                && hint.array.is_some()
            {
                found.insert((predicate.function, *bytes));
            }
        }
    }
    found
}

/// The cells that `function` or its callees name. `None` if it calls through a pointer.
pub fn named_cells(system: &System, function: FunctionId) -> Option<BTreeSet<Cell>> {
    let (mut seen, mut cells) = (BTreeSet::new(), BTreeSet::new());
    let mut pending = vec![system.functions[function.index()].entry];
    while let Some(id) = pending.pop() {
        if !seen.insert(id) {
            continue;
        }
        let predicate = system.predicate(id);
        cells.extend(Addresses::of(system, predicate).members.into_values());
        pending.extend(predicate.tail.0.instances().iter().map(|next| next.predicate));
        if let Tail::Call { callee, .. } = &predicate.tail.0 {
            let Operand::Function(callee) = callee else { return None };
            pending.push(system.functions[callee.index()].entry);
        }
    }
    Some(cells)
}
