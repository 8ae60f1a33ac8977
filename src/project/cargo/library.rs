//! Builds the library of a package so that a generated client can call it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use super::workspace::{Member, Target};
use super::{Root, Workspace, build, foreign, linked, rust, shims, tokens};
use crate::frontend::{self, RUSTC_FLAGS, Unit};
use crate::project::report::Package;
use crate::project::{Error, normalize, read_text};

const LIBRARY_KINDS: [&str; 5] = ["lib", "rlib", "dylib", "cdylib", "staticlib"];

pub struct LibraryCrate {
    pub package: Package,
    /// The package's folder, and the crate's first file.
    pub folder: PathBuf,
    pub source: PathBuf,
    /// Where the names of files start from.
    pub workspace: PathBuf,
    /// Its bitcode, that of its dependencies, and their C.
    pub units: Vec<Unit>,
    /// What rustdoc says of it.
    pub interface: Value,
    pub has_unsafe: bool,
    name: String,
    metadata: PathBuf,
    target: String,
    /// Those of the target and of the host, which has the macros.
    dependencies: [PathBuf; 2],
}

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
        let holds_unsafe = |file: &PathBuf| {
            file.starts_with(&folder)
                && tokens(&read_text(file).unwrap_or_default()).iter().any(|it| it.text == "unsafe")
        };
        let sources: BTreeSet<_> = foreign::sources(&built, &self.root);
        let version = build::name_and_version(&member.id).1.into();
        Ok(LibraryCrate {
            package: Package { name: member.name.clone(), version, unchecked: Vec::new() },
            has_unsafe: sources.iter().any(holds_unsafe),
            source: target.src_path.clone(),
            workspace: self.root.clone(),
            interface: self.interface(&name, build)?,
            target: self.target.clone(),
            dependencies: [
                deps.into(),
                build.join(profile.file_name().unwrap_or_default()).join("deps"),
            ],
            folder,
            units,
            name,
            metadata,
        })
    }

    /// Only a script around rustdoc is told to take unstable options: build scripts would notice.
    fn interface(&self, name: &str, folder: &Path) -> Result<Value, Error> {
        let rustdoc = std::env::var("RUSTDOC").unwrap_or("rustdoc".into());
        let rustdoc = crate::text::shell_word(&rustdoc);
        let text = format!(
            "RUSTC_BOOTSTRAP=1 exec {rustdoc} \"$@\" -Zunstable-options --output-format=json\n"
        );
        let wrapper = folder.join("rustdoc-wrapper");
        shims::write_script(&wrapper, &text).map_err(|it| Error::file(&wrapper, it))?;
        let mut command = self.build_command("rustdoc", folder)?;
        command.env("RUSTDOC", wrapper).args(["--lib", "--", "--cap-lints=allow"]);
        build::run(command, folder)?;
        let path = folder.join(self.triple()).join(format!("doc/{name}.json"));
        serde_json::from_str(&read_text(&path)?).map_err(|cause| Error::file(&path, cause))
    }
}

impl LibraryCrate {
    /// What a report calls a file.
    pub fn shown(&self, path: &Path) -> String {
        path.strip_prefix(&self.workspace).unwrap_or(path).display().to_string()
    }

    /// The bitcode of a crate with this `text`, or rustc's diagnostics as lines of JSON.
    pub fn compile_client(
        &self,
        name: &str,
        text: &str,
        folder: &Path,
    ) -> Result<Result<PathBuf, String>, Error> {
        let (source, bitcode) =
            (folder.join(format!("{name}.rs")), folder.join(format!("{name}.bc")));
        std::fs::write(&source, text).map_err(|cause| Error::file(&source, cause))?;
        let mut rustc = Command::new(frontend::rustc());
        rustc.args(RUSTC_FLAGS).args(["--edition=2021", "--crate-type=lib", "--error-format=json"]);
        // Reports then take it for a part of the standard library, and keep to the user's lines.
        rustc.arg(format!("--remap-path-prefix={}=/rustc/s2td", folder.display()));
        rustc.arg(format!(
            "--extern={}={}",
            self.name,
            self.metadata.with_extension("rlib").display()
        ));
        rustc.args(self.dependencies.iter().map(|it| format!("-Ldependency={}", it.display())));
        rustc.args(["--target", &self.target, "--emit=llvm-bc", "-o"]).args([&bitcode, &source]);
        let run =
            rustc.output().map_err(|cause| Error::Cargo(format!("cannot run rustc: {cause}")))?;
        Ok(if run.status.success() {
            Ok(bitcode)
        } else {
            Err(String::from_utf8_lossy(&run.stderr).into())
        })
    }
}
