//! Resolves symbols across modules.
//!
//! The modules stay apart. LLVM's linker would merge distinct struct types of one layout, refuse
//! a project with several `main`s, and need every library model up front.

use std::path::PathBuf;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::compile::{Compiled, Language};
use super::llvm::{Context, Linkage, Module, Position, Value};
use super::models::Model;
use super::rust_library::{RustLibrary, demangle};
use super::{DataModel, Error, Request};

/// A module and what is known about how it was made.
pub struct Object<'c> {
    pub module: Module<'c>,
    pub path: PathBuf,
    /// Its place among the inputs. A library model has none.
    pub unit: Option<usize>,
    /// Compiled here by clang, with full debug information.
    pub from_source: bool,
    /// Compiled here, so that no pass has run.
    pub verbatim: bool,
    /// Whether it shows an optimiser's traces. Not every pass leaves any.
    pub optimized: bool,
    pub is_rust: bool,
    /// Straight from clang, so that its flags, scopes and types mean what the source means.
    pub faithful: bool,
    /// Whether it tells where the scopes of its variables end.
    pub has_scopes: bool,
}

/// The modules of one program, and the library models that it has needed so far.
pub struct Linker<'c> {
    context: &'c Context,
    pub pointer_bits: u32,
    pub objects: Vec<Object<'c>>,
    indices: FxHashMap<Module<'c>, usize>,
    /// The best definition of each external name among the inputs, or else a declaration.
    symbols: FxHashMap<String, Value<'c>>,
    /// Holds the definitions of the models loaded so far.
    modelled: FxHashMap<String, Value<'c>>,
    /// Looked for when a Rust symbol is first missing.
    rust: Option<RustLibrary>,
    deadline: Option<Instant>,
    /// Whether an input has an invalid constant that its bitcode does not show.
    pub hides_invalid_value: bool,
    /// The first name that two inputs define.
    pub clash: Option<Error>,
}

impl<'c> Linker<'c> {
    pub fn new(context: &'c Context, units: &[Compiled], request: &Request) -> Result<Self, Error> {
        let read = |unit: &Compiled| {
            Module::read(context, &unit.bitcode)
                .map_err(|cause| Error::Damaged { path: unit.path.clone(), cause })
        };
        let modules = units.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        let own_bits = modules.first().ok_or(Error::NoInput)?.layout().pointer_bits();
        let mut linker = Linker {
            context,
            pointer_bits: request.data_model.map_or(own_bits, DataModel::pointer_bits),
            objects: Vec::new(),
            indices: FxHashMap::default(),
            symbols: FxHashMap::default(),
            modelled: FxHashMap::default(),
            rust: None,
            deadline: request.deadline,
            hides_invalid_value: units.iter().any(|unit| unit.hides_invalid_value),
            clash: None,
        };
        for (module, unit) in modules.into_iter().zip(units) {
            linker.add_input(module, unit)?;
        }
        Ok(linker)
    }

    fn add_input(&mut self, module: Module<'c>, unit: &Compiled) -> Result<(), Error> {
        let (path, found) = (unit.path.clone(), module.layout().pointer_bits());
        if !module.is_little_endian() || ![32, 64].contains(&found) {
            return Err(Error::Target { path, triple: module.triple() });
        }
        if found != self.pointer_bits {
            return Err(Error::DataModel { path, found, expected: self.pointer_bits });
        }
        let from_source = matches!(unit.language, Language::C | Language::Cxx);
        let verbatim = unit.language != Language::Llvm;
        let producers = module.metadata(c"llvm.ident");
        let is_from = |compiler| {
            let mut names = producers.iter().filter_map(|node| node.child(0)?.string());
            names.any(|name| name.contains(compiler))
        };
        let is_rust = is_from("rustc");
        let optimized = !verbatim && module.functions().any(|f| shows_optimizer(f, is_rust));
        let faithful = from_source || (is_from("clang") && !optimized);
        let has_scopes = unit.language != Language::Llvm
            || faithful && module.has_debug_information()
            || module.functions().any(|function| function.name().starts_with("llvm.lifetime."));
        self.add(Object {
            module,
            path,
            unit: Some(self.objects.len()),
            from_source,
            verbatim,
            optimized,
            is_rust,
            has_scopes,
            faithful,
        });
        for symbol in module.symbols().filter(|symbol| symbol.linkage() != Linkage::Local) {
            self.offer(symbol);
        }
        Ok(())
    }

    fn add(&mut self, object: Object<'c>) {
        self.indices.insert(object.module, self.objects.len());
        self.objects.push(object);
    }

