//! Constants, and the initialisers of global variables.

use super::symbols::display_name;
use crate::frontend::llvm::{Kind, Layout, Linkage, Opcode, Value};
use crate::frontend::lower::cxx;
use crate::frontend::lower::emit::builder::{int, zero};
use crate::frontend::lower::emit::types::{members, require_whole_lanes, scalar};
use crate::frontend::lower::function::address::Steps;
use crate::frontend::lower::function::operation::binary_op;
use crate::frontend::lower::{Lower, Lowering, Unsupported, unsupported};
use crate::frontend::simplify::fold;
use crate::ir::{Expression, Global, Operand, Origin, Type};

/// The most operations and aliases that one constant may be made of. Compilers emit a handful.
const MAX_OPERATIONS: usize = 256;

/// Fails for a constant expression or an alias that would take long, or much stack, to follow.
pub fn require_small(constant: Value) -> Lower<()> {
    let (mut pending, mut count) = (vec![constant], 0);
    while let Some(part) = pending.pop() {
        if matches!(part.kind(), Kind::Expression | Kind::Alias) {
            pending.extend(part.operands());
            count += 1;
        }
        if count > MAX_OPERATIONS {
            return unsupported(format!("a constant of more than {MAX_OPERATIONS} operations"));
        }
    }
    Ok(())
}

/// The number that stands for the address of a label.
pub fn block_number(block: Value) -> u64 {
    let position = block.function().blocks().iter().position(|&other| other == block);
    position.map_or(0, |position| position as u64 + 1)
}

impl<'c> Lowering<'_, 'c> {
    /// A global variable. If its initialiser is not supported, its bytes are left arbitrary.
    pub fn global(&mut self, variable: Value<'c>) -> (Global, Option<Unsupported>) {
        let (layout, ty) = (variable.module().layout(), variable.content_type());
        let site = self.sites.of_symbol(variable, &self.linker.object(variable).path);
        let mut name = display_name(variable);
        if name.starts_with(".str") {
            name = "a string literal".into();
        }
        let mut contents = Vec::new();
        let failure = match variable.initializer() {
            Some(value) => self.initialize(layout, value, 0, &mut contents).err(),
            None if cxx::names::is_type_information(&variable.name()) => None,
            None => {
                self.assumptions
                    .insert(format!("`{name}` is defined in no input and holds any value"));
                None
            }
        };
        if failure.is_some() {
            contents.clear();
        }
        contents.iter_mut().for_each(|(_, operand)| self.place(operand));
        let failure =
            failure.map(|what| Unsupported(format!("{} in the initialiser of `{name}`", what.0)));
        let is_library = self.linker.object(variable).unit.is_none() || self.sites.is_library(site);
        let global = Global {
            origin: if is_library { Origin::Library } else { Origin::User },
            name,
            site: self.sites.duplicate(site),
            size: layout.size(ty).unwrap_or(0),
            align: variable.alignment().max(layout.align(ty)),
            read_only: variable.is_read_only(),
            mergeable: variable.is_mergeable(),
            defined: variable.linkage() != Linkage::Declared && failure.is_none(),
            contents,
            record: self.records.of_variable(variable),
        };
        (global, failure)
    }

    fn initialize(
        &mut self,
        layout: Layout<'c>,
        value: Value<'c>,
        at: u64,
        contents: &mut Vec<(u64, Operand)>,
    ) -> Lower<()> {
        let kind = value.kind();
        if kind == Kind::Aggregate {
            require_whole_lanes(layout, value.ty())?;
            for ((offset, _), element) in
                members(layout, value.ty())?.into_iter().zip(value.elements())
            {
                self.initialize(layout, element, at.wrapping_add(offset), contents)?;
            }
        } else if kind != Kind::Zero && kind != Kind::Undefined {
            let operand = self.scalar_constant(layout, value)?;
            if !matches!(operand, Operand::Int { value: 0, .. } | Operand::Address(0)) {
                contents.push((at, operand));
            }
        }
        Ok(())
    }

    /// A constant integer, float or address. An address cast to an integer stays an address.
    pub fn scalar_constant(&mut self, layout: Layout<'c>, value: Value<'c>) -> Lower<Operand> {
        let ty = scalar(value.ty())?;
        let folded = match value.kind() {
            Kind::Number => {
                value.number().map(|number| int(ty.bits(layout.pointer_bits()), number))
            }
            Kind::Zero => Some(zero(ty)),
            Kind::Function | Kind::Variable | Kind::Alias => Some(self.symbol(value)?),
            Kind::BlockAddress => Some(Operand::Address(block_number(value.addressed_block()))),
            Kind::Expression => self.constant_expression(layout, value, ty)?,
            Kind::Undefined
            | Kind::Aggregate
            | Kind::Argument
            | Kind::Block
            | Kind::Instruction
            | Kind::Assembly
            | Kind::Metadata
            | Kind::Exotic => None,
        };
        folded.ok_or_else(|| Unsupported("a constant that only the linker can compute".into()))
    }

    fn constant_expression(
        &mut self,
        layout: Layout<'c>,
        value: Value<'c>,
        ty: Type,
    ) -> Lower<Option<Operand>> {
        require_small(value)?;
        let bits = layout.pointer_bits();
        let first = self.scalar_constant(layout, value.operand(0))?;
        let is_symbol = matches!(first, Operand::Global(..) | Operand::Function(_));
        let expression = if value.is(Opcode::LLVMGetElementPtr) {
            let Steps { bytes, indices, .. } = Steps::of(layout, value)?;
            if !indices.is_empty() {
                return Ok(None);
            }
            Expression::Offset { base: first, bytes, indices: Vec::new(), hint: Default::default() }
        } else if let Some(op) = value.opcode().and_then(binary_op) {
            let right = self.scalar_constant(layout, value.operand(1))?;
            Expression::Binary { op, left: first, right, no_signed_wrap: false }
        } else if value.operands().len() != 1 {
            return Ok(None);
        } else if is_symbol {
            return Ok((ty.bits(bits) == bits).then_some(first));
        } else {
            // The casts that can be constant expressions all truncate or extend with zeros.
            Expression::Copy(first)
        };
        Ok(fold(&expression, ty, bits))
    }
}
