//! What the rules take for granted of a formula that they did not make themselves.

use super::bytes::MAX_WIDTH;
use super::{Case, Content, Field, Formula, Heap, Logic, Piece, Range, Spatial, Tally, Value};
use crate::chc::{PredicateId, Role};
use crate::smt::Term;

/// Names stay below this, so that making new ones never wraps around.
const MAX_INDEX: u32 = 1 << 24;

impl Logic<'_> {
    pub fn is_well_formed(&self, formula: &Formula) -> bool {
        let mut small = true;
        formula.form.names(&mut |id| small &= id.index < MAX_INDEX);
        formula.form.clone().substitute(&mut |symbol| {
            small &= symbol.index < MAX_INDEX;
            Term::symbol(symbol)
        });
        let mut symbols = formula.facts.iter().chain(&formula.lemmas).flat_map(Term::symbols);
        small && symbols.all(|symbol| symbol.index < MAX_INDEX) && self.is_heap(&formula.form.heap)
    }

    fn is_heap(&self, heap: &Heap) -> bool {
        let is_field = |(offset, field): (&u64, &Field)| {
            let is_scalar = matches!(field.piece, Piece::Value(Value::Int(_) | Value::Pointer(..)));
            offset.checked_add(field.length).is_some() && (!is_scalar || field.length <= MAX_WIDTH)
        };
        let is_function = |id: PredicateId| {
            self.system
                .predicates
                .get(id.index())
                .is_some_and(|predicate| predicate.role == Role::Function)
        };
        let is_range = |range: &Range| {
            let is_element = |case: &Case| case.index.is_some() && case.children == 0;
            range.grid.is_valid() && range.shape.cases.iter().all(is_element)
        };
        let mut contents = heap.blocks.values().flat_map(|block| block.contents());
        let is_content = |content: &Content| {
            content.rest.is_uniform()
                && content.fields.iter().all(is_field)
                && content.pairs.iter().all(|it| it.bytes > 0 && it.shape.cases.is_empty())
        };
        contents.all(is_content)
            && heap.blocks.values().filter_map(|block| block.tally.as_deref()).all(Tally::is_valid)
            && heap.blocks.values().filter_map(|block| block.range.as_deref()).all(is_range)
            && heap.blocks.values().filter_map(|block| block.hints.grid).all(|grid| grid.is_valid())
            && heap.deferred.values().all(|call| is_function(call.predicate))
            && heap.shapes().flat_map(|shape| &shape.cases).all(|case| self.is_heap(&case.heap))
    }
}
