//! The function under analysis, in a program that assumes nothing of what has run before it.

use super::code::Code;
use super::precondition::{keeps_its_value, param_name};
use crate::ir::{Function, FunctionId, Operand, Program, Site, Terminator, Type};

/// A callback keeps this many arguments; more are dropped.
const CALLBACK_PARAMS: usize = 6;

pub struct Subject {
    /// The slice, with any contents in its variables. A failed assertion only ends a run.
    pub program: Program,
    pub id: FunctionId,
    /// What an unknown function pointer points to. It returns any value.
    pub callback: FunctionId,
}

impl Subject {
    pub fn new(slice: &Program, id: FunctionId) -> Subject {
        let mut program = slice.clone();
        for global in &mut program.globals {
            if !global.read_only && !keeps_its_value(global) {
                (global.defined, global.contents) = (false, Vec::new());
            }
        }
        for block in program.functions.iter_mut().flat_map(|function| &mut function.blocks) {
            if let Terminator::Fail { kind: crate::property::Kind::Assertion, .. } =
                block.terminator.0
            {
                block.terminator.0 = Terminator::Stop;
            }
        }
        let callback = add_callback(&mut program, slice.functions[id.index()].site, 0);
        Subject { program, id, callback }
    }

    pub fn function(&self) -> &Function {
        &self.program.functions[self.id.index()]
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

    /// Makes the callback of `program` keep what it is handed, as one that takes ownership would.
    pub fn let_callback_keep(&self, program: &mut Program) {
        let keeping = add_callback(program, self.function().site, CALLBACK_PARAMS);
        // A path names the results of callbacks by this site.
        let input = self.program.functions[self.callback.index()].blocks[0].instructions[0].1;
        program.functions[keeping.index()].blocks[0].instructions[0].1 = input;
        program.functions.swap_remove(self.callback.index());
    }
}

fn add_callback(program: &mut Program, site: Site, kept: usize) -> FunctionId {
    let word = Type::Int(program.pointer_bits);
    let mut code = Code::new(program, "<callback>", site, vec![word]);
    let (result, _) = code.input(word, "the result of a callback", true);
    for _ in 0..kept {
        let param = code.param(Type::Pointer);
        code.keep(param, Type::Pointer);
    }
    code.finish(Terminator::Return(vec![result]))
}
