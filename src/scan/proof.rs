//! Verifies a function on all inputs of the precondition that the exploration has come to.

use std::time::Instant;

use super::explore::Explorer;
use super::harness::{self, Caller, Harness};
use super::precondition::Precondition;
use super::subject::Subject;
use super::{Analysis, CHECKS, print};
use crate::engine::{self, Limits, Outcome, Reason, Verdict, Wanted};
use crate::ir::{Origin, Site};
use crate::logic::Logic;
use crate::property::{Checks, Kind};

/// What every proof of a scan takes for granted.
pub const ASSUMPTIONS: [&str; 3] = [
    "no signed overflow and no division by zero",
    "a failed assertion ends the run",
    "a struct is aligned as `malloc` would align it",
];
const STILL_HELD: &str = "the caller has another pointer to any block that the function cuts off";

/// Why a function is undecided, and where.
type Gap = (String, Site);

/// `logic` is what `explorer` has unfolded with.
pub fn prove(
    subject: &Subject,
    logic: &Logic,
    explorer: &mut Explorer,
    deadline: Instant,
) -> Analysis {
    let mut precondition = explorer.precondition.clone();
    let fitted =
        explorer.observations.fit(&mut precondition, &subject.program, &mut explorer.oracle);
    let proved = fitted.map_err(|site| ("no input was found that bounds an access".into(), site));
    let proved = proved.and_then(|()| {
        let text = print::show(&precondition, subject);
        tracing::debug!("{}: {text}", subject.function().name);
        let prover = Prover { subject, logic, precondition: &precondition, deadline };
        let assumption = prover.given_blocks(prover.safety()?)?;
        let assumptions = assumption.into_iter().map(String::from).collect();
        Ok(Analysis::Proved { precondition: text, assumptions })
    });
    proved.unwrap_or_else(|(reason, site)| {
        // The harness has sites of its own, which mean nothing outside it.
        let site = Some(site).filter(|site| site.index() < subject.program.source.sites.len());
        Analysis::Undecided { reason, site }
    })
}

struct Prover<'a> {
    subject: &'a Subject,
    logic: &'a Logic<'a>,
    precondition: &'a Precondition,
    deadline: Instant,
}

impl Prover<'_> {
    /// Proves that there is no memory error, that no new block is lost and that the precondition
    /// excludes no branch. Gives the caller that this holds for.
    fn safety(&self) -> Result<Caller, Gap> {
        let mut gap = None;
        // A function may test the alignment of what it is given.
        for aligns in [true, false] {
            let caller = Caller { aligns, keeps: true };
            let harness = harness::build(self.subject, self.precondition, caller);
            let outcome = self.decide(&harness, self.logic.system.allocates());
            if let Some(failure) = self.failure(outcome.verdict) {
                return Err(gap.unwrap_or(failure));
            }
            let Some(site) = self.excluded_branch(&outcome.entered) else { return Ok(caller) };
            gap.get_or_insert(("the only precondition found excludes a branch".into(), site));
        }
        Err(gap.expect("each round has returned or found one"))
    }

    /// Asks whether a given block can be lost if the caller has no other pointer to it. Gives the
    /// assumption that is needed unless none can.
    fn given_blocks(&self, caller: Caller) -> Result<Option<&'static str>, Gap> {
        if !self.precondition.regions().any(|(id, _)| self.precondition.may_be_cut_off(id)) {
            return Ok(None);
        }
        let caller = Caller { keeps: false, ..caller };
        let harness = harness::build(self.subject, self.precondition, caller);
        match self.decide(&harness, true).verdict {
            Verdict::Safe { .. } => Ok(None),
            // A flag may say who owns one block, but hardly who owns every other cell.
            Verdict::Unsafe(bug)
                if bug.kind == Kind::MemoryLeak
                    && bug.block.as_ref().is_some_and(|it| harness.consumed.contains(&it.made)) =>
            {
                Err(("it frees some cells of a list or tree, and can lose others".into(), bug.site))
            }
            Verdict::Unsafe(_) | Verdict::Unknown(_) => Ok(Some(STILL_HELD)),
        }
    }

    fn decide(&self, harness: &Harness, leaks: bool) -> Outcome {
        let limits = Limits { deadline: Some(self.deadline), jobs: 1 };
        engine::decide(&harness.program, Checks { leaks, ..CHECKS }, &limits, Wanted::default())
    }

    fn failure(&self, verdict: Verdict) -> Option<Gap> {
        Some(match verdict {
            Verdict::Safe { .. } => return None,
            Verdict::Unsafe(bug) => {
                (format!("the precondition found does not rule out {}", bug.kind.name()), bug.site)
            }
            Verdict::Unknown(Reason::Undecided { what, site, .. }) => {
                (format!("{what} could not be excluded"), site)
            }
            Verdict::Unknown(Reason::Unsupported { what, site }) => (what, site),
            Verdict::Unknown(
                reason @ (Reason::Timeout
                | Reason::MemoryLimit
                | Reason::Rejected(_)
                | Reason::Incomplete
                | Reason::Crashed(_)),
            ) => (reason.to_string(), self.subject.function().site),
        })
    }

    /// A place in the user's code that the exploration has reached, and the proof has not.
    fn excluded_branch(&self, proved: &[bool]) -> Option<Site> {
        // The slice's predicates come first, so they have the same ids in both programs.
        let explored = self.logic.entered.borrow();
        let mut all = self.logic.system.predicates.iter().zip(explored.iter().zip(proved));
        all.find_map(|(predicate, (explored, proved))| {
            let function = self.subject.program.functions.get(predicate.function.index())?;
            (function.origin == Origin::User && *explored && !proved).then_some(predicate.site)
        })
    }
}
