//! Numbers that speak of many elements of an array at once: what they add up to, and how many of
//! them hold a mark.
//!
//! A tally is true of the bytes of its block, however the formula describes them. So no weakening
//! changes it, and any write ends it, except for a store that [`Count`] accounts for.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::machine::Machine;
use super::memory::Access;
use super::{Attempt, Block, BlockId, Content, Int, Piece, Value};
use crate::chc::Type;
use crate::smt::{Big, Facts, Sort, Term, power_of_two};

/// What programs fill an array with to say that its elements have no value yet.
const ALL_ONES: i64 = -1;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Tally {
    Sum(Sum),
    Count(Count),
}

/// What an element adds to a sum. It is never negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Weight {
    /// The unsigned integer of so many bytes.
    Value(u8),
    /// The size of the block that it points into.
    Size,
    /// That of the last step which the unsigned integer of so many bytes reaches, or else zero.
    Steps(u8, Vec<Step>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Step {
    pub from: u64,
    pub weight: u32,
}

/// Sums over the places `start`, `start + stride` and so on.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Sum {
    pub weight: Weight,
    pub start: Term,
    pub stride: u64,
    /// No weight in `latest` is above `2 ^ bits`.
    pub bits: u8,
    pub latest: Pass,
    /// An earlier pass, which the latest one is compared with.
    pub first: Option<Pass>,
}

/// The places below `end`, which is itself one, weigh `total`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Pass {
    pub end: Term,
    pub total: Term,
}

/// As an array of integers of so many `bytes`, the block has `total` elements that are `mark`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Count {
    pub bytes: u8,
    pub mark: i64,
    pub total: Term,
}

impl Tally {
    pub(super) fn is_valid(&self) -> bool {
        match self {
            Tally::Sum(sum) => sum.stride > 0,
            Tally::Count(count) => count.bytes > 0,
        }
    }
}

/// The weight of the element at `offset`.
struct Sample {
    offset: Term,
    weight: Weight,
    amount: Term,
    bits: u8,
}

impl Sample {
    /// Of an integer: the same element, as `steps` weigh it.
    fn stepped(&self, steps: &[Step]) -> Option<Sample> {
        let Weight::Value(bytes) = self.weight else { return None };
        let climb = |below: Term, step: &Step| {
            Term::ite(&Term::int(step.from).at_most(&self.amount), &Term::int(step.weight), &below)
        };
        let most = steps.iter().map(|step| step.weight).max().unwrap_or(0);
        Some(Sample {
            offset: self.offset.clone(),
            weight: Weight::Steps(bytes, steps.to_vec()),
            amount: steps.iter().fold(Term::ZERO, climb),
            bits: (u32::BITS - most.leading_zeros()) as u8,
        })
    }
}

impl Sum {
    fn of(sample: &Sample, stride: u64) -> Sum {
        let Sample { offset, weight, amount, bits } = sample;
        let latest = Pass { end: offset.offset(stride), total: amount.clone() };
        Sum {
            weight: weight.clone(),
            start: offset.clone(),
            stride,
            bits: *bits,
            latest,
            first: None,
        }
    }

    pub fn is_single(&self) -> bool {
        self.first.is_none() && self.latest.end == self.start.offset(self.stride)
    }

    /// A sum of one place is also one with any other stride.
    pub(super) fn with_stride(&self, stride: u64) -> Option<Sum> {
        let latest = Pass { end: self.start.offset(stride), ..self.latest.clone() };
        (self.is_single() && stride > 0).then(|| Sum { stride, latest, ..self.clone() })
    }

    /// Rule (weigh): a sum of one integer is that integer, so any function of it is known too.
    pub(super) fn with_steps(&self, steps: &[Step]) -> Option<Sum> {
        let (offset, amount) = (self.start.clone(), self.latest.total.clone());
        let sample = Sample { offset, weight: self.weight.clone(), amount, bits: self.bits };
        self.is_single().then(|| Some(Sum::of(&sample.stepped(steps)?, self.stride)))?
    }

