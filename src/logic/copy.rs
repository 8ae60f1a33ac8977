//! The copy atom: `memcpy`, `memmove` and the assignment of a struct.

use std::rc::Rc;

use super::bytes::{MAX_WIDTH, Named, place};
use super::indexing::Located;
use super::layers::condensed;
use super::machine::Machine;
use super::memory::Access;
use super::{Attempt, Block, Content, Failure, Field, Halt, Hints, Int, Mode, Piece, Value, Write};
use crate::chc::{Operand, Storage};
use crate::smt::Term;

/// A copy of at most this many bytes from an unknown offset keeps what it copies.
const MAX_TRACKED_COPY: u64 = 128;
/// So does one from below at most this many layers.
const MAX_LAYERS: usize = 16;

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
        self.name_unwritten(&source);
        let held = self.live(source.id)?.contents().flat_map(Content::pieces);
        let has_pointers = held.into_iter().any(|piece| piece.block().is_some());
        self.consider_range(source.id, false);
        self.consider_range(target.id, has_pointers && target.offset.constant().is_none());
        self.undone_on_halt([source.id, target.id], |machine| {
            let parts = machine.cut_at_array(&source, &target)?;
            parts.iter().try_for_each(|(source, target)| machine.copy_part(source, target))
        })
    }

    /// A small variable that was never written holds some number, which its copy then shares.
    fn name_unwritten(&mut self, source: &Access) {
        let is_blank = |block: &&Rc<Block>| {
            (block.storage, &block.size) == (Storage::Stack, &source.length)
                && block.range.is_none()
                && block.content == Content::filled(Piece::ANY)
        };
        let block = self.state.form.heap.blocks.get(&source.id).filter(is_blank);
        let size = block.and_then(|block| block.size.small()).map(i64::unsigned_abs);
        if let Some(size) = size.filter(|size| *size <= MAX_WIDTH / 2 && !self.system.checks.uninit)
        {
            let value = self.state.pure.fresh_int(8 * size as u32, false);
            self.keep(source.id.into(), vec![(Term::ZERO, value)]);
        }
    }

    /// The copy of a struct with an array in it, as that of the array and of what is around it.
    fn cut_at_array(&self, source: &Access, target: &Access) -> Attempt<Vec<(Access, Access)>> {
        let mut cuts = vec![Term::ZERO];
        if let Some(range) = self.range(source.id).filter(|_| source.id != target.id)
            && source.offset.constant().is_some()
        {
            for edge in [Some(range.grid.start), range.grid.end].into_iter().flatten() {
                let cut = Term::int(edge).minus(&source.offset);
                if self
                    .state
                    .pure
                    .decide(&Term::all([Term::ZERO.less(&cut), cut.less(&source.length)]))?
                {
                    cuts.push(cut);
                }
            }
        }
        cuts.push(source.length.clone());
        let part = |whole: &Access, ends: &[Term]| Access {
            id: whole.id,
            offset: whole.offset.plus(&ends[0]),
            length: ends[1].minus(&ends[0]),
        };
        Ok(cuts.windows(2).map(|ends| (part(source, ends), part(target, ends))).collect())
    }

    fn copy_part(&mut self, source: &Access, target: &Access) -> Attempt<()> {
        for (one, other) in [(source, target), (target, source)] {
            if self.span(one)?.is_some() {
                self.match_ranges(one, other);
            }
        }
        if self.move_elements(source, target)? {
            return Ok(());
        }
        let (length, original) = (&source.length, self.live(source.id)?.clone());
        let found = self.locate(source)?;
        let (untouched, b) = (self.live(target.id)?.clone(), &target.offset);
        let is_plain = original.range.is_none() && untouched.range.is_none();
        let is_blank = untouched.content.fields.is_empty() && untouched.content.writes.is_empty();
        if is_plain
            && is_blank
            && *b == Term::ZERO
            && self.state.facts().holds(&length.equals(&original.size))
        {
            let mut copy = Block::clone(&untouched);
            copy_whole(&original, &mut copy, length.clone());
            self.state.form.heap.blocks.insert(target.id, Rc::new(copy));
        } else {
            let Located { holder, offset } = self.locate_target(target)?;
            let part = found.and_then(|it| Some((original.part(it.holder.element)?.0, it.offset)));
            let mut writes = match part {
                Some((content, from)) => self.pieces(content, &from, length)?,
                None => {
                    vec![Write { offset: Term::ZERO, length: length.clone(), piece: Piece::ANY }]
                }
            };
            if self.state.form.mode != Mode::Plain && offset.constant().is_none() {
                writes = condensed(writes, 1);
            }
            for write in writes {
                self.store_in(holder, Write { offset: offset.plus(&write.offset), ..write })?;
            }
        }
        if let Some(copy) = self.state.form.heap.blocks.get_mut(&target.id)
            && (&source.offset, b, &original.size) == (&Term::ZERO, &Term::ZERO, &copy.size)
            && original.hints.record.is_some()
        {
            Rc::make_mut(copy).hints = Hints { array: copy.hints.array, ..original.hints };
        }
        Ok(())
    }

    /// What the `length` bytes at `offset` of `content` hold, by the distance from their start.
    /// A later piece lies over an earlier one.
    fn pieces(&mut self, content: &Content, offset: &Term, length: &Term) -> Attempt<Vec<Write>> {
        let at = |skip: u64, length: u64, piece: Piece| Write {
            offset: Term::int(skip),
            length: Term::int(length),
            piece,
        };
        let known = place(offset).zip(place(length));
        let cut = known.and_then(|(start, count)| self.cut_pointers(content, start, count));
        if let Some(fields) =
            cut.as_ref().unwrap_or(content).slice(offset, length, self.state.facts())
        {
            let piece = |(skip, field): (u64, Field)| at(skip, field.length, field.piece);
            return Ok(fields.into_iter().map(piece).collect());
        }
        let is_layered = self.state.form.mode != Mode::Plain || self.system.checks.uninit;
        let layers = if is_layered {
            content.layers(offset, length, self.state.facts())
        } else {
            Vec::new()
        };
        let has_text =
            layers.iter().any(|layer| layer.piece == Piece::Text || layer.length == Term::ONE);
        let total =
            length.small().map(i64::unsigned_abs).filter(|total| *total <= MAX_TRACKED_COPY);
        let is_one_word = total.is_some_and(|total| self.word(total) == total) && !has_text;
        if is_layered && layers.len() <= MAX_LAYERS && !is_one_word {
            return self.clipped_layers(&content.rest, &layers, offset, length);
        }
        if let Some(total) = total {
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

    /// Each of `layers`, bottom first, cut to the copied bytes. A pointer or a terminator is
    /// worth a case split on whether it is among them.
    fn clipped_layers(
        &self,
        rest: &Piece,
        layers: &[Write],
        offset: &Term,
        length: &Term,
    ) -> Attempt<Vec<Write>> {
        let (pure, end) = (&self.state.pure, offset.plus(length));
        let mut writes =
            vec![Write { offset: offset.clone(), length: length.clone(), piece: rest.clone() }];
        for layer in layers.iter().rev() {
            let is_inside = Term::all([offset.at_most(&layer.offset), layer.end().at_most(&end)]);
            let is_terminator = layer.length == Term::ONE && layer.piece.is_zero(&pure.facts);
            let is_precious = is_terminator || layer.piece.block().is_some();
            if pure.facts.holds(&is_inside) || is_precious && pure.decide(&is_inside)? {
                writes.push(layer.clone());
            } else if !is_terminator {
                let piece = match &layer.piece {
                    Piece::Value(Value::Int(byte)) if byte.bits == 8 => {
                        Piece::Repeat(Int { signed: false, ..byte.clone() })
                    }
                    Piece::Value(Value::Int(_) | Value::Pointer(..)) => pure.written(),
                    uniform => uniform.clone(),
                };
                writes.push(Write { piece, ..layer.clipped(offset, length, &pure.facts) });
            }
        }
        Ok(writes.into_iter().map(|it| Write { offset: it.offset.minus(offset), ..it }).collect())
    }

    /// The size of the pieces in which `total` bytes are copied.
    pub(super) fn word(&self, total: u64) -> u64 {
        u64::from(self.system.pointer_bits / 8).min(1 << total.trailing_zeros())
    }
}

/// Copies all `length` bytes of `original` to the start of `copy`, which nothing has written to.
fn copy_whole(original: &Block, copy: &mut Block, length: Term) {
    let rest = std::mem::replace(&mut copy.content, original.content.clone()).rest;
    copy.content.pairs = None;
    if rest != copy.content.rest && length != copy.size {
        let piece = std::mem::replace(&mut copy.content.rest, rest);
        copy.content.writes.insert(0, Write { offset: Term::ZERO, length, piece });
    }
    copy.hints.array = copy.hints.array.or(original.hints.array);
    copy.hints.grid = copy.hints.grid.or(original.hints.grid);
}
