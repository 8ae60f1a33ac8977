//! C definitions of what the program uses but lacks, and a call of its entry.
//!
//! Each is bound to its symbol by an `asm` label, so no name of the program's is ever C code here.

use std::collections::BTreeMap;

use crate::evidence::interpreter::{Bug, Drawn, Holder};
use crate::frontend::{Loaded, Request, Undefined};
use crate::ir::arithmetic::signed;
use crate::ir::{InputKind, Type};
use crate::property::{ERROR_FUNCTIONS, Kind};
use crate::report::world::World;
use crate::text::quoted;

/// Narrow integers travel as `int`, which is how callers expect them to be extended.
fn c_type(ty: Type) -> &'static str {
    match ty {
        Type::Pointer => "void *",
        Type::Int(..=32) => "int",
        Type::Int(..=64) => "long long",
        Type::Int(_) => "__int128",
    }
}

/// The low 64 bits, extended as the source type says.
fn literal(drawn: &Drawn) -> String {
    match drawn.is_signed().then(|| signed(drawn.bits, drawn.width) as i64) {
        Some(value) if value != i64::MIN => value.to_string(),
        _ => format!("{}u", drawn.bits as u64),
    }
}

pub fn list(items: impl Iterator<Item = String>) -> String {
    let items: Vec<_> = items.collect();
    items.chunks(12).map(|row| row.join(", ")).collect::<Vec<_>>().join(",\n       ")
}

/// An initialiser with the bytes that the run found in a block.
fn contents(bug: &Bug, holder: Holder) -> String {
    let bytes = bug.unwritten.iter().filter(|byte| byte.holder == holder && byte.value != 0);
    match list(bytes.map(|byte| format!("[{}] = {}", byte.offset, byte.value))) {
        none if none.is_empty() => "{0}".into(),
        some => format!("{{{some}}}"),
    }
}

pub fn symbols(request: &Request, loaded: &Loaded, bug: &Bug) -> String {
    let mut results: BTreeMap<&str, Vec<&Drawn>> = BTreeMap::new();
    for drawn in &bug.drawn {
        if let InputKind::Call { function, .. } = &drawn.kind {
            results.entry(function).or_default().push(drawn);
        }
    }
    let mut symbols = loaded.undefined.clone();
    // A function of the C library that has no model is replaced too, if its result matters.
    for (&name, drawn) in &results {
        if !symbols
            .iter()
            .any(|s| matches!(s, Undefined::Function { name: its, .. } if its == name))
        {
            let (results, float) = (vec![drawn[0].ty], drawn[0].float().is_some());
            symbols.push(Undefined::Function {
                name: name.into(),
                results,
                float,
                never_returns: false,
            });
        }
    }
    let own_error = request.sv_comp.as_ref().and_then(|rules| rules.error_function.as_deref());
    let define = |(symbol, index): (&Undefined, usize)| match symbol {
        Undefined::Variable { name, size } => {
            let global = loaded.program.globals.iter().position(|global| global.name == *name);
            let bytes = global.map_or("{0}".into(), |id| contents(bug, Holder::Global(id)));
            let (label, size) = (quoted(name.as_bytes()), size.max(&1));
            format!(
                "_Alignas(16) unsigned char variable{index}[{size}] __asm__({label}) = {bytes};\n"
            )
        }
        Undefined::Function { name, results: types, float, never_returns } => {
            let is_error =
                own_error.map_or(ERROR_FUNCTIONS.contains(&name.as_str()), |own| own == name);
            let failure = if bug.kind == Kind::Assertion { "fail" } else { "stop" };
            let (result, params, body) = match name.as_str() {
                _ if is_error => ("void".into(), "void", format!("{failure}();")),
                "__VERIFIER_assume" => {
                    ("void".into(), "int holds", "if (!holds)\n    stop();".into())
                }
                "__VERIFIER_assert" => {
                    ("void".into(), "int holds", format!("if (!holds)\n    {failure}();"))
                }
                _ if let Some(own) = crate::report::dialects::primitive(name, failure) => own,
                _ if *never_returns => ("void".into(), "void", "stop();".into()),
                _ => {
                    let (result, body) = input(types, *float, results.get(name.as_str()), index);
                    (result, "void", body)
                }
            };
            let label = quoted(name.as_bytes());
            let bare = result.split(" {").next().unwrap_or(&result);
            format!(
                "{result} function{index}({params}) __asm__({label});\n{bare} function{index}({params}) {{\n  {body}\n}}\n"
            )
        }
    };
    symbols.iter().zip(0..).map(define).collect::<Vec<_>>().join("\n")
}

