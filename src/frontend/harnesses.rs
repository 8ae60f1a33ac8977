//! Finds the harnesses and the `#[test]` functions of compiled Rust.

use std::path::PathBuf;

use super::llvm::{Context, Linkage, Module, Value};
use super::rust_library::demangle;
use super::{Compiled, Error, LARGEST_SOURCE};

/// What `#[s2td::proof]` starts a symbol with. The function's path follows.
const PROOF: &str = "__s2td_proof_";

#[derive(Clone, Debug)]
pub struct Harness {
    /// With its crate.
    pub path: String,
    /// The symbol that runs start in.
    pub entry: String,
    pub file: Option<PathBuf>,
    pub should_panic: bool,
    pub is_ignored: bool,
}

/// The path of the harness that a symbol stands for.
pub fn harness_path(symbol: &str) -> Option<&str> {
    symbol.strip_prefix(PROOF)
}

/// In the order of their paths.
pub fn harnesses(unit: &Compiled) -> Result<Vec<Harness>, Error> {
    let context = Context::create();
    let module = Module::read(&context, &unit.bitcode)
        .map_err(|cause| Error::Damaged { path: unit.path.clone(), cause })?;
    let defined = module.functions().filter(|function| function.linkage() != Linkage::Declared);
    let mut found: Vec<_> = defined.filter_map(|it| proof(it).or_else(|| test(it))).collect();
    found.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(found)
}

fn callees(function: Value) -> impl Iterator<Item = Value> {
    let instructions = function.blocks().into_iter().flat_map(Value::instructions);
    instructions.filter_map(Value::callee).filter(|callee| callee.debug().is_some())
}

fn file(function: Value) -> Option<PathBuf> {
    function.debug()?.file().map(|(folder, file)| folder.join(file))
}

fn has_path(function: Value, start: &str) -> bool {
    demangle(&function.name()).is_some_and(|path| path.starts_with(start))
}

fn proof(function: Value) -> Option<Harness> {
    let entry = function.name();
    let path = harness_path(&entry)?.replace("r#", "");
    let should_panic = callees(function).any(|it| has_path(it, "s2td::internal::should_panic"));
    Some(Harness { path, entry, file: file(function), should_panic, is_ignored: false })
}

/// rustc makes a closure for each test, which calls it and then judges its result.
fn test(closure: Value) -> Option<Harness> {
    let name = closure.name();
    let path =
        demangle(&name)?.rsplit_once("::{").filter(|it| it.1.contains("closure"))?.0.to_owned();
    let [test, judge] = callees(closure).collect::<Vec<_>>()[..] else { return None };
    if !has_path(judge, "test::assert_test_result") || harness_path(&test.name()).is_some() {
        return None;
    }
    let attributes = attributes(test).unwrap_or_default();
    let has_result = judge.params().len() > 1;
    Some(Harness {
        path,
        entry: if has_result { name } else { test.name() },
        file: file(test),
        should_panic: attributes.contains("#[should_panic"),
        is_ignored: attributes.contains("#[ignore"),
    })
}

/// The lines from the end of the item before a function to its name. The bitcode has a test's
/// attributes only in a constant whose layout is not known.
fn attributes(function: Value) -> Option<String> {
    let (node, path) = (function.debug()?, file(function).filter(|path| path.is_file())?);
    let text = crate::text::read(&path, LARGEST_SOURCE).ok()?;
    let lines: Vec<_> = text.lines().take(node.position().0 as usize).map(str::trim).collect();
    let (own, before) = lines.split_last()?;
    let code = before.iter().rev().filter(|line| !line.starts_with("//"));
    Some(code.take_while(|line| !line.ends_with(['{', '}', ';'])).chain([own]).copied().collect())
}
