//! Chooses the scripts that a survey runs, and when it has run enough.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use fastrand::Rng;

use super::api::Input;
use super::coverage::{Coverage, News, Trail};
use super::customs::Customs;
use super::invent::Inventor;
use super::leads::Leads;
use super::run::{Doubt, Observer, Outcome, Runner};
use super::script::{Argument, Call, Script};
use super::texts::{self, Texts, Way};
use super::verdicts::Verdicts;
use crate::ir::Program;
use crate::ir::interface::TypeId;
use crate::probe::Vocabulary;
use crate::property::Checks;

/// A survey ends when it has reached no new code for this part of its budget, or found nothing new
/// for this multiple of the work before and a little more.
const PATIENCE: u64 = 3;
const GRACE: u64 = 400_000;
const FIRST_SCRIPTS: usize = 6;
/// How many scripts are tried with a failed allocation that the library has not looked at.
const PURSUIT: u32 = 120;
/// A failed allocation changes so many jumps by itself.
const ALLOCATORS_JUMPS: usize = 2;
/// In calls.
const LONGEST_RECIPE: usize = 3;
const LONGEST_TRIMMED: usize = 10;
/// After so many different calls of a constructor that works in place, each function is tried.
const MOST_SETTINGS: usize = 8;

/// A script that has reached something new.
struct Seed {
    script: Script,
    reading: Vec<usize>,
    asking: Vec<usize>,
    work: u64,
    is_ordinary: bool,
    /// Whether it has allocated nothing for its objects, as when a constructor turns it down.
    is_hollow: bool,
}

pub struct Campaign<'a> {
    runner: &'a Runner<'a>,
    inventor: Inventor<'a>,
    pub customs: Customs,
    pub verdicts: Verdicts<'a>,
    coverage: Coverage,
    seeds: Vec<Seed>,
    pending: VecDeque<Script>,
    texts: Texts,
    leads: Leads,
    /// The entries that have been given null for each pointer.
    nulled: BTreeSet<usize>,
    /// Scripts that end with a failed allocation, to see whether the library looks at it.
    doubts: Vec<Script>,
    /// Those in which it does not, each with the tries that it has left.
    oversights: Vec<(Script, u32)>,
    /// A recipe, by its kind and its place, and the entry that is yet to be called after it.
    sequels: Vec<(TypeId, usize, usize)>,
    work: u64,
    work_at_news: u64,
    work_at_new_code: u64,
}

fn unfailing(script: &[Call]) -> Script {
    script.iter().map(|call| Call { failing: None, ..call.clone() }).collect()
}

impl<'a> Campaign<'a> {
    pub fn new(program: &'a Program, checks: Checks, runner: &'a Runner<'a>) -> Self {
        let vocabulary = Vocabulary::of(program);
        Campaign {
            runner,
            texts: Texts::new(&vocabulary.characters),
            inventor: Inventor {
                api: runner.api,
                vocabulary,
                rng: Rng::with_seed(0),
                recipes: BTreeMap::new(),
            },
            customs: Customs::default(),
            verdicts: Verdicts::new(program, checks, runner),
            coverage: Coverage::default(),
            seeds: Vec::new(),
            pending: VecDeque::new(),
            leads: Leads::default(),
            nulled: BTreeSet::new(),
            doubts: Vec::new(),
            oversights: Vec::new(),
            sequels: Vec::new(),
            work: 0,
            work_at_news: 0,
            work_at_new_code: 0,
        }
    }

    pub fn explore(&mut self, budget: u64) {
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
        for script in self.customs.survivors.conclude(self.runner.api) {
            self.verdicts.judge_survivor(&script, &mut self.customs);
        }
        let (first, seeds, work) = (&self.runner.api.entries[0].name, self.seeds.len(), self.work);
        tracing::debug!(
            "the survey of {first} and {} more: {runs} runs, {seeds} seeds, work {work} of {budget}",
            entries - 1
        );
    }

    fn is_stale(&self, budget: u64) -> bool {
        self.work - self.work_at_new_code > budget / PATIENCE
            || self.work - self.work_at_news > PATIENCE * self.work_at_news + GRACE
    }

    fn fresh(&mut self, entry: usize) -> Script {
        let mut script = Script::new();
        self.inventor.extend(&mut script, entry, 0);
        script
    }

