//! Lowers linked LLVM modules to the core program, one reachable symbol at a time.

mod builtin;
mod c;
mod checks;
mod cxx;
mod emit;
mod function;
mod order;
mod program;
mod rust;
mod target;
mod unwind;
mod zig;

use std::collections::BTreeSet;
use std::time::Instant;

use self::cxx::forms::Forms;
use self::emit::builder::Builder;
use self::function::call::Callee;
use self::program::records::Records;
use self::program::sites::Sites;
use self::program::symbols::{Table, display_name};
use self::unwind::Unwinding;
use super::link::Linker;
use super::llvm::{Kind, Value};
use super::simplify::simplify;
use super::{Error, Loaded, Request};
use crate::ir::{Block, Function, FunctionId, Global, Instruction, Origin, Program, Terminator};

/// Which functions are wanted, besides those that they mention.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Roots {
    Entry,
    Everything,
}

/// Something that is not modelled, as a noun phrase. It ends the block that it occurs in.
struct Unsupported(String);

type Lower<T> = Result<T, Unsupported>;

fn unsupported<T>(what: impl Into<String>) -> Lower<T> {
    Err(Unsupported(what.into()))
}

/// What the functions of one program share while they are lowered.
struct Lowering<'r, 'c> {
    request: &'r Request,
    roots: Roots,
    linker: Linker<'c>,
    sites: Sites<'c>,
    records: Records<'c>,
    functions: Table<'c>,
    variables: Table<'c>,
    assumptions: BTreeSet<String>,
    unwinding: Unwinding<'c>,
    forms: Forms,
    entry: (String, String),
    /// Whether the harness itself assumes something.
    has_assumptions: bool,
    /// Whether a panic spells its message out in marks.
    tells_panics: bool,
}

/// What has been lowered, each in its place.
#[derive(Default)]
struct Parts {
    functions: Vec<Function>,
    globals: Vec<Global>,
}

/// `with_model` links the same program as it is compiled against the model of Rust's collections.
pub fn program<'c>(
    linker: Linker<'c>,
    with_model: impl FnOnce() -> Option<Linker<'c>>,
    request: &Request,
    roots: Roots,
    tells_panics: bool,
) -> Result<Loaded, Error> {
    let mut lowering = Lowering::new(linker, request, roots, tells_panics);
    lowering.plan_unwinding();
    lowering.plan_forms();
    let mut start = lowering.start()?;
    let (mut interface, mains) = lowering.interface();
    let mut parts = Parts::default();
    lowering.lower_placed(&mut parts, &mut start)?;
    if roots == Roots::Entry
        && !tells_panics
        && lowering.may_model_collections(&parts)
        && let Some(linker) = with_model()
    {
        lowering.offer_collections(linker, &mut parts, &mut start)?;
    }
    let Parts { mut functions, globals } = parts;
    for object in lowering.linker.inputs().filter(|object| !object.has_scopes) {
        lowering.assumptions.insert(format!(
            "no variable of {} is used after its scope, which the file does not mark",
            object.path.display()
        ));
    }
    for (main, start) in mains {
        interface.starts.insert(main, FunctionId(functions.len() as u32));
        functions.push(start);
    }
    interface.private.extend(lowering.private_variables());
    let start_id = FunctionId(functions.len() as u32);
    functions.push(start);
    lowering.prune_unwinding(&mut functions, &globals);
    let (warnings, undefined) = (lowering.warnings(), lowering.undefined());
    let program = Program {
        memory_limit: lowering.memory_limit(),
        pointer_bits: lowering.linker.pointer_bits,
        functions,
        globals,
        start: start_id,
        source: lowering.sites.into_source(lowering.records.into_table()),
        assumptions: lowering.assumptions.into_iter().collect(),
    };
    let (entry, has_assumptions) = (lowering.entry, lowering.has_assumptions);
    Ok(Loaded { entry, has_assumptions, program, warnings, undefined, interface })
}

