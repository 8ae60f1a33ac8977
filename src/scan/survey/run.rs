//! Runs one script, and tells what went wrong and what may have been the client's doing.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::answers::Answers;
use super::api::{Api, Entry, Input};
use super::customs::Customs;
use super::objects::{Effect, Object, Objects, State};
use super::passing::Passed;
use super::script::{Call, Script};
use crate::evidence::inputs::Inputs;
use crate::evidence::interpreter::{BlockId, Comparison, Event, Fault, Session, Stage, Value};
use crate::ir::interface::TypeId;
use crate::ir::{FunctionId, GlobalId, Site, Storage};
use crate::property::Kind;
use crate::scan::client::{Client, Item, Step};
use crate::scan::outside::{Callback, Outside};

const STEPS_A_CALL: u64 = 300_000;
/// What setting a call up costs, in steps.
const OVERHEAD: u64 = 200;
/// An allocation is another one if so many of the calls that lead to it differ.
const CONTEXT: usize = 5;
/// How many times as long a careful run takes.
const CARE: u64 = 4;

/// The results of a call, or its violation.
type Ending = Result<Vec<Value>, Fault>;

/// What the runs of one survey share.
pub struct Runner<'a> {
    pub api: &'a Api,
    pub stage: Stage<'a>,
    pub outside: Outside,
    pub callbacks: &'a BTreeMap<FunctionId, Callback>,
    pub streams: Vec<GlobalId>,
    pub pointer_bytes: u32,
    /// The site of the client's own blocks.
    pub site: Site,
    pub checks_leaks: bool,
}

/// Is told where a run goes.
pub trait Observer {
    /// The call at this index of the script is next. See [`Entry::salt`].
    fn began(&mut self, _call: usize, _salt: u32) {}
    /// In the user's code.
    fn moved(&mut self, _place: u32) {}
    fn entered(&mut self, _session: &Session, _function: FunctionId) {}
    /// The call at this index of the script has made its allocation of this number.
    fn allocated(&mut self, _context: u64, _call: usize, _number: u32) {}
}

impl Observer for () {}

/// How far a client may have strayed from what the library expects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    #[default]
    None,
    /// A function may be meant for the library's own use, or for another type.
    Purpose,
    /// Some bytes may not be what they would be in real use.
    Contents,
    /// The calls themselves may be wrong.
    Calls,
}

/// Whose the block of a violation is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Nobody,
    /// The buffer that this call of the script was given for this parameter.
    Buffer(usize, usize),
    Client,
    /// This call of the script made it.
    Library(usize),
    Global,
}

/// A violation, and what is known of its causes. A leak has the site of its allocation.
#[derive(Clone, Debug)]
pub struct Error {
    pub fault: Fault,
    pub call: usize,
    pub owner: Owner,
    pub doubt: Doubt,
    /// Whether its block was still live when the call began, or not yet made.
    pub was_live: bool,
    /// Whether an allocation has failed in the call, and no outsider has been called since.
    pub follows_failure: bool,
    /// Whether the latest null pointer was not read from memory that is older than the call.
    pub is_own_null: bool,
    /// Whether it is a read, and the function has no use for the value.
    pub is_idle_read: bool,
    /// Whether the call was given an object in the client's own memory.
    pub is_on_storage: bool,
    /// Whether the call has asked for the length of a string in its block.
    pub is_measured: bool,
    /// The calls that have led to the allocation of its block, and whether one has failed since.
    pub circumstances: (u64, bool),
    pub running: Vec<FunctionId>,
}

#[derive(Default)]
pub struct Outcome {
    pub errors: Vec<Error>,
    /// Whether every call that was made has returned, or has ended the program.
    pub is_complete: bool,
    pub has_stopped: bool,
    pub doubt: Doubt,
    /// The calls that were left out.
    pub skipped: Vec<usize>,
    /// The calls that have wanted input, and any other answer.
    pub reading: Vec<usize>,
    pub asking: Vec<usize>,
    /// The kinds of the objects that the client could still destroy.
    pub left: Vec<TypeId>,
    /// The calls that have allocated.
    pub allocating: Vec<usize>,
    /// A destructor that has not freed the object which the call before it has allocated.
    pub survivor: Option<usize>,
    pub work: u64,
    /// Of a careful run, each with its call.
    pub comparisons: Vec<(usize, Comparison)>,
    pub replay: Option<(Client, Inputs)>,
}

