//! Chooses the pointers that get a string of their own: those to a string that an array owns.

use super::graph::{Arrow, Graph, Via};
use crate::chc::Storage;
use crate::logic::{BlockId, Form, Logic, Piece, Place, Weakening};

/// Lends one string to a field or an element that shares it with the element that owns it.
pub fn next(logic: &Logic, form: &Form) -> Option<Weakening> {
    let is_string = |id: BlockId| {
        form.heap.blocks.get(&id).is_some_and(|block| {
            let has_text = block.content.pieces().any(|piece| *piece == Piece::Text);
            block.storage == Storage::Static && has_text && !logic.is_global(id)
        })
    };
    let strings: Vec<BlockId> =
        form.heap.blocks.keys().copied().filter(|id| is_string(*id)).collect();
    let graph = (!strings.is_empty()).then(|| Graph::of(form))?;
    strings.into_iter().find_map(|string| {
        let is_owner = |arrow: &&Arrow| {
            let holder = form.heap.blocks.get(&arrow.from);
            matches!(arrow.via, Via::Element(_))
                && holder.is_some_and(|it| it.storage == Storage::Static)
        };
        let owner = graph.toward(string).find(is_owner)?;
        let mut others = graph.toward(string).filter(|arrow| !std::ptr::eq(*arrow, owner));
        others.find_map(|arrow| place(form, arrow)).map(Weakening::Lend)
    })
}

/// Where the pointer is, if it lasts: a variable on the stack is likely to be a cursor.
fn place(form: &Form, arrow: &Arrow) -> Option<Place> {
    let block = form.heap.blocks.get(&arrow.from)?;
    match arrow.via {
        Via::Element(position) => {
            let (content, ..) = block.part(Some(position))?;
            let mut fields = content.fields.iter();
            let (offset, _) = fields.find(|(_, field)| field.piece.block() == Some(arrow.to))?;
            Some(Place::Element(arrow.from, position, *offset))
        }
        Via::Field(offset) => {
            let lasts = block.storage == Storage::Static || block.hints.record.is_some();
            lasts.then_some(Place::Field(arrow.from, offset))
        }
        Via::Hole | Via::Before | Via::Somewhere => None,
    }
}
