//! A `#[test]` that makes a bug in Rust happen natively.

use std::collections::BTreeMap;
use std::path::Path;

use super::{Sources, values};
use crate::evidence::interpreter::{Bug, Drawn};
use crate::frontend::mark::Mark;
use crate::frontend::{Loaded, Request, Undefined, harness_path, native_rust_flags, rustc};
use crate::ir::arithmetic::signed;
use crate::ir::{InputKind, Type};
use crate::property::Kind;
use crate::text::{printable, shell_word};

const PRIMITIVES: &str = include_str!("../../runtime/rust/native.rs");
const LAYOUTS: &str = include_str!("../../runtime/reproducer/layouts.rs");

/// How cargo builds the library that holds the entry.
#[derive(Clone)]
pub struct CargoBuild {
    pub arguments: Vec<String>,
    pub rustc_flags: Vec<String>,
}

/// The text of the test that is to be written to `path`, or why there is none.
pub fn source(
    request: &Request,
    cargo: Option<&CargoBuild>,
    loaded: &Loaded,
    bug: &Bug,
    path: &Path,
) -> Result<String, String> {
    let (symbol, name) = &loaded.entry;
    let (owner, within) = name.split_once("::").unwrap_or(("", name));
    let (command, import) = match cargo {
        Some(cargo) => (cargo_command(cargo, bug, path), format!("use ::{owner}::*;")),
        None => (file_command(request, bug, path)?, "use super::*;".into()),
    };
    let at = Sources::new(&loaded.program).place(bug.site, None);
    let mut comment = vec![
        format!("Reproduces {} at {at}: {}.", bug.kind.name(), bug.message),
        format!("Written by s2td {}. In the folder where it ran:", env!("CARGO_PKG_VERSION")),
        String::new(),
        format!("    {command}"),
    ];
    let in_tests = cargo.map(|_| "Cargo looks for this file in the package's folder `tests`.");
    comment
        .extend(in_tests.into_iter().chain(caveat(bug)).flat_map(|it| [String::new(), it.into()]));
    let comment =
        comment.iter().map(|line| format!("// {}", printable(line)).trim_end().to_owned());
    let is_argument = |it: &values::Shown| it.first.function == loaded.program.start;
    let arguments = values::of(&loaded.program, bug).into_iter().filter(is_argument);
    let arguments = arguments.map(|it| it.text).collect::<Vec<_>>().join(", ");
    // A harness need not be public.
    let call = match harness_path(symbol).filter(|_| arguments.is_empty()) {
        Some(_) => format!(
            "unsafe extern \"Rust\" {{\n            #[link_name = {symbol:?}]\n            \
             fn harness();\n        }}\n        unsafe {{ harness() }};"
        ),
        None => format!("let _ = unsafe {{ {within}({arguments}) }};"),
    };
    let body = format!("{}\n{PRIMITIVES}{}", fillings(loaded, bug), inputs(loaded, bug));
    let body = if bug.kind == Kind::WrongLayout { format!("{body}\n{LAYOUTS}") } else { body };
    let body: Vec<_> =
        body.lines().map(|line| format!("    {line}").trim_end().to_owned()).collect();
    let linked = cargo.map_or(String::new(), |_| format!("extern crate {owner};\n\n"));
    Ok(format!(
        "{}\n\n{linked}#[allow(warnings)]\nmod s2td_reproducer {{\n    extern crate std;\n    \
         {import}\n\n    #[test]\n    fn reproduces() {{\n        {call}\n    }}\n\n{}\n}}\n",
        comment.collect::<Vec<_>>().join("\n"),
        body.join("\n"),
    ))
}

/// A panic needs none.
fn needs_sanitizer(bug: &Bug) -> bool {
    bug.kind != Kind::Assertion
}

fn caveat(bug: &Bug) -> Option<&'static str> {
    let is_unseen = ["uninit", "undefined"].contains(&bug.kind.property());
    is_unseen
        .then_some("A native run may not notice this kind of bug. Miri does, with the same flags.")
}

fn shell(words: impl IntoIterator<Item = String>) -> String {
    words.into_iter().map(|word| shell_word(&word)).collect::<Vec<_>>().join(" ")
}