    /// Prefers seeds that are recent and cheap.
    fn next(&mut self) -> Script {
        if self.inventor.rng.u32(..4) == 0
            && let Some(script) = self.pursue()
        {
            return script;
        }
        if self.inventor.rng.u32(..4) == 0 && !self.sequels.is_empty() {
            let at = self.inventor.rng.usize(..self.sequels.len());
            let (kind, recipe, entry) = self.sequels.swap_remove(at);
            let mut script = self.inventor.recipes[&kind][recipe].clone();
            self.inventor.extend(&mut script, entry, 0);
            return script;
        }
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
        let (seed, other) =
            (std::cmp::min_by_key(draw(), draw(), |it| (it.is_hollow, it.work)), draw());
        let mut script = seed.script.clone();
        for _ in 0..1 + rng.u32(..3) {
            self.inventor.change(&mut script, &other.script, &seed.reading, &seed.asking);
        }
        script
    }

    /// A script in which an allocation fails that the library does not look at, in another state.
    fn pursue(&mut self) -> Option<Script> {
        while let Some(script) = self.doubts.pop() {
            let [mut failing, mut usual] = [Trail::default(), Trail::default()];
            if self.run(&script, &mut failing, false).is_ordinary()
                && self.run(&unfailing(&script), &mut usual, false).is_ordinary()
                && failing.distance(&usual) <= ALLOCATORS_JUMPS
            {
                self.oversights.push((script, PURSUIT));
            }
        }
        let (own, tries) = self.oversights.iter_mut().max_by_key(|it| it.1)?;
        *tries = tries.checked_sub(1)?;
        // The failing call is likeliest to work on what the same constructor has made.
        let starts_alike = |seed: &&Seed| own.iter().any(|it| it.entry == seed.script[0].entry);
        let alike: Vec<_> = self.seeds.iter().filter(starts_alike).collect();
        let other = &self.inventor.rng.choice(&alike).map_or(&*own, |seed| &seed.script).clone();
        if self.inventor.rng.bool() {
            return Some([&unfailing(other), &own[own.len() - 1..]].concat());
        }
        let mut script = own.clone();
        self.inventor.change(&mut script, other, &[], &[]);
        Some(script)
    }

    fn run(&mut self, script: &Script, observer: &mut impl Observer, is_careful: bool) -> Outcome {
        let outcome = self.runner.run(script, &mut self.customs, observer, is_careful);
        self.work += outcome.work;
        outcome
    }

    /// That of the last call, if all calls are made and go well.
    fn way(&mut self, script: &Script) -> Option<Way> {
        let mut way = Way::default();
        let outcome = self.run(script, &mut way, false);
        (outcome.is_ordinary() && outcome.skipped.is_empty()).then_some(way)
    }

    fn try_out(&mut self, script: Script) {
        let outcome = self.runner.run(&script, &mut self.customs, &mut self.coverage, false);
        self.work += outcome.work;
        for error in &outcome.errors {
            self.work += self.verdicts.judge(&script, error, &mut self.customs);
        }
        let is_ordinary = outcome.is_ordinary();
        if let Some(last) = outcome.survivor.filter(|_| is_ordinary)
            && script.iter().all(|call| call.failing.is_none())
        {
            self.customs.survivors.add(self.runner.api, &script[..=last]);
        }
        let News { call: news, is_new_code, allocations } =
            self.coverage.conclude(outcome.doubt < Doubt::Calls, is_ordinary);
        if news.is_none() && allocations.is_empty() {
            return;
        }
        self.work_at_news = self.work;
        if is_new_code {
            self.work_at_new_code = self.work;
        }
        let left = outcome.left.iter().rev();
        let ends: Script = left.filter_map(|it| self.inventor.destructor(*it)).collect();
        self.pending.extend((!ends.is_empty()).then(|| [&script[..], &ends].concat()));
        for (call, number) in allocations {
            let mut failing = unfailing(&[&script[..=call], &ends].concat());
            failing[call].failing = Some(number);
            let made = (0..=call).filter(|at| !outcome.skipped.contains(at));
            self.doubts.push(made.map(|at| failing[at].clone()).collect());
            self.pending.push_back(failing);
        }
        let Some(last) = news else { return };
        // A call that takes no object needs none of those before it.
        let stands_alone =
            !script[last].arguments.iter().any(|it| matches!(it, Argument::Object(_)));
        if stands_alone {
            self.vary_text(&script[last]);
        }
        let first = if stands_alone { last } else { 0 };
        let kept = (first..=last).filter(|at| !outcome.skipped.contains(at));
        self.keep(kept.map(|at| script[at].clone()).collect(), is_new_code);
    }

