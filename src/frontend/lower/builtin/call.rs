//! Fits the arguments and the results of a builtin to those of its call.

use super::Builtin;
use crate::frontend::llvm::Value;
use crate::frontend::lower::emit::builder::{Builder, zero};
use crate::frontend::lower::emit::types::flatten;
use crate::frontend::lower::{Lower, Lowering, unsupported};
use crate::ir::{InputKind, Operand, Terminator, Type};

impl<'c> Lowering<'_, 'c> {
    /// The body of a builtin whose address is taken.
    pub fn builtin_body(
        &mut self,
        builder: &mut Builder,
        function: Value<'c>,
        builtin: Builtin,
    ) -> Lower<()> {
        builder.results = flatten(function.module().layout(), function.result_type())?;
        let types = builtin.params(builder.word()).into_iter();
        let own = if builtin == Builtin::Absolute { builder.results.clone() } else { Vec::new() };
        let types = types.map(|ty| ty.unwrap_or(Type::Int(32))).chain(own);
        let args: Vec<_> = types.map(|ty| builder.parameter(ty)).collect();
        let values = self.builtin(builder, builtin, function, &args, &builder.results.clone())?;
        builder.end(Terminator::Return(values));
        Ok(())
    }

    /// Lowers a call. Arguments and results are converted, since a declaration may be wrong.
    pub fn builtin(
        &mut self,
        builder: &mut Builder,
        builtin: Builtin,
        function: Value<'c>,
        given: &[Operand],
        results: &[Type],
    ) -> Lower<Vec<Operand>> {
        let name = &function.name();
        let params = builtin.params(builder.word());
        if given.len() < params.len() {
            return too_few(name);
        }
        let mut args = given.to_vec();
        for (argument, ty) in args.iter_mut().zip(params) {
            *argument = match ty {
                Some(ty) => builder.convert(argument, ty),
                None => builder.is_nonzero(argument),
            };
        }
        if let Builtin::Any { bits, signed } = builtin {
            return Ok(results
                .iter()
                .map(|&ty| any(builder, function, ty, bits, signed))
                .collect());
        }
        if builtin == Builtin::Choose {
            return Ok(results
                .iter()
                .map(|&ty| builder.input(ty, InputKind::Environment))
                .collect());
        }
        if let Some((own, places)) = self.replaced_operator(function)? {
            let args = places.into_iter().filter_map(|place| args.get(place).cloned()).collect();
            return Ok(builder.call(own, args, results));
        }
        let value = self.effect(builder, builtin, function, &args, results.first().copied())?;
        let convert =
            |&ty| value.as_ref().map_or_else(|| zero(ty), |value| builder.convert(value, ty));
        Ok(results.iter().map(convert).collect())
    }
}

pub fn too_few<T>(name: &str) -> Lower<T> {
    unsupported(format!("a call of `{name}` with too few arguments"))
}

fn any(
    builder: &mut Builder,
    function: Value,
    declared: Type,
    bits: Option<u32>,
    signed: bool,
) -> Operand {
    let narrower = bits.filter(|&bits| bits < declared.bits(builder.pointer_bits));
    let float = function.result_type().is_float();
    let kind = InputKind::Call { function: function.name(), signed, float };
    let value = builder.input(narrower.map_or(declared, Type::Int), kind);
    builder.resize(&value, declared, signed)
}
