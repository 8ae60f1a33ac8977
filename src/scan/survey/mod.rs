//! Runs a library as its clients would: constructors, then other calls, then destructors.
//!
//! Scripts that reach new code are kept and changed. Their errors are the findings that a caller
//! can reach, and their states are what each precondition has to admit.

mod answers;
pub mod api;
pub mod audit;
mod blame;
mod coverage;
pub mod headers;
mod invent;
mod names;
mod objects;
mod passing;
mod run;
mod script;
mod texts;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use api::{Api, Input};
use audit::{Audit, Auditor, Claim};
use blame::Judge;
use coverage::Coverage;
use fastrand::Rng;
use headers::{Sampler, Taker};
use invent::Inventor;
use run::{Customs, Doubt, Error, Observer, Outcome, Runner};
use script::{Argument, Call, Script};
use texts::{Texts, Way};

use super::Sighting;
use super::code::Code;
use super::header::Header;
use super::outside::{Callback, Outside};
use crate::evidence::interpreter::Interpreter;
use crate::ir::{FunctionId, GlobalId, Origin, Program, Site, Terminator};
use crate::probe::Vocabulary;
use crate::property::{Checks, Kind};

/// The steps that each instruction of the user's code earns a survey, and the least for a type and
/// the most in all, for each second of a function's budget.
const WORK_AN_INSTRUCTION: f64 = 24_000.0;
const LEAST_WORK: f64 = 5e6;
const MOST_WORK: f64 = 150e6;
/// A survey ends when it has found nothing new for this part of its budget, or for this multiple of
/// the work before and a little more.
const PATIENCE: u64 = 3;
const GRACE: u64 = 400_000;
const FIRST_SCRIPTS: usize = 6;
/// How often an error that seemed to be the caller's is looked at again, from other scripts.
const JUDGEMENTS: u32 = 3;

pub struct Survey {
    /// Each with the user's functions that were running, outermost first.
    pub sightings: Vec<(Sighting, Vec<FunctionId>)>,
    /// One for each claim.
    pub audits: Vec<Audit>,
    /// One for each taker.
    pub headers: Vec<Option<Header>>,
    pub habits: Habits,
}

/// What the exported functions were seen to do with ownership. A proof checks whatever it takes from here.
#[derive(Default)]
pub struct Habits {
    /// Those that return a block which is the caller's to free.
    pub gives: BTreeSet<FunctionId>,
    /// Those that link a further object to the first, and those that take one out of it.
    pub inserts: BTreeSet<FunctionId>,
    pub removes: BTreeSet<FunctionId>,
}

/// A script that has reached something new.
struct Seed {
    script: Script,
    reading: Vec<usize>,
    asking: Vec<usize>,
    work: u64,
    /// Whether every call has returned, with no error.
    is_ordinary: bool,
}

struct Campaign<'a> {
    program: &'a Program,
    checks: Checks,
    runner: Runner<'a>,
    inventor: Inventor<'a>,
    customs: Customs,
    coverage: Coverage,
    seeds: Vec<Seed>,
    pending: VecDeque<Script>,
    texts: Texts,
    /// Whether some address is put together by arithmetic, and so may stray into any block.
    rebuilds_addresses: bool,
    /// By kind, site and entry.
    judged: BTreeMap<(String, Site, usize), u32>,
    sightings: Vec<(Sighting, Vec<FunctionId>)>,
    work: u64,
    work_at_news: u64,
}

