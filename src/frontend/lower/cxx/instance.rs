//! Looks into the instances of libstdc++'s templates, for what their contracts need.

use rustc_hash::FxHashSet;

use crate::frontend::llvm::{Kind, Linkage, Opcode, Value};
use crate::frontend::lower::Lowering;
use crate::frontend::lower::program::callees::{callees, instructions};

/// How the names start of the functions with no body that moving, comparing and hashing elements may call.
const HELPERS: [&str; 12] = [
    "__ubsan_handle_",
    "llvm.",
    "memcmp",
    "memcpy",
    "memmove",
    "strlen",
    "_ZSt11_Hash_bytes",
    "_Znw",
    "_ZdlPv",
    "_ZSt9terminatev",
    "__cxa_begin_catch",
    "_ZSt21__glibcxx_assert_fail",
];

pub fn is_helper(name: &str) -> bool {
    HELPERS.iter().any(|start| name.starts_with(start))
        || name.starts_with("_ZSt") && name.contains("__throw_")
}

/// The size of the elements that `function` steps over, one at a time.
pub fn step(function: Value) -> Option<u64> {
    let is_step = |it: &Value| {
        it.is(Opcode::LLVMGetElementPtr)
            && matches!(it.operands()[..], [_, by] if by.number() == Some(1))
    };
    function.module().layout().size(instructions(function).find(is_step)?.element_type())
}

impl<'c> Lowering<'_, 'c> {
    pub fn is_from_library_header(&mut self, function: Value<'c>) -> bool {
        let site = function.debug().and_then(|node| self.sites.of_declaration(node));
        site.is_some_and(|site| self.sites.is_library(site))
    }

    pub(super) fn runs_only_library(&mut self, root: Value<'c>) -> bool {
        self.own_code(root).is_some_and(|own| own.is_empty())
    }

    /// The functions that the programmer wrote and that `root` may call. `None` if one is unknown.
    pub(super) fn own_code(&mut self, root: Value<'c>) -> Option<Vec<Value<'c>>> {
        let (mut own, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![root]);
        while let Some(function) = pending.pop() {
            if function.kind() != Kind::Function {
                return None;
            }
            if !seen.insert(function) {
                continue;
            }
            let name = function.name();
            if function.linkage() == Linkage::Declared {
                (is_helper(&name) && !self.linker.defines(function)).then_some(())?;
            } else if name != "__clang_call_terminate"
                && !self.is_from_library_header(function)
                && !function.debug()?.is_artificial()
            {
                own.push(function);
            }
            pending.extend(callees(function));
        }
        Some(own)
    }
}
