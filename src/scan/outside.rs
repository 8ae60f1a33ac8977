//! Code that the library calls and does not contain: callbacks, and functions with no body.
//!
//! It may read, write or keep whatever it is handed. So in a run that looks for bugs it keeps every
//! pointer, may read through it, and leaves a mark by which no finding rests on its doing nothing.

use super::code::{ALIGNED, Code};
use crate::evidence::interpreter::Bug;
use crate::ir::{
    BinaryOp, Comparison, Effect, Expression, Function, FunctionId, InputKind, Instruction,
    Operand, Program, Site, Storage, Terminator, Type,
};
use crate::property::Kind;

/// The bytes behind a pointer that comes from outside.
pub const ROOMY: u64 = 512;

#[derive(Clone, Copy)]
pub struct Outside {
    /// Takes a pointer, and whether it may be written through.
    pub hand_over: FunctionId,
    /// The choice whether it is read through.
    pub reads: Site,
    /// Where the blocks are made that functions with no body return.
    pub returned: Site,
}

/// What a callback of a client does. Each gives the same answer to the same question.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Behaviour {
    Returns(u8),
    /// The difference of the first bytes behind two parameters.
    Orders(usize, usize),
    Equates(usize, usize),
    /// The first byte behind a parameter.
    Hashes(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Callback {
    /// The bits of each that is no pointer, and whether a pointer may be written through.
    pub params: Vec<(Option<u32>, bool)>,
    pub result: Option<u32>,
    pub behaviour: Behaviour,
}

impl Outside {
    /// Makes each call of a function with no body in `program` go through a new function.
    /// Unless it `may_read`, the choice has no effect.
    pub fn add_to(program: &mut Program, may_read: bool) -> Outside {
        let (site, known) =
            (program.functions[program.start.index()].site, program.functions.len());
        let mut code = Code::new(program, "<outside>", site, Vec::new());
        let (pointer, _) = (code.param(Type::Pointer), code.param(Type::Int(1)));
        code.keep(pointer.clone(), Type::Pointer);
        let (is_read, reads) = code.choice();
        let is_read = if may_read { is_read } else { Operand::Int { bits: 1, value: 0 } };
        code.when(is_read, |code| {
            code.push(Instruction::Touch { pointer, length: code.word(1), effect: Effect::Read });
        });
        let hand_over = code.finish(Terminator::Return(Vec::new()));
        let mut code = Code::new(program, "<outside>", site, vec![Type::Pointer]);
        let (block, returned) = code.allocate(code.word(ROOMY), Storage::Static, ALIGNED);
        let (byte, length) = (Operand::Int { bits: 8, value: 0 }, code.word(ROOMY));
        code.push(Instruction::Fill { to: block.clone(), byte, length });
        let maker = code.finish(Terminator::Return(vec![block]));
        program.functions[..known].iter_mut().for_each(|it| redirect(it, hand_over, maker));
        Outside { hand_over, reads, returned }
    }

    pub fn add_callback(&self, program: &mut Program, callback: &Callback) -> FunctionId {
        let site = program.functions[self.hand_over.index()].site;
        let results = callback.result.map(Type::Int).into_iter().collect();
        let mut code = Code::new(program, "<callback>", site, results);
        let types = callback.params.iter().map(|param| param.0.map_or(Type::Pointer, Type::Int));
        let params: Vec<_> = types.map(|ty| code.param(ty)).collect();
        let handed = params.iter().zip(&callback.params).filter(|(_, param)| param.0.is_none());
        let handed = handed.map(|(pointer, param)| (pointer.clone(), param.1));
        for (pointer, writes) in handed.chain([(Operand::Address(0), false)]) {
            let writes = Operand::Int { bits: 1, value: writes.into() };
            code.call(self.hand_over, vec![pointer, writes], &[]);
        }
        let result =
            callback.result.map(|bits| answer(&mut code, callback.behaviour, &params, bits));
        code.finish(Terminator::Return(result.into_iter().collect()))
    }

    /// Whether `bug` might not happen if what is outside did more than nothing.
    pub fn may_excuse(&self, bug: &Bug) -> bool {
        let is_call = |site: Site| site == self.reads;
        let is_failure = |kind: &InputKind, bits| *kind == InputKind::AllocationFails && bits != 0;
        let mut drawn = bug.drawn.iter();
        if bug.kind == Kind::NullDereference && drawn.any(|it| is_failure(&it.kind, it.bits)) {
            // It may have been told of the failure, and never have returned.
            return drawn.any(|it| is_call(it.site));
        }
        !is_about_lifetime(bug.kind) && bug.drawn.iter().any(|it| is_call(it.site))
    }
}

/// Whether no byte that an outsider might have written can make up for the violation.
pub fn is_about_lifetime(kind: Kind) -> bool {
    [Kind::UseAfterFree, Kind::DoubleFree, Kind::MemoryLeak, Kind::UseAfterScope].contains(&kind)
}

/// The front end marks such a call by a use of null, and then of each pointer that it passes.
fn redirect(function: &mut Function, hand_over: FunctionId, maker: FunctionId) {
    let call = |callee, results, args| Instruction::Call {
        results,
        callee: Operand::Function(callee),
        args,
    };
    let mut is_marked = false;
    for (instruction, _) in function.blocks.iter_mut().flat_map(|block| &mut block.instructions) {
        match &*instruction {
            Instruction::Use(pointer) if is_marked || *pointer == Operand::Address(0) => {
                let writes = Operand::Int { bits: 1, value: 1 };
                *instruction = call(hand_over, Vec::new(), vec![pointer.clone(), writes]);
                is_marked = true;
            }
            Instruction::Input { dst, kind: InputKind::Call { .. } }
                if is_marked && function.registers[dst.index()].ty == Type::Pointer =>
            {
                *instruction = call(maker, vec![*dst], Vec::new());
            }
            _ => is_marked = false,
        }
    }
}

fn answer(code: &mut Code, behaviour: Behaviour, params: &[Operand], bits: u32) -> Operand {
    let mut byte = |index: usize| {
        let value = code.load(params[index].clone(), Type::Int(8));
        code.value(Type::Int(bits), Expression::Resize { value, signed: false })
    };
    match behaviour {
        Behaviour::Returns(value) => Operand::Int { bits, value: value.into() },
        Behaviour::Hashes(key) => byte(key),
        Behaviour::Orders(left, right) => {
            let (left, right) = (byte(left), byte(right));
            code.binary(bits, BinaryOp::Sub, left, right)
        }
        Behaviour::Equates(left, right) => {
            let (left, right) = (byte(left), byte(right));
            let value = code.compare(Comparison::Equal, left, right);
            code.value(Type::Int(bits), Expression::Resize { value, signed: false })
        }
    }
}
