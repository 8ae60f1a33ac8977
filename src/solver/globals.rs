//! Finds the globals that the rest of a run does not name. What `getopt` has left behind would keep
//! the states after it apart.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cells::successors;
use super::graph::Graph;
use crate::chc::{FunctionId, GlobalId, Operand, PredicateId, System, Tail};
use crate::logic::{BlockId, Form, Value};

/// What some code names itself.
#[derive(Default)]
struct Names {
    globals: BTreeSet<GlobalId>,
    functions: BTreeSet<FunctionId>,
}

impl Names {
    fn add(&mut self, operand: &Operand) {
        match operand {
            Operand::Global(id, _) => _ = self.globals.insert(*id),
            Operand::Function(id) => _ = self.functions.insert(*id),
            Operand::Reg(_) | Operand::Int { .. } | Operand::Address(_) | Operand::Undefined => {}
        }
    }
}

/// The answers so far.
#[derive(Clone, Default)]
pub struct Globals {
    /// `None` stands for what a pointer in memory may lead to.
    own: FxHashMap<Option<PredicateId>, Rc<Names>>,
    all: FxHashMap<PredicateId, BTreeSet<GlobalId>>,
}

impl Globals {
    /// The globals of `form` that no pending predicate names, and no pointer points to.
    pub fn unnamed(&mut self, system: &System, form: &Form) -> Vec<BlockId> {
        let is_global = |id: &BlockId| (id.index as usize) < system.globals.len();
        let mut unnamed: Vec<BlockId> =
            form.heap.blocks.keys().copied().filter(is_global).collect();
        for frame in &form.stack {
            let named = self.all(system, frame.predicate);
            unnamed.retain(|id| !named.contains(&GlobalId(id.index)));
        }
        if !unnamed.is_empty() {
            let graph = Graph::of(form);
            unnamed.retain(|id| graph.toward(*id).next().is_none());
            unnamed.retain(|id| form.values().filter_map(Value::block).all(|it| it != *id));
        }
        unnamed
    }

    /// What may be named from the predicate `start` on, in its function or in a callee.
    fn all(&mut self, system: &System, start: PredicateId) -> &BTreeSet<GlobalId> {
        let own = &mut self.own;
        self.all.entry(start).or_insert_with(|| {
            let (mut found, mut seen) = (BTreeSet::new(), BTreeSet::new());
            let mut pending = vec![Some(start), None];
            while let Some(code) = pending.pop() {
                let names = own.entry(code).or_insert_with(|| {
                    Rc::new(code.map_or_else(|| addresses(system), |id| rest(system, id)))
                });
                found.extend(&names.globals);
                let callees = names.functions.iter().filter(|id| seen.insert(**id));
                pending.extend(callees.map(|id| Some(system.functions[id.index()].entry)));
            }
            found
        })
    }
}

/// What the rest of a function names, from `start` on.
fn rest(system: &System, start: PredicateId) -> Names {
    let (mut names, mut seen, mut pending) = (Names::default(), BTreeSet::new(), vec![start]);
    while let Some(id) = pending.pop() {
        let predicate = system.predicate(id);
        let operands = predicate.atoms.iter().flat_map(|(atom, _)| atom.operands());
        operands.chain(predicate.tail.0.operands()).for_each(|operand| names.add(operand));
        pending.extend(successors(predicate).into_iter().filter(|next| seen.insert(*next)));
    }
    names
}

/// All that a global starts out pointing to, and the functions whose address is taken.
fn addresses(system: &System) -> Names {
    let mut names = Names::default();
    system.globals.iter().flat_map(|global| &global.contents).for_each(|it| names.add(&it.1));
    for predicate in &system.predicates {
        let mut operands = predicate.tail.0.operands();
        if let Tail::Call { callee, .. } = &predicate.tail.0 {
            operands.retain(|operand| !std::ptr::eq(*operand, callee));
        }
        operands.extend(predicate.atoms.iter().flat_map(|(atom, _)| atom.operands()));
        let functions = operands.into_iter().filter(|it| matches!(it, Operand::Function(_)));
        functions.for_each(|operand| names.add(operand));
    }
    names
}