    fn keep(&mut self, mut script: Script, is_new_code: bool) {
        let api = self.runner.api;
        self.trim(&mut script);
        if is_new_code {
            let comparisons = self.run(&script, &mut (), true).comparisons;
            self.pending.extend(self.leads.follow(api, &script, comparisons));
        }
        let outcome = self.run(&script, &mut (), false);
        let is_ordinary = outcome.is_ordinary();
        let Outcome { left, reading, asking, work, allocating, .. } = outcome;
        if is_ordinary {
            self.pass_nulls(&script);
        }
        if is_ordinary && is_new_code && allocating.contains(&(script.len() - 1)) {
            self.add_recipe(&script, &left);
        }
        let fills = |call: &Call| call.arguments.contains(&Argument::Fresh);
        let is_hollow = allocating.is_empty() && script.iter().any(fills);
        tracing::trace!(
            "a seed at work {}: {:?}",
            self.work,
            Vec::from_iter(script.iter().map(|it| (&api.entries[it.entry].name, &it.arguments)))
        );
        self.seeds.push(Seed { script, reading, asking, work, is_ordinary, is_hollow });
    }

    /// Drops the calls without which the last one goes the same way.
    fn trim(&mut self, script: &mut Script) {
        if !(2..=LONGEST_TRIMMED).contains(&script.len()) {
            return;
        }
        let way = self.way(script);
        if let Some(shorter) = self.runner.api.restarted(script)
            && way.is_some()
            && self.way(&shorter) == way
        {
            *script = shorter;
        }
        for at in (0..script.len() - 1).rev() {
            let shorter = [&script[..at], &script[at + 1..]].concat();
            if way.is_some() && self.way(&shorter) == way {
                *script = shorter;
            }
        }
    }

    /// The last call of `script` has allocated, and objects of these `kinds` are left. If it is among
    /// the first of its function to do so, each function is tried after it.
    fn add_recipe(&mut self, script: &Script, kinds: &[TypeId]) {
        let (entries, last) = (&self.runner.api.entries, &script[script.len() - 1]);
        let made = kinds.iter().rfind(|kind| self.inventor.makes(last, **kind)).copied();
        let changed = || entries[last.entry].takes().find(|kind| kinds.contains(kind));
        let is_plain =
            script.len() <= LONGEST_RECIPE && script.iter().all(|it| it.failing.is_none());
        let Some(kind) = made.or_else(changed).filter(|_| is_plain) else { return };
        let recipes = self.inventor.recipes.entry(kind).or_default();
        let known = recipes.iter().flatten().filter(|call| call.entry == last.entry).count();
        // Its settings may choose among quite different objects.
        if known < if entries[last.entry].initialises(kind) { MOST_SETTINGS } else { 1 } {
            for (index, entry) in entries.iter().enumerate() {
                // Several objects can be chosen in several ways.
                let tries = if entry.takes().count() > 1 { 4 } else { 1 };
                if entry.takes().any(|it| it == kind) {
                    self.sequels.extend(vec![(kind, recipes.len(), index); tries]);
                }
            }
        }
        recipes.push(script.clone());
    }

    /// The code that turns down a null has to clean up too.
    fn pass_nulls(&mut self, script: &Script) {
        let Some(last) = script.last().filter(|last| self.nulled.insert(last.entry)) else {
            return;
        };
        for (param, (_, input)) in self.runner.api.entries[last.entry].params.iter().enumerate() {
            if matches!(input, Input::Object { .. } | Input::Data { .. }) {
                let mut call = last.clone();
                call.arguments[param] = Argument::Null;
                self.pending.push_back([&script[..script.len() - 1], &[call]].concat());
            }
        }
    }

    fn vary_text(&mut self, call: &Call) {
        let (api, runner, customs) = (self.runner.api, self.runner, &mut self.customs);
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

    pub fn show_ordinary_use(&mut self, observer: &mut impl Observer) {
        for seed in self.seeds.iter().filter(|seed| seed.is_ordinary) {
            self.runner.run(&seed.script, &mut self.customs, observer, false);
        }
    }
}