impl<'r, 'c> Lowering<'r, 'c> {
    fn new(linker: Linker<'c>, request: &'r Request, roots: Roots, tells_panics: bool) -> Self {
        Lowering {
            request,
            roots,
            linker,
            sites: Sites::new(),
            records: Records::default(),
            functions: Table::default(),
            variables: Table::default(),
            assumptions: BTreeSet::new(),
            unwinding: Unwinding::default(),
            forms: Forms::default(),
            entry: Default::default(),
            has_assumptions: false,
            tells_panics,
        }
    }

    /// Lowers each symbol that has a place, and so those that it mentions.
    fn lower_placed(&mut self, parts: &mut Parts, start: &mut Function) -> Result<(), Error> {
        loop {
            if self.request.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Err(Error::Timeout);
            }
            if let Some(symbol) = self.functions.placed(parts.functions.len()) {
                parts.functions.push(self.function(symbol));
            } else if let Some(symbol) = self.variables.placed(parts.globals.len()) {
                let (global, failure) = self.global(symbol);
                if let (Some(Unsupported(what)), Roots::Entry) = (failure, self.roots) {
                    // No run may start: it would find arbitrary bytes in the variable.
                    let terminator = (Terminator::Unsupported { what }, global.site);
                    start.blocks = vec![Block { instructions: Vec::new(), terminator }];
                }
                parts.globals.push(global);
            } else {
                return Ok(());
            }
        }
    }

    fn function(&mut self, symbol: Value<'c>) -> Function {
        let object = self.linker.object(symbol);
        let site = self.sites.of_symbol(symbol, &object.path);
        let is_model = object.unit.is_none();
        let is_library =
            is_model || self.sites.is_library(site) || builtin::dialect::is_derived(symbol);
        let mut builder = Builder::new(self.linker.pointer_bits, site);
        builder.escapes = self.unwinding.escapes();
        let (origin, lowered) = match self.classify(symbol) {
            Callee::Builtin(builtin) => {
                let unwound = self.unwind_from(&mut builder, builtin, symbol, &[]);
                (
                    Origin::Library,
                    unwound.and_then(|_| self.builtin_body(&mut builder, symbol, builtin)),
                )
            }
            Callee::Bodiless(_) => (Origin::Library, self.bodiless_body(&mut builder, symbol)),
            // A model may stand in for a function of another name.
            Callee::Body(model) if model != symbol && model.kind() == Kind::Function => {
                (Origin::Library, function::body::lower(self, &mut builder, model))
            }
            Callee::Body(_) => {
                let origin = if is_library { Origin::Library } else { Origin::User };
                (origin, function::body::lower(self, &mut builder, symbol))
            }
        };
        builder.end_if_unsupported(lowered);
        let mut function = builder.into_function(display_name(symbol), site, origin);
        if let Some(contract) = self.contract(symbol) {
            contract.offer(&mut function);
        }
        self.finish(function)
    }

    /// Simplifies a function, then asks for the symbols that it still mentions.
    fn finish(&mut self, mut function: Function) -> Function {
        simplify(&mut function, self.linker.pointer_bits, self.request.checks.uninit);
        for block in &mut function.blocks {
            for (instruction, site) in &mut block.instructions {
                instruction.operands_mut().into_iter().for_each(|operand| self.place(operand));
                if matches!(instruction, Instruction::Input { .. } | Instruction::Allocate { .. }) {
                    *site = self.sites.duplicate(*site);
                }
            }
            block.terminator.0.operands_mut().into_iter().for_each(|operand| self.place(operand));
        }
        function
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for object in self.linker.inputs() {
            let path = object.path.display();
            if object.optimized {
                warnings.push(format!(
                    "{path} is already optimised, and an optimiser may remove or hide bugs, such \
                     as a read after free or a signed overflow; give s2td the source, or \
                     unoptimised bitcode"
                ));
            }
            if !object.module.has_debug_information() {
                warnings.push(format!(
                    "{path} has no debug information, so reports cannot name its lines or \
                     variables; compile it with -g"
                ));
            }
        }
        warnings
    }
}
