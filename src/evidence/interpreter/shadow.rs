//! The `uninit` check: follows the bits that were never written through registers and memory.
//!
//! It looks at each operation just before the machine does, so a run without it pays nothing.

use super::access::Access;
use super::bug::Need;
use super::cells::{Cell, Cells};
use super::code::{Code, Op, Pc, Slot};
use super::halt::{Halt, Step, halt};
use super::machine::{Frame, Machine};
use super::memory::{Memory, Place, range};
use super::unset::{self, Partial, all_if_any};
use super::value::Tag;
use crate::ir::arithmetic::truncate;
use crate::ir::{BinaryOp, Effect, Function, InputKind, Reg};

/// The unwritten bits of a value. A cell holds those of a byte, with the source for a tag.
#[derive(Clone, Copy)]
struct Unset {
    bits: u128,
    /// The user's operation that left some of them unwritten.
    source: Pc,
}

impl Unset {
    const NONE: Unset = Unset { bits: 0, source: 0 };

    fn all(machine: &Machine) -> Unset {
        Unset { bits: u128::MAX, source: machine.user_pc() }
    }

    /// Other `bits`, which come from this value if it has any, and else from `other`.
    fn with(self, other: Unset, bits: u128) -> Unset {
        Unset { bits, source: if self.bits != 0 { self.source } else { other.source } }
    }

    fn cell(self) -> Cell {
        Cell::new(self.bits as u8, Tag(self.source))
    }

    fn forbid(self, need: Need) -> Step<()> {
        if self.bits == 0 { Ok(()) } else { halt(Halt::Unset { need, source: self.source }) }
    }
}

/// One entry for each of [`Machine::registers`].
#[derive(Clone)]
pub struct Shadow(Vec<Unset>);

impl Shadow {
    pub fn new(machine: &Machine) -> Shadow {
        Shadow(vec![Unset::all(machine); machine.registers.len()])
    }

    /// Takes the machine's next step along with it.
    pub fn step(
        &mut self,
        code: &Code,
        machine: &mut Machine,
        execute: impl FnOnce(&mut Machine) -> Step<()>,
    ) -> Step<()> {
        let (op, made) = (&code.ops[machine.pc as usize], Unset::all(machine));
        View { code, machine, registers: &mut self.0 }.follow(op)?;
        execute(machine)?;
        if let Op::Allocate { zeroed: false, .. } = op
            && let Some(block) = machine.memory.blocks.last_mut()
        {
            block.unset = Some(Box::new(Cells::new(block.size, made.cell())));
        }
        Ok(())
    }
}

/// A machine in front of an operation, and its shadow.
struct View<'a> {
    code: &'a Code<'a>,
    machine: &'a mut Machine,
    registers: &'a mut Vec<Unset>,
}

