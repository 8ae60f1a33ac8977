//! What is kept of an array and of the pointers into it, where a run recurs.

use super::bud::Bud;
use super::policy::Policy;
use crate::logic::{
    Base, Block, BlockId, Content, Field, Heap, Logic, Mark, Mode, Piece, State, Value, Weakening,
    Write,
};
use crate::smt::{Big, Facts, Kind, Term, abs};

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
    if keeps_its_contents(&block, policy) {
        return;
    }
    raise_members(logic, bud, id, &block);
    let raised = &bud.state.form.heap.blocks[&id];
    let (fields, mark) = (kept_fields(raised), terminator(raised, &block, bud.state.facts()));
    let mut blurs_to = |marks: Vec<Mark>| {
        bud.attempt(
            logic,
            vec![Weakening::Blur { block: id, fields: fields.clone(), marks }],
            |_| true,
        )
    };
    if !mark.is_some_and(|mark| blurs_to(vec![mark])) {
        blurs_to(Vec::new());
    }
}

/// Whether all that is known of `block` is in fields, and it is small or they are few.
fn keeps_its_contents(block: &Block, policy: &Policy) -> bool {
    let is_small = policy.small_array == u64::MAX
        || block.size.small().is_some_and(|size| size.unsigned_abs() <= policy.small_array);
    let allowed = if policy.small_array > 0 { FEW_ELEMENTS } else { 0 };
    let has_few = block.content.fields.len() - kept_fields(block).len() <= allowed;
    block.content.writes.is_empty() && (is_small || has_few)
}

/// Lets the members beside the array keep what the block was filled with.
fn raise_members(logic: &Logic, bud: &mut Bud, id: BlockId, block: &Block) {
    let Some((low, high)) = block.hints.array.filter(|_| block.content.rest != Piece::ANY) else {
        return;
    };
    let size = block.size.small().map_or(0, i64::unsigned_abs);
    for (offset, end) in [(0, low), (high, size)].into_iter().filter(|(from, to)| from < to) {
        let raise = Weakening::Raise { block: id, element: None, offset, bytes: end - offset };
        bud.weaken(logic, raise);
    }
}

/// The element of `block` that is likeliest to end a string. `before` is the block as it was before
/// its members were raised.
fn terminator(block: &Block, before: &Block, facts: &Facts) -> Option<Mark> {
    let Content { fields, writes, .. } = &block.content;
    let is_zero = |piece: &Piece| matches!(piece, Piece::Value(_)) && piece.is_zero(facts);
    if let Some(position) = writes.iter().rposition(|write| is_zero(&write.piece)) {
        return Some(Mark::Write(position));
    }
    let mut elements = fields.iter().rev().filter(|(offset, _)| is_in_array(block, **offset));
    if let Some((offset, _)) = elements.find(|(_, field)| is_zero(&field.piece)) {
        return Some(Mark::Field(*offset));
    }
    if is_zero_filled(before) {
        return Some(Mark::LastByte);
    }
    let is_copied_last = |write: &Write| {
        let Piece::Value(Value::Int(byte)) = &write.piece else { return false };
        byte.bits == 8
            && matches!(byte.term.kind(), Some(Kind::Ite(..)))
            && write.end() == block.size
    };
    writes.iter().rposition(is_copied_last).map(Mark::Write)
}

fn is_zero_filled(block: &Block) -> bool {
    let Content { fields, writes, rest, .. } = &block.content;
    let elements = fields.iter().filter(|(offset, _)| is_in_array(block, **offset));
    let mut pieces =
        elements.map(|(_, field)| &field.piece).chain(writes.iter().map(|it| &it.piece));
    *rest == Piece::ZERO || pieces.any(|piece| *piece == Piece::ZERO)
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
