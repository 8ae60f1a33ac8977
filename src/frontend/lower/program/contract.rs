//! Contracts: what the prover may follow in place of a library model that loops.

use crate::frontend::llvm::Value;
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

impl<'c> Lowering<'_, 'c> {
    /// SV-COMP's rules have no limit to memory.
    pub fn memory_limit(&self) -> Option<u64> {
        (self.linker.pointer_bits == 64 && self.request.sv_comp.is_none()).then_some(ADDRESS_SPACE)
    }

    /// Makes `function`, the model `symbol`, start with a choice between itself and its contract.
    pub fn offer_contract(&mut self, symbol: Value<'c>, function: &mut Function) {
        let Ok(callee) = self.model(&format!("{CONTRACT}{}", symbol.name())) else { return };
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
        let (returned, args) = (Terminator::Return(operands(&results)), operands(&function.params));
        let by_contract = block(Instruction::Call { results, callee, args }, returned);
        let count = function.blocks.len() as u32;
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