impl Outcome {
    /// Whether every call has returned, with no error.
    pub fn is_ordinary(&self) -> bool {
        self.is_complete && !self.has_stopped && self.errors.is_empty()
    }
}

pub struct Run<'r, 'a> {
    pub runner: &'r Runner<'a>,
    pub session: Session<'r, 'a>,
    pub objects: Objects,
    /// The addresses of the client's variables, and all its blocks.
    pub cells: Vec<Value>,
    pub own: BTreeSet<BlockId>,
    /// Kept only in a careful run.
    pub client: Option<Client>,
    answers: Answers,
    /// The first block of each call that was made, and its index in the script.
    starts: Vec<(BlockId, usize)>,
    buffers: BTreeMap<BlockId, Owner>,
    /// The context of each allocation, with the first block that it may have made.
    contexts: Vec<(BlockId, u64)>,
    /// The blocks that had ended when the running call began.
    ended: BTreeSet<BlockId>,
    /// The client's memory that counts as zeroed, because a constructor has read it.
    is_zeroed: bool,
    outsider_follows_failure: bool,
    outcome: Outcome,
}

impl Runner<'_> {
    pub fn callback(&self, callback: &Callback) -> FunctionId {
        let found = self.callbacks.iter().find(|known| known.1 == callback);
        *found.expect("each callback of the API has been added").0
    }

    /// A careful run is slower, says more of its errors, and can be replayed.
    pub fn run(
        &self,
        script: &Script,
        customs: &mut Customs,
        observer: &mut impl Observer,
        is_careful: bool,
    ) -> Outcome {
        let mut run = Run {
            runner: self,
            session: self.stage.session(),
            objects: Objects::default(),
            cells: Vec::new(),
            own: BTreeSet::new(),
            client: is_careful.then(Client::default),
            answers: Answers::new(self.site, self.outside.reads, is_careful),
            starts: Vec::new(),
            buffers: BTreeMap::new(),
            contexts: Vec::new(),
            ended: BTreeSet::new(),
            is_zeroed: false,
            outsider_follows_failure: false,
            outcome: Outcome::default(),
        };
        run.outcome.work = run.session.weight();
        let mut calls = script.iter().enumerate();
        let is_whole =
            calls.all(|(index, call)| run.call(index, call, customs, observer).is_some());
        run.outcome.is_complete |= is_whole;
        let own = run.objects.all.iter().filter(|it| it.state != State::Retired && !it.is_held);
        Outcome {
            left: own.map(|object| object.kind).collect(),
            work: run.outcome.work
                + run.session.bulk()
                + run.session.steps() * if is_careful { CARE } else { 1 },
            replay: run.client.zip(run.answers.record),
            ..run.outcome
        }
    }
}

