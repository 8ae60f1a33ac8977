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
use infer::infer;
use outside::Callback;
pub use proof::ASSUMPTIONS;
use proof::{Gap, Prover};
use serde::{Deserialize, Serialize};
use subject::Subject;
use survey::api::Input;
pub use survey::audit::{Audit, Claim, Doubt};

use crate::evidence::interpreter::Bug;
use crate::ir::{FunctionId, Program, Site};
use crate::property::Checks;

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
    pub sightings: Vec<Sighting>,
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

/// Proves the function under a precondition that an audit has weakened.
pub fn prove_again(
    slice: &Program,
    function: FunctionId,
    claim: &Claim,
    checks: Checks,
    effort: Effort,
) -> Status {
    let (subject, precondition) = (&Subject::new(slice, function), claim.precondition());
    let effort = infer::for_a_proof(subject, effort);
    Prover { subject, precondition, checks, explored: None, spares_callees: false, effort }.prove()
}

/// Proves the function where each of these `params` has the `header` that a survey has seen.
pub fn prove_with_header(
    slice: &Program,
    function: FunctionId,
    (header, params): (&Header, &[usize]),
    checks: Checks,
    effort: Effort,
) -> Status {
    match Subject::new(slice, function).with_header(header, params) {
        Some(subject) => infer(&subject, checks, effort).status,
        None => Status::undecided("it is recursive, and takes a pointer with a header"),
    }
}
