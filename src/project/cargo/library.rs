//! Builds the library of a package so that a generated client can call it.

use std::path::Path;

use serde_json::Value;

use super::workspace::{Member, Target};
use super::{Root, Workspace, build, foreign, linked, rust, shims};
use crate::project::rust::library::{
    LibraryCrate, RUSTDOC_FLAGS, holds_unsafe, read_interface, rustdoc,
};
use crate::project::{Error, normalize};
use crate::report::scan::Package;
use crate::text::shell_word;

const LIBRARY_KINDS: [&str; 5] = ["lib", "rlib", "dylib", "cdylib", "staticlib"];

impl Workspace {
    /// The libraries of the chosen packages, or of `all`, and a warning for each that has none.
    pub fn library_crates(mut self, all: bool) -> Result<(Vec<LibraryCrate>, Vec<String>), Error> {
        let members = std::mem::take(&mut self.metadata.packages);
        let names = std::mem::take(&mut self.invocation.packages);
        if let Some(name) = names.iter().find(|&name| members.iter().all(|it| it.name != *name)) {
            let why = format!("`--rust` takes a package of the workspace, and `{name}` is none");
            return Err(Error::Usage(why));
        }
        let flags = &mut self.invocation.build_flags;
        flags.retain(|flag| flag != "--workspace");
        // A debug build panics where a release build goes on to the memory error.
        if !flags
            .iter()
            .any(|it| it == "--release" || it.to_string_lossy().starts_with("--profile"))
        {
            flags.push("--release".into());
        }
        let (mut crates, mut warnings) = (Vec::new(), Vec::new());
        for member in &members {
            let is_default = all || self.metadata.workspace_default_members.contains(&member.id);
            if !(names.contains(&member.name) || names.is_empty() && is_default) {
                continue;
            }
            self.invocation.packages = vec![member.name.clone()];
            let is_library =
                |it: &&Target| it.kind.iter().any(|kind| LIBRARY_KINDS.contains(&kind.as_str()));
            match member.targets.iter().find(is_library) {
                Some(target) => crates.push(self.library_crate(member, target)?),
                None => warnings.push(format!(
                    "the Rust of {} was not scanned: it has no library; `cargo s2td verify` checks a binary",
                    member.name
                )),
            }
        }
        Ok((crates, warnings))
    }

    fn library_crate(&self, member: &Member, target: &Target) -> Result<LibraryCrate, Error> {
        let (mut units, built) = rust::build(self, &Root::Library, &[])?;
        for mut library in linked::libraries(&built, &self.root) {
            // A file may be compiled twice, for a static and for a shared library.
            library.units.dedup_by(|a, b| a.path == b.path);
            units.extend(library.units);
        }
        let own = built.artifacts.iter().filter(|artifact| artifact.package_id == member.id);
        let mut files = own.flat_map(|artifact| &artifact.filenames);
        let metadata = files.find(|file| file.extension().is_some_and(|it| it == "rmeta"));
        let unbuilt =
            || Error::Cargo(format!("cargo does not say where it has built {}", member.name));
        let metadata = metadata.ok_or_else(unbuilt)?.clone();
        // It is `BUILD/TRIPLE/PROFILE/deps/FILE`.
        let [_, deps, profile, _, build, ..] = metadata.ancestors().collect::<Vec<_>>()[..] else {
            return Err(unbuilt());
        };
        let (name, folder) =
            (target.name.replace('-', "_"), normalize(&member.manifest_path).with_file_name(""));
        let sources = foreign::sources(&built, &self.root);
        let version = build::name_and_version(&member.id).1.into();
        Ok(LibraryCrate {
            package: Some(Package { name: member.name.clone(), version, unchecked: Vec::new() }),
            has_unsafe: sources.iter().any(|file| file.starts_with(&folder) && holds_unsafe(file)),
            source: target.src_path.clone(),
            workspace: self.root.clone(),
            interface: self.interface(&name, build)?,
            target: Some(self.target.clone()),
            dependencies: vec![
                deps.into(),
                build.join(profile.file_name().unwrap_or_default()).join("deps"),
            ],
            folder,
            units,
            name,
            rlib: metadata.with_extension("rlib"),
        })
    }

    /// Only a script around rustdoc is told to take unstable options: build scripts would notice.
    fn interface(&self, name: &str, folder: &Path) -> Result<Value, Error> {
        let (rustdoc, flags) = (shell_word(&rustdoc()), RUSTDOC_FLAGS.join(" "));
        let text = format!("RUSTC_BOOTSTRAP=1 exec {rustdoc} \"$@\" {flags}\n");
        let wrapper = folder.join("rustdoc-wrapper");
        shims::write_script(&wrapper, &text).map_err(|it| Error::file(&wrapper, it))?;
        let mut command = self.build_command("rustdoc", folder)?;
        command.env("RUSTDOC", wrapper).arg("--lib");
        build::run(command, folder)?;
        read_interface(&folder.join(self.triple()).join(format!("doc/{name}.json")))
    }
}
