//! Lowers one instruction or constant expression.

use super::body::Body;
use super::slots::{Home, Life};
use crate::frontend::llvm::{AtomicOp, IntPredicate, Kind, Opcode, Shape, Ty, Value};
use crate::frontend::lower::emit::builder::int;
use crate::frontend::lower::emit::types::{flatten, leaves, members, require_whole_lanes, scalar};
use crate::frontend::lower::{Lower, unsupported};
use crate::ir::{
    BinaryOp, Comparison, Expression, FloatOp, InputKind, Operand, Reg, Terminator, Type,
};
use crate::property;

/// The integer operation that an opcode stands for, if any.
pub fn binary_op(opcode: Opcode) -> Option<BinaryOp> {
    const OPERATIONS: [(Opcode, BinaryOp); 13] = [
        (Opcode::LLVMAdd, BinaryOp::Add),
        (Opcode::LLVMSub, BinaryOp::Sub),
        (Opcode::LLVMMul, BinaryOp::Mul),
        (Opcode::LLVMSDiv, BinaryOp::SignedDiv),
        (Opcode::LLVMUDiv, BinaryOp::UnsignedDiv),
        (Opcode::LLVMSRem, BinaryOp::SignedRem),
        (Opcode::LLVMURem, BinaryOp::UnsignedRem),
        (Opcode::LLVMAnd, BinaryOp::And),
        (Opcode::LLVMOr, BinaryOp::Or),
        (Opcode::LLVMXor, BinaryOp::Xor),
        (Opcode::LLVMShl, BinaryOp::Shl),
        (Opcode::LLVMAShr, BinaryOp::SignedShr),
        (Opcode::LLVMLShr, BinaryOp::UnsignedShr),
    ];
    OPERATIONS.iter().find(|entry| entry.0 == opcode).map(|entry| entry.1)
}

/// The width of a float type, or of the lanes of a vector, that has arithmetic.
pub fn float_bits(ty: Ty) -> Lower<u32> {
    match scalar(ty.lane())? {
        Type::Int(bits @ (32 | 64)) => Ok(bits),
        Type::Int(16) => unsupported("half-precision arithmetic"),
        Type::Int(_) | Type::Pointer => {
            unsupported("this operation on a `long double` or a 128-bit float")
        }
    }
}

