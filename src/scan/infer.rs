//! Guesses one precondition after another, until one is proved.

use super::decide::Effort;
use super::explore::{Explorer, traceable};
use super::proof::Prover;
use super::subject::Subject;
use super::{Analysis, Status, print, replay};
use crate::chc::encode;
use crate::engine::Reason;
use crate::logic::Logic;
use crate::property::Checks;

/// In percent of a function's effort: for exploring before the first proof, so that a simple
/// function is proved at once; for that proof; and for exploring in all, and again in the bold way.
const FIRST_LOOK: u64 = 8;
const FIRST_PROOF: u64 = 20;
const EXPLORING: u64 = 35;
/// The same for any later proof. It is the whole effort for code of this many instructions.
const LATER_PROOF: std::ops::RangeInclusive<u64> = 20..=250;
const USUAL_SIZE: u64 = 400;

/// The more code a proof is of, the less likely more work is to find it. It is likelier
/// where nothing is written.
pub fn for_a_proof(subject: &Subject, effort: Effort) -> Effort {
    let percent = 100 * USUAL_SIZE / subject.size().max(1) as u64;
    let percent = percent.clamp(*LATER_PROOF.start(), *LATER_PROOF.end());
    effort.percent(if subject.only_reads() { 2 * percent } else { percent })
}

/// The proofs that are tried of one function.
struct Attempts<'a> {
    subject: &'a Subject,
    logic: &'a Logic<'a>,
    checks: Checks,
    /// What is left for them.
    effort: Effort,
    /// The preconditions that more work would not prove.
    failed: Vec<String>,
    status: Status,
}

pub fn infer(subject: &Subject, checks: Checks, effort: Effort) -> Analysis {
    let (open, params) = subject.on_any_arguments();
    // What the caller gives has been written.
    let system = encode(&traceable(&open), Checks { uninit: false, ..checks });
    let logic = &Logic::new(&system);
    let mut explorer = Explorer::new(logic, subject.callback, &params, effort.worker());
    let [first_look, first_proof, exploring] =
        [FIRST_LOOK, FIRST_PROOF, EXPLORING].map(|percent| effort.percent(percent).work);
    let proof = for_a_proof(subject, effort).work;
    let mut attempts = Attempts {
        subject,
        logic,
        checks,
        effort: Effort { work: first_proof + proof + proof / 4, ..effort },
        failed: Vec::new(),
        status: Status::undecided(&Reason::Timeout.to_string()),
    };
    let proved = |attempts: Attempts| Analysis { status: attempts.status, sightings: Vec::new() };

    if !explorer.run(first_look)
        && !explorer.has_split_a_span()
        && attempts.prove(&mut explorer, first_proof, false)
    {
        return proved(attempts);
    }
    let is_done = explorer.run(exploring);
    let is_likely = !explorer.has_split_a_span();
    if attempts.prove(&mut explorer, if is_likely { proof } else { first_proof }, true) {
        // Pointers that are compared likely share a block, so a proof that allows that is better.
        let apart = attempts.status.clone();
        if !is_likely && explorer.embolden() {
            explorer.run(explorer.worker.work() + exploring);
            if !attempts.prove(&mut explorer, proof, true) {
                attempts.status = apart;
            }
        }
        return proved(attempts);
    }
    let sightings = replay::confirm(subject, logic, &mut explorer, open, is_done);
    // A bolder guess is not to explain a finding away.
    if !sightings.iter().any(|sighting| sighting.is_certain) {
        if explorer.embolden() {
            explorer.run(explorer.worker.work() + exploring);
        }
        if attempts.prove(&mut explorer, proof, true) {
            return proved(attempts);
        }
    }
    Analysis { status: attempts.status, sightings }
}

impl Attempts<'_> {
    /// Tries what `explorer` suggests, with at most so much `work`. Unless that `is_all` that this
    /// precondition gets, it may be tried again.
    fn prove(&mut self, explorer: &mut Explorer, work: u64, is_all: bool) -> bool {
        let Attempts { subject, logic, checks, .. } = *self;
        let precondition = match explorer.conclusion(&subject.program) {
            Ok(precondition) => precondition,
            Err(gap) => {
                self.status = Status::at(gap, &subject.program);
                return false;
            }
        };
        let text = print::show(&precondition, subject);
        if self.failed.contains(&text) || self.effort.work == 0 {
            return false;
        }
        let effort = Effort { work: work.min(self.effort.work), ..self.effort };
        let mut prover = Prover {
            subject,
            precondition,
            checks,
            explored: Some(logic),
            spares_callees: explorer.is_bold(),
            effort,
        };
        self.status = prover.prove();
        self.effort.work -= effort.work - prover.effort.work;
        if is_all || prover.effort.work > 0 {
            self.failed.extend([text, print::show(&prover.precondition, subject)]);
        }
        matches!(self.status, Status::Proved { .. })
    }
}
