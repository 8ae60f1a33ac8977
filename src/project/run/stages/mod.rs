//! The stages of a scan's analysis: each function by itself, then the library as a whole.

mod proofs;

use std::collections::{BTreeMap, BTreeSet};

use super::analysis::Analysis;
use super::surveys::{Seen, Survey};
use super::tasks::{Outcomes, Subject, Task, run_all};
use super::told::Told;
use super::{Error, Progress, Settings, Stage};
use crate::ir::FunctionId;
use crate::report::Place;
use crate::report::scan::{self as report, Report, UNFINISHED};
use crate::scan::survey::api::Api;
use crate::scan::{Audit, Candidate, Closure, Headed, Status};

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
    /// The precondition of its proof, or one that awaits a long proof.
    candidate: Option<Candidate>,
    told: Vec<Told>,
    /// Whether a call of it fails, and whether an error of some other call lies in it.
    fails: bool,
    holds_error: bool,
    audit: Audit,
    /// The invariant of a type that it is proved on.
    invariant: Option<String>,
    /// Whether it runs in the proof of some type.
    runs_in_closure: bool,
    header: Option<Headed>,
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
            let unfinished = || (Status::undecided(UNFINISHED), None, Vec::new());
            let (status, candidate, told) =
                outcome.map_or_else(unfinished, |it| (it.status, it.candidate, it.told));
            let fails = told.iter().any(|told| told.is_certain);
            self.verdicts.push(Verdict {
                status,
                candidate,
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
            let claim = |id| {
                let candidate = self.verdicts[*index.get(&id)?].candidate.as_ref()?;
                Some(candidate.claim.clone()).filter(|claim| !claim.asks_nothing())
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
        let site = site.and_then(|site| slicer.sites(&self.analysis.scope().cut).nth(site.index()));
        // A line of a library model means nothing to the user.
        let readable = site.map(|site| sources.place(site, None)).filter(|it| it.source.is_some());
        readable.unwrap_or(self.place.clone())
    }
}
