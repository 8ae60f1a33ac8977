//! Writes the blocks of one function.

use crate::frontend::lower::unwind::Escapes;
use crate::frontend::lower::{Lower, Unsupported};
use crate::frontend::simplify::fold;
use crate::ir::arithmetic::truncate;
use crate::ir::{
    BinaryOp, Block, Comparison, Effect, Expression, Function, InputKind, Instruction, Label,
    OffsetHint, Operand, Origin, Reg, Register, Site, Storage, Terminator, Type, Variable,
};
use crate::property::Kind;

pub const NULL: Operand = Operand::Address(0);

pub fn int(bits: u32, value: u128) -> Operand {
    Operand::Int { bits, value: truncate(value, bits) }
}

pub fn zero(ty: Type) -> Operand {
    match ty {
        Type::Int(bits) => int(bits, 0),
        Type::Pointer => NULL,
    }
}

/// A function under construction.
pub struct Builder {
    pub pointer_bits: u32,
    /// Given to what is written next.
    pub site: Site,
    pub params: Vec<Reg>,
    pub results: Vec<Type>,
    pub escapes: Escapes,
    registers: Vec<Register>,
    blocks: Vec<Block>,
    /// None after a terminator: what is written then cannot run, and is dropped.
    current: Option<Label>,
}

impl Builder {
    pub fn new(pointer_bits: u32, site: Site) -> Self {
        let mut builder = Builder {
            pointer_bits,
            site,
            params: Vec::new(),
            results: Vec::new(),
            escapes: Escapes::default(),
            registers: Vec::new(),
            blocks: Vec::new(),
            current: None,
        };
        builder.current = Some(builder.label());
        builder
    }

    pub fn into_function(self, name: String, site: Site, origin: Origin) -> Function {
        let Builder { params, results, registers, blocks, .. } = self;
        Function { name, site, origin, params, results, registers, blocks }
    }

    // Blocks.

    /// A new block, which is unsupported until it is ended.
    pub fn label(&mut self) -> Label {
        self.unsupported("code that was not lowered")
    }

    /// A new block that makes the verdict unknown.
    pub fn unsupported(&mut self, what: &str) -> Label {
        let terminator = (Terminator::Unsupported { what: what.into() }, self.site);
        self.blocks.push(Block { instructions: Vec::new(), terminator });
        Label(self.blocks.len() as u32 - 1)
    }

    pub fn enter(&mut self, label: Label) {
        self.current = Some(label);
    }

    pub fn is_open(&self) -> bool {
        self.current.is_some()
    }

    pub fn push(&mut self, instruction: Instruction) {
        if let Some(label) = self.current {
            self.blocks[label.index()].instructions.push((instruction, self.site));
        }
    }

    pub fn end(&mut self, terminator: Terminator) {
        if let Some(label) = self.current.take() {
            self.blocks[label.index()].terminator = (terminator, self.site);
        }
    }

    pub fn end_if_unsupported(&mut self, lowered: Lower<()>) {
        if let Err(Unsupported(what)) = lowered {
            self.end(Terminator::Unsupported { what });
        }
    }

    /// Runs what `then` writes only if `condition` holds.
    pub fn when(&mut self, condition: Operand, then: impl FnOnce(&mut Self)) {
        self.either(condition, then, |_| {});
    }

    /// A violation of `kind`, unless the 1-bit `condition` holds.
    pub fn require(&mut self, condition: Operand, kind: Kind, message: &str) {
        if condition == int(1, 1) {
            return;
        }
        let fail = Terminator::Fail { kind, message: message.into() };
        self.either(condition, |_| {}, |builder| builder.end(fail));
    }

    /// A violation of `kind` if the 1-bit `condition` holds.
    pub fn forbid(&mut self, condition: Operand, kind: Kind, message: &str) {
        self.when(condition, |builder| builder.require(int(1, 0), kind, message));
    }

    /// Control goes on after it, in a block that is never reached if both sides end.
    pub fn either(
        &mut self,
        condition: Operand,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let [yes, no, after] = [(); 3].map(|()| self.label());
        self.end(Terminator::Branch { condition, then: yes, otherwise: no });
        self.enter(yes);
        then(self);
        self.end(Terminator::Jump(after));
        self.enter(no);
        otherwise(self);
        self.end(Terminator::Jump(after));
        self.enter(after);
    }

    // Registers.

    pub fn register(&mut self, ty: Type, variable: Option<Variable>) -> Reg {
        self.registers.push(Register { ty, variable });
        Reg(self.registers.len() as u32 - 1)
    }

    pub fn temporary(&mut self, ty: Type) -> Reg {
        self.register(ty, None)
    }

    pub fn parameter(&mut self, ty: Type) -> Operand {
        let reg = self.temporary(ty);
        self.params.push(reg);
        Operand::Reg(reg)
    }

    /// The integer type that is as wide as a pointer.
    pub fn word(&self) -> Type {
        Type::Int(self.pointer_bits)
    }

    pub fn size(&self, bytes: u64) -> Operand {
        int(self.pointer_bits, bytes.into())
    }

    pub fn type_of(&self, operand: &Operand) -> Type {
        operand.ty(&self.registers).unwrap_or(Type::Pointer)
    }

    pub fn bits(&self, operand: &Operand) -> u32 {
        self.type_of(operand).bits(self.pointer_bits)
    }

    // Instructions. Each result is a constant or a new temporary.

