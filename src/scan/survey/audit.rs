//! Holds each precondition against the states in which ordinary use enters its function.
//!
//! One that such a state violates is weakened if the language allows, and must then be proved
//! again. Otherwise it is refused: a proof that does not cover the library's own use says nothing.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::run::Observer;
use crate::evidence::interpreter::{BlockId, Session, Value};
use crate::ir::arithmetic::{signed, truncate};
use crate::ir::{FunctionId, GlobalId, Origin, Program, Site};
use crate::scan::facts::only_reads;
use crate::scan::precondition::{Array, End, Number, Precondition, RegionId, Slot, Target};
use crate::smt::{Big, Sort, Term};

/// How many entries of one function are looked at, and how many blocks of each.
const MOST_STATES: u32 = 2_000;
const MOST_BLOCKS: usize = 200;
/// How many elements of arrays are looked at for one function.
const MOST_ELEMENTS: u64 = 200_000;
const LONGEST_STRING: u64 = 4_096;

/// A precondition, in a form that outlives the thread and the slice that it was made in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Claim {
    /// Empty if it asks nothing.
    text: String,
    /// The names of the functions and variables that it mentions, by their ids in the slice.
    functions: BTreeMap<u32, String>,
    globals: BTreeMap<u32, String>,
    pub doubt: Option<Doubt>,
}

/// What may hide a bug, so that a proof counts only if real states bear it out.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Doubt {
    /// It asks for an element more than a count says.
    Slack,
    /// The function frees some cells, and may lose others at this place.
    Loss(Site),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Audit {
    /// No ordinary run has entered the function.
    Unseen,
    Upheld,
    Weakened(Claim),
    Refused,
}

impl Audit {
    /// Takes in what another survey has seen of the same claim.
    pub fn join(&mut self, other: Audit) {
        *self = match (std::mem::replace(self, Audit::Unseen), other) {
            (Audit::Weakened(own), Audit::Weakened(other)) if own != other => Audit::Refused,
            (own @ Audit::Refused, _)
            | (own, Audit::Unseen)
            | (own @ Audit::Weakened(_), Audit::Upheld) => own,
            (_, other) => other,
        };
    }
}

impl Claim {
    pub fn new(precondition: &Precondition, slice: &Program) -> Claim {
        let functions = precondition.pointers.values().filter_map(|pointer| {
            let Target::Function(id) = pointer.target else { return None };
            Some((id.0, slice.functions[id.index()].name.clone()))
        });
        let globals = precondition.regions.iter().filter_map(|region| region.global);
        Claim {
            text: text(precondition),
            functions: functions.collect(),
            globals: globals.map(|id| (id.0, slice.globals[id.index()].name.clone())).collect(),
            doubt: precondition.regions.iter().any(|it| it.has_slack).then_some(Doubt::Slack),
        }
    }

    pub fn precondition(&self) -> Precondition {
        serde_json::from_str(&self.text).unwrap_or_default()
    }

    pub fn asks_nothing(&self) -> bool {
        self.text.is_empty()
    }
}

fn text(precondition: &Precondition) -> String {
    match precondition.pointers.is_empty() && precondition.limits.is_empty() {
        true => String::new(),
        false => serde_json::to_string(precondition).expect("a precondition is plain data"),
    }
}

struct Case<'a> {
    claim: &'a Claim,
    precondition: Precondition,
    states: u32,
    elements: u64,
    is_refused: bool,
}

pub struct Auditor<'a> {
    program: &'a Program,
    cases: Vec<Case<'a>>,
    by_function: BTreeMap<FunctionId, usize>,
}

