//! Guesses one precondition after another, and gives each a short proof.

use serde::{Deserialize, Serialize};

use super::decide::Effort;
use super::explore::{Explorer, traceable};
use super::proof::{Explored, Prover};
use super::subject::Subject;
use super::{Analysis, Claim, Status, print, replay};
use crate::chc::encode;
use crate::engine::Reason;
use crate::logic::Logic;
use crate::property::Checks;

/// In percent of a function's effort: for exploring before the first proof, so that a simple
/// function is proved at once; for exploring in all, and again in the bold way; and for a short proof.
const FIRST_LOOK: u64 = 8;
const EXPLORING: u64 = 35;
const SHORT_PROOF: u64 = 10;
/// The same for a long proof, at most. It gets the whole effort for code of this many instructions.
const LONG_PROOF: u64 = 250;
const USUAL_SIZE: u64 = 400;
/// A bolder guess and a long proof are for no more instructions than these, or than one for so much
/// of the effort. With more, they all but never succeed.
const LARGEST: u64 = 500;
const WORK_AN_INSTRUCTION: u64 = 600;

/// A precondition that is proved, or whose short proof has met no error.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Candidate {
    pub claim: Claim,
    explored: Explored,
}

impl Candidate {
    /// The more code a proof is of, the less likely more work is to find it.
    pub(super) fn prove(&self, subject: &Subject, checks: Checks, effort: Effort) -> Status {
        let effort =
            effort.percent(LONG_PROOF.min(100 * USUAL_SIZE / subject.size().max(1) as u64));
        let (precondition, explored) = (self.claim.precondition(), self.explored.clone());
        Prover { subject, precondition, checks, explored, is_audited: true, effort }.prove()
    }
}

/// The proofs that are tried of one function.
struct Attempts<'a> {
    subject: &'a Subject,
    logic: &'a Logic<'a>,
    checks: Checks,
    effort: Effort,
    /// Whether the function is small enough for more than its first guesses and their short proofs.
    is_hopeful: bool,
    tried: Vec<String>,
    analysis: Analysis,
}

pub fn infer(subject: &Subject, checks: Checks, effort: Effort) -> Analysis {
    let (open, params) = subject.on_any_arguments();
    // What the caller gives has been written.
    let system = encode(&traceable(&open), Checks { uninit: false, ..checks });
    let logic = &Logic::new(&system);
    let mut explorer =
        Explorer::new(logic, subject.callback, &params, effort.percent(EXPLORING).worker());
    let [first_look, exploring] = [FIRST_LOOK, EXPLORING].map(|it| effort.percent(it).work);
    let mut attempts = Attempts {
        subject,
        logic,
        checks,
        effort: effort.percent(SHORT_PROOF),
        is_hopeful: subject.size() as u64 <= LARGEST.max(effort.work / WORK_AN_INSTRUCTION),
        tried: Vec::new(),
        analysis: Status::undecided(&Reason::Timeout.to_string()).into(),
    };
    if !explorer.run(first_look)
        && attempts.is_hopeful
        && !explorer.has_split_a_span()
        && attempts.prove(&mut explorer)
    {
        return attempts.analysis;
    }
    let is_done = explorer.run(exploring);
    let is_likely = !explorer.has_split_a_span();
    if attempts.prove(&mut explorer) {
        // Pointers that are compared likely share a block, so a proof that allows that is better.
        let apart = (attempts.analysis.status.clone(), attempts.analysis.candidate.clone());
        if !is_likely && explorer.embolden() {
            explorer.run(explorer.worker.work() + exploring);
            if !attempts.prove(&mut explorer) {
                (attempts.analysis.status, attempts.analysis.candidate) = apart;
            }
        }
        return attempts.analysis;
    }
    let sightings = replay::confirm(subject, logic, &mut explorer, open, is_done);
    // A bolder guess is not to explain a finding away.
    if sightings.iter().any(|sighting| sighting.is_certain) {
        attempts.analysis.candidate = None;
    } else if attempts.is_hopeful {
        if explorer.embolden() {
            explorer.run(explorer.worker.work() + exploring);
        }
        if attempts.prove(&mut explorer) {
            return attempts.analysis;
        }
    }
    Analysis { sightings, ..attempts.analysis }
}

impl Attempts<'_> {
    /// Tries what `explorer` suggests.
    fn prove(&mut self, explorer: &mut Explorer) -> bool {
        let Attempts { subject, logic, checks, effort, .. } = *self;
        let explored = Explored::of(logic, subject, explorer.is_bold());
        if let Some(candidate) = &mut self.analysis.candidate {
            candidate.explored = explored.clone();
        }
        let precondition = match explorer.conclusion(&subject.program) {
            Ok(precondition) => precondition,
            Err(gap) => {
                self.analysis.status = Status::at(gap, &subject.program);
                return false;
            }
        };
        let text = print::show(&precondition, subject);
        if self.tried.contains(&text) {
            return false;
        }
        let mut prover =
            Prover { subject, precondition, checks, explored, is_audited: false, effort };
        let status = prover.prove();
        self.tried.extend([text, print::show(&prover.precondition, subject)]);
        let claim = match &status {
            Status::Proved { claim, .. } => Some(claim.clone()),
            Status::Undecided { .. } => (status.has_run_out() && self.is_hopeful)
                .then(|| Claim::new(&prover.precondition, &subject.program)),
        };
        let candidate = claim.map(|claim| Candidate { claim, explored: prover.explored });
        self.analysis.candidate = candidate.or(self.analysis.candidate.take());
        self.analysis.status = status;
        matches!(self.analysis.status, Status::Proved { .. })
    }
}
