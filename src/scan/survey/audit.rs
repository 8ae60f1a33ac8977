//! Holds each precondition against the states in which ordinary use enters its function.
//!
//! One that such a state violates is weakened if the language allows, and must then be proved
//! again. Otherwise it is refused: a proof that does not cover the library's own use says nothing.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::run::Observer;
use crate::evidence::interpreter::{BlockId, Session, Value};
use crate::ir::arithmetic::{signed, truncate};
use crate::ir::{FunctionId, GlobalId, Origin, Program};
use crate::scan::precondition::{Number, Precondition, RegionId, Slot, Target};
use crate::smt::{Big, Sort, Term};

/// How many entries of one function are looked at, and how many blocks of each.
const MOST_STATES: u32 = 2_000;
const MOST_BLOCKS: usize = 200;
const LONGEST_STRING: u64 = 4_096;

/// A precondition, in a form that outlives the thread and the slice that it was made in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Claim {
    /// Empty if it asks nothing.
    text: String,
    /// The names of the functions and variables that it mentions, by their ids in the slice.
    functions: BTreeMap<u32, String>,
    globals: BTreeMap<u32, String>,
    /// Whether it asks for an element more than a count says, which only real states can justify.
    pub has_slack: bool,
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
            has_slack: precondition.regions.iter().any(|region| region.has_slack),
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
        if !case.is_refused && case.states < MOST_STATES {
            let (program, claim, precondition) = (self.program, case.claim, &mut case.precondition);
            let mut check = Check {
                session,
                program,
                claim,
                precondition,
                taken: Vec::new(),
                above: Vec::new(),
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
}

impl Check<'_> {
    fn all(&mut self) -> Option<()> {
        let is_positive = |limit: &Term| self.value(limit).is_some_and(|value| value > 0);
        if self.precondition.limits.iter().any(is_positive) {
            return None;
        }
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
            Slot::Field(_, offset) => offset,
            Slot::Element(_, id) => {
                let element = self.precondition.elements[id.index()];
                let offset = self.number(element.index)? * i128::from(element.stride);
                u64::try_from(offset + i128::from(element.offset)).ok()?
            }
        };
        self.session.read(base, offset, bits.div_ceil(8))
    }

    /// What is at a slot of which the inputs have only one.
    fn only(&self, slot: Slot, bits: u32) -> Option<Value> {
        let base = match slot.region().map(|id| (id, self.precondition.regions[id.index()].slot)) {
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
            let (Some(value), known) =
                (self.read(slot, base, self.program.pointer_bits), self.taken.len())
            else {
                continue;
            };
            if self.pointer(slot, value).is_none() {
                self.taken.truncate(known);
                self.excuse(slot)?;
            }
        }
        Some(())
    }

    /// Asks for the pointer at `slot` only under a guard that is false here.
    fn excuse(&mut self, slot: Slot) -> Option<()> {
        let mut guards = self.precondition.pointers[&slot].guards.clone();
        guards.retain(|guard| {
            self.precondition.is_usable(guard.number, self.program.pointer_bits)
                && self.number(guard.number).is_some_and(|value| !guard.admits(value))
        });
        let is_repeated = |id: RegionId| self.precondition.regions[id.index()].is_repeated;
        let guard = *guards.first().filter(|_| !slot.region().is_some_and(is_repeated))?;
        self.precondition.number(guard.number);
        let pointer = self.precondition.pointers.get_mut(&slot)?;
        (pointer.guards, pointer.is_guarded) = (guards, true);
        Some(())
    }

    fn pointer(&mut self, slot: Slot, value: Value) -> Option<()> {
        let pointer = self.precondition.pointers[&slot].clone();
        let is_null = value.bits == 0 && !value.tag.is_indeterminate();
        if is_null && pointer.may_be_null || value.bits % 2 == 1 && pointer.may_be_tagged {
            return Some(());
        }
        let callee = self.session.callee(value).map(|id| &self.program.functions[id.index()]);
        let holds = match pointer.target {
            Target::Callback => {
                callee.is_some_and(|it| it.origin != Origin::User && it.name.starts_with('<'))
            }
            Target::Function(id) => callee.is_some_and(|it| it.name == self.claim.functions[&id.0]),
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
    fn needed(&self, region: RegionId, value: Value) -> Option<u64> {
        let region = &self.precondition.regions[region.index()];
        let extents = region.extents.iter().filter_map(|extent| self.value(extent));
        let mut needed = u64::try_from(extents.fold(region.size.into(), i128::max)).ok()?;
        if region.is_string {
            let bytes = (0..LONGEST_STRING).map_while(|offset| self.session.read(value, offset, 1));
            needed = needed.max(1 + bytes.map(|byte| byte.bits).position(|byte| byte == 0)? as u64);
        }
        Some(needed)
    }

    fn block(&mut self, slot: Slot, id: RegionId, value: Value) -> Option<()> {
        let (block, (before, after)) = (self.session.block(value)?, self.session.extent(value)?);
        let own = &mut self.precondition.regions[id.index()];
        if after < own.size && own.record.is_none() && own.extents.is_empty() && !own.is_string {
            // What asks for the first few bytes of a shorter string may stop at its end.
            (own.is_string, own.size) = (true, 0);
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
            let is_single =
                !region.is_repeated && !self.precondition.regions[other.index()].is_repeated;
            let twins = &mut self.precondition.pointers.get_mut(&slot)?.may_equal;
            twins.extend((is_single && !twins.contains(&other)).then_some(other));
            return (is_single && start.bits == value.bits).then_some(());
        }
        self.taken.push((id, value, block, range));
        if self.taken.len() > MOST_BLOCKS { Some(()) } else { self.contents(id, value) }
    }
}
