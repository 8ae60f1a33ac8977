//! Finds the function that the user names as the entry.

use super::symbols::display_name;
use crate::frontend::llvm::{Linkage, Value};
use crate::frontend::lower::rust;
use crate::frontend::lower::{Lowering, zig};
use crate::frontend::rust_library::demangle;
use crate::frontend::{Error, FUZZ_TARGET, harness_path};

impl<'c> Lowering<'_, 'c> {
    /// The functions that the inputs define.
    pub fn definitions(&self) -> Vec<Value<'c>> {
        let functions = self.linker.inputs().flat_map(|object| object.module.functions());
        functions.filter(|function| function.linkage() >= Linkage::Weak).collect()
    }

    pub fn entry(&mut self) -> Result<Value<'c>, Error> {
        let name = &self.request.entry;
        // Beside another language's `main`, a Rust file is a library, whatever it defines.
        let (generated, written): (Vec<_>, Vec<_>) = (self.definitions().into_iter())
            .filter(|function| function.name() == "main" && function.linkage() == Linkage::Strong)
            .partition(|&main| rust::names::start_of_runtime(main).is_some());
        match (self.linker.clash.take(), &written[..]) {
            (Some(Error::Duplicate { name: twice, .. }), &[main])
                if twice == "main" && name == "main" && !generated.is_empty() =>
            {
                return Ok(main);
            }
            (Some(clash), _) => return Err(clash),
            (None, _) => {}
        }
        if name == "main"
            && let Some(main) = self.linker.inputs().find_map(|object| zig::own_main(object.module))
        {
            return Ok(main);
        }
        let mut found = self.definitions();
        found.retain(|&function| self.linker.resolve(function) == function);
        let exact = |function: &Value| function.name() == *name;
        if found.iter().any(|function| exact(function) && function.linkage() != Linkage::Local) {
            found.retain(|function| exact(function) && function.linkage() != Linkage::Local);
        } else {
            found.retain(|function| exact(function) || is_called(*function, name));
        }
        match found[..] {
            [] if name == "main" => self.only_harness(),
            [] => Err(Error::NoEntry(name.clone())),
            [entry] => {
                Ok(rust::names::own_main(entry).map_or(entry, |main| self.linker.resolve(main)))
            }
            _ => {
                let describe = |&f: &Value<'c>| {
                    format!("`{}` in {}", f.name(), self.linker.object(f).path.display())
                };
                Err(Error::AmbiguousEntry {
                    name: name.clone(),
                    candidates: found.iter().map(describe).collect(),
                })
            }
        }
    }

    /// The entry of a program with no `main`: its fuzz target, or its one harness.
    fn only_harness(&self) -> Result<Value<'c>, Error> {
        let mut found = self.definitions();
        found.retain(|it| it.name() == FUZZ_TARGET || harness_path(&it.name()).is_some());
        match found[..] {
            [] => Err(Error::NoEntry("main".into())),
            [entry] => Ok(entry),
            _ => Err(Error::SeveralHarnesses(found.into_iter().map(display_name).collect())),
        }
    }
}

/// Whether `name` is a function's path, with or without the crate.
fn is_called(function: Value, name: &str) -> bool {
    let path = display_name(function);
    let symbol = function.name();
    let is_rust = demangle(&symbol).is_some() || harness_path(&symbol).is_some();
    let within_crate = path.split_once("::").filter(|_| is_rust);
    path == name || within_crate.is_some_and(|(_, rest)| rest == name)
}
