//! Calls.

use super::body::Body;
use crate::frontend::llvm::{Kind, Linkage, Value};
use crate::frontend::lower::builtin::{Builtin, names};
use crate::frontend::lower::{Lower, Lowering};
use crate::frontend::lower::{rust, zig};
use crate::ir::{Instruction, Operand, Primitive};

/// What calling a symbol does.
pub enum Callee<'c> {
    Builtin(Builtin),
    Body(Value<'c>),
    Bodiless(Value<'c>),
}

impl<'c> Lowering<'_, 'c> {
    pub fn classify(&mut self, function: Value<'c>) -> Callee<'c> {
        let name = function.name();
        if let Some(callee) = self.unwinding_callee(function, &name) {
            return callee;
        }
        let unless_defined =
            || names::builtin(function, &name).filter(|_| !self.linker.defines(function));
        if let Some(builtin) =
            names::overriding(function, &name, self.request).or_else(unless_defined)
            && !(builtin == Builtin::Panic
                && (self.boxes_payload(&name) || self.composes_message(function, &name)))
        {
            return Callee::Builtin(builtin);
        }
        let resolved = self.linker.resolve(function);
        if resolved.linkage() == Linkage::Declared {
            Callee::Bodiless(resolved)
        } else {
            Callee::Body(resolved)
        }
    }
}

impl<'c> Body<'_, '_, 'c> {
    pub fn call(&mut self, call: Value<'c>) -> Lower<Vec<Operand>> {
        self.check_passed_objects(call)?;
        self.check_arguments(call)?;
        let function = call.callee().filter(|callee| callee.kind() == Kind::Function);
        let written = function.map(|function| self.check_handed(call, function)).transpose()?;
        let results = self.unchecked_call(call)?;
        if self.builder.is_open() {
            self.check_written(call, &written.unwrap_or_default(), &results)?;
        }
        self.return_twice(call, results)
    }

    /// What `function` means at this call.
    fn callee(&mut self, call: Value<'c>, function: Value<'c>) -> Callee<'c> {
        let usual = self.program.classify(function);
        let special = match usual {
            Callee::Builtin(Builtin::Panic) => None,
            _ if self.is_rust => rust::names::hash_for_table(self.function, function),
            _ => zig::aliased_handler(call, function),
        };
        special.map_or(usual, Callee::Builtin)
    }

    fn unchecked_call(&mut self, call: Value<'c>) -> Lower<Vec<Operand>> {
        let mut target = call.callee().expect("a call or an invoke");
        if target.kind() == Kind::Assembly {
            return self.assembly(call, target);
        }
        // An old-style declaration does not tell whether the function is variadic; its body does.
        let mut signature = call.called_type();
        if target.kind() == Kind::Function {
            let name = target.name();
            if let Some(intrinsic) = name.strip_prefix("llvm.") {
                return self.intrinsic(call, target, intrinsic);
            }
            if let Some(op) = Primitive::named(&name) {
                let (args, results) = (self.concatenate(&call.arguments())?, self.flatten(call)?);
                return Ok(self.builder.primitive(op, args, &results));
            }
            if let Some(results) = self.unwinding_call(call, target, &name)? {
                return Ok(results);
            }
            self.check_format_types(call, target)?;
            if self.ignored_output(call, target)? {
                return Ok(Vec::new());
            }
            match self.callee(call, target) {
                Callee::Builtin(builtin) => {
                    if let Some(holds) = self.asserted_access(call, builtin)? {
                        let types = self.flatten(call)?.into_iter();
                        return Ok(types.map(|ty| self.builder.convert(&holds, ty)).collect());
                    }
                    let (args, results) =
                        (self.concatenate(&call.arguments())?, self.flatten(call)?);
                    if !self.program.unwind_from(self.builder, builtin, target, &args)? {
                        return Ok(Vec::new());
                    }
                    return self.program.builtin(self.builder, builtin, target, &args, &results);
                }
                Callee::Bodiless(declaration) => {
                    let arguments = call.arguments().into_iter().map(|value| self.value(value));
                    let arguments = arguments.collect::<Lower<Vec<_>>>()?;
                    let results = self.flatten(call)?;
                    return self.program.bodiless(
                        self.builder,
                        declaration,
                        call,
                        &arguments,
                        &results,
                    );
                }
                Callee::Body(definition) if definition.kind() == Kind::Function => {
                    (target, signature) = (definition, definition.content_type());
                }
                Callee::Body(other) => target = other,
            }
        }
        let arguments = call.arguments();
        let fixed = signature.variadic_after().unwrap_or(usize::MAX).min(arguments.len());
        let (callee, mut args) = (self.scalar(target)?, self.concatenate(&arguments[..fixed])?);
        let packed =
            (fixed < arguments.len()).then(|| self.pack_varargs(call, fixed)).transpose()?;
        args.extend(packed.clone());
        let is_model =
            target.kind() == Kind::Function && self.program.linker.object(target).unit.is_none();
        let contract = is_model.then(|| self.program.environment_contract(&target.name(), &args));
        let results = match contract.flatten() {
            Some(contract) => {
                self.builder.call_either(contract, callee, args, &self.flatten(call)?)
            }
            None => self.builder.call(callee, args, &self.flatten(call)?),
        };
        if let Some(pointer) = packed {
            self.builder.push(Instruction::Release { pointer, and_later: false });
        }
        Ok(results)
    }
}
