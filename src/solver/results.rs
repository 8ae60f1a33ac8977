//! Finds the pointers that a function only returns, to a caller that has no use for them.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::chc::{Operand, PredicateId, System, Tail};
use crate::logic::Form;

/// What the rest of its function does with a variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    Unused,
    Returned,
    Used,
}

/// The fates that have been asked for.
#[derive(Clone, Default)]
pub struct Results(FxHashMap<(PredicateId, usize), Fate>);

impl Results {
    /// Whether the variable `index` of the frame at `depth` is only returned, and then dropped.
    pub fn is_ignored(&mut self, system: &System, form: &Form, depth: usize, index: usize) -> bool {
        if self.fate(system, form.stack[depth].predicate, index) != Fate::Returned {
            return false;
        }
        for caller in form.stack[..depth].iter().rev() {
            let results = 0..system.predicate(caller.predicate).results;
            match results.map(|result| self.fate(system, caller.predicate, result)).max() {
                None | Some(Fate::Unused) => return true,
                Some(Fate::Returned) => {}
                Some(Fate::Used) => return false,
            }
        }
        false
    }

    fn fate(&mut self, system: &System, id: PredicateId, index: usize) -> Fate {
        *self.0.entry((id, index)).or_insert_with(|| follow(system, id, index))
    }
}

fn follow(system: &System, id: PredicateId, index: usize) -> Fate {
    let (mut fate, mut seen, mut pending) = (Fate::Unused, BTreeSet::new(), vec![(id, index)]);
    while let Some((id, index)) = pending.pop() {
        if !seen.insert((id, index)) {
            continue;
        }
        let predicate = system.predicate(id);
        let is_it =
            |operand: &&Operand| matches!(operand, Operand::Reg(reg) if reg.index() == index);
        let (tail, instances) = (&predicate.tail.0, predicate.tail.0.instances());
        let passed = instances.iter().flat_map(|next| &next.args).filter(is_it).count();
        let is_read = tail.operands().into_iter().filter(is_it).count() > passed;
        let in_atoms =
            predicate.atoms.iter().flat_map(|(atom, _)| atom.operands()).any(|it| is_it(&it));
        match tail {
            _ if in_atoms => return Fate::Used,
            Tail::Return(_) if is_read => fate = Fate::Returned,
            Tail::Stop(_) => {}
            _ if is_read => return Fate::Used,
            _ => {}
        }
        for next in instances {
            let positions = next.args.iter().enumerate().filter(|(_, arg)| is_it(arg));
            pending.extend(positions.map(|(position, _)| (next.predicate, position)));
        }
    }
    fate
}
