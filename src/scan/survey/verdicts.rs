//! Makes findings and suspects of the errors that a survey's runs have met, once each.

use std::collections::{BTreeMap, BTreeSet};

use super::blame::Judge;
use super::customs::Customs;
use super::run::{Doubt, Error, Runner};
use super::script::Script;
use crate::evidence::inputs::Inputs;
use crate::ir::{FunctionId, Program, Site};
use crate::property::{Checks, Kind};
use crate::scan::Sighting;
use crate::scan::client::Client;

/// How often an error that seemed to be the caller's is looked at again, from other scripts.
const JUDGEMENTS: u32 = 3;
/// Blocks from one allocator may be lost in many places. So many of its uses are told apart.
const MOST_USES: usize = 6;
/// Through so many entries an error at one place is shown, and so many leaks of its blocks.
const MOST_ENTRIES: usize = 6;
const MOST_LEAKS: usize = 40;
/// What a replay takes for each function of the program, in steps.
const REPLAY: u64 = 1_500;

/// The errors of one kind, site and entry.
#[derive(Default)]
struct Docket {
    judgements: u32,
    circumstances: BTreeSet<(u64, bool)>,
}

pub struct Verdicts<'a> {
    program: &'a Program,
    checks: Checks,
    runner: &'a Runner<'a>,
    /// Whether some address is put together by arithmetic, and so may stray into any block.
    rebuilds_addresses: bool,
    dockets: BTreeMap<(String, Site, usize), Docket>,
    /// How many findings and how many suspects each kind and site has given.
    shown: BTreeMap<(String, Site), [usize; 2]>,
    /// Each with the user's functions that were running, outermost first.
    pub sightings: Vec<(Sighting, Vec<FunctionId>)>,
}

impl<'a> Verdicts<'a> {
    pub fn new(program: &'a Program, checks: Checks, runner: &'a Runner<'a>) -> Self {
        let rebuilds_addresses = crate::scan::facts::rebuilds_addresses(program);
        let (dockets, shown, sightings) = Default::default();
        Verdicts { program, checks, runner, rebuilds_addresses, dockets, shown, sightings }
    }

    /// Gives the work that it has taken.
    pub fn judge(&mut self, script: &Script, error: &Error, customs: &mut Customs) -> u64 {
        let (call, kind) = (&script[error.call], error.fault.kind);
        if error.doubt == Doubt::Calls
            || kind == Kind::NullDereference && self.runner.api.has_null(call)
        {
            return 0;
        }
        let [findings, suspects] = self.shown.entry((kind.name(), error.fault.site)).or_default();
        if *findings >= if kind == Kind::MemoryLeak { MOST_LEAKS } else { MOST_ENTRIES } {
            return 0;
        }
        let docket = self.dockets.entry((kind.name(), error.fault.site, call.entry)).or_default();
        let is_other_leak = kind == Kind::MemoryLeak
            && docket.circumstances.len() < MOST_USES
            && docket.circumstances.insert(error.circumstances);
        if docket.judgements >= JUDGEMENTS && !is_other_leak {
            return 0;
        }
        let (runner, script) = (self.runner, script.clone());
        let mut judge = Judge { runner, customs, script, error: error.clone(), work: 0 };
        let replay = judge.shrink().and_then(|outcome| outcome.replay);
        let may_have_strayed =
            self.rebuilds_addresses && [Kind::UseAfterScope, Kind::UseAfterFree].contains(&kind);
        let is_certain = replay.is_some() && !may_have_strayed && judge.is_librarys();
        let is_first = docket.judgements == 0 && *suspects < MOST_ENTRIES;
        docket.judgements = if is_certain { JUDGEMENTS } else { docket.judgements + 1 };
        if let Some(replay) = replay.filter(|_| is_certain || is_first && judge.is_suspect()) {
            *if is_certain { findings } else { suspects } += 1;
            judge.work += REPLAY * self.program.functions.len() as u64;
            self.replay(replay, (kind, call.entry), is_certain, judge.error.running);
        }
        judge.work
    }

    /// The client of `script` lets go of the object that its last call was to free.
    pub fn judge_survivor(&mut self, script: &Script, customs: &mut Customs) {
        let outcome = self.runner.run(script, customs, &mut (), true);
        if let Some(((client, inputs), last)) = outcome.replay.zip(script.last())
            && self.checks.leaks
        {
            let client = Client { gives_up_last: true, ..client };
            self.replay((client, inputs), (Kind::MemoryLeak, last.entry), true, Vec::new());
        }
    }

    fn replay(
        &mut self,
        (client, inputs): (Client, Inputs),
        (kind, entry): (Kind, usize),
        is_certain: bool,
        running: Vec<FunctionId>,
    ) {
        // One violation is not to hide the next.
        let checks = Checks { leaks: kind == Kind::MemoryLeak, ..self.checks };
        let (mut program, entry) = (self.program.clone(), self.runner.api.entries[entry].function);
        let Some(bug) = client.run(&mut program, checks, &inputs).filter(|it| it.kind == kind)
        else {
            return;
        };
        let is_known = self.sightings.iter().any(|(it, _)| {
            (it.bug.kind, it.bug.site, it.entry, it.is_certain)
                == (kind, bug.site, entry, is_certain)
        });
        if !is_known {
            let (client, callbacks) = (Some(client), self.runner.callbacks.clone());
            let sighting = Sighting { bug, program, entry, client, callbacks, is_certain };
            self.sightings.push((sighting, running));
        }
    }
}
