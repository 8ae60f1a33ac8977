//! A compiled crate that a generated client can call.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::frontend::{self, RUSTC_FLAGS, Unit};
use crate::project::build::database::is_source;
use crate::project::cargo::tokens;
use crate::project::{Error, normalize, read_text};
use crate::report::scan::Package;

/// They need `RUSTC_BOOTSTRAP=1` on a stable toolchain.
pub const RUSTDOC_FLAGS: [&str; 3] =
    ["-Zunstable-options", "--output-format=json", "--cap-lints=allow"];

pub struct LibraryCrate {
    pub package: Option<Package>,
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
    pub name: String,
    pub rlib: PathBuf,
    pub target: Option<String>,
    /// The folders in which rustc finds them.
    pub dependencies: Vec<PathBuf>,
}

impl LibraryCrate {
    /// Builds one file of Rust in `scratch`. It is linked with the C among `others`.
    pub fn of_file(
        unit: &Unit,
        others: &[Unit],
        flags: &[String],
        scratch: &Path,
    ) -> Result<LibraryCrate, Error> {
        let source = normalize(&unit.full_path());
        let stem = source.file_stem().unwrap_or_default().to_string_lossy();
        let name = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let run = |mut tool: Command, own: &[&str]| {
            tool.args(own).args(flags).args([
                "--crate-type=lib",
                "--crate-name",
                &name,
                "--out-dir",
            ]);
            tool.arg(scratch).arg(&source);
            tool.args(
                flags.iter().all(|it| !it.starts_with("--edition")).then_some("--edition=2024"),
            );
            match tool.output().map_err(|cause| Error::file(&source, cause))? {
                output if output.status.success() => Ok(()),
                output => Err(Error::file(&source, String::from_utf8_lossy(&output.stderr))),
            }
        };
        run(Command::new(frontend::rustc()), &[RUSTC_FLAGS, &["--emit=link,llvm-bc"]].concat())?;
        let mut rustdoc = Command::new(rustdoc());
        rustdoc.env("RUSTC_BOOTSTRAP", "1");
        run(rustdoc, &RUSTDOC_FLAGS)?;
        let native = others.iter().filter(|other| is_source(&other.path)).cloned();
        Ok(LibraryCrate {
            package: None,
            folder: source.with_file_name(""),
            workspace: std::env::current_dir().unwrap_or_default(),
            units: [Unit::new(scratch.join(format!("{name}.bc")))]
                .into_iter()
                .chain(native)
                .collect(),
            interface: read_interface(&scratch.join(format!("{name}.json")))?,
            has_unsafe: true,
            rlib: scratch.join(format!("lib{name}.rlib")),
            target: None,
            dependencies: Vec::new(),
            source,
            name,
        })
    }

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
        rustc.arg(format!("--extern={}={}", self.name, self.rlib.display()));
        rustc.args(self.dependencies.iter().map(|it| format!("-Ldependency={}", it.display())));
        rustc.args(self.target.iter().map(|target| format!("--target={target}")));
        rustc.args(["--emit=llvm-bc", "-o"]).args([&bitcode, &source]);
        let run =
            rustc.output().map_err(|cause| Error::Cargo(format!("cannot run rustc: {cause}")))?;
        Ok(if run.status.success() {
            Ok(bitcode)
        } else {
            Err(String::from_utf8_lossy(&run.stderr).into())
        })
    }
}

pub fn rustdoc() -> String {
    std::env::var("RUSTDOC").unwrap_or("rustdoc".into())
}

pub fn read_interface(path: &Path) -> Result<Value, Error> {
    serde_json::from_str(&read_text(path)?).map_err(|cause| Error::file(path, cause))
}

pub fn holds_unsafe(file: &Path) -> bool {
    tokens(&read_text(file).unwrap_or_default()).iter().any(|token| token.text == "unsafe")
}
