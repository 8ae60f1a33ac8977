//! Spells out the fields that a block's fill stands for.

use std::collections::BTreeMap;

use super::Generalizer;
use crate::chc::{RecordId, Storage, Type};
use crate::logic::{BlockId, Hints, Holder, Piece, Range, Value, Weakening};
use crate::solver::bud::Bud;
use crate::solver::layout::CellType;
use crate::solver::relevance::home;

/// A type's zero-filled fields are spelled out only while it has at most this many.
const MAX_SPELLED: usize = 64;

/// Whose fields are meant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    Global(BlockId),
    Type(CellType),
    Element(Option<RecordId>),
}

impl Generalizer<'_> {
    /// Makes blocks of one type list the same fields, whichever of them have been written.
    pub(super) fn spell(&mut self, bud: &mut Bud, holder: Holder) {
        let (heap, Holder { block: id, element }) = (&bud.state.form.heap, holder);
        let (block, mut wanted) = (&heap.blocks[&id], BTreeMap::new());
        let Some((content, _, hints)) = block.part(element) else { return };
        let is_in_array =
            |offset: u64| hints.array.is_some_and(|(low, high)| (low..high).contains(&offset));
        // A variable's fields are read in any order, and each read gives a value its name.
        let is_lasting = block.storage == Storage::Static && element.is_none();
        if is_lasting || content.pieces().any(|piece| matches!(piece, Piece::Repeat(_))) {
            let owner = match block.range.as_deref().filter(|_| element.is_some()) {
                Some(Range { hints: Hints { record: None, .. }, .. }) => return,
                Some(range) => Owner::Element(range.hints.record),
                None if self.logic.is_global(id) => Owner::Global(id),
                None => Owner::Type(CellType::of(block)),
            };
            let system = self.logic.system;
            let named = home(system, id, block).filter(|_| is_lasting).into_iter();
            let known = self.fields.entry(owner).or_insert_with(|| {
                let fields = named.flat_map(|home| self.relevance.fields(home)).take(MAX_SPELLED);
                let field = |ty: Type| (ty.bytes(system.pointer_bits) as u8, ty == Type::Pointer);
                fields.map(|(offset, ty)| (offset, field(ty))).collect()
            });
            for (offset, field) in
                content.fields.iter().filter(|(offset, _)| !is_in_array(**offset))
            {
                if let Piece::Value(value @ (Value::Int(_) | Value::Pointer(..))) = &field.piece
                    && known.len() < MAX_SPELLED
                {
                    known
                        .entry(*offset)
                        .or_insert((field.length as u8, matches!(value, Value::Pointer(..))));
                }
            }
            let is_filled =
                |offset: u64, pointer: bool| match content.fields.range(..=offset).next_back() {
                    Some((start, field)) if start + field.length > offset => {
                        matches!(field.piece, Piece::Repeat(_))
                    }
                    _ => content.rest != Piece::ANY || (is_lasting && !pointer),
                };
            wanted.extend(
                known.iter().filter(|(offset, field)| {
                    is_filled(**offset, field.1) && !is_in_array(**offset)
                }),
            );
        }
        for key in self.layouts.at(heap, id).map(|layout| layout.links().keys).unwrap_or_default() {
            if matches!(content.field(key.offset), None | Some(Value::Any)) {
                wanted.insert(key.offset, (key.bytes, false));
            }
        }
        wanted.into_iter().for_each(|(offset, (bytes, pointer))| {
            bud.weaken(self.logic, Weakening::Spell { block: id, element, offset, bytes, pointer })
        });
    }
}
