//! Runs a violating run again, slowly towards its end, to tell what it did.

use std::collections::BTreeMap;

use super::bug::{Bug, Culprit, Facts, Holder, Maker, Need, TraceStep, UnsetValue, Unwritten};
use super::code::{Code, Op, Pc};
use super::exchange::Log;
use super::machine::Machine;
use super::memory::{Class, Memory};
use super::naming::Naming;
use super::value::{BlockId, Value};
use super::{Choices, REPLAY_ROOM, Request, TextRequest};
use crate::evidence::inputs::Inputs;
use crate::ir::arithmetic::truncate;
use crate::ir::{
    Allocator, BinaryOp, Expression, InputKind, Instruction, OffsetHint, Origin, Reg, Site, Storage,
};
use crate::property::Kind;

/// How many instructions before the violation are watched.
const WATCHED_STEPS: u64 = 50_000;
/// How many lines a trace keeps, and how many effects of each.
const LINES: usize = 1_000;
const EFFECTS: usize = 8;

/// The violation of the instruction that comes after `steps` others.
pub struct Violation {
    pub kind: Kind,
    pub message: String,
    pub block: Option<BlockId>,
    /// The use of an unwritten value, and the operation that left it so.
    pub unset: Option<(Need, Pc)>,
    pub steps: u64,
    /// The instruction is a return, but the fault is the caller's: it drops the result.
    pub at_call: bool,
}

/// Notes the choices that a run makes.
struct Noting<'a> {
    choices: &'a mut dyn Choices,
    inputs: Inputs,
}

impl Choices for Noting<'_> {
    fn value(&mut self, request: &Request) -> u128 {
        let value = truncate(self.choices.value(request), request.width);
        self.inputs.values.entry(request.site).or_default().push(value);
        value
    }

    fn byte(&mut self, key: (Site, u32, u64)) -> Option<u8> {
        self.choices.byte(key).inspect(|&byte| _ = self.inputs.bytes.insert(key, byte))
    }

    fn text(&mut self, request: &TextRequest) -> Option<Vec<u8>> {
        let mut text = self.choices.text(request);
        text.iter_mut().for_each(|text| text.truncate(request.most as usize));
        self.inputs.texts.entry(request.form).or_default().push(text.clone());
        text
    }

    fn pointer_byte(&mut self, key: (Site, u32, u64)) -> u8 {
        *self.inputs.bytes.entry(key).or_insert(self.choices.pointer_byte(key))
    }
}

pub fn record(code: &Code, choices: &mut dyn Choices, violation: Violation) -> Bug {
    let Violation { kind, message, block, unset, steps, at_call } = violation;
    let mut choices = Noting { choices, inputs: Inputs::default() };
    let mut machine = Machine::new(code, REPLAY_ROOM);
    machine.log = Some(Log::default());
    let unwatched = steps.saturating_sub(WATCHED_STEPS);
    let mut running = machine.run(code, &mut choices, unwatched).is_ok();
    let mut watcher =
        Watcher { code, naming: Naming::new(code, BTreeMap::new()), trace: Vec::new(), wrap: None };
    let mut last = code.position(machine.user_pc());
    while running && machine.steps <= steps {
        let user = code.position(machine.user_pc());
        let placed = code.function(user.function).origin == Origin::User;
        if placed && (code.program.source.location(user.site).line != 0 || watcher.trace.is_empty())
        {
            last = user;
            watcher.visit(&machine, machine.user_pc());
        } else if placed && user.function != last.function {
            last = user;
        }
        running = watcher.step(&mut machine, &mut choices);
    }
    if at_call && code.function(machine.frame().function).origin == Origin::User {
        last = code.position(machine.pc - 1);
        watcher.visit(&machine, machine.pc - 1);
    }
    let Watcher { mut naming, mut trace, wrap, .. } = watcher;
    let mut log = machine.log.take().unwrap_or_default();
    log.close(code, block);
    let block = block.filter(|id| (id.0 as usize) < machine.memory.blocks.len()).map(|id| {
        let block = machine.memory.block(id);
        let on_heap = matches!(block.class, Class::Allocated(Storage::Heap(_)));
        Culprit {
            name: naming.block(&machine.memory, id),
            on_heap,
            made: block.made,
            ended: block.ended,
        }
    });
    let trace_is_cut = unwatched > 0 || trace.len() > LINES;
    trace.drain(..trace.len().saturating_sub(LINES));
    Bug(Box::new(Facts {
        kind,
        message,
        site: last.site,
        function: last.function,
        block,
        unset: unset.map(|(need, pc)| UnsetValue {
            need,
            maker: maker(code, pc),
            made: code.position(pc).site,
        }),
        unwritten: unwritten(&machine.memory, &choices.inputs, &log),
        inputs: choices.inputs,
        drawn: log.drawn,
        exchanges: log.exchanges,
        wrap,
        trace,
        trace_is_cut,
        steps,
        layout: code.memory.layout,
        records: naming.records,
    }))
}

