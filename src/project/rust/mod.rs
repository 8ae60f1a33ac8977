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
mod phrase;
mod plan;
mod reach;
mod run;
mod sighting;
mod tell;

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use self::api::Api;
use self::plan::Plan;
use super::cargo::LibraryCrate;
use super::report::{Failure, NO_SOURCES, Report};
use super::{Error, Progress, Project, Settings};

/// A crate, and a client of it that compiles.
pub struct Client {
    library: LibraryCrate,
    plan: Plan,
    bitcode: PathBuf,
    /// Holds the bitcode.
    _scratch: TempDir,
}

impl Client {
    pub fn of(mut library: LibraryCrate) -> Result<Client, Error> {
        let unread = || Error::Cargo("cannot read rustdoc's description of the crate".into());
        let mut plan = Plan::of(&Api::new(library.interface.take()).ok_or_else(unread)?);
        let scratch = tempfile::tempdir().map_err(|it| Error::file(&std::env::temp_dir(), it))?;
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
        let package = &self.library.package;
        if !report
            .packages
            .iter()
            .any(|it| (&it.name, &it.version) == (&package.name, &package.version))
        {
            report.packages.push(package.clone());
        }
        match run::Run::load(self, settings) {
            Ok(run) => run.tell(run.analyse(progress)?, report),
            Err(crate::frontend::Error::Timeout) => report.complete = false,
            Err(error) => report.failures.push(Failure {
                file: self.library.shown(&self.library.source),
                package: Some(package.name.clone()),
                message: error.to_string(),
            }),
        }
        Ok(())
    }
}

/// Adds the Rust of `project` to the report on its C. Forks, so no other thread may be at work.
pub fn scan_clients(
    project: &Project,
    settings: &Settings,
    progress: Progress,
    report: &mut Report,
) -> Result<(), Error> {
    for client in &project.clients {
        report.warnings.retain(|it| it != NO_SOURCES && !it.starts_with("no function was found"));
        if crate::process::must_wind_up() {
            report.complete = false;
            break;
        }
        client.scan(settings, progress, report)?;
        report.normalize();
    }
    Ok(())
}