    fn offer(&mut self, symbol: Value<'c>) {
        let name = symbol.name();
        let held = *self.symbols.entry(name.clone()).or_insert(symbol);
        let size = |value: Value<'c>| value.module().layout().size(value.content_type());
        // Of two tentative definitions, as of two declarations, the larger counts.
        let larger = symbol.linkage() != Linkage::Strong && size(symbol) > size(held);
        if symbol.linkage() > held.linkage() || (symbol.linkage() == held.linkage() && larger) {
            self.symbols.insert(name, symbol);
        } else if held != symbol && symbol.linkage() == Linkage::Strong && self.clash.is_none() {
            let [first, second] = [held, symbol].map(|value| self.object(value).path.clone());
            self.clash = Some(Error::Duplicate { name, first, second });
        }
    }

    /// The module that holds a symbol.
    pub fn object(&self, symbol: Value<'c>) -> &Object<'c> {
        &self.objects[self.indices[&symbol.module()]]
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Object<'c>> {
        self.objects.iter().filter(|object| object.unit.is_some())
    }

    /// Whether some input declares or defines this external name.
    pub fn mentions(&self, name: &str) -> bool {
        self.symbols.contains_key(name)
    }

    /// Whether the inputs define `symbol`, other than as an inline function.
    pub fn defines(&self, symbol: Value<'c>) -> bool {
        symbol.linkage() >= Linkage::Weak || self.defines_name(&symbol.name())
    }

    /// Like [`Self::defines`], for an external name.
    pub fn defines_name(&self, name: &str) -> bool {
        self.symbols.get(name).is_some_and(|symbol| symbol.linkage() >= Linkage::Weak)
    }

    /// What a mention of `symbol` means: the program's own definition, or else a model, or else
    /// one declaration that stands for all of that name.
    pub fn resolve(&mut self, symbol: Value<'c>) -> Value<'c> {
        if symbol.linkage() >= Linkage::Strong {
            return symbol;
        }
        let name = symbol.name();
        let best = *self.symbols.entry(name.clone()).or_insert(symbol);
        if best.linkage() >= Linkage::Weak {
            return best;
        }
        let model = self.model(&name);
        model
            .or_else(|| {
                (best.linkage() == Linkage::Declared)
                    .then(|| self.rust_symbol(best.module(), &name))?
            })
            .unwrap_or(best)
    }

    /// The library model of this name, loaded on first use.
    pub fn model(&mut self, name: &str) -> Option<Value<'c>> {
        let name = Model::plain_name(name);
        if !self.modelled.contains_key(name) {
            let model = Model::defining(name)?;
            let module = Module::read(self.context, model.bitcode(self.pointer_bits))
                .expect("the embedded models were compiled by the same LLVM");
            self.add_library(module, model.file.into(), true);
        }
        self.modelled.get(name).copied()
    }

    /// The function of Rust's standard library with this demangled path, for `user`'s target.
    pub fn rust_function(&mut self, user: Module<'c>, path: &str) -> Option<Value<'c>> {
        let loaded = self
            .modelled
            .keys()
            .filter(|name| demangle(name).as_deref() == Some(path))
            .min()
            .cloned();
        let name = loaded.or_else(|| self.rust_library(user).symbol(path))?;
        self.rust_symbol(user, &name)
    }

    fn rust_symbol(&mut self, user: Module<'c>, name: &str) -> Option<Value<'c>> {
        demangle(name)?;
        if let Some((path, bitcode)) = self.rust_library(user).take(name) {
            self.add_library(Module::read(self.context, &bitcode).ok()?, path, false);
        }
        self.modelled.get(name).copied()
    }

    fn rust_library(&mut self, user: Module<'c>) -> &mut RustLibrary {
        self.rust.get_or_insert_with(|| RustLibrary::find(&user.triple(), self.deadline))
    }

    /// Adds one of the models, or else a part of Rust's library, which comes optimised.
    fn add_library(&mut self, module: Module<'c>, path: PathBuf, is_model: bool) {
        self.add(Object {
            module,
            path,
            unit: None,
            from_source: is_model,
            verbatim: is_model,
            optimized: !is_model,
            is_rust: !is_model,
            faithful: is_model,
            has_scopes: true,
        });
        let defined = module.symbols().filter(|symbol| symbol.linkage() == Linkage::Strong);
        self.modelled.extend(defined.map(|symbol| (symbol.name(), symbol)));
    }
}

/// Whether a function has a mark that no front end gives it.
fn shows_optimizer(function: Value, is_rust: bool) -> bool {
    let is_inferred = |name| function.has_attribute(Position::Function, name);
    let instructions = || function.blocks().into_iter().flat_map(Value::instructions);
    function.has_inferred_address()
        || function.linkage() != Linkage::Declared
            && (is_inferred("nofree")
                || is_inferred("nosync")
                || is_rust && instructions().any(Value::is_tail_call))
}