impl<'a> Auditor<'a> {
    pub fn new(program: &'a Program, claims: &[(FunctionId, &'a Claim)]) -> Self {
        let case = |claim: &'a Claim| Case {
            claim,
            precondition: claim.precondition(),
            states: 0,
            elements: 0,
            is_refused: false,
        };
        Auditor {
            program,
            cases: claims.iter().map(|(_, claim)| case(claim)).collect(),
            by_function: claims.iter().map(|(id, _)| *id).zip(0..).collect(),
        }
    }

    pub fn conclude(self) -> Vec<Audit> {
        let audit = |case: Case| match text(&case.precondition) {
            _ if case.states == 0 => Audit::Unseen,
            _ if case.is_refused => Audit::Refused,
            now if now == text(&case.claim.precondition()) => Audit::Upheld,
            text => Audit::Weakened(Claim { text, ..case.claim.clone() }),
        };
        self.cases.into_iter().map(audit).collect()
    }
}

impl Observer for Auditor<'_> {
    fn entered(&mut self, session: &Session, function: FunctionId) {
        let Some(case) = self.by_function.get(&function).map(|at| &mut self.cases[*at]) else {
            return;
        };
        if !case.is_refused && case.states < MOST_STATES && case.elements < MOST_ELEMENTS {
            let (program, claim, precondition) = (self.program, case.claim, &mut case.precondition);
            let mut check = Check {
                session,
                program,
                claim,
                precondition,
                taken: Vec::new(),
                above: Vec::new(),
                elements: &mut case.elements,
            };
            (case.is_refused, case.states) = (check.all().is_none(), case.states + 1);
        }
    }
}

/// One state. Its blocks are visited in the order in which a harness makes them.
struct Check<'c> {
    session: &'c Session<'c, 'c>,
    program: &'c Program,
    claim: &'c Claim,
    precondition: &'c mut Precondition,
    /// The blocks so far: the region, the pointer, and the addresses that are needed.
    taken: Vec<(RegionId, Value, BlockId, std::ops::Range<u128>)>,
    above: Vec<(RegionId, Value)>,
    elements: &'c mut u64,
}