    /// Rule (add): a load of the next place extends the latest pass, and one of the first place
    /// starts another.
    fn with(&self, sample: &Sample, facts: &Facts) -> Option<Sum> {
        let sample = match &self.weight {
            Weight::Steps(_, steps) => &sample.stepped(steps)?,
            Weight::Value(_) | Weight::Size => sample,
        };
        let is_at = |place: &Term| facts.holds(&sample.offset.equals(place));
        if sample.weight != self.weight {
            None
        } else if is_at(&self.start) {
            let is_repeated = self.is_single() && self.latest.total == sample.amount;
            let first = self.first.clone().or((!is_repeated).then(|| self.latest.clone()));
            Some(Sum { first, ..Sum::of(sample, self.stride) })
        } else if is_at(&self.latest.end) {
            let end = self.latest.end.offset(self.stride);
            let latest = Pass { end, total: self.latest.total.plus(&sample.amount) };
            Some(Sum { bits: self.bits.max(sample.bits), latest, ..self.clone() })
        } else {
            None
        }
    }

    /// What follows from each weight being between zero and its bound.
    fn laws(&self) -> Vec<Term> {
        let Pass { end, total } = &self.latest;
        let most = end.minus(&self.start).scaled(power_of_two(self.bits.into()));
        let mut laws = vec![Term::ZERO.at_most(total), total.scaled(self.stride).at_most(&most)];
        if let Some(first) = &self.first {
            let last = end.offset(-i128::from(self.stride));
            laws.push(Term::any([first.end.at_most(&last), total.at_most(&first.total)]));
            laws.push(Term::any([end.less(&first.end), first.total.at_most(total)]));
        }
        laws
    }
}

impl Count {
    /// One if `value` is the mark, and else zero.
    fn share(&self, value: &Int, facts: &Facts) -> Term {
        let is_mark = value.equals(&Int { term: Term::int(self.mark), ..*value }, facts);
        facts
            .truth(&is_mark)
            .map_or_else(|| Term::ite(&is_mark, &Term::ONE, &Term::ZERO), Term::truth)
    }

    /// That the other elements of a block of this `size` have the rest of the marks, where one
    /// element has this `share`.
    fn laws(&self, share: &Term, size: &Term) -> Vec<Term> {
        let others = self.total.minus(share);
        vec![Term::ZERO.at_most(&others), others.offset(1).scaled(self.bytes).at_most(size)]
    }

    fn is_element(&self, access: &Access) -> bool {
        access.length == Term::int(self.bytes)
            && super::bytes::is_multiple(&access.offset, self.bytes.into())
    }
}

impl Block {
    /// The constant byte that all of it holds, if its form tells.
    fn blank(&self) -> Option<&Piece> {
        let all: Vec<&Content> = match self.range.as_deref() {
            None => vec![&self.content],
            Some(range) if range.grid.start == 0 && range.grid.end.is_none() => {
                let cells = range.shape.cases.iter().map(|case| Some(&case.cell()?.1.content));
                let open = range.open.iter().map(|element| Some(&element.content));
                cells.chain(open).collect::<Option<_>>()?
            }
            Some(_) => return None,
        };
        let fill = &all.first()?.rest;
        let is_constant = matches!(fill, Piece::Repeat(byte) if byte.term.constant().is_some());
        (is_constant && all.iter().flat_map(|it| it.pieces()).all(|it| it == fill)).then_some(fill)
    }
}

impl Machine<'_, '_> {
    pub(super) fn set_tally(&mut self, id: BlockId, tally: Option<Tally>) {
        let block = self.state.form.heap.blocks.get_mut(&id);
        if let Some(block) = block.filter(|block| block.tally.as_deref() != tally.as_ref()) {
            Rc::make_mut(block).tally = tally.map(Box::new);
        }
    }

