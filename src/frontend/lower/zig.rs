//! The parts of Zig's standard library that are modelled. Its bitcode holds all of it.

use super::builtin::Builtin;
use super::emit::builder::Builder;
use super::{Lower, unsupported};
use crate::frontend::LARGEST_SOURCE;
use crate::frontend::llvm::{Kind, Module, Node, Value};
use crate::ir::{Instruction, Operand, Storage, Type};

/// What the names of the usual handlers start with, before that of the one they all call.
const FULL_PANIC: &str = "debug.FullPanic((function '";

/// The members of a panic namespace that the compiler calls when a safety check fails.
#[rustfmt::skip]
const SAFETY_HANDLERS: &[&str] = &[
    "castToNull", "copyLenMismatch", "corruptSwitch", "divideByZero", "exactDivisionRemainder",
    "forLenMismatch", "inactiveUnionField", "incorrectAlignment", "integerOutOfBounds",
    "integerOverflow", "integerPartOutOfBounds", "invalidEnumValue", "invalidErrorCode",
    "loadUninstantiableType", "memcpyAlias", "noreturnReturned", "outOfBounds",
    "reachedUnreachable", "sentinelMismatch", "shiftRhsTooBig", "shlOverflow", "shrOverflow",
    "sliceCastLenRemainder", "startGreaterThanEnd", "unexpectedErrorCode", "unwrapError",
    "unwrapNull",
];

/// Who wrote a Zig function. Its name does not tell: each starts at the root of its own module.
#[derive(PartialEq)]
enum Author {
    Library,
    User,
}

fn author(function: Value, name: &str) -> Option<Author> {
    let (module, file) = name.contains('.').then(|| function.debug()?.file())??;
    // A user's own folder of that name would be a part of the function's name.
    let is_library = file.starts_with("std") && !name.starts_with("std.")
        || module.ends_with("lib/std")
        || module.ends_with("lib/zig/std");
    (file.extension()? == "zig").then_some(if is_library { Author::Library } else { Author::User })
}

/// The name in the source, without the file or what tells a generic's instances apart.
fn own_name(function: Value) -> String {
    let name = function.debug().and_then(Node::name).unwrap_or_default();
    name.split("__").next().unwrap_or_default().into()
}

pub fn overriding(function: Value, name: &str) -> Option<Builtin> {
    if author(function, name)? == Author::User {
        return function.never_returns().then(|| own_handler(function))?;
    }
    // Its own body counts trailing zeros, which says the same in a way that proofs cannot follow.
    if name == "mem.Alignment.check" {
        return Some(Builtin::IsAligned);
    }
    let is_handler = name.starts_with("debug.") || has_handler_type(function);
    if function.never_returns() && is_handler && name.to_ascii_lowercase().contains("panic") {
        return Some(Builtin::Panic);
    }
    (name.split("__").next() == Some("debug.print"))
        .then_some(Builtin::Skipped("`std.debug.print` is given valid arguments"))
}

/// What a function of the user's that never returns means, if it may handle panics. The compiler
/// calls a handler like any function, so it is known by its name and its type.
fn own_handler(function: Value) -> Option<Builtin> {
    let name = own_name(function);
    let is_for_checks = SAFETY_HANDLERS.contains(&name.as_str());
    if !is_for_checks && !has_handler_type(function) {
        return None;
    }
    let installed = installed_handlers(function.module());
    if installed.iter().any(|handler| handler == "defaultPanic") {
        return None;
    }
    let is_named_so = name == "call" || name.to_ascii_lowercase().contains("panic");
    if is_for_checks || is_named_so || installed.contains(&name) {
        return Some(Builtin::Panic);
    }
    installed.is_empty().then_some(Builtin::Unsupported("a function that may be the panic handler"))
}

/// What a call means if the compiler may have made it for a failed check. A panic namespace may
/// name any function as a handler, and the bitcode has only that function's own name.
pub fn aliased_handler(call: Value, callee: Value) -> Option<Builtin> {
    let location = call.debug().filter(|_| callee.never_returns())?;
    let (folder, file) = location.file().filter(|it| it.1.extension() == Some("zig".as_ref()))?;
    if call.parent().name().starts_with("OverflowFail") {
        return Some(Builtin::Panic);
    }
    let path = Some(folder.join(file)).filter(|path| path.is_file());
    let source = path.and_then(|path| crate::text::read(&path, LARGEST_SOURCE).ok());
    let number = location.position().0.saturating_sub(1) as usize;
    let line = source.as_ref().and_then(|text| text.lines().nth(number)).unwrap_or_default();
    // Zig marks every branch to a panic as cold, and the user may mark others so too.
    let is_hint = |it: Value| it.calls("llvm.assume") && it.operand(0).number() == Some(1);
    let may_panic = call.parent().instructions().any(is_hint)
        || ["unreachable", "@panic"].iter().any(|word| line.contains(word));
    let name = callee.debug().map_or(callee.name(), |_| own_name(callee));
    (may_panic && !line.contains(&format!("{name}(")))
        .then_some(Builtin::Unsupported("a function that may be a panic handler"))
}

/// Whether its parameters end in a message and an optional address.
fn has_handler_type(function: Value) -> bool {
    let types = function.debug().and_then(Node::parameter_types).unwrap_or_default();
    let names: Vec<_> = types.into_iter().filter_map(Node::name).collect();
    matches!(&names[..], [.., text, address] if text == "[]const u8" && address.ends_with("?usize"))
}

/// The functions that the module's safety checks end in.
fn installed_handlers(module: Module) -> Vec<String> {
    let handler = |function: Value| {
        Some(function.name().strip_prefix(FULL_PANIC)?.split(['\'', '(']).next()?.to_owned())
    };
    module.functions().filter_map(handler).collect()
}

/// The program's own `main`, if the module starts it through `std.start`.
pub fn own_main(module: Module) -> Option<Value> {
    let is = |function: Value, by: Author| {
        function.kind() == Kind::Function && author(function, &function.name()) == Some(by)
    };
    let starters = module.functions().filter(|function| function.name().starts_with("start."));
    let blocks = starters.filter(|&it| is(it, Author::Library)).flat_map(Value::blocks);
    let mut callees = blocks.flat_map(Value::instructions).filter_map(Value::callee);
    callees.find(|&callee| is(callee, Author::User) && own_name(callee) == "main")
}

/// Whether inline assembly is a request to Valgrind, which natively gives back its default.
pub fn is_valgrind_request(assembly: &str) -> bool {
    let text: String = assembly.split_whitespace().collect();
    text == "rolq$$3,%rdi;rolq$$13,%rdirolq$$61,%rdi;rolq$$51,%rdixchgq%rbx,%rbx"
}

/// The hidden argument of a Zig function: a trace of errors, here with room for none.
pub fn error_trace(builder: &mut Builder, main: Value) -> Lower<Vec<Operand>> {
    if main.params().len() > 1 {
        return unsupported("a Zig `main` that takes arguments");
    }
    // An index, and a slice of addresses.
    let size = builder.size(u64::from(3 * builder.pointer_bits / 8));
    let (align, storage, name) = (8, Storage::Static, None);
    Ok(vec![builder.define(Type::Pointer, |dst| Instruction::Allocate {
        dst,
        size,
        align,
        storage,
        zeroed: true,
        name,
    })])
}
