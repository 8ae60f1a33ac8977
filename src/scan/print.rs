//! A precondition in words.

use super::precondition::{
    Element, Pointer, Precondition, Region, RegionId, Slot, Target, keeps_its_value, param_name,
};
use super::subject::Subject;
use crate::ir::{Allocator, Program, RecordId};
use crate::smt::{Big, Term};

pub fn show(precondition: &Precondition, subject: &Subject) -> String {
    let printer = Printer { precondition, subject, program: &subject.program };
    let Precondition { pointers, limits, regions, .. } = precondition;
    let mut pointers: Vec<_> = pointers.iter().collect();
    // A region comes after its parent, so each block is introduced before its contents.
    pointers.sort_by_key(|(slot, _)| slot.region());
    let pointers = pointers.into_iter().map(|(slot, pointer)| printer.pointer(*slot, pointer));
    let limits = limits.iter().map(|limit| printer.term(&limit.is_not_positive()));
    let mut parts: Vec<_> = pointers.chain(limits).collect();
    let kept = subject.program.globals.iter().filter(|global| keeps_its_value(global));
    let kept: Vec<_> = kept.map(|global| global.name.as_str()).collect();
    parts.extend((!kept.is_empty()).then(|| format!("{} as initialised", kept.join(", "))));
    if regions.len() > 1 || regions.iter().any(|region| region.is_repeated) {
        parts.push("no two of these blocks overlap".into());
    }
    if parts.is_empty() { "true".into() } else { parts.join("; ") }
}

struct Printer<'a> {
    precondition: &'a Precondition,
    subject: &'a Subject,
    program: &'a Program,
}

impl Printer<'_> {
    fn term(&self, term: &Term) -> String {
        term.show(&|symbol| {
            let (slot, sort) = self.precondition.numbers[symbol.index as usize];
            self.slot(slot, sort.bits().unwrap_or(0))
        })
    }

    fn pointer(&self, slot: Slot, pointer: &Pointer) -> String {
        let target = match pointer.target {
            Target::Callback => "is a function that neither writes nor frees".into(),
            Target::Function(id) => format!("is {}", self.program.functions[id.index()].name),
            Target::Alias(id) => format!("equals {}", self.region(id)),
            Target::Region(id) => match &self.precondition.regions[id.index()] {
                region if region.slot == Some(slot) => format!("points to {}", self.block(region)),
                _ => format!("is like {}", self.region(id)),
            },
        };
        let otherwise = [
            (self.precondition.is_optional(pointer), "is null if nothing is needed, or "),
            (pointer.may_be_null, "is null or "),
            (pointer.may_be_tagged, "is odd or "),
        ];
        let otherwise: String = otherwise.iter().filter(|it| it.0).map(|it| it.1).collect();
        format!("{} {otherwise}{target}", self.slot(slot, self.program.pointer_bits))
    }

    fn block(&self, region: &Region) -> String {
        let record = region.record.map(|id| &self.program.source.records[id.index()]);
        let is_implied =
            region.extents.iter().any(|extent| extent.range().at_least(&Big::from(region.size)));
        let fixed = (region.size > 0 && !is_implied).then(|| region.size.to_string());
        let extents = region.extents.iter().map(|extent| self.term(extent));
        let sizes: Vec<String> = fixed.into_iter().chain(extents).collect();
        let mut text = match (record, sizes.as_slice()) {
            (Some(record), [_]) if record.size == region.size && region.extents.is_empty() => {
                format!("one {}", record.name)
            }
            (_, []) if region.is_string => "a string".into(),
            (_, []) => "a block".into(),
            _ => format!(
                "{}at least {} bytes",
                if region.is_string { "a string in " } else { "" },
                sizes.join(" and ")
            ),
        };
        if region.prefix > 0 {
            text += &format!(", {} bytes into its block", region.prefix);
        }
        text + match region.allocator {
            None => "",
            Some(Allocator::Malloc) => " from malloc",
            Some(Allocator::New | Allocator::AlignedNew) => " from new",
            Some(Allocator::NewArray | Allocator::AlignedNewArray) => " from new[]",
            Some(Allocator::Rust) => " from Rust's allocator",
            Some(Allocator::Stream) => " from fopen",
        }
    }

    fn region(&self, id: RegionId) -> String {
        let region = &self.precondition.regions[id.index()];
        let global =
            region.global.map(|global| format!("&{}", self.program.globals[global.index()].name));
        global
            .or_else(|| region.slot.map(|slot| self.slot(slot, self.program.pointer_bits)))
            .unwrap_or_default()
    }

    /// The name of the `bits` at `slot`.
    fn slot(&self, slot: Slot, bits: u32) -> String {
        let record = |id: RegionId| self.precondition.regions[id.index()].record;
        match slot {
            Slot::Param(index) => param_name(self.subject.function(), index),
            Slot::Field(id, offset) => self.field(&self.region(id), record(id), offset, bits),
            Slot::Element(id, element) => {
                let element = self.precondition.elements[element.index()];
                self.element(&self.region(id), record(id), element, bits)
            }
        }
    }

    fn field(&self, base: &str, record: Option<RecordId>, offset: u64, bits: u32) -> String {
        let source = &self.program.source;
        // The members of a union start at one offset.
        let mut fields = record.iter().flat_map(|id| &source.records[id.index()].fields);
        let fitting =
            fields.find(|field| field.offset == offset && field.size == u64::from(bits / 8));
        let field = fitting.map_or_else(|| source.field_name(record, offset), |it| it.name.clone());
        match (base.strip_prefix('&'), field.strip_prefix('+')) {
            (Some(variable), None) => format!("{variable}.{field}"),
            (Some(variable), Some("0")) => variable.into(),
            (None, None) => format!("{base}->{field}"),
            (None, Some("0")) => format!("(*{base})"),
            (_, Some(offset)) => format!("[{base} + {offset}]"),
        }
    }

    /// As C would name it, where the block is known to be an array of such elements.
    fn element(&self, base: &str, record: Option<RecordId>, element: Element, bits: u32) -> String {
        let Element { index, stride, offset } = element;
        let index = self.precondition.known_number(index).unwrap_or(Term::ZERO);
        let size = record.map_or(u64::from(self.program.pointer_bits / 8), |id| {
            self.program.source.records[id.index()].size
        });
        if u64::try_from(stride) != Ok(size) {
            return format!("[{base} + {}]", self.term(&index.scaled(stride).offset(offset)));
        }
        let index = self.term(&index.offset(offset.div_euclid(stride)));
        let address = format!("&{}[{index}]", base.trim_start_matches('&'));
        self.field(&address, record, offset.rem_euclid(stride) as u64, bits)
    }
}
