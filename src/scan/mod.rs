//! Decides the functions of a library, with no harness.
//!
//! Exploring a function from unknown inputs suggests a precondition and suspect paths. A [`survey`]
//! runs the library as its clients would, which gives findings and the states that a precondition
//! has to admit. No guess is trusted: a precondition becomes a harness that is verified like any
//! program, and a finding is a client that has failed in the interpreter.

mod callers;
pub mod client;
mod closure;
mod code;
mod decide;
mod explore;
mod extents;
mod facts;
mod harness;
mod header;
mod infer;
mod numbers;
mod outside;
mod path;
mod precondition;
mod print;
mod proof;
mod reach;
mod replay;
mod subject;
pub mod survey;
mod whole;

use std::collections::{BTreeMap, BTreeSet};

pub use callers::Callers;
use client::Client;
pub use closure::{Closer, Closure};
pub use decide::Effort;
pub use facts::annotate;
pub use header::Header;
pub use infer::Candidate;
use infer::infer;
use outside::Callback;
pub use proof::ASSUMPTIONS;
use proof::Gap;
use serde::{Deserialize, Serialize};
use subject::Subject;
use survey::api::Input;
pub use survey::audit::{Audit, Claim, Doubt};

use crate::engine::Reason;
use crate::evidence::interpreter::Bug;
use crate::ir::{FunctionId, Program, Site};
use crate::property::Checks;

const RECURSIVE: &str = "it is recursive, and takes a pointer with a header";

/// A header that a survey has seen, and the parameters that it has seen it before.
pub type Headed = (Header, Vec<usize>);

#[derive(Clone, Serialize, Deserialize)]
pub enum Status {
    /// No memory error under the precondition, for inputs of any size. The assumptions are those
    /// beyond [`ASSUMPTIONS`].
    Proved {
        precondition: String,
        assumptions: Vec<String>,
        claim: Claim,
        /// The functions of the slice that run under the precondition.
        reached: BTreeSet<FunctionId>,
    },
    Undecided {
        /// A short general phrase: a scan counts equal ones.
        reason: String,
        /// Of the slice, so that it holds wherever the lines move.
        site: Option<Site>,
    },
}

/// An error that the interpreter has seen.
pub struct Sighting {
    pub bug: Bug,
    /// The slice, with its sites and ids, and the client as its start.
    pub program: Program,
    /// The function whose call fails.
    pub entry: FunctionId,
    /// `None` for `main`.
    pub client: Option<Client>,
    pub callbacks: BTreeMap<FunctionId, Callback>,
    /// Whether it is a finding, and not only a suspect.
    pub is_certain: bool,
}

pub struct Analysis {
    pub status: Status,
    pub candidate: Option<Candidate>,
    pub sightings: Vec<Sighting>,
}

impl From<Status> for Analysis {
    fn from(status: Status) -> Self {
        Analysis { status, candidate: None, sightings: Vec::new() }
    }
}

/// How much is known of the calls of a function.
#[derive(Clone, Debug)]
pub enum Calling {
    /// It is `main`, and this function of the slice starts the program.
    Program(FunctionId),
    /// It takes only these numbers, and may be the first function to be called.
    Numbers(Vec<Input>),
    Unknown,
}

impl Sighting {
    /// The functions that have made and ended the block of the error.
    pub fn handlers(&self) -> impl Iterator<Item = FunctionId> {
        let sites: Vec<_> =
            self.bug.block.iter().flat_map(|it| [Some(it.made), it.ended]).flatten().collect();
        (0..).map(FunctionId).zip(&self.program.functions).filter_map(move |(id, function)| {
            let mut instructions = function.blocks.iter().flat_map(|block| &block.instructions);
            instructions.any(|(_, site)| sites.contains(site)).then_some(id)
        })
    }
}

impl Status {
    pub fn undecided(reason: &str) -> Status {
        Status::Undecided { reason: reason.into(), site: None }
    }

    /// Whether a proof has met no error, and has not ended.
    pub fn has_run_out(&self) -> bool {
        matches!(self, Status::Undecided { reason, .. } if *reason == Reason::Timeout.to_string())
    }

    /// A harness has sites of its own, which mean nothing outside it.
    fn at((reason, site): Gap, slice: &Program) -> Status {
        let site = Some(site).filter(|site| site.index() < slice.source.sites.len());
        Status::Undecided { reason, site }
    }
}

/// What a scan proves and looks for, given what it is to report. A proof always covers memory and
/// leaks. Signed overflow and division by zero are no memory errors: such runs do not count.
pub fn checks(Checks { uninit, undefined, handles, .. }: Checks) -> Checks {
    Checks { memory: true, leaks: true, uninit, undefined, handles, ..Checks::NONE }
}

/// `slice` holds only `function`, what it can reach, and a start function that stops.
pub fn analyse(
    slice: &Program,
    function: FunctionId,
    calling: &Calling,
    checks: Checks,
    effort: Effort,
) -> Analysis {
    if let Calling::Program(start) = calling {
        return whole::main(slice, function, *start, checks, effort);
    }
    let mut analysis = infer(&Subject::new(slice, function), checks, effort);
    if let Calling::Numbers(params) = calling
        && !matches!(&analysis.status, Status::Proved { claim, .. } if claim.asks_nothing())
    {
        analysis.sightings.extend(whole::scalar(slice, function, params, checks, effort));
    }
    analysis
}

/// Analyses the function on any arguments that have the header.
pub fn analyse_with_header(
    slice: &Program,
    function: FunctionId,
    header: &Headed,
    checks: Checks,
    effort: Effort,
) -> Analysis {
    match Subject::new(slice, function).with_header(header) {
        Some(subject) => infer(&subject, checks, effort),
        None => Status::undecided(RECURSIVE).into(),
    }
}

/// The long proof of a candidate that an audit has not refused.
pub fn prove(
    slice: &Program,
    function: FunctionId,
    (candidate, header): (&Candidate, Option<&Headed>),
    checks: Checks,
    effort: Effort,
) -> Status {
    let subject = Subject::new(slice, function);
    let subject = if let Some(it) = header { subject.with_header(it) } else { Some(subject) };
    subject.map_or(Status::undecided(RECURSIVE), |it| candidate.prove(&it, checks, effort))
}
