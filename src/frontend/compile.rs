//! Turns one input file into bitcode that is safe to read, with every bug still in it.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde::{Deserialize, Serialize};

use super::clang::clang;
use super::producer::{self, LLVM_VERSION};
use super::{DataModel, Error, Request, Unit, process, rust_library};

const MAX_FILE_BYTES: u64 = 1 << 30;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// One unit as verified bitcode.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Compiled {
    /// The input file, as the unit names it.
    pub path: PathBuf,
    pub(super) bitcode: Vec<u8>,
    pub(super) language: Language,
}

/// What kind of file an input is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Language {
    C,
    Cxx,
    Rust,
    /// Bitcode or textual IR.
    Llvm,
}

/// Reads a preprocessed file as source, with only these macros. For GCC, glibc's headers take the
/// types to be built in; for other compilers they define them, so this is a second attempt.
const GCC_FLOATS: &[&str] = &[
    "-xc",
    "-undef",
    "-D_Float32=float",
    "-D_Float32x=double",
    "-D_Float64=double",
    "-D_Float64x=long double",
    "-D_Float128=__float128",
];

/// What makes rustc emit bitcode in which no bug is hidden. As with clang, level 1 is for the
/// lifetime markers, and no pass runs. The checks that debug assertions add are s2td's own job.
pub const RUSTC_FLAGS: &[&str] = &[
    "-Copt-level=1",
    "-Cno-prepopulate-passes",
    "-Cdebuginfo=2",
    "-Ccodegen-units=1",
    "-Cpanic=abort",
    "-Cdebug-assertions=off",
    "-Coverflow-checks=on",
    "--cap-lints=allow",
];

/// Compiles `unit` with the flags, data model, checks and deadline of `request`.
pub fn compile(unit: &Unit, request: &Request) -> Result<Compiled, Error> {
    let path = unit.path.clone();
    let head = read_head(unit)?;
    let language = language(unit)?;
    if let Some(encoding) = wide_encoding(&head) {
        return Err(Error::Encoding { path, encoding });
    }
    let bitcode = match language {
        Language::C | Language::Cxx => match clang(unit, language, request, &[]) {
            Err(error) if needs_gcc_floats(unit, &error) => {
                clang(unit, language, request, GCC_FLOATS)?
            }
            compiled => compiled?,
        },
        Language::Rust => rustc(unit, request)?,
        Language::Llvm => refuse_newer(unit, &head).and_then(|()| verify(unit, &head, request))?,
    };
    Ok(Compiled { path, bitcode, language })
}

fn needs_gcc_floats(unit: &Unit, error: &Error) -> bool {
    unit.path.extension() == Some("i".as_ref())
        && matches!(error, Error::Compile { diagnostics, .. } if diagnostics.contains("'_Float"))
}

impl Language {
    /// By the file's extension.
    pub fn of(path: &Path) -> Option<Language> {
        match path.extension()?.to_str()? {
            "c" | "i" => Some(Language::C),
            "cc" | "cpp" | "cxx" | "c++" | "C" | "ii" => Some(Language::Cxx),
            "rs" => Some(Language::Rust),
            "bc" | "ll" => Some(Language::Llvm),
            _ => None,
        }
    }
}

fn language(unit: &Unit) -> Result<Language, Error> {
    Language::of(&unit.path).ok_or_else(|| Error::UnknownKind(unit.path.clone()))
}

/// Where one of LLVM's programs is: beside the LLVM that s2td was built with, or on the `PATH`.
pub fn llvm_tool(name: &str) -> PathBuf {
    let built_with = Path::new(env!("S2TD_LLVM_BINDIR")).join(name);
    if built_with.exists() { built_with } else { format!("{name}-{LLVM_VERSION}").into() }
}

fn unreadable(unit: &Unit) -> impl Fn(io::Error) -> Error {
    |cause| Error::Read { path: unit.path.clone(), cause }
}

/// The first bytes of the file: enough to tell its encoding, or which LLVM wrote it.
fn read_head(unit: &Unit) -> Result<Vec<u8>, Error> {
    let file = File::open(unit.full_path()).map_err(unreadable(unit))?;
    if file.metadata().map_err(unreadable(unit))?.len() > MAX_FILE_BYTES {
        let limit = format!("an input may have up to {} MB", MAX_FILE_BYTES >> 20);
        return Err(Error::TooLarge { path: unit.path.clone(), limit });
    }
    let mut head = Vec::new();
    file.take(256).read_to_end(&mut head).map_err(unreadable(unit))?;
    Ok(head)
}

