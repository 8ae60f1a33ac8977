//! The contents of one block, and how loads and stores act on them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::pairs::Pairs;
use super::sequences::Entry;
use super::{Attempt, Base, BlockId, Int, Key, Pure, Value};
use crate::smt::{Big, Facts, Term, power_of_two};

/// The widest integer, in bytes.
pub(super) const MAX_WIDTH: u64 = 16;

/// What a range of bytes holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Piece {
    /// An integer or a pointer that fills the range, or any bytes.
    Value(Value),
    /// One byte, over and over.
    Repeat(Int),
    /// Any bytes that have been written. It is used only where the difference is checked.
    Data,
    /// Any such bytes but zero.
    Text,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Field {
    pub length: u64,
    pub piece: Piece,
}

/// A range whose place or length is not a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Write {
    pub offset: Term,
    pub length: Term,
    pub piece: Piece,
}

/// Three layers, all within the block: a byte is what the field over it says, or else the last
/// write over it, or else `rest`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Content {
    /// Disjoint, by offset.
    pub fields: BTreeMap<u64, Field>,
    pub writes: Vec<Write>,
    pub rest: Piece,
    /// What else is known of `rest`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pairs: Option<Pairs>,
    /// In an element: a fact about a sequence, which its own value is related to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub entry: Option<Entry>,
}

impl Piece {
    pub const ANY: Piece = Piece::Value(Value::Any);
    pub const ZERO: Piece = Piece::Repeat(Int::ZERO_BYTE);

    /// Whether each part of it is the same piece.
    pub fn is_uniform(&self) -> bool {
        !matches!(self, Piece::Value(Value::Int(_) | Value::Pointer(..)))
    }

    pub fn is_zero(&self, facts: &Facts) -> bool {
        matches!(self, Piece::Repeat(int) | Piece::Value(Value::Int(int)) if facts.settled(&int.term) == Term::ZERO)
    }

    pub fn block(&self) -> Option<BlockId> {
        if let Piece::Value(value) = self { value.block() } else { None }
    }

    /// The `count` bytes that start `skip` bytes into this piece of `length` bytes.
    pub(super) fn part(
        &self,
        length: Option<i64>,
        skip: &Term,
        count: u64,
        facts: &Facts,
    ) -> Value {
        let bits = 8 * count as u32;
        let whole = match self {
            Piece::Repeat(byte) => {
                let ones = (power_of_two(bits) - Big::ONE) / Big::from(255);
                return Value::Int(Int::new(byte.read(facts, false).scaled(ones), bits, true));
            }
            Piece::Data | Piece::Text => return Value::Any,
            Piece::Value(value) if length == Some(count as i64) => return value.clone(),
            Piece::Value(_) if length.is_none() => return Value::Any,
            Piece::Value(Value::Int(int)) => &int.term,
            Piece::Value(Value::Pointer(Base::Null, address)) => address,
            Piece::Value(Value::Pointer(Base::Block(_) | Base::Function(_), _) | Value::Any) => {
                return Value::Any;
            }
        };
        let shifted = |bytes: i64| whole.div(&Term::int(power_of_two(8 * bytes as u32)));
        let last = (length.unwrap_or(0) - count as i64).clamp(0, MAX_WIDTH as i64);
        let term = (0..last).rev().fold(shifted(last), |later, bytes| {
            Term::ite(&skip.equals(&Term::int(bytes)), &shifted(bytes), &later)
        });
        Value::Int(Int::new(term, bits, false))
    }

    /// Like [`Piece::part`], for any number of bytes at a known place.
    fn clipped(&self, length: u64, skip: u64, count: u64, facts: &Facts) -> Piece {
        match self {
            Piece::Repeat(_) | Piece::Data | Piece::Text | Piece::Value(Value::Any) => self.clone(),
            Piece::Value(_) => {
                Piece::Value(self.part(Some(length as i64), &Term::int(skip), count, facts))
            }
        }
    }
}

impl Write {
    pub(super) fn apart(&self, offset: &Term, length: &Term) -> Term {
        Term::any([
            offset.plus(length).at_most(&self.offset),
            self.offset.plus(&self.length).at_most(offset),
        ])
    }
}

pub(super) fn is_multiple(term: &Term, of: u64) -> bool {
    let (constant, parts) = term.linear();
    parts
        .iter()
        .map(|part| &part.1)
        .chain([&constant])
        .all(|factor| factor % Big::from(of) == Big::ZERO)
}

pub(super) fn place(term: &Term) -> Option<u64> {
    u64::try_from(term.small()?).ok()
}

/// Indeterminate bytes that a load has given a name: their offset and value.
pub(super) type Named = Vec<(Term, Int)>;

impl Content {
    pub fn filled(rest: Piece) -> Self {
        Content { fields: BTreeMap::new(), writes: Vec::new(), rest, pairs: None, entry: None }
    }

    /// One field that takes all `length` bytes.
    pub(super) fn scalar(length: u64, piece: Piece) -> Self {
        Content { fields: [(0, Field { length, piece })].into(), ..Content::filled(Piece::ANY) }
    }