impl Check<'_> {
    fn all(&mut self) -> Option<()> {
        // A limit that is just missed is moved, and any other that is violated is dropped.
        let limits = self.precondition.limits.iter().filter_map(|limit| match self.value(limit) {
            Some(1) if limit.linear().0 > Big::ZERO => Some(limit.offset(-1)),
            Some(1..) => None,
            Some(_) | None => Some(limit.clone()),
        });
        self.precondition.limits = limits.filter(|it| it.is_not_positive() != Term::TRUE).collect();
        for id in (0..self.precondition.regions.len() as u32).map(RegionId) {
            if let Some(address) = self.global(id) {
                self.contents(id, address)?;
            }
        }
        self.pointers_in(None, Value::plain(0))
    }

    fn global(&self, region: RegionId) -> Option<Value> {
        let name = &self.claim.globals[&self.precondition.regions[region.index()].global?.0];
        let mut all =
            (0..).map(GlobalId).zip(&self.program.globals).filter(|it| it.1.name == *name);
        let (id, _) = all.next().filter(|_| all.next().is_none())?;
        Some(self.session.global(id))
    }

    /// What is at `slot`, whose block is at `base`.
    fn read(&self, slot: Slot, base: Value, bits: u32) -> Option<Value> {
        let offset = match slot {
            Slot::Param(index) => return self.session.argument(index),
            Slot::Field(_, offset) | Slot::Each(_, offset) => offset,
            Slot::Element(_, id) => {
                let element = self.precondition.elements[id.index()];
                let offset = self.number(element.index)? * i128::from(element.stride);
                u64::try_from(offset + i128::from(element.offset)).ok()?
            }
        };
        self.session.read(base, offset, bits.div_ceil(8))
    }

    /// What is at a slot of which the inputs have only one, or else in the nearest block above.
    fn only(&self, slot: Slot, bits: u32) -> Option<Value> {
        let nearest = self.above.iter().rfind(|above| Some(above.0) == slot.region());
        let base = match slot.region().map(|id| (id, self.precondition.regions[id.index()].slot)) {
            _ if let Some((_, base)) = nearest => *base,
            None => Value::plain(0),
            Some((_, Some(slot))) => self.only(slot, self.program.pointer_bits)?,
            Some((id, None)) => self.global(id)?,
        };
        self.read(slot, base, bits)
    }

    fn number(&self, (slot, sort): Number) -> Option<i128> {
        let bits = sort.bits()?;
        let value = truncate(self.only(slot, bits)?.bits, bits);
        Some(if matches!(sort, Sort::Signed(_)) { signed(value, bits) } else { value as i128 })
    }

    /// `None` if the state lacks one of its numbers.
    fn value(&self, term: &Term) -> Option<i128> {
        let (mut sum, parts) = term.linear();
        for (atom, factor) in parts {
            sum += factor
                * Big::from(
                    self.number(self.precondition.numbers[atom.as_symbol()?.index as usize])?,
                );
        }
        i128::try_from(sum).ok()
    }

    fn contents(&mut self, region: RegionId, base: Value) -> Option<()> {
        self.above.push((region, base));
        let checked = self.pointers_in(Some(region), base);
        self.above.pop();
        checked
    }

    fn pointers_in(&mut self, region: Option<RegionId>, base: Value) -> Option<()> {
        let slots = self.precondition.pointers.keys().filter(|slot| slot.region() == region);
        for slot in slots.copied().collect::<Vec<_>>() {
            for shift in self.shifts(slot, base)? {
                let base = Value { bits: base.bits + u128::from(shift), ..base };
                self.admit(slot, base)?;
            }
        }
        Some(())
    }

    /// Checks the pointer at `slot`, whose block is at `base`, and weakens the precondition for it.
    fn admit(&mut self, slot: Slot, base: Value) -> Option<()> {
        let known = self.taken.len();
        if let Some(value) = self.read(slot, base, self.program.pointer_bits)
            && self.pointer(slot, value).is_none()
        {
            self.taken.truncate(known);
            self.weaken(slot, value)?;
        }
        Some(())
    }

    /// How far each pointer that `slot` stands for is from the first.
    fn shifts(&mut self, slot: Slot, base: Value) -> Option<Vec<u64>> {
        let Slot::Each(id, _) = slot else { return Some(vec![0]) };
        let array = self.precondition.regions[id.index()].array?;
        let indices = match array.end {
            End::Fixed(count) => 0..count,
            End::Count(count) => 0..u64::try_from(self.number(count).unwrap_or(0).max(0)).ok()?,
            End::Null => 0..self.before_null(array, base)?,
            End::Between(from, to) => {
                let distances = self.distances(id, base)?;
                distances[from]..distances[to]
            }
        };
        let shifts: Vec<_> =
            indices.take(MOST_ELEMENTS as usize).map(|it| it * array.stride).collect();
        *self.elements += shifts.len() as u64;
        Some(shifts)
    }

    fn before_null(&self, array: Array, base: Value) -> Option<u64> {
        let bytes = self.program.pointer_bits / 8;
        let mut firsts =
            (0..).map_while(|at| self.session.read(base, array.start + at * array.stride, bytes));
        firsts.position(|first| first.bits == 0).map(|count| count as u64)
    }

    /// How many elements each cursor is above `first`. `None` unless they share a block.
    fn distances(&self, id: RegionId, first: Value) -> Option<Vec<u64>> {
        let span = self.precondition.regions[id.index()].span.as_ref()?;
        let distance = |slot: &Slot| {
            let cursor = self.only(*slot, self.program.pointer_bits)?;
            let bytes = u64::try_from(cursor.bits.checked_sub(first.bits)?).ok()?;
            let is_beside = self.session.block(cursor) == self.session.block(first);
            (is_beside && bytes.is_multiple_of(span.stride)).then_some(bytes / span.stride)
        };
        span.cursors.iter().map(distance).collect()
    }

    /// Drops what a span says of its cursors and is false here. `None` if that is not enough.
    fn loosen_span(&mut self, id: RegionId, first: Value) -> Option<()> {
        let region = &self.precondition.regions[id.index()];
        let Some(span) = &region.span else { return Some(()) };
        let all = self.distances(id, first)?;
        let length = region.extents.first().and_then(|extent| self.value(extent));
        let furthest = i128::from(all.iter().max()? * span.stride);
        let span = self.precondition.regions[id.index()].span.as_mut()?;
        span.order.retain(|gap| all[gap.low] + gap.least <= all[gap.high]);
        span.is_short_of_end &= length.is_none_or(|length| furthest < length);
        length.is_none_or(|length| furthest <= length).then_some(())
    }

    /// Makes the precondition admit `value` at `slot`, or finds that this state need not be.
    fn weaken(&mut self, slot: Slot, value: Value) -> Option<()> {
        let pointer = &self.precondition.pointers[&slot];
        let is_null = value.bits == 0;
        if let Target::Region(id) = pointer.target
            && is_null
            && self.precondition.is_measured(id)
            && self.needed(id, value) == Some(0)
        {
            self.precondition.pointers.get_mut(&slot)?.may_be_empty = true;
            return Some(());
        }
        let is_in_struct =
            slot.region().is_some_and(|id| self.precondition.regions[id.index()].record.is_some());
        // A null that the survey has made up, or memory that it has left unwritten, shows no use.
        let is_made_up = self.session.running().count() == 1 || value.tag.is_indeterminate();
        if self.excuse(slot).is_some() || is_null && is_made_up && !is_in_struct {
            return Some(());
        }
        let pointer = self.precondition.pointers.get_mut(&slot)?;
        (is_null && !value.tag.is_indeterminate()).then(|| pointer.may_be_null = true)
    }

    /// Asks for the pointer at `slot` only under a guard that is false here.
    fn excuse(&mut self, slot: Slot) -> Option<()> {
        let mut guards = self.precondition.pointers[&slot].guards.clone();
        guards.retain(|guard| {
            self.precondition.is_usable(guard.number, self.program.pointer_bits)
                && self.number(guard.number).is_some_and(|value| !guard.admits(value))
        });
        let is_span = matches!(self.precondition.pointers[&slot].target,
            Target::Region(id) if self.precondition.regions[id.index()].span.is_some());
        let guard =
            *guards.first().filter(|_| self.precondition.owner(slot).is_none() && !is_span)?;
        self.precondition.number(guard.number);
        let pointer = self.precondition.pointers.get_mut(&slot)?;
        (pointer.guards, pointer.is_guarded) = (guards, true);
        Some(())
    }

    fn pointer(&mut self, slot: Slot, value: Value) -> Option<()> {
        let pointer = self.precondition.pointers[&slot].clone();
        let is_null = value.bits == 0 && !value.tag.is_indeterminate();
        if let Target::Region(id) = pointer.target
            && let Some(cells) = self.precondition.regions[id.index()].cells
        {
            let passed = self.above.iter().filter(|above| above.0 == id).count();
            let is_over = self.number(cells).is_none_or(|cells| cells <= passed as i128);
            return if is_over { Some(()) } else { self.block(slot, id, value) };
        }
        if is_null && pointer.may_be_null || value.bits % 2 == 1 && pointer.may_be_tagged {
            return Some(());
        }
        let callee = self.session.callee(value).map(|id| &self.program.functions[id.index()]);
        let is_made_up =
            callee.is_some_and(|it| it.origin != Origin::User && it.name.starts_with('<'));
        let holds = match pointer.target {
            // The first pointer of its span answers for it.
            Target::Cursor(_) | Target::Null => true,
            Target::Region(id) if self.precondition.regions[id.index()].is_stream => !is_null,
            Target::Callback => {
                is_made_up
                    || self.session.callee(value).is_some_and(|id| only_reads(self.program, id))
            }
            // One that the survey has made up does not do what a deallocator must.
            Target::Function(id) => {
                is_made_up || callee.is_some_and(|it| it.name == self.claim.functions[&id.0])
            }
            Target::Alias(region) => {
                self.above.iter().any(|it| it.0 == region && it.1.bits == value.bits)
            }
            Target::Region(region) if is_null && self.precondition.is_optional(&pointer) => {
                self.needed(region, value) == Some(0)
            }
            Target::Region(region) => return self.block(slot, region, value),
        };
        holds.then_some(())
    }

    /// The bytes that a block of `region` at `value` must have.
    fn needed(&self, id: RegionId, value: Value) -> Option<u64> {
        let region = &self.precondition.regions[id.index()];
        let extents = region.extents.iter().filter_map(|extent| self.value(extent));
        let mut needed = u64::try_from(extents.fold(region.size.into(), i128::max)).ok()?;
        if let Some(span) = &region.span {
            needed = needed.max(self.distances(id, value)?.into_iter().max()? * span.stride);
        }
        if let Some(array) = region.array.filter(|array| array.end == End::Null) {
            needed = needed.max(array.start + (self.before_null(array, value)? + 1) * array.stride);
        }
        if region.is_string {
            let bytes = (0..LONGEST_STRING).map_while(|offset| self.session.read(value, offset, 1));
            needed = needed.max(1 + bytes.map(|byte| byte.bits).position(|byte| byte == 0)? as u64);
        }
        Some(needed)
    }

    fn block(&mut self, slot: Slot, id: RegionId, value: Value) -> Option<()> {
        let (block, (before, after)) = (self.session.block(value)?, self.session.extent(value)?);
        self.loosen_span(id, value)?;
        let is_too_short = self.needed(id, value).is_some_and(|needed| after < needed);
        let own = &self.precondition.regions[id.index()];
        // The survey cannot know how much room such a buffer is to have.
        let is_made_up = matches!(slot, Slot::Param(_)) && self.session.running().count() == 1;
        if is_too_short && is_made_up && own.is_output && own.extents.is_empty() && !own.is_string {
            return Some(());
        }
        let is_size = |number: &Number| {
            self.precondition.can_measure(id, *number, self.program.pointer_bits)
                && self.number(*number) == Some(after.into())
        };
        let size = own.neighbour.filter(|it| is_too_short && own.extents.is_empty() && is_size(it));
        let size = size.map(|number| self.precondition.number(number));
        let own = &mut self.precondition.regions[id.index()];
        own.extents.extend(size);
        own.ends_whole &= own.whole_stride().is_none_or(|stride| after.is_multiple_of(stride));
        let is_bytes = own.record.is_none() && own.array.is_none() && own.span.is_none();
        if is_too_short && after < own.size && !own.extents.is_empty() {
            own.size = if own.neighbour.is_some() { after.min(1) } else { 0 };
        } else if is_too_short && is_bytes && (own.extents.is_empty() || own.is_bytewise) {
            // What asks for the first few bytes of a shorter string may stop at its end.
            (own.is_string, own.size, own.extents) = (true, 0, Vec::new());
        }
        let (region, needed) = (&self.precondition.regions[id.index()], self.needed(id, value)?);
        let is_freeable = self.session.is_heap(block) && before == region.prefix;
        if before < region.prefix || after < needed || region.allocator.is_some() && !is_freeable {
            return None;
        }
        let range = value.bits - u128::from(region.prefix)..value.bits + u128::from(needed);
        let overlapping = self.taken.iter().find(|(_, _, other, taken)| {
            *other == block && taken.start < range.end && range.start < taken.end
        });
        if let Some(&(other, start, ..)) = overlapping {
            let is_single = [region, &self.precondition.regions[other.index()]]
                .iter()
                .all(|it| !it.is_repeated && it.span.is_none());
            let twins = &mut self.precondition.pointers.get_mut(&slot)?.may_equal;
            twins.extend((is_single && !twins.contains(&other)).then_some(other));
            if !is_single || start.bits != value.bits || self.above.len() > MOST_BLOCKS {
                return None;
            }
            self.above.push((id, value));
            let fields = self.precondition.fields_beyond(id, other);
            let checked = fields.into_iter().try_for_each(|(slot, _)| self.admit(slot, value));
            self.above.pop();
            return checked;
        }
        self.taken.push((id, value, block, range));
        if self.taken.len() > MOST_BLOCKS { Some(()) } else { self.contents(id, value) }
    }
}