/// What a command starts with, and the flags for rustc. Only a nightly compiler has sanitizers.
fn sanitizer(bug: &Bug) -> (&'static str, Option<String>) {
    match needs_sanitizer(bug) {
        true => ("RUSTC_BOOTSTRAP=1 ", Some("-Zsanitizer=address".into())),
        false => ("", None),
    }
}

fn cargo_command(cargo: &CargoBuild, bug: &Bug, path: &Path) -> String {
    let (bootstrap, flag) = sanitizer(bug);
    let flags: Vec<_> = cargo.rustc_flags.iter().cloned().chain(flag).collect();
    let test = format!("--test={}", path.file_stem().unwrap_or_default().display());
    let arguments = shell(cargo.arguments.iter().cloned().chain([test]));
    format!("{bootstrap}RUSTFLAGS={} cargo test {arguments}", shell_word(&flags.join(" ")))
}

/// The test goes at the end of the crate's root, where it sees private items too.
fn file_command(request: &Request, bug: &Bug, path: &Path) -> Result<String, String> {
    let [unit] = &request.units[..] else { return Err(NOT_RUST.into()) };
    let flags = native_rust_flags(unit, request).map_err(|error| error.to_string())?;
    let (bootstrap, flag) = sanitizer(bug);
    let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.into());
    let (root, binary) = (absolute(&unit.full_path()), absolute(path).with_added_extension("out"));
    let word = |path: &Path| shell_word(&path.to_string_lossy());
    let words = [rustc().display().to_string(), "--test".into(), "-g".into()];
    let rustc = shell(words.into_iter().chain(flags.ok_or(NOT_RUST)?).chain(flag));
    // rustc looks for the modules of standard input in the current folder.
    Ok(format!(
        "cat {} {} | (cd {} && {bootstrap}{rustc} -o {binary} -) && {binary}",
        word(&root),
        word(&absolute(path)),
        word(&root.with_file_name("")),
        binary = word(&binary),
    ))
}

const NOT_RUST: &str = "a test can only be written for one Rust file, or for a package's library";

/// The bytes of the harness's vectors and strings, without the zeros at their ends.
fn fillings(loaded: &Loaded, bug: &Bug) -> String {
    let is_filling = |it: &&Drawn| matches!(Mark::of(&it.kind), Some(Mark::Bytes(_)));
    let marks = bug.drawn.iter().filter(is_filling).zip(values::fillings(&loaded.program, bug));
    let own = marks.filter(|(mark, _)| mark.function != loaded.program.start).map(|(_, bytes)| {
        let end = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        format!("b\"{}\"", bytes[..end].escape_ascii())
    });
    format!("const FILLINGS: &[&[u8]] = &[{}];\n", own.collect::<Vec<_>>().join(", "))
}

/// A definition of each function that gives inputs, with the run's values in order.
fn inputs(loaded: &Loaded, bug: &Bug) -> String {
    let mut results: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for drawn in bug.drawn.iter().filter(|drawn| drawn.function != loaded.program.start) {
        if let InputKind::Call { function, .. } = &drawn.kind {
            let value = if drawn.is_signed() {
                signed(drawn.bits, drawn.width)
            } else {
                drawn.bits as i128
            };
            results.entry(function).or_default().push(value.to_string());
        }
    }
    let define = |symbol: &Undefined| {
        let Undefined::Function { name, results: types, float, .. } = symbol else { return None };
        let values = results.get(name.as_str()).map(|values| values.join(", "));
        let is_input = ["s2td_any_", "__VERIFIER_nondet_"].iter().any(|it| name.starts_with(it));
        let next = format!("next!({})", values.or(is_input.then(String::new))?);
        let (ty, body) = match (&types[..], float) {
            ([Type::Int(bits)], true) => {
                (format!("f{bits}"), format!("f{bits}::from_bits({next})"))
            }
            ([Type::Int(bits)], false) => (format!("i{}", bits.max(&32)), next),
            _ => ("usize".into(), next),
        };
        Some(format!(
            "\n#[unsafe(no_mangle)]\nextern \"C\" fn {name}() -> {ty} {{\n    {body}\n}}\n"
        ))
    };
    loaded.undefined.iter().filter_map(define).collect()
}
