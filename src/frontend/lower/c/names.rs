//! The functions of the C library that are lowered where they are called. `runtime/libc` has the rest.

use crate::frontend::lower::builtin::Builtin;
use crate::ir::Allocator;

/// What a function means unless the program defines it.
pub fn builtin(name: &str) -> Option<Builtin> {
    Some(match name {
        "malloc" => Builtin::Allocate(Allocator::Malloc),
        "calloc" => Builtin::AllocateArray,
        "free" => Builtin::Free(Allocator::Malloc),
        "alloca" => Builtin::AllocateOnStack,
        "memcpy" => Builtin::Copy { may_overlap: false },
        "memmove" => Builtin::Copy { may_overlap: true },
        "memset" => Builtin::Fill,
        "abs" | "labs" | "llabs" | "imaxabs" => Builtin::Absolute,
        "abort" | "_exit" | "_Exit" => Builtin::Stop,
        "exit" => Builtin::Exit,
        "__assert_fail" | "__assert" => Builtin::AssertionFailed { text: 0 },
        "__assert_rtn" | "__assert_func" => Builtin::AssertionFailed { text: 3 },
        "longjmp" | "_longjmp" | "siglongjmp" | "__longjmp_chk" | "setcontext" | "swapcontext" => {
            Builtin::Unsupported("a non-local jump")
        }
        "pthread_create" | "pthread_exit" | "thrd_create" | "thrd_exit" | "clone" => {
            Builtin::Unsupported("threads")
        }
        _ if ["__kmpc_", "omp_", "GOMP_"].iter().any(|start| name.starts_with(start)) => {
            Builtin::Unsupported("threads")
        }
        "vfork" => Builtin::Unsupported("a process that shares its parent's memory"),
        _ if name.starts_with("__ubsan_handle_") || name.starts_with("__asan_") => {
            Builtin::Unsupported("a sanitizer's run-time library")
        }
        _ => return None,
    })
}
