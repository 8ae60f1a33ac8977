//! What blocks, places and values are called in traces and pictures.

use std::collections::BTreeMap;

use super::code::Code;
use super::memory::{Class, Memory};
use super::value::{BlockId, Tag, Value};
use crate::ir::arithmetic::signed;
use crate::ir::{Field, RecordId, Site, Storage, Type};

/// The models' standard streams, and the pointers that a program knows them by.
const STREAMS: [(&str, &str); 3] =
    [("__s2td_stdin", "stdin"), ("__s2td_stdout", "stdout"), ("standard_error", "stderr")];

/// Names the things of one run as it grows.
pub struct Naming<'a> {
    code: &'a Code<'a>,
    /// The struct that the blocks of each allocation site were used as.
    pub records: BTreeMap<Site, RecordId>,
    /// For each block seen so far, how many heap blocks there are up to it.
    ordinals: Vec<u32>,
}

impl<'a> Naming<'a> {
    pub fn new(code: &'a Code<'a>, records: BTreeMap<Site, RecordId>) -> Self {
        Naming { code, records, ordinals: Vec::new() }
    }

    /// A variable's name, or `#n` for the n-th heap block of the run.
    pub fn block(&mut self, memory: &Memory, id: BlockId) -> String {
        for block in memory.blocks.iter().skip(self.ordinals.len()) {
            let on_heap = matches!(block.class, Class::Allocated(Storage::Heap(_)));
            self.ordinals.push(self.ordinals.last().unwrap_or(&0) + u32::from(on_heap));
        }
        let block = memory.block(id);
        match block.class {
            Class::Function(function) => self.code.function(function).name.clone(),
            Class::Global { id, .. } => {
                let name = self.code.program.globals[id.index()].name.as_str();
                STREAMS
                    .iter()
                    .find(|it| it.0 == name)
                    .map_or(name, |it| it.1)
                    .trim_start_matches("__s2td_")
                    .into()
            }
            Class::Allocated(Storage::Heap(_)) => format!("#{}", self.ordinals[id.0 as usize]),
            Class::Allocated(Storage::Stack | Storage::Static) => {
                let line = self.code.program.source.location(block.made).line;
                let name = self.code.names.get(&block.key.0).map(|name| name.to_string());
                memory.labels.get(&id).cloned().or(name).unwrap_or(format!("unnamed@{line}"))
            }
        }
    }

    /// The fields of the struct that a block holds, if that is known.
    pub fn fields(&self, memory: &Memory, id: BlockId) -> &'a [Field] {
        let (program, block) = (self.code.program, memory.block(id));
        let record = match block.class {
            Class::Global { id, .. } => program.globals[id.index()].record,
            Class::Function(_) | Class::Allocated(_) => self.records.get(&block.made).copied(),
        };
        let record = record.map(|record| &program.source.records[record.index()]);
        record.filter(|record| record.size == block.size).map_or(&[], |record| &record.fields)
    }

    /// What a pointer points to: `x`, `#2.next` or `#2+8`.
    pub fn place(&mut self, memory: &Memory, pointer: Value) -> Option<String> {
        let id = memory.owner(pointer)?;
        let (name, offset) = (self.block(memory, id), memory.offset(pointer, id));
        Some(
            match self.fields(memory, id).iter().find(|field| i128::from(field.offset) == offset) {
                Some(field) => format!("{name}.{}", field.name),
                None if offset == 0 && memory.labels.contains_key(&id) => format!("*{name}"),
                None if offset == 0 => name,
                None => format!("{name}{offset:+}"),
            },
        )
    }

    pub fn value(&mut self, memory: &Memory, value: Value, ty: Type, is_signed: bool) -> String {
        let width = ty.bits(memory.pointer_bits);
        match value.tag.block().filter(|_| width == memory.pointer_bits && value.bits != 0) {
            Some(id) => {
                let name = self.block(memory, id);
                let is_pointer =
                    memory.labels.contains_key(&id) || STREAMS.iter().any(|it| it.1 == name);
                let sign = if is_pointer { "" } else { "&" };
                match memory.offset(value, id) {
                    0 => format!("{sign}{name}"),
                    offset => format!("{sign}{name}{offset:+}"),
                }
            }
            None if matches!(value.tag, Tag::UNSET | Tag::FRESH) => "?".into(),
            None => match ty {
                Type::Pointer if value.tag.is_indeterminate() => "?".into(),
                Type::Pointer if value.bits == 0 => "NULL".into(),
                Type::Pointer => format!("{:#x}", value.bits),
                Type::Int(_) if is_signed && width > 1 => signed(value.bits, width).to_string(),
                Type::Int(_) => value.bits.to_string(),
            },
        }
    }
}
