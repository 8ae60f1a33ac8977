//! What is kept of an array and of the pointers into it, where a run recurs.

use super::bud::Bud;
use super::policy::Policy;
use crate::logic::{
    Base, Block, BlockId, Field, Heap, Logic, Mark, Mode, Piece, State, Value, Weakening,
};
use crate::smt::{Big, Kind, Term, abs};

/// Where small arrays keep their contents, so does any in which only this many are known.
const FEW_ELEMENTS: usize = 2;
/// Pointers into a table of pointers of at most this size are kept apart by their offset.
const SMALL_TABLE: i64 = 128;
/// In a block that is not open, a larger offset is more likely an index than a field's.
const LARGEST_FIELD_OFFSET: i64 = 256;
/// The least size of a pointer, in bytes.
const POINTER_BYTES: u8 = 4;

/// Forgets the integers of an array, except where a terminator is.
pub fn blur(logic: &Logic, policy: &Policy, bud: &mut Bud, id: BlockId) {
    let block = bud.state.form.heap.blocks[&id].clone();
    let is_small = policy.small_array == u64::MAX
        || block.size.small().is_some_and(|size| size.unsigned_abs() <= policy.small_array);
    let allowed = if policy.small_array > 0 { FEW_ELEMENTS } else { 0 };
    let has_few = block.content.fields.len() - kept_fields(&block).len() <= allowed;
    if block.content.writes.is_empty() && (is_small || has_few) {
        return;
    }
    let is_zero_filled = |(offset, field): (&u64, &Field)| {
        field.piece == Piece::ZERO && is_in_array(&block, *offset)
    };
    let is_filled = block.content.rest == Piece::ZERO
        || block.content.fields.iter().any(is_zero_filled)
        || block.content.writes.iter().any(|write| write.piece == Piece::ZERO);
    // The members beside the array keep what the block was filled with.
    if let Some((low, high)) = block.hints.array.filter(|_| block.content.rest != Piece::ANY) {
        let size = block.size.small().map_or(0, i64::unsigned_abs);
        for (offset, end) in [(0, low), (high, size)].into_iter().filter(|(from, to)| from < to) {
            bud.weaken(
                logic,
                Weakening::Raise { block: id, element: None, offset, bytes: end - offset },
            );
        }
    }
    let (block, facts) = (&bud.state.form.heap.blocks[&id], bud.state.facts());
    let (content, fields) = (&block.content, kept_fields(block));
    let is_zero = |piece: &Piece| {
        matches!(piece, Piece::Value(Value::Int(int))
            if facts.settled(&int.term) == Term::ZERO)
    };
    let field = content
        .fields
        .iter()
        .rev()
        .find(|(offset, field)| is_zero(&field.piece) && !fields.contains(offset))
        .map(|field| Mark::Field(*field.0));
    let write = content.writes.iter().rposition(|write| is_zero(&write.piece)).map(Mark::Write);
    let filled = is_filled.then_some(Mark::LastByte);
    let is_computed = |piece: &Piece| {
        matches!(piece, Piece::Value(Value::Int(int))
                if int.bits == 8 && matches!(int.term.kind(), Some(Kind::Ite(..))))
    };
    let copied = content
        .writes
        .iter()
        .rposition(|write| is_computed(&write.piece) && write.offset.offset(1) == block.size)
        .map(Mark::Write);
    let marks = [write.or(field).or(filled).or(copied).into_iter().collect(), Vec::new()];
    let _ = marks.into_iter().any(|marks| {
        bud.attempt(
            logic,
            vec![Weakening::Blur { block: id, fields: fields.clone(), marks }],
            |_| true,
        )
    });
}

/// The offsets of the pointers, and of the fields outside the array.
fn kept_fields(block: &Block) -> Vec<u64> {
    let is_kept = |(offset, field): &(&u64, &Field)| {
        !is_in_array(block, **offset) || matches!(field.piece, Piece::Value(Value::Pointer(..)))
    };
    block.content.fields.iter().filter(is_kept).map(|field| *field.0).collect()
}

pub fn is_in_array(block: &Block, offset: u64) -> bool {
    block.hints.array.is_some_and(|(low, high)| (low..high).contains(&offset))
}

/// Whether a pointer from `base` is likely to move in a loop.
pub fn may_move(logic: &Logic, heap: &Heap, mode: Mode, base: Base, offset: i64) -> bool {
    match base {
        Base::Block(id) => match heap.blocks.get(&id) {
            Some(block)
                if block.range.as_ref().is_some_and(|it| {
                    u64::try_from(offset).is_ok_and(|at| at >= it.grid.start)
                }) =>
            {
                true
            }
            Some(block) if is_kept_apart(block, mode) => false,
            Some(block) => block.hints.array.is_some_and(|(low, high)| {
                low == 0 || u64::try_from(offset).is_ok_and(|offset| (low..=high).contains(&offset))
            }),
            None => logic.constant(id).is_some() || offset.abs() > LARGEST_FIELD_OFFSET,
        },
        Base::Null | Base::Function(_) => offset != 0,
    }
}

/// Whether `block` has a short array that holds no integer so far.
fn is_table(block: &Block) -> bool {
    let mut elements =
        block.content.fields.iter().filter(|(offset, _)| is_in_array(block, **offset));
    block.size.small().is_some_and(|size| size <= SMALL_TABLE)
        && block.range.is_none()
        && block.content.writes.is_empty()
        && (block.content.rest == Piece::ZERO
            || block.content.pieces().any(|piece| piece.block().is_some()))
        && !elements.any(|(_, field)| matches!(field.piece, Piece::Value(Value::Int(_))))
}

/// Whether pointers into `block` are kept apart by their offset.
fn is_kept_apart(block: &Block, mode: Mode) -> bool {
    is_table(block) && (mode == Mode::Plain || is_tiny_table(block))
}

/// Whether its array, which has pointers, is too short to become a range.
fn is_tiny_table(block: &Block) -> bool {
    let is_pointer = |(offset, field): (&u64, &Field)| {
        is_in_array(block, *offset) && matches!(field.piece, Piece::Value(Value::Pointer(..)))
    };
    block
        .hints
        .grid
        .map_or(block.content.fields.iter().any(is_pointer), |grid| grid.is_tiny(&block.size))
}

/// A formula that splits off the first place in a table that a variable may point to.
pub fn table_index(state: &State) -> Option<Term> {
    state.form.stack.last()?.values.iter().find_map(|value| {
        let Value::Pointer(Base::Block(id), offset) = value else { return None };
        let range = state.facts().bounds(offset);
        let (low, _) = range
            .ends()
            .filter(|(low, high)| low < high && *high - *low < Big::from(SMALL_TABLE))?;
        let is_wide = abs(&offset.factored().1) >= Big::from(POINTER_BYTES);
        (is_wide && is_kept_apart(state.form.heap.blocks.get(id)?, state.form.mode))
            .then(|| offset.at_most(&Term::int(low.clone())))
    })
}
