//! One scan, from a project to its report.
//!
//! A scan compiles each unit, lowers each library once, cuts out a slice for each function, and
//! has worker processes analyse the slices that the cache does not know.

mod analysis;
mod ffi;
mod load;
pub mod pool;
mod slice;
mod stages;
mod surveys;
mod tasks;
mod told;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::time::Instant;

use self::analysis::Analysis;
use self::load::{Lowered, load};
use self::stages::{Stages, Target};
use self::tasks::{Subject, Task};
use super::{Budget, Cache, Error, Filter, Library, Project};
use crate::digest;
use crate::frontend::Request;
use crate::ir::{FunctionId, Origin};
use crate::report::scan::{NO_SOURCES, Report, Shard};
use crate::report::{Place, Sources};
use crate::scan::survey::api::{Api, groups};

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
    /// Whether a page will show pictures of the findings' memory.
    pub draws: bool,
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
        let subject = Subject { library, slicer, sources: Sources::new(&slicer.program) };
        Some((subject, groups(&slicer.program, &slicer.interface)))
    });
    let loaded: Vec<_> = loaded.collect();
    let files = loaded.iter().flat_map(|(subject, _)| &subject.slicer.program.source.files);
    let files = files.map(|file| file.path.clone()).collect();
    let mut targets: Vec<_> =
        loaded.iter().flat_map(|(subject, apis)| targets(subject, apis, settings)).collect();
    let names: BTreeSet<_> = targets.iter().map(|it| (it.name, it.place.line)).collect();
    let options = (settings.request.checks, settings.request.malloc_may_fail);
    report.scope = digest::hex(&digest::of(&(names, options))[..16]);
    if targets.is_empty() && !loaded.is_empty() {
        report.warnings.push("no function was found, or none passed the filters".into());
    }
    targets.retain(|target| settings.shard.is_none_or(|shard| shard.holds(target.name)));
    targets.sort_by_key(urgency);

    let mut stages = Stages::new(&targets, settings, progress);
    stages.analyse()?;
    stages.survey(&loaded)?;
    stages.settle()?;
    stages.use_headers()?;
    loaded.iter().for_each(|(subject, _)| stages.inherit(subject));
    let (analysed, cached) = (stages.analysed, stages.cached);
    stages.tell(&mut report);
    report.normalize();
    Ok(Scanned { report, files, analysed, cached })
}

fn targets<'a>(subject: &'a Subject, apis: &[Api], settings: &Settings) -> Vec<Target<'a>> {
    let entries = apis.iter().flat_map(|api| &api.entries);
    let entries: BTreeMap<_, _> = entries.map(|entry| (entry.function, entry)).collect();
    let (mut targets, mut seen) = (Vec::new(), BTreeMap::new());
    for (function, name, place) in chosen(&subject.sources, &settings.filter) {
        let analysis = Analysis::new(subject, function, entries.get(&function).copied(), settings);
        let identity = (analysis.scope().key, place.file.clone(), place.line);
        let at = *seen.entry(identity).or_insert_with(|| {
            targets.push(Target { subject, functions: Vec::new(), analysis, name, place });
            targets.len() - 1
        });
        targets[at].functions.push(function);
    }
    targets
}

/// What Rust calls goes first, and then what is exported.
fn urgency(Target { subject, functions, name, .. }: &Target) -> (bool, bool) {
    let prototype = subject.slicer.interface.prototypes.get(&functions[0]);
    (!subject.library.called.contains(*name), !prototype.is_some_and(|it| it.is_exported))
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
