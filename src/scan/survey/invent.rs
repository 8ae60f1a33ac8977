//! Makes up scripts, and changes those that have reached something new.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::api::{Api, Entry, Extent, Input};
use super::script::{Argument, Call, Script};
use crate::ir::interface::TypeId;
use crate::probe::Vocabulary;

const MOST_CALLS: usize = 80;
pub const LONGEST_DATA: usize = 1100;
/// How many constructors deep an object is made.
const MAX_NESTING: usize = 4;
/// Each is just above a usual capacity.
const REPEATS: [usize; 9] = [1, 1, 2, 3, 5, 9, 17, 33, 65];
const SMALL: [i64; 12] = [0, 0, 1, 1, 1, 2, 2, 3, 4, 8, 16, -1];
/// A constant above this is no count, and only tried where the library compares with it.
pub const LARGEST_NUMBER: i128 = 1 << 16;

pub struct Inventor<'a> {
    pub api: &'a Api,
    pub vocabulary: Vocabulary,
    pub rng: Rng,
    /// For each kind, short scripts that are known to make an object, or to add to it.
    pub recipes: BTreeMap<TypeId, Vec<Script>>,
}

impl Inventor<'_> {
    fn pick<T: Clone>(&mut self, all: &[T]) -> Option<T> {
        self.rng.choice(all).cloned()
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    /// Adds a call of `entry`, after calls that make the objects which `script` does not.
    pub fn extend(&mut self, script: &mut Script, entry: usize, depth: usize) {
        let (mut call, mut wanted) = (self.call(entry), Vec::new());
        self.reuse_key(script, &mut call);
        let inputs = self.api.entries[entry].params.iter().map(|param| &param.1);
        for (input, argument) in inputs.zip(&call.arguments) {
            let (Some(kind), Argument::Object(_)) = (input.kind(), argument) else { continue };
            wanted.push(kind);
            let made = script.iter().filter(|call| self.makes(call, kind)).count();
            let is_short = made < wanted.iter().filter(|it| **it == kind).count();
            if depth < MAX_NESTING && (is_short || wanted.len() > 1 && self.rng.bool()) {
                self.make(script, kind, depth + 1);
            }
        }
        script.push(call);
    }

    /// What one call has put in, another may well look for.
    fn reuse_key(&mut self, script: &Script, call: &mut Call) {
        let api = self.api;
        let key_of = |call: &Call| {
            let mut inputs = api.entries[call.entry].params.iter().map(|param| &param.1);
            inputs.position(|input| matches!(input, Input::Data { stride: 1, .. }))
        };
        let keys = script.iter().filter_map(|call| Some(&call.arguments[key_of(call)?]));
        if let Some(param) = key_of(call).filter(|_| self.rng.bool())
            && let Some(key @ Argument::Bytes(_)) = self.pick(&Vec::from_iter(keys))
        {
            call.arguments[param] = key.clone();
        }
    }

    pub fn makes(&self, call: &Call, kind: TypeId) -> bool {
        let entry = &self.api.entries[call.entry];
        let mut inputs = entry.params.iter().zip(&call.arguments);
        entry.result == Some(kind)
            || inputs
                .any(|(param, given)| param.1.kind() == Some(kind) && *given == Argument::Fresh)
    }

    /// Prefers a function that needs no object of the same kind.
    fn make(&mut self, script: &mut Script, kind: TypeId, depth: usize) {
        if let Some(recipes) = self.recipes.get(&kind).filter(|_| self.rng.u32(..3) != 0) {
            return script.extend(self.rng.choice(recipes).into_iter().flatten().cloned());
        }
        let rank = |entry: &Entry| {
            let may_fill = entry
                .params
                .iter()
                .any(|param| param.1.kind() == Some(kind) && self.may_be_fresh(entry, &param.1));
            match entry.result == Some(kind) {
                true if entry.takes().next().is_none() => 12,
                _ if may_fill && entry.initialises(kind) => 12,
                true if entry.takes().all(|it| it != kind) => 4,
                is_returned => usize::from(is_returned || may_fill),
            }
        };
        let all = self.api.entries.iter().enumerate();
        let makers: Vec<_> = all.flat_map(|(index, entry)| vec![index; rank(entry)]).collect();
        let Some(maker) = self.pick(&makers) else { return };
        let entry = &self.api.entries[maker];
        let filled = entry
            .params
            .iter()
            .position(|param| param.1.kind() == Some(kind) && self.may_be_fresh(entry, &param.1));
        match filled
            .filter(|_| entry.result != Some(kind) || entry.initialises(kind) || self.rng.bool())
        {
            Some(param) => {
                let others: Vec<_> = entry.takes().filter(|other| *other != kind).collect();
                for other in others.into_iter().filter(|_| depth < MAX_NESTING) {
                    if !script.iter().any(|call| self.makes(call, other)) {
                        self.make(script, other, depth + 1);
                    }
                }
                let mut call = self.call(maker);
                call.arguments[param] = Argument::Fresh;
                script.push(call);
            }
            None => self.extend(script, maker, depth),
        }
    }

    fn may_be_fresh(&self, entry: &Entry, input: &Input) -> bool {
        match input {
            _ if entry.ends_object => false,
            Input::Object { kind: id, is_const: false } => {
                let kind = &self.api.kinds[id];
                kind.size > 0 && (entry.initialises(*id) || !kind.is_returned)
            }
            input => matches!(input, Input::Place { .. }),
        }
    }

    pub fn call(&mut self, index: usize) -> Call {
        let entry = &self.api.entries[index];
        let arguments = entry.params.iter().map(|param| self.argument(entry, &param.1)).collect();
        Call { entry: index, arguments, failing: None, input: Vec::new(), luck: 0 }
    }

    /// A call of a destructor on the latest object of `kind`.
    pub fn destructor(&mut self, kind: TypeId) -> Option<Call> {
        let all = self.api.entries.iter().enumerate();
        let fitting = all.filter(|(_, entry)| entry.ends_object && entry.takes().eq([kind]));
        let fewest = fitting.clone().map(|(_, entry)| entry.params.len()).min()?;
        let plainest: Vec<_> =
            fitting.filter(|it| it.1.params.len() == fewest).map(|it| it.0).collect();
        let entry = self.pick(&plainest)?;
        Some(self.call(entry))
    }

    fn argument(&mut self, entry: &Entry, input: &Input) -> Argument {
        match input {
            Input::Number { values, .. } if !values.is_empty() => {
                Argument::Number(self.pick(values).unwrap_or(0))
            }
            Input::Number { signed, .. } => {
                let number = self.number();
                Argument::Number(if *signed { number } else { number.abs() })
            }
            Input::Float { .. } => Argument::Number(self.number()),
            Input::Length { .. } | Input::Null => Argument::Null,
            Input::Value | Input::Stream => Argument::Number(self.rng.i64(0..8)),
            Input::Callback(_) => Argument::Number(self.rng.i64(0..2)),
            Input::Data { stride: 2.., extent: Extent::Unknown } => Argument::Bytes(Vec::new()),
            Input::Data { .. } | Input::Strings => {
                let mut bytes = Vec::new();
                (0..self.rng.u32(..4)).for_each(|_| self.change_bytes(&mut bytes));
                Argument::Bytes(bytes)
            }
            Input::Object { kind, .. } if self.api.kinds[kind].is_plain => {
                let members = self.api.kinds[kind].members.iter();
                Argument::Record(members.map(|member| self.member(entry, &member.2)).collect())
            }
            Input::Object { .. } | Input::Place { .. } => {
                let is_first = entry.takes().next() == input.kind();
                let is_made = input.kind().is_some_and(|kind| entry.initialises(kind));
                // Of two of a kind, one may well be where a copy goes.
                let is_paired = entry.takes().filter(|it| Some(*it) == input.kind()).count() > 1;
                let odds = if is_first && !is_made && !is_paired { 8 } else { 2 };
                match self.may_be_fresh(entry, input) && self.one_in(odds) {
                    true => Argument::Fresh,
                    false if self.rng.bool() => Argument::Object(0),
                    false => Argument::Object(self.rng.u8(..4)),
                }
            }
        }
    }

    /// Zero is the usual default of a setting.
    fn member(&mut self, entry: &Entry, input: &Input) -> Argument {
        match input {
            Input::Number { .. } | Input::Callback(_) if !self.one_in(8) => Argument::Number(0),
            _ => self.argument(entry, input),
        }
    }

    fn number(&mut self) -> i64 {
        let constant = self.rng.choice(&self.vocabulary.numbers).copied().unwrap_or(0);
        match self.rng.u32(..8) {
            0 | 1 if (0..=LARGEST_NUMBER).contains(&constant) => {
                constant as i64 + self.rng.i64(-1..=1)
            }
            2 => self.rng.i64(0..300),
            _ => self.pick(&SMALL).unwrap_or(0),
        }
    }

    fn token(&mut self) -> Vec<u8> {
        let Vocabulary { strings, characters, numbers, .. } = &self.vocabulary;
        match self.rng.u32(..16) {
            0..=1 => self.rng.choice(strings).cloned().unwrap_or_default(),
            2 => vec![self.rng.u8(..)],
            3 => vec![self.rng.choice(numbers).map_or(0, |number| *number as u8)],
            4 => vec![self.rng.u8(b'0'..=b'9')],
            5 => vec![*self.rng.choice(b"aa \n").unwrap_or(&b'a')],
            _ => self.rng.choice(characters).into_iter().copied().collect(),
        }
    }

    fn change_bytes(&mut self, bytes: &mut Vec<u8>) {
        let at = self.rng.usize(..=bytes.len());
        let end = bytes.len().min(at + self.rng.usize(1..=6));
        let (replaced, new) = match self.rng.u32(..16) {
            0..=4 => (bytes.len()..bytes.len(), self.token()),
            5..=8 => (at..at, self.token()),
            9 | 10 => (at..end.min(at + 1), self.token()),
            11 => (at..end, Vec::new()),
            12 => (at..bytes.len(), Vec::new()),
            13 => (at..at, bytes[self.rng.usize(..=at)..].to_vec()),
            14 => (at..at, bytes[at..end].repeat(self.rng.usize(1..4))),
            _ => {
                let most = if self.one_in(8) { 300 } else { 40 };
                let piece = if at < end { bytes[at..end].to_vec() } else { self.token() };
                (at..at, piece.repeat(self.rng.usize(..most)))
            }
        };
        bytes.splice(replaced, new);
        bytes.truncate(LONGEST_DATA);
    }

    /// `other` lends its parts. `reading` and `asking` are the calls that want input and luck.
    pub fn change(
        &mut self,
        script: &mut Script,
        other: &Script,
        reading: &[usize],
        asking: &[usize],
    ) {
        let (at, has_objects) = (self.rng.usize(..script.len()), !self.api.kinds.is_empty());
        // Most of what there is to find in a parser takes no other call.
        let mut inputs = self.api.entries[script[script.len() - 1].entry].params.iter();
        if inputs.any(|it| matches!(it.1, Input::Data { stride: 1, .. }))
            && script.len() == 1
            && !self.one_in(3)
        {
            return self.change_argument(script, other);
        }
        match self.rng.u32(..16) {
            0..=3 if has_objects => {
                let mut tail =
                    script.split_off(if self.rng.bool() { at + 1 } else { script.len() });
                let entry = self.rng.usize(..self.api.entries.len());
                self.extend(script, entry, 0);
                script.append(&mut tail);
            }
            4 if has_objects && script.len() > 1 => _ = script.remove(at),
            5 if self.api.entries[script[at].entry].takes().next().is_some() => {
                self.repeat(script, at)
            }
            6 if has_objects && self.rng.bool() => {
                script.truncate(at + 1);
                script.extend_from_slice(&other[self.rng.usize(..other.len())..]);
            }
            7 if self.one_in(4) => {
                script.iter_mut().for_each(|call| call.failing = None);
                script[at].failing = self.rng.bool().then(|| self.rng.u32(..6));
            }
            8 if let Some(call) = self.pick(asking).and_then(|at| script.get_mut(at)) => {
                call.luck = self.rng.u32(..);
            }
            9..=13 if let Some(call) = self.pick(reading).and_then(|at| script.get_mut(at)) => {
                self.change_bytes(&mut call.input);
            }
            _ => self.change_argument(script, other),
        }
        script.truncate(MOST_CALLS);
    }

    /// Repeats a call, at times with the one before it, and with other values each time.
    fn repeat(&mut self, script: &mut Script, at: usize) {
        let first = if self.one_in(4) { at.saturating_sub(1) } else { at };
        let mut copies = Vec::new();
        for round in 1..=self.pick(&REPEATS).unwrap_or(1) {
            for mut call in script[first..=at].iter().cloned() {
                let inputs = self.api.entries[call.entry].params.iter().map(|param| &param.1);
                for pair in inputs.zip(&mut call.arguments) {
                    match pair {
                        (Input::Value, Argument::Number(number)) => *number += round as i64,
                        (Input::Data { stride: 1, .. }, Argument::Bytes(bytes)) => {
                            bytes.push(b'0' + round as u8)
                        }
                        _ => {}
                    }
                }
                copies.push(call);
            }
        }
        script.splice(at + 1..at + 1, copies);
    }

    /// Data has the most to try, and so is changed most often.
    fn change_argument(&mut self, script: &mut Script, other: &Script) {
        let mut places = Vec::new();
        for (index, call) in script.iter().enumerate() {
            for position in call.positions() {
                let weight = match self.api.input(call, position) {
                    Input::Data { stride: 1, .. } if position.1.is_none() => 12,
                    Input::Length { .. } | Input::Null => 0,
                    _ => 1,
                };
                places.extend(std::iter::repeat_n((index, position), weight));
            }
        }
        let Some((index, position)) = self.pick(&places) else { return };
        let (entry, input) =
            (&self.api.entries[script[index].entry], self.api.input(&script[index], position));
        let is_pointer = !matches!(input, Input::Number { .. } | Input::Float { .. });
        match script[index].at(position) {
            argument if is_pointer && self.one_in(40) => *argument = Argument::Null,
            Argument::Bytes(bytes) if self.one_in(10) => {
                let lent = other.iter().flat_map(|call| &call.arguments).find_map(|argument| {
                    if let Argument::Bytes(lent) = argument { Some(lent) } else { None }
                });
                let at = self.rng.usize(..=bytes.len());
                bytes.splice(at..at, lent.into_iter().flatten().copied());
                bytes.truncate(LONGEST_DATA);
            }
            Argument::Bytes(bytes) => self.change_bytes(bytes),
            argument => *argument = self.argument(entry, input),
        }
    }
}