impl<'c> Body<'_, '_, 'c> {
    /// Gives the scalars of the result. Of a terminator, it lowers all but the transfer of control.
    pub fn operation(&mut self, value: Value<'c>) -> Lower<Vec<Operand>> {
        use Opcode::*;
        let Some(opcode) = value.opcode() else { return self.value(value) };
        if let Some(scalars) = self.wide(value)? {
            return Ok(scalars);
        }
        if let Some(result) = self.long_double(value, opcode)? {
            return Ok(vec![result]);
        }
        match opcode {
            LLVMAdd | LLVMSub | LLVMMul | LLVMSDiv | LLVMUDiv | LLVMSRem | LLVMURem | LLVMAnd
            | LLVMOr | LLVMXor | LLVMShl | LLVMAShr | LLVMLShr => self.integer(value, opcode),
            LLVMFAdd => self.float(value, FloatOp::Add),
            LLVMFSub => self.float(value, FloatOp::Sub),
            LLVMFMul => self.float(value, FloatOp::Mul),
            LLVMFDiv => self.float(value, FloatOp::Div),
            LLVMFRem => self.float(value, FloatOp::Rem),
            LLVMFPToSI => self.float(value, FloatOp::ToSigned),
            LLVMFPToUI => self.float(value, FloatOp::ToUnsigned),
            LLVMSIToFP => self.float(value, FloatOp::FromSigned),
            LLVMUIToFP => self.float(value, FloatOp::FromUnsigned),
            LLVMFPExt | LLVMFPTrunc => {
                float_bits(value.ty()).and(self.float(value, FloatOp::Convert))
            }
            LLVMFCmp => {
                let [equal, greater, less, unordered] =
                    [1, 2, 4, 8].map(|case| value.float_predicate() & case != 0);
                self.float(value, FloatOp::Compare { less, equal, greater, unordered })
            }
            LLVMFNeg => self.lanes(value, &value.operands(), |body, args, ty| {
                let sign = 1 << (ty.bits(body.builder.pointer_bits) - 1);
                Ok(body.builder.with(BinaryOp::Xor, &args[0], sign))
            }),
            LLVMICmp => self.comparison(value),
            LLVMTrunc | LLVMZExt | LLVMSExt | LLVMPtrToInt | LLVMPtrToAddr | LLVMIntToPtr => self
                .lanes(value, &value.operands(), |body, args, ty| {
                    Ok(body.builder.resize(&args[0], ty, opcode == LLVMSExt))
                }),
            LLVMBitCast => {
                let (from, to) = (self.value(value.operand(0))?, self.flatten(value)?);
                Ok(self.builder.regroup(&from, &to))
            }
            LLVMFreeze if value.operand(0).kind() == Kind::Undefined => {
                self.lanes(value, &[], |body, _, ty| {
                    Ok(body.builder.input(ty, InputKind::Environment))
                })
            }
            LLVMFreeze => self.value(value.operand(0)),
            LLVMSelect => self.lanes(value, &value.operands(), |body, args, _| {
                Ok(body.builder.select(&args[0], &args[1], &args[2]))
            }),
            LLVMGetElementPtr => Ok(vec![self.element_address(value)?]),
            LLVMAlloca => self.alloca(value),
            LLVMLoad => self.access(value, 0, value, Self::load),
            LLVMStore => self.access(value, 1, value.operand(0), Self::store),
            LLVMAtomicRMW => self.access(value, 0, value, Self::read_modify_write),
            LLVMAtomicCmpXchg => self.access(value, 0, value.operand(1), Self::compare_exchange),
            LLVMExtractValue | LLVMInsertValue => self.member(value),
            LLVMExtractElement | LLVMInsertElement => self.element(value),
            LLVMShuffleVector => {
                let (lanes, ty) =
                    (self.concatenate(&value.operands())?, scalar(value.ty().lane())?);
                let chosen = value.mask().into_iter().map(|lane| lanes.get(lane?).cloned());
                Ok(chosen.map(|lane| lane.unwrap_or_else(|| self.indeterminate(ty))).collect())
            }
            LLVMCall => self.call(value),
            LLVMInvoke => self.invoke(value),
            LLVMLandingPad => self.landing_pad(value),
            LLVMResume => self.resume(value),
            LLVMFence | LLVMPHI | LLVMRet | LLVMBr | LLVMSwitch | LLVMIndirectBr => Ok(Vec::new()),
            LLVMUnreachable if self.program.request.checks.undefined => {
                let message = "code that the program declares unreachable is reached".into();
                self.builder.end(Terminator::Fail { kind: property::Kind::BrokenPromise, message });
                Ok(Vec::new())
            }
            LLVMUnreachable => unsupported("code that the program declares unreachable"),
            LLVMCallBr => unsupported("inline assembly"),
            LLVMVAArg => unsupported("variable arguments on this target"),
            LLVMAddrSpaceCast => unsupported("another address space"),
            LLVMCleanupRet | LLVMCatchRet | LLVMCatchPad | LLVMCleanupPad | LLVMCatchSwitch => {
                unsupported("the exception handling of Windows")
            }
            LLVMUserOp1 | LLVMUserOp2 => unsupported("an instruction internal to LLVM"),
        }
    }

