//! A precondition in words.

use super::precondition::{
    Array, Element, End, Guard, Number, Pointer, Precondition, Region, RegionId, SHORT, Slot, Span,
    Target, Test, keeps_its_value, param_name,
};
use super::subject::Subject;
use crate::ir::{Allocator, Field, Program, RecordId};
use crate::smt::{Big, Sort, Symbol, Term, power_of_two};

pub fn show(precondition: &Precondition, subject: &Subject) -> String {
    let printer = Printer { precondition, subject, program: &subject.program };
    let Precondition { pointers, limits, regions, .. } = precondition;
    let pointers_may_meet = pointers.values().any(|pointer| !pointer.may_equal.is_empty());
    let mut pointers: Vec<_> = pointers.iter().collect();
    // A region comes after its parent, so each block is introduced before its contents.
    pointers.sort_by_key(|(slot, _)| slot.region());
    pointers.retain(|(slot, _)| !slot.region().is_some_and(|id| regions[id.index()].is_stream));
    let pointers = pointers.into_iter().filter_map(|(slot, it)| printer.pointer(*slot, it));
    let limits = limits.iter().map(|limit| printer.limit(limit));
    let mut parts: Vec<_> = subject.given.iter().cloned().chain(pointers).chain(limits).collect();
    let kept = subject.program.globals.iter().filter(|global| keeps_its_value(global));
    let kept: Vec<_> = kept.map(|global| global.name.as_str()).collect();
    parts.extend((!kept.is_empty()).then(|| format!("{} as initialised", kept.join(", "))));
    let is_shown = |region: &&Region| {
        let parent = region.slot.and_then(Slot::region);
        !parent.is_some_and(|id| regions[id.index()].is_stream)
    };
    let blocks = regions.iter().filter(is_shown).count() + subject.given.len();
    if blocks > 1 || regions.iter().any(|region| region.is_repeated) {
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

    /// The number that `limit` keeps from 0 to a bound, so that its sign does not matter.
    fn small_natural(&self, limit: &Term) -> Option<(Number, Big)> {
        let (constant, parts) = limit.linear();
        let [(atom, factor)] = &parts[..] else { return None };
        let number = self.precondition.numbers[atom.as_symbol()?.index as usize];
        let Sort::Unsigned(bits) = number.1 else { return None };
        let is_small = -&constant < power_of_two(u32::from(bits) - 1);
        (*factor == Big::ONE && is_small).then(|| (number, -constant))
    }

    fn limit(&self, limit: &Term) -> String {
        match self.small_natural(limit) {
            Some((number, most)) if self.number(number) != self.slot(number.0, Some(number.1)) => {
                format!("0 ≤ {} ≤ {most}", self.number(number))
            }
            _ => self.term(&limit.is_not_positive()),
        }
    }

    fn number(&self, (slot, sort): Number) -> String {
        let mut naturals = self.precondition.limits.iter().filter_map(|it| self.small_natural(it));
        match naturals.any(|(it, _)| (it.0, it.1.bits()) == (slot, sort.bits())) {
            true => self.plainest((slot, sort)),
            false => self.slot(slot, Some(sort)),
        }
    }

    /// The name of a number whose sign does not matter.
    fn plainest(&self, (slot, sort): Number) -> String {
        let reading =
            |signed| self.slot(slot, Some(Sort::machine(sort.bits().unwrap_or(0), signed)));
        std::cmp::min_by_key(reading(true), reading(false), String::len)
    }

    fn guard(&self, Guard { number, test }: Guard) -> String {
        let (name, all) = (
            self.number(number),
            Term::symbol(Symbol { depth: 0, index: 0, sort: number.1 }).range(),
        );
        // Whether a number equals a small one does not depend on its sign.
        let plainest = self.plainest(number);
        match test {
            Test::Unlike(other) => format!("{plainest} ≠ {other}"),
            Test::Within(low @ 0..=127, high) if low == high => format!("{plainest} = {low}"),
            Test::Within(low, high) if all.at_least(&low.into()) => format!("{name} ≤ {high}"),
            Test::Within(low, high) if all.at_most(&high.into()) => format!("{name} ≥ {low}"),
            Test::Within(low, high) => format!("{low} ≤ {name} ≤ {high}"),
        }
    }

    /// `None` if another clause says it all.
    fn pointer(&self, slot: Slot, pointer: &Pointer) -> Option<String> {
        let target = match pointer.target {
            Target::Cursor(_) | Target::Null => return None,
            Target::Callback => {
                "is a function of the caller's that neither writes nor frees".into()
            }
            Target::Function(id) => format!("is {}", self.program.functions[id.index()].name),
            Target::Alias(id) => format!("equals {}", self.region(id)),
            Target::Region(id) => match &self.precondition.regions[id.index()] {
                region @ Region { span: Some(span), .. } => {
                    return Some(self.span(span, region, pointer.may_be_null));
                }
                region @ Region { cells: Some(cells), .. } => {
                    let link = self.precondition.link(id).filter(|link| *link != slot)?;
                    let (cells, link) = (self.number(*cells), self.slot(link, None));
                    format!(
                        "starts {cells} cells, linked as by {link}, each {}",
                        self.block(region)
                    )
                }
                region if region.is_stream => {
                    format!("is an open stream{}", source(region.allocator))
                }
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
        let (name, indices) = (self.slot(slot, None), self.indices(slot).unwrap_or_default());
        Some(format!("{guard}{name} {otherwise}{twins}{target}{indices}"))
    }

    /// What the last `*` in the name of `slot` stands for, if it is in an array.
    fn indices(&self, slot: Slot) -> Option<String> {
        let Slot::Each(id, _) = slot else { return None };
        let region = &self.precondition.regions[id.index()];
        Some(match region.array?.end {
            End::Fixed(count) => format!(", for each index below {count}"),
            End::Count(count) => format!(", for each index below {}", self.number(count)),
            End::Null => ", for each index before the first null".into(),
            End::Between(from, to) => {
                let cursors = &region.span.as_ref()?.cursors;
                let [from, to] = [from, to].map(|at| self.slot(cursors[at], None));
                format!(", for each element from {from} up to {to}")
            }
        })
    }

    fn span(&self, span: &Span, region: &Region, may_be_null: bool) -> String {
        let names: Vec<_> = span.cursors.iter().map(|slot| self.slot(*slot, None)).collect();
        let above_first =
            (1..names.len()).filter(|at| span.order.iter().all(|gap| gap.high != *at));
        let gaps = above_first.map(|high| (0, high, 0));
        let gaps = gaps.chain(span.order.iter().map(|gap| (gap.low, gap.high, gap.least)));
        let sign = |least| if least == 0 { "≤" } else { "<" };
        let gaps = gaps
            .map(|(low, high, least)| format!("{} {} {}", names[low], sign(least), names[high]));
        let mut parts: Vec<_> = gaps.collect();
        parts.extend(
            (span.stride > 1).then(|| format!("all a multiple of {} bytes apart", span.stride)),
        );
        parts.extend(region.extents.iter().map(|extent| {
            let within = if span.is_short_of_end { "among" } else { "among or just after" };
            format!("all {within} {} bytes that {} points to", self.term(extent), names[0])
        }));
        let start = format!("that starts at {}", names[0]);
        parts.extend(
            region
                .allocator
                .map(|it| format!("in a block{} {start}{}", source(Some(it)), multiple(region))),
        );
        let null = if may_be_null { "are all null or " } else { "" };
        format!(
            "{} {null}lie in one block or at its end, with {}",
            names.join(" and "),
            parts.join(", ")
        )
    }

    fn block(&self, region: &Region) -> String {
        let record = region.record.map(|id| &self.program.source.records[id.index()]);
        let is_implied =
            region.extents.iter().any(|extent| extent.range().at_least(&Big::from(region.size)));
        let fixed = (region.size > 0 && !is_implied).then(|| region.size.to_string());
        let extents = region.extents.iter().map(|extent| self.term(extent));
        let sizes: Vec<String> = fixed.into_iter().chain(extents).collect();
        let string = match region.is_short {
            true => format!("a string shorter than {SHORT}"),
            false => "a string".into(),
        };
        let terminated = region.array.filter(|array| array.end == End::Null);
        let mut text = match (record, sizes.as_slice()) {
            (_, sizes) if let Some(Array { start, stride, .. }) = terminated => {
                let after = (start > 0).then(|| format!("{start} bytes and then "));
                let least = (!sizes.is_empty())
                    .then(|| format!(", in at least {} bytes", sizes.join(" and ")));
                let (after, least) = (after.unwrap_or_default(), least.unwrap_or_default());
                format!("{after}elements of {stride} bytes up to one that is null{least}")
            }
            (Some(record), [_]) if record.size == region.size && region.extents.is_empty() => {
                format!("one {}", record.name)
            }
            (_, []) if region.is_string => string,
            (_, []) => "a block".into(),
            _ if region.is_string => format!("{string}, in at least {} bytes", sizes.join(" and ")),
            (_, [size]) if size == "1" => "at least 1 byte".into(),
            _ => format!("at least {} bytes", sizes.join(" and ")),
        };
        if region.prefix > 0 {
            text += &format!(", {} bytes into its block", region.prefix);
        }
        text + source(region.allocator) + &multiple(region)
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
            Slot::Each(id, offset) => self.each(id, offset),
            Slot::Element(id, element) => {
                let element = self.precondition.elements[element.index()];
                self.element(&self.region(id), record(id), element, sort)
            }
        }
    }

    /// The pointer at `offset` in each element, with `*` for the index.
    fn each(&self, id: RegionId, offset: u64) -> String {
        let (base, Region { record, array, .. }) =
            (self.region(id), &self.precondition.regions[id.index()]);
        let Array { start, stride, .. } = array.expect("only an array has elements");
        let (word, inner) = (u64::from(self.program.pointer_bits / 8), offset - start);
        let declared = record.map(|id| &self.program.source.records[id.index()]);
        let member = declared.filter(|it| it.size != stride).and_then(|record| {
            record.fields.iter().find(|it| it.offset == start && !it.name.starts_with('+'))
        });
        let array = match (member, base.strip_prefix('&')) {
            (Some(member), Some(variable)) => format!("{variable}.{}", member.name),
            (Some(member), None) => format!("{base}->{}", member.name),
            (None, _) if start > 0 => format!("((char (*)[{stride}])((char *){base} + {start}))"),
            (None, variable) => variable.unwrap_or(&base).into(),
        };
        match declared.filter(|it| it.size == stride) {
            Some(_) => self.field(&format!("&{array}[*]"), *record, inner, None),
            None if stride == word => format!("{array}[*]"),
            None => self.at(&format!("&{array}[*]"), &Term::int(inner), None),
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
        let word = u64::from(bits / 8);
        let holds = |it: &&Field| {
            (it.offset..it.offset + it.size).contains(&offset)
                && it.size > word
                && (offset - it.offset).checked_rem(word) == Some(0)
                && !it.name.starts_with('+')
        };
        if let (None, None, Some(array)) =
            (sort, fields.clone().find(fits), fields.clone().find(holds))
        {
            let member = match base.strip_prefix('&') {
                Some(variable) => format!("{variable}.{}", array.name),
                None => format!("{base}->{}", array.name),
            };
            return format!("((void **){member})[{}]", (offset - array.offset) / word);
        }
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

fn multiple(region: &Region) -> String {
    let said = |stride| format!(", whose size is a multiple of {stride}");
    region.whole_stride().map(said).unwrap_or_default()
}

fn source(allocator: Option<Allocator>) -> &'static str {
    match allocator {
        None => "",
        Some(Allocator::Malloc) => " from malloc",
        Some(Allocator::New | Allocator::AlignedNew) => " from new",
        Some(Allocator::NewArray | Allocator::AlignedNewArray) => " from new[]",
        Some(Allocator::Rust) => " from Rust's allocator",
        Some(Allocator::Stream) => " from fopen",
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
