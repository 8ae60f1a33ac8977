//! The run-time support of C++, by its names in the Itanium ABI. `runtime/libc/cxx.c` has more.

use crate::frontend::lower::builtin::Builtin;
use crate::ir::Allocator;

/// The parameter `const std::nothrow_t &`.
const NOTHROW: &str = "RKSt9nothrow_t";
/// The parameter `std::align_val_t`.
const ALIGNMENT: &str = "St11align_val_t";

/// A standard form of `new` or `delete`.
struct Operator<'n> {
    is_new: bool,
    is_array: bool,
    /// The letter for `size_t`, if it takes a size.
    size: &'n str,
    is_aligned: bool,
}

impl<'n> Operator<'n> {
    /// After its name come its parameters: a size, an alignment and `nothrow`, each if at all.
    fn named(name: &'n str) -> Option<Self> {
        let codes = [
            ("_Znw", true, false),
            ("_Zna", true, true),
            ("_ZdlPv", false, false),
            ("_ZdaPv", false, true),
        ];
        let (code, is_new, is_array) = codes.into_iter().find(|code| name.starts_with(code.0))?;
        let params = &name[code.len()..];
        let (size, rest) = params.split_at(params.starts_with(['m', 'j']).into());
        let (is_aligned, rest) =
            rest.strip_prefix(ALIGNMENT).map_or((false, rest), |rest| (true, rest));
        (rest.is_empty() || rest == NOTHROW).then_some(Operator {
            is_new,
            is_array,
            size,
            is_aligned,
        })
    }

    fn builtin(&self) -> Builtin {
        let allocator = match (self.is_aligned, self.is_array) {
            (false, false) => Allocator::New,
            (false, true) => Allocator::NewArray,
            (true, false) => Allocator::AlignedNew,
            (true, true) => Allocator::AlignedNewArray,
        };
        match (self.is_new, self.is_aligned) {
            (true, false) => Builtin::Allocate(allocator),
            (true, true) => Builtin::AllocateAligned { allocator, zeroed: false },
            (false, _) => Builtin::Delete {
                allocator,
                claims: self.size.len() + usize::from(self.is_aligned),
            },
        }
    }
}

/// The plainer operators that the library's own passes its work on to, the nearest first, each with
/// the places of the arguments that it is given.
pub fn forwards_to(name: &str) -> Vec<(String, Vec<usize>)> {
    let Some(Operator { is_new, is_array, size, is_aligned }) = Operator::named(name) else {
        return Vec::new();
    };
    let (codes, size, align_at) = match is_new {
        true => (["_Zna", "_Znw"], size, 1),
        false => (["_ZdaPv", "_ZdlPv"], "", 1 + size.len()),
    };
    let (align, places) = if is_aligned { (ALIGNMENT, vec![0, align_at]) } else { ("", vec![0]) };
    let codes = &codes[usize::from(!is_array)..];
    codes.iter().map(|code| (format!("{code}{size}{align}"), places.clone())).collect()
}

pub fn builtin(name: &str) -> Option<Builtin> {
    if let Some(operator) = Operator::named(name) {
        return Some(operator.builtin());
    }
    Some(match name {
        "_ZSt9terminatev" => Builtin::Stop,
        "_ZNSt8ios_base4InitC1Ev" | "_ZNSt8ios_base4InitD1Ev" => Builtin::Zero,
        "_ZSt21__glibcxx_assert_failPKciS0_S0_" => Builtin::AssertionFailed { text: 3 },
        "__cxa_pure_virtual" | "__cxa_deleted_virtual" => {
            Builtin::Unsupported("a call of a virtual function that has no body")
        }
        _ if throws(name) => Builtin::Unsupported("a C++ exception"),
        _ => return None,
    })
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
