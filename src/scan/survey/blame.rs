//! Tells an error of the library's from one that its caller should have avoided.
//!
//! What a caller owes is something that it can see and arrange: a small enough index, a long enough
//! string, an object that is not empty, a call that comes first. So the script is first made as
//! short and ordinary as the error allows, and then run again with each of those changed.

use super::api::{Extent, Input};
use super::customs::Customs;
use super::run::{Doubt, Error, Outcome, Owner, Runner};
use super::script::{Argument, Call, Position, Script};
use crate::property::Kind;
use crate::scan::numbers::{self, BEYOND, ORDINARY, Trial};
use crate::scan::outside::{Behaviour, Callback, is_about_lifetime};

/// The work after which a script is not shortened further.
const SHRINKING: u64 = 6_000_000;
/// By so many elements a buffer is made longer.
const PADDING: usize = 200;

pub struct Judge<'j, 'a> {
    pub runner: &'j Runner<'a>,
    pub customs: &'j mut Customs,
    pub script: Script,
    pub error: Error,
    pub work: u64,
}

impl Judge<'_, '_> {
    fn run(&mut self, script: &Script, is_careful: bool) -> Outcome {
        let outcome = self.runner.run(script, self.customs, &mut (), is_careful);
        self.work += outcome.work;
        outcome
    }

