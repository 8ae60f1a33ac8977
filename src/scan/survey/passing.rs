//! Turns the arguments of a script's call into values, and into the steps of a client.

use super::api::{Entry, Extent, Input};
use super::objects::{Object, Relation, State};
use super::run::Run;
use super::script::{Argument, Call};
use crate::evidence::interpreter::{BlockId, Value};
use crate::ir::arithmetic::truncate;
use crate::ir::interface::TypeId;
use crate::ir::{Allocator, Storage};
use crate::scan::client::{Item, Step};
use crate::scan::outside::ROOMY;

/// The bytes behind a value that is opaque to the library.
const VALUE_BYTES: u64 = 64;

/// The arguments of one call.
#[derive(Default)]
pub struct Passed {
    pub items: Vec<Item>,
    /// The objects that were there before, and whether the call may change each.
    pub objects: Vec<(usize, bool)>,
    /// The parameter and the object of each but the first, and how it stands to the first.
    pub relations: Vec<(usize, usize, Relation)>,
    /// The variables that may hold a new object afterwards.
    pub fresh: Vec<(TypeId, usize)>,
    /// The memory that it is to make an object in.
    pub storage: Vec<(TypeId, BlockId)>,
    /// The block of each buffer, by its parameter.
    pub buffers: Vec<(usize, BlockId)>,
}

/// The strings of an array.
pub fn strings(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|byte| *byte == 0)
}

impl Run<'_, '_> {
    /// `None` if the client has no object for some parameter.
    pub fn pass(&mut self, entry: &Entry, call: &Call) -> Option<Passed> {
        let mut passed = Passed::default();
        let chosen = self.choose_objects(entry, call, &mut passed)?;
        for (param, ((name, input), argument)) in
            entry.params.iter().zip(&call.arguments).enumerate()
        {
            let item = match (input, chosen[param]) {
                (Input::Place { .. }, Some(object)) => {
                    Item::Address(self.objects.all[object].variable)
                }
                (_, Some(object)) => Item::Variable(self.objects.all[object].variable, 0),
                (Input::Length { of, bits, signed }, _) => {
                    let length = match (&entry.params[*of].1, &call.arguments[*of]) {
                        (Input::Strings, Argument::Bytes(bytes)) => strings(bytes).count(),
                        (_, Argument::Bytes(bytes)) => bytes.len(),
                        _ => 0,
                    };
                    Item::Int { bits: *bits, value: length as u128, signed: *signed }
                }
                _ => self.item(name, input, argument, &mut passed)?,
            };
            if let (Input::Data { .. }, Item::Variable(..)) = (input, &item) {
                passed.buffers.extend(self.session.block(self.value(&item)).map(|it| (param, it)));
            }
            passed.items.push(item);
        }
        for &(param, of) in &entry.lengths {
            if let (Input::Data { stride, .. }, Argument::Bytes(bytes), Item::Variable(..)) =
                (&entry.params[param].1, &call.arguments[of], &passed.items[param])
            {
                let (bits, value) = (8 * *stride as u32, bytes.len() as u128);
                self.store(&passed.items[param], 0, Item::Int { bits, value, signed: false });
            }
        }
        Some(passed)
    }

    fn choose_objects(
        &self,
        entry: &Entry,
        call: &Call,
        passed: &mut Passed,
    ) -> Option<Vec<Option<usize>>> {
        let (all, mut chosen) = (&self.objects.all, vec![None; entry.params.len()]);
        for (param, ((_, input), argument)) in entry.params.iter().zip(&call.arguments).enumerate()
        {
            let (Some(kind), Argument::Object(rank)) = (input.kind(), argument) else { continue };
            let is_place = matches!(input, Input::Place { .. });
            let first = passed.objects.first().map(|first| &all[first.0]);
            let fits = |(index, object): &(usize, &Object)| {
                let is_open = object.state == State::Usable
                    || object.state == State::Failed && entry.ends_object;
                let is_own =
                    !object.is_held || !is_place && (!entry.ends_object || first.is_some());
                let others = passed.objects.iter().skip(1).map(|other| &all[other.0]);
                object.kind == kind
                    && is_open
                    && is_own
                    && (is_place || object.block.is_some())
                    && passed.objects.iter().all(|other| other.0 != *index)
                    && first.is_none_or(|first| object.relation(first).is_some())
                    && others.into_iter().all(|other| object.reach.is_disjoint(&other.reach))
            };
            let fitting: Vec<_> = all.iter().enumerate().rev().filter(fits).collect();
            let (index, object) = fitting[usize::from(*rank).checked_rem(fitting.len())?];
            let relation = first.and_then(|first| object.relation(first));
            passed.relations.extend(relation.map(|relation| (param, index, relation)));
            passed.objects.push((index, !matches!(input, Input::Object { is_const: true, .. })));
            chosen[param] = Some(index);
        }
        Some(chosen)
    }

