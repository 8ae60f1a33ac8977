//! Verdicts, scans and their evidence, as text for people and for tools. Nothing here writes a file.

mod checks;
mod dialects;
pub mod dot;
pub mod explain;
mod finding;
pub mod html;
pub mod human;
pub mod reproducer;
pub mod rust_test;
pub mod sarif;
pub mod scan;
mod sources;
mod unknown;
mod values;
pub mod witness;
mod world;

pub use finding::{Finding, Input, Related, Step};
use serde::Serialize;
pub use sources::{Place, Sources};
use unknown::{Remainder, users_places};
pub use values::FuzzInput;

use crate::engine::{self, Outcome, Reason, Stats};
use crate::frontend::{Loaded, Request};
use crate::ir::{Instruction, Program, Storage};
use crate::property::Checks;

/// The version of the JSON form of a [`Report`].
const VERSION: u32 = 1;

/// The answer for one program. It serialises to what `s2td verify --format json` prints.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    version: u32,
    /// The answer.
    #[serde(flatten)]
    pub verdict: Verdict,
    /// What an unknown verdict leaves.
    #[serde(flatten)]
    pub(crate) remainder: Option<Remainder>,
    /// What a safe verdict takes for granted.
    pub assumptions: Vec<String>,
    /// The checks that were off, by their names for `--check`.
    pub unchecked: Vec<String>,
    /// What the user should know about the inputs.
    pub warnings: Vec<String>,
    /// What one of the checks that were off would find.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) unchecked_violation: Option<Finding>,
    /// The one of the warnings that says that the assumptions may leave no run.
    #[serde(skip)]
    pub(crate) vacuity: Option<String>,
    /// What it cost.
    pub stats: Stats,
}

/// One of the three answers.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
pub enum Verdict {
    /// No run has a violation, under the report's assumptions.
    Safe,
    /// A concrete run has this violation.
    #[non_exhaustive]
    Unsafe {
        /// The first one that the run meets.
        violation: Box<Finding>,
    },
    /// Neither could be shown.
    #[non_exhaustive]
    Unknown {
        /// Why not, in a sentence.
        reason: String,
        /// The statement that stands in the way, if there is one.
        #[serde(skip_serializing_if = "Option::is_none")]
        location: Option<Place>,
    },
}

impl Report {
    pub(crate) fn new(request: &Request, loaded: &Loaded, outcome: &Outcome) -> Report {
        let sources = Sources::new(&loaded.program);
        let mut remainder = None;
        let verdict = match &outcome.verdict {
            engine::Verdict::Safe { .. } => Verdict::Safe,
            engine::Verdict::Unsafe(bug) => {
                Verdict::Unsafe { violation: Box::new(Finding::new(&sources, bug)) }
            }
            engine::Verdict::Unknown(reason) => {
                remainder = Some(Remainder::new(&sources, reason, &outcome.progress));
                let site = reason.site().map(|site| users_places(&loaded.program, site)[0].0);
                let location = site.map(|site| sources.place(site, None));
                Verdict::Unknown { reason: reason.to_string(), location }
            }
        };
        Report {
            version: VERSION,
            verdict,
            remainder,
            assumptions: assumptions(request, &loaded.program),
            unchecked: checks::unchecked(request.checks),
            warnings: loaded.warnings.clone(),
            unchecked_violation: None,
            vacuity: None,
            stats: outcome.stats.clone(),
        }
    }

    /// Adds a warning of a violation that was not asked about.
    pub(crate) fn warn_of(&mut self, finding: Finding) {
        self.warnings.push(finding.as_warning());
        self.unchecked_violation = Some(finding);
    }

    /// The report of a command that ended before its search did, maybe before it knew its `checks`.
    pub(crate) fn cut_short(reason: &Reason, checks: Option<Checks>) -> Report {
        Report {
            version: VERSION,
            verdict: Verdict::Unknown { reason: reason.to_string(), location: None },
            remainder: Some(Remainder::blank(reason)),
            assumptions: Vec::new(),
            unchecked: checks.map(checks::unchecked).unwrap_or_default(),
            warnings: Vec::new(),
            unchecked_violation: None,
            vacuity: None,
            stats: Stats::default(),
        }
    }
}

/// The program's own assumptions, and those that follow from the options.
fn assumptions(request: &Request, program: &Program) -> Vec<String> {
    let checks = request.checks;
    let mut code =
        program.functions.iter().flat_map(|it| &it.blocks).flat_map(|it| &it.instructions);
    let allocates =
        code.any(|it| matches!(it.0, Instruction::Allocate { storage: Storage::Heap(_), .. }));
    let limit = program.memory_limit.filter(|_| allocates);
    let limit = limit.map(|bytes| format!("live memory stays below 2^{} bytes", bytes.ilog2()));
    let allocation = (!request.malloc_may_fail).then(|| "allocation never fails".to_owned());
    let allocation = allocation.into_iter().chain(limit).collect::<Vec<_>>().join(", and ");
    let from_options = [
        (!allocation.is_empty(), allocation.as_str()),
        (!checks.overflow, "no signed arithmetic overflows"),
        (!checks.division, "nothing is divided by zero"),
        (true, "the stack is unbounded"),
    ];
    let holding = from_options.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text.into());
    program.assumptions.iter().cloned().chain(holding).collect()
}
