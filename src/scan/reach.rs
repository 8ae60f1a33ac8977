//! The code that a search or a proof has come to.

use std::collections::BTreeSet;

use crate::chc::{Atom, FunctionId, Operand, PredicateId, Storage, Tail};
use crate::logic::Logic;

/// It guides guesses and withholds empty proofs. No proof rests on it.
pub struct Reach {
    /// For each predicate, whether a jump or a branch has led to it.
    pub entered: Vec<bool>,
    pub functions: BTreeSet<FunctionId>,
    pub allocates: bool,
}

impl Reach {
    /// The logic notes no call, so each direct one is taken to be made and to return.
    pub fn of(logic: &Logic) -> Reach {
        let (system, entered) = (logic.system, logic.entered.borrow().clone());
        let entry = |id: FunctionId| system.functions[id.index()].entry;
        let noted = (0..).map(PredicateId).zip(&entered).filter(|it| *it.1);
        let mut pending: Vec<_> = noted.map(|it| it.0).collect();
        pending.push(entry(system.start));
        let mut reach = Reach { entered, functions: BTreeSet::new(), allocates: false };
        let mut seen = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            let predicate = system.predicate(id);
            reach.functions.insert(predicate.function);
            reach.allocates |= predicate
                .atoms
                .iter()
                .any(|(atom, _)| matches!(atom, Atom::Allocate { storage: Storage::Heap(_), .. }));
            if let Tail::Call { callee, then, .. } = &predicate.tail.0 {
                pending.push(then.predicate);
                if let Operand::Function(callee) = callee {
                    pending.push(entry(*callee));
                }
            }
        }
        reach
    }
}