fn maker(code: &Code, pc: Pc) -> Maker {
    let registers = &code.function(code.position(pc).function).registers;
    match code.instruction(pc) {
        Some(Instruction::Allocate { storage: Storage::Heap(_), .. }) => Maker::Allocation,
        Some(
            Instruction::Allocate { name: Some(name), .. }
            | Instruction::Input { kind: InputKind::Uninitialized { name }, .. },
        ) => Maker::Variable(name.clone()),
        Some(Instruction::Assign { dst, .. })
            if let Some(variable) = &registers[dst.index()].variable =>
        {
            Maker::Variable(variable.name.clone())
        }
        _ => Maker::Other,
    }
}

fn unwritten(memory: &Memory, inputs: &Inputs, log: &Log) -> Vec<Unwritten> {
    let mut bytes = inputs.bytes.clone();
    for (id, range) in &log.received {
        let (site, count) = memory.block(*id).key;
        let keys = (site, count, range.start)..(site, count, range.end);
        inputs.bytes.range(keys).for_each(|(key, _)| _ = bytes.remove(key));
    }
    let (mut mallocs, mut found) = (0.., Vec::new());
    for block in &memory.blocks {
        let holder = match block.class {
            Class::Allocated(Storage::Heap(Allocator::Malloc)) => {
                mallocs.next().map(Holder::Malloc)
            }
            Class::Global { id, defined: false, .. } => Some(Holder::Global(id.index())),
            Class::Allocated(_) | Class::Global { .. } | Class::Function(_) => None,
        };
        let (holder, (site, count)) = (holder.unwrap_or(Holder::Other), block.key);
        let bytes = bytes.range((site, count, 0)..(site, count, block.size));
        found.extend(bytes.map(|(key, &value)| Unwritten { holder, offset: key.2, value }));
    }
    found
}

struct Watcher<'a> {
    code: &'a Code<'a>,
    naming: Naming<'a>,
    trace: Vec<TraceStep>,
    wrap: Option<(Site, u32)>,
}

