//! x86's `long double`. A run computes it with `runtime/libc/long_double.c`, and a proof takes each
//! result to be any.

use crate::frontend::llvm::{Opcode, Shape, Value};
use crate::frontend::lower::Lower;
use crate::frontend::lower::emit::builder::int;
use crate::frontend::lower::emit::types::scalar;
use crate::frontend::lower::function::body::Body;
use crate::ir::{Operand, Type};

const EXTENDED: Shape = Shape::Float(80);

impl<'c> Body<'_, '_, 'c> {
    /// `None` unless `value` is arithmetic on a `long double`, a comparison or a conversion.
    pub fn long_double(&mut self, value: Value<'c>, opcode: Opcode) -> Lower<Option<Operand>> {
        use Opcode::*;
        let Some(from) = value.operands().first().map(|first| first.ty().shape()) else {
            return Ok(None);
        };
        let (name, detail) = match (opcode, from, value.ty().shape()) {
            (LLVMFAdd, EXTENDED, _) => ("add", None),
            (LLVMFSub, EXTENDED, _) => ("subtract", None),
            (LLVMFMul, EXTENDED, _) => ("multiply", None),
            (LLVMFDiv, EXTENDED, _) => ("divide", None),
            (LLVMFCmp, EXTENDED, _) => ("compare", Some(value.float_predicate())),
            (LLVMFPToSI | LLVMFPToUI, EXTENDED, Shape::Int(..=64)) => ("to_integer", None),
            (LLVMFPTrunc, EXTENDED, Shape::Float(bits @ (32 | 64))) => ("to_float", Some(bits)),
            (LLVMFPExt, Shape::Float(bits @ (32 | 64)), EXTENDED) => ("from_float", Some(bits)),
            (LLVMSIToFP | LLVMUIToFP, Shape::Int(..=64), EXTENDED) => {
                ("from_integer", Some((opcode == LLVMSIToFP).into()))
            }
            _ => return Ok(None),
        };
        let (mut args, ty) = (self.concatenate(&value.operands())?, scalar(value.ty())?);
        if from != EXTENDED {
            args[0] = self.builder.resize(&args[0], Type::Int(64), opcode == LLVMSIToFP);
        }
        args.extend(detail.map(|detail| int(32, detail.into())));
        let model = self.program.model(&format!("__s2td_long_{name}"))?;
        Ok(self.builder.any_in_proofs(&[ty], |builder| builder.call(model, args, &[ty])).pop())
    }
}
