//! Guesses the [`Header`] of a type from the states in which ordinary use passes it.

use std::collections::{BTreeMap, BTreeSet};

use super::run::Observer;
use crate::evidence::interpreter::{Session, Value};
use crate::ir::{FunctionId, Program, Record};
use crate::scan::header::{Fact, Form, Header, Number};

const LARGEST_HEADER: u64 = 64;
/// So many different states of one function are kept for each size of header.
const MOST_SAMPLES: usize = 500;

/// A function with parameters of a typedef that stands for an object.
#[derive(Clone, Debug)]
pub struct Taker {
    pub function: FunctionId,
    pub name: String,
    pub params: Vec<usize>,
    pub is_exported: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Sample {
    header: Vec<u8>,
    room: u64,
    /// The indices at which there is a zero, of those that the header might hold.
    zeros: BTreeSet<u64>,
}

/// By the size of the header.
type Samples = BTreeMap<u64, BTreeSet<Sample>>;

pub struct Sampler<'a> {
    program: &'a Program,
    takers: &'a [Taker],
    /// For each taker. `None` once it has been passed a pointer with no header.
    samples: Vec<Option<Samples>>,
}

impl Observer for Sampler<'_> {
    fn entered(&mut self, session: &Session, function: FunctionId) {
        let Some(at) = self.takers.iter().position(|it| it.function == function) else { return };
        let values = self.takers[at].params.iter().filter_map(|index| session.argument(*index));
        for value in values.filter(|value| value.bits != 0) {
            match (self.sample(session, value), &mut self.samples[at]) {
                (Some(sample), Some(samples)) => {
                    let alike = samples.entry(sample.header.len() as u64).or_default();
                    if alike.len() < MOST_SAMPLES {
                        alike.insert(sample);
                    }
                }
                (_, samples) => *samples = None,
            }
        }
    }
}

impl<'a> Sampler<'a> {
    pub fn new(program: &'a Program, takers: &'a [Taker]) -> Self {
        Sampler { program, takers, samples: takers.iter().map(|_| Some(Samples::new())).collect() }
    }

    fn sample(&self, session: &Session, value: Value) -> Option<Sample> {
        let (size, room) = session.extent(value)?;
        if !session.is_heap(session.block(value)?) || !(1..=LARGEST_HEADER).contains(&size) {
            return None;
        }
        let start = Value { bits: value.bits - u128::from(size), ..value };
        let bytes = (0..size).map(|offset| Some(session.read(start, offset, 1)?.bits as u8));
        let mut sample = Sample { header: bytes.collect::<Option<_>>()?, room, zeros: [].into() };
        let members = self.members(size, 0).into_iter().map(|it| sample.value(&it, 0));
        let indices = members.chain((0..8).map(|bits| sample.value(&Number::Spare, bits)));
        let is_zero = |index: &u64| {
            let byte = (*index < room).then(|| session.read(value, *index, 1)).flatten();
            byte.is_some_and(|it| it.bits == 0 && !it.tag.is_indeterminate())
        };
        sample.zeros = indices.filter(is_zero).collect();
        Some(sample)
    }

    /// One that ends in a flexible array is the likeliest.
    fn record(&self, size: u64) -> Option<&Record> {
        let alike = self.program.source.records.iter().filter(|record| record.size == size);
        alike.min_by_key(|record| record.fields.last().map(|field| field.size))
    }

    /// Those that end before the byte of a tag.
    fn members(&self, size: u64, tag_bits: u32) -> Vec<Number> {
        let (mut members, mut free) = (Vec::new(), 0);
        for field in self.record(size).into_iter().flat_map(|record| &record.fields) {
            let is_word = field.size.is_power_of_two()
                && 8 * field.size <= self.program.pointer_bits.into()
                && field.signed != Some(true);
            let end = field.offset + field.size;
            if is_word && field.offset >= free && end + u64::from(tag_bits > 0) <= size {
                let (name, offset, bytes) = (field.name.clone(), field.offset, field.size as u32);
                members.push(Number::Member { name, offset, bytes });
                free = end;
            }
        }
        members
    }

