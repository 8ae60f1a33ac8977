//! A run whose calls are chosen one by one from outside, with a look at memory in between.
//!
//! Each block of the program's start but the first reads some inputs, passes them in one call, and
//! stops.
//! What a session sees is only a lead: a [`super::Bug`] still takes a replay of a whole program.

use std::cell::RefCell;

use super::access::Access;
use super::cells::Cell;
use super::code::{Code, Op, Pc};
use super::halt::Halt;
use super::machine::{BYTES_SCANNED_A_STEP, Machine};
use super::memory::{Class, Layout, Memory};
use super::notes::{Comparison, Notes};
use super::value::{BlockId, Tag, Value};
use super::{Choices, Interpreter, leaks};
use crate::evidence::inputs::Inputs;
use crate::ir::{
    Expression, FunctionId, GlobalId, Instruction, Operand, Origin, Reg, Site, Storage,
};
use crate::property::Kind;

/// The bytes of our own memory that a session may take.
const ROOM: usize = 32 << 20;
/// How far a function is followed past a read that has failed.
const STEPS_PAST_A_READ: u64 = 2_000;

/// What the sessions of one program share.
pub struct Stage<'p> {
    code: Code<'p>,
    /// For each operation, how many there are up to and with the next that may go elsewhere.
    stretches: Vec<u32>,
    calls: Vec<Pc>,
    /// The memory of the latest session, which has the constants in place.
    spare: RefCell<Option<Memory>>,
}

pub struct Session<'s, 'p> {
    stage: &'s Stage<'p>,
    code: &'s Code<'p>,
    machine: Machine,
    /// Taken only in a run that goes step by step.
    pub notes: Notes,
}

pub enum Event {
    /// Control has moved to this place, which is a small number.
    Moved(u32),
    Entered(FunctionId),
    Returned(Vec<Value>),
    Failed(Fault),
    /// The program has ended, as by `abort`.
    Stopped,
    /// The run does not count, or cannot go on.
    Void,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: Kind,
    pub site: Site,
    pub block: Option<BlockId>,
    /// Of an access in that block, and whether it writes.
    pub offset: Option<i128>,
    pub is_write: bool,
    /// Whether it is a read or a write at all, and not a call or a free.
    pub is_access: bool,
}

impl<'p> Interpreter<'p> {
    pub fn into_stage(self) -> Stage<'p> {
        let code = self.code;
        let mut stretches = vec![1; code.ops.len()];
        for pc in (0..code.ops.len()).rev() {
            if !matches!(code.instruction(pc as Pc), None | Some(Instruction::Call { .. })) {
                stretches[pc] += stretches[pc + 1];
            }
        }
        let calls = (0..code.ops.len() as Pc).filter(|pc| {
            let at = code.position(*pc);
            at.function == code.program.start && at.block > 0 && at.index == 0
        });
        Stage { calls: calls.collect(), stretches, code, spare: RefCell::default() }
    }
}

impl<'p> Stage<'p> {
    pub fn session(&self) -> Session<'_, 'p> {
        let initial = &self.code.memory;
        let memory = self.spare.take().map_or_else(|| initial.clone(), |it| it.restored(initial));
        let machine = Machine::with_memory(&self.code, memory, ROOM);
        Session { stage: self, code: &self.code, machine, notes: Notes::default() }
    }
}

impl Drop for Session<'_, '_> {
    fn drop(&mut self) {
        let empty = Memory::new(self.code.program.pointer_bits, Layout::Usual);
        self.stage.spare.replace(Some(std::mem::replace(&mut self.machine.memory, empty)));
    }
}

impl Session<'_, '_> {
    pub fn steps(&self) -> u64 {
        self.machine.steps
    }

    /// What one look at all pointers in memory costs, in steps.
    pub fn weight(&self) -> u64 {
        let blocks = &self.machine.memory.blocks;
        let holders = blocks[self.code.program.functions.len()..].iter();
        let holders = holders.filter(|block| block.holds_pointers && !block.is_constant());
        let bytes: usize = holders.map(|block| block.cells.footprint()).sum();
        blocks.len() as u64 + bytes as u64 / BYTES_SCANNED_A_STEP
    }

    /// What the blocks that the run has now took to make, in steps.
    pub fn bulk(&self) -> u64 {
        let made = self.machine.memory.footprint.saturating_sub(self.code.memory.footprint);
        made as u64 / BYTES_SCANNED_A_STEP
    }