/// `program` holds the functions of `api`. `seconds` is the budget of one function.
pub fn survey(
    mut program: Program,
    api: &Api,
    streams: Vec<GlobalId>,
    (claims, takers): (&[(FunctionId, &Claim)], &[Taker]),
    checks: Checks,
    seconds: f64,
) -> Survey {
    let outside = Outside::add_to(&mut program, true);
    let callbacks = add_callbacks(&mut program, api, outside);
    let site = add_calls(&mut program, api);
    let Some(interpreter) = Interpreter::new(&program, checks) else {
        let audits = claims.iter().map(|_| Audit::Unseen).collect();
        return Survey {
            sightings: Vec::new(),
            audits,
            headers: Vec::new(),
            habits: Habits::default(),
        };
    };
    let (stage, pointer_bytes) = (interpreter.into_stage(), program.pointer_bits / 8);
    let (callbacks, checks_leaks) = (&callbacks, checks.leaks);
    let vocabulary = Vocabulary::of(&program);
    let texts = Texts::new(&vocabulary.characters);
    let mut campaign = Campaign {
        program: &program,
        checks,
        runner: Runner {
            api,
            stage,
            outside,
            callbacks,
            streams,
            pointer_bytes,
            site,
            checks_leaks,
        },
        inventor: Inventor { api, vocabulary, rng: Rng::with_seed(0) },
        customs: Customs::default(),
        coverage: Coverage::default(),
        seeds: Vec::new(),
        pending: VecDeque::new(),
        texts,
        rebuilds_addresses: super::facts::rebuilds_addresses(&program),
        judged: BTreeMap::new(),
        sightings: Vec::new(),
        work: 0,
        work_at_news: 0,
    };
    let users = program.functions.iter().filter(|function| function.origin == Origin::User);
    let size: usize = users.flat_map(|it| &it.blocks).map(|it| it.instructions.len() + 1).sum();
    let least = if api.kinds.is_empty() { 0.0 } else { LEAST_WORK };
    campaign
        .explore((seconds * (WORK_AN_INSTRUCTION * size as f64).clamp(least, MOST_WORK)) as u64);
    let (mut auditor, mut sampler) =
        (Auditor::new(&program, claims), Sampler::new(&program, takers));
    if !claims.is_empty() {
        campaign.show_ordinary_use(&mut auditor);
    }
    if !takers.is_empty() {
        campaign.show_ordinary_use(&mut sampler);
    }
    Survey {
        audits: auditor.conclude(),
        headers: sampler.conclude(),
        habits: campaign.customs.habits(api),
        sightings: campaign.sightings,
    }
}

fn add_callbacks(
    program: &mut Program,
    api: &Api,
    outside: Outside,
) -> BTreeMap<FunctionId, Callback> {
    let params = api.entries.iter().flat_map(|entry| &entry.params).map(|param| &param.1);
    let members = api.kinds.values().flat_map(|kind| &kind.members).map(|member| &member.2);
    let all = params.chain(members).flat_map(|input| match input {
        Input::Callback(all) => &all[..],
        _ => &[],
    });
    let all: BTreeSet<_> = all.collect();
    all.into_iter().map(|it| (outside.add_callback(program, it), it.clone())).collect()
}

/// Gives `program` the start that a session needs, and that start a site of its own.
fn add_calls(program: &mut Program, api: &Api) -> Site {
    let sites = &mut program.source.sites;
    sites.push(sites[0]);
    let site = Site(sites.len() as u32 - 1);
    let mut code = Code::new(program, "<caller>", site, Vec::new());
    for entry in &api.entries {
        let (next, function) = (code.block(), &code.program.functions[entry.function.index()]);
        let params: Vec<_> =
            function.params.iter().map(|it| function.registers[it.index()].ty).collect();
        let results = function.results.clone();
        code.go(Terminator::Stop, next);
        let args = params.into_iter().map(|ty| code.input(ty, "", false).0).collect();
        code.call(entry.function, args, &results);
    }
    code.start();
    site
}

