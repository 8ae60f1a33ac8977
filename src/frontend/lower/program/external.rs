//! Functions that have neither a body nor a model.

use std::collections::BTreeMap;

use super::symbols::display_name;
use crate::frontend::Undefined;
use crate::frontend::llvm::{Kind, Linkage, Value};
use crate::frontend::lower::builtin::names;
use crate::frontend::lower::emit::builder::Builder;
use crate::frontend::lower::emit::types::{flatten, size_of};
use crate::frontend::lower::{Lower, Lowering, Roots, unsupported};
use crate::frontend::models::{Model, is_in_c_library};
use crate::ir::{Effect, InputKind, Operand, Terminator, Type};

impl<'c> Lowering<'_, 'c> {
    /// What a call does: it returns any value. `shape` is the call, or else the function, and
    /// bears the attributes of the arguments.
    pub fn bodiless(
        &mut self,
        builder: &mut Builder,
        function: Value<'c>,
        shape: Value<'c>,
        arguments: &[Vec<Operand>],
        results: &[Type],
    ) -> Lower<Vec<Operand>> {
        let name = display_name(function);
        let is_out_of_reach = names::is_foreign_library(&function.name())
            || !self.request.assume_externs_pure && is_in_c_library(&function.name());
        if self.roots == Roots::Entry && is_out_of_reach {
            return unsupported(format!(
                "a call of `{name}`, which is in a library that s2td has no code for"
            ));
        }
        // Passing a struct by value reads it, whatever the callee does.
        for (index, scalars) in arguments.iter().enumerate() {
            if let Some(ty) = shape.pointee(index, "byval") {
                let length = builder.size(size_of(function.module().layout(), ty)?);
                builder.touch(&scalars[0], length, Effect::Read);
            }
        }
        if shape.never_returns() || function.kind() == Kind::Function && function.never_returns() {
            let how = if self.has_exit_handlers() { ", with no exit handler run" } else { "" };
            self.assumptions.insert(format!("`{name}` has no body and ends the program{how}"));
            builder.end(Terminator::Stop);
            return Ok(Vec::new());
        }
        let effect = if results.is_empty() {
            "does nothing"
        } else {
            "returns any value and does nothing else"
        };
        self.assumptions.insert(format!("`{name}` has no body and {effect}"));
        for (index, scalars) in arguments.iter().enumerate() {
            if let Some(ty) = shape.pointee(index, "sret") {
                let length = builder.size(size_of(function.module().layout(), ty)?);
                builder.touch(&scalars[0], length, Effect::Input);
                continue;
            }
            let is_plain_copy =
                shape.pointee(index, "byval").is_some_and(|ty| !ty.contains_pointer());
            for scalar in scalars {
                if !self.trusts_externs() && !is_plain_copy && self.may_be_writable(builder, scalar)
                {
                    let handed = builder.is_nonzero(scalar);
                    builder.when(handed, |builder| builder.end(handed_memory(&name)));
                }
            }
        }
        if self.roots == Roots::Everything {
            // A scan looks for this: a use of null, and then of each pointer that is handed over.
            let mut handed = vec![Operand::Address(0)];
            handed.extend(arguments.iter().flatten().cloned());
            handed.retain(|scalar| builder.type_of(scalar) == Type::Pointer);
            handed.into_iter().for_each(|it| builder.push(crate::ir::Instruction::Use(it)));
        }
        let result = if shape.kind() == Kind::Function { shape.result_type() } else { shape.ty() };
        let (signed, float) = (!shape.result_is_unsigned(), result.is_float());
        let kind = InputKind::Call { function: function.name(), signed, float };
        Ok(results.iter().map(|&ty| builder.input(ty, kind.clone())).collect())
    }

    fn trusts_externs(&self) -> bool {
        self.request.assume_externs_pure
            || self.request.sv_comp.is_some()
            || self.roots == Roots::Everything
    }

    fn may_be_writable(&self, builder: &Builder, argument: &Operand) -> bool {
        builder.type_of(argument) == Type::Pointer
            && self.constant_target(argument).is_none_or(|(value, _)| value.ty().contains_pointer())
    }

    /// The body of a function whose address is taken.
    pub fn bodiless_body(&mut self, builder: &mut Builder, function: Value<'c>) -> Lower<()> {
        let layout = function.module().layout();
        builder.results = flatten(layout, function.result_type())?;
        if function.content_type().variadic_after().is_some() && !self.trusts_externs() {
            builder.end(handed_memory(&display_name(function)));
            return Ok(());
        }
        let mut arguments: Vec<Vec<Operand>> = Vec::new();
        for param in function.params() {
            let types = flatten(layout, param.ty())?.into_iter();
            arguments.push(types.map(|ty| builder.parameter(ty)).collect());
        }
        for argument in arguments.iter().flatten() {
            if builder.type_of(argument) == Type::Pointer {
                self.use_value(builder, argument.clone());
            }
        }
        let values =
            self.bodiless(builder, function, function, &arguments, &builder.results.clone())?;
        builder.end(Terminator::Return(values));
        Ok(())
    }

    pub fn undefined(&self) -> Vec<Undefined> {
        let mut found = BTreeMap::new();
        for symbol in self.linker.inputs().flat_map(|object| object.module.symbols()) {
            let name = symbol.name();
            if symbol.linkage() != Linkage::Declared
                || self.linker.defines(symbol)
                || names::comes_with_toolchain(symbol, &name)
                || Model::defining(&name).is_some()
            {
                continue;
            }
            found.entry(name).or_insert_with(|| describe(symbol));
        }
        found.into_values().collect()
    }
}

fn describe(symbol: Value) -> Undefined {
    let (name, layout) = (symbol.name(), symbol.module().layout());
    if symbol.kind() != Kind::Function {
        return Undefined::Variable { name, size: layout.size(symbol.content_type()).unwrap_or(0) };
    }
    Undefined::Function {
        name,
        results: flatten(layout, symbol.result_type()).unwrap_or_default(),
        float: symbol.result_type().is_float(),
        never_returns: symbol.never_returns(),
    }
}

fn handed_memory(name: &str) -> Terminator {
    let what = format!(
        "a call of `{name}`, which has no body and may write through its arguments (add its \
         source or a model, or pass --assume-externs-pure)"
    );
    Terminator::Unsupported { what }
}