    pub fn assign(&mut self, dst: Reg, value: Operand) {
        self.push(Instruction::Assign { dst, value: Expression::Copy(value) });
    }

    pub fn define(&mut self, ty: Type, instruction: impl FnOnce(Reg) -> Instruction) -> Operand {
        let dst = self.temporary(ty);
        self.push(instruction(dst));
        Operand::Reg(dst)
    }

    pub fn compute(&mut self, ty: Type, value: Expression) -> Operand {
        fold(&value, ty, self.pointer_bits)
            .unwrap_or_else(|| self.define(ty, |dst| Instruction::Assign { dst, value }))
    }

    pub fn input(&mut self, ty: Type, kind: InputKind) -> Operand {
        self.define(ty, |dst| Instruction::Input { dst, kind })
    }

    /// A wrapping operation.
    pub fn binary(&mut self, op: BinaryOp, left: &Operand, right: &Operand) -> Operand {
        self.arithmetic(op, left, right, false)
    }

    pub fn arithmetic(
        &mut self,
        op: BinaryOp,
        left: &Operand,
        right: &Operand,
        no_signed_wrap: bool,
    ) -> Operand {
        let value =
            Expression::Binary { op, left: left.clone(), right: right.clone(), no_signed_wrap };
        self.compute(self.type_of(left), value)
    }

    /// A wrapping operation with a constant on the right.
    pub fn with(&mut self, op: BinaryOp, left: &Operand, right: u128) -> Operand {
        self.binary(op, left, &int(self.bits(left), right))
    }

    pub fn compare(&mut self, op: Comparison, left: &Operand, right: &Operand) -> Operand {
        self.compute(
            Type::Int(1),
            Expression::Compare { op, left: left.clone(), right: right.clone() },
        )
    }

    pub fn is_nonzero(&mut self, value: &Operand) -> Operand {
        match self.type_of(value) {
            Type::Int(1) => value.clone(),
            Type::Int(bits) => self.compare(Comparison::NotEqual, value, &int(bits, 0)),
            Type::Pointer => self.compare(Comparison::NotEqual, value, &NULL),
        }
    }

    pub fn overflows(
        &mut self,
        op: BinaryOp,
        signed: bool,
        left: &Operand,
        right: &Operand,
    ) -> Operand {
        let value = Expression::Overflows { op, signed, left: left.clone(), right: right.clone() };
        self.compute(Type::Int(1), value)
    }

    pub fn select(&mut self, condition: &Operand, then: &Operand, otherwise: &Operand) -> Operand {
        let ty = self.type_of(then);
        let [condition, then, otherwise] = [condition, then, otherwise].map(Operand::clone);
        self.compute(ty, Expression::Select { condition, then, otherwise })
    }

    /// Truncates or extends, and casts between integers and pointers.
    pub fn resize(&mut self, value: &Operand, to: Type, signed: bool) -> Operand {
        let (from, word) = (self.type_of(value), self.word());
        if from == to {
            value.clone()
        } else if [from, to].contains(&Type::Pointer) && [from, to].contains(&word) {
            self.compute(to, Expression::Copy(value.clone()))
        } else if [from, to].contains(&Type::Pointer) {
            let as_word = self.resize(value, word, signed);
            self.resize(&as_word, to, signed)
        } else {
            self.compute(to, Expression::Resize { value: value.clone(), signed })
        }
    }

    pub fn convert(&mut self, value: &Operand, to: Type) -> Operand {
        self.resize(value, to, false)
    }

    pub fn offset(&mut self, base: &Operand, bytes: u64) -> Operand {
        if bytes == 0 {
            return base.clone();
        }
        let (base, bytes, hint) = (base.clone(), bytes as i64, OffsetHint::default());
        self.compute(Type::Pointer, Expression::Offset { base, bytes, indices: Vec::new(), hint })
    }

    pub fn load(&mut self, ty: Type, base: &Operand, offset: u64) -> Operand {
        let pointer = self.offset(base, offset);
        self.define(ty, |dst| Instruction::Load { dst, pointer })
    }

    pub fn store(&mut self, base: &Operand, offset: u64, value: Operand) {
        let pointer = self.offset(base, offset);
        self.push(Instruction::Store { pointer, ty: self.type_of(&value), value });
    }

    pub fn copy(&mut self, to: &Operand, from: &Operand, bytes: u64) {
        let (to, from, length) = (to.clone(), from.clone(), self.size(bytes));
        self.push(Instruction::Copy { to, from, length, may_overlap: false });
    }

    pub fn touch(&mut self, pointer: &Operand, length: Operand, effect: Effect) {
        self.push(Instruction::Touch { pointer: pointer.clone(), length, effect });
    }

    pub fn allocate(
        &mut self,
        storage: Storage,
        size: Operand,
        align: u64,
        name: Option<String>,
    ) -> Operand {
        self.define(Type::Pointer, |dst| Instruction::Allocate {
            dst,
            size,
            align,
            storage,
            zeroed: false,
            name,
        })
    }

    pub fn call(&mut self, callee: Operand, args: Vec<Operand>, types: &[Type]) -> Vec<Operand> {
        let results: Vec<Reg> = types.iter().map(|&ty| self.temporary(ty)).collect();
        self.push(Instruction::Call { results: results.clone(), callee, args });
        self.test_escapes();
        results.into_iter().map(Operand::Reg).collect()
    }
}
