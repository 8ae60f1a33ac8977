//! Builds the crates of a workspace that may hold harnesses.

use std::path::PathBuf;

use super::rust::has_source;
use super::workspace::{Member, Target};
use super::{Root, Workspace};
use crate::frontend::{Support, Unit, mentions_kani};
use crate::project::Error;
use crate::report::rust_test::CargoBuild;

/// A crate, with all that it links.
pub struct Crate {
    /// As its paths start.
    pub name: String,
    pub root_file: PathBuf,
    /// Its own bitcode is the first. There are none if it is left out.
    pub units: Vec<Unit>,
    pub warnings: Vec<String>,
    pub native: Option<CargoBuild>,
}

impl Workspace {
    pub fn support(&self) -> Result<Support, Error> {
        Support::new(Some(&self.target), None).map_err(|cause| Error::Cargo(cause.to_string()))
    }

    /// How cargo builds a test against `root`, which it can for a library only.
    pub fn native_build(&self, root: &Root, rustc_flags: &[String]) -> Option<CargoBuild> {
        let invocation = &self.invocation;
        let packages = invocation.packages.iter().map(|package| format!("--package={package}"));
        let own = invocation.common_flags.iter().chain(&invocation.build_flags);
        // With a target named, the flags do not reach build scripts.
        let folder = self.folder.join("native");
        let arguments = (packages.chain(own.map(|flag| flag.to_string_lossy().into_owned())))
            .chain([
                format!("--target={}", self.target),
                format!("--target-dir={}", folder.display()),
            ]);
        let build = CargoBuild { arguments: arguments.collect(), rustc_flags: rustc_flags.into() };
        matches!(root, Root::Library).then_some(build)
    }

    /// The libraries and binaries of the chosen packages, or of `all`, and maybe their tests too.
    pub fn harness_crates(
        mut self,
        support: &Support,
        all: bool,
        with_tests: bool,
    ) -> Result<Vec<Crate>, Error> {
        let members = std::mem::take(&mut self.metadata.packages);
        let names = std::mem::take(&mut self.invocation.packages);
        let is_member = |name: &&String| members.iter().any(|member| member.name == **name);
        if let Some(name) = names.iter().find(|name| !is_member(name)) {
            return Err(Error::Usage(format!("`{name}` is no package of the workspace")));
        }
        let defaults = std::mem::take(&mut self.metadata.workspace_default_members);
        let is_chosen = |member: &&Member| match names.is_empty() {
            true => all || defaults.contains(&member.id),
            false => names.contains(&member.name),
        };
        let mut crates = Vec::new();
        for member in members.iter().filter(is_chosen) {
            self.invocation.packages = vec![member.name.clone()];
            // `cfg(kani)` also switches on whatever the dependencies keep behind it.
            let has_kani = has_source(&member.manifest_path.with_file_name(""), mentions_kani);
            let flags = support.flags(has_kani);
            for target in &member.targets {
                let Some(root) = root(target, with_tests) else { continue };
                crates.push(match self.has_features(target) {
                    true => self.harness_crate(target, &root, &flags)?,
                    false => left_out(target),
                });
            }
        }
        Ok(crates)
    }

    /// Whether the features that a binary or a test requires are asked for by name.
    fn has_features(&self, target: &Target) -> bool {
        let flags = self.invocation.build_flags.iter().map(|flag| flag.to_string_lossy());
        let flags = flags.collect::<Vec<_>>().join(",");
        let is_on = |name: &String| flags.split(['=', ',', ' ']).any(|word| word == name);
        flags.contains("--all-features") || target.required_features.iter().all(is_on)
    }

    fn harness_crate(
        &self,
        target: &Target,
        root: &Root,
        flags: &[String],
    ) -> Result<Crate, Error> {
        let (mut units, warnings) = self.program(root, flags)?;
        let name = target.name.replace('-', "_");
        if let Root::Library = root {
            // Another version of the crate may be among its dependencies, and is older.
            let is_own = |unit: &&Unit| {
                let file = unit.path.file_name().unwrap_or_default().to_string_lossy();
                file.strip_prefix(&name).is_some_and(|rest| rest.starts_with('-'))
            };
            let built = |unit: &&Unit| unit.path.metadata().and_then(|it| it.modified()).ok();
            let own = units.iter().filter(is_own).max_by_key(built).cloned();
            let own = own.ok_or_else(|| Error::Cargo(format!("cargo has not built `{name}`")))?;
            units.sort_by_key(|unit| *unit != own);
        }
        let native = self.native_build(root, flags);
        Ok(Crate { name, root_file: target.src_path.clone(), units, warnings, native })
    }
}

fn left_out(target: &Target) -> Crate {
    let (name, features) = (target.name.clone(), target.required_features.join(","));
    let warnings = vec![format!("`{name}` is left out; `--features {features}` brings it in")];
    Crate { name, root_file: target.src_path.clone(), units: Vec::new(), warnings, native: None }
}

fn root(target: &Target, with_tests: bool) -> Option<Root> {
    match target.kind.first()?.as_str() {
        "bin" => Some(Root::Binary(target.name.clone())),
        "test" => with_tests.then(|| Root::Test(target.name.clone())),
        "lib" | "rlib" | "dylib" | "cdylib" | "staticlib" => {
            Some(if with_tests { Root::UnitTests } else { Root::Library })
        }
        _ => None,
    }
}
