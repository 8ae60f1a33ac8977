//! One scan, from a project to its report.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Instant;

use super::analysis::{Outcome, Task};
use super::load::{Lowered, load};
use super::pool::{Loss, Pool, workers_within};
use super::report::{Found, Function, NO_SOURCES, Package, Report, Status};
use super::{Budget, Cache, Error, Filter, Project, Shard};
use crate::digest;
use crate::frontend::Request;
use crate::ir::{FunctionId, Origin};
use crate::report::{Place, Sources};

/// Functions that the system's headers define are analysed only as callees.
const SYSTEM_HEADERS: [&str; 2] = ["/usr/include", "/usr/local/include"];
/// So are those that clang makes up.
const GENERATED_PREFIXES: [&str; 3] = ["__clang_", "__cxx_global_", "_GLOBAL__"];

pub struct Settings {
    /// For the front end; it names no unit. Its deadline is the whole scan's.
    pub request: Request,
    pub filter: Filter,
    pub shard: Option<Shard>,
    pub budget: Budget,
    /// The memory limit of the whole scan.
    pub total_bytes: Option<u64>,
    pub jobs: usize,
    pub cache: Cache,
    /// The folder for the findings' client programs, if they are wanted.
    pub reproducers: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Compiling,
    Analysing,
}

/// Is told how many files or functions are done, and how many there are.
pub type Progress<'a> = &'a (dyn Fn(Stage, usize, usize) + Sync);

pub struct Scanned {
    pub report: Report,
    /// The source files and headers that hold code.
    pub files: Vec<PathBuf>,
    /// How many functions were analysed in this run, and how many the cache knew.
    pub analysed: usize,
    pub cached: usize,
}

/// A function that the filter takes.
struct Target<'a> {
    task: Task<'a>,
    sources: &'a Sources<'a>,
    package: Option<&'a Package>,
    name: &'a str,
    place: Place,
}

/// Forks, so no other thread may be at work.
pub fn scan(project: &Project, settings: &Settings, progress: Progress) -> Result<Scanned, Error> {
    let libraries = load(&project.libraries, settings, progress);
    let mut report = outset(project, &libraries, settings);
    if report.complete && !libraries.iter().any(|library| library.slicer.is_some()) {
        let failures: Vec<_> = report.failures.iter().map(ToString::to_string).collect();
        if !failures.is_empty() {
            return Err(Error::Usage(format!("no file could be scanned\n{}", failures.join("\n"))));
        }
    }
    let loaded = project.libraries.iter().zip(&libraries).filter_map(|(library, lowered)| {
        let slicer = lowered.slicer.as_ref()?;
        Some((library.package.as_ref(), slicer, Sources::new(&slicer.program)))
    });
    let loaded: Vec<_> = loaded.collect();
    let (mut targets, mut files) = (Vec::new(), Vec::new());
    for (package, slicer, sources) in &loaded {
        files.extend(slicer.program.source.files.iter().map(|file| file.path.clone()));
        // A header's function comes once from each unit that uses it.
        let mut seen = BTreeSet::new();
        for (function, name, place) in chosen(sources, &settings.filter) {
            let task = Task::new(slicer, function, settings);
            if seen.insert((task.key, place.file.clone(), place.line)) {
                targets.push(Target { task, sources, package: *package, name, place });
            }
        }
    }
    let names: BTreeSet<_> = targets.iter().map(|it| (it.name, it.place.line)).collect();
    let options = (settings.request.checks, settings.request.malloc_may_fail);
    report.scope = digest::hex(&digest::of(&(names, options))[..16]);
    if targets.is_empty() && !loaded.is_empty() {
        report.warnings.push("no function was found, or none passed the filters".into());
    }

    targets.retain(|target| settings.shard.is_none_or(|shard| shard.holds(target.name)));

    let recall = |target: &Target| target.task.recall(&settings.cache, target.sources);
    let mut outcomes: Vec<_> = targets.iter().map(recall).collect();
    let cached = outcomes.iter().flatten().count();
    analyse_rest(&targets, &mut outcomes, settings, progress)?;
    let analysed = outcomes.iter().flatten().count() - cached;
    report.complete &= analysed + cached == targets.len();
    for (target, outcome) in targets.iter().zip(outcomes) {
        let unfinished = || Outcome::undecided(super::report::UNFINISHED);
        target.tell(outcome.unwrap_or_else(unfinished), &mut report);
    }
    report.normalize();
    Ok(Scanned { report, files, analysed, cached })
}

