//! C++'s `throw` and `catch`. `runtime/libc/cxx_throw.c` keeps the exceptions.

use super::names;
use super::type_info::TypeInfo;
use crate::frontend::llvm::{Kind, Opcode, Shape, Value};
use crate::frontend::lower::builtin::Builtin;
use crate::frontend::lower::emit::builder::{Builder, int};
use crate::frontend::lower::function::call::Callee;
use crate::frontend::lower::unwind::pads::{handled_types, is_filter};
use crate::frontend::lower::unwind::{Language, Thrown};
use crate::frontend::lower::{Lower, Lowering, Roots, unsupported};
use crate::ir::{Allocator, InputKind, Operand, Terminator, Type};

/// As `cxx_throw.c` words it.
const UNCAUGHT: &str = "an exception that the program's own code does not catch ends it at once";

const BAD_ALLOC: &str = "_ZSt17__throw_bad_allocv";
const TERMINATE: &str = "__s2td_terminate";

/// The bits of a set of handlers.
const MAX_TYPES: usize = 64;

/// Whether all that this function of the library does is to throw one of its own exceptions.
fn only_throws(name: &str) -> bool {
    name.starts_with("_ZSt") && name.contains("__throw_")
        || ["__cxa_bad_cast", "__cxa_bad_typeid", "__cxa_throw_bad_array_new_length"]
            .contains(&name)
}