    pub fn pieces(&self) -> impl Iterator<Item = &Piece> {
        self.fields
            .values()
            .map(|field| &field.piece)
            .chain(self.writes.iter().map(|write| &write.piece))
            .chain([&self.rest])
    }

    pub(super) fn pieces_mut(&mut self) -> impl Iterator<Item = &mut Piece> {
        let fields = self.fields.values_mut().map(|field| &mut field.piece);
        fields.chain(self.writes.iter_mut().map(|write| &mut write.piece)).chain([&mut self.rest])
    }

    /// The value of the field that starts at `offset`.
    pub fn field(&self, offset: u64) -> Option<&Value> {
        if let Piece::Value(value) = &self.fields.get(&offset)?.piece { Some(value) } else { None }
    }

    /// The integer at `key`, if that takes no case split.
    pub fn key(&self, key: Key, pure: &Pure) -> Option<Int> {
        if !(1..=MAX_WIDTH).contains(&key.bytes.into()) {
            return None;
        }
        let mut named = Named::new();
        let value = self.load(
            &mut pure.clone(),
            &Term::int(key.offset),
            key.bytes.into(),
            true,
            &mut named,
        );
        if let Ok(Value::Int(int)) = value
            && self.writes.is_empty()
            && int.term.symbols().iter().all(|symbol| symbol.index < pure.symbols)
        {
            return Some(int);
        }
        None
    }

    pub(super) fn overlapping(&self, start: u64, end: u64) -> impl Iterator<Item = (u64, &Field)> {
        let fields = self.fields.range(..end).rev().map(|(offset, field)| (*offset, field));
        fields.take_while(move |(offset, field)| offset.saturating_add(field.length) > start)
    }

    /// The fields that a range may touch.
    pub(super) fn near(&self, offset: &Term, length: &Term, facts: &Facts) -> Vec<Write> {
        let limit = |end: Option<Big>| end.and_then(|end| u64::try_from(end).ok());
        let (start, end) =
            (limit(facts.bounds(offset).low), limit(facts.bounds(&offset.plus(length)).high));
        self.overlapping(start.unwrap_or(0), end.unwrap_or(u64::MAX))
            .map(|(offset, field)| Write {
                offset: Term::int(offset),
                length: Term::int(field.length),
                piece: field.piece.clone(),
            })
            .collect()
    }

    /// The `count` bytes at `offset`. Read as an integer, indeterminate bytes get a new symbol,
    /// and those of the bottom layer are added to `named`.
    pub(super) fn load(
        &self,
        pure: &mut Pure,
        offset: &Term,
        count: u64,
        as_pointer: bool,
        named: &mut Named,
    ) -> Attempt<Value> {
        let (length, bits) = (Term::int(count), 8 * count as u32);
        if let Some(Field { length, piece: Piece::Value(value) }) =
            place(offset).and_then(|offset| self.fields.get(&offset))
            && *length == count
            && *value != Value::Any
        {
            return Ok(value.clone());
        }
        if self.is_unset(pure, offset, count)? {
            return Ok(Value::Any);
        }
        let mut alternatives: Vec<(Term, Int)> = Vec::new();
        let mut found = None;
        for write in self.near(offset, &length, &pure.facts).iter().chain(self.writes.iter().rev())
        {
            let (apart, skip) = (write.apart(offset, &length), offset.minus(&write.offset));
            let inside = match write.length == length {
                true => skip.is_zero(),
                false => Term::all([
                    Term::ZERO.at_most(&skip),
                    skip.plus(&length).at_most(&write.length),
                ]),
            };
            let aligned = is_multiple(&skip, count) && is_multiple(&write.length, count);
            if pure.facts.holds(&apart) {
                continue;
            }
            if !aligned && !pure.decide(&Term::any([apart, inside.clone()]))? {
                return self.load_bytes(pure, offset, count, named);
            }
            match (
                write.piece.part(write.length.small(), &skip, count, &pure.facts),
                pure.facts.truth(&inside),
            ) {
                (_, Some(false)) => {}
                (Value::Int(int), None) if !as_pointer => alternatives.push((inside, int)),
                (Value::Any, None) if !as_pointer => {
                    alternatives.push((inside, pure.fresh_int(bits, true)))
                }
                (value, _) => {
                    if pure.decide(&inside)? {
                        found = Some(value);
                        break;
                    }
                }
            }
        }
        let from_rest = found.is_none();
        let last =
            match found.unwrap_or_else(|| self.rest.part(None, &Term::ZERO, count, &pure.facts)) {
                Value::Int(int) => int,
                Value::Any if !as_pointer => {
                    let int = pure.fresh_int(bits, bits != pure.unsigned_width);
                    named.extend(from_rest.then(|| (offset.clone(), int.clone())));
                    int
                }
                other @ (Value::Pointer(..) | Value::Any) => {
                    for (inside, int) in alternatives {
                        if pure.decide(&inside)? {
                            return Ok(Value::Int(int));
                        }
                    }
                    return Ok(other);
                }
            };
        let signed = alternatives.first().map_or(last.signed, |first| first.1.signed);
        let choose = |later: Int, (inside, int): &(Term, Int)| {
            Int::new(
                Term::ite(inside, &int.read(&pure.facts, signed), &later.read(&pure.facts, signed)),
                bits,
                signed,
            )
        };
        Ok(Value::Int(alternatives.iter().rev().fold(last, choose)))
    }