/// What is known before any function is analysed.
fn outset(project: &Project, libraries: &[Lowered], settings: &Settings) -> Report {
    let mut report = Report::new(settings.shard);
    report.complete = settings.request.deadline.is_none_or(|deadline| Instant::now() < deadline);
    report.packages.extend(project.libraries.iter().filter_map(|it| it.package.clone()));
    report.failures.clone_from(&project.failures);
    report.warnings.clone_from(&project.warnings);
    for library in libraries {
        report.failures.extend(library.failures.iter().cloned());
        report.warnings.extend(library.warnings.iter().cloned());
        let program = library.slicer.iter().map(|slicer| &slicer.program);
        report.assumptions.extend(program.flat_map(|it| it.assumptions.iter().cloned()));
    }
    if project.libraries.iter().all(|library| library.units.is_empty()) {
        report.warnings.push(NO_SOURCES.into());
    }
    report.failures.retain(|failure| settings.filter.takes_file(&failure.file));
    report.assumptions.extend(crate::scan::ASSUMPTIONS.map(String::from));
    if !settings.request.malloc_may_fail {
        report.assumptions.push("allocation never fails".into());
    }
    report
}

fn chosen<'a>(sources: &Sources<'a>, filter: &Filter) -> Vec<(FunctionId, &'a str, Place)> {
    let program = sources.program;
    let functions = (0..).map(FunctionId).zip(&program.functions).filter(|(_, function)| {
        let file = &program.source.files[program.source.location(function.site).file as usize];
        function.origin == Origin::User
            && !SYSTEM_HEADERS.iter().any(|folder| file.path.starts_with(folder))
            && !GENERATED_PREFIXES.iter().any(|prefix| function.name.starts_with(prefix))
            && filter.takes_file(&file.name)
            && filter.takes_function(&function.name)
    });
    functions.map(|(id, it)| (id, it.name.as_str(), sources.place(it.site, None))).collect()
}

/// Fills in the missing outcomes, as far as the scan's deadline allows.
fn analyse_rest(
    targets: &[Target],
    outcomes: &mut [Option<Outcome>],
    settings: &Settings,
    progress: Progress,
) -> Result<(), Error> {
    let missing: Vec<_> = (0..targets.len()).filter(|&at| outcomes[at].is_none()).collect();
    let tasks: Vec<_> = missing.iter().map(|&at| &targets[at].task).collect();
    let mut done = targets.len() - missing.len();
    progress(Stage::Analysing, done, targets.len());
    let Settings { jobs, budget, total_bytes, .. } = *settings;
    let jobs = total_bytes.map_or(jobs, |bytes| jobs.min(workers_within(bytes, budget)));
    let pool = Pool { jobs, budget, deadline: settings.request.deadline };
    let ran = pool.run(tasks.len(), &|task| tasks[task].analyse(settings), |task, result| {
        let is_repeatable = !matches!(result, Err(Loss::Killed));
        let (target, outcome) = (&targets[missing[task]], result.unwrap_or_else(Outcome::from));
        if is_repeatable {
            target.task.remember(&outcome, &settings.cache, target.sources);
        }
        outcomes[missing[task]] = Some(outcome);
        done += 1;
        progress(Stage::Analysing, done, targets.len());
    });
    ran.map_err(Error::Worker)
}

impl Target<'_> {
    fn tell(&self, outcome: Outcome, report: &mut Report) {
        let package = self.package.map(|package| package.name.clone());
        let package_version = self.package.map(|package| package.version.clone());
        let status = match outcome {
            Outcome::Proved { precondition, assumptions } => {
                Status::Proved { precondition, assumptions }
            }
            Outcome::Bug(findings) => {
                report.findings.extend(findings.into_iter().map(|(finding, failed_allocation)| {
                    Found::new(finding, failed_allocation, self.name, self.package)
                }));
                Status::Bug
            }
            Outcome::Undecided { reason, site } => {
                let Task { slicer, function, .. } = self.task;
                let site = site.and_then(|site| slicer.sites(function).nth(site.index()));
                let place = site.map(|site| self.sources.place(site, None));
                // A line of a library model means nothing to the user.
                let readable = place.filter(|place| place.source.is_some());
                Status::Undecided { reason, location: readable.unwrap_or(self.place.clone()) }
            }
        };
        let (name, file, line) = (self.name.into(), self.place.file.clone(), self.place.line);
        report.functions.push(Function {
            name,
            file,
            line,
            package,
            package_version,
            called_from_rust: false,
            status,
        });
    }
}