impl View<'_> {
    fn follow(&mut self, op: &Op) -> Step<()> {
        match *op {
            Op::Move { dst, value } | Op::Recast { dst, value } => self.set(dst, self.get(value)),
            Op::Binary { dst, op, width, left, right, .. } => {
                use BinaryOp::{SignedDiv, SignedRem, UnsignedDiv, UnsignedRem};
                if matches!(op, SignedDiv | SignedRem | UnsignedDiv | UnsignedRem) {
                    self.get(right).forbid(Need::Divisor)?;
                }
                self.combine(dst, width, [left, right], |a, b| unset::of_binary(op, width, a, b));
            }
            Op::Compare { dst, op, width, left, right } => {
                self.combine(dst, width, [left, right], |a, b| {
                    unset::is_open(op, width, a, b).into()
                });
            }
            Op::Overflows { dst, width, left, right, .. } => {
                self.combine(dst, width, [left, right], |a, b| all_if_any(a.unset | b.unset));
            }
            Op::Float { dst, from, args, .. } => {
                self.combine(dst, from, args, |a, b| all_if_any(a.unset | b.unset));
            }
            Op::Resize { dst, value, signed, from, to } => {
                let value = self.get(value);
                self.set(
                    dst,
                    Unset { bits: unset::of_resize(value.bits, signed, from, to), ..value },
                );
            }
            Op::Select { dst, condition, then, otherwise } => {
                self.set(dst, self.select(condition, then, otherwise));
            }
            Op::Offset { dst, base, ref indices, .. } => {
                let sum = indices.iter().filter(|(_, scale)| *scale != 0).map(|it| self.get(it.0));
                let sum = sum.fold(self.get(base), |a, b| a.with(b, a.bits | b.bits));
                self.set(dst, Unset { bits: unset::upwards(sum.bits), ..sum });
            }
            Op::Input { dst, kind: InputKind::Uninitialized { .. }, .. } => {
                self.set(dst, Unset::all(self.machine));
            }
            Op::Input { dst, .. } => self.set(dst, Unset::NONE),
            Op::Allocate { dst, size, .. } => {
                self.get(size).forbid(Need::Size)?;
                self.set(dst, Unset::NONE);
            }
            Op::Free { pointer, .. } => self.get(pointer).forbid(Need::Address)?,
            Op::Measure { dst, pointer, .. } => {
                self.get(pointer).forbid(Need::Address)?;
                self.set(dst, Unset::NONE);
            }
            Op::IsStored { dst, value, .. } => {
                let value = self.get(value);
                self.set(dst, Unset { bits: all_if_any(value.bits), ..value });
            }
            Op::Load { dst, pointer, width, .. } => {
                let place = self.place(pointer, width.div_ceil(8).into(), Access::Read)?;
                self.set(dst, self.load(place, width));
            }
            Op::Store { pointer, value, bytes } => {
                let (place, value) =
                    (self.place(pointer, bytes.into(), Access::Write)?, self.get(value));
                let cells = value.bits.to_le_bytes().map(|byte| Cell::new(byte, Tag(value.source)));
                write(&mut self.machine.memory, place, &cells[..bytes as usize]);
            }
            Op::Copy { to, from, length, .. } => self.copy(to, from, length)?,
            Op::Fill { to, byte, length } => self.fill(to, self.get(byte), length)?,
            Op::Touch { pointer, length, effect } => self.touch(pointer, length, effect)?,
            Op::Use(value) => self.get(value).forbid(Need::Output)?,
            Op::Assume(condition) => self.get(condition).forbid(Need::Assumption)?,
            Op::Branch { condition, .. } => self.get(condition).forbid(Need::Branch)?,
            Op::Switch { value, ref cases, .. } => {
                if cases.iter().any(|case| self.partial(value, u128::BITS).may_be(case.0)) {
                    self.get(value).forbid(Need::Branch)?;
                }
            }
            Op::Call { callee, ref args, .. } => self.call(callee, args)?,
            Op::Return(ref values) => self.leave(values),
            Op::Release { .. } | Op::Jump(_) | Op::Stop | Op::Fail(..) | Op::Unsupported(_) => {}
        }
        Ok(())
    }

    fn get(&self, slot: Slot) -> Unset {
        if slot.0 < Slot::CONSTANT {
            self.registers[self.machine.frame().base + slot.0 as usize]
        } else if self.machine.get(self.code, slot).tag.is_indeterminate() {
            Unset::all(self.machine)
        } else {
            Unset::NONE
        }
    }

    fn bits(&self, slot: Slot) -> u128 {
        self.machine.get(self.code, slot).bits
    }

    fn partial(&self, slot: Slot, width: u32) -> Partial {
        Partial::new(self.bits(slot), self.get(slot).bits, width)
    }

    fn set(&mut self, dst: Reg, value: Unset) {
        let Frame { function, base, .. } = *self.machine.frame();
        self.registers[base + dst.index()] = self.fit(self.code.function(function), dst, value);
    }

    fn fit(&self, function: &Function, dst: Reg, value: Unset) -> Unset {
        let width = function.registers[dst.index()].ty.bits(self.machine.memory.pointer_bits);
        Unset { bits: truncate(value.bits, width), ..value }
    }

    fn combine(
        &mut self,
        dst: Reg,
        width: u32,
        [left, right]: [Slot; 2],
        rule: impl FnOnce(Partial, Partial) -> u128,
    ) {
        let (a, b) = (self.get(left), self.get(right));
        let is_written = a.bits | b.bits == 0;
        let bits = if is_written {
            0
        } else {
            rule(self.partial(left, width), self.partial(right, width))
        };
        self.set(dst, a.with(b, bits));
    }

    /// An unwritten condition leaves the bits on which both sides agree.
    fn select(&self, condition: Slot, then: Slot, otherwise: Slot) -> Unset {
        let [open, a, b] = [condition, then, otherwise].map(|slot| self.get(slot));
        match (open.bits, self.bits(condition)) {
            (0, 0) => b,
            (0, _) => a,
            _ => Unset { bits: a.bits | b.bits | (self.bits(then) ^ self.bits(otherwise)), ..open },
        }
    }

    fn place(&self, pointer: Slot, length: u64, access: Access) -> Step<Place> {
        self.get(pointer).forbid(Need::Address)?;
        self.machine.memory.access(self.machine.get(self.code, pointer), length, access)
    }

    /// `None` for an empty range, which checks nothing.
    fn length(&self, length: Slot) -> Step<Option<u64>> {
        self.get(length).forbid(Need::Size)?;
        Ok(Some(self.bits(length) as u64).filter(|&length| length != 0))
    }

    fn cells(&self, place: Place) -> Option<&Cells> {
        self.machine.memory.block(place.block).unset.as_deref()
    }

    fn load(&self, place: Place, width: u32) -> Unset {
        let mut cells = [Cell::ZERO; 16];
        if let Some(unset) = self.cells(place) {
            unset.read(place.offset, &mut cells[..width.div_ceil(8) as usize]);
        }
        let source = cells.iter().find(|cell| cell.byte() != 0).map_or(0, |cell| cell.tag().0);
        Unset { bits: u128::from_le_bytes(cells.map(Cell::byte)), source }
    }

    fn copy(&mut self, to: Slot, from: Slot, length: Slot) -> Step<()> {
        let Some(length) = self.length(length)? else { return Ok(()) };
        let from = self.place(from, length, Access::Read)?;
        let to = self.place(to, length, Access::Write)?;
        let mut cells = range(Cell::ZERO, length)?;
        if let Some(unset) = self.cells(from) {
            unset.read(from.offset, &mut cells);
        }
        write(&mut self.machine.memory, to, &cells);
        Ok(())
    }

    fn fill(&mut self, to: Slot, byte: Unset, length: Slot) -> Step<()> {
        let Some(length) = self.length(length)? else { return Ok(()) };
        let to = self.place(to, length, Access::Write)?;
        let block = &mut self.machine.memory.blocks[to.block.0 as usize];
        if length == block.size {
            block.unset = (byte.bits != 0).then(|| Box::new(Cells::new(length, byte.cell())));
        } else {
            write(&mut self.machine.memory, to, &range(byte.cell(), length)?);
        }
        Ok(())
    }

    fn touch(&mut self, pointer: Slot, length: Slot, effect: Effect) -> Step<()> {
        match (effect, self.length(length)?) {
            (_, None) => Ok(()),
            (Effect::Input, _) => self.fill(pointer, Unset::NONE, length),
            (Effect::Clear, _) => self.fill(pointer, Unset::all(self.machine), length),
            (Effect::Read | Effect::Span, _) => self.get(pointer).forbid(Need::Address),
            (Effect::Output, Some(length)) => {
                let place = self.place(pointer, length, Access::Read)?;
                let first = |cells: &Cells| cells.find(place.offset, length, |it| it.byte() != 0);
                let cell = self.cells(place).and_then(first).unwrap_or(Cell::ZERO);
                Unset { bits: cell.byte().into(), source: cell.tag().0 }.forbid(Need::Output)
            }
        }
    }

    fn call(&mut self, callee: Slot, args: &[Slot]) -> Step<()> {
        self.get(callee).forbid(Need::Address)?;
        let callee = self.machine.memory.callee(self.machine.get(self.code, callee))?;
        let (callee, base) = (self.code.function(callee), self.machine.registers.len());
        self.registers.resize(base + callee.registers.len(), Unset::all(self.machine));
        for (&param, &arg) in callee.params.iter().zip(args) {
            self.registers[base + param.index()] = self.fit(callee, param, self.get(arg));
        }
        Ok(())
    }

    fn leave(&mut self, values: &[Slot]) {
        let [.., Frame { function, base, .. }, Frame { call, base: own, .. }] =
            self.machine.frames[..]
        else {
            return;
        };
        if let Op::Call { results, .. } = self.code.ops[call as usize] {
            for (index, &dst) in results.iter().enumerate() {
                let value = values.get(index).map_or(Unset::all(self.machine), |&it| self.get(it));
                self.registers[base + dst.index()] =
                    self.fit(self.code.function(function), dst, value);
            }
        }
        self.registers.truncate(own);
    }
}

/// A block has no cells here until one of its bits is unwritten.
fn write(memory: &mut Memory, place: Place, cells: &[Cell]) {
    let block = &mut memory.blocks[place.block.0 as usize];
    if block.unset.is_some() || cells.iter().any(|cell| cell.byte() != 0) {
        let blank = || Box::new(Cells::new(block.size, Cell::ZERO));
        block.unset.get_or_insert_with(blank).write(place.offset, cells);
    }
}
