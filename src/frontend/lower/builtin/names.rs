//! The functions that the front end knows by name.

use super::heap::HEAP_ALIGN;
use super::math;
use super::{Builtin, dialect};
use crate::frontend::Request;
use crate::frontend::llvm::{Kind, Value};
use crate::frontend::lower::{c, cxx, rust, zig};
use crate::frontend::rust_library::demangle;
use crate::ir::{Allocator, Effect};
use crate::property::{ERROR_FUNCTIONS, Kind as Violation};

/// What a function means even where the program defines it.
pub fn overriding(function: Value, name: &str, request: &Request) -> Option<Builtin> {
    let is_error = match &request.sv_comp {
        Some(rules) => rules.error_function.as_deref() == Some(name),
        None => ERROR_FUNCTIONS.contains(&name),
    };
    is_error
        .then_some(Builtin::Error)
        .or_else(|| rust::names::overriding(function, name))
        .or_else(|| zig::overriding(function, name))
}

/// What a function means unless the program defines it.
pub fn builtin(function: Value, name: &str) -> Option<Builtin> {
    let tables = [
        verification,
        dialect::builtin,
        c::names::builtin,
        primitive,
        cxx::names::builtin,
        rust::names::builtin,
    ];
    let builtin = tables.iter().find_map(|table| table(name));
    // An input that comes back through memory is an ordinary function with no body.
    let takes_pointer = || function.params().iter().any(|param| param.ty().contains_pointer());
    builtin
        .filter(|builtin| !(matches!(builtin, Builtin::Any { .. }) && takes_pointer()))
        .or_else(|| math::builtin(function, name))
}

/// Whether a native build finds this symbol without help.
pub fn comes_with_toolchain(symbol: Value, name: &str) -> bool {
    name.starts_with("llvm.")
        || symbol.kind() == Kind::Function && math::builtin(symbol, name).is_some()
        || c::names::builtin(name).is_some()
        || cxx::names::builtin(name).is_some()
        || is_foreign_library(name)
        || name == "rust_eh_personality"
}

/// Whether a name is Rust's or the C++ library's. Such a function may allocate, panic or throw, so
/// nothing is assumed about one that has no body.
pub fn is_foreign_library(name: &str) -> bool {
    cxx::names::is_standard_library(name) || demangle(name).is_some()
}

/// SV-COMP's conventions, `s2td.h`, and random numbers.
fn verification(name: &str) -> Option<Builtin> {
    if name == "__VERIFIER_nondet_memory" {
        return Some(Builtin::Touch(Effect::Input));
    }
    if let Some(ty) = name.strip_prefix("__VERIFIER_nondet_").or(name.strip_prefix("s2td_any_")) {
        let bits = match ty {
            "bool" | "_Bool" => Some(1),
            "char" | "schar" | "uchar" | "u8" => Some(8),
            "short" | "ushort" | "u16" => Some(16),
            _ => None,
        };
        let unsigned = ty.starts_with('u') || ty.starts_with("size") || bits == Some(1);
        return Some(Builtin::Any { bits, signed: !unsigned });
    }
    Some(match name {
        // Inputs like any other, which a reproducer defines.
        "rand" | "random" | "lrand48" => Builtin::Any { bits: Some(31), signed: false },
        "mrand48" => Builtin::Any { bits: Some(32), signed: true },
        "srand" | "srandom" | "srand48" => Builtin::Zero,
        "__VERIFIER_assume" | "s2td_assume" => Builtin::Assume,
        "__VERIFIER_assert" | "s2td_assert" | "assert" => Builtin::Assert,
        _ if ERROR_FUNCTIONS.contains(&name) => Builtin::Stop,
        _ => return None,
    })
}

/// What the models in `runtime/` are written in. `runtime/libc/model.h` describes them.
fn primitive(name: &str) -> Option<Builtin> {
    Some(match name.strip_prefix("__s2td_")? {
        "block_size" => Builtin::BlockSize(Allocator::Malloc),
        "allocate_aligned" => {
            Builtin::AllocateAligned { allocator: Allocator::Malloc, zeroed: false }
        }
        "allocate_copy" => Builtin::AllocateCopy,
        "allocate_static" => Builtin::AllocateStatic { align: HEAP_ALIGN },
        "allocate_string" => Builtin::AllocateStatic { align: 1 },
        "open_stream" => Builtin::Allocate(Allocator::Stream),
        "map" => Builtin::AllocateAligned { allocator: Allocator::Stream, zeroed: true },
        "close_stream" => Builtin::Free(Allocator::Stream),
        "read" => Builtin::Touch(Effect::Read),
        "write" => Builtin::Touch(Effect::Input),
        "output" => Builtin::Touch(Effect::Output),
        "clear" => Builtin::Touch(Effect::Clear),
        "use" => Builtin::Use,
        "is_stored_int" | "is_stored_word" => Builtin::IsStored,
        "checks_handles" => Builtin::IsChecked(Violation::HandleLeak),
        "checks_leaks" => Builtin::IsChecked(Violation::MemoryLeak),
        "checks_uninit" => Builtin::IsChecked(Violation::UninitializedValue),
        "handle_leak" => Builtin::Violation(Violation::HandleLeak),
        "out_of_bounds" => Builtin::Violation(Violation::OutOfBounds),
        "use_after_close" => Builtin::Violation(Violation::UseAfterClose),
        "has_known_abi" => Builtin::HasKnownAbi,
        "exit" => Builtin::Exit,
        "stop" => Builtin::Stop,
        "choose_int" | "choose_size" | "choose_wide" | "choose_char" | "choose_bool" => {
            Builtin::Choose
        }
        "assume" => Builtin::Assume,
        "assumption" => Builtin::Assumption,
        "unsupported" => Builtin::GiveUp,
        _ => return None,
    })
}
