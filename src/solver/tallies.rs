//! Chooses which sums over an array are kept: those that a needed number has accumulated.

use std::rc::Rc;

use super::cuts::cursors;
use super::relevance::{Need, Relevance};
use crate::chc::System;
use crate::logic::{Block, BlockId, Form, Spatial, Sum, Tally, Value, Weakening, Weight};
use crate::smt::Term;

/// A loop that passes more elements in one round is not looked for.
const MAX_STEP: u64 = 16;

/// The sums of `form`, each with its block.
pub fn sums(form: &Form) -> Vec<(BlockId, Sum)> {
    let sum = |(id, block): (&BlockId, &Rc<Block>)| match block.tally.as_deref()? {
        Tally::Sum(sum) => Some((*id, sum.clone())),
        Tally::Count(_) => None,
    };
    form.heap.blocks.iter().filter_map(sum).collect()
}

/// Drops the `sum` of the block `id`, or else adapts it to the loop.
pub fn review(
    system: &System,
    relevance: &Relevance,
    form: &Form,
    id: BlockId,
    sum: &Sum,
) -> Option<Weakening> {
    if matches!(sum.weight, Weight::Steps(..)) {
        return None;
    }
    let needed = needed_numbers(system, relevance, form);
    let is_accumulated = |total: &Term| {
        let has_it = |number: &Term| total.symbols().iter().all(|it| number.symbols().contains(it));
        total.constant().is_none() && needed.iter().any(has_it)
    };
    match sum.first.iter().chain([&sum.latest]).any(|pass| is_accumulated(&pass.total)) {
        true => Some(Weakening::Stride(id, stride(relevance, form, id, sum)?)),
        false => Some(Weakening::Untally(id)),
    }
}

/// The numbers outside arrays that a check may depend on.
fn needed_numbers(system: &System, relevance: &Relevance, form: &Form) -> Vec<Term> {
    let mut rest = form.clone();
    for block in rest.heap.blocks.values_mut().map(Rc::make_mut) {
        (block.tally, block.range) = (None, None);
        block.content.writes.clear();
        if block.hints.array.is_some_and(|array| array.0 == 0) {
            block.content.fields.clear();
        }
    }
    let needs = relevance.of_numbers(system, &rest);
    let numbers = rest.dissect().numbers.into_iter().zip(needs);
    numbers.filter(|(_, need)| *need == Need::Relations).map(|((int, _), _)| int.term).collect()
}

/// How far a cursor has moved since the one integer of `sum` was loaded, if by more than that.
fn stride(relevance: &Relevance, form: &Form, id: BlockId, sum: &Sum) -> Option<u64> {
    let Weight::Value(bytes) = sum.weight else { return None };
    let offset = |value: &Value| match value {
        Value::Int(int) => Some(int.term.scaled(bytes)),
        Value::Pointer(_, offset) if value.block() == Some(id) => Some(offset.clone()),
        Value::Pointer(..) | Value::Any => None,
    };
    let pointers = form.values().filter(|value| value.block().is_some());
    let offsets = pointers.chain(cursors(relevance, form)).filter_map(offset);
    let steps = offsets.filter_map(|offset| u64::try_from(offset.minus(&sum.start).small()?).ok());
    let least = steps.filter(|step| *step >= sum.stride).min()?;
    (sum.is_single() && least > sum.stride && least <= MAX_STEP * u64::from(bytes)).then_some(least)
}
