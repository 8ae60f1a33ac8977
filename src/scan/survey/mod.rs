//! Runs a library as its clients would: constructors, then other calls, then destructors.
//!
//! Scripts that reach new code are kept and changed. Their errors are the findings that a caller
//! can reach, and their states are what each precondition has to admit.

mod answers;
pub mod api;
pub mod audit;
mod blame;
mod campaign;
mod coverage;
mod customs;
pub mod headers;
mod invent;
mod leads;
mod names;
mod objects;
mod passing;
mod programs;
mod run;
mod script;
mod survivors;
mod texts;
mod verdicts;

use std::collections::{BTreeMap, BTreeSet};

use api::{Api, Input};
use audit::{Audit, Auditor, Claim};
use campaign::Campaign;
use headers::{Sampler, Taker};
pub use programs::audit_by_program;
use run::Runner;

use super::Sighting;
use super::code::Code;
use super::header::Header;
use super::outside::{Callback, Outside};
use crate::evidence::interpreter::Interpreter;
use crate::ir::{FunctionId, GlobalId, Origin, Program, Site, Terminator};
use crate::property::Checks;

/// The steps that each instruction of the user's code earns a survey, and the least for a type and
/// the most in all, for each second of a function's budget.
const WORK_AN_INSTRUCTION: f64 = 24_000.0;
const LEAST_WORK: f64 = 5e6;
const MOST_WORK: f64 = 150e6;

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

/// `program` holds the functions of `api`. `seconds` is the budget of one function, as far as the
/// code is this survey's to cover.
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
    let site = add_calls(&mut program, api.entries.iter().map(|entry| entry.function));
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
    let runner =
        Runner { api, stage, outside, callbacks, streams, pointer_bytes, site, checks_leaks };
    let mut campaign = Campaign::new(&program, checks, &runner);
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
        sightings: campaign.verdicts.sightings,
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
fn add_calls(program: &mut Program, functions: impl IntoIterator<Item = FunctionId>) -> Site {
    let sites = &mut program.source.sites;
    sites.push(sites[0]);
    let site = Site(sites.len() as u32 - 1);
    let mut code = Code::new(program, "<caller>", site, Vec::new());
    for id in functions {
        let (next, function) = (code.block(), &code.program.functions[id.index()]);
        let params: Vec<_> =
            function.params.iter().map(|it| function.registers[it.index()].ty).collect();
        let results = function.results.clone();
        code.go(Terminator::Stop, next);
        let args = params.into_iter().map(|ty| code.input(ty, "", false).0).collect();
        code.call(id, args, &results);
    }
    code.start();
    site
}
