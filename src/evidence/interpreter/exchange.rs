//! What the program and the system tell each other, call by call. It is noted only for a trace.

use std::collections::BTreeSet;
use std::ops::Range;

use super::cells::Cell;
use super::code::{Code, Slot};
use super::machine::Machine;
use super::memory::{Class, Memory, Place};
use super::value::{BlockId, Tag, Value};
use super::{Choices, Drawn, Role};
use crate::ir::{Function, FunctionId, Program, Site, Type};
use crate::text::quoted;

/// No more of one text is kept.
pub const LONGEST_TEXT: u64 = 1 << 20;

/// One call of a library model that asks the environment.
#[derive(Clone, Debug)]
pub struct Exchange {
    pub model: FunctionId,
    /// Where the user's code has led to it.
    pub at: Site,
    pub caller: FunctionId,
    /// The stream or the descriptor that it reads, or else its first argument.
    pub handle: Handle,
    /// The format that it scans by, or else the string that its first argument is.
    pub subject: Option<Vec<u8>>,
    /// What it has read, in order.
    pub pieces: Vec<Piece>,
    /// What it has filled in for its caller: by argument and offset.
    pub outputs: Vec<(usize, u64, Vec<u8>)>,
    /// The `errno`, if the system has refused.
    pub error: Option<u128>,
    /// Whether a choice other than that was not zero.
    pub is_particular: bool,
    /// `None` if the run ends in it.
    pub result: Option<u128>,
    /// If it does, the argument that is at fault.
    pub culprit: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handle {
    StandardInput,
    Other(u128),
}

#[derive(Clone, Debug)]
pub enum Piece {
    Text(Vec<u8>),
    /// A number that is scanned, with no text of its own.
    Number(i128),
}

/// What a run has got from outside.
#[derive(Clone, Default)]
pub struct Log {
    pub drawn: Vec<Drawn>,
    pub exchanges: Vec<Exchange>,
    /// The bytes that are input, and not memory that was never written.
    pub received: Vec<(BlockId, Range<u64>)>,
    /// The models that have asked. All their later calls are kept too.
    asking: BTreeSet<FunctionId>,
    open: Vec<Call>,
}

#[derive(Clone)]
struct Call {
    exchange: Exchange,
    depth: usize,
    args: Vec<Value>,
    /// How many entries [`Log::received`] had, and how many lasting blocks it has made.
    first_received: usize,
    blocks: usize,
}

fn is_model(program: &Program, function: &Function) -> bool {
    let file = &program.source.files[program.source.location(function.site).file as usize];
    function.origin == crate::ir::Origin::Library && file.name.starts_with("./runtime/")
}

impl Log {
    /// The exchange that is under way, which has now asked.
    pub(super) fn current(&mut self) -> Option<&mut Exchange> {
        let exchange = &mut self.open.last_mut()?.exchange;
        self.asking.insert(exchange.model);
        Some(exchange)
    }

    /// Ends the calls that the run ends in. It has misused `block`, or else maybe a null pointer.
    pub(super) fn close(&mut self, code: &Code, block: Option<BlockId>) {
        for Call { mut exchange, args, .. } in self.open.drain(..) {
            let model = code.function(exchange.model);
            exchange.culprit = model.params.iter().zip(args).position(|(param, arg)| {
                model.registers[param.index()].ty == Type::Pointer && arg.tag.block() == block
            });
            self.exchanges.push(exchange);
        }
    }
}

impl Memory {
    /// What reading `length` bytes would give.
    pub(super) fn peek(&self, place: Place, length: u64, choices: &mut dyn Choices) -> Vec<u8> {
        let block = self.block(place.block);
        let mut cells = vec![Cell::ZERO; length.min(LONGEST_TEXT) as usize];
        block.cells.read(place.offset, &mut cells);
        let byte = |(cell, offset): (Cell, u64)| match cell.tag() {
            Tag::FRESH => choices.byte((block.key.0, block.key.1, offset)).unwrap_or(0),
            _ => cell.byte(),
        };
        cells.into_iter().zip(place.offset..).map(byte).collect()
    }

