//! Chooses where the cases of a range are cut, so that the elements which a loop has passed are
//! not joined with those ahead of it.

use super::relevance::Relevance;
use crate::logic::{Base, BlockId, Form, Value, Weakening};
use crate::smt::{Facts, Term};

/// Each one may double the cases.
const MAX_CURSORS: usize = 4;

/// The variables that may be indices, innermost frame first.
pub fn cursors<'f>(relevance: &Relevance, form: &'f Form) -> Vec<&'f Value> {
    let frames = form.stack.iter().rev();
    let each = frames.flat_map(|frame| {
        let values = frame.values.iter().enumerate();
        values.filter(|(index, _)| relevance.is_index(frame.predicate, *index)).map(|it| it.1)
    });
    each.filter(|value| matches!(value, Value::Int(int) if int.bits > 8)).collect()
}

/// Cuts the range of the block `id` at each index in a variable, and at each pointer into it.
pub fn cut(relevance: &Relevance, form: &Form, facts: &Facts, id: BlockId) -> Option<Weakening> {
    let grid = form.heap.blocks.get(&id)?.range.as_ref()?.grid;
    let position = |value: &Value| match value {
        Value::Int(int) => Some(int.read(facts, int.signed)),
        Value::Pointer(Base::Block(block), offset) if *block == id => {
            Some(offset.offset(-i128::from(grid.start)).div(&Term::int(grid.stride)))
        }
        Value::Pointer(..) | Value::Any => None,
    };
    let top = form.stack.last().into_iter().flat_map(|frame| &frame.values);
    let pointers = top.filter(|value| value.block() == Some(id));
    let places = pointers.chain(cursors(relevance, form)).filter_map(position);
    Some(Weakening::Cut(id, places.take(MAX_CURSORS + 1).collect()))
}

/// What keeps two states apart where cases are cut: which cursors have not moved yet, and which
/// one each open element is at.
pub fn roles(relevance: &Relevance, form: &Form) -> Vec<Option<i64>> {
    let cursors = cursors(relevance, form);
    let is_at =
        |cursor: &Value, index: &Term| matches!(cursor, Value::Int(int) if int.term == *index);
    let unmoved = cursors.iter().map(|cursor| is_at(cursor, &Term::ZERO).then_some(0));
    let ranges = form.heap.blocks.values().filter_map(|block| block.range.as_ref());
    let open =
        ranges.flat_map(|range| &range.open).map(|element| match element.index == Term::ZERO {
            true => None,
            false => cursors.iter().rposition(|it| is_at(it, &element.index)).map(|it| it as i64),
        });
    unmoved.chain(open).collect()
}
