//! Finds the variables in memory that a loop seems to fill afresh in each round.

use std::collections::BTreeSet;

use crate::chc::{PredicateId, Role};
use crate::logic::{Base, Block, BlockId, Content, Logic, Piece, State, Value, Weakening};
use crate::smt::Term;

/// The locals, by position, that were blank or null when some run reached a loop. A program is
/// unlikely to rely there on what they hold, or on the text that they point to.
#[derive(Clone, Default)]
pub struct Scratch(BTreeSet<(PredicateId, usize)>);

impl Scratch {
    /// What forgets the contents of such buffers, if `state` is at the head of a loop.
    pub fn weakenings(&mut self, logic: &Logic, state: &State) -> Vec<Weakening> {
        let top = state.form.stack.last();
        let at_loop = top.filter(|it| logic.system.predicate(it.predicate).role == Role::Loop);
        let Some(frame) = at_loop else { return Vec::new() };
        let (blocks, mut buffers) = (&state.form.heap.blocks, Vec::new());
        for (position, id) in frame.locals.iter().enumerate() {
            let Some(local) = blocks.get(id) else { continue };
            let pointer = only_pointer(local);
            if local.content == Content::filled(Piece::ANY)
                || pointer == Some(&Value::Pointer(Base::Null, Term::ZERO))
            {
                self.0.insert((frame.predicate, position));
            } else if self.0.contains(&(frame.predicate, position)) {
                buffers.push(pointer.and_then(Value::block).unwrap_or(*id));
            }
        }
        let is_plain = |id: &BlockId| {
            blocks.get(id).is_some_and(|block| {
                let is_buffer = !block.is_heap()
                    || block.hints.record.is_none() && block.content.fields.is_empty();
                is_buffer
                    && block.range.is_none()
                    && !block
                        .content
                        .pieces()
                        .any(|it| matches!(it, Piece::Value(Value::Pointer(..))))
            })
        };
        let blank = |id: BlockId| Weakening::Outline {
            holder: id.into(),
            fields: Vec::new(),
            claims: Vec::new(),
        };
        buffers.into_iter().filter(is_plain).map(blank).collect()
    }
}

/// What `block` holds, if that is one pointer and nothing else.
fn only_pointer(block: &Block) -> Option<&Value> {
    let field =
        block.content.fields.get(&0).filter(|field| Term::int(field.length) == block.size)?;
    if let Piece::Value(pointer @ Value::Pointer(..)) = &field.piece { Some(pointer) } else { None }
}