impl Watcher<'_> {
    /// Starts a new step of the trace if the run has moved to another line or frame.
    fn visit(&mut self, machine: &Machine, pc: Pc) {
        let (source, at) = (&self.code.program.source, self.code.position(pc));
        let line = |site| (source.location(site).file, source.location(site).line);
        let depth = machine.frames.len() - 1;
        let in_library = machine.user_pc() != machine.pc;
        let stays = self.trace.last().is_some_and(|last| {
            line(last.site) == line(at.site) && (in_library || last.depth == depth)
        });
        if !stays {
            let (site, function, until) = (at.site, at.function, machine.steps);
            self.trace.push(TraceStep { site, function, depth, effects: Vec::new(), until });
        }
    }

    /// Executes one instruction and notes its effect. Tells whether the run goes on.
    fn step(&mut self, machine: &mut Machine, choices: &mut dyn Choices) -> bool {
        let (code, pc, depth) = (self.code, machine.pc, machine.frames.len());
        let in_user_code = code.function(code.position(pc).function).origin == Origin::User;
        if let Op::Binary {
            op: BinaryOp::Add,
            no_signed_wrap: false,
            width: width @ 8..=32,
            left,
            right,
            ..
        } = code.ops[pc as usize]
            && in_user_code
            && (machine.get(code, left).bits, machine.get(code, right).bits)
                == ((1 << width) - 1, 1)
        {
            self.wrap = Some((code.position(pc).site, width));
        }
        if machine.run(code, choices, machine.steps + 1).is_err() {
            return false;
        }
        let returned = machine.frames.len() < depth;
        // A call's results are set by the return, just before the caller goes on.
        let effect = if returned {
            self.assignment(machine, machine.pc - 1)
        } else if machine.frames.len() > depth {
            self.entry(machine)
        } else {
            self.effect(machine, pc, in_user_code)
        };
        if returned && effect.is_some() {
            self.visit(machine, machine.pc - 1);
        }
        if let Some(last) = self.trace.last_mut() {
            last.until = machine.steps;
            if last.effects.len() < EFFECTS {
                last.effects.extend(effect);
            }
        }
        true
    }

    fn entry(&mut self, machine: &Machine) -> Option<String> {
        let callee = self.code.function(machine.frame().function);
        (callee.origin == Origin::User).then(|| {
            let args: Vec<_> =
                callee.params.iter().map(|&reg| self.register(machine, reg)).collect();
            format!("calls {}({})", callee.name, args.join(", "))
        })
    }

    fn effect(&mut self, machine: &Machine, pc: Pc, in_user_code: bool) -> Option<String> {
        let (code, memory) = (self.code, &machine.memory);
        let get = |slot| machine.get(code, slot);
        match (&code.ops[pc as usize], code.instruction(pc)?) {
            (&Op::Allocate { dst, storage: Storage::Heap(_), .. }, _) => {
                let id = register(machine, dst).tag.block()?;
                let allocation = format!("allocates {}", self.naming.block(memory, id));
                let assignment = self.assignment(machine, pc);
                Some(assignment.map_or(allocation.clone(), |set| format!("{allocation}, {set}")))
            }
            (&Op::Free { pointer, .. }, _) => {
                Some(format!("frees {}", self.naming.block(memory, memory.owner(get(pointer))?)))
            }
            (&Op::Store { pointer, value, .. }, &Instruction::Store { ty, .. }) if in_user_code => {
                // What the front end makes, such as a list of arguments, has a phrase for a name.
                let place =
                    self.naming.place(memory, get(pointer)).filter(|it| !it.starts_with("the "))?;
                Some(format!("{place} = {}", self.naming.value(memory, get(value), ty, true)))
            }
            (
                &Op::Offset { dst, .. },
                &Instruction::Assign {
                    value: Expression::Offset { hint: OffsetHint { record: Some(record), .. }, .. },
                    ..
                },
            ) => {
                let block = register(machine, dst).tag.block().map(|id| memory.block(id));
                let size = code.program.source.records[record.index()].size;
                if let Some(block) = block.filter(|block| block.size == size) {
                    self.naming.records.entry(block.made).or_insert(record);
                }
                self.assignment(machine, pc)
            }
            // All that a trace shows of any other instruction is the variable that it sets.
            _ => self.assignment(machine, pc),
        }
    }

    /// What the instruction at `pc`, of the current frame, has given to a variable of the user's.
    fn assignment(&mut self, machine: &Machine, pc: Pc) -> Option<String> {
        let function = self.code.function(machine.frame().function);
        let &dst = self.code.instruction(pc)?.results().first()?;
        let variable = function.registers[dst.index()].variable.as_ref()?;
        let shown =
            function.origin == Origin::User && !register(machine, dst).tag.is_indeterminate();
        shown.then(|| format!("{} = {}", variable.name, self.register(machine, dst)))
    }

    fn register(&mut self, machine: &Machine, reg: Reg) -> String {
        let declared = &self.code.function(machine.frame().function).registers[reg.index()];
        let signed = declared.variable.as_ref().and_then(|variable| variable.signed);
        self.naming.value(
            &machine.memory,
            register(machine, reg),
            declared.ty,
            signed != Some(false),
        )
    }
}

fn register(machine: &Machine, reg: Reg) -> Value {
    machine.registers[machine.frame().base + reg.index()]
}