    fn same<'o>(&self, outcome: &'o Outcome) -> Option<&'o Error> {
        let known = &self.error.fault;
        outcome.errors.iter().find(|it| (it.fault.kind, it.fault.site) == (known.kind, known.site))
    }

    fn trial(&mut self, script: &Script) -> Trial {
        let outcome = self.run(script, false);
        // A block of the library's that is too small may be overrun a statement sooner or later.
        let known = &self.error;
        let overruns = |it: &&Error| {
            (it.fault.kind, it.call, it.owner) == (Kind::OutOfBounds, known.call, known.owner)
                && known.fault.kind == Kind::OutOfBounds
                && matches!(known.owner, Owner::Library(_))
        };
        match self.same(&outcome).or_else(|| outcome.errors.iter().find(overruns)) {
            Some(error) => Trial::Fails(error.fault.offset),
            // An assertion states a duty of the caller's, and turns nothing down.
            None if outcome.has_stopped => Trial::Unclear,
            None if outcome.is_complete && outcome.skipped.is_empty() => Trial::Passes,
            None => Trial::Unclear,
        }
    }

    fn with(&self, call: usize, position: Position, argument: Argument) -> Script {
        let mut script = self.script.clone();
        *script[call].at(position) = argument;
        script
    }

    /// Takes `script` instead, if it ends in the same error with no more doubt.
    fn adopt(&mut self, mut script: Script) -> bool {
        let entry = self.script[self.error.call].entry;
        if self.work > SHRINKING || script == self.script {
            return false;
        }
        let outcome = self.run(&script, false);
        let fits = |it: &&Error| it.doubt <= self.error.doubt && script[it.call].entry == entry;
        let Some(error) = self.same(&outcome).filter(fits) else { return false };
        script.truncate(error.call + 1);
        (self.script, self.error) = (script, error.clone());
        true
    }

    /// Gives the careful run of the shortest script.
    pub fn shrink(&mut self) -> Option<Outcome> {
        self.script.truncate(self.error.call + 1);
        for _ in 0..2 {
            self.drop_calls();
            self.runner.api.restarted(&self.script).map(|script| self.adopt(script));
            for call in 0..self.script.len() {
                self.simplify(call);
            }
        }
        let outcome = self.run(&self.script.clone(), true);
        self.error = self.same(&outcome)?.clone();
        Some(outcome)
    }

    fn drop_calls(&mut self) {
        for length in [32_usize, 8, 2, 1] {
            for start in (0..self.script.len()).step_by(length.div_ceil(2)).rev() {
                if start + length < self.script.len() {
                    let mut script = self.script.clone();
                    script.drain(start..start + length);
                    self.adopt(script);
                }
            }
        }
    }

    fn simplify(&mut self, index: usize) {
        let changes: [fn(&mut Call); 3] =
            [|call| call.failing = None, |call| call.luck = 0, |call| call.input.clear()];
        for change in changes {
            let mut script = self.script.clone();
            script.get_mut(index).map(change);
            self.adopt(script);
        }
        for position in self.script.get(index).map(Call::positions).unwrap_or_default() {
            let Some(mut call) = self.script.get(index).cloned() else { return };
            let simpler = match (self.runner.api.input(&call, position), call.at(position).clone())
            {
                (_, Argument::Bytes(bytes)) => {
                    self.shorten(index, position, bytes);
                    continue;
                }
                (Input::Number { values, .. }, _) if !values.is_empty() => continue,
                (Input::Number { .. }, Argument::Number(known)) => {
                    let default = position.1.map(|_| 0);
                    let numbers =
                        default.into_iter().chain(ORDINARY).take_while(|number| *number != known);
                    numbers.map(Argument::Number).collect()
                }
                (Input::Data { .. } | Input::Strings, _) => vec![Argument::Bytes(b"a".into())],
                (Input::Object { .. } | Input::Place { .. }, Argument::Null) => {
                    vec![Argument::Object(0), Argument::Fresh]
                }
                (Input::Value | Input::Callback(_) | Input::Stream, _) => vec![Argument::Number(0)],
                _ => continue,
            };
            _ = simpler.into_iter().any(|it| self.adopt(self.with(index, position, it)));
        }
    }

    fn shorten(&mut self, call: usize, position: Position, mut bytes: Vec<u8>) {
        for length in [256, 64, 16, 4, 2, 1] {
            for start in (0..bytes.len()).step_by(length).rev() {
                let mut shorter = bytes.clone();
                shorter.drain(start.min(bytes.len())..bytes.len().min(start + length));
                if call < self.script.len()
                    && self.adopt(self.with(call, position, Argument::Bytes(shorter.clone())))
                {
                    bytes = shorter;
                }
            }
        }
    }

    /// Whether the error of the shortest script is the library's.
    pub fn is_librarys(&mut self) -> bool {
        let error = self.error.clone();
        if error.doubt == Doubt::Calls || self.calls_missing_callback() {
            return false;
        }
        if self.is_local() {
            return true;
        }
        let is_trusted = error.doubt == Doubt::None && !self.may_have_misled()
            || is_about_lifetime(error.fault.kind) && !self.has_inner_call();
        let is_own = match (error.fault.kind, error.owner) {
            (_, Owner::Nobody) if self.has_made_up_addresses() => false,
            (Kind::NullDereference, _) => {
                !self.has_failure()
                    && (error.is_idle_read
                        || error.is_own_null && self.is_single()
                        || !error.is_own_null && self.answers_nothing_with_null())
            }
            (Kind::OutOfBounds, Owner::Buffer(call, param)) => self.overruns_buffer(call, param),
            (_, Owner::Client | Owner::Buffer(..)) => false,
            (Kind::OutOfBounds, Owner::Library(maker)) if maker != error.call => {
                // Before the start of an old array, or at its start, is where an empty one ends.
                error
                    .fault
                    .offset
                    .is_some_and(|offset| offset > 0 || error.fault.is_write && offset == 0)
            }
            (Kind::OutOfBounds, Owner::Global) => {
                error.fault.offset.is_some_and(|offset| offset > 0)
            }
            (Kind::MemoryLeak, _) => self.cannot_release(),
            (Kind::UninitializedPointer | Kind::InvalidPointer | Kind::InvalidFree, _) => {
                self.is_single() || self.has_failure()
            }
            _ => true,
        };
        is_trusted && is_own && !self.has_null() && !self.is_numbers_fault()
    }

    /// Whether an error that may be the caller's is still worth a look.
    pub fn is_suspect(&self) -> bool {
        !self.has_null() && !self.calls_missing_callback() && self.error.owner != Owner::Client
    }

    /// Whether the cause lies in the same call as the error, so that no state is to blame.
    fn is_local(&self) -> bool {
        let Error { fault, call, owner, was_live, follows_failure, .. } = &self.error;
        match fault.kind {
            Kind::NullDereference => *follows_failure && !self.has_null(),
            Kind::UseAfterFree | Kind::DoubleFree | Kind::UseAfterScope => {
                *was_live && (*owner == Owner::Library(*call) || self.error.doubt == Doubt::None)
            }
            Kind::MemoryLeak => *owner == Owner::Library(*call),
            // The last character of a string that the call has found to be empty.
            Kind::OutOfBounds => {
                self.error.is_measured
                    && (fault.offset, fault.is_write) == (Some(-1), false)
                    && self.error.doubt < Doubt::Contents
                    && !self.script.iter().any(|it| self.runner.api.entries[it.entry].is_shared)
            }
            _ => false,
        }
    }

    /// Whether the failing call needs no object, so that all its state is its own.
    fn is_single(&self) -> bool {
        let entry = &self.runner.api.entries[self.script[self.error.call].entry];
        entry.takes().next().is_none()
    }

    /// Whether the failing function returns a pointer, and provides for an object that is null. It
    /// then relies on no care of the caller's, and has a way to say that something is missing.
    fn answers_nothing_with_null(&mut self) -> bool {
        let entry = &self.runner.api.entries[self.script[self.error.call].entry];
        // Of two objects, the null may be in one that the caller was to prepare.
        if entry.takes().count() != 1 {
            return false;
        }
        let first = entry.params.iter().position(|it| matches!(it.1, Input::Object { .. }));
        first.filter(|_| entry.returns_pointer && self.error.fault.is_access).is_some_and(|param| {
            self.trial(&self.with(self.error.call, (param, None), Argument::Null)) == Trial::Passes
        })
    }

    fn has_made_up_addresses(&self) -> bool {
        self.script.iter().any(|call| self.runner.api.entries[call.entry].takes_addresses)
    }

    fn has_failure(&self) -> bool {
        self.script.iter().any(|call| call.failing.is_some())
    }

    fn has_inner_call(&self) -> bool {
        let mut entries = self.script.iter().map(|call| &self.runner.api.entries[call.entry]);
        entries.any(|entry| {
            entry.is_shared && !entry.begins_object && !entry.ends_object
                || entry.takes().any(|kind| self.runner.api.kinds[&kind].is_vague)
        })
    }

    /// Whether a callback has made up a word, which may be a position that the library relies on.
    fn may_have_misled(&self) -> bool {
        let makes_up = |it: &Callback| {
            matches!(it.behaviour, Behaviour::Returns(_)) && it.result > Some(u32::BITS)
        };
        let passes_one = |call: &Call| {
            call.positions().into_iter().any(|position| {
                matches!(self.runner.api.input(call, position), Input::Callback(all) if all.iter().any(makes_up))
            })
        };
        self.error.fault.kind == Kind::OutOfBounds && self.script.iter().any(passes_one)
    }

    /// Whether null is called, where it may stand for a callback that the survey cannot make.
    fn calls_missing_callback(&self) -> bool {
        let lacks_one = |call: &Call| {
            let mut positions = call.positions().into_iter();
            positions.any(|position| matches!(self.runner.api.input(call, position), Input::Null))
        };
        let fault = &self.error.fault;
        fault.kind == Kind::NullDereference && !fault.is_access && self.script.iter().any(lacks_one)
    }

    fn has_null(&self) -> bool {
        self.script.iter().any(|call| self.runner.api.has_null(call))
    }

    /// The end of a buffer is where the prototype suggests only if the library usually keeps to it.
    fn overruns_buffer(&mut self, call: usize, param: usize) -> bool {
        let (position, fault) = ((param, None), self.error.fault.clone());
        let (&Input::Data { extent, .. }, Argument::Bytes(bytes)) = (
            self.runner.api.input(&self.script[call], position),
            self.script[call].arguments[param].clone(),
        ) else {
            return false;
        };
        let filled = |byte: u8| vec![byte; bytes.len()];
        let witnesses = match extent {
            Extent::Unknown => Vec::new(),
            Extent::Terminator if fault.is_write => Vec::new(),
            Extent::Terminator if fault.offset.is_some_and(|it| it < 0) => vec![b"a".into()],
            Extent::Terminator => vec![Vec::new()],
            Extent::Length if bytes.is_empty() => Vec::new(),
            Extent::Length if fault.is_write => vec![[&bytes[..], &[b' '; PADDING]].concat()],
            Extent::Length => {
                vec![filled(b'a'), filled(b' '), [&bytes[..], &[b' '; PADDING]].concat()]
            }
        };
        witnesses.into_iter().any(|witness| {
            self.trial(&self.with(call, position, Argument::Bytes(witness))) == Trial::Passes
        })
    }

    /// Whether no other call on the object, before the one that loses an old block, would free it.
    fn cannot_release(&mut self) -> bool {
        let (api, last) = (self.runner.api, self.script[self.error.call].clone());
        let entry = &api.entries[last.entry];
        let Some(kind) = entry.takes().next() else { return false };
        // A constructor cannot know that its memory holds an object.
        let is_made_anew = entry.initialises(kind);
        if is_made_anew || self.error.is_on_storage && !entry.ends_object {
            return false;
        }
        // The destructor is to free what the constructor has made, whatever else could.
        let is_constructed = entry.ends_object && self.error.owner == Owner::Library(0);
        let others = api.entries.iter().enumerate().filter(|(index, other)| {
            *index != last.entry
                && matches!(&other.params[..], [(_, input)] if input.kind() == Some(kind))
                && if other.ends_object { entry.ends_object } else { !is_constructed }
        });
        others.collect::<Vec<_>>().into_iter().all(|(other, _)| {
            let mut script = self.script.clone();
            let call = Call { entry: other, arguments: vec![Argument::Object(0)], ..last.clone() };
            script.insert(self.error.call, call);
            let outcome = self.run(&script, false);
            self.same(&outcome).is_some()
                || !outcome.is_complete
                || outcome.skipped.contains(&self.error.call)
        })
    }

    /// Whether an earlier call has allocated, and does not for much larger values than `number`. It
    /// turns those down, and so has taken this one for valid.
    fn is_vetted(&mut self, call: usize, position: Position, number: i64) -> bool {
        let is_earlier = call < self.error.call;
        let mut allocates = |number| {
            let mut script = self.with(call, position, Argument::Number(number));
            script.truncate(call + 1);
            let outcome = self.run(&script, false);
            let has_returned = outcome.is_complete && !outcome.has_stopped;
            has_returned.then(|| outcome.allocating.contains(&call))
        };
        is_earlier
            && allocates(number) == Some(true)
            && BEYOND.into_iter().all(|distance| allocates(number + distance) == Some(false))
    }

    fn is_numbers_fault(&mut self) -> bool {
        let mut places = Vec::new();
        for (index, call) in self.script.iter().enumerate() {
            for position in call.positions() {
                if let Input::Number { values, .. } = self.runner.api.input(call, position)
                    && let Argument::Number(number) = *call.clone().at(position)
                    // Zero is the usual default of a setting.
                    && (position.1.is_none() || number != 0)
                {
                    places.push((index, position, number, values.clone()));
                }
            }
        }
        places.into_iter().any(|(call, position, number, values)| {
            if values.is_empty() && self.is_vetted(call, position, number) {
                return false;
            }
            let role = numbers::Role {
                sizes_block: self.error.owner == Owner::Library(call),
                is_last: call == self.error.call,
            };
            let is_lost = self.error.fault.kind == Kind::MemoryLeak && role.is_last;
            let mut trial = |it| self.trial(&self.with(call, position, Argument::Number(it)));
            match values.is_empty() {
                true => numbers::is_callers_duty(number, role, &mut trial),
                // A flag may say who is to free a block.
                false => is_lost && values.into_iter().any(|value| trial(value) == Trial::Passes),
            }
        })
    }
}
