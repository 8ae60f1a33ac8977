//! The run-time support of C++, by its names in the Itanium ABI. `runtime/libc/cxx.c` has more.

use super::Builtin;
use crate::ir::Allocator;

/// The parameter `const std::nothrow_t &`.
const NOTHROW: &str = "RKSt9nothrow_t";

pub fn builtin(name: &str) -> Option<Builtin> {
    // The letters after an operator's name are its parameters.
    let params = |code| name.strip_prefix(code).filter(|params| is_standard(params));
    let allocate = |params: &str, allocator| match params.contains("align_val_t") {
        true => Builtin::AllocateAligned { allocator, zeroed: false },
        false => Builtin::Allocate(allocator),
    };
    if let Some(params) = params("_Znw") {
        return Some(allocate(params, Allocator::New));
    }
    if let Some(params) = params("_Zna") {
        return Some(allocate(params, Allocator::NewArray));
    }
    Some(match name {
        _ if params("_ZdlPv").is_some() => Builtin::Free(Allocator::New),
        _ if params("_ZdaPv").is_some() => Builtin::Free(Allocator::NewArray),
        "_ZSt9terminatev" => Builtin::Stop,
        "_ZNSt8ios_base4InitC1Ev" | "_ZNSt8ios_base4InitD1Ev" => Builtin::Zero,
        "_ZSt21__glibcxx_assert_failPKciS0_S0_" => Builtin::AssertionFailed { text: 3 },
        "__cxa_pure_virtual" | "__cxa_deleted_virtual" => {
            Builtin::Unsupported("a call of a virtual function that has no body")
        }
        "__dynamic_cast" => Builtin::Unsupported("a dynamic cast"),
        _ if throws(name) => Builtin::Unsupported("a C++ exception"),
        _ => return None,
    })
}

/// Whether these are the parameters of a standard `new` or `delete`: a size, an alignment and
/// `nothrow`, each if at all.
fn is_standard(params: &str) -> bool {
    let rest = params.strip_prefix(['m', 'j']).unwrap_or(params);
    let rest = rest.strip_prefix("St11align_val_t").unwrap_or(rest);
    rest.is_empty() || rest == NOTHROW
}

/// Whether this form of `new` returns null instead of throwing.
pub fn is_nothrow(name: &str) -> bool {
    name.ends_with(NOTHROW)
}

fn throws(name: &str) -> bool {
    let starts = ["__cxa_allocate_exception", "__cxa_throw", "__cxa_rethrow", "__cxa_bad_"];
    starts.iter().any(|start| name.starts_with(start))
        || is_standard_library(name) && (name.contains("__throw_") || name.contains("rethrow_"))
}

/// Whether this names a table of virtual functions or of type information. If the C++ library
/// defines one, only that library reads it.
pub fn is_type_information(name: &str) -> bool {
    name.starts_with("_ZT")
}

/// Whether the C++ library or its ABI owns this name.
pub fn is_standard_library(name: &str) -> bool {
    let starts = ["_ZSt", "_ZNS", "_ZNKS", "_ZTVN10__cxxabiv1", "__cxa_", "__gxx_"];
    starts.iter().any(|start| name.starts_with(start))
}
