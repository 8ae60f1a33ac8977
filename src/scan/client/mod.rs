//! A straight-line program that calls a library. Every finding is one that such a program has met
//! in the interpreter.

mod text;

pub use text::{ENTRY, Writer};

use super::code::{ALIGNED, Code};
use crate::evidence::inputs::Inputs;
use crate::evidence::interpreter::{Bug, Fuel, Interpreter, Run};
use crate::ir::{
    Allocator, FunctionId, GlobalId, InputKind, Instruction, Operand, Program, Storage, Type,
};
use crate::property::Checks;

const FUEL: u64 = 4_000_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Int {
        bits: u32,
        value: u128,
        signed: bool,
    },
    Float {
        bits: u32,
        value: f64,
    },
    Null,
    /// So many bytes on from what a variable holds.
    Variable(usize, u64),
    Address(usize),
    Function(FunctionId),
    Global(GlobalId),
    /// What a global holds.
    Stream(GlobalId),
}

#[derive(Clone, Debug)]
pub enum Step {
    /// A heap block that starts with `bytes`, and goes on with zeros.
    Block {
        variable: usize,
        size: u64,
        bytes: Vec<u8>,
        allocator: Allocator,
    },
    Store {
        base: Item,
        offset: u64,
        value: Item,
    },
    Call {
        function: FunctionId,
        args: Vec<Item>,
        result: Option<usize>,
    },
}

/// It never loses a pointer that it has had, but for one that it gives up.
#[derive(Clone, Debug, Default)]
pub struct Client {
    /// Each holds a pointer, and starts as null.
    pub variables: Vec<String>,
    pub steps: Vec<Step>,
    /// Whether it builds a state by itself, and not through the library's exported functions.
    pub is_invented: bool,
    /// Whether it keeps no pointer to the object of its last call, which is a destructor.
    pub gives_up_last: bool,
}

impl Item {
    pub fn ty(&self) -> Type {
        if let Item::Int { bits, .. } | Item::Float { bits, .. } = self {
            Type::Int(*bits)
        } else {
            Type::Pointer
        }
    }

    pub fn float_bits(bits: u32, value: f64) -> u128 {
        if bits == 32 { (value as f32).to_bits().into() } else { value.to_bits().into() }
    }
}

impl Client {
    pub fn variable(&mut self, name: &str) -> usize {
        self.variables.push(name.into());
        self.variables.len() - 1
    }

    /// The variable that it clears for its last call.
    fn given_up(&self) -> Option<usize> {
        let Step::Call { args, .. } = self.steps.last().filter(|_| self.gives_up_last)? else {
            return None;
        };
        if let [Item::Variable(variable, 0)] = args[..] { Some(variable) } else { None }
    }

    /// Makes this the start of `program`, and gives the first violation of its run on `inputs`.
    pub fn run(&self, program: &mut Program, checks: Checks, inputs: &Inputs) -> Option<Bug> {
        let site = program.functions[program.start.index()].site;
        let mut code = Code::new(program, "<caller>", site, Vec::new());
        let cells: Vec<_> = self.variables.iter().map(|_| code.cell()).collect();
        for (step, number) in self.steps.iter().zip(1..) {
            write(&mut code, &cells, step, self.given_up(), number == self.steps.len());
        }
        code.start();
        replay(program, checks, inputs)
    }
}

pub fn replay(program: &Program, checks: Checks, inputs: &Inputs) -> Option<Bug> {
    let fuel = Fuel { steps: FUEL, deadline: None };
    match Interpreter::new(program, checks)?.replay(inputs, fuel) {
        Run::Bug(bug) => Some(bug),
        other @ (Run::Ended | Run::Discarded | Run::Stuck { .. } | Run::OutOfFuel) => {
            tracing::debug!("the replay ends otherwise: {other:?}");
            None
        }
    }
}

fn write(code: &mut Code, cells: &[Operand], step: &Step, given_up: Option<usize>, is_last: bool) {
    match step {
        Step::Block { variable, size, bytes, allocator } => {
            // A reproducer counts this allocation among those that may fail.
            if *allocator != Allocator::Stream {
                let dst = code.register(Type::Int(1));
                code.push(Instruction::Input { dst, kind: InputKind::AllocationFails });
            }
            let (block, _) = code.allocate(code.word(*size), Storage::Heap(*allocator), ALIGNED);
            let byte = |value: u8| Operand::Int { bits: 8, value: value.into() };
            code.push(Instruction::Fill {
                to: block.clone(),
                byte: byte(0),
                length: code.word(*size),
            });
            for (offset, value) in (0..).zip(bytes).filter(|(_, value)| **value != 0) {
                code.store(block.clone(), offset, byte(*value), Type::Int(8));
            }
            code.store(cells[*variable].clone(), 0, block, Type::Pointer);
        }
        Step::Store { base, offset, value } => {
            let [base, stored] = [base, value].map(|item| operand(code, cells, item));
            code.store(base, *offset, stored, value.ty());
        }
        Step::Call { function, args, result } => {
            let args = args.iter().map(|item| operand(code, cells, item)).collect();
            if let Some(variable) = given_up.filter(|_| is_last) {
                code.store(cells[variable].clone(), 0, Operand::Address(0), Type::Pointer);
            }
            let types = code.program.functions[function.index()].results.clone();
            for (value, ty) in code.call(*function, args, &types).into_iter().zip(types) {
                if result.is_none() || *result != given_up {
                    code.keep(value.clone(), ty);
                }
                result.inspect(|it| code.store(cells[*it].clone(), 0, value, Type::Pointer));
            }
        }
    }
}

fn operand(code: &mut Code, cells: &[Operand], item: &Item) -> Operand {
    match *item {
        Item::Int { bits, value, .. } => Operand::Int { bits, value },
        Item::Float { bits, value } => Operand::Int { bits, value: Item::float_bits(bits, value) },
        Item::Null => Operand::Address(0),
        Item::Variable(index, offset) => {
            let held = code.load(cells[index].clone(), Type::Pointer);
            code.offset(held, offset as i64, None)
        }
        Item::Address(index) => {
            let held = code.load(cells[index].clone(), Type::Pointer);
            code.keep(held, Type::Pointer);
            cells[index].clone()
        }
        Item::Function(id) => Operand::Function(id),
        Item::Global(id) => Operand::Global(id, 0),
        Item::Stream(id) => code.load(Operand::Global(id, 0), Type::Pointer),
    }
}

/// Whether the run of `bug` has a failed allocation, and goes otherwise if none fails.
pub fn needs_failure(program: &Program, checks: Checks, bug: &Bug) -> bool {
    let mut inputs = bug.inputs.clone();
    let failed =
        bug.drawn.iter().filter(|it| it.kind == InputKind::AllocationFails && it.bits != 0);
    failed.for_each(|drawn| _ = inputs.values.remove(&drawn.site));
    inputs != bug.inputs && replay(program, checks, &inputs).is_none_or(|it| it.site != bug.site)
}
