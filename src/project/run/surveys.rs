//! The survey of one group of exported functions, or of what one program does with the library.

use std::collections::BTreeMap;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::Settings;
use super::pool::Loss;
use super::slice::{Cut, Item, Slicer};
use super::tasks::{Scope, Subject, Task};
use super::told::Told;
use crate::ir::interface::{SourceType, TypeId};
use crate::ir::{FunctionId, GlobalId, Origin};
use crate::scan::survey::api::Api;
use crate::scan::survey::audit_by_program;
use crate::scan::survey::headers::Taker;
use crate::scan::{self, Audit, Claim, Closer, Closure, Header};

/// Functions are named by their ids in the slice.
#[derive(Default, Serialize, Deserialize)]
pub struct Outcome {
    pub sightings: Vec<Seen>,
    pub audits: Vec<Audit>,
    pub headers: Vec<Option<Header>>,
    pub closures: Vec<Closure>,
    /// Why it has no result, if it has none.
    pub trouble: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Seen {
    pub told: Told,
    /// The function whose call fails, the one that the error is in, and all that take part.
    pub entry: FunctionId,
    pub place: FunctionId,
    pub involved: Vec<FunctionId>,
}

pub struct Survey<'a> {
    scope: Scope<'a>,
    /// Empty for a program, whose start comes first in the slice.
    api: Api,
    /// Its part of the usual budget.
    percent: u32,
    /// The library's function for each of the slice.
    pub functions: Vec<FunctionId>,
    pub claims: Vec<(FunctionId, Claim)>,
    pub takers: Vec<Taker>,
}

/// The entries of `api` come first in its slice, and the streams first among the variables.
fn roots(subject: &Subject, api: &Api) -> Cut {
    let streams = subject.slicer.interface.streams.iter().copied().map(Item::Global);
    Cut::whole(api.entries.iter().map(|it| Item::Function(it.function)).chain(streams).collect())
}

/// `api` with the ids of its slice.
fn renumbered(api: &Api) -> Api {
    let mut api = api.clone();
    (0..).zip(&mut api.entries).for_each(|(id, entry)| entry.function = FunctionId(id));
    api
}

/// The parameters of `id` that are objects of `api` by a typedef. `function` is its id in the slice.
fn taker(subject: &Subject, api: &Api, id: FunctionId, function: FunctionId) -> Option<Taker> {
    let (interface, program) = (&subject.slicer.interface, &subject.slicer.program);
    let alias = |ty: TypeId| match interface.ty(ty) {
        SourceType::Pointer { alias, .. } => alias.as_ref(),
        _ => None,
    };
    let name = api.kinds.keys().find_map(|kind| alias(*kind))?;
    let prototype = interface.prototypes.get(&id)?;
    let SourceType::Function { params: types, .. } = interface.ty(prototype.ty) else {
        return None;
    };
    let params: Vec<_> = (0..types.len()).filter(|at| alias(types[*at]) == Some(name)).collect();
    let is_plain = types.len() == program.functions[id.index()].params.len();
    let is_exported = prototype.is_exported;
    (is_plain && !params.is_empty()).then(|| Taker {
        function,
        name: name.clone(),
        params,
        is_exported,
    })
}

/// In percent: the part of the `reached` code that falls to one group, if each function is shared out
/// among the `groups` that reach it. It is rounded, so that a change elsewhere seldom alters it.
fn share(subject: &Subject, reached: &[FunctionId], groups: &BTreeMap<FunctionId, usize>) -> u32 {
    let (mut own, mut all) = (0.0, 0.0);
    for id in reached {
        let function = &subject.slicer.program.functions[id.index()];
        if function.origin == Origin::User {
            let size: usize = function.blocks.iter().map(|it| it.instructions.len() + 1).sum();
            (own, all) = (own + size as f64 / groups[id] as f64, all + size as f64);
        }
    }
    [12, 25, 50].into_iter().find(|part| 100.0 * own <= all * f64::from(*part + 5)).unwrap_or(100)
}

