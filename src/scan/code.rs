//! Writes new functions into a program.

use crate::ir::{
    BinaryOp, Block, Comparison, Expression, Function, FunctionId, InputKind, Instruction, Label,
    OffsetHint, Operand, Origin, Program, RecordId, Reg, Register, Site, Storage, Terminator, Type,
};

/// The alignment of a block from `malloc`.
pub const ALIGNED: u64 = 16;

/// A function being written. Each instruction has a site of its own, at one location.
pub struct Code<'p> {
    pub program: &'p mut Program,
    function: Function,
    current: usize,
}

impl<'p> Code<'p> {
    pub fn new(program: &'p mut Program, name: &str, site: Site, results: Vec<Type>) -> Self {
        let function = Function {
            name: name.into(),
            site,
            origin: Origin::Library,
            params: Vec::new(),
            results,
            registers: Vec::new(),
            blocks: Vec::new(),
        };
        let mut code = Code { program, function, current: 0 };
        code.block();
        code
    }

    /// Ends the current block with `last`, and adds the function to the program.
    pub fn finish(mut self, last: Terminator) -> FunctionId {
        self.function.blocks[self.current].terminator.0 = last;
        self.program.functions.push(self.function);
        FunctionId(self.program.functions.len() as u32 - 1)
    }

    /// Calls `function`, keeps its results and stops. This becomes the program's start.
    pub fn start_with(mut self, function: FunctionId, args: Vec<Operand>) {
        let types = self.program.functions[function.index()].results.clone();
        for (result, ty) in self.call(function, args, &types).into_iter().zip(types) {
            self.keep(result, ty);
        }
        self.start();
    }

    /// Stops. This becomes the program's start.
    pub fn start(self) {
        self.program.start = FunctionId(self.program.functions.len() as u32);
        self.finish(Terminator::Stop);
    }

    pub fn block(&mut self) -> Label {
        self.function.blocks.push(Block {
            instructions: Vec::new(),
            terminator: (Terminator::Stop, self.function.site),
        });
        Label(self.function.blocks.len() as u32 - 1)
    }

    pub fn register(&mut self, ty: Type) -> Reg {
        self.function.registers.push(Register { ty, variable: None });
        Reg(self.function.registers.len() as u32 - 1)
    }

    pub fn param(&mut self, ty: Type) -> Operand {
        let reg = self.register(ty);
        self.function.params.push(reg);
        Operand::Reg(reg)
    }

    pub fn push(&mut self, instruction: Instruction) -> Site {
        let sites = &mut self.program.source.sites;
        sites.push(sites[self.function.site.index()]);
        let site = Site(sites.len() as u32 - 1);
        self.function.blocks[self.current].instructions.push((instruction, site));
        site
    }

    pub fn word(&self, value: u64) -> Operand {
        Operand::Int { bits: self.program.pointer_bits, value: value.into() }
    }

    pub fn value(&mut self, ty: Type, value: Expression) -> Operand {
        let dst = self.register(ty);
        self.push(Instruction::Assign { dst, value });
        Operand::Reg(dst)
    }

    pub fn binary(&mut self, bits: u32, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        self.value(Type::Int(bits), Expression::Binary { op, left, right, no_signed_wrap: false })
    }

    pub fn compare(&mut self, op: Comparison, left: Operand, right: Operand) -> Operand {
        self.value(Type::Int(1), Expression::Compare { op, left, right })
    }

    pub fn assume(&mut self, op: Comparison, left: Operand, right: Operand) {
        let holds = self.compare(op, left, right);
        self.push(Instruction::Assume(holds));
    }

    pub fn input(&mut self, ty: Type, name: &str, signed: bool) -> (Operand, Site) {
        let (dst, kind) = (self.register(ty), InputKind::Parameter { name: name.into(), signed });
        (Operand::Reg(dst), self.push(Instruction::Input { dst, kind }))
    }

    pub fn allocate(&mut self, size: Operand, storage: Storage, align: u64) -> (Operand, Site) {
        let dst = self.register(Type::Pointer);
        let block = Instruction::Allocate { dst, size, align, storage, zeroed: false, name: None };
        (Operand::Reg(dst), self.push(block))
    }

    pub fn offset(&mut self, base: Operand, bytes: i64, record: Option<RecordId>) -> Operand {
        let hint = OffsetHint { record, ..OffsetHint::default() };
        self.value(Type::Pointer, Expression::Offset { base, bytes, indices: Vec::new(), hint })
    }

    /// `base + index * stride + bytes`, for a pointer-wide `index`.
    pub fn element(&mut self, base: Operand, index: Operand, stride: i64, bytes: i64) -> Operand {
        let hint = OffsetHint { array: Some((0, None)), ..OffsetHint::default() };
        let indices = vec![(index, stride)];
        self.value(Type::Pointer, Expression::Offset { base, bytes, indices, hint })
    }

    pub fn store(&mut self, base: Operand, offset: u64, value: Operand, ty: Type) {
        let pointer = self.offset(base, offset as i64, None);
        self.push(Instruction::Store { pointer, value, ty });
    }