    fn item(
        &mut self,
        name: &str,
        input: &Input,
        argument: &Argument,
        passed: &mut Passed,
    ) -> Option<Item> {
        let among = |count: usize, number: i64| (number.unsigned_abs() as usize).checked_rem(count);
        Some(match (input, argument) {
            (Input::Number { bits, signed, .. }, Argument::Number(number)) => {
                Item::Int { bits: *bits, value: truncate(*number as u128, *bits), signed: *signed }
            }
            (Input::Float { bits }, Argument::Number(number)) => {
                Item::Float { bits: *bits, value: *number as f64 / 2.0 }
            }
            (Input::Callback(all), Argument::Number(number)) => {
                Item::Function(self.runner.callback(&all[among(all.len(), *number)?]))
            }
            (Input::Stream, Argument::Number(number)) => {
                let streams = &self.runner.streams;
                Item::Stream(streams[among(streams.len(), *number)?])
            }
            (Input::Value, Argument::Number(number)) => {
                self.data(name, VALUE_BYTES, &[*number as u8])?
            }
            (Input::Data { stride, extent }, Argument::Bytes(bytes)) => {
                self.buffer(name, *stride, *extent, bytes)?
            }
            (Input::Strings, Argument::Bytes(bytes)) => self.strings(name, bytes)?,
            (Input::Place { kind }, Argument::Fresh) => {
                let variable = self.variable(&self.runner.api.kinds[kind].name)?;
                passed.fresh.push((*kind, variable));
                Item::Address(variable)
            }
            (Input::Object { kind: id, .. }, Argument::Fresh) => {
                let kind = &self.runner.api.kinds[id];
                let (variable, block) = self.block(&kind.name, kind.size, None)?;
                passed.fresh.push((*id, variable));
                passed.storage.push((*id, block));
                Item::Variable(variable, 0)
            }
            (Input::Object { kind, .. }, Argument::Record(arguments)) => {
                let kind = &self.runner.api.kinds[kind];
                let record = self.data(name, kind.size, &[])?;
                for ((offset, name, input), argument) in kind.members.iter().zip(arguments) {
                    let value = self.item(name, input, argument, passed)?;
                    self.store(&record, *offset, value);
                }
                record
            }
            _ => Item::Null,
        })
    }

    fn buffer(&mut self, name: &str, stride: u64, extent: Extent, elements: &[u8]) -> Option<Item> {
        // A string is valid in any encoding.
        let text = |byte: &u8| (byte & 0x7f).max(1);
        let mut bytes = vec![0; elements.len() * stride as usize];
        for (to, element) in bytes.iter_mut().step_by(stride as usize).zip(elements) {
            *to = match extent {
                Extent::Terminator => text(element),
                Extent::Unknown if stride > 1 => 0,
                Extent::Length | Extent::Unknown => *element,
            };
        }
        let size = bytes.len() as u64
            + match extent {
                Extent::Terminator => 1,
                Extent::Length => 0,
                Extent::Unknown => ROOMY.max(stride),
            };
        bytes.truncate(bytes.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1));
        self.data(name, size, &bytes)
    }

    fn strings(&mut self, name: &str, bytes: &[u8]) -> Option<Item> {
        let step = u64::from(self.runner.pointer_bytes);
        let array = self.data(name, (strings(bytes).count() as u64 + 1) * step, &[])?;
        for (index, text) in (0..).zip(strings(bytes)) {
            let string = self.buffer("text", 1, Extent::Terminator, text)?;
            self.store(&array, index * step, string);
        }
        Some(array)
    }

    fn data(&mut self, name: &str, size: u64, bytes: &[u8]) -> Option<Item> {
        let (variable, block) = self.block(name, size, Some(bytes))?;
        self.objects.data.insert(block);
        Some(Item::Variable(variable, 0))
    }

    /// With no `bytes`, the run notices when the block is read before it is written.
    fn block(&mut self, name: &str, size: u64, bytes: Option<&[u8]>) -> Option<(usize, BlockId)> {
        let (variable, allocator) = (self.variable(name)?, Allocator::Malloc);
        let pointer = self.session.allocate(size, Storage::Heap(allocator), bytes.is_some())?;
        let bytes = bytes.unwrap_or_default();
        for (offset, byte) in (0..).zip(bytes) {
            self.session.write(pointer, offset, Value::plain((*byte).into()), 1);
        }
        self.session.write(self.cells[variable], 0, pointer, self.runner.pointer_bytes);
        self.note(|| Step::Block { variable, size, bytes: bytes.into(), allocator });
        let block = self.session.block(pointer)?;
        self.own.insert(block);
        Some((variable, block))
    }

    fn store(&mut self, base: &Item, offset: u64, value: Item) {
        let bytes = value.ty().bytes(8 * self.runner.pointer_bytes) as u32;
        self.session.write(self.value(base), offset, self.value(&value), bytes);
        self.note(|| Step::Store { base: base.clone(), offset, value });
    }

    pub fn variable(&mut self, name: &str) -> Option<usize> {
        let cell =
            self.session.allocate(self.runner.pointer_bytes.into(), Storage::Static, true)?;
        self.own.extend(self.session.block(cell));
        self.cells.push(cell);
        self.client.as_mut().map(|client| client.variable(name));
        Some(self.cells.len() - 1)
    }

    pub fn note(&mut self, step: impl FnOnce() -> Step) {
        if let Some(client) = &mut self.client {
            client.steps.push(step());
        }
    }

    pub fn value(&self, item: &Item) -> Value {
        let held = |cell| self.session.read(cell, 0, self.runner.pointer_bytes);
        match *item {
            Item::Int { value, .. } => Some(Value::plain(value)),
            Item::Float { bits, value } => Some(Value::plain(Item::float_bits(bits, value))),
            Item::Null => None,
            Item::Variable(variable, offset) => held(self.cells[variable])
                .map(|it| Value { bits: it.bits + u128::from(offset), ..it }),
            Item::Address(variable) => Some(self.cells[variable]),
            Item::Function(id) => Some(self.session.function(id)),
            Item::Global(id) => Some(self.session.global(id)),
            Item::Stream(id) => held(self.session.global(id)),
        }
        .unwrap_or(Value::plain(0))
    }
}
