//! What happens before the entry function is called, and after it returns.

use super::symbols::display_name;
use crate::frontend::llvm::{Kind, Node, Opcode, Value};
use crate::frontend::lower::emit::builder::{Builder, int, zero};
use crate::frontend::lower::emit::types::{flatten, scalar, size_of};
use crate::frontend::lower::{Lower, Lowering, Roots, Unsupported, unsupported, zig};
use crate::frontend::{Error, FUZZ_TARGET};
use crate::ir::{
    Comparison, Effect, Function, InputKind, Instruction, Operand, Origin, Reg, Storage,
    Terminator, Type, Variable,
};

/// Whichever of these a program mentions, it may have exit handlers to run.
const REGISTERS_HANDLERS: [&str; 4] = ["atexit", "on_exit", "__cxa_atexit", "__cxa_thread_atexit"];

/// The library's variables that depend on the environment, and the models that set them.
const SET_AT_START: [(&str, &str); 3] = [
    ("environ", "__s2td_start_environ"),
    ("program_invocation_name", "__s2td_start_names"),
    ("program_invocation_short_name", "__s2td_start_names"),
];

/// These too hold functions that run with no call.
const OTHER_START_UP_SECTIONS: [&str; 3] = [".preinit_array", ".ctors", ".dtors"];

