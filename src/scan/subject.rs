//! The function under analysis, in a program that assumes nothing of what has run before it.

use std::collections::BTreeSet;

use super::Headed;
use super::code::Code;
use super::outside::Outside;
use super::precondition::{keeps_its_value, param_name};
use crate::ir::{
    Expression, Function, FunctionId, GlobalId, Instruction, Operand, Origin, Program, Reg,
    Register, Site, Storage, Terminator, Type,
};

/// A callback is handed this many arguments; more are dropped.
const CALLBACK_PARAMS: usize = 6;

pub struct Subject {
    /// The slice, with any contents in the user's variables. A failed assertion only ends a run.
    pub program: Program,
    pub id: FunctionId,
    /// What an unknown function pointer points to. It returns any value.
    pub callback: FunctionId,
    /// What holds of the arguments that the function has been made to replace.
    pub given: Vec<String>,
}

impl Subject {
    pub fn new(slice: &Program, id: FunctionId) -> Subject {
        let mut program = slice.clone();
        let (users, models) = (named_by(slice, Origin::User), named_by(slice, Origin::Library));
        for (id, global) in (0..).map(GlobalId).zip(&mut program.globals) {
            let is_models = models.contains(&id) && !users.contains(&id);
            if !global.read_only && !keeps_its_value(global) && !is_models {
                (global.defined, global.contents) = (false, Vec::new());
            }
        }
        end_at_assertions(&mut program);
        let callback = add_callback(&mut program, slice.functions[id.index()].site);
        Subject { program, id, callback, given: Vec::new() }
    }

    /// Makes the function start by replacing each of `params` with any pointer that has `header`.
    /// `None` if it may call itself, and so would do that again.
    pub fn with_header(mut self, (header, params): &Headed) -> Option<Subject> {
        let (own, site) = (Operand::Function(self.id), self.function().site);
        let held = self.program.globals.iter().flat_map(|it| &it.contents).map(|it| &it.1);
        if self.instructions().flat_map(Instruction::operands).chain(held).any(|it| *it == own) {
            return None;
        }
        self.given =
            params.iter().map(|at| header.show(&param_name(self.function(), *at))).collect();
        let mut code = Code::new(&mut self.program, "<input>", site, vec![Type::Pointer]);
        let pointer = header.make(&mut code);
        let callee = Operand::Function(code.finish(Terminator::Return(vec![pointer])));
        let function = &mut self.program.functions[self.id.index()];
        for index in params {
            let (results, callee) = (vec![function.params[*index]], callee.clone());
            let call = Instruction::Call { results, callee, args: Vec::new() };
            function.blocks[0].instructions.insert(0, (call, site));
        }
        Some(self)
    }

    pub fn function(&self) -> &Function {
        &self.program.functions[self.id.index()]
    }

    fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        let blocks = self.program.functions.iter().flat_map(|function| &function.blocks);
        blocks.flat_map(|block| &block.instructions).map(|(instruction, _)| instruction)
    }

    /// The user's functions that some pointer is compared with.
    pub fn compared(&self) -> impl Iterator<Item = FunctionId> {
        let comparisons = self.instructions().filter(|it| {
            matches!(it, Instruction::Assign { value: Expression::Compare { .. }, .. })
        });
        let named = comparisons.flat_map(Instruction::operands).filter_map(|operand| {
            let Operand::Function(id) = operand else { return None };
            (self.program.functions[id.index()].origin == Origin::User).then_some(*id)
        });
        named.collect::<BTreeSet<_>>().into_iter()
    }

    /// How many instructions of the user's it may run.
    pub fn size(&self) -> usize {
        self.program.functions.iter().map(Function::size_as_users).sum()
    }

    /// Whether some instruction, with the registers of its function, passes `test`.
    fn has(&self, test: impl Fn(&Instruction, &[Register]) -> bool) -> bool {
        self.program.functions.iter().any(|function| {
            let mut all = function.blocks.iter().flat_map(|block| &block.instructions);
            all.any(|(instruction, _)| test(instruction, &function.registers))
        })
    }

    /// Whether it reads an address as a number.
    pub fn casts_pointers(&self) -> bool {
        self.has(|instruction, registers| {
            matches!(instruction, Instruction::Assign { dst, value: Expression::Copy(from) }
                if from.ty(registers) == Some(Type::Pointer) && registers[dst.index()].ty != Type::Pointer)
        })
    }

    /// Whether it could tell two unknown functions apart.
    pub fn compares_pointers(&self) -> bool {
        self.casts_pointers()
            || self.has(|instruction, registers| {
                let Instruction::Assign { value: Expression::Compare { left, right, .. }, .. } =
                    instruction
                else {
                    return false;
                };
                let is_variable = |it: &Operand| matches!(it, Operand::Reg(_));
                is_variable(left) && is_variable(right) && left.ty(registers) == Some(Type::Pointer)
            })
    }

    pub fn allocates(&self) -> bool {
        self.instructions()
            .any(|it| matches!(it, Instruction::Allocate { storage: Storage::Heap(_), .. }))
    }

    /// Whether it leaves all memory as it is.
    pub fn only_reads(&self) -> bool {
        self.instructions().all(|instruction| {
            matches!(
                instruction,
                Instruction::Assign { .. }
                    | Instruction::Load { .. }
                    | Instruction::Input { .. }
                    | Instruction::Call { .. }
            )
        })
    }

    /// A new function of `program`, which is to call this one.
    pub fn caller<'p>(&self, program: &'p mut Program) -> Code<'p> {
        Code::new(program, "<caller>", self.function().site, Vec::new())
    }

    /// A program that passes arbitrary arguments, and the site of each one's input.
    pub fn on_any_arguments(&self) -> (Program, Vec<Site>) {
        let mut program = self.program.clone();
        let mut code = self.caller(&mut program);
        let params = 0..self.function().params.len();
        let (args, sites) = params.map(|index| self.any_argument(&mut code, index)).unzip();
        code.start_with(self.id, args);
        (program, sites)
    }

    pub fn any_argument(&self, code: &mut Code, index: usize) -> (Operand, Site) {
        let function = self.function();
        let register = &function.registers[function.params[index].index()];
        let signed = register.variable.as_ref().and_then(|variable| variable.signed);
        // With no debug information, a word is likelier a size than a difference.
        let is_word = register.ty == Type::Int(self.program.pointer_bits);
        code.input(register.ty, &param_name(function, index), signed.unwrap_or(!is_word))
    }

    /// Makes the callback of `program` hand its arguments to the `outside`.
    pub fn open_callback(&self, program: &mut Program, outside: Outside) {
        let callback = &mut program.functions[self.callback.index()];
        for _ in 0..CALLBACK_PARAMS {
            let param = Reg(callback.registers.len() as u32);
            callback.registers.push(Register { ty: Type::Pointer, variable: None });
            callback.params.push(param);
            let args = vec![Operand::Reg(param), Operand::Int { bits: 1, value: 1 }];
            let callee = Operand::Function(outside.hand_over);
            let call = Instruction::Call { results: Vec::new(), callee, args };
            callback.blocks[0].instructions.push((call, callback.site));
        }
    }
}

fn named_by(program: &Program, origin: Origin) -> BTreeSet<GlobalId> {
    let blocks =
        program.functions.iter().filter(|it| it.origin == origin).flat_map(|it| &it.blocks);
    let operands = blocks.flat_map(|block| &block.instructions).flat_map(|it| it.0.operands());
    operands
        .filter_map(|it| if let Operand::Global(id, _) = it { Some(*id) } else { None })
        .collect()
}

/// A failed assertion only ends a run.
pub fn end_at_assertions(program: &mut Program) {
    for block in program.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        if let Terminator::Fail { kind: crate::property::Kind::Assertion, .. } = block.terminator.0
        {
            block.terminator.0 = Terminator::Stop;
        }
    }
}

/// A function that returns any value.
pub fn add_callback(program: &mut Program, site: Site) -> FunctionId {
    let word = Type::Int(program.pointer_bits);
    let mut code = Code::new(program, "<callback>", site, vec![word]);
    let (result, _) = code.input(word, "the result of a callback", true);
    code.finish(Terminator::Return(vec![result]))
}
