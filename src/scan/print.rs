//! A precondition in words.

use super::precondition::{
    Element, Guard, Number, Pointer, Precondition, Region, RegionId, Slot, Target, Test,
    keeps_its_value, param_name,
};
use super::subject::Subject;
use crate::ir::{Allocator, Field, Program, RecordId};
use crate::smt::{Big, Sort, Symbol, Term};

pub fn show(precondition: &Precondition, subject: &Subject) -> String {
    let printer = Printer { precondition, subject, program: &subject.program };
    let Precondition { pointers, limits, regions, .. } = precondition;
    let pointers_may_meet = pointers.values().any(|pointer| !pointer.may_equal.is_empty());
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
        parts.push(
            if pointers_may_meet {
                "otherwise no two of these blocks overlap"
            } else {
                "no two of these blocks overlap"
            }
            .into(),
        );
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
        term.show(&|symbol| self.number(self.precondition.numbers[symbol.index as usize]))
    }

    fn number(&self, (slot, sort): Number) -> String {
        self.slot(slot, Some(sort))
    }

    fn guard(&self, Guard { number, test }: Guard) -> String {
        let (name, all) = (
            self.number(number),
            Term::symbol(Symbol { depth: 0, index: 0, sort: number.1 }).range(),
        );
        // Whether a number equals a small one does not depend on its sign.
        let bits = number.1.bits().unwrap_or(0);
        let readings =
            [true, false].map(|signed| self.number((number.0, Sort::machine(bits, signed))));
        let plainest = readings.iter().min_by_key(|it| it.len()).unwrap_or(&name);
        match test {
            Test::Unlike(other) => format!("{plainest} ≠ {other}"),
            Test::Within(low @ 0..=127, high) if low == high => format!("{plainest} = {low}"),
            Test::Within(low, high) if all.at_least(&low.into()) => format!("{name} ≤ {high}"),
            Test::Within(low, high) if all.at_most(&high.into()) => format!("{name} ≥ {low}"),
            Test::Within(low, high) => format!("{low} ≤ {name} ≤ {high}"),
        }
    }

    fn pointer(&self, slot: Slot, pointer: &Pointer) -> String {
        let target = match pointer.target {
            Target::Callback => {
                "is a function of the caller's that neither writes nor frees".into()
            }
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
        let twins = pointer.may_equal.iter().map(|id| format!("equals {} or ", self.region(*id)));
        let guard = pointer.guard().map(|guard| format!("if {}, then ", self.guard(guard)));
        let (guard, twins) = (guard.unwrap_or_default(), twins.collect::<String>());
        format!("{guard}{} {otherwise}{twins}{target}", self.slot(slot, None))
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
            _ if region.is_string => format!("a string, in at least {} bytes", sizes.join(" and ")),
            _ => format!("at least {} bytes", sizes.join(" and ")),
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
        global.or_else(|| region.slot.map(|slot| self.slot(slot, None))).unwrap_or_default()
    }

    /// The name of the integer of `sort` at `slot`, or else of the pointer there.
    fn slot(&self, slot: Slot, sort: Option<Sort>) -> String {
        let record = |id: RegionId| self.precondition.regions[id.index()].record;
        match slot {
            Slot::Param(index) => {
                let function = self.subject.function();
                let variable = &function.registers[function.params[index].index()].variable;
                cast(param_name(function, index), variable.as_ref().and_then(|it| it.signed), sort)
            }
            Slot::Field(id, offset) => self.field(&self.region(id), record(id), offset, sort),
            Slot::Element(id, element) => {
                let element = self.precondition.elements[element.index()];
                self.element(&self.region(id), record(id), element, sort)
            }
        }
    }

    fn field(
        &self,
        base: &str,
        record: Option<RecordId>,
        offset: u64,
        sort: Option<Sort>,
    ) -> String {
        let bits = sort.and_then(Sort::bits).unwrap_or(self.program.pointer_bits);
        // The members of a union start at one offset.
        let mut fields =
            record.iter().flat_map(|id| &self.program.source.records[id.index()].fields);
        let fits = |it: &&Field| {
            (it.offset, it.size * 8) == (offset, bits.into()) && !it.name.starts_with('+')
        };
        match (base.strip_prefix('&'), fields.find(fits)) {
            (Some(variable), Some(field)) => {
                cast(format!("{variable}.{}", field.name), field.signed, sort)
            }
            (None, Some(field)) => cast(format!("{base}->{}", field.name), field.signed, sort),
            (Some(variable), None) if offset == 0 && record.is_none() => {
                cast(variable.into(), None, sort)
            }
            (None, None) if offset == 0 && sort.is_none() && record.is_none() => {
                format!("(*{base})")
            }
            (_, None) => self.at(base, &Term::int(offset), sort),
        }
    }

    /// What no declaration has a name for.
    fn at(&self, base: &str, offset: &Term, sort: Option<Sort>) -> String {
        let ty = sort.map_or("void *".into(), |sort| c_type(sort) + " ");
        match *offset == Term::ZERO {
            true => format!("(*({ty}*){base})"),
            false => format!("(*({ty}*)((char *){base} + {}))", self.term(offset)),
        }
    }

    /// As C would name it, where the block is known to be an array of such elements.
    fn element(
        &self,
        base: &str,
        record: Option<RecordId>,
        element: Element,
        sort: Option<Sort>,
    ) -> String {
        let Element { index, stride, offset } = element;
        let index = self.precondition.known_number(index).unwrap_or(Term::ZERO);
        let size = record.map_or(u64::from(self.program.pointer_bits / 8), |id| {
            self.program.source.records[id.index()].size
        });
        if u64::try_from(stride) != Ok(size) {
            return self.at(base, &index.scaled(stride).offset(offset), sort);
        }
        let index = self.term(&index.offset(offset.div_euclid(stride)));
        let address = format!("&{}[{index}]", base.trim_start_matches('&'));
        self.field(&address, record, offset.rem_euclid(stride) as u64, sort)
    }
}

fn c_type(sort: Sort) -> String {
    format!(
        "{}int{}_t",
        if matches!(sort, Sort::Signed(_)) { "" } else { "u" },
        sort.bits().unwrap_or(0)
    )
}

/// A number that is read with another sign than it is known to be declared with says so.
fn cast(name: String, is_signed: Option<bool>, sort: Option<Sort>) -> String {
    let differs =
        |sort: &Sort| sort.bits() > Some(1) && is_signed != Some(matches!(sort, Sort::Signed(_)));
    sort.filter(differs).map_or_else(|| name.clone(), |sort| format!("({}){name}", c_type(sort)))
}
