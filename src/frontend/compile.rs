//! Turns one input file into bitcode that is safe to read, with every bug still in it.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde::{Deserialize, Serialize};

use super::clang::clang;
use super::producer::{self, LLVM_VERSION};
use super::rustc::rustc;
use super::{Error, Request, Unit, c_flags, process};

const MAX_FILE_BYTES: u64 = 1 << 30;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// One unit as verified bitcode.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Compiled {
    /// The input file, as the unit names it.
    pub path: PathBuf,
    pub(super) bitcode: Vec<u8>,
    pub(super) language: Language,
    /// Whether rustc has folded an invalid constant into a valid one.
    pub(super) hides_invalid_value: bool,
    /// The bitcode of the same crate against the model of Rust's collections.
    #[serde(skip)]
    pub(super) with_model: Option<Vec<u8>>,
}

/// The same units, of which one has the model of collections.
pub(super) fn with_model(units: &[Compiled]) -> Option<Vec<Compiled>> {
    let index = units.iter().position(|unit| unit.with_model.is_some())?;
    let mut units = units.to_vec();
    units[index].bitcode = units[index].with_model.take()?;
    Some(units)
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

/// Compiles `unit` with the flags, data model, checks and deadline of `request`.
pub fn compile(unit: &Unit, request: &Request) -> Result<Compiled, Error> {
    let path = unit.path.clone();
    let head = read_head(unit)?;
    let language = language(unit, request)?;
    if let Some(encoding) = wide_encoding(&head) {
        return Err(Error::Encoding { path, encoding });
    }
    let bitcode = match language {
        Language::C | Language::Cxx => compile_c(unit, language, request)?,
        Language::Rust => return rustc(unit, request),
        Language::Llvm => refuse_newer(unit, &head).and_then(|()| verify(unit, &head, request))?,
    };
    let with_model =
        unit.with_model.as_ref().and_then(|path| compile(&Unit::new(path), request).ok());
    let with_model = with_model.map(|compiled| compiled.bitcode);
    Ok(Compiled { path, bitcode, language, hides_invalid_value: false, with_model })
}

fn compile_c(unit: &Unit, language: Language, request: &Request) -> Result<Vec<u8>, Error> {
    let flags = c_flags::Flags::of(unit, request);
    if let Some(flag) = flags.ignored_by_clang() {
        return Err(Error::Flag { path: unit.path.clone(), flag: flag.into() });
    }
    let macros = flags.optimiser_macros();
    match clang(unit, language, request, &macros) {
        Err(error) if needs_gcc_floats(unit, &error) => clang(unit, language, request, GCC_FLOATS),
        // The target's headers are seldom there, and installing them would not help.
        Err(error @ Error::Compile { .. }) => Err(flags
            .unsupported_target(request.deadline)
            .map_or(error, |triple| Error::Target { path: unit.path.clone(), triple })),
        compiled => compiled,
    }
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

/// By the file's extension, unless `-x` says otherwise of a file that clang may read.
pub(super) fn language(unit: &Unit, request: &Request) -> Result<Language, Error> {
    match Language::of(&unit.path) {
        Some(language @ (Language::Rust | Language::Llvm)) => Ok(language),
        usual @ (Some(Language::C | Language::Cxx) | None) => {
            let language = c_flags::Flags::of(unit, request).language().or(usual);
            language.ok_or_else(|| Error::UnknownKind(unit.path.clone()))
        }
    }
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

pub(super) fn refuse_newer(unit: &Unit, bitcode: &[u8]) -> Result<(), Error> {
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
