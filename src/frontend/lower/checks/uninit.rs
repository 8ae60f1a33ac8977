//! What the library tells the checks that are off by default. While they are, none of it is lowered.

use crate::frontend::llvm::{Position, Value};
use crate::frontend::lower::builtin::Builtin;
use crate::frontend::lower::emit::builder::{Builder, int};
use crate::frontend::lower::function::body::Body;
use crate::frontend::lower::function::call::Callee;
use crate::frontend::lower::{Lower, Lowering};
use crate::ir::{Effect, Instruction, Operand, Type};
use crate::property::Kind;

impl<'c> Body<'_, '_, 'c> {
    /// The arguments that the program gives to the library, or to a function with no body, leave it.
    pub fn use_arguments(&mut self, call: Value<'c>, function: Value<'c>) -> Lower<()> {
        let linker = &self.program.linker;
        if !self.program.request.checks.uninit
            || linker.object(call.parent().function()).unit.is_none()
        {
            return Ok(());
        }
        let leaves = match self.program.classify(function) {
            Callee::Builtin(builtin) => matches!(builtin, Builtin::Exit | Builtin::Stop),
            Callee::Bodiless(_) => true,
            Callee::Body(definition) => {
                let object = self.program.linker.object(definition);
                object.unit.is_none() && object.from_source
            }
        };
        // The parts of a struct, which may hold padding, are not `noundef`.
        let is_whole = |index| call.has_attribute(Position::Parameter(index), "noundef");
        for (_, argument) in
            call.arguments().into_iter().enumerate().filter(|it| leaves && is_whole(it.0))
        {
            for scalar in self.value(argument)? {
                self.program.use_value(self.builder, scalar);
            }
        }
        Ok(())
    }
}

impl Lowering<'_, '_> {
    /// The value leaves the program.
    pub fn use_value(&self, builder: &mut Builder, value: Operand) {
        if self.request.checks.uninit && matches!(value, Operand::Reg(_) | Operand::Undefined) {
            builder.push(Instruction::Use(value));
        }
    }

    /// The plainest effect that the checks cannot tell from `effect`.
    pub fn observable(&self, effect: Effect) -> Effect {
        match effect {
            Effect::Output if !self.request.checks.uninit => Effect::Read,
            Effect::Clear if !self.request.checks.uninit => Effect::Input,
            Effect::Read | Effect::Output | Effect::Input | Effect::Clear | Effect::Span => effect,
        }
    }

    pub fn is_checked(&self, kind: Kind) -> Operand {
        int(1, kind.is_checked(self.request.checks).into())
    }
}

impl Builder {
    pub fn is_stored(&mut self, value: Operand) -> Operand {
        self.define(Type::Int(1), |dst| Instruction::IsStored { dst, value })
    }
}