    fn load_bytes(
        &self,
        pure: &mut Pure,
        offset: &Term,
        count: u64,
        named: &mut Named,
    ) -> Attempt<Value> {
        let mut sum = Term::ZERO;
        for index in 0..count {
            let Value::Int(byte) = self.load(pure, &offset.offset(index), 1, false, named)? else {
                return Ok(Value::Any);
            };
            sum = sum.plus(&byte.read(&pure.facts, false).scaled(power_of_two(8 * index as u32)));
        }
        Ok(Value::Int(Int::new(sum, 8 * count as u32, false)))
    }

    /// Makes later loads agree with what a load has named.
    pub(super) fn remember(&mut self, offset: Term, int: Int) {
        let (length, piece) = (u64::from(int.bits / 8), Piece::Value(Value::Int(int)));
        match place(&offset).filter(|start| {
            self.writes.is_empty() && self.overlapping(*start, start + length).next().is_none()
        }) {
            Some(start) => _ = self.fields.insert(start, Field { length, piece }),
            None => self.writes.insert(0, Write { offset, length: Term::int(length), piece }),
        }
    }

    /// Stores `write`. A field that holds a pointer, or lies outside `array`, stays a field unless
    /// it is hit.
    pub(super) fn store(
        &mut self,
        pure: &Pure,
        write: Write,
        array: Option<(u64, u64)>,
    ) -> Attempt<()> {
        if let (Some(start), Some(length)) = (place(&write.offset), place(&write.length)) {
            self.set(start, Field { length, piece: write.piece }, &pure.facts);
            return Ok(());
        }
        let mut hit = Vec::new();
        for field in self.near(&write.offset, &write.length, &pure.facts) {
            let (apart, start) =
                (field.apart(&write.offset, &write.length), place(&field.offset).unwrap_or(0));
            let precious = field.piece.block().is_some()
                || array.is_some_and(|(low, high)| start < low || start >= high);
            if !(if precious { pure.decide(&apart)? } else { pure.facts.holds(&apart) }) {
                hit.push((start, field));
            }
        }
        for (start, field) in hit {
            self.fields.remove(&start);
            self.writes.push(field);
        }
        self.writes.retain(|old| (&old.offset, &old.length) != (&write.offset, &write.length));
        self.writes.push(write);
        Ok(())
    }

    pub(super) fn set(&mut self, start: u64, new: Field, facts: &Facts) {
        if new.length == 0 {
            return;
        }
        if let Some(old) = self.fields.get_mut(&start).filter(|old| old.length == new.length) {
            *old = new;
            return;
        }
        let end = start + new.length;
        for offset in self.overlapping(start, end).map(|field| field.0).collect::<Vec<_>>() {
            let Some(old) = self.fields.remove(&offset) else { continue };
            for (from, to) in [(offset, start), (end, offset.saturating_add(old.length))]
                .into_iter()
                .filter(|(from, to)| from < to)
            {
                self.fields.insert(
                    from,
                    Field {
                        length: to - from,
                        piece: old.piece.clipped(old.length, from - offset, to - from, facts),
                    },
                );
            }
        }
        self.fields.insert(start, new);
    }

    /// Removes the fields from `start` up to `end`, which lays bare what is below them.
    pub(super) fn erase(&mut self, start: u64, end: Option<u64>, facts: &Facts) {
        let length = end.unwrap_or(u64::MAX) - start;
        self.set(start, Field { length, piece: Piece::ANY }, facts);
        self.fields.remove(&start);
    }

    /// What is known of `length` bytes at `start`, as the contents of a block of their own.
    pub(super) fn window(&self, start: u64, length: u64, facts: &Facts) -> Content {
        let is_apart =
            |write: &Write| facts.holds(&write.apart(&Term::int(start), &Term::int(length)));
        let mut window = Content::filled(if self.writes.iter().all(is_apart) {
            self.rest.clone()
        } else {
            Piece::ANY
        });
        for (offset, field) in self.overlapping(start, start + length) {
            let (from, to) =
                (offset.max(start), offset.saturating_add(field.length).min(start + length));
            let piece = field.piece.clipped(field.length, from - offset, to - from, facts);
            window.fields.insert(from - start, Field { length: to - from, piece });
        }
        window
    }

    /// The bytes of a range as fields, by their distance from its start, if no write is in the way.
    pub(super) fn slice(
        &self,
        offset: &Term,
        length: &Term,
        facts: &Facts,
    ) -> Option<BTreeMap<u64, Field>> {
        let (start, count) = (place(offset)?, place(length)?);
        let mut slice = Content::filled(Piece::ANY);
        slice.fields.insert(0, Field { length: count, piece: self.rest.clone() });
        for (skip, field) in self.window(start, count, facts).fields {
            slice.set(skip, field, facts);
        }
        self.writes
            .iter()
            .all(|write| facts.holds(&write.apart(offset, length)))
            .then_some(slice.fields)
    }
}