impl<'a> Survey<'a> {
    /// One for each of `apis` that reaches a function which `is_wanted`, and one for each `main` that
    /// may enter a function with a precondition. `claim` gives that of a function of the library.
    pub fn all(
        subject: &'a Subject,
        apis: &[Api],
        is_wanted: impl Fn(&FunctionId) -> bool,
        claim: impl Fn(FunctionId) -> Option<Claim>,
        settings: &Settings,
    ) -> Vec<Self> {
        let reached: Vec<_> =
            apis.iter().map(|api| subject.slicer.functions(&roots(subject, api))).collect();
        let mut groups = BTreeMap::new();
        reached.iter().flatten().for_each(|id| *groups.entry(*id).or_default() += 1);
        let wanted = apis.iter().zip(&reached).filter(|it| it.1.iter().any(&is_wanted));
        let of_apis = wanted.map(|(api, reached)| {
            let percent = if api.kinds.is_empty() { share(subject, reached, &groups) } else { 100 };
            Survey::new(subject, roots(subject, api), (renumbered(api), percent), &claim, settings)
        });
        let of_programs = subject.slicer.interface.starts.values().map(|start| {
            let roots = Cut::whole(vec![Item::Function(*start)]);
            Survey::new(subject, roots, (Api::default(), 100), &claim, settings)
        });
        of_apis.chain(of_programs.filter(|survey| !survey.claims.is_empty())).collect()
    }

    fn new(
        subject: &'a Subject,
        roots: Cut,
        (api, percent): (Api, u32),
        claim: impl Fn(FunctionId) -> Option<Claim>,
        settings: &Settings,
    ) -> Self {
        let functions = subject.slicer.functions(&roots);
        let all = (0..).map(FunctionId).zip(&functions);
        let claims: Vec<_> = all.filter_map(|(own, id)| Some((own, claim(*id)?))).collect();
        let all = (0..).map(FunctionId).zip(&functions);
        let takers: Vec<_> = all.filter_map(|(own, id)| taker(subject, &api, *id, own)).collect();
        Survey {
            scope: Scope::new(subject, roots, settings, &(&api, percent, &claims, &takers)),
            percent,
            takers,
            api,
            functions,
            claims,
        }
    }

    pub fn name(&self) -> &str {
        self.api.entries.first().map_or("main", |entry| &entry.name)
    }
}

impl Task for Survey<'_> {
    type Outcome = Outcome;
    const LENGTH: u32 = 10;

    fn scope(&self) -> &Scope<'_> {
        &self.scope
    }

    fn run(&self, settings: &Settings, deadline: Instant) -> Outcome {
        let (slicer, asked) = (self.scope.subject.slicer, settings.request.checks);
        let streams = (0..slicer.interface.streams.len() as u32).map(GlobalId).collect();
        let claims: Vec<_> = self.claims.iter().map(|(id, claim)| (*id, claim)).collect();
        let (slice, seconds) = (slicer.slice(&self.scope.cut), settings.budget.time.as_secs_f64());
        if self.api.entries.is_empty() {
            let checks = scan::checks(asked);
            let audits = audit_by_program(slice, Slicer::ROOT, &claims, checks, seconds);
            return Outcome { audits, ..Outcome::default() };
        }
        let survey = scan::survey::survey(
            slice.clone(),
            &self.api,
            streams,
            (&claims, &self.takers),
            scan::checks(asked),
            seconds * f64::from(self.percent) / 100.0,
        );
        let certain = survey.sightings.iter().filter(|(sighting, _)| sighting.is_certain);
        let closer = Closer {
            program: &slice,
            api: &self.api,
            habits: &survey.habits,
            faulty: certain.map(|(sighting, _)| sighting.entry).collect(),
            checks: scan::checks(asked),
            effort: settings.effort(1.0, deadline),
        };
        let closures = closer.close_all();
        let shown = survey.sightings.into_iter().filter(|(it, _)| it.bug.kind.is_checked(asked));
        let seen = shown.map(|(sighting, mut involved)| {
            let (entry, place) = (sighting.entry, sighting.bug.function);
            involved.extend([entry, place]);
            involved.extend(sighting.handlers());
            Seen { told: Told::new(&sighting, &self.scope, settings), entry, place, involved }
        });
        Outcome {
            sightings: seen.collect(),
            audits: survey.audits,
            headers: survey.headers,
            closures,
            trouble: None,
        }
    }

    fn lost(&self, loss: Loss) -> Outcome {
        let trouble = match loss {
            Loss::Time => "ran out of time",
            Loss::Memory | Loss::Killed => "ran out of memory",
            Loss::Crash => "crashed",
        };
        Outcome { trouble: Some(trouble.into()), ..Outcome::default() }
    }

    fn is_placed(outcome: &Outcome) -> bool {
        !outcome.sightings.is_empty()
    }
}
