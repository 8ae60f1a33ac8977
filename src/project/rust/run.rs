//! Has workers run sequences of calls, and then prove what shows no violation.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Client;
use super::api::Id;
use super::driver::{Menu, NAME, Part};
use super::explore::Explorer;
use super::plan::Role;
use super::reach::Reach;
use super::sighting::Sighting;
use crate::engine::{self, Limits, Reason, Verdict};
use crate::evidence::interpreter::Interpreter;
use crate::frontend::{self, Compiled, Request, Unit};
use crate::ir::Program;
use crate::project::run::pool::{Loss, Pool, workers_within};
use crate::project::{Budget, Error, Progress, Settings, Stage};
use crate::property::Checks;
use crate::report::Sources;

/// The instructions that the runs around one call may take, for each second of a function's time.
const STEPS_A_SECOND: f64 = 2e6;
/// A worker has this many times a function's time, which leaves room for lowering and for a busy
/// machine. A proof has half of it.
const PATIENCE: u32 = 8;

pub struct Run<'a> {
    pub client: &'a Client,
    pub settings: &'a Settings,
    request: Request,
    units: Vec<Compiled>,
    /// Makes any calls.
    pub program: Program,
}

/// What the runs around one call have shown.
#[derive(Serialize, Deserialize)]
pub struct Tested {
    pub sightings: Vec<Sighting>,
    pub runs: u64,
    pub stuck: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub enum Proof {
    Holds { assumptions: Vec<String> },
    Fails(Box<Sighting>),
    Open(String),
}

#[derive(Default)]
pub struct Results {
    /// The calls that reach unsafe code and pass the filters, each with the parts that it is proved in.
    pub homes: BTreeMap<usize, Vec<Part>>,
    pub tested: BTreeMap<usize, Result<Tested, Loss>>,
    pub proofs: BTreeMap<Part, Proof>,
    /// Functions that give a value of a type, on which the driver then makes no call.
    pub unfollowed: BTreeSet<(usize, Id)>,
    pub is_complete: bool,
}

impl<'a> Run<'a> {
    pub fn load(client: &'a Client, settings: &'a Settings) -> Result<Self, frontend::Error> {
        let mut request = settings.request.clone();
        request.units =
            client.library.units.iter().cloned().chain([Unit::new(&client.bitcode)]).collect();
        // A panic, a leak and a failed allocation are all safe in Rust. Reading what was never written is not.
        request.checks =
            Checks { leaks: false, handles: false, memory: true, uninit: true, ..request.checks };
        request.malloc_may_fail = false;
        let units = frontend::compile_all(&request)?;
        let program = lower(client, &units, &request, "any_calls")?;
        Ok(Run { client, settings, request, units, program })
    }

    pub fn analyse(&self, progress: Progress) -> Result<Results, Error> {
        let (plan, sources) = (&self.client.plan, Sources::new(&self.program));
        let reach = Reach::of(&sources, &self.client.library.folder);
        let mut results = Results {
            homes: self.homes(&reach),
            unfollowed: self.unfollowed(&reach),
            ..Results::default()
        };
        let calls: Vec<_> = results.homes.keys().copied().collect();
        let homes = &results.homes;
        results.tested =
            self.in_workers(&calls, progress, |call| self.test(call, &homes[&call]))?;

        let sightings = results.tested.values().flatten().flat_map(|tested| &tested.sightings);
        let failing: BTreeSet<_> = sightings.filter_map(|it| plan.blamed(&it.begun)).collect();
        let mut open = Vec::new();
        for part in homes.values().flatten().copied().collect::<BTreeSet<_>>() {
            let culprit =
                reach.calls(part).intersection(&failing).find_map(|&it| plan.calls[it].function);
            let obstacle = match (culprit, reach.shared_state(part)) {
                (Some(function), _) => format!("`{}` has a bug", plan.functions[function].name),
                (None, Some(name)) => format!("other calls may change the static `{name}`"),
                (None, None) => {
                    open.push(part);
                    continue;
                }
            };
            results.proofs.insert(part, Proof::Open(obstacle));
        }
        let proofs = self.in_workers(&open, progress, |part| self.prove(part))?;
        results.is_complete = results.tested.len() == calls.len() && proofs.len() == open.len();
        let lost = |loss| Proof::Open(describe(&loss));
        results
            .proofs
            .extend(proofs.into_iter().map(|(part, proof)| (part, proof.unwrap_or_else(lost))));
        Ok(results)
    }

    /// Whether the filters and the shard take a function of the plan.
    pub fn takes(&self, function: usize) -> bool {
        let Client { plan, library, .. } = self.client;
        let (function, Settings { filter, shard, .. }) = (&plan.functions[function], self.settings);
        filter.takes_function(&function.name)
            && filter.takes_file(&library.shown(function.file.as_ref()))
            && shard.is_none_or(|shard| shard.holds(&function.name))
    }

    /// Any call that takes or gives a value may leave it in a state that its own methods do not.
    fn homes(&self, reach: &Reach) -> BTreeMap<usize, Vec<Part>> {
        let plan = &self.client.plan;
        let roots: BTreeMap<_, _> =
            Menu::Main.parts(plan).into_iter().map(|it| (it, reach.calls(it))).collect();
        let chosen = plan.accepted().filter(|(index, call)| {
            call.function.is_some_and(|it| self.takes(it)) && reach.reaches_unsafe(*index)
        });
        let homes = |index| {
            roots.iter().filter(move |(_, calls)| calls.contains(&index)).map(|(&part, _)| part)
        };
        chosen.map(|(index, _)| (index, homes(index).collect())).collect()
    }

