//! Flattens types to scalars, and lowers the initialisers of global variables.

use super::address::Steps;
use super::builder::{NULL, int};
use super::symbols::display_name;
use super::{Lower, Lowering, Unsupported, unsupported};
use crate::frontend::llvm::{Kind, Layout, Linkage, Opcode, Shape, Ty, Value};
use crate::frontend::simplify::fold;
use crate::ir::{Expression, Global, Operand, Type};

/// The most scalars that one value in registers may have.
const MAX_SCALARS: usize = 4096;

/// The register type of an integer, a float or a pointer.
pub fn scalar(ty: Ty) -> Lower<Type> {
    match ty.shape() {
        Shape::Int(bits @ ..=128) | Shape::Float(bits) => Ok(Type::Int(bits)),
        Shape::Pointer => Ok(Type::Pointer),
        Shape::Int(bits) => unsupported(format!("an integer of {bits} bits")),
        Shape::Void
        | Shape::Struct
        | Shape::Array(..)
        | Shape::Vector(..)
        | Shape::Function { .. }
        | Shape::Exotic => unsupported("a value of a processor-specific type"),
    }
}

/// The scalars of a type in order, each with its offset in memory.
pub fn leaves<'c>(layout: Layout<'c>, ty: Ty<'c>) -> Lower<Vec<(u64, Type)>> {
    fn collect<'c>(
        layout: Layout<'c>,
        ty: Ty<'c>,
        at: u64,
        all: &mut Vec<(u64, Type)>,
    ) -> Lower<()> {
        match ty.shape() {
            Shape::Void => {}
            Shape::Array(_, count) | Shape::Vector(_, count) if count > MAX_SCALARS as u64 => {
                return too_many();
            }
            Shape::Struct | Shape::Array(..) | Shape::Vector(..) => {
                for (offset, member) in members(layout, ty)? {
                    collect(layout, member, at.wrapping_add(offset), all)?;
                }
            }
            Shape::Int(_)
            | Shape::Float(_)
            | Shape::Pointer
            | Shape::Function { .. }
            | Shape::Exotic => {
                all.push((at, scalar(ty)?));
            }
        }
        if all.len() > MAX_SCALARS { too_many() } else { Ok(()) }
    }
    fn too_many() -> Lower<()> {
        unsupported(format!("a value of more than {MAX_SCALARS} members outside memory"))
    }
    let mut all = Vec::new();
    collect(layout, ty, 0, &mut all)?;
    Ok(all)
}

/// The register types that hold a value of this type.
pub fn flatten<'c>(layout: Layout<'c>, ty: Ty<'c>) -> Lower<Vec<Type>> {
    Ok(leaves(layout, ty)?.into_iter().map(|leaf| leaf.1).collect())
}

/// The direct members of an aggregate, each with its offset.
pub fn members<'c>(layout: Layout<'c>, ty: Ty<'c>) -> Lower<Vec<(u64, Ty<'c>)>> {
    size_of(layout, ty)?;
    let (Shape::Array(element, count) | Shape::Vector(element, count)) = ty.shape() else {
        return Ok(layout.fields(ty));
    };
    let stride = size_of(layout, element)?;
    Ok((0..count).map(|index| (index.wrapping_mul(stride), element)).collect())
}

/// Fails for vectors whose lanes are not laid out like the elements of an array.
pub fn require_whole_lanes<'c>(layout: Layout<'c>, ty: Ty<'c>) -> Lower<()> {
    if let Shape::Vector(lane, _) = ty.shape()
        && u64::from(scalar(lane)?.bits(layout.pointer_bits())) != 8 * size_of(layout, lane)?
    {
        return unsupported("a vector of packed bits in memory");
    }
    Ok(())
}

pub fn size_of<'c>(layout: Layout<'c>, ty: Ty<'c>) -> Lower<u64> {
    layout.size(ty).ok_or_else(|| Unsupported("a type of unknown size".into()))
}

pub fn zero(ty: Type) -> Operand {
    match ty {
        Type::Int(bits) => int(bits, 0),
        Type::Pointer => NULL,
    }
}

/// The number that stands for the address of a label.
pub fn block_number(block: Value) -> u64 {
    let position = block.function().blocks().iter().position(|&other| other == block);
    position.map_or(0, |position| position as u64 + 1)
}

impl<'c> Lowering<'_, 'c> {
    /// A global variable. If its initialiser is not supported, its bytes are left arbitrary.
    pub(super) fn global(&mut self, variable: Value<'c>) -> (Global, Option<Unsupported>) {
        let (layout, ty) = (variable.module().layout(), variable.content_type());
        let site = self.sites.of_symbol(variable, &self.linker.object(variable).path);
        let mut name = display_name(variable);
        if name.starts_with(".str") {
            name = "a string literal".into();
        }
        let mut contents = Vec::new();
        let failure = match variable.initializer() {
            Some(value) => self.initialize(layout, value, 0, &mut contents).err(),
            None if variable.name().starts_with("_ZT") => None,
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
        let global = Global {
            name,
            site: self.sites.duplicate(site),
            size: layout.size(ty).unwrap_or(0),
            align: variable.alignment().max(layout.align(ty)),
            read_only: variable.is_read_only(),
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
    pub(super) fn scalar_constant(
        &mut self,
        layout: Layout<'c>,
        value: Value<'c>,
    ) -> Lower<Operand> {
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
        let bits = layout.pointer_bits();
        let first = self.scalar_constant(layout, value.operand(0))?;
        let is_symbol = matches!(first, Operand::Global(..) | Operand::Function(_));
        let expression = if value.is(Opcode::LLVMGetElementPtr) {
            let Steps { bytes, indices, .. } = Steps::of(layout, value)?;
            if !indices.is_empty() {
                return Ok(None);
            }
            Expression::Offset { base: first, bytes, indices: Vec::new(), hint: Default::default() }
        } else if let Some(op) = value.opcode().and_then(super::operation::binary_op) {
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
