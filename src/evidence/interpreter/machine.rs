//! The state of a run, and the meaning of each operation.

use super::access::Access;
use super::cells::Cell;
use super::code::{Code, Op, Pc, Slot};
use super::coverage::{Coverage, Rivals};
use super::exchange::Log;
use super::halt::{Halt, Step, fault, halt};
use super::memory::{Class, Memory};
use super::outside::Texts;
use super::shadow::Shadow;
use super::value::{BlockId, Tag, Value};
use super::{Choices, provenance};
use crate::ir::arithmetic::{self, Undefined, signed, truncate};
use crate::ir::{
    BinaryOp, Comparison, Dimension, Effect, FunctionId, Origin, Reg, Site, Storage, Type,
};
use crate::property::Kind;

/// A copy or a fill of so many bytes takes about as long as one instruction.
const BYTES_A_STEP: u64 = 16;
/// So does a search through so many bytes of our own memory.
pub const BYTES_SCANNED_A_STEP: u64 = 32;

/// One open call.
#[derive(Clone, Debug)]
pub struct Frame {
    pub function: FunctionId,
    /// Where its registers start in [`Machine::registers`].
    pub base: usize,
    /// The call that made it.
    pub call: Pc,
    /// Unless the function is the user's own, the user's call that led here.
    blame: Option<Pc>,
    /// Where its blocks start in [`Machine::stack`].
    stack_base: usize,
}

/// A run between two instructions.
#[derive(Clone)]
pub struct Machine {
    pub pc: Pc,
    /// Instructions executed. One that moves many bytes counts as several.
    pub steps: u64,
    /// Those before the last `Input` instruction.
    pub last_input: u64,
    pub memory: Memory,
    pub frames: Vec<Frame>,
    pub registers: Vec<Value>,
    pub log: Option<Log>,
    pub texts: Texts,
    pub coverage: Coverage,
    base: usize,
    /// The live stack blocks, oldest first.
    stack: Vec<BlockId>,
    counters: Vec<u32>,
    /// The bytes of our own memory that the run may take.
    room: usize,
    shadow: Option<Shadow>,
}

impl Machine {
    pub fn new(code: &Code, room: usize) -> Machine {
        Machine::with_memory(code, code.memory.clone(), room)
    }

    /// `memory` is like that of `code`.
    pub fn with_memory(code: &Code, memory: Memory, room: usize) -> Machine {
        let function = code.program.start;
        let mut machine = Machine {
            pc: code.entries[function.index()],
            steps: 0,
            last_input: 0,
            memory,
            frames: vec![Frame { function, base: 0, call: 0, blame: None, stack_base: 0 }],
            registers: vec![Value::UNSET; code.function(function).registers.len()],
            log: None,
            texts: Texts::default(),
            coverage: Coverage::default(),
            base: 0,
            stack: Vec::new(),
            counters: vec![0; code.counters],
            room,
            shadow: None,
        };
        if code.checks.uninit {
            // The shadow takes as much again.
            (machine.shadow, machine.room) = (Some(Shadow::new(&machine)), room / 2);
        }
        machine
    }

    /// Runs until `until` steps have been taken in all.
    pub fn run(&mut self, code: &Code, choices: &mut dyn Choices, until: u64) -> Step<()> {
        let Some(mut shadow) = self.shadow.take() else {
            return self.execute(code, choices, until);
        };
        let mut result = Ok(());
        while self.steps < until && result.is_ok() {
            result = shadow.step(code, self, |it| it.execute(code, choices, it.steps + 1));
        }
        self.shadow = Some(shadow);
        result
    }

    /// Executes `count` operations, however many steps they are.
    pub fn perform(&mut self, code: &Code, choices: &mut dyn Choices, count: u32) -> Step<()> {
        if self.shadow.is_some() {
            return (0..count).try_for_each(|_| self.run(code, choices, self.steps + 1));
        }
        for _ in 0..count {
            self.pc = self.step(code, choices)?;
            self.steps += 1;
        }
        Ok(())
    }

    fn execute(&mut self, code: &Code, choices: &mut dyn Choices, until: u64) -> Step<()> {
        while self.steps < until {
            self.pc = self.step(code, choices)?;
            self.steps += 1;
        }
        Ok(())
    }

    /// The current operation, or the user's call of the library code that it is in.
    pub fn user_pc(&self) -> Pc {
        self.frame().blame.unwrap_or(self.pc)
    }

    fn user_site(&self, code: &Code) -> Site {
        code.position(self.user_pc()).site
    }