impl Run<'_, '_> {
    /// `None` if the run ends here.
    fn call(
        &mut self,
        index: usize,
        call: &Call,
        customs: &mut Customs,
        observer: &mut impl Observer,
    ) -> Option<()> {
        let (api, first_block) = (self.runner.api, self.session.next_block());
        let entry = &api.entries[call.entry];
        let Some(mut passed) = self.pass(entry, call) else {
            self.outcome.skipped.push(index);
            return Some(());
        };
        self.starts.push((first_block, index));
        let buffers = passed.buffers.iter().map(|(param, id)| (*id, Owner::Buffer(index, *param)));
        self.buffers.extend(buffers);
        let (results, result) = match self.execute(index, call, &passed, observer)? {
            (Ok(results), result) => (results, result),
            (Err(fault), _) => {
                let is_accepted = customs.accepts(api, call.entry, &passed, &self.objects);
                let is_proper = is_accepted && !self.session.notes.is_miscast;
                self.doubt(if is_proper { Doubt::None } else { Doubt::Calls });
                self.judge_memory(entry, &passed);
                // What only the freed block led to might have been freed next.
                if fault.kind != Kind::UseAfterFree {
                    self.find_leaks(index, &passed);
                }
                self.fail(fault, index, &passed);
                return None;
            }
        };
        results.iter().try_for_each(|value| self.keep(*value))?;
        if let Some((kind, variable)) = entry.result.zip(result) {
            self.session.write(self.cells[variable], 0, results[0], self.runner.pointer_bytes);
            passed.fresh.push((kind, variable));
        }
        self.judge_memory(entry, &passed);
        self.note_fate(index, entry, &passed, customs);
        let first_new = self.objects.all.len();
        let fresh = passed.fresh.iter().map(|&(kind, at)| Object::new(kind, at, self.cells[at]));
        self.objects.all.extend(fresh);
        let has_failed = self.has_failed(entry, &results);
        for (at, object) in self.objects.all.iter_mut().enumerate().filter(|_| has_failed) {
            let is_made_anew = entry.begins_object
                && passed.objects.iter().any(|it| it.0 == at)
                && object.block.is_some_and(|block| self.own.contains(&block));
            // What a failed call has half made in the client's memory is no object.
            if is_made_anew || at >= first_new && Some(object.variable) != result {
                object.state = State::Retired;
            }
        }
        let effect = Effect {
            passed: &passed.objects,
            first_new,
            first_block,
            has_failed,
            ends_object: entry.ends_object,
            is_bare: entry.params.len() == 1 && results.is_empty(),
        };
        let is_sound = self.objects.update(&self.session, self.runner.pointer_bytes, &effect);
        customs.learn(call.entry, &passed, &self.objects);
        // What is returned beside a variable of its own type is a part of what that holds.
        let is_held = |(_, input): &(String, Input)| matches!(input, Input::Place { kind } if Some(*kind) == entry.result);
        if results.first().is_some_and(|result| self.is_given(*result, &passed))
            && !entry.params.iter().any(is_held)
        {
            customs.giving.insert(call.entry);
        }
        self.outcome.work += OVERHEAD + self.session.weight();
        if !is_sound
            || self.session.notes.is_miscast
            || !customs.accepts(api, call.entry, &passed, &self.objects)
        {
            self.doubt(Doubt::Calls);
        }
        self.find_leaks(index, &passed);
        (self.outcome.doubt < Doubt::Calls).then_some(())
    }

