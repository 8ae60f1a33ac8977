//! `setjmp` and `longjmp`.
//!
//! Each `setjmp` has a variable in its frame, and leaves the address in the buffer. `longjmp` writes
//! its value there, which is a violation once that frame has ended, and then functions return until
//! one finds a variable of its own set.

use crate::frontend::llvm::{Kind, Opcode, Value};
use crate::frontend::lower::emit::builder::int;
use crate::frontend::lower::function::body::Body;
use crate::frontend::lower::function::call::Callee;
use crate::frontend::lower::function::flow::Flow;
use crate::frontend::lower::{Lower, Lowering};
use crate::ir::{Label, Operand, Storage, Terminator, Type};

const SETS: [&str; 4] = ["setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp"];
const JUMPS: [&str; 4] = ["longjmp", "_longjmp", "siglongjmp", "__longjmp_chk"];

/// The calls of `setjmp` in one function.
#[derive(Default)]
pub struct Jumps<'c>(Vec<Target<'c>>);

#[derive(Clone)]
struct Target<'c> {
    call: Value<'c>,
    /// The address of the variable.
    value: Operand,
    /// Where the call returns again, once it is lowered.
    again: Option<Label>,
}

impl<'c> Jumps<'c> {
    pub fn of(program: &Lowering<'_, 'c>, flow: &Flow<'c>) -> Self {
        let sets = |call: &Value<'c>| {
            let function = call.callee().filter(|callee| callee.kind() == Kind::Function);
            function
                .is_some_and(|f| SETS.contains(&f.name().as_str()) && !program.linker.defines(f))
                && !call.arguments().is_empty()
        };
        let blocks = flow.blocks.iter().filter(|_| program.unwinding.jumping.is_some());
        let calls = blocks.flat_map(|block| block.instructions()).filter(sets);
        Jumps(calls.map(|call| Target { call, value: Operand::Undefined, again: None }).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<'c> Lowering<'_, 'c> {
    pub fn has_long_jumps(&self) -> bool {
        let is_used = |name: &&str| self.linker.mentions(name) && !self.linker.defines_name(name);
        SETS.iter().any(is_used) && JUMPS.iter().any(is_used)
    }

    pub fn long_jump(&mut self, name: &str) -> Option<Callee<'c>> {
        let is_followed = self.unwinding.jumping.is_some() && JUMPS.contains(&name);
        is_followed.then(|| self.linker.model("__s2td_long_jump"))?.map(Callee::Body)
    }
}

impl<'c> Body<'_, '_, 'c> {
    /// Makes the variables, at the start of the function.
    pub(in crate::frontend::lower) fn expect_jumps(&mut self) {
        for target in &mut self.jumps.0 {
            let (size, name) = (self.builder.size(4), Some("the frame that called setjmp".into()));
            target.value = self.builder.allocate(Storage::Stack, size, 4, name);
            self.builder.store(&target.value, 0, int(32, 0));
        }
        let label = (!self.jumps.is_empty()).then(|| self.builder.label());
        self.builder.escapes.jump.iter_mut().for_each(|escape| escape.target = label);
    }

    /// Lets a call return again, if it is to `setjmp`. `results` are those of its first return.
    pub(in crate::frontend::lower) fn return_twice(
        &mut self,
        call: Value<'c>,
        results: Vec<Operand>,
    ) -> Lower<Vec<Operand>> {
        let Some(index) = self.jumps.0.iter().position(|target| target.call == call) else {
            return Ok(results);
        };
        let assumption =
            "after a `longjmp`, variables that are not volatile have their latest values";
        self.program.assumptions.insert(assumption.into());
        let (buffer, variable) = (self.scalar(call.operand(0))?, self.jumps.0[index].value.clone());
        let buffer = self.builder.convert(&buffer, Type::Pointer);
        self.builder.store(&buffer, 0, variable.clone());
        let thrown = self.program.unwinding.thrown.as_ref();
        let handlers = thrown.map(|thrown| self.builder.load(Type::Int(64), &thrown.handlers, 0));
        let (again, after) = (self.builder.label(), self.builder.label());
        let result = self.builder.temporary(Type::Int(32));
        self.builder.assign(result, int(32, 0));
        self.builder.end(Terminator::Jump(after));

        self.builder.enter(again);
        self.jumps.0[index].again = Some(again);
        let value = self.builder.load(Type::Int(32), &variable, 0);
        self.builder.assign(result, value);
        self.builder.store(&variable, 0, int(32, 0));
        self.program
            .unwinding
            .jumping
            .iter()
            .for_each(|flag| self.builder.store(flag, 0, int(8, 0)));
        self.restore_handlers(handlers);
        let allocas = self.function.blocks()[0].instructions().filter(|i| i.is(Opcode::LLVMAlloca));
        allocas.for_each(|alloca| self.end_slot_unless_around(alloca, call));
        self.builder.end(Terminator::Jump(after));

        self.builder.enter(after);
        let types = self.flatten(call)?.into_iter();
        Ok(types.map(|ty| self.builder.resize(&Operand::Reg(result), ty, true)).collect())
    }

    /// Writes where a jump goes that reaches this frame: to one of its own calls, or further out.
    pub(in crate::frontend::lower) fn receive_jumps(&mut self) {
        let Some(label) = self.builder.escapes.jump.as_ref().and_then(|it| it.target) else {
            return;
        };
        self.builder.enter(label);
        for Target { value, again, .. } in self.jumps.0.clone() {
            let Some(again) = again else { continue };
            let value = self.builder.load(Type::Int(32), &value, 0);
            let is_set = self.builder.is_nonzero(&value);
            self.builder.when(is_set, |builder| builder.end(Terminator::Jump(again)));
        }
        self.builder.return_nothing();
    }
}
