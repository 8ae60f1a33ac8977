//! Pointers that are taken apart into bytes and put together again.

use super::bytes::Named;
use super::machine::Machine;
use super::{Content, Field, Int, Piece, Value};
use crate::smt::{Term, power_of_two};

/// A pointer, or a number with a part of one in it, and its bytes. It is kept until the next link
/// or call.
#[derive(Clone, Debug)]
pub(super) struct Spelling {
    value: Value,
    bytes: Vec<Int>,
}

impl Machine<'_, '_> {
    /// Rule (take apart): each byte of a pointer to a live block has some value, which gets a name.
    /// Gives the bytes of `field`, if it holds such a pointer or a number that was made of some.
    fn take_apart(&mut self, field: &Field) -> Option<Vec<Int>> {
        let Piece::Value(value) = &field.piece else { return None };
        let is_known = |it: &&Spelling| it.value == *value && it.bytes.len() as u64 == field.length;
        if let Some(known) = self.state.pure.spellings.iter().find(is_known) {
            return Some(known.bytes.clone());
        }
        let is_live = matches!(self.block(value.block()?), Ok(Some(_)));
        if !is_live || 8 * field.length != u64::from(self.system.pointer_bits) {
            return None;
        }
        let mut bytes = vec![self.low_bits(value, 8)];
        bytes.extend((1..field.length).map(|_| self.state.pure.fresh_int(8, false)));
        let spelling = Spelling { value: value.clone(), bytes: bytes.clone() };
        self.state.pure.spellings.push_front_mut(spelling);
        Some(bytes)
    }

    /// `content`, with bytes in place of the pointers that `count` bytes at `start` cover a part of.
    pub(super) fn cut_pointers(
        &mut self,
        content: &Content,
        start: u64,
        count: u64,
    ) -> Option<Content> {
        let (end, mut cut) = (start.checked_add(count)?, None);
        for (offset, field) in content.overlapping(start, end) {
            let is_cut = offset < start || offset.saturating_add(field.length) > end;
            let Some(bytes) = is_cut.then(|| self.take_apart(field)).flatten() else { continue };
            let as_field = |byte| Field { length: 1, piece: Piece::Value(Value::Int(byte)) };
            let fields = &mut cut.get_or_insert_with(|| content.clone()).fields;
            fields.extend((offset..).zip(bytes.into_iter().map(as_field)));
        }
        cut
    }

    /// Rule (put together): all the bytes of a value, in their order, are that value. Gives the
    /// `count` bytes at `start`, if they hold a part of a pointer.
    pub(super) fn put_together(
        &mut self,
        content: &Content,
        start: u64,
        count: u64,
    ) -> Option<Value> {
        let cut = self.cut_pointers(content, start, count);
        let (content, pure) = (cut.as_ref().unwrap_or(content), &mut self.state.pure);
        let is_of_pointer = |(_, field): (u64, &Field)| match &field.piece {
            Piece::Value(Value::Int(int)) if int.term.constant().is_none() => {
                pure.spellings.iter().any(|it| it.bytes.contains(int))
            }
            _ => false,
        };
        if pure.spellings.is_empty()
            || !content.overlapping(start, start + count).any(is_of_pointer)
        {
            return None;
        }
        let byte_at = |at| match content.load(pure, &Term::int(at), 1, false, &mut Named::new()) {
            Ok(Value::Int(byte)) => Some(byte),
            _ => None,
        };
        let bytes: Vec<Int> = (start..start + count).map(byte_at).collect::<Option<_>>()?;
        if let [byte] = &bytes[..] {
            return Some(Value::Int(byte.clone()));
        }
        if let Some(known) = pure.spellings.iter().find(|it| it.bytes == bytes) {
            return Some(known.value.clone());
        }
        let shifted = |(byte, place): (&Int, u32)| {
            byte.read(&pure.facts, false).scaled(power_of_two(8 * place))
        };
        let sum = bytes.iter().zip(0..).map(shifted).fold(Term::ZERO, |sum, part| sum.plus(&part));
        let value = Value::Int(Int::new(sum, 8 * count as u32, false));
        pure.spellings.push_front_mut(Spelling { value: value.clone(), bytes });
        Some(value)
    }
}
