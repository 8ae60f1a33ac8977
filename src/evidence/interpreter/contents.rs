//! What a block holds, as the rows of a picture: fields by name, strings as text, arrays in rows.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Serialize;

use super::cells::Cell;
use super::code::{Code, Op};
use super::machine::Machine;
use super::memory::Memory;
use super::naming::Naming;
use super::value::{BlockId, Tag, Value};
use crate::ir::Type;
use crate::text::quoted;

/// How many rows a block gets, and how many elements of an array are looked at.
const ROWS: usize = 12;
const ELEMENTS: u64 = 256;
const NUMBERS_IN_A_ROW: usize = 8;
const CHARACTERS_IN_A_ROW: usize = 32;
/// Fewer printable bytes may well be a number, if nothing has shown how they are used.
const SHORTEST_GUESSED_TEXT: usize = 3;

/// A name, a value, and the block that the value points into.
#[derive(Debug, Serialize)]
pub struct Row(pub String, pub String, pub Option<u32>);

/// The bytes of the last access at each offset of each block. Memory itself has no types.
#[derive(Default)]
pub struct Widths(BTreeMap<(BlockId, u64), u64>);

impl Widths {
    /// Notes the access that `machine` is about to make, if any.
    pub fn watch(&mut self, code: &Code, machine: &Machine) {
        let (pointer, bytes) = match code.ops[machine.pc as usize] {
            Op::Load { pointer, width, .. } => (pointer, width.div_ceil(8)),
            Op::Store { pointer, bytes, .. } => (pointer, bytes),
            _ => return,
        };
        let (pointer, memory) = (machine.get(code, pointer), &machine.memory);
        if let Some(id) = memory.owner(pointer)
            && let Ok(offset) = u64::try_from(memory.offset(pointer, id))
        {
            self.0.insert((id, offset), bytes.into());
        }
    }

    /// The width that the first accesses within `part` agree on.
    fn common(&self, id: BlockId, part: &Range<u64>) -> Option<u64> {
        let seen = self.0.range((id, part.start)..(id, part.end)).take(ROWS);
        let mut widths = seen.map(|(_, &width)| width);
        let first = widths.next().filter(|width| (1..=16).contains(width))?;
        widths.all(|width| width == first).then_some(first)
    }
}

/// One live block, to be read.
pub struct Contents<'a, 'p> {
    pub memory: &'a Memory,
    pub id: BlockId,
    pub widths: &'a Widths,
    pub naming: &'a mut Naming<'p>,
}

impl Contents<'_, '_> {
    pub fn rows(&mut self) -> Vec<Row> {
        let (fields, size) =
            (self.naming.fields(self.memory, self.id), self.memory.block(self.id).size);
        let mut rows = if fields.is_empty() { self.part("", 0..size) } else { Vec::new() };
        for field in fields.iter().take(ROWS + 1) {
            rows.extend(self.part(&field.name, field.offset..size.min(field.offset + field.size)));
        }
        if rows.len() > ROWS {
            rows.splice(ROWS.., [ellipsis()]);
        }
        rows
    }

    /// A field, or with no name the whole block.
    fn part(&mut self, name: &str, part: Range<u64>) -> Vec<Row> {
        let (size, width) =
            (part.end.saturating_sub(part.start), self.widths.common(self.id, &part));
        if size == 0 {
            return Vec::new();
        }
        let is_scalar = match width {
            Some(width) => width == size,
            None => !name.is_empty() && size.is_power_of_two() && size <= 8,
        };
        if is_scalar {
            let name = if name.is_empty() { "value" } else { name };
            return vec![self.single(name.into(), self.value(part.start, size), size)];
        }
        let shortest = match width {
            Some(1) => 1,
            Some(_) => usize::MAX,
            None => SHORTEST_GUESSED_TEXT,
        };
        let text = self.text(&part);
        if text.len() >= shortest {
            return self.string(name, &text, &part);
        }
        self.array(name, &part, width)
    }

    /// The printable bytes at the start of `part`, if a zero or nothing that was written follows.
    fn text(&self, part: &Range<u64>) -> Vec<u8> {
        let mut text = Vec::new();
        for Value { bits, tag } in part.clone().take(ELEMENTS as usize).map(|at| self.value(at, 1))
        {
            match (bits as u8, tag) {
                (0, _) | (_, Tag::FRESH | Tag::UNSET) => break,
                (byte @ (b' '..=b'~' | b'\t' | b'\n'), Tag::PLAIN | Tag::DRAWN) => text.push(byte),
                _ => return Vec::new(),
            }
        }
        text
    }