    /// Makes the start's call number `call` the next thing to run.
    pub fn begin(&mut self, call: usize, arguments: &[Value]) {
        self.machine.pc = self.stage.calls[call];
        self.notes.begin();
        // The inputs make the registers count as written.
        let until = self.machine.steps + arguments.len() as u64;
        _ = self.machine.run(self.code, &mut &Inputs::default(), until);
        if let Op::Call { args, .. } = &self.code.ops[self.machine.pc as usize] {
            for (slot, value) in args.iter().zip(arguments) {
                self.machine.registers[slot.0 as usize] = *value;
            }
        }
    }

    /// Runs up to the next jump, call or return.
    pub fn advance(&mut self, choices: &mut dyn Choices, is_stepwise: bool) -> Event {
        let (code, depth) = (self.code, self.machine.frames.len());
        let count = self.stage.stretches[self.machine.pc as usize];
        let done = match is_stepwise {
            true => (0..count).try_for_each(|_| {
                self.notes.watch(code, &self.machine);
                self.machine.perform(code, choices, 1)
            }),
            false => self.machine.perform(code, choices, count),
        };
        if let Err(halt) = done {
            return self.halted(*halt);
        }
        match self.machine.frames.len() {
            now if now > depth => Event::Entered(self.current()),
            1 => Event::Returned(self.results()),
            _ => Event::Moved(self.machine.pc),
        }
    }

    fn results(&self) -> Vec<Value> {
        let results = self.code.instruction(self.machine.pc - 1).map_or(&[][..], |it| it.results());
        results.iter().map(|reg| self.machine.registers[reg.index()]).collect()
    }

    /// Those of the latest call, if it was run step by step.
    pub fn comparisons(&self) -> Vec<Comparison> {
        self.notes.comparisons(self.code)
    }

    fn halted(&self, halt: Halt) -> Event {
        let (kind, block) = match halt {
            Halt::Stop | Halt::Fault { kind: Kind::Assertion, .. } => return Event::Stopped,
            Halt::Fault { kind, block, .. } if kind.is_checked(self.code.checks) => (kind, block),
            Halt::Unset { .. } => (Kind::UninitializedValue, None),
            Halt::Fault { .. } | Halt::Discard | Halt::Stuck(_) | Halt::Exhausted => {
                return Event::Void;
            }
        };
        let accesses = match self.code.ops[self.machine.pc as usize] {
            Op::Load { pointer, .. } | Op::Touch { pointer, .. } => vec![(pointer, false)],
            Op::Store { pointer, .. } | Op::Fill { to: pointer, .. } => vec![(pointer, true)],
            Op::Copy { to, from, .. } => vec![(from, false), (to, true)],
            _ => Vec::new(),
        };
        let is_access = !accesses.is_empty();
        let access = accesses.into_iter().find_map(|(slot, is_write)| {
            let pointer = self.machine.get(self.code, slot);
            let id = block.filter(|_| self.block(pointer) == block)?;
            Some((self.machine.memory.offset(pointer, id), is_write))
        });
        let (offset, is_write) = (access.map(|it| it.0), access.is_some_and(|it| it.1));
        let site = self.code.position(self.machine.user_pc()).site;
        Event::Failed(Fault { kind, site, block, offset, is_write, is_access })
    }

    /// After a read has failed: whether its function returns without using what it has read.
    pub fn ignores_failed_read(&mut self, choices: &mut dyn Choices) -> bool {
        let (code, depth) = (self.code, self.machine.frames.len());
        let Op::Load { dst, .. } = code.ops[self.machine.pc as usize] else { return false };
        let mut copies = vec![dst];
        self.machine.pc += 1;
        for _ in 0..STEPS_PAST_A_READ {
            if self.machine.frames.len() == depth && self.uses(&mut copies) {
                return false;
            }
            if self.machine.run(code, choices, self.machine.steps + 1).is_err() {
                return false;
            }
            if self.machine.frames.len() < depth {
                return true;
            }
        }
        false
    }

    /// Whether the next operation does more with one of `copies` than to make another.
    fn uses(&self, copies: &mut Vec<Reg>) -> bool {
        let at = self.code.position(self.machine.pc);
        let is_copy = |it: &Operand| matches!(it, Operand::Reg(reg) if copies.contains(reg));
        match self.code.instruction(self.machine.pc) {
            Some(Instruction::Assign { dst, value: Expression::Copy(from) }) => {
                let is_copy = is_copy(from);
                copies.retain(|reg| reg != dst);
                copies.extend(is_copy.then_some(*dst));
                false
            }
            Some(instruction) => instruction.operands().into_iter().any(is_copy),
            None => {
                let block = &self.code.function(at.function).blocks[at.block as usize];
                block.terminator.0.operands().into_iter().any(is_copy)
            }
        }
    }

