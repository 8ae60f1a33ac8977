//! Turns a program into [`Code`], and lays out its functions and globals.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::cells::Cell;
use super::code::{Code, Op, Pc, Position, Slot};
use super::coverage::Rivals;
use super::halt::Step;
use super::memory::{Class, Layout, Memory, Place};
use super::value::{BlockId, POISON, Tag, Value};
use crate::ir::arithmetic::truncate;
use crate::ir::{
    Expression, Function, FunctionId, GlobalId, Instruction, Label, Operand, Program, Reg, Site,
    Terminator, Type,
};
use crate::property::Checks;

impl<'p> Code<'p> {
    /// Fails if the globals do not fit the address space.
    pub fn new(program: &'p Program, checks: Checks, layout: Layout) -> Step<Code<'p>> {
        let mut decoder = Decoder {
            code: Code {
                program,
                checks,
                ops: Vec::new(),
                positions: Vec::new(),
                entries: Vec::new(),
                constants: Vec::new(),
                counters: 0,
                memory: Memory::new(program.pointer_bits, layout),
                names: FxHashMap::default(),
                liveness: program.functions.iter().map(|_| OnceLock::new()).collect(),
            },
            constants: FxHashMap::default(),
            counters: FxHashMap::default(),
            function: &program.functions[program.start.index()],
        };
        decoder.lay_out()?;
        for (function, id) in program.functions.iter().zip(0..) {
            decoder.function = function;
            decoder.body(FunctionId(id));
        }
        Ok(Code { counters: decoder.counters.len(), ..decoder.code })
    }
}

struct Decoder<'p> {
    code: Code<'p>,
    constants: FxHashMap<Value, Slot>,
    counters: FxHashMap<Site, u32>,
    function: &'p Function,
}

impl<'p> Decoder<'p> {
    fn lay_out(&mut self) -> Step<()> {
        let (program, memory) = (self.code.program, &mut self.code.memory);
        for (function, id) in program.functions.iter().zip(0..) {
            let (class, site) = (Class::Function(FunctionId(id)), function.site);
            memory.allocate(class, (0, 1), Cell::ZERO, (site, 0), site)?;
        }
        for (global, id) in program.globals.iter().zip(0..) {
            let (read_only, defined, site) = (global.read_only, global.defined, global.site);
            let class = Class::Global { id: GlobalId(id), read_only, defined };
            let background = if defined { Cell::ZERO } else { Cell::FRESH };
            memory.allocate(class, (global.size, global.align), background, (site, 0), site)?;
        }
        for (global, id) in program.globals.iter().zip(0..) {
            for (offset, operand) in &global.contents {
                let (value, bytes) = (self.constant(operand), self.width(operand).div_ceil(8));
                if *operand != Operand::Undefined {
                    let place =
                        Place { block: self.code.global_block(GlobalId(id)), offset: *offset };
                    self.code.memory.store(place, value, bytes as usize);
                }
            }
        }
        Ok(())
    }

    fn body(&mut self, function: FunctionId) {
        let blocks = &self.function.blocks;
        let mut next = self.code.ops.len() as Pc;
        self.code.entries.push(next);
        let mut starts = Vec::new();
        for block in blocks {
            starts.push(next);
            next += block.instructions.len() as Pc + 1;
        }
        for (body, block) in blocks.iter().zip(0..) {
            for ((instruction, site), index) in body.instructions.iter().zip(0..) {
                let op = self.instruction(instruction, *site);
                self.code.ops.push(op);
                self.code.positions.push(Position { function, block, index, site: *site });
            }
            let (index, site) = (body.instructions.len() as u32, body.terminator.1);
            let op = self.terminator(&body.terminator.0, &starts);
            self.code.ops.push(op);
            self.code.positions.push(Position { function, block, index, site });
        }
    }

