//! Compiles and lowers the libraries of a project, on all cores.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::slice::Slicer;
use super::{Library, Progress, Settings, Stage};
use crate::frontend::{self, Compiled, Request};
use crate::process::MEGABYTE;
use crate::project::build::compile::Compiler;
use crate::project::{normalize, shown};
use crate::report::scan::Failure;

/// The room that a memory limit must have for each compiler. clang starts at about half of it.
const COMPILER_BYTES: u64 = 200 * MEGABYTE;

/// One library, as far as it compiles.
pub struct Lowered {
    /// `None` if no unit is left.
    pub slicer: Option<Slicer>,
    pub failures: Vec<Failure>,
    pub warnings: Vec<String>,
}

pub fn load(libraries: &[Library], settings: &Settings, progress: Progress) -> Vec<Lowered> {
    let compiler = Compiler::new(&settings.request, &settings.cache);
    let units: Vec<_> = libraries.iter().flat_map(|library| &library.units).collect();
    let (total, done) = (units.len(), AtomicUsize::new(0));
    progress(Stage::Compiling, 0, total);
    let room = settings.total_bytes.map_or(usize::MAX, |bytes| (bytes / COMPILER_BYTES) as usize);
    let jobs = settings.jobs.min(room).max(1);
    let compiled = in_parallel(units, jobs, |unit| {
        let result = compiler.compile(unit);
        progress(Stage::Compiling, done.fetch_add(1, Ordering::Relaxed) + 1, total);
        result
    });
    let mut compiled = compiled.into_iter();
    let grouped = libraries
        .iter()
        .map(|library| (library, compiled.by_ref().take(library.units.len()).collect()));
    in_parallel(grouped.collect(), jobs, |(library, compiled)| {
        crate::on_large_stack(|| lower(library, compiled, &settings.request))
    })
}

fn lower(
    library: &Library,
    results: Vec<Result<Compiled, frontend::Error>>,
    request: &Request,
) -> Lowered {
    let package = library.package.as_ref();
    let mut failures = Vec::new();
    let mut fail = |path: &Path, error: &frontend::Error| {
        let message = if let frontend::Error::Compile { diagnostics, .. } = error {
            format!("it does not compile:\n{diagnostics}")
        } else {
            error.to_string()
        };
        let file = library.file_name(path);
        failures.push(Failure { file, package: package.map(|it| it.name.clone()), message });
    };
    let mut units = Vec::new();
    for (unit, result) in library.units.iter().zip(results) {
        match result {
            Ok(compiled) => units.push(compiled),
            Err(error) => fail(&unit.full_path(), &error),
        }
    }
    while !units.is_empty() {
        let error = match frontend::load_library(&units, request) {
            Ok(mut loaded) => {
                for file in &mut loaded.program.source.files {
                    // A library model's file exists nowhere, and keeps its name.
                    if file.path.exists() {
                        file.name = library.file_name(&file.path);
                    }
                }
                let warnings = std::mem::take(&mut loaded.warnings);
                return Lowered { slicer: Some(Slicer::new(loaded)), failures, warnings };
            }
            Err(error) => error,
        };
        let named = culprit(&error).and_then(|path| units.iter().rposition(|it| it.path == *path));
        let lost = named.map_or(0..units.len(), |index| index..index + 1);
        units.drain(lost).for_each(|unit| fail(&unit.path, &error));
    }
    Lowered { slicer: None, failures, warnings: Vec::new() }
}

/// The unit without which the others may load.
fn culprit(error: &frontend::Error) -> Option<&PathBuf> {
    use frontend::Error;
    match error {
        Error::UnknownKind(path)
        | Error::Read { path, .. }
        | Error::Encoding { path, .. }
        | Error::TooLarge { path, .. }
        | Error::Compile { path, .. }
        | Error::Flag { path, .. }
        | Error::Damaged { path, .. }
        | Error::NewerLlvm { path, .. }
        | Error::Target { path, .. }
        | Error::DataModel { path, .. }
        | Error::Duplicate { second: path, .. } => Some(path),
        Error::Timeout
        | Error::NoInput
        | Error::Tool { .. }
        | Error::Scratch(_)
        | Error::Support { .. }
        | Error::SeveralHarnesses(_)
        | Error::NoEntry(_)
        | Error::AmbiguousEntry { .. } => None,
    }
}

impl Library {
    fn file_name(&self, path: &Path) -> String {
        let within = |(folder, name): &(PathBuf, PathBuf)| {
            Some(name.join(normalize(path).strip_prefix(folder).ok()?).display().to_string())
        };
        self.root.as_ref().and_then(within).unwrap_or_else(|| shown(path))
    }
}

/// The results are in the order of `items`. Every thread has ended when this returns.
fn in_parallel<T: Send, R: Send>(
    items: Vec<T>,
    jobs: usize,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let threads = jobs.min(items.len());
    let queue = Mutex::new(items.into_iter().enumerate());
    let next = || queue.lock().ok()?.next();
    let drain = || std::iter::from_fn(next).map(|(at, item)| (at, work(item))).collect::<Vec<_>>();
    let mut results: Vec<_> = std::thread::scope(|scope| {
        let handles: Vec<_> = (0..threads).map(|_| scope.spawn(drain)).collect();
        let joined = handles.into_iter().map(|handle| handle.join());
        joined.flat_map(|it| it.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    });
    results.sort_by_key(|(at, _)| *at);
    results.into_iter().map(|(_, result)| result).collect()
}