    /// Gives the results or the violation, and the variable for an object among the results.
    fn execute(
        &mut self,
        index: usize,
        call: &Call,
        passed: &Passed,
        observer: &mut impl Observer,
    ) -> Option<(Ending, Option<usize>)> {
        let (runner, is_careful) = (self.runner, self.client.is_some());
        let entry = &runner.api.entries[call.entry];
        for item in &passed.items {
            if let Item::Address(variable) = item {
                self.keep(self.value(&Item::Variable(*variable, 0)))?;
            }
        }
        let result = entry.result.and_then(|kind| self.variable(&runner.api.kinds[&kind].name));
        self.note(|| Step::Call { function: entry.function, args: passed.items.clone(), result });
        if is_careful {
            let blocks = (0..self.session.next_block().0).map(BlockId);
            self.ended = blocks.filter(|id| !self.session.is_live(*id)).collect();
        }
        let arguments: Vec<_> = passed.items.iter().map(|item| self.value(item)).collect();
        self.session.begin(call.entry, &arguments);
        self.answers.begin(call);
        observer.began(index, entry.salt());
        self.outsider_follows_failure = false;
        let (limit, mut allocations) = (self.session.steps() + STEPS_A_CALL, 0);
        let end = loop {
            match self.session.advance(&mut self.answers, is_careful) {
                Event::Moved(place) if self.session.is_in_users_code() => observer.moved(place),
                Event::Moved(_) => {}
                Event::Entered(id) if id == runner.outside.hand_over => self.hand_over(),
                Event::Entered(id) => observer.entered(&self.session, id),
                Event::Returned(results) => break Some(Ok(results)),
                Event::Failed(fault) => break Some(Err(fault)),
                Event::Stopped => {
                    (self.outcome.is_complete, self.outcome.has_stopped) = (true, true);
                    break None;
                }
                Event::Void => break None,
            }
            if self.answers.call.allocations > allocations {
                allocations = self.answers.call.allocations;
                let places = self.session.context().take(CONTEXT);
                let context = places.fold(0, |key, place| FxBuildHasher.hash_one((key, place)));
                self.contexts.push((self.session.next_block(), context));
                observer.allocated(context, index, allocations - 1);
            }
            if self.session.steps() > limit {
                break None;
            }
        };
        self.outcome.reading.extend(self.answers.call.has_read.then_some(index));
        self.outcome.asking.extend(self.answers.call.has_asked.then_some(index));
        self.outcome.allocating.extend((allocations > 0).then_some(index));
        if is_careful {
            let compared = self.session.comparisons().into_iter();
            self.outcome.comparisons.extend(compared.map(|it| (index, it)));
        }
        Some((end?, result))
    }

    /// What begins an object may tell by a status that it has failed, if the system has had a say.
    fn has_failed(&self, entry: &Entry, results: &[Value]) -> bool {
        let is_error = !entry.returns_pointer && results.first().is_some_and(|it| it.bits != 0);
        let answers = &self.answers.call;
        let may_fail =
            entry.opens || entry.begins_object && (answers.has_asked || answers.has_read);
        answers.has_failed || may_fail && is_error
    }

    /// Takes note of whether a call has freed its objects.
    fn note_fate(&mut self, index: usize, entry: &Entry, passed: &Passed, customs: &mut Customs) {
        for object in passed.objects.iter().map(|passed| &self.objects.all[passed.0]) {
            match object.block {
                Some(block) if !self.session.is_live(block) => {
                    customs.survivors.freed.insert(object.kind);
                }
                Some(block)
                    if entry.ends_object
                        && !object.is_borrowed
                        && index.checked_sub(1).map(Owner::Library) == Some(self.owner(block)) =>
                {
                    self.outcome.survivor = Some(index);
                }
                Some(_) | None => {}
            }
        }
    }

    fn is_given(&self, result: Value, passed: &Passed) -> bool {
        let Some(block) = self.session.block(result).filter(|it| self.session.is_heap(*it)) else {
            return false;
        };
        let mut others = self.objects.all.iter().filter(|it| it.state != State::Retired);
        let is_passed = passed.objects.iter().any(|it| self.objects.all[it.0].block == Some(block));
        !self.answers.call.has_failed
            && !self.own.contains(&block)
            && !is_passed
            && others.all(|object| object.block == Some(block) || !object.reach.contains(&block))
    }

    /// An outsider reads a block that has ended, and might have written to any other.
    fn hand_over(&mut self) {
        self.outsider_follows_failure |= self.answers.call.has_failed;
        let [pointer, writes] = [0, 1].map(|index| self.session.argument(index));
        let Some(block) = pointer.and_then(|pointer| self.session.block(pointer)) else { return };
        self.answers.outsider_reads = !self.session.is_live(block);
        if writes.is_some_and(|writes| writes.bits != 0)
            && self.session.is_writable(block)
            && !self.objects.data.contains(&block)
        {
            self.doubt(Doubt::Contents);
        }
    }

