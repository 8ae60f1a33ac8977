//! The copy atom: `memcpy`, `memmove` and the assignment of a struct.

use std::rc::Rc;

use super::bytes::Named;
use super::machine::Machine;
use super::memory::Access;
use super::{Attempt, Block, Content, Failure, Field, Halt, Hints, Piece, Write};
use crate::chc::Operand;
use crate::smt::Term;

/// A copy of at most this many bytes from an unknown offset keeps what it copies.
const MAX_TRACKED_COPY: u64 = 128;

impl Machine<'_, '_> {
    pub(super) fn copy(
        &mut self,
        to: &Operand,
        from: &Operand,
        length: &Operand,
        may_overlap: bool,
    ) -> Attempt<()> {
        let Some(length) = self.extent(length)? else { return Ok(()) };
        let source = self.access(from, length.clone(), false)?;
        let target = self.access(to, length.clone(), true)?;
        let (a, b) = (&source.offset, &target.offset);
        self.before_change(target.id);
        let is_apart =
            || Term::any([a.equals(b), a.plus(&length).at_most(b), b.plus(&length).at_most(a)]);
        if source.id == target.id && !may_overlap && !self.state.pure.decide(&is_apart())? {
            return Err(Halt::Fail(Failure::Access));
        }
        self.name_copied(&source)?;
        let original = self.live(source.id)?.clone();
        let mut copy = Block::clone(self.live(target.id)?);
        let untouched = copy.content.fields.is_empty() && copy.content.writes.is_empty();
        if untouched && *b == Term::ZERO && self.state.facts().holds(&length.equals(&original.size))
        {
            copy_whole(&original, &mut copy, length);
        } else {
            for write in self.pieces(&original.content, &source)? {
                let write = Write { offset: b.plus(&write.offset), ..write };
                copy.content.store(&self.state.pure, write, copy.hints.array)?;
            }
        }
        if (a, b, &original.size) == (&Term::ZERO, &Term::ZERO, &copy.size)
            && original.hints.record.is_some()
        {
            copy.hints = Hints { array: copy.hints.array, ..original.hints };
        }
        self.state.form.heap.blocks.insert(target.id, Rc::new(copy));
        Ok(())
    }

    /// What the `source` range of `content` holds, by the distance from its start.
    fn pieces(&mut self, content: &Content, source: &Access) -> Attempt<Vec<Write>> {
        let Access { offset, length, .. } = source;
        let at = |skip: u64, length: u64, piece: Piece| Write {
            offset: Term::int(skip),
            length: Term::int(length),
            piece,
        };
        if let Some(fields) = content.slice(offset, length, self.state.facts()) {
            let piece = |(skip, field): (u64, Field)| at(skip, field.length, field.piece);
            return Ok(fields.into_iter().map(piece).collect());
        }
        let total = length.small().map(i64::unsigned_abs);
        if let Some(total) = total.filter(|total| *total <= MAX_TRACKED_COPY) {
            let (step, pure) = (self.word(total), &mut self.state.pure);
            let word = |skip: u64| {
                let value =
                    content.load(pure, &offset.offset(skip), step, false, &mut Named::new());
                Ok(at(skip, step, Piece::Value(value?)))
            };
            return (0..total).step_by(step as usize).map(word).collect();
        }
        // The last byte is kept, since it may be a terminator.
        let (last, pure) = (length.offset(-1), &mut self.state.pure);
        let byte = content.load(pure, &offset.plus(&last), 1, false, &mut Named::new()).ok();
        let all = Write { offset: Term::ZERO, length: length.clone(), piece: Piece::ANY };
        let end =
            byte.map(|byte| Write { offset: last, length: Term::ONE, piece: Piece::Value(byte) });
        Ok([all].into_iter().chain(end).collect())
    }

    /// The size of the pieces in which `total` bytes are copied.
    pub(super) fn word(&self, total: u64) -> u64 {
        u64::from(self.system.pointer_bits / 8).min(1 << total.trailing_zeros())
    }
}

/// Copies all `length` bytes of `original` to the start of `copy`, which nothing has written to.
fn copy_whole(original: &Block, copy: &mut Block, length: Term) {
    let rest = std::mem::replace(&mut copy.content, original.content.clone()).rest;
    if rest != copy.content.rest && length != copy.size {
        let piece = std::mem::replace(&mut copy.content.rest, rest);
        copy.content.writes.insert(0, Write { offset: Term::ZERO, length, piece });
    }
    copy.hints.array = copy.hints.array.or(original.hints.array);
}