impl Campaign<'_> {
    fn explore(&mut self, budget: u64) {
        let entries = self.runner.api.entries.len();
        for entry in (0..FIRST_SCRIPTS).flat_map(|_| 0..entries) {
            let script = self.fresh(entry);
            self.pending.push_back(script);
        }
        let mut runs = 0;
        while self.work < budget && (!self.pending.is_empty() || !self.is_stale(budget)) {
            let script = self.pending.pop_front().unwrap_or_else(|| self.next());
            self.try_out(script);
            runs += 1;
        }
        let (first, seeds, work) = (&self.runner.api.entries[0].name, self.seeds.len(), self.work);
        tracing::debug!(
            "the survey of {first} and {} more: {runs} runs, {seeds} seeds, work {work} of {budget}",
            entries - 1
        );
    }

    fn is_stale(&self, budget: u64) -> bool {
        let idle = self.work - self.work_at_news;
        idle > budget / PATIENCE || idle > PATIENCE * self.work_at_news + GRACE
    }

    fn fresh(&mut self, entry: usize) -> Script {
        let mut script = Script::new();
        self.inventor.extend(&mut script, entry, 0);
        script
    }

    /// Prefers seeds that are recent and cheap.
    fn next(&mut self) -> Script {
        if self.inventor.rng.u32(..3) != 0
            && let Some(call) = self.texts.pop()
        {
            return vec![call];
        }
        let (rng, count) = (&mut self.inventor.rng, self.seeds.len());
        if count == 0 || rng.u32(..20) == 0 {
            let entry = rng.usize(..self.runner.api.entries.len());
            return self.fresh(entry);
        }
        let mut draw = || &self.seeds[rng.usize(..count).max(rng.usize(..count))];
        let (seed, other) = (std::cmp::min_by_key(draw(), draw(), |seed| seed.work), draw());
        let mut script = seed.script.clone();
        for _ in 0..1 + rng.u32(..3) {
            self.inventor.change(&mut script, &other.script, &seed.reading, &seed.asking);
        }
        script
    }

    fn try_out(&mut self, script: Script) {
        let outcome = self.runner.run(&script, &mut self.customs, &mut self.coverage, false);
        self.work += outcome.work;
        outcome.errors.iter().for_each(|error| self.judge(&script, error));
        let (news, allocations) = self.coverage.conclude(outcome.doubt < Doubt::Calls);
        if news.is_none() && allocations.is_empty() {
            return;
        }
        self.work_at_news = self.work;
        let is_ordinary = outcome.is_complete && !outcome.has_stopped && outcome.errors.is_empty();
        let Outcome { left, reading, asking, work, skipped, .. } = outcome;
        let ends: Script =
            left.into_iter().rev().filter_map(|it| self.inventor.destructor(it)).collect();
        self.pending.extend((!ends.is_empty()).then(|| [&script[..], &ends].concat()));
        for (call, number) in allocations {
            let mut failing = [&script[..=call], &ends].concat();
            failing.iter_mut().for_each(|call| call.failing = None);
            failing[call].failing = Some(number);
            self.pending.push_back(failing);
        }
        let Some(last) = news else { return };
        // A call that takes no object needs none of those before it.
        let stands_alone =
            !script[last].arguments.iter().any(|it| matches!(it, Argument::Object(_)));
        let first = if stands_alone { last } else { 0 };
        let kept: Vec<_> = (first..=last).filter(|at| !skipped.contains(at)).collect();
        let moved =
            |calls: Vec<usize>| calls.iter().filter_map(|at| kept.binary_search(at).ok()).collect();
        let (work, script): (_, Script) = (
            work * kept.len() as u64 / script.len() as u64,
            kept.iter().map(|at| script[*at].clone()).collect(),
        );
        if let ([call], true) = (&script[..], stands_alone) {
            self.vary_text(call);
        }
        self.seeds.push(Seed {
            script,
            reading: moved(reading),
            asking: moved(asking),
            work,
            is_ordinary,
        });
    }

    fn vary_text(&mut self, call: &Call) {
        let (api, runner, customs) = (self.runner.api, &self.runner, &mut self.customs);
        let strict = match texts::strictest(api, call.entry) {
            entry if entry == call.entry => call.clone(),
            entry => self.inventor.call(entry),
        };
        self.texts.add(api, call, strict, |call| {
            let mut way = Way::default();
            self.work += runner.run(&vec![call], customs, &mut way, false).work;
            way
        });
    }

    fn judge(&mut self, script: &Script, error: &Error) {
        let key = (error.fault.kind.name(), error.fault.site, script[error.call].entry);
        let count = self.judged.entry(key).or_default();
        if *count >= JUDGEMENTS || error.doubt == Doubt::Calls {
            return;
        }
        let (runner, customs) = (&self.runner, &mut self.customs);
        let mut judge =
            Judge { runner, customs, script: script.clone(), error: error.clone(), work: 0 };
        let replay = judge.shrink().and_then(|outcome| outcome.replay);
        let may_have_strayed = self.rebuilds_addresses
            && [Kind::UseAfterScope, Kind::UseAfterFree].contains(&error.fault.kind);
        let is_certain = replay.is_some() && !may_have_strayed && judge.is_librarys();
        let is_first = *count == 0;
        *count = if is_certain { JUDGEMENTS } else { *count + 1 };
        self.work += judge.work;
        let Some((client, inputs)) =
            replay.filter(|_| is_certain || is_first && judge.is_suspect())
        else {
            return;
        };
        // One violation is not to hide the next.
        let checks = Checks { leaks: error.fault.kind == Kind::MemoryLeak, ..self.checks };
        let mut program = self.program.clone();
        if let Some(bug) =
            client.run(&mut program, checks, &inputs).filter(|it| it.kind == error.fault.kind)
        {
            let entry = runner.api.entries[script[error.call].entry].function;
            let (client, callbacks) = (Some(client), runner.callbacks.clone());
            let sighting = Sighting { bug, program, entry, client, callbacks, is_certain };
            self.sightings.push((sighting, judge.error.running));
        }
    }

    fn show_ordinary_use(&mut self, observer: &mut impl Observer) {
        for seed in self.seeds.iter().filter(|seed| seed.is_ordinary) {
            self.runner.run(&seed.script, &mut self.customs, observer, false);
        }
    }
}
