//! Contracts: what the prover may follow in place of a library model that loops.

use crate::frontend::lower::Lowering;
use crate::frontend::lower::emit::builder::Builder;
use crate::ir::{
    Block, Expression, Function, Instruction, Label, Operand, Primitive, Reg, Register, Terminator,
    Type,
};

/// The contract of the model `NAME` is the function with this prefix in `runtime/contracts`.
const CONTRACT: &str = "__s2td_contract_";

/// What a process can address on x86-64 Linux.
const ADDRESS_SPACE: u64 = 1 << 47;

/// What a proof with contracts calls, with the arguments of a function.
pub enum Contract {
    /// In its place, with some more arguments.
    Instead(Operand, Vec<Operand>),
    /// At its start, as a further check.
    Before(Operand),
}

impl Lowering<'_, '_> {
    /// SV-COMP's rules have no limit to memory.
    pub fn memory_limit(&self) -> Option<u64> {
        (self.linker.pointer_bits == 64 && self.request.sv_comp.is_none()).then_some(ADDRESS_SPACE)
    }

    pub fn named_contract(&mut self, name: &str) -> Option<Contract> {
        self.instead(&format!("{CONTRACT}{name}"), Vec::new())
    }

    pub fn instead(&mut self, model: &str, more: Vec<Operand>) -> Option<Contract> {
        Some(Contract::Instead(self.model(model).ok()?, more))
    }

    pub fn before(&mut self, model: &str) -> Option<Contract> {
        self.model(model).ok().map(Contract::Before)
    }
}

impl Contract {
    /// Makes `function` start with a choice between itself and this.
    pub fn offer(self, function: &mut Function) {
        let mut register = |ty: Type| {
            function.registers.push(Register { ty, variable: None });
            Reg(function.registers.len() as u32 - 1)
        };
        let dst = register(Type::Int(1));
        let results: Vec<Reg> = function.results.iter().map(|ty| register(*ty)).collect();
        let operands = |registers: &[Reg]| registers.iter().copied().map(Operand::Reg).collect();
        let block = |instruction, terminator| Block {
            instructions: vec![(instruction, function.site)],
            terminator: (terminator, function.site),
        };
        let (count, mut args): (_, Vec<_>) =
            (function.blocks.len() as u32, operands(&function.params));
        let by_contract = match self {
            Contract::Instead(callee, more) => {
                args.extend(more);
                let returned = Terminator::Return(operands(&results));
                block(Instruction::Call { results, callee, args }, returned)
            }
            Contract::Before(callee) => block(
                Instruction::Call { results: Vec::new(), callee, args },
                Terminator::Jump(Label(count)),
            ),
        };
        let choice = block(
            Instruction::Assign { dst, value: Expression::ByContract },
            Terminator::Branch {
                condition: Operand::Reg(dst),
                then: Label(count + 1),
                otherwise: Label(count),
            },
        );
        let entry = std::mem::replace(&mut function.blocks[0], choice);
        function.blocks.extend([entry, by_contract]);
    }
}

impl Builder {
    /// Holds where the prover follows contracts.
    pub fn by_contract(&mut self) -> Operand {
        self.define(Type::Int(1), |dst| Instruction::Assign { dst, value: Expression::ByContract })
    }

    /// Calls `contract` where the prover follows those, and else `model`.
    pub fn call_either(
        &mut self,
        contract: Operand,
        model: Operand,
        args: Vec<Operand>,
        types: &[Type],
    ) -> Vec<Operand> {
        let results: Vec<Reg> = types.iter().map(|&ty| self.temporary(ty)).collect();
        let call = |builder: &mut Builder, callee| {
            let values = builder.call(callee, args.clone(), types);
            results.iter().zip(values).for_each(|(&dst, value)| builder.assign(dst, value));
        };
        let by_contract = self.by_contract();
        self.either(by_contract, |builder| call(builder, contract), |builder| call(builder, model));
        results.into_iter().map(Operand::Reg).collect()
    }

    pub fn primitive(&mut self, op: Primitive, args: Vec<Operand>, types: &[Type]) -> Vec<Operand> {
        let results: Vec<Reg> = types.iter().map(|ty| self.temporary(*ty)).collect();
        self.push(Instruction::Primitive { results: results.clone(), op, args });
        results.into_iter().map(Operand::Reg).collect()
    }
}
