//! Gives the registers of a function, which may be set many times, variables that are set once.

use std::collections::BTreeMap;

use super::Variable;
use crate::ir::{self, Operand, Reg};

/// The variables of the predicate being built, and which of them each register holds.
pub struct Scope<'a> {
    function: &'a ir::Function,
    pub variables: Vec<Variable>,
    values: BTreeMap<Reg, Operand>,
}

impl<'a> Scope<'a> {
    pub fn new(function: &'a ir::Function) -> Self {
        Scope { function, variables: Vec::new(), values: BTreeMap::new() }
    }

    pub fn define(&mut self, reg: Reg) -> Reg {
        let (register, new) =
            (&self.function.registers[reg.index()], Reg(self.variables.len() as u32));
        self.variables.push(Variable {
            name: None,
            ty: register.ty,
            signed: None,
            only_held: false,
            is_spent: false,
            is_flag: false,
        });
        self.alias(reg, Operand::Reg(new));
        new
    }

    /// From here on `reg` is `value`, which takes the register's source name if it has none.
    pub fn alias(&mut self, reg: Reg, value: Operand) {
        if let (Operand::Reg(held), Some(source)) =
            (&value, &self.function.registers[reg.index()].variable)
            && let variable @ Variable { name: None, .. } = &mut self.variables[held.index()]
        {
            (variable.name, variable.signed) = (Some(source.name.clone()), source.signed);
        }
        self.values.insert(reg, value);
    }

    pub fn read(&self, operand: &Operand) -> Operand {
        let Operand::Reg(reg) = operand else { return operand.clone() };
        self.values.get(reg).cloned().unwrap_or(Operand::Undefined)
    }

    pub fn has_type(&self, value: &Operand, reg: Reg) -> bool {
        let own = value.ty_with(|variable| self.variables[variable.index()].ty);
        own.is_none_or(|own| own == self.function.registers[reg.index()].ty)
    }
}