/// The result type and the body of a function that returns `drawn`, in order.
fn input(
    types: &[Type],
    float: bool,
    drawn: Option<&Vec<&Drawn>>,
    index: usize,
) -> (String, String) {
    let values = |member: usize| {
        let own = drawn.into_iter().flatten().skip(member).step_by(types.len());
        list(own.map(|drawn| literal(drawn)).chain(drawn.is_none().then(|| "0".into())))
    };
    let cast = |ty| if ty == Type::Pointer { "(void *)(__UINTPTR_TYPE__)" } else { "" };
    match *types {
        [] => ("void".into(), "return;".into()),
        [ty] if float => {
            let name = if ty == Type::Int(32) { "float" } else { "double" };
            let body = format!(
                "return (union {{ unsigned long long bits; {name} value; }}){{next}}.value;"
            );
            (name.into(), format!("NEXT({});\n  {body}", values(0)))
        }
        [ty] => (c_type(ty).into(), format!("NEXT({});\n  return {}next;", values(0), cast(ty))),
        _ => {
            let members = types.iter().enumerate();
            let fields: String =
                members.clone().map(|(n, &ty)| format!(" {} m{n};", c_type(ty))).collect();
            let set = |(n, &ty)| {
                format!("{{ NEXT({}); result.m{n} = {}next; }}\n  ", values(n), cast(ty))
            };
            let body = format!(
                "struct result{index} result;\n  {}return result;",
                members.map(set).collect::<String>()
            );
            (format!("struct result{index} {{{fields} }}"), body)
        }
    }
}

/// Calls the entry with the run's arguments, after the program's constructors and instead of its
/// `main`. Empty if starting the program does the same.
pub fn entry(request: &Request, bug: &Bug, world: &World) -> String {
    let args: Vec<_> =
        bug.drawn.iter().filter(|d| matches!(d.kind, InputKind::Parameter { .. })).collect();
    let (setup, params, values) = match (request.entry.as_str(), args.first()) {
        ("main", None) => return String::new(),
        ("main", Some(argc)) => {
            let values = format!("{}, arguments, settings", argc.bits);
            let lists = [("argument", &world.arguments), ("setting", &world.environment)];
            let lists =
                lists.map(|(name, list)| strings(name, list.as_ref().map_or(&[], |it| &it.1)));
            (lists.concat(), "int, char **, char **".into(), values)
        }
        _ => {
            let types: Vec<_> = args.iter().map(|arg| c_type(arg.ty)).collect();
            let values = args.iter().map(|arg| format!("({}){}", c_type(arg.ty), literal(arg)));
            let params = if types.is_empty() { "void".into() } else { types.join(", ") };
            ("__attribute__((weak)) int main(void) { return 0; }\n".into(), params, list(values))
        }
    };
    format!(
        "{setup}void entry({params}) __asm__({});\n\n\
         __attribute__((constructor)) static void enter(void) {{\n  entry({values});\n  exit(0);\n}}\n",
        quoted(request.entry.as_bytes()),
    )
}

/// Each string is a variable of its own, so that a sanitizer sees its end.
fn strings(name: &str, strings: &[&[u8]]) -> String {
    let define = |(index, text): (usize, &&[u8])| {
        format!("static char {name}{index}[] = {};\n", quoted(text))
    };
    let definitions: String = strings.iter().enumerate().map(define).collect();
    let names = (0..strings.len()).map(|index| format!("{name}{index}")).chain(["0".into()]);
    format!("{definitions}static char *{name}s[] = {{{}}};\n", list(names))
}
