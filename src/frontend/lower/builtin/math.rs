//! The functions of `<math.h>` that are operations of the core program. `runtime/libc/math.c` has
//! more.

use super::Builtin;
use crate::frontend::llvm::{Shape, Value};
use crate::frontend::lower::emit::builder::{Builder, int};
use crate::frontend::lower::{Lower, Lowering};
use crate::ir::{Expression, FloatOp, Math, Operand, Type};

/// By its name in C for `double`, or as an intrinsic.
pub fn function(name: &str) -> Option<Math> {
    Some(match name {
        "sqrt" => Math::Sqrt,
        "floor" => Math::Floor,
        "ceil" => Math::Ceil,
        "trunc" => Math::Trunc,
        "round" => Math::Round,
        "rint" | "nearbyint" | "roundeven" => Math::Rint,
        "fmin" | "minnum" => Math::Min,
        "fmax" | "maxnum" => Math::Max,
        "pow" => Math::Pow,
        "exp" => Math::Exp,
        "exp2" => Math::Exp2,
        "expm1" => Math::Expm1,
        "log" => Math::Log,
        "log2" => Math::Log2,
        "log10" => Math::Log10,
        "log1p" => Math::Log1p,
        "cbrt" => Math::Cbrt,
        "hypot" => Math::Hypot,
        "sin" => Math::Sin,
        "cos" => Math::Cos,
        "tan" => Math::Tan,
        "asin" => Math::Asin,
        "acos" => Math::Acos,
        "atan" => Math::Atan,
        "atan2" => Math::Atan2,
        "sinh" => Math::Sinh,
        "cosh" => Math::Cosh,
        "tanh" => Math::Tanh,
        _ => return None,
    })
}

/// The types must fit too, since a program may have a `log` or a `round` of its own elsewhere.
pub fn builtin(declared: Value, name: &str) -> Option<Builtin> {
    let result = declared.result_type();
    let Shape::Float(bits @ (32 | 64)) = result.shape() else { return None };
    let function = function(if bits == 32 { name.strip_suffix('f')? } else { name })?;
    let params = declared.params();
    let fits = params.len() == function.arity() && params.iter().all(|param| param.ty() == result);
    fits.then_some(Builtin::Math { function, bits })
}

impl Lowering<'_, '_> {
    /// Computes a function, and sets `errno` if the program may read it.
    pub fn math(
        &mut self,
        builder: &mut Builder,
        function: Math,
        bits: u32,
        args: &[Operand],
    ) -> Lower<Operand> {
        let call = Expression::Float { op: FloatOp::Math(function), bits, args: args.to_vec() };
        let result = builder.compute(Type::Int(bits), call);
        if self.uses_errno() {
            let model = if bits == 32 { "__s2td_math_errorf" } else { "__s2td_math_error" };
            let may_underflow = [Math::Exp, Math::Exp2, Math::Pow, Math::Atan2].contains(&function);
            let facts = [&result, &args[0], &args[args.len() - 1], &int(1, may_underflow.into())];
            builder.call(self.model(model)?, facts.map(Operand::clone).into(), &[]);
        }
        Ok(result)
    }
}