    /// Only a function that writes before it reads makes an object out of fresh memory, unless its
    /// name says that it is a constructor. Memory that it has read counts as zeroed.
    fn judge_memory(&mut self, entry: &Entry, passed: &Passed) {
        let kinds = &self.runner.api.kinds;
        let is_constructed = passed.storage.iter().any(|(kind, _)| kinds[kind].is_returned);
        let read = self.answers.read_fresh;
        let has_read_storage = passed.storage.iter().any(|(_, block)| read >= Some(*block));
        if matches!(passed.storage[..], [(kind, _)] if entry.initialises(kind))
            && !(is_constructed && read.is_some())
        {
            self.is_zeroed |= read.is_some();
        } else if is_constructed || has_read_storage {
            self.doubt(Doubt::Calls);
        } else if read.is_some() && !self.is_zeroed {
            self.doubt(Doubt::Contents);
        }
        let is_inner = entry.is_shared && !entry.begins_object && !entry.ends_object;
        if is_inner || entry.takes().any(|kind| kinds[&kind].is_vague) {
            self.doubt(Doubt::Purpose);
        }
    }

    fn doubt(&mut self, doubt: Doubt) {
        self.outcome.doubt = self.outcome.doubt.max(doubt);
    }

    fn keep(&mut self, value: Value) -> Option<()> {
        if self.session.block(value).is_some() {
            let bytes = self.runner.pointer_bytes;
            let holder = self.session.allocate(bytes.into(), Storage::Static, true)?;
            self.session.write(holder, 0, value, bytes);
        }
        Some(())
    }

    fn find_leaks(&mut self, call: usize, passed: &Passed) {
        let lost = if self.runner.checks_leaks { self.session.newly_lost() } else { Vec::new() };
        if let Some(&block) = lost.first() {
            let (kind, site) = (Kind::MemoryLeak, self.session.made(block));
            let fault = Fault {
                kind,
                site,
                block: Some(block),
                offset: None,
                is_write: false,
                is_access: false,
            };
            self.fail(fault, call, passed);
        }
    }

    fn fail(&mut self, fault: Fault, call: usize, passed: &Passed) {
        let current = self.session.current();
        let is_outside = current == self.runner.outside.hand_over
            || self.runner.callbacks.contains_key(&current);
        if is_outside && !crate::scan::outside::is_about_lifetime(fault.kind) {
            return;
        }
        let first = self.starts.last().map_or(BlockId(0), |start| start.0);
        let is_new = |block: BlockId| block >= first && !self.own.contains(&block);
        let objects = passed.objects.iter().filter_map(|(index, _)| self.objects.all[*index].block);
        let made = fault.block.and_then(|block| self.contexts.iter().rfind(|it| it.0 <= block));
        let mut error = Error {
            call,
            owner: fault.block.map_or(Owner::Nobody, |block| self.owner(block)),
            doubt: self.outcome.doubt,
            was_live: fault.block.is_some_and(|block| !self.ended.contains(&block)),
            follows_failure: self.answers.call.has_failed && !self.outsider_follows_failure,
            is_own_null: self.session.notes.null_from.is_none_or(is_new),
            is_idle_read: false,
            is_on_storage: objects.into_iter().any(|block| self.own.contains(&block)),
            is_measured: fault.block.is_some_and(|it| self.session.notes.measured.contains(&it)),
            circumstances: (made.map_or(0, |made| made.1), self.answers.call.has_failed),
            running: self.session.running().collect(),
            fault,
        };
        if self.client.is_some() && error.fault.kind != Kind::MemoryLeak {
            let mut answers = Answers::new(self.runner.site, self.runner.outside.reads, false);
            error.is_idle_read = self.session.ignores_failed_read(&mut answers);
        }
        self.outcome.errors.push(error);
    }

    fn owner(&self, block: BlockId) -> Owner {
        let maker = self.starts.iter().rfind(|start| start.0 <= block);
        match (self.buffers.get(&block), maker) {
            (Some(buffer), _) => *buffer,
            _ if self.own.contains(&block) => Owner::Client,
            _ if self.session.origin(block) == self.runner.outside.returned => Owner::Client,
            (None, Some(maker)) => Owner::Library(maker.1),
            (None, None) => Owner::Global,
        }
    }
}