impl<'c> Lowering<'_, 'c> {
    /// Builds the start function, and so asks for the roots.
    pub fn start(&mut self) -> Result<Function, Error> {
        let entry = match self.roots {
            Roots::Entry => Some(self.entry()?),
            Roots::Everything => None,
        };
        let site = match entry {
            Some(entry) => self.sites.of_symbol(entry, &self.linker.object(entry).path),
            None => self.sites.of_file(&self.linker.objects[0].path),
        };
        let mut builder = Builder::new(self.linker.pointer_bits, site);
        if let Some(entry) = entry {
            self.entry = (entry.name(), display_name(entry));
            let lowered = self.run(&mut builder, entry);
            builder.end_if_unsupported(lowered);
        } else {
            builder.end(Terminator::Stop);
            for function in self.definitions() {
                let function = self.linker.resolve(function);
                if function.kind() == Kind::Function {
                    let mention = self.functions.mention(function);
                    self.functions.place(mention);
                }
            }
        }
        Ok(self.finish(builder.into_function("<start>".into(), site, Origin::Library)))
    }

    pub fn run(&mut self, builder: &mut Builder, entry: Value<'c>) -> Lower<()> {
        for variable in self.linker.inputs().flat_map(|object| object.module.variables()) {
            let section = variable.section();
            if OTHER_START_UP_SECTIONS.iter().any(|other| section.starts_with(other)) {
                return unsupported(format!("functions listed in the section `{section}`"));
            }
        }
        for (variable, setter) in SET_AT_START {
            if self.takes_from_library(variable) {
                builder.call(self.model(setter)?, Vec::new(), &[]);
            }
        }
        for constructor in self.listed("llvm.global_ctors", ".init_array")? {
            builder.call(constructor, Vec::new(), &[]);
        }
        if self.run_rust_main(builder, entry)? {
            return self.leave(builder, None, None);
        }
        let mut moved = Vec::new();
        let args = if entry.name() == "main" {
            self.command_line(builder, entry)?
        } else if entry.name() == FUZZ_TARGET {
            self.fuzz_input(builder)?
        } else if let Some(arguments) = self.rust_arguments(builder, entry)? {
            moved = arguments.moved;
            arguments.values
        } else if self.request.entry == "main" && zig::own_main(entry.module()) == Some(entry) {
            zig::error_trace(builder, entry)?
        } else {
            self.arguments(builder, entry)?
        };
        let results = self.entry_results(builder, entry)?;
        let result = results.first().copied().map(Operand::Reg);
        let callee = self.function_address(entry);
        builder.push(Instruction::Call { results, callee, args });
        for pointer in moved {
            builder.push(Instruction::Release { pointer, and_later: false });
        }
        let result = result.filter(|result| builder.type_of(result) == Type::Int(32));
        match entry.name() == "main" {
            true => self.leave(builder, result, None),
            false => self.leave(builder, None, result),
        }
    }

    /// Ends the program once its entry has returned, with an exit `status` or another `result`.
    fn leave(
        &mut self,
        builder: &mut Builder,
        status: Option<Operand>,
        result: Option<Operand>,
    ) -> Lower<()> {
        status.iter().for_each(|status| self.use_value(builder, status.clone()));
        self.run_handlers(builder, status.as_ref())?;
        if self.request.checks.handles {
            // A descriptor that the entry returns is its caller's.
            let kept = result.unwrap_or(int(32, 0));
            builder.call(self.model("__s2td_check_descriptors")?, vec![kept], &[]);
        }
        builder.end(Terminator::Stop);
        Ok(())
    }

    /// Registers for what the entry returns, if that matters.
    fn entry_results(&mut self, builder: &mut Builder, entry: Value<'c>) -> Lower<Vec<Reg>> {
        let (checks, ty) = (self.request.checks, entry.result_type());
        let is_looked_at = checks.uninit || checks.handles || self.linker.mentions("on_exit");
        if !ty.contains_pointer() && !is_looked_at {
            return Ok(Vec::new());
        }
        // A block that the entry returns is its caller's, and not lost.
        let named =
            |ty| builder.register(ty, Some(Variable { name: "result".into(), signed: None }));
        Ok(flatten(entry.module().layout(), ty)?.into_iter().map(named).collect())
    }

    /// Runs exit handlers and destructors, and stops.
    pub fn exit(&mut self, builder: &mut Builder, status: Option<&Operand>) -> Lower<()> {
        self.run_handlers(builder, status)?;
        builder.end(Terminator::Stop);
        Ok(())
    }

    pub fn has_exit_handlers(&self) -> bool {
        REGISTERS_HANDLERS.iter().any(|name| self.linker.mentions(name))
    }

    fn run_handlers(&mut self, builder: &mut Builder, status: Option<&Operand>) -> Lower<()> {
        if self.linker.hides_invalid_value && self.roots == Roots::Entry {
            return unsupported("a constant `bool` that is invalid, and that rustc folds away");
        }
        if let Some(status) = status.filter(|_| self.linker.mentions("on_exit")) {
            let status = builder.convert(status, Type::Int(32));
            builder.store(&self.model("__s2td_exit_status")?, 0, status);
        }
        let handlers = self.has_exit_handlers().then(|| self.model("__s2td_run_exit_handlers"));
        let handlers = handlers.transpose()?;
        let destructors = self.listed("llvm.global_dtors", ".fini_array")?;
        // A destructor may register more handlers.
        let again = handlers.clone().filter(|_| !destructors.is_empty());
        for function in handlers.into_iter().chain(destructors.into_iter().rev()).chain(again) {
            builder.call(function, Vec::new(), &[]);
        }
        Ok(())
    }

    pub fn model(&mut self, name: &str) -> Lower<Operand> {
        let model =
            self.linker.model(name).ok_or_else(|| Unsupported(format!("a call of `{name}`")))?;
        self.symbol(model)
    }

    /// The functions in LLVM's `table` or in the object file's `section`, by priority.
    fn listed(&mut self, table: &str, section: &str) -> Lower<Vec<Operand>> {
        const DEFAULT_PRIORITY: u128 = 65535;
        let elements = |value: Value<'c>| match value.kind() == Kind::Aggregate {
            true => value.elements().collect(),
            false => vec![value],
        };
        let mut found = Vec::new();
        for variable in self.linker.inputs().flat_map(|object| object.module.variables()) {
            let Some(value) = variable.initializer() else { continue };
            let layout = variable.module().layout();
            if variable.name() == table {
                for entry in elements(value) {
                    if let [priority, function, ..] = elements(entry)[..] {
                        found.push((
                            priority.number().unwrap_or(DEFAULT_PRIORITY),
                            function,
                            layout,
                        ));
                    }
                }
            } else if let Some(suffix) = variable.section().strip_prefix(section) {
                let priority = suffix.trim_start_matches('.').parse().unwrap_or(DEFAULT_PRIORITY);
                found.extend(
                    elements(value).into_iter().map(|function| (priority, function, layout)),
                );
            }
        }
        found.retain(|entry| entry.1.kind() != Kind::Zero);
        found.sort_by_key(|entry| entry.0);
        found
            .into_iter()
            .map(|(_, function, layout)| self.scalar_constant(layout, function))
            .collect()
    }

    /// `argc`, `argv` and `envp`. The strings are made only for a `main` that looks at them.
    fn command_line(&mut self, builder: &mut Builder, main: Value<'c>) -> Lower<Vec<Operand>> {
        let params = main.params();
        if !params.iter().any(|&param| is_read(param)) {
            return params.iter().map(|param| scalar(param.ty()).map(zero)).collect();
        }
        let count = builder
            .input(Type::Int(32), InputKind::Parameter { name: "argc".into(), signed: true });
        let has_name = builder.compare(Comparison::SignedLess, &int(32, 0), &count);
        builder.push(Instruction::Assume(has_name));
        self.assumptions.insert("`argc` is at least 1".into());
        let mut args = vec![count.clone()];
        for (&param, maker) in params[1..].iter().zip(["__s2td_arguments", "__s2td_environment"]) {
            if is_read(param) {
                args.extend(builder.call(
                    self.model(maker)?,
                    vec![count.clone()],
                    &[Type::Pointer],
                ));
            } else {
                args.push(Operand::Address(0));
            }
        }
        if let Some(words) = args.get(1)
            && ["getopt", "getopt_long"].iter().any(|name| self.takes_from_library(name))
        {
            builder.store(&self.model("__s2td_command_line")?, 0, words.clone());
        }
        Ok(args)
    }

    /// Whether the program mentions this external name, and does not define it.
    fn takes_from_library(&self, name: &str) -> bool {
        let mut symbols = self.linker.inputs().flat_map(|object| object.module.symbols());
        self.linker.mentions(name)
            && symbols.any(|symbol| symbol.name() == name && !self.linker.defines(symbol))
    }

    /// An arbitrary value for each parameter.
    fn arguments(&mut self, builder: &mut Builder, entry: Value<'c>) -> Lower<Vec<Operand>> {
        let layout = entry.module().layout();
        let instructions = entry.blocks().into_iter().flat_map(Value::instructions);
        let declared: Vec<_> = instructions.flat_map(Value::declarations).collect();
        let mut args = Vec::new();
        for (index, param) in entry.params().into_iter().enumerate() {
            let homes: Vec<_> = spills(param).chain([param]).collect();
            let variable =
                declared.iter().find(|(address, _)| homes.contains(address)).map(|found| found.1);
            let name =
                variable.and_then(Node::name).unwrap_or_else(|| format!("argument {}", index + 1));
            if let Some(ty) = entry.pointee(index, "byval").or(entry.pointee(index, "sret")) {
                let size = builder.size(size_of(layout, ty)?);
                let block =
                    builder.allocate(Storage::Static, size.clone(), layout.align(ty), Some(name));
                if self.request.checks.uninit {
                    builder.touch(&block, size, Effect::Input);
                }
                args.push(block);
                continue;
            }
            let signed = variable.and_then(Node::is_signed).unwrap_or(true);
            for ty in flatten(layout, param.ty())? {
                args.push(builder.input(ty, InputKind::Parameter { name: name.clone(), signed }));
            }
        }
        Ok(args)
    }
}

/// The slots that an argument is stored in.
fn spills(param: Value) -> impl Iterator<Item = Value> {
    let stores = param.users().into_iter().filter(|user| user.is(Opcode::LLVMStore));
    stores.map(|store| store.operand(1)).filter(|slot| slot.is(Opcode::LLVMAlloca))
}

/// Whether anything is done with an argument but to store it in a slot that nothing else uses.
fn is_read(param: Value) -> bool {
    spills(param).filter(|slot| slot.users().len() == 1).count() < param.users().len()
}
