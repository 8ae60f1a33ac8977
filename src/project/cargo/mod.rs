//! Cargo workspaces: builds one aside, and learns what native code goes into it.
//!
//! Shims in front of the C compilers record each command of a build script. Of those, only the
//! ones count whose objects end up in a library that the script has cargo link. That leaves out
//! probes and build-time tools, and shows which libraries were not compiled here at all.

mod build;
mod foreign;
mod harnesses;
mod library;
mod linked;
mod rust;
mod tokens;
mod workspace;

pub use harnesses::Crate;
pub use rust::Root;
pub use tokens::tokens;
pub use workspace::{Invocation, Workspace};

use super::build::{record, shims};
use super::{Error, Library, Project};
use crate::frontend::Unit;

impl Workspace {
    /// The C and C++ of the chosen packages and their dependencies, a library for each package.
    pub fn native_code(&self) -> Result<Project, Error> {
        let folder = self.folder.join("scan");
        let built = build::run(self.build_command("check", &folder)?, &folder.join(self.triple()))?;
        let mut libraries = linked::libraries(&built, &self.root);
        if !libraries.is_empty() {
            let called = foreign::called(&built, &self.root);
            libraries.iter_mut().for_each(|library| library.called.clone_from(&called));
        }
        Ok(Project { libraries, ..Project::default() })
    }

    /// The units of one program, Rust's and C's, and warnings about what is missing from them.
    /// `flags` are for rustc.
    pub fn program(
        &self,
        root: &Root,
        flags: &[String],
    ) -> Result<(Vec<Unit>, Vec<String>), Error> {
        let (mut units, built) = rust::build(self, root, flags)?;
        let mut warnings = Vec::new();
        for Library { package, units: mut native, .. } in linked::libraries(&built, &self.root) {
            warnings.extend(package.iter().flat_map(|package| package.gaps()));
            // A file may be compiled twice, for a static and for a shared library.
            native.dedup_by(|a, b| a.path == b.path);
            units.extend(native);
        }
        Ok((units, warnings))
    }
}