    pub fn load(&mut self, pointer: Operand, ty: Type) -> Operand {
        let dst = self.register(ty);
        self.push(Instruction::Load { dst, pointer });
        Operand::Reg(dst)
    }

    /// A place for one pointer, which starts as null and lasts for the rest of the run.
    pub fn cell(&mut self) -> Operand {
        let size = self.word((self.program.pointer_bits / 8).into());
        let (cell, _) = self.allocate(size, Storage::Static, ALIGNED);
        self.store(cell.clone(), 0, Operand::Address(0), Type::Pointer);
        cell
    }

    /// One arbitrary bit.
    pub fn choice(&mut self) -> (Operand, Site) {
        let dst = self.register(Type::Int(1));
        (Operand::Reg(dst), self.push(Instruction::Input { dst, kind: InputKind::Environment }))
    }

    /// Keeps `value` reachable for the rest of the run.
    pub fn keep(&mut self, value: Operand, ty: Type) {
        let (holder, _) =
            self.allocate(self.word(ty.bytes(self.program.pointer_bits)), Storage::Static, ALIGNED);
        self.push(Instruction::Store { pointer: holder, value, ty });
    }

    pub fn call(
        &mut self,
        callee: FunctionId,
        args: Vec<Operand>,
        results: &[Type],
    ) -> Vec<Operand> {
        let results: Vec<Reg> = results.iter().map(|ty| self.register(*ty)).collect();
        self.push(Instruction::Call {
            results: results.clone(),
            callee: Operand::Function(callee),
            args,
        });
        results.into_iter().map(Operand::Reg).collect()
    }

    /// The pointer that `one` or `other` gives, by an arbitrary choice. A choice of 0 takes `one`.
    pub fn either(
        &mut self,
        one: impl FnOnce(&mut Self) -> Operand,
        other: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let (condition, _) = self.choice();
        self.select(condition, one, other)
    }

    /// The pointer that `one` gives unless `condition` holds, and else that of `other`.
    pub fn select(
        &mut self,
        condition: Operand,
        one: impl FnOnce(&mut Self) -> Operand,
        other: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let (mut one, mut other) = (Some(one), Some(other));
        self.branch(condition, |code, holds| {
            let value = match holds {
                false => one.take().map(|it| it(code)),
                true => other.take().map(|it| it(code)),
            };
            value.expect("each branch is written once")
        })
    }

    /// The pointer that `body` gives, which is told whether `condition` holds.
    pub fn branch(
        &mut self,
        condition: Operand,
        mut body: impl FnMut(&mut Self, bool) -> Operand,
    ) -> Operand {
        let dst = self.register(Type::Pointer);
        let [first, second, after] = [(); 3].map(|()| self.block());
        self.go(Terminator::Branch { condition, then: second, otherwise: first }, first);
        for (holds, next) in [(false, second), (true, after)] {
            let value = body(self, holds);
            self.assign(dst, value);
            self.go(Terminator::Jump(after), next);
        }
        Operand::Reg(dst)
    }

    /// Does `body` only if `condition` holds.
    pub fn when(&mut self, condition: Operand, body: impl FnOnce(&mut Self)) {
        let [then, after] = [(); 2].map(|()| self.block());
        self.go(Terminator::Branch { condition, then, otherwise: after }, then);
        body(self);
        self.go(Terminator::Jump(after), after);
    }

    pub fn assign(&mut self, dst: Reg, value: Operand) {
        self.push(Instruction::Assign { dst, value: Expression::Copy(value) });
    }

    /// Does `body` for each word that starts at `from` and stands in `order` to `to`.
    pub fn count(
        &mut self,
        (from, order, to): (Operand, Comparison, Operand),
        body: impl FnOnce(&mut Self, Operand),
    ) {
        let bits = self.program.pointer_bits;
        let index = self.register(Type::Int(bits));
        let [head, then, otherwise] = [(); 3].map(|()| self.block());
        self.assign(index, from);
        self.go(Terminator::Jump(head), head);
        let condition = self.compare(order, Operand::Reg(index), to);
        self.go(Terminator::Branch { condition, then, otherwise }, then);
        body(self, Operand::Reg(index));
        let next = self.binary(bits, BinaryOp::Add, Operand::Reg(index), self.word(1));
        self.assign(index, next);
        self.go(Terminator::Jump(head), otherwise);
    }

    /// Does `body` once or more.
    pub fn repeat(&mut self, body: impl FnOnce(&mut Self)) {
        let [then, otherwise] = [(); 2].map(|()| self.block());
        self.go(Terminator::Jump(then), then);
        body(self);
        let (condition, _) = self.choice();
        self.go(Terminator::Branch { condition, then, otherwise }, otherwise);
    }

    /// Ends the current block, and goes on in `next`.
    pub fn go(&mut self, terminator: Terminator, next: Label) {
        self.function.blocks[self.current].terminator.0 = terminator;
        self.current = next.index();
    }
}
