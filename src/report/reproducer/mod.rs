//! A C file that, built with the program under sanitizers, makes a bug happen natively.

mod definitions;
mod sanitizers;
mod stand_ins;

use std::path::Path;

use super::Sources;
use super::world::World;
use crate::evidence::interpreter::{Bug, Garbage, Holder, pattern_byte};
use crate::frontend::{HeaderDirectory, Language, Loaded, Request, Unit, llvm_tool};
use crate::ir::{InputKind, Program};
use crate::property::{ERROR_FUNCTIONS, Kind};
use crate::text::{printable, quoted, shell_word};

const SUPPORT: &str = include_str!("../../../runtime/reproducer/support.c");
const ALLOCATOR: &str = include_str!("../../../runtime/reproducer/allocator.c");

/// The text of the reproducer that is to be written to `path`.
pub fn source(request: &Request, loaded: &Loaded, bug: &Bug, path: &Path) -> String {
    let at = Sources::new(&loaded.program).place(bug.site, None);
    let mut comment = vec![
        format!("Reproduces {} at {at}: {}.", bug.kind.name(), bug.message),
        format!("Written by s2td {}. In the folder where it ran:", env!("CARGO_PKG_VERSION")),
        String::new(),
        format!("    {}", command(request, loaded, bug, path)),
    ];
    for caveat in caveats(&loaded.program, bug) {
        comment.extend([String::new(), caveat.into()]);
    }
    let comment =
        comment.iter().map(|line| format!("// {}", printable(line)).trim_end().to_owned() + "\n");
    let world = World::of(&loaded.program, bug);
    let sections = [
        settings(request, &loaded.program, bug),
        SUPPORT.into(),
        allocator(bug),
        sanitizers::handles(bug),
        sanitizers::wide_functions(&loaded.program, bug),
        definitions::symbols(request, loaded, bug),
        stand_ins::definitions(&loaded.program, bug, &world),
        super::dialects::fuzz_main(&loaded.program, bug)
            .unwrap_or_else(|| definitions::entry(request, bug, &world)),
    ];
    let code = sections.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n");
    let comment: String = comment.collect();
    match sanitizers::prelude(bug) {
        Some(prelude) => {
            format!("{comment}\n#if __INCLUDE_LEVEL__\n{prelude}#else\n{code}#endif\n")
        }
        None => format!("{comment}\n{code}"),
    }
}

fn is_leak(bug: &Bug) -> bool {
    matches!(bug.kind, Kind::MemoryLeak | Kind::UnfreedMemory)
}

/// The error function, if the bug is a call of it.
fn error_function<'a>(request: &'a Request, bug: &'a Bug) -> Option<&'a str> {
    let named = request.sv_comp.as_ref().and_then(|rules| rules.error_function.as_deref());
    let mut known = named.into_iter().chain(ERROR_FUNCTIONS);
    known.find(|name| bug.kind == Kind::Assertion && bug.message.starts_with(&format!("`{name}`")))
}