    /// The block of `access`, if it is an array that may have a tally.
    fn tallied(&self, access: &Access) -> Option<Rc<Block>> {
        let block = self.state.form.heap.blocks.get(&access.id)?;
        (self.state.form.mode.minds_numbers() && block.hints.array.is_some()).then(|| block.clone())
    }

    /// Takes into the tally of its block that `access` has loaded `value`.
    pub(super) fn tally_load(&mut self, access: &Access, value: &Value) {
        let Some(block) = self.tallied(access) else { return };
        let laws = match (block.tally.as_deref(), value) {
            (Some(Tally::Count(count)), Value::Int(int)) if count.is_element(access) => {
                count.laws(&count.share(int, self.state.facts()), &block.size)
            }
            (Some(Tally::Count(_)), _) => return,
            (Some(Tally::Sum(sum)), _) => {
                let sample = self.sample(access, value);
                let Some(sum) = sample.and_then(|it| sum.with(&it, self.state.facts())) else {
                    return;
                };
                let laws = sum.laws();
                self.set_tally(access.id, Some(Tally::Sum(sum)));
                laws
            }
            (None, _) => {
                let stride = block.range.as_ref().map(|range| range.grid.stride);
                let stride = stride.or(access.length.small().map(i64::unsigned_abs));
                let sum = self.sample(access, value).zip(stride);
                return self.set_tally(access.id, sum.map(|it| Tally::Sum(Sum::of(&it.0, it.1))));
            }
        };
        laws.into_iter().for_each(|law| self.state.pure.facts.assume_lemma(law));
    }

    fn sample(&self, access: &Access, value: &Value) -> Option<Sample> {
        let facts = self.state.facts();
        let (weight, amount) = match value {
            Value::Int(int) if Term::int(int.bits / 8) == access.length => {
                (Weight::Value(int.bits / 8), int.read(facts, false))
            }
            _ => (Weight::Size, self.state.form.heap.blocks.get(&value.block()?)?.size.clone()),
        };
        let high = facts.bounds(&amount).high.filter(|high| *high >= Big::ZERO)?;
        let bits = (8..=64).step_by(8).find(|bits: &u8| high <= power_of_two((*bits).into()))?;
        Some(Sample { offset: access.offset.clone(), weight, amount, bits })
    }

    /// Rule (count): the count of a block after `access` has stored `value`. A block that is
    /// filled with another constant has no marks before, and any other has some number of them.
    pub(super) fn count_store(&mut self, access: &Access, value: &Value) -> Attempt<Option<Count>> {
        let (Some(block), Value::Int(new)) = (self.tallied(access), value) else { return Ok(None) };
        if Term::int(new.bits) != access.length.scaled(8) {
            return Ok(None);
        }
        let constant = new.read(self.state.facts(), true).small();
        let start = |mark: i64, total: Term| Count { bytes: new.bits / 8, mark, total };
        let mut count = match (block.tally.as_deref(), constant) {
            (Some(Tally::Count(count)), _) => count.clone(),
            (_, Some(mark)) if block.blank().is_some() => start(mark, Term::ZERO),
            (_, Some(ALL_ONES)) => start(ALL_ONES, self.state.pure.fresh(Sort::Unbounded)),
            _ => return Ok(None),
        };
        if !count.is_element(access) {
            return Ok(None);
        }
        let Value::Int(old) = self.load_from(access, Type::Int(new.bits.into()))? else {
            return Ok(None);
        };
        let [before, after] = [&old, new].map(|it| count.share(it, self.state.facts()));
        // A program that keeps count stores constants, or replaces what it has found to be a mark.
        let is_deliberate = constant.is_some() || before == Term::ONE;
        if !is_deliberate || (block.blank().is_some() && before != Term::ZERO) {
            return Ok(None);
        }
        for law in count.laws(&before, &block.size) {
            self.state.pure.facts.assume_lemma(law);
        }
        count.total = count.total.minus(&before).plus(&after);
        Ok(Some(count))
    }
}
