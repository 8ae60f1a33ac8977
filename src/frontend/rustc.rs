//! Runs rustc so that its bitcode hides no bug, and has the checks that the user's flags ask for.

use std::process::Command;

use super::compile::{
    Compiled, Language, command, complaint, language, path_argument, refuse_newer,
};
use super::support::{COLLECTION_MODULES, Support, mentions_kani};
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
    source: String,
    support: Option<Support>,
}

pub(super) fn rustc(unit: &Unit, request: &Request) -> Result<Compiled, Error> {
    let file = Crate::new(unit, request)?;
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

/// The flags with which rustc builds `unit` as s2td has read it, if it is Rust.
pub fn native_rust_flags(unit: &Unit, request: &Request) -> Result<Option<Vec<String>>, Error> {
    if language(unit, request)? != Language::Rust {
        return Ok(None);
    }
    let file = Crate::new(unit, request)?;
    let own = file.flags.iter().map(|flag| flag.to_string());
    Ok(Some(own.chain(file.crate_flags()).chain(["--cap-lints=allow".into()]).collect()))
}

impl<'a> Crate<'a> {
    fn new(unit: &'a Unit, request: &'a Request) -> Result<Self, Error> {
        // Beside C, the common flags are the C compiler's.
        let is_c = |unit| matches!(language(unit, request), Ok(Language::C | Language::Cxx));
        let common = if request.units.iter().any(is_c) { &[][..] } else { &request.compiler_args };
        let flags = unit.args.iter().chain(common).collect();
        let source = std::fs::read_to_string(unit.full_path()).unwrap_or_default();
        let file = Crate { unit, request, flags, source, support: None };
        let build = || Support::new(file.target(), request.deadline);
        // The modules in other files are not read, so any of them may have a harness.
        let is_module = |line: &str| line.contains("mod ") && line.trim_end().ends_with(';');
        let support = match file.source.contains("s2td::") || mentions_kani(&file.source) {
            true => Some(build()?),
            false => file.source.lines().any(is_module).then(build).and_then(Result::ok),
        };
        Ok(Crate { support, ..file })
    }

    /// What names the crate and lets it have harnesses, unless the user's flags say otherwise.
    fn crate_flags(&self) -> Vec<String> {
        let stem = self.unit.path.file_stem().unwrap_or_default().to_string_lossy();
        let name = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let target = self.target().map(|target| ("--target", target));
        let defaults = [("--edition", "2024"), ("--crate-name", &name)].into_iter().chain(target);
        let defaults =
            defaults.filter(|it| !self.has_flag(it.0)).map(|it| format!("{}={}", it.0, it.1));
        let support = self.support.as_ref().map(|it| it.flags(mentions_kani(&self.source)));
        defaults.chain(support.unwrap_or_else(|| vec!["--cfg=s2td".into()])).collect()
    }

    fn command(&self) -> Command {
        let mut rustc = command(rust_library::rustc(), self.unit);
        rustc.args(&self.flags);
        rustc
    }

    fn has_flag(&self, flag: &str) -> bool {
        self.flags.iter().any(|given| given.starts_with(flag))
    }

    /// `None` for the host.
    fn target(&self) -> Option<&str> {
        let mut flags = self.flags.iter().map(|flag| flag.as_str());
        match flags.find_map(|flag| flag.strip_prefix("--target")) {
            Some("") => flags.next(),
            Some(rest) => rest.strip_prefix('='),
            None => (self.request.data_model == Some(DataModel::Ilp32))
                .then_some("i686-unknown-linux-gnu"),
        }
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
        !self.is_scanned()
            && self.request.entry == "main"
            && !self.has_flag("--crate-type")
            && (self.source.contains("main") || self.source.contains("include!"))
    }

    /// Without `std`, a binary has nothing to unwind with.
    fn compile_as(&self, crate_type: &str, assertions: bool) -> Result<Compiled, Error> {
        match self.compile(crate_type, assertions, &[]) {
            Err(Error::Compile { diagnostics, .. }) if diagnostics.contains("unwinding panics") => {
                self.compile(crate_type, assertions, &["-Cpanic=abort".into()])
            }
            Ok(compiled) => Ok(Compiled {
                with_model: self.with_model(&compiled, crate_type, assertions),
                ..compiled
            }),
            error => error,
        }
    }

    /// The bitcode against the model of collections, if the crate has any and compiles so.
    fn with_model(&self, real: &Compiled, crate_type: &str, assertions: bool) -> Option<Vec<u8>> {
        let has = |name: &&str| real.bitcode.windows(name.len()).any(|it| it == name.as_bytes());
        if self.is_scanned() || !COLLECTION_MODULES.iter().any(has) {
            return None;
        }
        let model = Support::model(self.target(), self.request.deadline).ok()?;
        Some(self.compile(crate_type, assertions, &model.model_flags()).ok()?.bitcode)
    }

    fn compile(
        &self,
        crate_type: &str,
        assertions: bool,
        extra: &[String],
    ) -> Result<Compiled, Error> {
        let Crate { unit, request, .. } = *self;
        let mut rustc = self.command();
        rustc.args(RUSTC_FLAGS).args(self.check_flags(assertions)).args(extra);
        rustc.args(self.crate_flags());
        if !self.has_flag("--crate-type") {
            rustc.args(["--crate-type", crate_type]);
        }
        // rustc keeps its intermediate files beside its output.
        let scratch = tempfile::tempdir().map_err(Error::Scratch)?;
        let path = scratch.path().join("unit.bc");
        rustc.args(["--emit=llvm-bc", "-Clink-dead-code", "-o"]).arg(&path);
        // A `bool` that is made from a constant loses its other bits on the way to LLVM.
        let mir = scratch.path().join("unit.mir");
        if request.checks.undefined && self.source.contains("transmute") {
            rustc.arg(format!("--emit=mir={}", mir.display()));
        }
        let output = process::run(rustc.arg(path_argument(unit)), request.deadline)?;
        match std::fs::read(path) {
            Ok(bitcode) if output.status.success() => {
                refuse_newer(unit, &bitcode)?;
                let hides_invalid_value =
                    std::fs::read_to_string(mir).is_ok_and(|it| has_invalid_bool(&it));
                let (path, language) = (unit.path.clone(), Language::Rust);
                Ok(Compiled { path, bitcode, language, hides_invalid_value, with_model: None })
            }
            _ => Err(Error::Compile { path: unit.path.clone(), diagnostics: complaint(&output) }),
        }
    }
}

/// rustc prints a constant that is neither `true` nor `false` as `{transmute(0x02): bool}`.
fn has_invalid_bool(mir: &str) -> bool {
    mir.split("{transmute(0x")
        .skip(1)
        .any(|rest| rest.get(2..).is_some_and(|it| it.starts_with("): bool}")))
}
