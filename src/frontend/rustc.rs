//! Runs rustc so that its bitcode hides no bug, and has the checks that the user's flags ask for.

use std::process::Command;

use super::compile::{Language, command, complaint, language, path_argument, refuse_newer};
use super::{DataModel, Error, Request, Unit, process, rust_library};

/// As with clang, level 1 is for the lifetime markers, and no pass runs. The level would switch
/// debug assertions and overflow checks off, so `-Cdebug-assertions` has to be given too.
pub const RUSTC_FLAGS: &[&str] = &[
    "-Copt-level=1",
    "-Cno-prepopulate-passes",
    "-Cdebuginfo=2",
    "-Ccodegen-units=1",
    "--cap-lints=allow",
];

/// One Rust file, and the user's flags for it.
struct Crate<'a> {
    unit: &'a Unit,
    request: &'a Request,
    flags: Vec<&'a String>,
}

pub(super) fn rustc(unit: &Unit, request: &Request) -> Result<Vec<u8>, Error> {
    // Beside C, the common flags are the C compiler's.
    let is_c = |unit| matches!(language(unit, request), Ok(Language::C | Language::Cxx));
    let common = if request.units.iter().any(is_c) { &[][..] } else { &request.compiler_args };
    let file = Crate { unit, request, flags: unit.args.iter().chain(common).collect() };
    let assertions = file.has_debug_assertions()?;
    // Only in a binary does rustc say which function is `main`, and what becomes of its result.
    if file.may_be_binary() {
        match file.compile_as("bin", assertions) {
            Err(Error::Compile { .. }) => {}
            compiled => return compiled,
        }
    }
    file.compile_as("lib", assertions)
}

impl Crate<'_> {
    fn command(&self) -> Command {
        let mut rustc = command(rust_library::rustc(), self.unit);
        rustc.args(&self.flags);
        rustc
    }

    fn has_flag(&self, flag: &str) -> bool {
        self.flags.iter().any(|given| given.starts_with(flag))
    }

    /// Flags that rustc refuses are reported when it compiles.
    fn has_debug_assertions(&self) -> Result<bool, Error> {
        if self.flags.is_empty() {
            return Ok(true);
        }
        let output = process::run(self.command().arg("--print=cfg"), self.request.deadline)?;
        Ok(String::from_utf8_lossy(&output.stdout).lines().any(|line| line == "debug_assertions"))
    }

    /// A scan's request lists no units.
    fn is_scanned(&self) -> bool {
        !self.request.units.contains(self.unit)
    }

    /// A scan ends a run at a failed assertion, so debug assertions would only hide the errors of
    /// a release build from it. It keeps them if they are asked for by name.
    fn check_flags(&self, assertions: bool) -> Vec<String> {
        let names =
            |option: &str| self.flags.iter().any(|flag| flag.replace('_', "-").contains(option));
        let keeps = assertions && (!self.is_scanned() || names("debug-assertions"));
        let switch = |option, is_on| format!("-C{option}={}", if is_on { "on" } else { "off" });
        let overflow = assertions && !keeps && !names("overflow-checks");
        let overflow = overflow.then(|| switch("overflow-checks", true));
        overflow.into_iter().chain([switch("debug-assertions", keeps)]).collect()
    }

    fn may_be_binary(&self) -> bool {
        let mentions_main = |text: String| text.contains("main") || text.contains("include!");
        !self.is_scanned()
            && self.request.entry == "main"
            && !self.has_flag("--crate-type")
            && std::fs::read_to_string(self.unit.full_path()).is_ok_and(mentions_main)
    }

    /// Without `std`, a binary has nothing to unwind with.
    fn compile_as(&self, crate_type: &str, assertions: bool) -> Result<Vec<u8>, Error> {
        match self.compile(crate_type, assertions, &[]) {
            Err(Error::Compile { diagnostics, .. }) if diagnostics.contains("unwinding panics") => {
                self.compile(crate_type, assertions, &["-Cpanic=abort"])
            }
            compiled => compiled,
        }
    }

    fn compile(
        &self,
        crate_type: &str,
        assertions: bool,
        extra: &[&str],
    ) -> Result<Vec<u8>, Error> {
        let Crate { unit, request, .. } = *self;
        let stem = unit.path.file_stem().unwrap_or_default().to_string_lossy();
        let name = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let mut rustc = self.command();
        rustc.args(RUSTC_FLAGS).args(self.check_flags(assertions)).args(extra);
        let defaults =
            [("--edition", "2024"), ("--crate-name", &name), ("--crate-type", crate_type)];
        let target = (request.data_model == Some(DataModel::Ilp32))
            .then_some(("--target", "i686-unknown-linux-gnu"));
        for (flag, value) in defaults.into_iter().chain(target) {
            if !self.has_flag(flag) {
                rustc.args([flag, value]);
            }
        }
        // rustc keeps its intermediate files beside its output.
        let scratch = tempfile::tempdir().map_err(Error::Scratch)?;
        let path = scratch.path().join("unit.bc");
        rustc.args(["--emit=llvm-bc", "-Clink-dead-code", "-o"]).arg(&path);
        let output = process::run(rustc.arg(path_argument(unit)), request.deadline)?;
        match std::fs::read(path) {
            Ok(bitcode) if output.status.success() => {
                refuse_newer(unit, &bitcode).map(|()| bitcode)
            }
            _ => Err(Error::Compile { path: unit.path.clone(), diagnostics: complaint(&output) }),
        }
    }
}
