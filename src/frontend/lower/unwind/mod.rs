//! Exceptions, panics and `longjmp`, as ordinary control flow.
//!
//! A function that is left early sets a global flag and returns. Each call is followed by a test of
//! the flag, which leads to the call's landing pad or else to another return. `prune` then removes
//! the tests that cannot succeed. A program in which nothing can be caught gets none of this.

pub mod pads;
mod prune;

pub use self::pads::Landing;
use super::builtin::Builtin;
use super::cxx::type_info::TypeInfo;
use super::emit::builder::{Builder, int, zero};
use super::function::body::Body;
use super::function::call::Callee;
use super::rust::panic::Panics;
use super::{Lower, Lowering, Roots};
use crate::frontend::llvm::Value;
use crate::ir::{Label, Operand, Terminator, Type};

/// What unwinds in a program.
#[derive(Default)]
pub struct Unwinding<'c> {
    /// Set if exceptions or panics do.
    pub thrown: Option<Thrown<'c>>,
    /// The flag for `longjmp`, if there is one to follow.
    pub jumping: Option<Operand>,
}

pub struct Thrown<'c> {
    pub flag: Operand,
    /// A bit for each type that a call on the stack catches. The lowest is for any type.
    pub handlers: Operand,
    pub language: Language<'c>,
}

pub enum Language<'c> {
    /// With the types that are caught, in the order of their bits.
    Cxx(Vec<TypeInfo<'c>>),
    Rust(Panics<'c>),
}

/// Where control goes when a call sets `flag`.
#[derive(Clone)]
pub struct Escape {
    flag: Operand,
    /// None leaves the function.
    pub target: Option<Label>,
    is_used: bool,
}

/// The ways in which a call may end, other than by returning.
#[derive(Clone, Default)]
pub struct Escapes {
    pub thrown: Option<Escape>,
    pub jump: Option<Escape>,
}

impl Unwinding<'_> {
    pub fn has_landing_pads(&self) -> bool {
        self.thrown.is_some()
    }

    pub fn escapes(&self) -> Escapes {
        let escape = |flag: &Operand| Escape { flag: flag.clone(), target: None, is_used: false };
        Escapes {
            thrown: self.thrown.as_ref().map(|thrown| escape(&thrown.flag)),
            jump: self.jumping.as_ref().map(escape),
        }
    }

    fn flags(&self) -> Vec<Operand> {
        self.thrown.iter().map(|thrown| &thrown.flag).chain(&self.jumping).cloned().collect()
    }
}

impl<'c> Lowering<'_, 'c> {
    /// Decides what unwinds. In a scan nothing does, since a function's callers are not known.
    pub fn plan_unwinding(&mut self) {
        if self.roots == Roots::Everything {
            return;
        }
        let language = self.panics().map(Language::Rust);
        let language = language.or_else(|| self.caught_types().map(Language::Cxx));
        self.unwinding.thrown = language.and_then(|language| {
            let flag = self.model("__s2td_unwinding").ok()?;
            Some(Thrown { flag, handlers: self.model("__s2td_handlers").ok()?, language })
        });
        if self.has_long_jumps() {
            self.unwinding.jumping = self.model("__s2td_jumping").ok();
        }
        self.unwinding.flags().iter_mut().for_each(|flag| self.place(flag));
    }

    /// What a function of the library that throws or jumps means in this program.
    pub fn unwinding_callee(&mut self, function: Value<'c>, name: &str) -> Option<Callee<'c>> {
        if self.roots == Roots::Everything || self.linker.defines(function) {
            return None;
        }
        self.long_jump(name).or_else(|| self.thrower(name))
    }

    /// Lowers the runs in which a builtin throws or panics. Tells whether any others are left.
    pub fn unwind_from(
        &mut self,
        builder: &mut Builder,
        builtin: Builtin,
        function: Value<'c>,
        args: &[Operand],
    ) -> Lower<bool> {
        if builtin == Builtin::Panic {
            self.unwind_from_panic(builder, function, args)?;
        } else {
            self.throw_from_new(builder, builtin, function, args)?;
        }
        Ok(builder.is_open())
    }
}

impl<'c> Body<'_, '_, 'c> {
    /// Lowers a call if it is to a part of the run-time support that depends on the calling frame.
    pub fn unwinding_call(
        &mut self,
        call: Value<'c>,
        function: Value<'c>,
        name: &str,
    ) -> Lower<Option<Vec<Operand>>> {
        if name == "__cxa_throw"
            && let [object, ty, destructor] = call.arguments()[..]
            && self.program.follows_throws()
            && !self.program.linker.defines(function)
        {
            let (object, destructor) = (self.scalar(object)?, self.scalar(destructor)?);
            return self
                .program
                .throw(self.builder, object, ty, destructor)
                .map(|()| Some(Vec::new()));
        }
        self.ask_about_panic(call, name)
    }
}

impl Builder {
    /// Follows a call.
    pub fn test_escapes(&mut self) {
        let mut escapes = std::mem::take(&mut self.escapes);
        for escape in escapes.thrown.iter_mut().chain(&mut escapes.jump) {
            let (value, taken, after) =
                (self.load(Type::Int(8), &escape.flag, 0), self.label(), self.label());
            self.end(Terminator::Switch { value, cases: vec![(0, after)], otherwise: taken });
            self.enter(taken);
            self.escape(escape);
            self.enter(after);
        }
        self.escapes = escapes;
    }

    /// Starts to unwind, or goes on with it.
    pub fn unwind(&mut self) {
        let Some(mut escape) = self.escapes.thrown.take() else { return };
        self.store(&escape.flag, 0, int(8, 1));
        self.escape(&mut escape);
        self.escapes.thrown = Some(escape);
    }

    pub fn escape(&mut self, escape: &mut Escape) {
        escape.is_used = true;
        match escape.target {
            Some(label) => self.end(Terminator::Jump(label)),
            None => self.return_nothing(),
        }
    }

    /// No caller reads these results.
    pub fn return_nothing(&mut self) {
        self.end(Terminator::Return(self.results.iter().copied().map(zero).collect()));
    }
}