    fn string(&self, name: &str, text: &[u8], part: &Range<u64>) -> Vec<Row> {
        let name = if name.is_empty() { "text" } else { name };
        let row = |(index, chunk): (usize, &[u8])| match index * CHARACTERS_IN_A_ROW {
            0 => Row(name.into(), quoted(chunk), None),
            start => Row(format!("+{start}"), quoted(chunk), None),
        };
        let mut rows: Vec<_> = text.chunks(CHARACTERS_IN_A_ROW).enumerate().map(row).collect();
        let end = part.start + text.len() as u64;
        if end < part.end && text.len() as u64 == ELEMENTS {
            rows.push(ellipsis());
        } else if end == part.end || matches!(self.value(end, 1).tag, Tag::FRESH | Tag::UNSET) {
            rows.push(Row(format!("+{}", text.len()), "no terminator".into(), None));
        }
        rows
    }

    /// By index if the width of an element is known, and else in words, by offset.
    fn array(&mut self, name: &str, part: &Range<u64>, width: Option<u64>) -> Vec<Row> {
        let (size, word) = (part.end - part.start, u64::from(self.memory.pointer_bits / 8));
        let fitting = [word, 4].into_iter().find(|&stride| size.is_multiple_of(stride));
        let stride = width.or(fitting).unwrap_or(1);
        let offsets = (0..(size / stride).min(ELEMENTS)).map(|index| part.start + index * stride);
        let values: Vec<_> = offsets.map(|offset| self.value(offset, stride)).collect();
        let label = |first: usize, count: usize| match (width, count) {
            (Some(_), 1) => format!("{name}[{first}]"),
            (Some(_), _) => format!("{name}[{first}…{}]", first + count - 1),
            (None, _) => format!("{name}+{}", first as u64 * stride),
        };
        let (mut rows, mut next) = (Vec::new(), 0);
        while next < values.len() && rows.len() <= ROWS {
            let group = &values[next..next + row_length(&values[next..])];
            let label = label(next, group.len());
            rows.push(match group {
                [only] => self.single(label, *only, stride),
                [first, ..] if repeats(group) == group.len() => {
                    Row(label, format!("all {}", self.shown(*first, stride)), None)
                }
                _ => {
                    let shown: Vec<_> = group.iter().map(|&it| self.shown(it, stride)).collect();
                    Row(label, shown.join(", "), None)
                }
            });
            next += group.len();
        }
        rows.extend((size / stride > ELEMENTS).then(ellipsis));
        rows
    }

    fn single(&mut self, name: String, value: Value, size: u64) -> Row {
        Row(name, self.shown(value, size), value.tag.block().map(|id| id.0))
    }

    fn shown(&mut self, value: Value, size: u64) -> String {
        self.naming.value(self.memory, value, Type::Int(8 * size as u32), true)
    }

    /// Only a whole word can be a pointer.
    fn value(&self, offset: u64, size: u64) -> Value {
        let mut cells = [Cell::ZERO; 16];
        self.memory.block(self.id).cells.read(offset, &mut cells[..size as usize]);
        let (bits, tag) = (u128::from_le_bytes(cells.map(Cell::byte)), cells[0].tag());
        let is_part = tag.block().is_some() && size != u64::from(self.memory.pointer_bits / 8);
        Value { bits, tag: if is_part { Tag::PLAIN } else { tag } }
    }
}

fn ellipsis() -> Row {
    Row("…".into(), String::new(), None)
}

/// How often the first of `values` stands in a row.
fn repeats(values: &[Value]) -> usize {
    values.iter().take_while(|value| Some(*value) == values.first()).count()
}

/// How many of `values` share the next row: one pointer, a long run of one number, or some numbers.
fn row_length(values: &[Value]) -> usize {
    let is_pointer = |index: usize| values[index].tag.block().is_some();
    let starts_run = |index: usize| repeats(&values[index..]) >= NUMBERS_IN_A_ROW;
    if is_pointer(0) {
        return 1;
    }
    if starts_run(0) {
        return repeats(values);
    }
    let most = values.len().min(NUMBERS_IN_A_ROW);
    (1..most).find(|&index| is_pointer(index) || starts_run(index)).unwrap_or(most)
}