    fn unfollowed(&self, reach: &Reach) -> BTreeSet<(usize, Id)> {
        let (plan, mut unfollowed) = (&self.client.plan, BTreeSet::new());
        let item = |call: usize| plan.calls[call].role.instance().map(|it| plan.instances[it].item);
        for (index, call) in plan.accepted() {
            let Some(function) = call.function else { continue };
            let later = reach.calls(Part::Call(index)).into_iter();
            let later = later.filter(|&it| it != index || matches!(call.role, Role::Makes(_)));
            let followed: BTreeSet<_> = later.filter_map(item).collect();
            unfollowed.extend(
                plan.functions[function].gives.difference(&followed).map(|&it| (function, it)),
            );
        }
        unfollowed
    }

    fn test(&self, focus: usize, homes: &[Part]) -> Tested {
        let plan = &self.client.plan;
        let Some(interpreter) = Interpreter::new(&self.program, self.request.checks) else {
            return Tested {
                sightings: Vec::new(),
                runs: 0,
                stuck: Some("statics that are too large".into()),
            };
        };
        let mut preferred: BTreeSet<_> = [Part::Call(focus)].into();
        let own = plan.calls[focus].role.instance().map(Part::Life).filter(|it| homes.contains(it));
        preferred.extend(homes.iter().filter(|&&home| own.is_none_or(|own| own == home)));
        let unmade =
            plan.calls[focus].role.instance().filter(|&it| !homes.contains(&Part::Life(it)));
        if let Some(instance) = unmade {
            let gives = |function: usize| {
                plan.functions[function].gives.contains(&plan.instances[instance].item)
            };
            let givers = plan.accepted().filter(|(_, it)| {
                it.function.is_some_and(gives) && it.role != Role::Changes(instance)
            });
            preferred.extend(givers.map(|(index, _)| Part::Call(index)));
        }
        let explorer =
            Explorer { interpreter: &interpreter, plan, focus, preferred, barred: BTreeSet::new() };
        let explored =
            explorer.explore((self.settings.budget.time.as_secs_f64() * STEPS_A_SECOND) as u64);
        let sources = Sources::new(&self.program);
        let sightings = explored.bugs.iter().map(|bug| Sighting::of(bug, &sources)).collect();
        Tested { sightings, runs: explored.runs, stuck: explored.stuck }
    }

    fn prove(&self, part: Part) -> Proof {
        let program = match lower(self.client, &self.units, &self.request, &part.name()) {
            Ok(program) => program,
            Err(error) => return Proof::Open(error.to_string()),
        };
        let limits = Limits {
            deadline: Some(Instant::now() + self.settings.budget.time * PATIENCE / 2),
            jobs: 1,
        };
        match engine::decide(&program, self.request.checks, &limits, engine::Wanted::default())
            .verdict
        {
            Verdict::Safe { .. } => Proof::Holds { assumptions: self.assumptions(program) },
            Verdict::Unsafe(bug) => {
                Proof::Fails(Box::new(Sighting::of(&bug, &Sources::new(&program))))
            }
            Verdict::Unknown(reason @ Reason::Unsupported { .. }) => {
                Proof::Open(reason.to_string())
            }
            Verdict::Unknown(_) => Proof::Open(NO_PROOF.into()),
        }
    }

    /// Without those that are about bitcode from elsewhere, or about panics that do not unwind.
    fn assumptions(&self, program: Program) -> Vec<String> {
        let mut all = program.assumptions;
        let unwinds = all.iter().any(|text| text.starts_with("a panic that unwinds"));
        let is_about_unit =
            |text: &str| self.units.iter().any(|it| text.contains(&*it.path.to_string_lossy()));
        all.retain(|text| {
            !(text.starts_with("no variable of") && is_about_unit(text)
                || unwinds && text.starts_with("a panic ends"))
        });
        all
    }

    /// The tasks that the end of the scan leaves undone are missing.
    fn in_workers<K: Copy + Ord + Sync, T: Serialize + DeserializeOwned + Send>(
        &self,
        tasks: &[K],
        progress: Progress,
        work: impl Fn(K) -> T + Sync,
    ) -> Result<BTreeMap<K, Result<T, Loss>>, Error> {
        let Settings { jobs, budget, total_bytes, .. } = *self.settings;
        let budget = Budget { time: budget.time * PATIENCE, ..budget };
        let jobs = total_bytes.map_or(jobs, |bytes| jobs.min(workers_within(bytes, budget)));
        let mut results = BTreeMap::new();
        progress(Stage::Analysing, 0, tasks.len());
        let pool = Pool { jobs, budget, deadline: self.request.deadline };
        let ran = pool.run(tasks.len(), &|task| work(tasks[task]), |task, result| {
            results.insert(tasks[task], result);
            progress(Stage::Analysing, results.len(), tasks.len());
        });
        ran.map(|()| results).map_err(Error::Worker)
    }
}

const NO_PROOF: &str = "no run has a memory error, but no proof was found for all runs";

pub fn describe(loss: &Loss) -> String {
    match loss {
        Loss::Time => Reason::Timeout.to_string(),
        Loss::Memory => Reason::MemoryLimit.to_string(),
        Loss::Crash | Loss::Killed => "the analysis crashed or was killed".into(),
    }
}

/// The program that starts in the driver's function `entry`, with its files named as in a report.
fn lower(
    client: &Client,
    units: &[Compiled],
    request: &Request,
    entry: &str,
) -> Result<Program, frontend::Error> {
    let request = Request { entry: format!("{NAME}::{entry}"), ..request.clone() };
    let mut program = frontend::load_compiled(units, &request)?.program;
    for file in
        program.source.files.iter_mut().filter(|it| it.path.starts_with(&client.library.workspace))
    {
        file.name = client.library.shown(&file.path);
    }
    Ok(program)
}
