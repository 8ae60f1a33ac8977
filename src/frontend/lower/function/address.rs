//! Pointer arithmetic, and what its types say about structs and arrays.

use super::body::Body;
use crate::frontend::llvm::{Layout, MAX_NESTING, Opcode, Shape, Value};
use crate::frontend::lower::emit::types::size_of;
use crate::frontend::lower::{Lower, cxx, unsupported};
use crate::ir::arithmetic::signed;
use crate::ir::{BinaryOp, Expression, OffsetHint, Operand, Type};

/// What a `getelementptr` adds to its base.
pub struct Steps<'c> {
    pub bytes: i64,
    pub indices: Vec<(Value<'c>, i64)>,
    /// As in [`OffsetHint::array`].
    array: Option<(u64, Option<u64>)>,
    /// Whether it only goes down into the object that its base points to.
    descends: bool,
}

impl<'c> Steps<'c> {
    pub fn of(layout: Layout<'c>, gep: Value<'c>) -> Lower<Self> {
        if gep.ty().shape() != Shape::Pointer {
            return unsupported("arithmetic on a vector of pointers");
        }
        let mut steps = Steps { bytes: 0, indices: Vec::new(), array: None, descends: false };
        let (mut ty, operands) = (gep.element_type(), gep.operands());
        let Some((&first, rest)) = operands[1..].split_first() else { return Ok(steps) };
        steps.descends = first.number() == Some(0) && !rest.is_empty();
        steps.array = (!steps.descends).then_some((0, None));
        steps.add(first, size_of(layout, ty)?);
        for &index in rest {
            if let Shape::Array(element, count) | Shape::Vector(element, count) = ty.shape() {
                let (start, stride) = (steps.bytes as u64, size_of(layout, element)?);
                let end = (count > 0).then(|| start.wrapping_add(count.wrapping_mul(stride)));
                // An array of one struct, such as `va_list`, only makes it pass by reference.
                if !(count == 1 && start == 0 && index.number() == Some(0) && stride > 8) {
                    steps.array.get_or_insert((start, end));
                }
                steps.add(index, stride);
                ty = element;
            } else {
                let fields = layout.fields(ty);
                let Some(&(offset, field)) = index.number().and_then(|n| fields.get(n as usize))
                else {
                    return unsupported("a field of a type of unknown size");
                };
                steps.bytes = steps.bytes.wrapping_add(offset as i64);
                ty = field;
            }
        }
        steps.bytes = signed(steps.bytes as u128, layout.pointer_bits()) as i64;
        Ok(steps)
    }

    fn add(&mut self, index: Value<'c>, stride: u64) {
        if let (Some(number), Shape::Int(bits)) = (index.number(), index.ty().shape()) {
            let step = (signed(number, bits) as i64).wrapping_mul(stride as i64);
            self.bytes = self.bytes.wrapping_add(step);
        } else {
            self.indices.push((index, stride as i64));
        }
    }
}

impl<'c> Body<'_, '_, 'c> {
    /// `bytes + Σ index * scale`, as wide as a pointer.
    pub fn sum(&mut self, bytes: i64, indices: &[(Value<'c>, i64)]) -> Lower<Operand> {
        let zero = self.builder.size(0);
        let mut sum = self.builder.size(bytes as u64);
        for &(index, scale) in indices {
            let index = self.scalar(index)?;
            let mut term = self.builder.resize(&index, self.builder.word(), true);
            if scale != 1 {
                term = self.builder.with(BinaryOp::Mul, &term, scale as u128);
            }
            sum = if sum == zero { term } else { self.builder.binary(BinaryOp::Add, &term, &sum) };
        }
        Ok(sum)
    }

    pub fn element_address(&mut self, mut gep: Value<'c>) -> Lower<Operand> {
        let mut steps = Steps::of(self.layout, gep)?;
        let steps_over_bytes = gep.element_type().shape() == Shape::Int(8);
        // clang takes `p->a.b[i]` one member at a time. As one step, it is seen from `p`'s struct.
        for _ in 0..MAX_NESTING {
            if !steps.descends || !gep.operand(0).is(Opcode::LLVMGetElementPtr) {
                break;
            }
            let outer = Steps::of(self.layout, gep.operand(0))?;
            if outer.array.is_some() {
                break;
            }
            let shift = |offset: u64| offset.wrapping_add(outer.bytes as u64);
            steps.array = steps.array.map(|(start, end)| (shift(start), end.map(shift)));
            steps.bytes = steps.bytes.wrapping_add(outer.bytes);
            gep = gep.operand(0);
        }
        let (mut bytes, mut indices) = (steps.bytes, Vec::new());
        for (index, scale) in steps.indices {
            let index = self.scalar(index)?;
            match self.builder.resize(&index, self.builder.word(), true) {
                Operand::Int { bits, value } => {
                    let step = (signed(value, bits) as i64).wrapping_mul(scale);
                    bytes = signed(bytes.wrapping_add(step) as u128, bits) as i64;
                }
                index => indices.push((index, scale)),
            }
        }
        // A fixed step back is `container_of`. Other compilers reach fields by bytes too.
        let names_field = steps_over_bytes && indices.is_empty() && (bytes < 0 || !self.faithful);
        let names_field = names_field || steps_over_bytes && cxx::bases::reaches_base(gep);
        let hint = OffsetHint {
            record: self.program.records.of_type(self.module, gep.element_type()),
            array: steps.array.filter(|_| !names_field),
            stride: if steps.descends { 0 } else { size_of(self.layout, gep.element_type())? },
        };
        let base = self.scalar(gep.operand(0))?;
        Ok(self.builder.compute(Type::Pointer, Expression::Offset { base, bytes, indices, hint }))
    }
}
