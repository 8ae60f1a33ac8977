//! Allocation on the heap, and the ways in which it fails.

use super::Lowering;
use super::builder::{Builder, NULL, int};
use crate::ir::{Allocator, BinaryOp, InputKind, Instruction, Operand, Storage, Terminator, Type};

/// What `malloc` guarantees on glibc for both data models.
pub const HEAP_ALIGN: u64 = 16;
const PAGE_ALIGN: u64 = 4096;
const ENOMEM: u128 = 12;

/// A request for a block.
pub struct HeapBlock {
    pub allocator: Allocator,
    pub size: Operand,
    pub align: Operand,
    pub zeroed: bool,
    /// Whether this is a `new` that returns null when it fails.
    pub nothrow: bool,
}

impl HeapBlock {
    pub fn new(allocator: Allocator, size: Operand, align: Operand) -> Self {
        HeapBlock { allocator, size, align, zeroed: false, nothrow: false }
    }
}

impl Lowering<'_, '_> {
    pub(super) fn allocate(&mut self, builder: &mut Builder, block: HeapBlock) -> Operand {
        if !self.request.malloc_may_fail {
            return aligned(builder, &block);
        }
        let exempt = match block.allocator {
            Allocator::Malloc => None,
            Allocator::New
            | Allocator::NewArray
            | Allocator::AlignedNew
            | Allocator::AlignedNewArray => (!block.nothrow).then_some("`new` never throws"),
            Allocator::Rust => Some("Rust's allocator never fails"),
            // The model of `fopen` has already had its chance to fail.
            Allocator::Stream => return aligned(builder, &block),
        };
        if let Some(assumption) = exempt {
            self.assumptions.insert(assumption.into());
            return aligned(builder, &block);
        }
        let fails = builder.input(Type::Int(1), InputKind::AllocationFails);
        null_if(builder, fails, self.errno(), |builder| aligned(builder, &block))
    }

    /// `calloc`.
    pub(super) fn allocate_array(
        &mut self,
        builder: &mut Builder,
        count: &Operand,
        each: &Operand,
    ) -> Operand {
        let wraps = builder.overflows(BinaryOp::Mul, false, count, each);
        let (size, align) = (builder.binary(BinaryOp::Mul, count, each), builder.size(HEAP_ALIGN));
        let block = HeapBlock { zeroed: true, ..HeapBlock::new(Allocator::Malloc, size, align) };
        null_if(builder, wraps, self.errno(), |builder| self.allocate(builder, block))
    }

    /// Moves a block of an allocator that does not fail.
    pub(super) fn reallocate(
        &mut self,
        builder: &mut Builder,
        old: &Operand,
        old_size: &Operand,
        block: HeapBlock,
    ) -> Operand {
        let (new, length) =
            (aligned(builder, &block), builder.minimum(false, old_size, &block.size));
        builder.push(Instruction::Copy {
            to: new.clone(),
            from: old.clone(),
            length,
            may_overlap: false,
        });
        builder.push(Instruction::Free { pointer: old.clone(), allocator: block.allocator });
        new
    }

    pub(super) fn uses_errno(&self) -> bool {
        self.linker.mentions("__errno_location")
    }

    /// The address of `errno`, if the program can tell what it holds.
    fn errno(&mut self) -> Option<Operand> {
        self.uses_errno().then(|| self.model("__s2td_errno").ok())?
    }
}

/// An alignment that is not a constant is rounded up to that of `malloc` or of a page.
fn aligned(builder: &mut Builder, block: &HeapBlock) -> Operand {
    let dst = builder.temporary(Type::Pointer);
    let allocate = |builder: &mut Builder, align| {
        let (size, storage, zeroed) =
            (block.size.clone(), Storage::Heap(block.allocator), block.zeroed);
        builder.push(Instruction::Allocate { dst, size, align, storage, zeroed, name: None });
    };
    if let Operand::Int { value, .. } = block.align
        && value.is_power_of_two()
    {
        allocate(builder, HEAP_ALIGN.max(value as u64));
        return Operand::Reg(dst);
    }
    let above_heap = builder.less(false, &builder.size(HEAP_ALIGN), &block.align);
    let on_page = |builder: &mut Builder| {
        let above_page = builder.less(false, &builder.size(PAGE_ALIGN), &block.align);
        let what = format!("an alignment of more than {PAGE_ALIGN} bytes");
        builder.when(above_page, |builder| builder.end(Terminator::Unsupported { what }));
        allocate(builder, PAGE_ALIGN);
    };
    builder.either(above_heap, on_page, |builder| allocate(builder, HEAP_ALIGN));
    Operand::Reg(dst)
}

/// Null if `condition` holds, and then `errno`, if given, says that memory ran out.
fn null_if(
    builder: &mut Builder,
    condition: Operand,
    errno: Option<Operand>,
    otherwise: impl FnOnce(&mut Builder) -> Operand,
) -> Operand {
    let result = builder.temporary(Type::Pointer);
    let fail = |builder: &mut Builder| {
        builder.assign(result, NULL);
        if let Some(errno) = errno {
            builder.store(&errno, 0, int(32, ENOMEM));
        }
    };
    builder.either(condition, fail, |builder| {
        let value = otherwise(builder);
        builder.assign(result, value);
    });
    Operand::Reg(result)
}