    pub fn is_in_users_code(&self) -> bool {
        self.machine.user_pc() == self.machine.pc
    }

    pub fn current(&self) -> FunctionId {
        self.machine.frame().function
    }

    /// The innermost open calls, and the current place.
    pub fn context(&self) -> impl Iterator<Item = u32> {
        let calls = self.machine.frames.iter().rev().map(|frame| frame.call);
        [self.machine.pc].into_iter().chain(calls)
    }

    /// The user's functions that are running.
    pub fn running(&self) -> impl Iterator<Item = FunctionId> {
        let functions = self.machine.frames.iter().map(|frame| frame.function);
        functions.filter(|id| self.code.function(*id).origin == Origin::User)
    }

    /// Of the function that has just been entered.
    pub fn argument(&self, index: usize) -> Option<Value> {
        self.machine.argument(self.code, 0, index)
    }

    pub fn function(&self, id: FunctionId) -> Value {
        self.machine.memory.pointer(BlockId(id.0), 0)
    }

    pub fn global(&self, id: GlobalId) -> Value {
        self.machine.memory.pointer(self.code.global_block(id), 0)
    }

    /// A new block. Unless it is zeroed, its bytes are asked for under the site of the start.
    pub fn allocate(&mut self, size: u64, storage: Storage, zeroed: bool) -> Option<Value> {
        let (memory, site) =
            (&mut self.machine.memory, self.code.function(self.code.program.start).site);
        let background = if zeroed { Cell::ZERO } else { Cell::FRESH };
        let key = (site, memory.blocks.len() as u32);
        let id = memory.allocate(Class::Allocated(storage), (size, 16), background, key, site);
        Some(memory.pointer(id.ok()?, 0))
    }

    /// Does nothing outside a live block.
    pub fn write(&mut self, base: Value, offset: u64, value: Value, bytes: u32) {
        let pointer = Value { bits: base.bits + u128::from(offset), ..base };
        if let Ok(place) = self.machine.memory.access(pointer, bytes.into(), Access::Write) {
            self.machine.memory.store(place, value, bytes as usize);
        }
    }

    /// `None` outside a live block. What was never written is zero, and stays unwritten.
    pub fn read(&self, base: Value, offset: u64, bytes: u32) -> Option<Value> {
        self.machine.memory.inspect(base, offset, bytes)
    }

    pub fn block(&self, pointer: Value) -> Option<BlockId> {
        pointer.tag.block()
    }

    /// The bytes of its block before and after `pointer`, if that is live.
    pub fn extent(&self, pointer: Value) -> Option<(u64, u64)> {
        let id = self.block(pointer).filter(|id| self.is_live(*id))?;
        let before = u64::try_from(self.machine.memory.offset(pointer, id)).ok()?;
        Some((before, self.machine.memory.block(id).size.checked_sub(before)?))
    }

    /// The id that the next block will have. Ids rise.
    pub fn next_block(&self) -> BlockId {
        BlockId(self.machine.memory.blocks.len() as u32)
    }

    pub fn is_live(&self, id: BlockId) -> bool {
        self.machine.memory.block(id).ended.is_none()
    }

    pub fn is_heap(&self, id: BlockId) -> bool {
        matches!(self.machine.memory.block(id).class, Class::Allocated(Storage::Heap(_)))
    }

    pub fn is_writable(&self, id: BlockId) -> bool {
        let class = self.machine.memory.block(id).class;
        !matches!(class, Class::Function(_) | Class::Global { read_only: true, .. })
    }

    /// The function that `pointer` points to.
    pub fn callee(&self, pointer: Value) -> Option<FunctionId> {
        let Class::Function(id) = self.machine.memory.block(self.block(pointer)?).class else {
            return None;
        };
        Some(id)
    }

    /// Where the user's code made a block.
    pub fn made(&self, id: BlockId) -> Site {
        self.machine.memory.block(id).made
    }

    /// The instruction that made a block.
    pub fn origin(&self, id: BlockId) -> Site {
        self.machine.memory.block(id).key.0
    }

    /// Visits the blocks that a block points into, maybe more than once.
    pub fn for_each_target(&self, id: BlockId, visit: impl FnMut(BlockId)) {
        self.machine.memory.block(id).for_each_target(visit);
    }

    /// The blocks that have been lost since this was last asked, oldest first.
    pub fn newly_lost(&mut self) -> Vec<BlockId> {
        let lost = leaks::lost(self.code, &self.machine);
        lost.iter().for_each(|id| self.machine.memory.disguise(Tag::of(*id)));
        lost
    }
}
