//! Rust's panics, where they unwind: inside `catch_unwind`, or with assertions unchecked.

use crate::frontend::llvm::{Linkage, Opcode, Position, Value};
use crate::frontend::lower::emit::builder::{Builder, NULL, int};
use crate::frontend::lower::function::body::Body;
use crate::frontend::lower::unwind::pads::handled_types;
use crate::frontend::lower::unwind::{Language, Thrown};
use crate::frontend::lower::{Lower, Lowering, unsupported};
use crate::frontend::rust_library::demangle;
use crate::ir::{BinaryOp, Operand, Type};

/// These take a payload by value.
const BEGIN: &str = "std::panicking::begin_panic";
const RESUME: [&str; 2] = ["std::panic::resume_unwind", "std::panicking::resume_unwind"];

/// In the table of a `dyn PanicPayload`, `take_box` follows the destructor, the size, the alignment
/// and `fmt`.
const TAKE_BOX: u64 = 4;

/// What the inputs can tell of a panic.
#[derive(Clone, Copy)]
pub struct Panics<'c> {
    has_payloads: bool,
    has_hook: bool,
    /// The variable that `thread::panicking` reads.
    count: Option<Value<'c>>,
}

/// Whether this is the generic function behind `panic_any`, or a closure of it.
fn takes_payload(path: &str) -> bool {
    path.strip_prefix(BEGIN).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

fn may_unwind(function: Value) -> bool {
    !function.has_attribute(Position::Function, "nounwind")
}

impl<'c> Lowering<'_, 'c> {
    /// None if every panic ends the run where it is raised.
    pub fn panics(&self) -> Option<Panics<'c>> {
        let modules = || self.linker.inputs().filter(|it| it.is_rust).map(|it| it.module);
        let functions = || modules().flat_map(|module| module.functions());
        let catches = || {
            let mut blocks = functions().flat_map(Value::blocks);
            blocks.any(|block| {
                let first = block.instructions().find(|i| !i.is(Opcode::LLVMPHI));
                first.is_some_and(|i| i.is(Opcode::LLVMLandingPad) && !handled_types(i).is_empty())
            })
        };
        // With `panic=abort`, rustc marks all that it defines, except the `main` that C calls.
        let unwinds =
            |f: Value| f.linkage() != Linkage::Declared && may_unwind(f) && f.name() != "main";
        if !functions().any(unwinds) || self.request.checks.assertions && !catches() {
            return None;
        }
        let mut panics = Panics { has_payloads: false, has_hook: false, count: None };
        for symbol in modules().flat_map(|module| module.symbols()) {
            let Some(path) = demangle(&symbol.name()) else { continue };
            panics.has_payloads |= takes_payload(&path) || RESUME.contains(&path.as_str());
            panics.has_hook |= path == "std::panicking::set_hook"
                || path.starts_with("std::panicking::update_hook");
            if path == "std::panicking::panic_count::GLOBAL_PANIC_COUNT" {
                panics.count = Some(symbol);
            }
        }
        Some(panics)
    }

    fn unwinding_panics(&self) -> Option<(Panics<'c>, Operand)> {
        match &self.unwinding.thrown {
            Some(Thrown { language: Language::Rust(panics), handlers, .. }) => {
                Some((*panics, handlers.clone()))
            }
            Some(Thrown { language: Language::Cxx(_), .. }) | None => None,
        }
    }

    /// Lowers a call of one of the library's ways to panic, for the runs in which it unwinds.
    pub fn unwind_from_panic(
        &mut self,
        builder: &mut Builder,
        function: Value<'c>,
        args: &[Operand],
    ) -> Lower<()> {
        let path = demangle(&function.name()).unwrap_or_default();
        if !may_unwind(function) || path.is_empty() || path == "alloc::alloc::handle_alloc_error" {
            return Ok(());
        }
        self.if_panic_unwinds(builder, |this, builder| match args {
            [data, methods] if RESUME.contains(&path.as_str()) => {
                this.start_panic(builder, Some(vec![data.clone(), methods.clone()]))
            }
            [payload, methods, ..] if path.ends_with("panic_with_hook") => {
                let word = Type::Pointer.bytes(builder.pointer_bits);
                let take = builder.load(Type::Pointer, methods, TAKE_BOX * word);
                let boxed = builder.call(take, vec![payload.clone()], &[Type::Pointer; 2]);
                this.start_panic(builder, Some(boxed))
            }
            _ => this.start_panic(builder, None),
        })
    }

    /// Whether a function that would be a panic has to run, since it boxes the payload.
    pub(in crate::frontend::lower) fn boxes_payload(&self, name: &str) -> bool {
        self.unwinding_panics().is_some() && demangle(name).is_some_and(|path| takes_payload(&path))
    }

    /// A panic with only a message, for the runs in which it unwinds.
    pub(in crate::frontend::lower) fn unwind_with_message(
        &mut self,
        builder: &mut Builder,
    ) -> Lower<()> {
        self.if_panic_unwinds(builder, |this, builder| this.start_panic(builder, None))
    }

    fn if_panic_unwinds(
        &mut self,
        builder: &mut Builder,
        then: impl FnOnce(&mut Self, &mut Builder) -> Lower<()>,
    ) -> Lower<()> {
        let Some((_, handlers)) = self.unwinding_panics() else { return Ok(()) };
        if !self.request.checks.assertions {
            return then(self, builder);
        }
        let handlers = builder.load(Type::Int(64), &handlers, 0);
        let is_caught = builder.is_nonzero(&handlers);
        builder.when(is_caught, |builder| {
            let lowered = then(self, builder);
            builder.end_if_unsupported(lowered);
        });
        Ok(())
    }

    /// `payload` is a `Box<dyn Any + Send>`.
    fn start_panic(&mut self, builder: &mut Builder, payload: Option<Vec<Operand>>) -> Lower<()> {
        if self.unwinding_panics().is_some_and(|it| it.0.has_hook) {
            return unsupported("a panic in a program that sets a panic hook");
        }
        self.assumptions.insert("a panic that unwinds does not format its message".into());
        match payload {
            Some(payload) => drop(builder.call(self.model("__s2td_keep_payload")?, payload, &[])),
            None => self.set_current_panic(builder, NULL)?,
        }
        self.count_panic(builder, BinaryOp::Add)?;
        builder.unwind();
        Ok(())
    }

    fn count_panic(&mut self, builder: &mut Builder, op: BinaryOp) -> Lower<()> {
        if let Some(count) = self.unwinding_panics().and_then(|it| it.0.count) {
            let address = self.symbol(count)?;
            let old = builder.load(builder.word(), &address, 0);
            let new = builder.with(op, &old, 1);
            builder.store(&address, 0, new);
        }
        Ok(())
    }

    fn payload_variable(&mut self) -> Lower<Option<Operand>> {
        let is_needed = self.unwinding_panics().is_some_and(|it| it.0.has_payloads);
        is_needed.then(|| self.model("__s2td_panic")).transpose()
    }

    pub fn current_panic(&mut self, builder: &mut Builder) -> Lower<Operand> {
        Ok(self.payload_variable()?.map_or(NULL, |at| builder.load(Type::Pointer, &at, 0)))
    }

    pub fn set_current_panic(&mut self, builder: &mut Builder, panic: Operand) -> Lower<()> {
        if let Some(variable) = self.payload_variable()? {
            builder.store(&variable, 0, panic);
        }
        Ok(())
    }

    /// Ends a panic that `catch_unwind` has caught, and gives its payload.
    fn end_panic(&mut self, builder: &mut Builder, panic: Vec<Operand>) -> Lower<Vec<Operand>> {
        self.count_panic(builder, BinaryOp::Sub)?;
        let methods =
            builder.call(self.model("__s2td_payload_methods")?, panic.clone(), &[Type::Pointer]);
        let data = builder.call(self.model("__s2td_take_payload")?, panic, &[Type::Pointer]);
        Ok([data, methods].concat())
    }
}

impl<'c> Body<'_, '_, 'c> {
    /// Lowers a call if it is to a function of the library that knows of a panic under way.
    pub fn ask_about_panic(&mut self, call: Value<'c>, name: &str) -> Lower<Option<Vec<Operand>>> {
        match self.program.unwinding_panics().and_then(|_| demangle(name)).as_deref() {
            Some("std::panicking::catch_unwind::cleanup" | "std::panicking::try::cleanup") => {
                let panic = self.concatenate(&call.arguments())?;
                self.program.end_panic(self.builder, panic).map(Some)
            }
            // It is asked once some thread is known to panic, and there is only this one.
            Some("std::panicking::panic_count::is_zero_slow_path") => Ok(Some(vec![int(1, 0)])),
            Some(_) | None => Ok(None),
        }
    }
}
