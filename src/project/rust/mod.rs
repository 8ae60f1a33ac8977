//! Scans the Rust of a package through its public interface.
//!
//! A generated client in safe Rust can make any sequence of the crate's calls. Seeded runs of it look
//! for memory errors around each function that reaches unsafe code, and the prover then takes each
//! free function and each type.

mod api;
mod ask;
mod driver;
mod explore;
mod generics;
pub mod library;
mod phrase;
mod plan;
mod reach;
mod run;
mod sighting;
mod tell;

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use self::api::Api;
use self::library::{LibraryCrate, holds_unsafe};
use self::plan::Plan;
use super::{Error, Library, Progress, Project, Settings};
use crate::frontend::{self, Language, Unit};
use crate::report::scan::{Failure, Function, NO_SOURCES, Package, Report, Status};

/// A crate, and a client of it that compiles.
pub struct Client {
    library: LibraryCrate,
    plan: Plan,
    bitcode: PathBuf,
    /// Holds the bitcode.
    _scratch: TempDir,
}

impl Client {
    pub fn of(library: LibraryCrate) -> Result<Client, Error> {
        Client::in_scratch(|_| Ok(library))
    }

    fn in_scratch(
        build: impl FnOnce(&Path) -> Result<LibraryCrate, Error>,
    ) -> Result<Client, Error> {
        let scratch = tempfile::tempdir().map_err(|it| Error::file(&std::env::temp_dir(), it))?;
        let mut library = build(scratch.path())?;
        let unread = || Error::Cargo("cannot read rustdoc's description of the crate".into());
        let mut plan = Plan::of(&Api::new(library.interface.take()).ok_or_else(unread)?);
        let bitcode = driver::compile(&mut plan, &library, scratch.path())?;
        Ok(Client { library, plan, bitcode, _scratch: scratch })
    }

    /// Where the names of its files start from.
    pub fn workspace(&self) -> &Path {
        &self.library.workspace
    }

    fn scan(
        &self,
        settings: &Settings,
        progress: Progress,
        report: &mut Report,
    ) -> Result<(), Error> {
        let package = self.library.package.as_ref();
        let is_listed = |own: &&Package| {
            report.packages.iter().any(|it| (&it.name, &it.version) == (&own.name, &own.version))
        };
        let unlisted = package.filter(|own| !is_listed(own)).cloned();
        report.packages.extend(unlisted);
        let mut earlier = std::mem::take(&mut report.functions);
        match run::Run::load(self, settings) {
            Ok(run) => run.tell(run.analyse(progress)?, report),
            Err(frontend::Error::Timeout) => report.complete = false,
            Err(error) => report.failures.push(Failure {
                file: self.library.shown(&self.library.source),
                package: package.map(|package| package.name.clone()),
                message: error.to_string(),
            }),
        }
        // A file of Rust is scanned like C too, but a safe function may have no precondition.
        let is_same = |a: &Function, b: &Function| (&a.file, a.line) == (&b.file, b.line);
        report.functions.retain(|own| {
            let mut twins = earlier.iter().filter(|it| is_same(it, own));
            !twins.any(|it| tell::is_skipped(&own.status) || matches!(it.status, Status::Bug))
        });
        earlier.retain(|it| !report.functions.iter().any(|own| is_same(it, own)));
        report.functions.append(&mut earlier);
        report.normalize();
        Ok(())
    }
}

/// Adds the crates of `project`, and its files of Rust, to the report on the rest. Forks, so no other
/// thread may be at work.
pub fn scan_clients(
    project: &Project,
    settings: &Settings,
    progress: Progress,
    report: &mut Report,
) -> Result<(), Error> {
    for client in &project.clients {
        report.warnings.retain(|it| it != NO_SOURCES && !it.starts_with("no function was found"));
        if may_go_on(report) {
            client.scan(settings, progress, report)?;
        }
    }
    for Library { units, .. } in &project.libraries {
        let is_unsafe_rust = |unit: &&Unit| {
            Language::of(&unit.path) == Some(Language::Rust) && holds_unsafe(&unit.full_path())
        };
        for unit in units.iter().filter(is_unsafe_rust) {
            let name = super::shown(&unit.full_path());
            if report.failures.iter().any(|failure| failure.file == name) || !may_go_on(report) {
                continue;
            }
            let flags = &settings.request.compiler_args;
            match Client::in_scratch(|scratch| LibraryCrate::of_file(unit, units, flags, scratch)) {
                Ok(client) => client.scan(settings, progress, report)?,
                Err(error) => report.warnings.push(format!(
                    "safe functions were scanned like C, under preconditions: {error}"
                )),
            }
        }
    }
    Ok(())
}

fn may_go_on(report: &mut Report) -> bool {
    report.complete &= !crate::process::must_wind_up();
    report.complete
}