    pub fn frame(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    #[inline(always)]
    pub fn get(&self, code: &Code, slot: Slot) -> Value {
        match slot.0.checked_sub(Slot::CONSTANT) {
            Some(constant) => code.constants[constant as usize],
            None => self.registers[self.base + slot.0 as usize],
        }
    }

    #[inline(always)]
    fn set(&mut self, dst: Reg, value: Value) {
        self.registers[self.base + dst.index()] = value;
    }

    /// An argument of the open call that has `depth` others inside it, unless it was assigned to.
    pub fn argument(&self, code: &Code, depth: usize, index: usize) -> Option<Value> {
        let frame = self.frames.iter().rev().nth(depth)?;
        Some(self.registers[frame.base + code.function(frame.function).params.get(index)?.index()])
    }

    pub fn count(&mut self, counter: u32) -> u32 {
        let before = self.counters[counter as usize];
        self.counters[counter as usize] = before.saturating_add(1);
        before
    }

    #[inline(always)]
    fn check_room(&self) -> Step<()> {
        let frames = size_of_val(&self.registers[..]) + size_of_val(&self.frames[..]);
        if self.memory.footprint + frames > self.room { halt(Halt::Exhausted) } else { Ok(()) }
    }

    /// Executes one operation and gives the next.
    #[inline(always)]
    fn step(&mut self, code: &Code, choices: &mut dyn Choices) -> Step<Pc> {
        let get = |slot| self.get(code, slot);
        match code.ops[self.pc as usize] {
            Op::Move { dst, value } => self.set(dst, get(value)),
            Op::Recast { dst, value } => {
                let value = get(value);
                if let Some(id) = value.tag.block() {
                    self.memory.blocks[id.0 as usize].recast = true;
                }
                self.set(dst, value);
            }
            Op::Binary { dst, op, no_signed_wrap, width, left, right } => {
                let (left, right) = (get(left), get(right));
                let bits = arithmetic::binary(op, no_signed_wrap, width, left.bits, right.bits)
                    .or_else(|why| undefined(why, op, width, left.bits, right.bits))?;
                let tag = match (left.tag, right.tag) {
                    (Tag::PLAIN, Tag::PLAIN) => Tag::PLAIN,
                    _ => provenance::of_binary(&mut self.memory, op, left, right, bits),
                };
                self.set(dst, Value { bits, tag });
            }
            Op::Compare { dst, op, width, left, right } => {
                let (left, right) = (get(left).bits, get(right).bits);
                if matches!(op, Comparison::Equal | Comparison::NotEqual) && width <= 32 {
                    self.coverage.rivals.note(left, Rivals::set([right]));
                }
                let holds = arithmetic::compare(op, width, left, right);
                self.set(dst, Value::plain(holds.into()));
            }
            Op::Overflows { dst, op, signed, width, left, right } => {
                let wraps =
                    arithmetic::overflows(op, signed, width, get(left).bits, get(right).bits);
                self.set(dst, Value::plain(wraps.into()));
            }
            Op::Resize { dst, value, signed: extend, from, to } => {
                let value = get(value);
                let wide = if extend { signed(value.bits, from) as u128 } else { value.bits };
                let bits = truncate(wide, to);
                let tag = provenance::of_resize(&self.memory, value, from, bits, to);
                self.set(dst, Value { bits, tag });
            }
            Op::Select { dst, condition, then, otherwise } => {
                self.set(dst, get(if get(condition).bits != 0 { then } else { otherwise }));
            }
            Op::Offset { dst, base, bytes, ref indices } => {
                let Value { bits, mut tag } = get(base);
                let mut address = (bits as u64).wrapping_add_signed(bytes);
                for &(index, scale) in indices {
                    let index = get(index);
                    address = address.wrapping_add((index.bits as u64).wrapping_mul(scale as u64));
                    if tag == Tag::PLAIN && scale == 1 && !index.tag.is_indeterminate() {
                        tag = index.tag;
                    }
                }
                self.set(
                    dst,
                    Value { bits: truncate(address.into(), self.memory.pointer_bits), tag },
                );
            }
            Op::Float { dst, op, precision, from, to, args: [left, right] } => {
                let bits =
                    arithmetic::float(op, precision, from, to, get(left).bits, get(right).bits);
                self.set(dst, Value::plain(bits));
            }
            Op::Input { dst, counter, ty, kind } => {
                self.last_input = self.steps;
                let bits = self.choose(code, choices, counter, ty, kind);
                let tag = if ty == Type::Pointer { Tag::FOREIGN } else { Tag::PLAIN };
                self.set(dst, Value { bits, tag });
            }
            Op::Assume(condition) if get(condition).bits == 0 => return halt(Halt::Discard),
            Op::Assume(_) | Op::Use(_) => {}
            Op::Allocate { dst, counter, size, align, storage, zeroed } => {
                self.check_room()?;
                let (layout, made) = ((get(size).bits as u64, align), self.user_site(code));
                let held = self.memory.live_heap_bytes.saturating_add(layout.0);
                let is_too_much = code.program.memory_limit.is_some_and(|limit| held > limit);
                if is_too_much && storage != Storage::Stack {
                    return halt(Halt::Discard);
                }
                let key = (code.position(self.pc).site, self.count(counter));
                let background = if zeroed { Cell::ZERO } else { Cell::FRESH };
                let id = self.memory.allocate(
                    Class::Allocated(storage),
                    layout,
                    background,
                    key,
                    made,
                )?;
                match storage {
                    Storage::Stack => self.stack.push(id),
                    Storage::Static => self.make_lasting(code, choices, id),
                    Storage::Heap(_) => {}
                }
                self.set(dst, self.memory.pointer(id, 0));
            }
            Op::Free { pointer, allocator } => {
                let pointer = get(pointer);
                if pointer.bits != 0 || pointer.tag.is_indeterminate() {
                    let id = self.memory.heap_block(pointer, allocator)?;
                    self.memory.end(id, self.user_site(code));
                }
            }
            Op::Release { pointer, and_later } => self.release(code, get(pointer), and_later),
            Op::Load { dst, pointer, width, as_pointer } => {
                self.check_room()?;
                let place =
                    self.memory.access(get(pointer), width.div_ceil(8).into(), Access::Read)?;
                let value = self.memory.load(place, width, as_pointer, choices);
                self.set(dst, value);
            }
            Op::Store { pointer, value, bytes } => {
                self.check_room()?;
                let place = self.memory.access(get(pointer), bytes.into(), Access::Write)?;
                self.memory.store(place, get(value), bytes as usize);
            }
            Op::Copy { to, from, length, may_overlap } => {
                self.copy(get(to), get(from), get(length).bits as u64, may_overlap, choices)?;
            }
            Op::Fill { to, byte, length } => {
                let cell = Cell::new(get(byte).bits as u8, Tag::PLAIN);
                self.fill(get(to), cell, get(length).bits as u64)?;
            }
            Op::Touch { pointer, length, effect } => match (effect, get(length).bits as u64) {
                (_, 0) => {}
                (Effect::Input, length) => self.receive(code, choices, get(pointer), length)?,
                (Effect::Clear, length) => self.fill(get(pointer), Cell::FRESH, length)?,
                (Effect::Span, length) => self.memory.span(get(pointer), length)?,
                (Effect::Read | Effect::Output, length) => {
                    let place = self.memory.access(get(pointer), length, Access::Read);
                    place.map_err(|why| self.doubt(code).unwrap_or(why))?;
                }
            },
            Op::Measure { dst, pointer, allocator, dimension } => {
                let block = self.memory.block(self.memory.heap_block(get(pointer), allocator)?);
                let number = match dimension {
                    Dimension::Size => block.size,
                    Dimension::Alignment => block.align,
                };
                self.set(dst, Value::plain(number.into()));
            }
            Op::IsStored { dst, value, bytes } => {
                let found = self.memory.is_stored(&get(value).bits.to_le_bytes()[..bytes as usize]);
                self.steps += self.memory.footprint as u64 / BYTES_SCANNED_A_STEP;
                self.set(dst, Value::plain(found.into()));
            }
            Op::Call { callee, ref args, results: _ } => return self.call(code, get(callee), args),
            Op::Jump(to) => return Ok(to),
            Op::Branch { condition, then, otherwise } => {
                let holds = get(condition).bits != 0;
                self.coverage.note(self.pc, holds);
                return Ok(if holds { then } else { otherwise });
            }
            Op::Switch { value, ref cases, ref characters, otherwise } => {
                let value = get(value).bits;
                self.coverage.rivals.note(value, **characters);
                let found = cases.binary_search_by_key(&value, |case| case.0);
                let to = found.map_or(otherwise, |index| cases[index].1);
                self.coverage.note(to, false);
                return Ok(to);
            }
            Op::Return(ref values) => return self.leave(code, choices, values),
            Op::Stop => return halt(Halt::Stop),
            Op::Fail(kind, message) => return fault(kind, message.into(), None),
            Op::Unsupported(what) => return halt(Halt::Stuck(what.into())),
        }
        Ok(self.pc + 1)
    }

    fn copy(
        &mut self,
        to: Value,
        from: Value,
        length: u64,
        may_overlap: bool,
        choices: &mut dyn Choices,
    ) -> Step<()> {
        if length == 0 {
            return Ok(());
        }
        self.check_room()?;
        let from = self.memory.access(from, length, Access::Read)?;
        let to = self.memory.access(to, length, Access::Write)?;
        let distance = to.offset.abs_diff(from.offset);
        if !may_overlap && to.block == from.block && (1..length).contains(&distance) {
            let message =
                format!("copy of {length} bytes between ranges that start {distance} apart");
            return fault(Kind::OverlappingCopy, message, Some(to.block));
        }
        self.memory.copy(to, from, length, choices)?;
        self.steps += length / BYTES_A_STEP;
        Ok(())
    }

    pub fn fill(&mut self, to: Value, cell: Cell, length: u64) -> Step<()> {
        if length != 0 {
            self.check_room()?;
            let to = self.memory.access(to, length, Access::Write)?;
            self.memory.fill(to, cell, length)?;
            if length != self.memory.block(to.block).size {
                self.steps += length / BYTES_A_STEP;
            }
        }
        Ok(())
    }

    fn release(&mut self, code: &Code, pointer: Value, and_later: bool) {
        let first = self.frame().stack_base;
        let found = pointer.tag.block().and_then(|id| self.stack[first..].binary_search(&id).ok());
        if let Some(index) = found.map(|index| first + index) {
            self.end_stack_blocks(
                code,
                index..if and_later { self.stack.len() } else { index + 1 },
            );
        }
    }

    fn end_stack_blocks(&mut self, code: &Code, range: std::ops::Range<usize>) {
        let site = self.user_site(code);
        for id in self.stack.drain(range) {
            self.memory.end(id, site);
        }
    }

    /// Stores `value` in a register of a frame of `function`, cut to the register's width.
    fn pass(&mut self, code: &Code, function: FunctionId, base: usize, dst: Reg, value: Value) {
        let width =
            code.function(function).registers[dst.index()].ty.bits(self.memory.pointer_bits);
        self.registers[base + dst.index()] = Value { bits: truncate(value.bits, width), ..value };
    }

    fn call(&mut self, code: &Code, callee: Value, args: &[Slot]) -> Step<Pc> {
        self.check_room()?;
        let function = self.memory.callee(callee)?;
        let (callee, base) = (code.function(function), self.registers.len());
        self.registers.resize(base + callee.registers.len(), Value::UNSET);
        for (&param, &arg) in callee.params.iter().zip(args) {
            self.pass(code, function, base, param, self.get(code, arg));
        }
        let blame = (callee.origin != Origin::User).then(|| self.user_pc());
        self.frames.push(Frame {
            function,
            base,
            call: self.pc,
            blame,
            stack_base: self.stack.len(),
        });
        self.base = base;
        if self.log.is_some() {
            self.log_call(code);
        }
        Ok(code.entries[function.index()])
    }

    fn leave(&mut self, code: &Code, choices: &mut dyn Choices, values: &[Slot]) -> Step<Pc> {
        let [.., Frame { function, base, .. }, Frame { call, stack_base, .. }] = self.frames[..]
        else {
            return halt(Halt::Stop);
        };
        if let Op::Call { results, .. } = code.ops[call as usize] {
            for (index, &dst) in results.iter().enumerate() {
                let value = values.get(index).map_or(Value::UNSET, |&slot| self.get(code, slot));
                self.pass(code, function, base, dst, value);
            }
        }
        if self.log.is_some() {
            self.log_return(code, choices, values);
        }
        if stack_base < self.stack.len() {
            self.end_stack_blocks(code, stack_base..self.stack.len());
        }
        self.registers.truncate(self.base);
        self.frames.pop();
        self.base = base;
        Ok(call + 1)
    }
}

#[cold]
fn undefined(why: Undefined, op: BinaryOp, width: u32, left: u128, right: u128) -> Step<u128> {
    let symbol = match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::SignedDiv | BinaryOp::UnsignedDiv => "/",
        BinaryOp::SignedRem | BinaryOp::UnsignedRem => "%",
        BinaryOp::And => "&",
        BinaryOp::Or => "|",
        BinaryOp::Xor => "^",
        BinaryOp::Shl => "<<",
        BinaryOp::SignedShr | BinaryOp::UnsignedShr => ">>",
    };
    match why {
        Undefined::DivisionByZero => {
            fault(Kind::DivisionByZero, format!("the right operand of `{symbol}` is zero"), None)
        }
        Undefined::Overflow => {
            let (left, right) = (signed(left, width), signed(right, width));
            let message =
                format!("{left} {symbol} {right} does not fit a signed {width}-bit integer");
            fault(Kind::SignedOverflow, message, None)
        }
    }
}
