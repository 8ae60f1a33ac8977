//! The proofs that follow the surveys: long ones from the callees up, those on headers, and those
//! that a function inherits from its callers.

use std::collections::{BTreeMap, BTreeSet};

use super::{Stages, Target, Verdict};
use crate::ir::FunctionId;
use crate::project::Error;
use crate::project::run::analysis::{Lesson, SecondProof};
use crate::project::run::slice::Cut;
use crate::project::run::tasks::Subject;
use crate::scan::{Audit, Callers, Candidate, Claim, Doubt, Status};

const TOO_STRONG: &str = "the library's own use violates the precondition found";
const ONE_MORE: &str = "the precondition found asks for one element more than a count says";
const LOSES_CELLS: &str = "it frees some cells of a list or tree, and can lose others";
const HARD_CALLEE: &str = "it calls a function whose proof is not found";

impl Stages<'_> {
    /// Withdraws what the surveys have refused, and proves what they have weakened or let stand.
    pub fn settle(&mut self) -> Result<(), Error> {
        let mut lessons = BTreeMap::new();
        for (at, verdict) in self.verdicts.iter_mut().enumerate().filter(|it| !it.1.fails) {
            let Some(mut candidate) = verdict.candidate.take() else { continue };
            let is_proved = matches!(verdict.status, Status::Proved { .. });
            match &verdict.audit {
                Audit::Refused => verdict.status = Status::undecided(TOO_STRONG),
                Audit::Weakened(claim) => {
                    verdict.status = Status::undecided(TOO_STRONG);
                    candidate.claim = claim.clone();
                    lessons.insert(at, Lesson::Candidate(candidate, None));
                }
                Audit::Unseen | Audit::Upheld if is_proved => {}
                Audit::Unseen | Audit::Upheld => {
                    lessons.insert(at, Lesson::Candidate(candidate, None));
                }
            }
        }
        self.prove_upwards(lessons)?;
        let unseen = self.verdicts.iter_mut().filter(|it| matches!(it.audit, Audit::Unseen));
        unseen.for_each(Verdict::heed_doubt);
        Ok(())
    }

    /// Proves what is left on the headers that the surveys have seen.
    pub fn use_headers(&mut self) -> Result<(), Error> {
        let is_open = |it: &Verdict| it.assumptions().is_none() && !it.fails;
        let open = self.verdicts.iter().enumerate().filter(|it| is_open(it.1));
        let headers: Vec<_> = open.filter_map(|(at, it)| Some((at, it.header.clone()?))).collect();
        let lessons = headers.iter().map(|(at, header)| (*at, Lesson::Header(header.clone())));
        let mut long = BTreeMap::new();
        for (at, candidate) in self.prove(lessons.collect())? {
            let verdict = &self.verdicts[at];
            let candidate = candidate.filter(|_| verdict.assumptions().is_none());
            long.extend(candidate.map(|it| (at, Lesson::Candidate(it, verdict.header.clone()))));
        }
        self.prove_upwards(long)?;
        headers.iter().for_each(|(at, _)| self.verdicts[*at].heed_doubt());
        Ok(())
    }

    /// A proof runs its function's callees too, so it is not tried where a callee's has failed.
    fn prove_upwards(&mut self, mut lessons: BTreeMap<usize, Lesson>) -> Result<(), Error> {
        let callees = self.callees_among(&lessons.keys().copied().collect());
        let mut failed = BTreeSet::new();
        while !lessons.is_empty() {
            let waiting: BTreeSet<usize> = lessons.keys().copied().collect();
            let mut ready = Vec::new();
            for (at, lesson) in lessons.extract_if(.., |at, _| callees[at].is_disjoint(&waiting)) {
                match callees[&at].intersection(&failed).next() {
                    Some(_) => self.verdicts[at].status = Status::undecided(HARD_CALLEE),
                    None => ready.push((at, lesson)),
                }
            }
            let done = self.prove(ready)?.into_iter().map(|it| it.0);
            failed.extend(done.filter(|at| self.verdicts[*at].status.has_run_out()));
        }
        Ok(())
    }

    /// For each of `targets`, those of them that it may call. Of two that call each other, one
    /// counts as the callee.
    fn callees_among(&self, targets: &BTreeSet<usize>) -> BTreeMap<usize, BTreeSet<usize>> {
        let place = |at: usize, id: FunctionId| (std::ptr::from_ref(self.targets[at].subject), id);
        let own =
            |&at: &usize| self.targets[at].functions.iter().map(move |id| (place(at, *id), at));
        let index: BTreeMap<_, _> = targets.iter().flat_map(own).collect();
        let slice = |&at: &usize| {
            let Target { subject, functions, .. } = &self.targets[at];
            (at, subject.slicer.functions(&Cut::near(functions[0])))
        };
        let slices: BTreeMap<_, _> = targets.iter().map(slice).collect();
        let rank = |at: usize| (slices[&at].len(), at);
        let callees = |(&at, slice): (&usize, &Vec<FunctionId>)| {
            let all = slice.iter().filter_map(|id| index.get(&place(at, *id)).copied());
            (at, all.filter(|callee| rank(*callee) < rank(at)).collect())
        };
        slices.iter().map(callees).collect()
    }

    /// Gives each target that is done in time the status that comes of its lesson. Returns those
    /// targets, with their candidates.
    fn prove(
        &mut self,
        lessons: Vec<(usize, Lesson)>,
    ) -> Result<Vec<(usize, Option<Candidate>)>, Error> {
        let task = |(at, lesson): (usize, Lesson)| {
            let Target { subject, functions, .. } = &self.targets[at];
            (at, SecondProof::new(subject, functions[0], lesson, self.settings))
        };
        let (places, tasks): (Vec<_>, Vec<_>) = lessons.into_iter().map(task).unzip();
        let (outcomes, _) = self.run(&tasks.iter().collect::<Vec<_>>())?;
        let done = places.into_iter().zip(outcomes).filter_map(|(at, outcome)| {
            let (status, candidate) = outcome?;
            self.verdicts[at].status = status;
            Some((at, candidate))
        });
        Ok(done.collect())
    }

    /// Proves the functions that only proved ones can call.
    pub fn inherit(&mut self, subject: &Subject) {
        let callers = Callers::of(&subject.slicer.program, &subject.slicer.interface);
        let index = self.index(subject);
        let mut heirs = Vec::new();
        for (&function, &at) in &index {
            let verdict = &self.verdicts[at];
            let proof = |id: FunctionId| self.verdicts[*index.get(&id)?].assumptions();
            // A precondition may rule out every call of it, which would prove nothing.
            let runs_it = |caller: &FunctionId| {
                let Status::Proved { reached, .. } = &self.verdicts[index[caller]].status else {
                    return false;
                };
                let slice = subject.slicer.functions(&Cut::near(*caller));
                reached.iter().any(|id| slice.get(id.index()) == Some(&function))
            };
            if verdict.assumptions().is_none()
                && !verdict.holds_error
                && self.targets[at].functions == [function]
                && let Some(above) = callers.proved_above(function, |id| proof(id).is_some())
                && (verdict.runs_in_closure || above.iter().any(runs_it))
            {
                let names: Vec<_> = above.iter().map(|id| self.targets[index[id]].name).collect();
                let assumptions: BTreeSet<_> =
                    above.into_iter().filter_map(proof).flatten().collect();
                let status = Status::Proved {
                    precondition: format!(
                        "it runs in a call of {} that is proved",
                        names.join(" or ")
                    ),
                    assumptions: assumptions.into_iter().collect(),
                    claim: Claim::default(),
                    reached: BTreeSet::new(),
                };
                heirs.push((at, status));
            }
        }
        heirs.into_iter().for_each(|(at, status)| self.verdicts[at].status = status);
    }
}

impl Verdict {
    /// Withdraws a proof that counts only if real states bear it out.
    fn heed_doubt(&mut self) {
        self.status = match &self.status {
            Status::Proved { claim: Claim { doubt: Some(Doubt::Slack), .. }, .. } => {
                Status::undecided(ONE_MORE)
            }
            Status::Proved { claim: Claim { doubt: Some(Doubt::Loss(site)), .. }, .. } => {
                Status::Undecided { reason: LOSES_CELLS.into(), site: Some(*site) }
            }
            Status::Proved { .. } | Status::Undecided { .. } => return,
        };
    }
}