fn command(request: &Request, loaded: &Loaded, bug: &Bug, path: &Path) -> String {
    let file = |path: &Path| {
        let name = path.display().to_string();
        if name.starts_with(['-', '@']) { format!("./{name}") } else { name }
    };
    let paths = || request.units.iter().map(Unit::full_path);
    let is_c = |path: &Path| Language::of(path) == Some(Language::C);
    let is_all_c = paths().all(|path| is_c(&path));
    let mut words = vec![file(&llvm_tool(if is_all_c { "clang" } else { "clang++" }))];
    // A compilation database's flags start from the folder of its build, so our own paths cannot.
    let directory = request.units.iter().find_map(|unit| unit.directory.as_deref());
    words.extend(directory.into_iter().flat_map(|it| ["-working-directory".into(), file(it)]));
    let file = |path: &Path| match directory.and_then(|_| std::path::absolute(path).ok()) {
        Some(absolute) => file(&absolute),
        None => file(path),
    };
    words.extend(
        request.units.iter().flat_map(|unit| &unit.args).chain(&request.compiler_args).cloned(),
    );
    words.extend(["-O0", "-g", "-Wno-everything"].map(str::to_owned));
    words.extend(sanitizers::flags(bug, bug.garbage(loaded.program.pointer_bits)));
    words.extend(sanitizers::prelude(bug).iter().flat_map(|_| ["-include".into(), file(path)]));
    words.extend(
        (loaded.program.pointer_bits != usize::BITS)
            .then(|| format!("-m{}", loaded.program.pointer_bits)),
    );
    words.extend((request.units.len() > 1).then(|| "-fcommon".into()));
    words.extend(error_function(request, bug).map(|_| "-finstrument-functions".into()));
    let includes_header = |path| {
        std::fs::read(path)
            .is_ok_and(|text| text.windows(6).any(|w| w == b"s2td.h" || w == b"klee.h"))
    };
    if paths().any(includes_header)
        && let Ok(HeaderDirectory::Cached(folder)) = HeaderDirectory::new()
    {
        words.extend(["-idirafter".into(), file(&folder)]);
    }
    for path in paths() {
        // clang++ would take a C file for C++.
        let language = if is_c(&path) { "c" } else { "none" };
        words.extend((!is_all_c).then(|| format!("-x{language}")));
        words.push(file(&path));
    }
    // A name that no source file has, so that the build replaces none.
    let binary = file(&Path::new(".").join(path).with_added_extension("out"));
    words.extend(["-x".into(), "c".into(), file(path), "-o".into(), binary.clone()]);
    let quoted: Vec<_> = words.iter().map(|word| shell_word(word)).collect();
    format!("{} && {}", quoted.join(" "), shell_word(&binary))
}

fn caveats(program: &Program, bug: &Bug) -> Vec<&'static str> {
    let all = [
        (
            bug.garbage(program.pointer_bits) == Garbage::Particular,
            "The run needs values in uninitialised local variables, which this file cannot supply.",
        ),
        (
            bug.exchanges.iter().any(|exchange| stand_ins::is_beyond(program, exchange)),
            "The run also depends on what the system lists or describes, which this file cannot supply.",
        ),
    ];
    let applying = all.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text);
    sanitizers::caveat(bug).into_iter().chain(applying).collect()
}

/// The macros that the support code reads.
fn settings(request: &Request, program: &Program, bug: &Bug) -> String {
    let arithmetic = matches!(bug.kind, Kind::SignedOverflow | Kind::DivisionByZero);
    let fill = match bug.garbage(program.pointer_bits) {
        Garbage::Pattern => pattern_byte(program.pointer_bits),
        Garbage::Zeros | Garbage::Particular => 0,
    };
    let asan = format!(
        "detect_leaks={}:handle_abort=1:malloc_fill_byte={fill}:max_malloc_fill_size=1048576:\
         redzone=256:allocator_may_return_null=1",
        u8::from(is_leak(bug)),
    );
    let globals = u8::from(bug.kind == Kind::MemoryLeak);
    let lsan = format!("use_stacks=0:use_registers=0:use_unaligned=1:use_globals={globals}");
    let macros = [
        ("ASAN_OPTIONS", Some(asan)),
        ("UBSAN_OPTIONS", Some(format!("halt_on_error={}", u8::from(arithmetic)))),
        ("LSAN_OPTIONS", is_leak(bug).then_some(lsan)),
        ("ERROR_FUNCTION", error_function(request, bug).map(str::to_owned)),
    ];
    let define = |(name, value): (_, Option<String>)| {
        Some(format!("#define {name} {}\n", quoted(value?.as_bytes())))
    };
    macros.into_iter().filter_map(define).collect()
}

/// Empty if the native allocator does as it is.
fn allocator(bug: &Bug) -> String {
    let attempts = bug.drawn.iter().filter(|drawn| drawn.kind == InputKind::AllocationFails);
    let failing = attempts.zip(1..).filter(|(drawn, _)| drawn.bits != 0);
    let failing: String = failing.map(|(_, attempt)| format!(" {attempt},")).collect();
    let contents = bug.unwritten.iter().filter_map(|byte| match byte.holder {
        Holder::Malloc(index) => {
            Some(format!(" {{{}, {}, {}}},", index + 1, byte.offset, byte.value))
        }
        Holder::Global(_) | Holder::Other => None,
    });
    match contents.collect::<String>() {
        contents if contents.is_empty() && failing.is_empty() => String::new(),
        contents => format!("#define FAILING{failing}\n#define CONTENTS{contents}\n{ALLOCATOR}"),
    }
}
