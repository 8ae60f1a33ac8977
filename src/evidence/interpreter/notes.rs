//! What a session that goes step by step notices: where a null came from, what a block was taken
//! for, and what was compared with what. It guides a survey, and no run depends on it.

use std::collections::{BTreeMap, BTreeSet};

use super::code::{Code, Op, Pc, Slot};
use super::machine::Machine;
use super::value::{BlockId, Value};
use crate::ir::arithmetic::signed;
use crate::ir::{self, Expression, Instruction};

/// How many comparisons of one call are kept, and how many bytes of a text.
const MOST_COMPARISONS: usize = 1_000;
const LONGEST_TEXT: u64 = 24;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Datum {
    Number(i64),
    /// A number that is to be reached or passed.
    Bound(i64),
    Text(Vec<u8>),
}

/// The user's code has compared `seen` with `wanted`.
pub struct Comparison {
    pub place: u32,
    pub wanted: Datum,
    pub seen: Datum,
}

#[derive(Default)]
pub struct Notes {
    /// The block that the running call has last loaded a null pointer from.
    pub null_from: Option<BlockId>,
    /// The blocks that it has passed to `strlen`.
    pub measured: BTreeSet<BlockId>,
    /// Whether it has taken a block that earlier calls used as one struct for a larger one.
    pub is_miscast: bool,
    /// The heap blocks that it has used as a struct of just their size, and those of earlier calls.
    shaped: BTreeSet<BlockId>,
    shaped_before: BTreeSet<BlockId>,
    /// What was last seen where something was wanted, or else that very thing.
    compared: BTreeMap<(Pc, Datum), Datum>,
    switched: BTreeMap<Pc, Vec<u128>>,
}

impl Notes {
    pub(super) fn begin(&mut self) {
        self.shaped_before.append(&mut self.shaped);
        *self =
            Notes { shaped_before: std::mem::take(&mut self.shaped_before), ..Notes::default() };
    }

    /// Looks at the operation that `machine` is about to execute.
    pub(super) fn watch(&mut self, code: &Code, machine: &Machine) {
        let (get, pc) = (|slot| machine.get(code, slot), machine.pc);
        match code.ops[pc as usize] {
            Op::Load { pointer, as_pointer: true, width, .. }
                if machine
                    .memory
                    .inspect(get(pointer), 0, width / 8)
                    .is_some_and(|it| it.bits == 0) =>
            {
                self.null_from = get(pointer).tag.block();
            }
            _ if machine.user_pc() != pc => {}
            Op::Offset { base, .. } => _ = self.view(code, machine, get(base)),
            Op::Compare { op, width: width @ 8..=64, left, right, .. } => {
                let is_equality = matches!(op, ir::Comparison::Equal | ir::Comparison::NotEqual);
                let is_constant = |slot: Slot| slot.0 >= Slot::CONSTANT;
                let number = |slot| {
                    let value = get(slot);
                    value.tag.block().is_none().then_some(signed(value.bits, width) as i64)
                };
                for (seen, wanted) in [(left, right), (right, left)] {
                    let datum = if is_equality { Datum::Number } else { Datum::Bound };
                    if !is_constant(seen)
                        && (is_equality || is_constant(wanted))
                        && let Some((seen, wanted)) = number(seen).zip(number(wanted))
                    {
                        self.compare(pc, datum(wanted), Datum::Number(seen));
                    }
                }
            }
            Op::Switch { value, .. } => {
                let seen = self.switched.entry(pc).or_default();
                seen.retain(|it| *it != get(value).bits);
                seen.push(get(value).bits);
            }
            Op::Call { callee, ref args, .. } => {
                let args: Vec<_> = args.iter().take(2).map(|slot| get(*slot)).collect();
                self.call(code, machine, get(callee), &args);
            }
            _ => {}
        }
    }

    fn view(&mut self, code: &Code, machine: &Machine, base: Value) -> Option<()> {
        let Instruction::Assign { value: Expression::Offset { hint, .. }, .. } =
            code.instruction(machine.pc)?
        else {
            return None;
        };
        let (size, id) =
            (code.program.source.records[hint.record?.index()].size, base.tag.block()?);
        let block = machine.memory.block(id);
        if block.is_live_heap() && base.bits == block.address.into() {
            self.shaped.extend((size == block.size).then_some(id));
            self.is_miscast |= size > block.size && self.shaped_before.contains(&id);
        }
        Some(())
    }

    /// A function that is given a constant text and another may well compare the two.
    fn call(&mut self, code: &Code, machine: &Machine, callee: Value, args: &[Value]) {
        let memory = &machine.memory;
        let text = |pointer: Value| {
            let bytes = (0..LONGEST_TEXT).map_while(|offset| memory.inspect(pointer, offset, 1));
            Datum::Text(bytes.map(|it| it.bits as u8).take_while(|byte| *byte != 0).collect())
        };
        let is_constant = |it: Value| it.tag.block().map(|id| memory.block(id).is_constant());
        match *args {
            [text] if memory.callee(callee).is_ok_and(|id| code.function(id).name == "strlen") => {
                self.measured.extend(text.tag.block());
            }
            [left, right] => {
                for (seen, wanted) in [(left, right), (right, left)] {
                    if (is_constant(seen), is_constant(wanted)) == (Some(false), Some(true)) {
                        self.compare(machine.pc, text(wanted), text(seen));
                    }
                }
            }
            _ => {}
        }
    }

    fn compare(&mut self, pc: Pc, wanted: Datum, seen: Datum) {
        let key = (pc, wanted);
        if self.compared.len() < MOST_COMPARISONS && self.compared.get(&key) != Some(&key.1) {
            self.compared.insert(key, seen);
        }
    }

    pub(super) fn comparisons(&self, code: &Code) -> Vec<Comparison> {
        let compared = self.compared.clone().into_iter();
        let mut all: Vec<_> =
            compared.map(|((place, wanted), seen)| Comparison { place, wanted, seen }).collect();
        for (&place, values) in &self.switched {
            let (Op::Switch { cases, .. }, Some(last)) = (&code.ops[place as usize], values.last())
            else {
                continue;
            };
            all.extend(cases.iter().map(|(case, _)| {
                let seen = if values.contains(case) { case } else { last };
                let [wanted, seen] = [case, seen].map(|it| Datum::Number(*it as i64));
                Comparison { place, wanted, seen }
            }));
        }
        all
    }
}