/// Recognises UTF-16 and UTF-32, by the byte-order mark or by the zeros around ASCII.
fn wide_encoding(head: &[u8]) -> Option<&'static str> {
    match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("UTF-32"),
        [0xff, 0xfe, ..]
        | [0xfe, 0xff, ..]
        | [1..=255, 0, 1..=255, 0, ..]
        | [0, 1..=255, 0, 1..=255, ..] => Some("UTF-16"),
        _ => None,
    }
}

/// A command that runs in the unit's directory.
pub(super) fn command(tool: PathBuf, unit: &Unit) -> Command {
    let mut command = process::tool(tool);
    if let Some(directory) = &unit.directory {
        command.current_dir(directory);
    }
    command
}

/// The unit's path in a form that no tool takes for an option or a response file.
pub(super) fn path_argument(unit: &Unit) -> PathBuf {
    let misleading = unit.path.to_string_lossy().starts_with(['-', '@']);
    if misleading { Path::new(".").join(&unit.path) } else { unit.path.clone() }
}

fn rustc(unit: &Unit, request: &Request) -> Result<Vec<u8>, Error> {
    // Beside C, the common flags are the C compiler's.
    let is_alone =
        !request.units.iter().any(|unit| matches!(language(unit), Ok(Language::C | Language::Cxx)));
    let user_args: Vec<_> =
        unit.args.iter().chain(request.compiler_args.iter().filter(|_| is_alone)).collect();
    let stem = unit.path.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    let mut rustc = command(rust_library::rustc(), unit);
    rustc.args(&user_args).args(RUSTC_FLAGS);
    let defaults = [("--edition", "2024"), ("--crate-name", &name), ("--crate-type", "lib")];
    let target = (request.data_model == Some(DataModel::Ilp32))
        .then_some(("--target", "i686-unknown-linux-gnu"));
    for (flag, value) in defaults.into_iter().chain(target) {
        if !user_args.iter().any(|arg| arg.starts_with(flag)) {
            rustc.args([flag, value]);
        }
    }
    // rustc keeps its intermediate files beside its output.
    let scratch = tempfile::tempdir().map_err(Error::Scratch)?;
    let path = scratch.path().join("unit.bc");
    rustc.args(["--emit=llvm-bc", "-Clink-dead-code", "-o"]).arg(&path).arg(path_argument(unit));
    let output = process::run(&mut rustc, request.deadline)?;
    match std::fs::read(path) {
        Ok(bitcode) if output.status.success() => refuse_newer(unit, &bitcode).map(|()| bitcode),
        _ => Err(Error::Compile { path: unit.path.clone(), diagnostics: complaint(&output) }),
    }
}

fn refuse_newer(unit: &Unit, bitcode: &[u8]) -> Result<(), Error> {
    producer::newer_version(bitcode).map_or(Ok(()), |producer| {
        Err(Error::NewerLlvm { path: unit.path.clone(), producer, reader: LLVM_VERSION })
    })
}

/// Has another process read, verify and rewrite the file, because LLVM's readers can crash, hang
/// or exit on damaged input.
fn verify(unit: &Unit, head: &[u8], request: &Request) -> Result<Vec<u8>, Error> {
    let mut opt = command(llvm_tool("opt"), unit);
    opt.env("LLVM_DISABLE_SYMBOLIZATION", "1");
    opt.args(["-passes=verify", "-o", "-"]);
    // Unlike the compilers, LLVM's parser does not skip a byte-order mark.
    if head.starts_with(BYTE_ORDER_MARK) {
        let mut file = File::open(unit.full_path()).map_err(unreadable(unit))?;
        file.seek_relative(BYTE_ORDER_MARK.len() as i64).map_err(unreadable(unit))?;
        opt.stdin(file);
    } else {
        opt.arg(path_argument(unit));
    }
    let output = process::run(&mut opt, request.deadline)?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    Err(Error::Damaged { path: unit.path.clone(), cause: complaint(&output) })
}

/// What a tool that failed has to say.
pub(super) fn complaint(output: &Output) -> String {
    const MAX_LINES: usize = 60;
    let stderr = String::from_utf8_lossy(&output.stderr);
    let lines = stderr.lines().take_while(|line| !line.starts_with("PLEASE submit a bug report"));
    let text = lines.take(MAX_LINES).collect::<Vec<_>>().join("\n");
    match (text.trim().is_empty(), output.status.success()) {
        (false, _) => text,
        (true, true) => "the compiler wrote no bitcode; check the flags that it was given".into(),
        (true, false) => format!(
            "LLVM crashed on it ({}), as it does on damaged input and on nesting a thousand \
             or more levels deep",
            output.status
        ),
    }
}
