//! Work on a slice of a library, which a worker process does unless the cache knows its result.

use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::pool::{Loss, Pool, workers_within};
use super::slice::{Cut, Slicer};
use super::{Budget, Cache, Error, Library, Settings};
use crate::digest::{self, Digest, Hasher};
use crate::report::Sources;
use crate::scan::Effort;

/// A task is counted in work. The clock ends it only after so many times what that usually takes.
const BACKSTOP: u32 = 8;

/// A library that has compiled.
pub struct Subject<'a> {
    pub library: &'a Library,
    pub slicer: &'a Slicer,
    pub sources: Sources<'a>,
}

/// What a task is about.
pub struct Scope<'a> {
    pub subject: &'a Subject<'a>,
    pub cut: Cut,
    /// Of the slice without its locations, of the options, and of whatever else the task is given.
    pub key: Digest,
    /// It matters only to an outcome with findings.
    draws: bool,
}

pub trait Task: Sync {
    type Outcome: Serialize + DeserializeOwned + Send;
    /// How many times the budget of a function it may take.
    const LENGTH: u32;

    fn scope(&self) -> &Scope<'_>;
    fn run(&self, settings: &Settings, deadline: Instant) -> Self::Outcome;
    fn lost(&self, loss: Loss) -> Self::Outcome;
    /// Whether it quotes lines, and so holds only while those stay as they are.
    fn is_placed(outcome: &Self::Outcome) -> bool;
}

impl Settings {
    /// The effort for so many `functions`.
    pub(super) fn effort(&self, functions: f64, deadline: Instant) -> Effort {
        Effort::new(functions * self.budget.time.as_secs_f64(), deadline)
    }
}

impl<'a> Scope<'a> {
    pub fn new(
        subject: &'a Subject<'a>,
        cut: Cut,
        settings: &Settings,
        more: &impl std::fmt::Debug,
    ) -> Self {
        let options = (settings.request.checks, settings.budget, &settings.reproducers);
        let key = digest::of(&(subject.slicer.digest(&cut), options, more));
        Scope { key, subject, cut, draws: settings.draws }
    }

    fn recall<T: DeserializeOwned>(&self, cache: &Cache) -> Option<T> {
        let read = |key| serde_json::from_slice(&cache.get(&key)?).ok();
        read(self.key).or_else(|| cache.is_on().then(|| read(self.placed_key()))?)
    }

    fn placed_key(&self) -> Digest {
        let Subject { slicer, sources, .. } = self.subject;
        let (source, mut hasher) = (&slicer.program.source, Hasher::default());
        hasher.add_bytes(&self.key);
        hasher.add_bytes(&[self.draws.into()]);
        let mut last_line = None;
        for at in slicer.sites(&self.cut).map(|site| source.location(site)) {
            hasher.add_bytes([at.line, at.column].map(u32::to_le_bytes).as_flattened());
            if last_line.replace((at.file, at.line)) != Some((at.file, at.line)) {
                let index = (at.line as usize).wrapping_sub(1);
                let text = sources.lines(at.file).get(index).map_or("", String::as_str);
                for part in [&source.files[at.file as usize].name, "\n", text, "\n"] {
                    hasher.add_bytes(part.as_bytes());
                }
            }
        }
        hasher.finish()
    }
}

/// The outcome of each task, as far as the scan's limits allow, and how many the cache knew.
pub type Outcomes<T> = (Vec<Option<<T as Task>::Outcome>>, usize);

/// `progress` is told how many are done.
pub fn run_all<T: Task>(
    tasks: &[&T],
    settings: &Settings,
    progress: &dyn Fn(usize),
) -> Result<Outcomes<T>, Error> {
    let Settings { jobs, budget, total_bytes, ref cache, .. } = *settings;
    let mut outcomes: Vec<_> = tasks.iter().map(|task| task.scope().recall(cache)).collect();
    let missing: Vec<_> = (0..tasks.len()).filter(|&at| outcomes[at].is_none()).collect();
    let cached = tasks.len() - missing.len();
    let mut done = cached;
    progress(done);
    let jobs = total_bytes.map_or(jobs, |bytes| jobs.min(workers_within(bytes, budget)));
    let time = budget.time.saturating_mul(T::LENGTH * BACKSTOP).min(Duration::from_secs(1 << 30));
    let pool =
        Pool { jobs, budget: Budget { time, ..budget }, deadline: settings.request.deadline };
    let work = |at: usize| tasks[missing[at]].run(settings, Instant::now() + time);
    let ran = pool.run(missing.len(), &work, |at, result| {
        let (task, is_repeatable) = (&tasks[missing[at]], !matches!(result, Err(Loss::Killed)));
        let outcome = result.unwrap_or_else(|loss| task.lost(loss));
        if is_repeatable && cache.is_on() {
            let scope = task.scope();
            let key = if T::is_placed(&outcome) { scope.placed_key() } else { scope.key };
            cache.put(&key, &serde_json::to_vec(&outcome).expect("an outcome is plain data"));
        }
        outcomes[missing[at]] = Some(outcome);
        done += 1;
        progress(done);
    });
    ran.map_err(Error::Worker)?;
    Ok((outcomes, cached))
}