    /// Applies `each` to every scalar of the result. An operand that is one scalar serves them all.
    pub fn lanes(
        &mut self,
        result: Value<'c>,
        operands: &[Value<'c>],
        mut each: impl FnMut(&mut Self, &[Operand], Type) -> Lower<Operand>,
    ) -> Lower<Vec<Operand>> {
        let operands =
            operands.iter().map(|&operand| self.value(operand)).collect::<Lower<Vec<_>>>()?;
        let types = self.flatten(result)?.into_iter().enumerate();
        types
            .map(|(lane, ty)| {
                let args: Vec<_> =
                    operands.iter().map(|all| all[lane % all.len()].clone()).collect();
                each(self, &args, ty)
            })
            .collect()
    }

    fn integer(&mut self, value: Value<'c>, opcode: Opcode) -> Lower<Vec<Operand>> {
        let Some(op) = binary_op(opcode) else { return unsupported("this integer operation") };
        let signed = self.is_signed_arithmetic(value);
        self.lanes(value, &value.operands(), |body, args, _| {
            Ok(body.builder.arithmetic(op, &args[0], &args[1], signed))
        })
    }

    fn float(&mut self, value: Value<'c>, op: FloatOp) -> Lower<Vec<Operand>> {
        self.float_on(value, &value.operands(), op)
    }

    pub fn float_on(
        &mut self,
        value: Value<'c>,
        operands: &[Value<'c>],
        op: FloatOp,
    ) -> Lower<Vec<Operand>> {
        let from_integer = matches!(op, FloatOp::FromSigned | FloatOp::FromUnsigned);
        let bits = float_bits(if from_integer { value } else { operands[0] }.ty())?;
        self.lanes(value, operands, |body, args, ty| {
            Ok(body.builder.compute(ty, Expression::Float { op, bits, args: args.to_vec() }))
        })
    }

    fn comparison(&mut self, value: Value<'c>) -> Lower<Vec<Operand>> {
        use IntPredicate::*;
        let (op, left) = match value.int_predicate() {
            LLVMIntEQ => (Comparison::Equal, 0),
            LLVMIntNE => (Comparison::NotEqual, 0),
            LLVMIntSLT => (Comparison::SignedLess, 0),
            LLVMIntSLE => (Comparison::SignedLessEqual, 0),
            LLVMIntSGT => (Comparison::SignedLess, 1),
            LLVMIntSGE => (Comparison::SignedLessEqual, 1),
            LLVMIntULT => (Comparison::UnsignedLess, 0),
            LLVMIntULE => (Comparison::UnsignedLessEqual, 0),
            LLVMIntUGT => (Comparison::UnsignedLess, 1),
            LLVMIntUGE => (Comparison::UnsignedLessEqual, 1),
        };
        self.lanes(value, &value.operands(), |body, args, _| {
            Ok(body.builder.compare(op, &args[left], &args[1 - left]))
        })
    }

    fn alloca(&mut self, alloca: Value<'c>) -> Lower<Vec<Operand>> {
        let Some(slot) = self.slots.get(&alloca) else {
            let dst = self.builder.temporary(Type::Pointer);
            self.stack_block(alloca, dst)?;
            return Ok(vec![Operand::Reg(dst)]);
        };
        let home = slot.home;
        match (slot.life, home) {
            (Life::Frame, _) | (Life::Marked { may_skip_start: true }, Home::Register { .. }) => {
                self.start_slot(alloca)?
            }
            (Life::Marked { may_skip_start: true }, Home::Memory(reg)) => {
                self.builder.assign(reg, Operand::Undefined);
            }
            (Life::Marked { .. } | Life::Parameter(_) | Life::Scoped(_), _) => {}
        }
        Ok(match home {
            Home::Memory(reg) => vec![Operand::Reg(reg)],
            Home::Unused | Home::Register { .. } => Vec::new(),
        })
    }

    fn promoted(&self, address: Value<'c>) -> Option<Reg> {
        self.slots.get(&address)?.home.register()
    }

    /// Lowers an instruction that moves `content` through its operand `address`, with its checks.
    fn access(
        &mut self,
        access: Value<'c>,
        address: usize,
        content: Value<'c>,
        lower: fn(&mut Self, Value<'c>) -> Lower<Vec<Operand>>,
    ) -> Lower<Vec<Operand>> {
        let address = access.operand(address);
        if self.promoted(address).is_some() {
            return lower(self, access);
        }
        if let Some(results) = self.device_access(access, address)? {
            return Ok(results);
        }
        self.check_indices(address, self.layout.size(content.ty()).unwrap_or(1))?;
        self.check_argument_class(access)?;
        let results = lower(self, access)?;
        self.check_alignment(address, access.alignment())?;
        self.check_cast(address, content.ty(), access.alignment())?;
        Ok(results)
    }

    fn load(&mut self, load: Value<'c>) -> Lower<Vec<Operand>> {
        if let Some(reg) = self.promoted(load.operand(0)) {
            return Ok(vec![
                self.builder.compute(scalar(load.ty())?, Expression::Copy(Operand::Reg(reg))),
            ]);
        }
        require_whole_lanes(self.layout, load.ty())?;
        let base = self.scalar(load.operand(0))?;
        let leaves = leaves(self.layout, load.ty())?.into_iter();
        Ok(leaves.map(|(offset, ty)| self.builder.load(ty, &base, offset)).collect())
    }

    fn store(&mut self, store: Value<'c>) -> Lower<Vec<Operand>> {
        let (value, address) = (store.operand(0), store.operand(1));
        self.check_assignment(address, value)?;
        if let Some(reg) = self.promoted(address) {
            let value = self.scalar(value)?;
            if value != Operand::Reg(reg) {
                self.builder.assign(reg, value);
            }
            return Ok(Vec::new());
        }
        require_whole_lanes(self.layout, value.ty())?;
        let base = self.scalar(address)?;
        for ((offset, _), scalar) in
            leaves(self.layout, value.ty())?.into_iter().zip(self.value(value)?)
        {
            self.builder.store(&base, offset, scalar);
        }
        Ok(Vec::new())
    }

    /// With one thread, an atomic update is a load and a store.
    fn read_modify_write(&mut self, update: Value<'c>) -> Lower<Vec<Operand>> {
        use AtomicOp::*;
        let (address, value) = (self.scalar(update.operand(0))?, self.scalar(update.operand(1))?);
        let builder = &mut *self.builder;
        let old = builder.load(builder.type_of(&value), &address, 0);
        let new = match update.atomic_op() {
            LLVMAtomicRMWBinOpXchg => value,
            LLVMAtomicRMWBinOpAdd => builder.binary(BinaryOp::Add, &old, &value),
            LLVMAtomicRMWBinOpSub => builder.binary(BinaryOp::Sub, &old, &value),
            LLVMAtomicRMWBinOpAnd => builder.binary(BinaryOp::And, &old, &value),
            LLVMAtomicRMWBinOpOr => builder.binary(BinaryOp::Or, &old, &value),
            LLVMAtomicRMWBinOpXor => builder.binary(BinaryOp::Xor, &old, &value),
            LLVMAtomicRMWBinOpNand => {
                let both = builder.binary(BinaryOp::And, &old, &value);
                builder.with(BinaryOp::Xor, &both, u128::MAX)
            }
            LLVMAtomicRMWBinOpMax => builder.maximum(true, &old, &value),
            LLVMAtomicRMWBinOpMin => builder.minimum(true, &old, &value),
            LLVMAtomicRMWBinOpUMax => builder.maximum(false, &old, &value),
            LLVMAtomicRMWBinOpUMin => builder.minimum(false, &old, &value),
            LLVMAtomicRMWBinOpFAdd
            | LLVMAtomicRMWBinOpFSub
            | LLVMAtomicRMWBinOpFMax
            | LLVMAtomicRMWBinOpFMin
            | LLVMAtomicRMWBinOpFMaximum
            | LLVMAtomicRMWBinOpFMinimum
            | LLVMAtomicRMWBinOpUIncWrap
            | LLVMAtomicRMWBinOpUDecWrap
            | LLVMAtomicRMWBinOpUSubCond
            | LLVMAtomicRMWBinOpUSubSat => return unsupported("this atomic update"),
        };
        builder.store(&address, 0, new);
        Ok(vec![old])
    }

    fn compare_exchange(&mut self, exchange: Value<'c>) -> Lower<Vec<Operand>> {
        let [address, expected, new] = &self.concatenate(&exchange.operands())?[..] else {
            return unsupported("this atomic update");
        };
        let old = self.builder.load(self.builder.type_of(new), address, 0);
        let equal = self.builder.compare(Comparison::Equal, &old, expected);
        let stored = self.builder.select(&equal, new, &old);
        self.builder.store(address, 0, stored);
        Ok(vec![old, equal])
    }

    /// `extractvalue` and `insertvalue`.
    fn member(&mut self, value: Value<'c>) -> Lower<Vec<Operand>> {
        let mut scalars = self.value(value.operand(0))?;
        let (mut ty, mut start) = (value.operand(0).ty(), 0);
        for index in value.indices() {
            let members = members(self.layout, ty)?;
            for (_, earlier) in &members[..index as usize] {
                start += flatten(self.layout, *earlier)?.len();
            }
            ty = members[index as usize].1;
        }
        let range = start..start + flatten(self.layout, ty)?.len();
        if value.is(Opcode::LLVMExtractValue) {
            return Ok(scalars[range].to_vec());
        }
        scalars.splice(range, self.value(value.operand(1))?);
        Ok(scalars)
    }

    /// `extractelement` and `insertelement`.
    fn element(&mut self, value: Value<'c>) -> Lower<Vec<Operand>> {
        let operands = value.operands();
        let lanes = self.value(operands[0])?;
        let index = self.scalar(operands[operands.len() - 1])?;
        let index = self.builder.convert(&index, Type::Int(64));
        let hits: Vec<_> = (0..lanes.len() as u128)
            .map(|lane| self.builder.compare(Comparison::Equal, &index, &int(64, lane)))
            .collect();
        let lanes = hits.iter().zip(&lanes);
        if let Shape::Vector(..) = value.ty().shape() {
            let new = self.scalar(operands[1])?;
            return Ok(lanes.map(|(hit, lane)| self.builder.select(hit, &new, lane)).collect());
        }
        let missed = self.indeterminate(scalar(value.ty())?);
        Ok(vec![lanes.fold(missed, |other, (hit, lane)| self.builder.select(hit, lane, &other))])
    }
}