impl<'c> Lowering<'_, 'c> {
    /// The types that the inputs catch, unless only the library's headers have handlers.
    pub fn caught_types(&mut self) -> Option<Vec<TypeInfo<'c>>> {
        if !self.linker.mentions("__cxa_begin_catch") {
            return None;
        }
        let (mut types, mut is_own) = (Vec::new(), false);
        let functions: Vec<_> = self.linker.inputs().flat_map(|it| it.module.functions()).collect();
        for function in functions {
            let instructions = function.blocks().into_iter().flat_map(Value::instructions);
            let pads = instructions.filter(|i| i.is(Opcode::LLVMLandingPad));
            for clause in pads.flat_map(handled_types) {
                let site = self.sites.of_symbol(function, &self.linker.object(function).path);
                is_own |= !self.sites.is_library(site);
                types.extend(self.type_info(clause).filter(|ty| !types.contains(ty)));
            }
        }
        is_own.then_some(types)
    }

    pub(in crate::frontend::lower) fn catches(&self) -> Option<&[TypeInfo<'c>]> {
        match &self.unwinding.thrown {
            Some(Thrown { language: Language::Cxx(types), .. }) => Some(types),
            Some(Thrown { language: Language::Rust(_), .. }) | None => None,
        }
    }

    /// Whether a throw is known to end the program.
    fn catches_nothing(&self) -> bool {
        self.roots == Roots::Entry && self.unwinding.thrown.is_none()
    }

    /// The place in a set of handlers of the type that a clause names.
    pub fn bit_of(&mut self, clause: Value<'c>) -> Lower<usize> {
        if clause.kind() == Kind::Zero {
            return Ok(0);
        }
        let ty = self.type_info(clause);
        match self.catches().and_then(|all| all.iter().position(|it| Some(it) == ty.as_ref())) {
            Some(place) if place + 1 < MAX_TYPES => Ok(place + 1),
            Some(_) => unsupported(format!("handlers for {MAX_TYPES} types or more")),
            None => unsupported("a handler of C++ beside Rust's panics, or of an unknown form"),
        }
    }

    /// What a landing pad gives for an exception that is caught as this type.
    pub(in crate::frontend::lower) fn selector(&mut self, clause: Value<'c>) -> Lower<Operand> {
        Ok(int(32, self.bit_of(clause)? as u128 + 1))
    }

    pub fn thrower(&mut self, name: &str) -> Option<Callee<'c>> {
        if only_throws(name) && self.catches_nothing() {
            self.assumptions.insert(UNCAUGHT.into());
            return Some(Callee::Builtin(Builtin::Stop));
        }
        let is_part =
            only_throws(name) || ["__cxa_allocate_exception", "__cxa_rethrow"].contains(&name);
        (is_part && self.follows_throws()).then(|| self.linker.model(name))?.map(Callee::Body)
    }

    pub(in crate::frontend::lower) fn follows_throws(&self) -> bool {
        self.catches_nothing() || self.catches().is_some()
    }

    /// `__cxa_throw`.
    pub(in crate::frontend::lower) fn throw(
        &mut self,
        builder: &mut Builder,
        object: Operand,
        ty: Value<'c>,
        destructor: Operand,
    ) -> Lower<()> {
        let Some(thrown) = self.type_info(ty) else {
            return unsupported("a `throw` of a type that is not constant");
        };
        let caught: Vec<_> =
            self.catches().unwrap_or_default().iter().take(MAX_TYPES - 1).cloned().collect();
        let mut views = vec![(0, object.clone())];
        for (place, ty) in (1..).zip(&caught) {
            views.extend(self.caught_as(builder, &object, &thrown, ty)?.map(|view| (place, view)));
        }
        let matches = int(64, views.iter().map(|view| 1 << view.0).sum());
        let args = vec![object, destructor, matches, builder.size(caught.len() as u64 + 1)];
        let exception =
            builder.call(self.model("__s2td_new_exception")?, args, &[Type::Pointer]).remove(0);
        for (place, view) in views {
            let args = vec![exception.clone(), builder.size(place), view];
            builder.call(self.model("__s2td_seen_as")?, args, &[]);
        }
        builder.call(self.model("__s2td_throw")?, vec![exception], &[]);
        Ok(())
    }

    /// The first clause of `pad` that matches decides; with none, only its cleanups run.
    pub fn select_handler(&mut self, builder: &mut Builder, pad: Value<'c>) -> Lower<Vec<Operand>> {
        let exception = builder.call(self.model("__s2td_flying")?, Vec::new(), &[Type::Pointer]);
        let (selector, after) = (builder.temporary(Type::Int(32)), builder.label());
        let choose = |builder: &mut Builder, value| {
            builder.assign(selector, value);
            builder.end(Terminator::Jump(after));
        };
        for clause in pad.operands() {
            if !is_filter(clause) {
                let (args, value) =
                    (vec![builder.size(self.bit_of(clause)? as u64)], self.selector(clause)?);
                let test = self.model("__s2td_is_caught_as")?;
                let matches = builder.call(test, args, &[Type::Int(1)]).remove(0);
                builder.when(matches, |builder| choose(builder, value));
            } else if let Shape::Array(_, 0) = clause.ty().shape() {
                choose(builder, int(32, u128::MAX));
            } else {
                let what = "an exception specification that lists types".into();
                builder.end(Terminator::Unsupported { what });
            }
        }
        choose(builder, int(32, 0));
        builder.enter(after);
        Ok(vec![exception[0].clone(), Operand::Reg(selector)])
    }

    /// The library's `new` throws if it is asked for too much, or if memory runs out.
    pub fn throw_from_new(
        &mut self,
        builder: &mut Builder,
        builtin: Builtin,
        function: Value<'c>,
        args: &[Operand],
    ) -> Lower<()> {
        use Allocator::{AlignedNew, AlignedNewArray, New, NewArray};
        let (Builtin::Allocate(New | NewArray)
        | Builtin::AllocateAligned { allocator: AlignedNew | AlignedNewArray, .. }) = builtin
        else {
            return Ok(());
        };
        let name = function.name();
        let is_replaced =
            names::forwards_to(&name).iter().any(|it| self.linker.defines_name(&it.0));
        let Some(size) = args.first() else { return Ok(()) };
        if names::is_nothrow(&name) || is_replaced || !self.follows_throws() {
            return Ok(());
        }
        let mut failures = Vec::new();
        if self.request.malloc_may_fail && self.catches().is_some() {
            failures.push(builder.input(Type::Int(1), InputKind::AllocationFails));
        }
        if self.request.sv_comp.is_none() {
            let size = builder.convert(size, builder.word());
            let limit = builder.size(u64::MAX >> (65 - builder.pointer_bits));
            failures.push(builder.less(false, &limit, &size));
        }
        for fails in failures.into_iter().filter(|fails| *fails != int(1, 0)) {
            let thrower =
                self.model(if self.catches().is_some() { BAD_ALLOC } else { TERMINATE })?;
            self.assumptions.insert(UNCAUGHT.into());
            builder.when(fails, |builder| drop(builder.call(thrower, Vec::new(), &[])));
        }
        Ok(())
    }
}
