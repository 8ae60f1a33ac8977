//! The parts of Zig's standard library that are modelled. Its bitcode holds all of it.

use super::Builtin;
use crate::frontend::llvm::{Module, Value};

/// No other language has symbols with dots in these places.
pub fn overriding(function: Value, name: &str) -> Option<Builtin> {
    // Its own body counts trailing zeros, which says the same in a way that proofs cannot follow.
    if name == "mem.Alignment.check" {
        return Some(Builtin::IsAligned);
    }
    let name = name.strip_prefix("debug.")?;
    let generic = name.split("__").next().unwrap_or(name);
    if function.never_returns() && name.to_ascii_lowercase().contains("panic") {
        return Some(Builtin::Panic);
    }
    (generic == "print").then_some(Builtin::Skipped("`std.debug.print` is given valid arguments"))
}

/// The program's own `main`, if the module starts it through `std.start`.
pub fn own_main(module: Module) -> Option<Value> {
    module.functions().find(|function| function.name().starts_with("start."))?;
    let is_main = |name: &str| {
        name.strip_suffix(".main").is_some_and(|root| root != "start" && !root.contains('.'))
    };
    module.functions().find(|function| is_main(&function.name()))
}

/// Whether inline assembly is a request to Valgrind, which natively gives back its default.
pub fn is_valgrind_request(assembly: &str) -> bool {
    let text: String = assembly.split_whitespace().collect();
    text == "rolq$$3,%rdi;rolq$$13,%rdirolq$$61,%rdi;rolq$$51,%rdixchgq%rbx,%rbx"
}
