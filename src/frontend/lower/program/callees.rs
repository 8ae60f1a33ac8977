//! Finds the parts of a generic function that its contract calls.

use crate::frontend::llvm::{Kind, Shape, Value};

pub fn instructions(function: Value) -> impl Iterator<Item = Value> {
    function.blocks().into_iter().flat_map(Value::instructions)
}

pub fn callees(function: Value) -> impl Iterator<Item = Value> {
    instructions(function).filter_map(Value::callee)
}

/// The function that `caller` calls whose source name starts like this.
pub fn callee_named<'c>(caller: Value<'c>, start: &str) -> Option<Value<'c>> {
    callees(caller)
        .filter(|it| it.kind() == Kind::Function)
        .find(|it| it.debug().and_then(|it| it.name()).is_some_and(|it| it.starts_with(start)))
}

/// Whether all that `function` takes is so many pointers. A comparator with a state would be more.
pub fn takes_pointers(function: Value, count: usize) -> bool {
    let params = function.params();
    let is_pointer = |at: usize| {
        params[at].ty().shape() == Shape::Pointer && function.pointee(at, "byval").is_none()
    };
    params.len() == count && (0..count).all(is_pointer)
}
