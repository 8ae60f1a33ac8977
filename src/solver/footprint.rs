//! Chooses the part of the heap that a callee gets.

use std::collections::BTreeSet;

use super::graph::{Arrow, Graph};
use crate::logic::{BlockId, Footprint, Form, Logic, Mode, Spatial, Value};

/// What the first pending call of `form` may reach. With `tight`, a heap block that the caller
/// names is left to it unless it is an argument. So is what only `is_unread` pointers lead to.
pub fn footprint(
    logic: &Logic,
    form: &Form,
    tight: bool,
    is_unread: impl Fn(&Arrow) -> bool,
) -> Footprint {
    let graph = Graph::of(form);
    let mut outside = form.clone();
    let callee = outside.stack.pop();
    let mut starts: Vec<BlockId> =
        callee.iter().flat_map(|frame| &frame.values).filter_map(Value::block).collect();
    starts.extend(
        callee
            .iter()
            .flat_map(|frame| &logic.system.function_of(frame.predicate).footprint)
            .map(|global| BlockId::top(global.0)),
    );
    let named: BTreeSet<BlockId> = outside.values().filter_map(Value::block).collect();
    let within_reach = graph.visit(&starts, |arrow| !is_unread(arrow));
    let is_held = |id: BlockId| {
        named.contains(&id)
            && !starts.contains(&id)
            && form.heap.blocks.get(&id).is_some_and(|block| block.is_heap())
    };
    let stays = |id: BlockId| (tight && is_held(id)) || !within_reach.contains(&id);
    let order = graph.visit(&starts, |arrow| !stays(arrow.from));
    let local: Vec<BlockId> = order
        .iter()
        .copied()
        .filter(|id| {
            let heap = &form.heap;
            let is_own_input = form.mode != Mode::Plain && heap.deferred.contains_key(id);
            !stays(*id)
                && (heap.blocks.contains_key(id) || heap.segments.contains_key(id) || is_own_input)
        })
        .collect();
    outside.heap.take(&local);
    let mut used = BTreeSet::new();
    outside.names(&mut |id| _ = used.insert(id));
    Footprint {
        local,
        shared: order.into_iter().filter(|id| used.contains(id) && !logic.is_global(*id)).collect(),
    }
}