    fn constant(&self, operand: &Operand) -> Value {
        let memory = &self.code.memory;
        match *operand {
            Operand::Int { value, .. } => Value::plain(value),
            Operand::Address(address) => {
                Value::plain(truncate(address.into(), memory.pointer_bits))
            }
            Operand::Global(id, offset) => memory.pointer(self.code.global_block(id), offset),
            Operand::Function(id) => memory.pointer(BlockId(id.0), 0),
            Operand::Undefined | Operand::Reg(_) => Value::UNSET,
        }
    }

    fn intern(&mut self, value: Value) -> Slot {
        *self.constants.entry(value).or_insert_with(|| {
            self.code.constants.push(value);
            Slot(Slot::CONSTANT + self.code.constants.len() as u32 - 1)
        })
    }

    fn slot(&mut self, operand: &Operand) -> Slot {
        if let Operand::Reg(reg) = operand {
            Slot(reg.0)
        } else {
            self.intern(self.constant(operand))
        }
    }

    fn slots(&mut self, operands: &[Operand]) -> Box<[Slot]> {
        operands.iter().map(|operand| self.slot(operand)).collect()
    }

    fn counter(&mut self, site: Site) -> u32 {
        let next = self.counters.len() as u32;
        *self.counters.entry(site).or_insert(next)
    }

    fn ty(&self, reg: Reg) -> Type {
        self.function.registers[reg.index()].ty
    }

    /// An undefined operand has no width of its own, and is taken to be the narrowest.
    fn width(&self, operand: &Operand) -> u32 {
        operand.ty(&self.function.registers).map_or(1, |ty| ty.bits(self.code.program.pointer_bits))
    }

