//! Arrays of pointers, and blocks with several pointers into them.

use super::Builder;
use super::numbers::widened;
use crate::ir::{BinaryOp, Comparison, Operand, Type};
use crate::scan::code::Code;
use crate::scan::precondition::{Array, End, Region, RegionId, Slot, Span};

/// So many elements are written out, with no loop.
const FEW: u64 = 4;

pub fn is_terminated(region: &Region) -> bool {
    region.array.is_some_and(|array| array.end == End::Null)
}

/// Any number of elements such that they, and `more` bytes, fit in `size`.
fn any_count(code: &mut Code, stride: u64, more: u64, size: &Operand) -> Operand {
    let bits = code.program.pointer_bits;
    let (count, _) = code.input(Type::Int(bits), "a number of elements", false);
    code.assume(
        Comparison::UnsignedLessEqual,
        count.clone(),
        code.word((1 << (bits - 1)) / stride),
    );
    let bytes = code.binary(bits, BinaryOp::Mul, count.clone(), code.word(stride));
    let bytes = code.binary(bits, BinaryOp::Add, bytes, code.word(more));
    code.assume(Comparison::UnsignedLessEqual, bytes, size.clone());
    count
}

impl Builder<'_> {
    /// Fills the array of `block`, whose whole size is `size`.
    pub(super) fn array(&mut self, code: &mut Code, id: RegionId, block: &Operand, size: &Operand) {
        let region = &self.precondition.regions[id.index()];
        let Some(array @ Array { start, stride, end }) = region.array else { return };
        let up_to = |code: &Code, count| (code.word(0), Comparison::UnsignedLess, count);
        match end {
            End::Fixed(count @ ..=FEW) => {
                for index in 0..count {
                    let element = code.offset(block.clone(), (index * stride) as i64, None);
                    self.each(code, id, &element);
                }
            }
            End::Fixed(count) => {
                let indices = up_to(code, code.word(count));
                self.elements(code, id, array, block, indices);
            }
            End::Count(count) => {
                let indices = self.below(code, count);
                self.elements(code, id, array, block, indices);
            }
            End::Null => {
                let count = any_count(code, stride, region.prefix + start + stride, size);
                let indices = up_to(code, count.clone());
                self.elements(code, id, array, block, indices);
                let last = code.element(block.clone(), count, stride as i64, start as i64);
                code.store(last, 0, Operand::Address(0), Type::Pointer);
            }
            End::Between(..) => unreachable!("a span fills its own array"),
        }
    }

    fn elements(
        &mut self,
        code: &mut Code,
        id: RegionId,
        array: Array,
        block: &Operand,
        indices: (Operand, Comparison, Operand),
    ) {
        if self
            .precondition
            .pointers
            .keys()
            .any(|it| matches!(it, Slot::Each(own, _) if *own == id))
        {
            code.count(indices, |code, index| {
                let (stride, start) = (array.stride as i64, array.start as i64);
                let element = code.element(block.clone(), index, stride, start);
                let shifted = if start == 0 { element } else { code.offset(element, -start, None) };
                self.each(code, id, &shifted);
            });
        }
    }

    /// Stores the pointers of one element. `shifted` is to it as the block is to the first.
    fn each(&mut self, code: &mut Code, id: RegionId, shifted: &Operand) {
        for slot in self.precondition.pointers.keys() {
            if let Slot::Each(region, offset) = *slot
                && region == id
            {
                let value = self.pointer_at(code, *slot);
                code.store(shifted.clone(), offset, value, Type::Pointer);
            }
        }
    }

    /// Makes the block of a span, and each of its cursors.
    pub(super) fn span(&mut self, code: &mut Code, id: RegionId, span: &Span) {
        let cursors: Vec<_> = span.cursors.iter().map(|_| code.register(Type::Pointer)).collect();
        cursors.iter().for_each(|cursor| code.assign(*cursor, Operand::Address(0)));
        let is_given = match self.precondition.pointers[&span.cursors[0]].may_be_null {
            true => code.choice().0,
            false => Operand::Int { bits: 1, value: 1 },
        };
        code.when(is_given, |code| {
            let size = self.size(code, id);
            let distances = any_distances(code, span, &size);
            for extent in &self.precondition.regions[id.index()].extents {
                let end = self.wide(code, &extent.offset(-i32::from(span.is_short_of_end)));
                for distance in &distances {
                    let (bits, stride) = (code.program.pointer_bits, code.word(span.stride));
                    let bytes = code.binary(bits, BinaryOp::Mul, distance.clone(), stride);
                    let bytes = widened(code, &bytes);
                    code.assume(Comparison::SignedLessEqual, bytes, end.clone());
                }
            }
            let block = self.allocate(code, id, size);
            if let Some(array @ Array { end: End::Between(from, to), .. }) =
                self.precondition.regions[id.index()].array
            {
                let [from, to] = [from, to].map(|at| distances[at].clone());
                self.elements(code, id, array, &block, (from, Comparison::UnsignedLess, to));
            }
            for (cursor, distance) in cursors.iter().zip(distances) {
                let place = code.element(block.clone(), distance, span.stride as i64, 0);
                code.assign(*cursor, place);
            }
        });
        self.made.extend(span.cursors.iter().copied().zip(cursors.into_iter().map(Operand::Reg)));
    }
}

/// How many elements each cursor is above the first.
fn any_distances(code: &mut Code, span: &Span, size: &Operand) -> Vec<Operand> {
    let mut distances = vec![code.word(0)];
    distances.extend(span.cursors[1..].iter().map(|_| any_count(code, span.stride, 0, size)));
    for gap in &span.order {
        let (bits, low) = (code.program.pointer_bits, distances[gap.low].clone());
        let least = code.binary(bits, BinaryOp::Add, low, code.word(gap.least));
        code.assume(Comparison::UnsignedLessEqual, least, distances[gap.high].clone());
    }
    distances
}