    /// For each taker, what holds at its own entry and at those of all exported functions.
    pub fn conclude(&self) -> Vec<Option<Header>> {
        let all = || self.takers.iter().zip(&self.samples);
        let header = |(taker, own): (&Taker, &Option<Samples>)| {
            let own = own.as_ref().filter(|own| !own.is_empty())?;
            let others = all().filter(|it| it.0.is_exported && it.0.name == taker.name);
            let mut groups: BTreeMap<u64, Vec<&Sample>> = BTreeMap::new();
            for (size, samples) in others.filter_map(|it| it.1.as_ref()).chain([own]).flatten() {
                groups.entry(*size).or_default().extend(samples);
            }
            self.fit(&taker.name, &groups)
        };
        all().map(header).collect()
    }

    fn fit(&self, name: &str, groups: &BTreeMap<u64, Vec<&Sample>>) -> Option<Header> {
        let last = |sample: &Sample| sample.value(&Number::Spare, 0) as u8;
        let shared_bits = |samples: &Vec<&Sample>| {
            samples.iter().fold(0, |all, it| all | last(it) ^ last(samples[0])).trailing_zeros()
        };
        let tag_bits = if groups.len() > 1 { groups.values().map(shared_bits).min()? } else { 0 };
        let (mut forms, mut broken) = (Vec::new(), Vec::new());
        for (&size, samples) in groups {
            let mut numbers = self.members(size, tag_bits);
            numbers.extend((tag_bits > 0 && shared_bits(samples) < 8).then_some(Number::Spare));
            let holds = |fact: &Fact| samples.iter().all(|it| it.satisfies(fact, tag_bits));
            let (facts, others): (Vec<_>, Vec<_>) =
                candidates(&numbers).into_iter().partition(holds);
            broken.extend(others.iter().map(by_names));
            let tag = last(samples[0]) & ((1_u32 << tag_bits) - 1) as u8;
            let record = self.record(size).map(|record| record.name.clone());
            forms.push(Form { size, record, tag, facts });
        }
        // A rare form has too few samples to refute what is false of its namesakes in others.
        for form in &mut forms {
            form.facts.retain(|fact| !broken.contains(&by_names(fact)));
            let all = form.facts.clone();
            form.facts.retain(|fact| !is_implied(fact, &all));
        }
        let tags: BTreeSet<_> = forms.iter().map(|form| form.tag).collect();
        (tags.len() == forms.len()).then(|| Header { name: name.into(), tag_bits, forms })
    }
}

impl Sample {
    fn value(&self, number: &Number, tag_bits: u32) -> u64 {
        match *number {
            Number::Spare => u64::from(self.header[self.header.len() - 1]) >> tag_bits,
            Number::Member { offset, bytes, .. } => {
                let own = self.header[offset as usize..][..bytes as usize].iter().rev();
                own.fold(0, |value, byte| value << 8 | u64::from(*byte))
            }
        }
    }

    fn satisfies(&self, fact: &Fact, tag_bits: u32) -> bool {
        let value = |number| self.value(number, tag_bits);
        match fact {
            Fact::Room(count, more) => value(count).saturating_add((*more).into()) <= self.room,
            Fact::AtMost(low, high) => value(low) <= value(high),
            Fact::Ends(index) => self.zeros.contains(&value(index)),
        }
    }
}

fn candidates(numbers: &[Number]) -> Vec<Fact> {
    let mut facts = Vec::new();
    for number in numbers {
        facts.extend([0, 1].map(|more| Fact::Room(number.clone(), more)));
        let others = numbers.iter().filter(|other| *other != number);
        facts.extend(others.map(|other| Fact::AtMost(number.clone(), other.clone())));
        facts.push(Fact::Ends(number.clone()));
    }
    facts
}

/// `fact` without the places of its numbers.
fn by_names(fact: &Fact) -> Fact {
    let bare = |number: &Number| match number {
        Number::Spare => Number::Spare,
        Number::Member { name, .. } => Number::Member { name: name.clone(), offset: 0, bytes: 0 },
    };
    match fact {
        Fact::Room(count, more) => Fact::Room(bare(count), *more),
        Fact::AtMost(low, high) => Fact::AtMost(bare(low), bare(high)),
        Fact::Ends(index) => Fact::Ends(bare(index)),
    }
}

fn is_implied(fact: &Fact, all: &[Fact]) -> bool {
    let Fact::Room(count, more) = fact else { return false };
    all.iter().any(|other| match other {
        Fact::Room(own, most) if own == count => most > more,
        Fact::Room(high, most) => {
            most >= more
                && all.contains(&Fact::AtMost(count.clone(), high.clone()))
                && !all.contains(&Fact::AtMost(high.clone(), count.clone()))
        }
        Fact::AtMost(..) | Fact::Ends(_) => false,
    })
}