    fn instruction(&mut self, instruction: &'p Instruction, site: Site) -> Op<'p> {
        let pointer_bits = self.code.program.pointer_bits;
        match *instruction {
            Instruction::Assign { dst, ref value } => self.expression(dst, value),
            Instruction::Input { dst, ref kind } => {
                Op::Input { dst, counter: self.counter(site), ty: self.ty(dst), kind }
            }
            Instruction::Assume(ref condition) => Op::Assume(self.slot(condition)),
            Instruction::Allocate { dst, ref size, align, storage, zeroed, ref name } => {
                self.code.names.extend(name.as_deref().map(|name| (site, name)));
                let (counter, size) = (self.counter(site), self.slot(size));
                Op::Allocate { dst, counter, size, align, storage, zeroed }
            }
            Instruction::Free { ref pointer, allocator } => {
                Op::Free { pointer: self.slot(pointer), allocator }
            }
            Instruction::Release { ref pointer, and_later } => {
                Op::Release { pointer: self.slot(pointer), and_later }
            }
            Instruction::Load { dst, ref pointer } => {
                let (pointer, ty) = (self.slot(pointer), self.ty(dst));
                Op::Load {
                    dst,
                    pointer,
                    width: ty.bits(pointer_bits),
                    as_pointer: ty == Type::Pointer,
                }
            }
            Instruction::Store { ref pointer, ref value, ty } => {
                let value = match value {
                    Operand::Undefined => self.intern(Value { bits: 0, tag: Tag::FRESH }),
                    value => self.slot(value),
                };
                Op::Store {
                    pointer: self.slot(pointer),
                    value,
                    bytes: ty.bytes(pointer_bits) as u32,
                }
            }
            Instruction::Copy { ref to, ref from, ref length, may_overlap } => {
                let [to, from, length] = [to, from, length].map(|operand| self.slot(operand));
                Op::Copy { to, from, length, may_overlap }
            }
            Instruction::Fill { ref to, ref byte, ref length } => {
                let [to, byte, length] = [to, byte, length].map(|operand| self.slot(operand));
                Op::Fill { to, byte, length }
            }
            Instruction::Touch { ref pointer, ref length, effect } => {
                Op::Touch { pointer: self.slot(pointer), length: self.slot(length), effect }
            }
            Instruction::Measure { dst, ref pointer, allocator, dimension } => {
                Op::Measure { dst, pointer: self.slot(pointer), allocator, dimension }
            }
            Instruction::Use(ref value) => Op::Use(self.slot(value)),
            Instruction::IsStored { dst, ref value } => {
                Op::IsStored { dst, value: self.slot(value), bytes: self.width(value).div_ceil(8) }
            }
            Instruction::Primitive { .. } => Op::Unsupported("a step of a contract"),
            Instruction::Call { ref results, ref callee, ref args } => {
                Op::Call { callee: self.slot(callee), args: self.slots(args), results }
            }
        }
    }

    fn expression(&mut self, dst: Reg, expression: &Expression) -> Op<'p> {
        let to = self.width(&Operand::Reg(dst));
        match *expression {
            Expression::Copy(Operand::Undefined) if self.ty(dst) == Type::Pointer => Op::Move {
                dst,
                value: self.intern(Value { bits: truncate(POISON, to), tag: Tag::DRAWN }),
            },
            Expression::Copy(Operand::Reg(from))
                if self.ty(dst) == Type::Pointer && self.ty(from) != Type::Pointer =>
            {
                Op::Recast { dst, value: Slot(from.0) }
            }
            Expression::Copy(ref value) => Op::Move { dst, value: self.slot(value) },
            Expression::ByContract => Op::Move { dst, value: self.intern(Value::plain(0)) },
            Expression::Binary { op, ref left, ref right, no_signed_wrap } => {
                let (left, right) = (self.slot(left), self.slot(right));
                Op::Binary { dst, op, no_signed_wrap, width: to, left, right }
            }
            Expression::Compare { op, ref left, ref right } => {
                let width = self.width(left).max(self.width(right));
                Op::Compare { dst, op, width, left: self.slot(left), right: self.slot(right) }
            }
            Expression::Overflows { op, signed, ref left, ref right } => {
                let width = self.width(left).max(self.width(right));
                let (left, right) = (self.slot(left), self.slot(right));
                Op::Overflows { dst, op, signed, width, left, right }
            }
            Expression::Resize { ref value, signed } => {
                Op::Resize { dst, value: self.slot(value), signed, from: self.width(value), to }
            }
            Expression::Select { ref condition, ref then, ref otherwise } => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|o| self.slot(o));
                Op::Select { dst, condition, then, otherwise }
            }
            Expression::Offset { ref base, bytes, ref indices, hint: _ } => {
                let indices =
                    indices.iter().map(|(index, scale)| (self.slot(index), *scale)).collect();
                Op::Offset { dst, base: self.slot(base), bytes, indices }
            }
            Expression::Float { op, bits, ref args } => {
                let args = [args.first(), args.last()].map(|it| it.unwrap_or(&Operand::Undefined));
                let from = self.width(args[0]);
                Op::Float {
                    dst,
                    op,
                    precision: bits,
                    from,
                    to,
                    args: args.map(|arg| self.slot(arg)),
                }
            }
        }
    }

    fn terminator(&mut self, terminator: &'p Terminator, starts: &[Pc]) -> Op<'p> {
        let pc = |label: &Label| starts[label.index()];
        match terminator {
            Terminator::Jump(label) => Op::Jump(pc(label)),
            Terminator::Branch { condition, then, otherwise } => Op::Branch {
                condition: self.slot(condition),
                then: pc(then),
                otherwise: pc(otherwise),
            },
            Terminator::Switch { value, cases, otherwise } => {
                let mut cases: Box<[_]> = cases.iter().map(|(case, to)| (*case, pc(to))).collect();
                cases.sort_unstable();
                let characters = Box::new(Rivals::set(cases.iter().map(|case| case.0)));
                Op::Switch { value: self.slot(value), cases, characters, otherwise: pc(otherwise) }
            }
            Terminator::Return(values) => Op::Return(self.slots(values)),
            Terminator::Stop => Op::Stop,
            Terminator::Fail { kind, message } => Op::Fail(*kind, message),
            Terminator::Unsupported { what } => Op::Unsupported(what),
        }
    }
}
