//! The stages of a scan's analysis: each function by itself, then the library as a whole.

use std::collections::{BTreeMap, BTreeSet};

use super::analysis::{Analysis, Lesson, SecondProof};
use super::slice::Item;
use super::surveys::{Seen, Survey};
use super::tasks::{Outcomes, Subject, Task, run_all};
use super::told::Told;
use super::{Error, Progress, Settings, Stage};
use crate::ir::FunctionId;
use crate::report::Place;
use crate::report::scan::{self as report, Report, UNFINISHED};
use crate::scan::survey::api::Api;
use crate::scan::{Audit, Callers, Claim, Closure, Doubt, Header, Status};

const TOO_STRONG: &str = "the library's own use violates the precondition found";
const ONE_MORE: &str = "the precondition found asks for one element more than a count says";
const LOSES_CELLS: &str = "it frees some cells of a list or tree, and can lose others";
/// What the proof of a type takes for granted.
const CLIENTS: [&str; 3] = [
    "callbacks neither write nor free",
    "each buffer is the caller's own, with fewer than 2^31 elements, and an enum is within its range",
    "a member or an iterator is used only until the next call on its owner",
];

/// A function that the filter takes.
pub struct Target<'a> {
    pub subject: &'a Subject<'a>,
    /// It and its copies: a header's function comes once from each unit that uses it.
    pub functions: Vec<FunctionId>,
    pub analysis: Analysis<'a>,
    pub name: &'a str,
    pub place: Place,
}

/// What is known of a target so far.
struct Verdict {
    status: Status,
    told: Vec<Told>,
    /// Whether a call of it fails, and whether an error of some other call lies in it.
    fails: bool,
    holds_error: bool,
    audit: Audit,
    /// The invariant of a type that it is proved on.
    invariant: Option<String>,
    /// Whether it runs in the proof of some type.
    runs_in_closure: bool,
    /// What a survey has seen before these parameters.
    header: Option<(Header, Vec<usize>)>,
}

pub struct Stages<'a> {
    targets: &'a [Target<'a>],
    settings: &'a Settings,
    progress: Progress<'a>,
    verdicts: Vec<Verdict>,
    /// The tasks of the stages that are over, and whether all of them were done.
    past: usize,
    is_complete: bool,
    warnings: Vec<String>,
    types: Vec<report::Type>,
    /// How many functions were analysed in this run, and how many the cache knew.
    pub analysed: usize,
    pub cached: usize,
}

