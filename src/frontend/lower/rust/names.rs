//! The parts of Rust's standard library that are modelled, by their demangled names. The rest is
//! read from the toolchain.

use super::runtime::Runtime;
use crate::frontend::llvm::{Kind, Linkage, Value};
use crate::frontend::lower::builtin::Builtin;
use crate::frontend::rust_library::demangle;
use crate::ir::Allocator;

/// What a function means even where the program defines it, as after link-time optimisation.
pub fn overriding(function: Value, name: &str) -> Option<Builtin> {
    let path = demangle(name)?;
    let starts = |starts: &[&str]| starts.iter().any(|start| path.starts_with(start));
    // All that `core` and `alloc` export and that never returns is a way to panic.
    let panics = starts(&["core::panicking::", "std::panicking::", "std::thread::local::panic_"])
        || ["alloc::alloc::handle_alloc_error", "std::panic::resume_unwind"]
            .contains(&path.as_str())
        || starts(&["core::", "alloc::"]) && function.linkage() == Linkage::Declared;
    let runtime = |part| Some(Builtin::Rust(part));
    match path.as_str() {
        "core::panicking::panic_null_pointer_dereference" => runtime(Runtime::NullPointer),
        "core::panicking::panic_misaligned_pointer_dereference" => runtime(Runtime::Misaligned),
        "core::panicking::panic_invalid_enum_construction" => runtime(Runtime::InvalidEnum),
        "core::ub_checks::maybe_is_nonoverlapping::runtime" => runtime(Runtime::AreApart),
        "std::rt::lang_start_internal" => runtime(Runtime::Start),
        "std_detect::detect::cache::detect_and_initialize" => runtime(Runtime::Features),
        _ if panics && function.never_returns() => Some(Builtin::Panic),
        "std::process::exit" => Some(Builtin::Exit),
        "std::process::abort" => Some(Builtin::Stop),
        "std::io::stdio::_print" | "std::io::stdio::_eprint" => runtime(Runtime::Print),
        "std::io::stdio::attempt_print_to_stderr" => runtime(Runtime::ReportError),
        "std::env::args" | "std::env::args_os" => Some(Builtin::Unsupported("Rust's command line")),
        _ if starts(&["std::sys::"]) && path.ends_with("::hashmap_random_keys") => {
            Some(Builtin::Choose)
        }
        _ => allocator(path.strip_prefix("__rustc::__rdl_")?),
    }
}

/// What a function means unless the program brings a global allocator of its own.
pub fn builtin(name: &str) -> Option<Builtin> {
    allocator(demangle(name)?.strip_prefix("__rustc::__rust_")?)
}

/// What a call of `function` means if a `HashMap` or a `HashSet` makes it to hash a key. No proof can
/// follow SipHash with a random seed. Any hash gives a correct table, whose own code still runs.
pub fn hash_for_table(caller: Value, function: Value) -> Option<Builtin> {
    const ASSUMPTION: &str = "a `HashMap` or `HashSet` gives all keys one hash: it calls no `Hash`, \
                              and only one order of iteration is tried";
    let name = function.name().contains("hash_one").then(|| function.debug()?.name())??;
    let is_in_table = demangle(&caller.name())?.trim_start_matches('<').starts_with("hashbrown::");
    (is_in_table && name.starts_with("hash_one<std::hash::random::RandomState,"))
        .then_some(Builtin::Skipped(ASSUMPTION))
}

/// Whether a `#[global_allocator]` defines this symbol.
pub fn is_allocator(name: &str) -> bool {
    builtin(name).is_some_and(|builtin| builtin != Builtin::Zero)
}

/// Whether this is a way to panic whose first arguments are a `fmt::Arguments`.
pub fn takes_panic_message(name: &str) -> bool {
    let path = demangle(name).unwrap_or_default();
    ["core::panicking::panic_fmt", "core::panicking::panic_nounwind_fmt"].contains(&path.as_str())
}

fn allocator(operation: &str) -> Option<Builtin> {
    let allocator = Allocator::Rust;
    Some(match operation {
        "alloc" => Builtin::AllocateAligned { allocator, zeroed: false },
        "alloc_zeroed" => Builtin::AllocateAligned { allocator, zeroed: true },
        "realloc" => Builtin::Reallocate(allocator),
        "dealloc" => Builtin::Free(allocator),
        _ if operation.starts_with("no_alloc_shim") => Builtin::Zero,
        _ => return None,
    })
}

/// The size of the number that a function formats, if it is one of `core`'s own formatters.
pub fn formatted_number(name: &str, pointer_bits: u32) -> Option<u64> {
    let path = demangle(name)?;
    let (ty, _) = path.strip_prefix('<')?.strip_suffix(">::fmt")?.split_once(" as core::fmt::")?;
    let bits = match ty.strip_prefix(['i', 'u', 'f'])? {
        "size" => pointer_bits,
        bits => bits.parse().ok()?,
    };
    Some(u64::from(bits / 8))
}

/// The unsafe function of the standard library whose precondition `function` checks.
pub fn checked_function(function: Value) -> Option<String> {
    let name = Some(function.name()).filter(|name| name.contains("precondition_check"))?;
    let (_, file) = function.debug()?.file()?;
    let path = demangle(&name).filter(|_| file.ends_with("core/src/ub_checks.rs"))?;
    path.strip_suffix("::precondition_check").map(String::from)
}

/// The call that starts the runtime, if `main` is the function that rustc generates for that.
pub fn start_of_runtime(main: Value) -> Option<Value> {
    let starts_runtime = |call: &Value| {
        let path = call.callee().and_then(|callee| demangle(&callee.name()));
        let name = path.as_deref().and_then(|path| path.split("::<").next());
        matches!(name, Some("std::rt::lang_start" | "std::rt::lang_start_internal"))
    };
    let is_main = main.kind() == Kind::Function && main.name() == "main";
    is_main.then(|| main.blocks())?.into_iter().flat_map(Value::instructions).find(starts_runtime)
}

/// The program's own `main`, if `main` is the one that rustc generates.
pub fn own_main(main: Value) -> Option<Value> {
    let arguments = start_of_runtime(main)?.arguments();
    arguments.into_iter().find(|argument| argument.kind() == Kind::Function)
}
