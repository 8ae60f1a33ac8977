//! `invoke`, `landingpad` and `resume`.

use super::{Language, Thrown};
use crate::frontend::llvm::{Opcode, Shape, Value};
use crate::frontend::lower::emit::builder::int;
use crate::frontend::lower::function::body::Body;
use crate::frontend::lower::{Lower, unsupported};
use crate::ir::{BinaryOp, Label, Operand, Type};

/// The way from an `invoke` to its landing pad.
pub struct Landing {
    label: Label,
    /// The handlers of the callers, if the `invoke` adds its own.
    outer: Option<Operand>,
}

/// The `landingpad` that an `invoke` unwinds to. Windows has other kinds of pad.
pub fn pad_of(invoke: Value) -> Option<Value> {
    invoke.parent().successors()[1].instructions().find(|i| i.is(Opcode::LLVMLandingPad))
}

/// A filter lists the exceptions that may pass.
pub fn is_filter(clause: Value) -> bool {
    matches!(clause.ty().shape(), Shape::Array(..))
}

/// The types that a pad has handlers for; null stands for any. What only enforces `noexcept` is no
/// handler: the standard leaves open whether anything is unwound for it.
pub fn handled_types(pad: Value) -> Vec<Value> {
    let mut clauses = pad.operands();
    if clauses.last().is_some_and(|&last| is_filter(last) || leads_to_terminate(pad)) {
        clauses.pop();
    }
    clauses.retain(|&clause| !is_filter(clause));
    clauses
}

/// Whether the pad's last resort, after each test of a type has failed, is to terminate.
fn leads_to_terminate(pad: Value) -> bool {
    let (mut block, mut seen) = (pad.parent(), Vec::new());
    while !seen.contains(&block) {
        seen.push(block);
        for instruction in block.instructions() {
            if instruction.calls("__clang_call_terminate") {
                return true;
            } else if instruction.calls("__cxa_begin_catch") {
                return false;
            }
        }
        let tests_type = block.instructions().any(|i| i.calls("llvm.eh.typeid.for"));
        block = match block.successors()[..] {
            [_, otherwise] if tests_type => otherwise,
            [next] => next,
            [next, _] if block.terminator().is(Opcode::LLVMInvoke) => next,
            _ => return false,
        };
    }
    false
}

impl<'c> Body<'_, '_, 'c> {
    pub(in crate::frontend::lower) fn invoke(&mut self, invoke: Value<'c>) -> Lower<Vec<Operand>> {
        let Some(Thrown { handlers, .. }) = &self.program.unwinding.thrown else {
            return self.call(invoke);
        };
        let (handlers, mut own) = (handlers.clone(), 0);
        for ty in pad_of(invoke).map(handled_types).unwrap_or_default() {
            own |= 1 << self.program.bit_of(ty)?;
        }
        let outer = (own != 0).then(|| {
            let outer = self.builder.load(Type::Int(64), &handlers, 0);
            let all = self.builder.with(BinaryOp::Or, &outer, own);
            self.builder.store(&handlers, 0, all);
            outer
        });
        let (label, plain) = (self.builder.label(), self.builder.escapes.thrown.clone());
        if let Some(escape) = &mut self.builder.escapes.thrown {
            (escape.target, escape.is_used) = (Some(label), false);
        }
        let results = self.call(invoke);
        self.restore_handlers(outer.clone());
        if std::mem::replace(&mut self.builder.escapes.thrown, plain).is_some_and(|it| it.is_used) {
            self.landing = Some(Landing { label, outer });
        }
        results
    }

    /// Enters the way to the pad of the `invoke` that was lowered last, if it may be taken.
    pub(in crate::frontend::lower) fn enter_landing(&mut self) -> bool {
        let Some(Landing { label, outer }) = self.landing.take() else { return false };
        self.builder.enter(label);
        if let Some(thrown) = &self.program.unwinding.thrown {
            self.builder.store(&thrown.flag, 0, int(8, 0));
        }
        self.restore_handlers(outer);
        true
    }

    pub fn restore_handlers(&mut self, saved: Option<Operand>) {
        if let (Some(thrown), Some(saved)) = (&self.program.unwinding.thrown, saved) {
            self.builder.store(&thrown.handlers, 0, saved);
        }
    }

    /// Gives the exception, and the number of the type that it is caught as.
    pub(in crate::frontend::lower) fn landing_pad(
        &mut self,
        pad: Value<'c>,
    ) -> Lower<Vec<Operand>> {
        if self.flatten(pad)? != [Type::Pointer, Type::Int(32)] {
            return unsupported("this kind of exception handling");
        }
        match self.program.unwinding.thrown.as_ref().map(|thrown| &thrown.language) {
            Some(Language::Cxx(_)) if !self.is_rust => {
                self.program.select_handler(self.builder, pad)
            }
            Some(Language::Rust(_)) if self.is_rust || pad.operands().is_empty() => {
                Ok(vec![self.program.current_panic(self.builder)?, int(32, 0)])
            }
            Some(_) | None => unsupported("unwinding from one language into another"),
        }
    }

    pub(in crate::frontend::lower) fn resume(&mut self, resume: Value<'c>) -> Lower<Vec<Operand>> {
        if let Some(exception) = self.value(resume.operand(0))?.into_iter().next() {
            self.program.set_current_panic(self.builder, exception)?;
        }
        self.builder.unwind();
        Ok(Vec::new())
    }
}
