//! Forgets what is left in variables in memory that nothing seems to read again. An old iterator
//! would keep its cell from being folded.

use super::bud::Bud;
use super::graph::Graph;
use crate::logic::{BlockId, Form, Logic, Weakening};

pub fn forget_spent(logic: &Logic, bud: &mut Bud) {
    for id in spent(logic, &bud.state.form) {
        let blank =
            Weakening::Outline { holder: id.into(), fields: Vec::new(), claims: Vec::new() };
        bud.attempt(logic, vec![blank], |state| state.form.lost().is_none());
    }
}

/// The stack blocks that hold something, and that no variable in use leads to.
fn spent(logic: &Logic, form: &Form) -> Vec<BlockId> {
    let mut in_use: Vec<BlockId> = Vec::new();
    for frame in &form.stack {
        let variables = &logic.system.predicate(frame.predicate).variables;
        let values = frame.values.iter().zip(variables).filter(|(_, variable)| !variable.is_spent);
        in_use.extend(values.filter_map(|(value, _)| value.block()));
    }
    let holds_something = |id: &BlockId| {
        form.heap.blocks.get(id).is_some_and(|it| it.range.is_none() && !it.is_blank_variable())
    };
    let locals = form.stack.iter().flat_map(|frame| frame.locals.iter().copied());
    let mut spent: Vec<BlockId> =
        locals.filter(|id| !in_use.contains(id) && holds_something(id)).collect();
    if !spent.is_empty() {
        in_use.extend(form.heap.blocks.keys().filter(|id| !spent.contains(id)));
        let reached = Graph::of(form).visit(&in_use, |_| true);
        spent.retain(|id| !reached.contains(id));
    }
    spent
}