    /// The start of the string at `pointer`, as far as it has been written.
    fn string(&self, pointer: Value) -> Option<Vec<u8>> {
        const LONGEST: u64 = 256;
        let Place { block, offset } = self.access(pointer, 1, super::access::Access::Read).ok()?;
        let block = self.block(block);
        let mut cells = vec![Cell::ZERO; LONGEST.min(block.size - offset) as usize];
        block.cells.read(offset, &mut cells);
        Some(cells.into_iter().map(Cell::byte).take_while(|&byte| byte != 0).collect())
    }
}

impl Machine {
    /// Just after a call.
    #[cold]
    pub(super) fn log_call(&mut self, code: &Code) {
        let [.., ref outer, ref inner] = self.frames[..] else { return };
        let (model, function) = (inner.function, code.function(inner.function));
        if !is_model(code.program, function) {
            return;
        }
        let is_outermost = !is_model(code.program, code.function(outer.function));
        let args: Vec<_> = (0..).map_while(|index| self.argument(code, 0, index)).collect();
        let (user, depth) = (code.position(self.user_pc()), self.frames.len());
        let first = args.first().copied().unwrap_or(Value::UNSET);
        let class = first.tag.block().map(|id| self.memory.block(id).class);
        let handle = match class {
            // No other stream that is read is a global.
            Some(Class::Global { .. }) => Handle::StandardInput,
            _ => Handle::Other(first.bits),
        };
        let Some(log) = &mut self.log else { return };
        if is_outermost {
            let exchange = Exchange {
                model,
                at: user.site,
                caller: user.function,
                handle,
                subject: None,
                pieces: Vec::new(),
                outputs: Vec::new(),
                error: None,
                is_particular: false,
                result: None,
                culprit: None,
            };
            let (args, first_received) = (args.clone(), log.received.len());
            log.open.push(Call { exchange, depth, args, first_received, blocks: 0 });
        }
        let Some(Call { exchange, .. }) = log.open.last_mut() else { return };
        match function.name.as_str() {
            "fgetc" | "available" | "peek" | "read" => exchange.handle = handle,
            "vfscanf" => {
                exchange.handle = handle;
                exchange.subject = args.get(1).and_then(|&format| self.memory.string(format));
            }
            "getenv" | "fopen" | "open" => exchange.subject = self.memory.string(first),
            _ => {}
        }
    }

    /// Just before a return.
    #[cold]
    pub(super) fn log_return(&mut self, code: &Code, choices: &mut dyn Choices, values: &[Slot]) {
        let result = values.first().map_or(0, |&slot| self.get(code, slot).bits);
        let Some(log) = &mut self.log else { return };
        // A jump out of a callback leaves its model with no return.
        log.open.retain(|call| call.depth <= self.frames.len());
        let Some(call) = log.open.pop_if(|call| call.depth == self.frames.len()) else { return };
        let Call { mut exchange, args, first_received, .. } = call;
        if !log.asking.contains(&exchange.model) {
            return;
        }
        for &(block, Range { start, end }) in &log.received[first_received..] {
            let Some(index) = args.iter().position(|it| it.tag.block() == Some(block)) else {
                continue;
            };
            let offset = u64::try_from(i128::from(start) - self.memory.offset(args[index], block));
            if let (Ok(offset), None) = (offset, self.memory.block(block).ended) {
                let bytes = self.memory.peek(Place { block, offset: start }, end - start, choices);
                exchange.outputs.push((index, offset, bytes));
            }
        }
        log.exchanges.push(Exchange { result: Some(result), ..exchange });
    }

    /// Notes a value that the environment has chosen.
    pub(super) fn log_choice(&mut self, code: &Code, role: Role, bits: u128) {
        let calls = self.library_calls(code);
        let Some(exchange) = self.log.as_mut().and_then(Log::current) else { return };
        match (role, calls) {
            (Role::Failure | Role::End | Role::Mismatch, _) => {}
            (Role::UpTo(_), [_, "system_fails", _]) => exchange.error = Some(bits + 1),
            (Role::Character | Role::Letter | Role::Delimiter, _) => {
                exchange.pieces.push(Piece::Text(vec![bits as u8]));
            }
            (Role::Other, ["store_integer" | "take_integer", ..]) => {
                let width =
                    self.memory.pointer_bits.max(if calls[0] == "take_integer" { 64 } else { 0 });
                exchange.pieces.push(Piece::Number(crate::ir::arithmetic::signed(bits, width)));
            }
            (Role::UpTo(_) | Role::Other, _) => exchange.is_particular |= bits != 0,
        }
    }

    /// Names a block that a model keeps for good after what the program calls it.
    pub(super) fn log_block(&mut self, code: &Code, block: BlockId) {
        let Some(call) = self.log.as_mut().and_then(|log| log.open.last_mut()) else { return };
        let array = |name| match call.blocks {
            0 => String::from(name),
            count => format!("{name}[{}]", count - 1),
        };
        let label = match (code.function(call.exchange.model).name.as_str(), &call.exchange.subject)
        {
            ("__s2td_arguments", _) => array("argv"),
            ("__s2td_environment" | "__s2td_start_environ", _) => array("environ"),
            ("__s2td_start_names", _) => "program_invocation_name".into(),
            (name, Some(subject)) => format!("{name}({})", quoted(subject)),
            (name, None) => format!("{name}()"),
        };
        call.blocks += 1;
        self.memory.labels.insert(block, label);
    }
}