impl<'a> Stages<'a> {
    pub fn new(targets: &'a [Target<'a>], settings: &'a Settings, progress: Progress<'a>) -> Self {
        let (verdicts, warnings) = (Vec::new(), Vec::new());
        Stages {
            targets,
            settings,
            progress,
            verdicts,
            past: 0,
            is_complete: true,
            warnings,
            types: Vec::new(),
            analysed: 0,
            cached: 0,
        }
    }

    fn run<T: Task>(&mut self, tasks: &[&T]) -> Result<Outcomes<T>, Error> {
        let (past, all) = (self.past, self.past + tasks.len());
        let progress = |done| (self.progress)(Stage::Analysing, past + done, all);
        let (outcomes, cached) = run_all(tasks, self.settings, &progress)?;
        self.is_complete &= outcomes.iter().all(Option::is_some);
        self.past = all;
        Ok((outcomes, cached))
    }

    pub fn analyse(&mut self) -> Result<(), Error> {
        let tasks: Vec<_> = self.targets.iter().map(|target| &target.analysis).collect();
        let (outcomes, cached) = self.run(&tasks)?;
        (self.analysed, self.cached) = (outcomes.iter().flatten().count() - cached, cached);
        for outcome in outcomes {
            let unfinished = || (Status::undecided(UNFINISHED), Vec::new());
            let (status, told) = outcome.map_or_else(unfinished, |it| (it.status, it.told));
            let fails = told.iter().any(|told| told.is_certain);
            self.verdicts.push(Verdict {
                status,
                told,
                fails,
                holds_error: false,
                audit: Audit::Unseen,
                invariant: None,
                runs_in_closure: false,
                header: None,
            });
        }
        Ok(())
    }

    /// The target of each function of a library.
    fn index(&self, subject: &Subject) -> BTreeMap<FunctionId, usize> {
        let own = self.targets.iter().enumerate().filter(|it| std::ptr::eq(it.1.subject, subject));
        own.flat_map(|(at, target)| target.functions.iter().map(move |id| (*id, at))).collect()
    }

    /// Runs the groups of exported functions that reach a target.
    pub fn survey(&mut self, libraries: &'a [(Subject<'a>, Vec<Api>)]) -> Result<(), Error> {
        let indices: Vec<_> = libraries.iter().map(|(subject, _)| self.index(subject)).collect();
        let mut tasks = Vec::new();
        for ((subject, apis), index) in libraries.iter().zip(&indices) {
            let claim = |id| match &self.verdicts[*index.get(&id)?].status {
                Status::Proved { claim, .. } if !claim.asks_nothing() => Some(claim.clone()),
                Status::Proved { .. } | Status::Undecided { .. } => None,
            };
            let is_wanted = |id: &FunctionId| index.contains_key(id);
            let surveys = Survey::all(subject, apis, is_wanted, claim, self.settings);
            tasks.extend(surveys.into_iter().map(|survey| (survey, index)));
        }
        // The longest go first, so that the others run beside them.
        tasks.sort_by_key(|(survey, _)| std::cmp::Reverse(survey.functions.len()));
        let (outcomes, _) = self.run(&tasks.iter().map(|task| &task.0).collect::<Vec<_>>())?;
        for ((survey, index), outcome) in tasks.iter().zip(outcomes) {
            let Some(outcome) = outcome else { continue };
            let target = |id: FunctionId| index.get(survey.functions.get(id.index())?).copied();
            outcome.sightings.into_iter().for_each(|seen| self.take(seen, &target));
            for ((id, _), audit) in survey.claims.iter().zip(outcome.audits) {
                if let Some(at) = target(*id) {
                    self.verdicts[at].audit.join(audit);
                }
            }
            outcome.closures.into_iter().for_each(|closure| self.close(closure, &target));
            for (taker, header) in survey.takers.iter().zip(outcome.headers) {
                let Some((at, header)) = target(taker.function).zip(header) else { continue };
                let is_blank =
                    |it: &&mut report::Type| it.name == header.name && it.invariant.is_empty();
                if let Some(ty) = self.types.iter_mut().find(is_blank).filter(|_| taker.is_exported)
                {
                    ty.invariant = header.show("p");
                }
                self.verdicts[at].header = Some((header, taker.params.clone()));
            }
            let name = survey.name();
            self.warnings.extend(
                outcome
                    .trouble
                    .map(|it| format!("the search for calls of `{name}` that fail {it}")),
            );
        }
        Ok(())
    }

    fn take(&mut self, seen: Seen, target: &dyn Fn(FunctionId) -> Option<usize>) {
        let involved: BTreeSet<_> = seen.involved.iter().filter_map(|id| target(*id)).collect();
        for at in involved.iter().filter(|_| seen.told.is_certain) {
            self.verdicts[*at].fails |= target(seen.entry) == Some(*at);
            self.verdicts[*at].holds_error |= target(seen.place) == Some(*at);
        }
        if let Some(first) = involved.first() {
            self.verdicts[*first].told.push(seen.told);
        }
    }

    fn close(&mut self, closure: Closure, target: &dyn Fn(FunctionId) -> Option<usize>) {
        let Closure { name, invariant, proved, reached, open } = closure;
        reached
            .into_iter()
            .filter_map(target)
            .for_each(|at| self.verdicts[at].runs_in_closure = true);
        for at in proved.into_iter().filter_map(target) {
            self.verdicts[at].invariant.get_or_insert_with(|| invariant.clone());
        }
        self.types.push(report::Type { name, invariant, closed: open.is_empty(), open });
    }

    /// Proves what the surveys have weakened, and withdraws what they have refused.
    pub fn settle(&mut self) -> Result<(), Error> {
        let mut weakened = Vec::new();
        for (at, verdict) in self.verdicts.iter_mut().enumerate() {
            let Status::Proved { claim, .. } = &verdict.status else { continue };
            verdict.status = match (&verdict.audit, claim.doubt) {
                (Audit::Unseen, Some(doubt)) => doubted(doubt),
                (Audit::Unseen | Audit::Upheld, _) => continue,
                (Audit::Refused, _) => Status::undecided(TOO_STRONG),
                (Audit::Weakened(claim), _) => {
                    weakened.extend((!verdict.fails).then(|| (at, Lesson::Claim(claim.clone()))));
                    Status::undecided(TOO_STRONG)
                }
            };
        }
        for (at, status) in self.prove_again(weakened)? {
            if let Status::Proved { .. } = status {
                self.verdicts[at].status = status;
            }
        }
        Ok(())
    }

    /// Proves what is left on the headers that the surveys have seen.
    pub fn use_headers(&mut self) -> Result<(), Error> {
        let is_open = |it: &Verdict| it.assumptions().is_none() && !it.fails;
        let open = self.verdicts.iter_mut().enumerate().filter(|it| is_open(it.1));
        let lessons = open.filter_map(|(at, verdict)| {
            verdict.header.take().map(|(header, params)| (at, Lesson::Header(header, params)))
        });
        let lessons = lessons.collect();
        for (at, status) in self.prove_again(lessons)? {
            self.verdicts[at].status = match status {
                Status::Proved { ref claim, .. } if let Some(doubt) = claim.doubt => doubted(doubt),
                status => status,
            };
        }
        Ok(())
    }

    /// For each target that is done in time, what comes of its lesson.
    fn prove_again(
        &mut self,
        lessons: Vec<(usize, Lesson)>,
    ) -> Result<Vec<(usize, Status)>, Error> {
        let task = |(at, lesson): (usize, Lesson)| {
            let Target { subject, functions, .. } = &self.targets[at];
            (at, SecondProof::new(subject, functions[0], lesson, self.settings))
        };
        let (places, tasks): (Vec<_>, Vec<_>) = lessons.into_iter().map(task).unzip();
        let (outcomes, _) = self.run(&tasks.iter().collect::<Vec<_>>())?;
        Ok(places.into_iter().zip(outcomes).filter_map(|(at, it)| Some((at, it?))).collect())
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
                let slice = subject.slicer.functions(&[Item::Function(*caller)]);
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

    pub fn tell(self, report: &mut Report) {
        report.complete &= self.is_complete;
        report.warnings.extend(self.warnings);
        report.types.extend(self.types);
        for (target, verdict) in self.targets.iter().zip(self.verdicts) {
            let status = match verdict.status {
                _ if verdict.fails => report::Status::Bug,
                // The error is then that of a caller who has broken the precondition.
                Status::Proved { precondition, assumptions, .. } => {
                    report::Status::Proved { precondition, assumptions }
                }
                Status::Undecided { .. } if verdict.holds_error => report::Status::Bug,
                Status::Undecided { .. } if let Some(precondition) = verdict.invariant => {
                    let assumptions = CLIENTS.map(String::from).into();
                    report::Status::Proved { precondition, assumptions }
                }
                Status::Undecided { reason, site } => {
                    report::Status::Undecided { reason, location: target.locate(site) }
                }
            };
            verdict.told.into_iter().for_each(|told| told.add_to(report, target.subject));
            let package = target.subject.library.package.as_ref();
            report.functions.push(report::Function {
                name: target.name.into(),
                file: target.place.file.clone(),
                line: target.place.line,
                package: package.map(|package| package.name.clone()),
                package_version: package.map(|package| package.version.clone()),
                called_from_rust: false,
                status,
            });
        }
    }
}

/// The status of a proof that no real state has borne out.
fn doubted(doubt: Doubt) -> Status {
    match doubt {
        Doubt::Slack => Status::undecided(ONE_MORE),
        Doubt::Loss(site) => Status::Undecided { reason: LOSES_CELLS.into(), site: Some(site) },
    }
}

impl Verdict {
    /// Those of its proof, if it has one.
    fn assumptions(&self) -> Option<Vec<String>> {
        match &self.status {
            _ if self.fails => None,
            Status::Proved { assumptions, .. } => Some(assumptions.clone()),
            Status::Undecided { .. } if self.holds_error => None,
            Status::Undecided { .. } => {
                self.invariant.as_ref().map(|_| CLIENTS.map(String::from).into())
            }
        }
    }
}

impl Target<'_> {
    fn locate(&self, site: Option<crate::ir::Site>) -> Place {
        let Subject { slicer, sources, .. } = self.subject;
        let site =
            site.and_then(|site| slicer.sites(&self.analysis.scope().roots).nth(site.index()));
        // A line of a library model means nothing to the user.
        let readable = site.map(|site| sources.place(site, None)).filter(|it| it.source.is_some());
        readable.unwrap_or(self.place.clone())
    }
}
