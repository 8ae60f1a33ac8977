//! Allocation on the heap, and the ways in which it fails.

use crate::frontend::lower::emit::builder::{Builder, NULL, int};
use crate::frontend::lower::{Lowering, Roots};
use crate::ir::{
    Allocator, BinaryOp, Comparison, Dimension, InputKind, Instruction, Operand, Storage,
    Terminator, Type,
};
use crate::property::Kind;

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
    /// Whether the size is that of something that is already in memory, and so not too large.
    pub fits: bool,
}

impl HeapBlock {
    pub fn new(allocator: Allocator, size: Operand, align: Operand) -> Self {
        HeapBlock { allocator, size, align, zeroed: false, nothrow: false, fits: false }
    }

    fn throws(&self) -> bool {
        match self.allocator {
            Allocator::New
            | Allocator::NewArray
            | Allocator::AlignedNew
            | Allocator::AlignedNewArray => !self.nothrow,
            Allocator::Malloc | Allocator::Rust | Allocator::Stream => false,
        }
    }
}

impl Lowering<'_, '_> {
    pub fn allocate(&mut self, builder: &mut Builder, block: HeapBlock) -> Operand {
        let is_too_large = self.is_too_large(builder, &block);
        if self.may_run_out(&block) {
            let fails = builder.input(Type::Int(1), InputKind::AllocationFails);
            return null_if(builder, fails, self.errno(), |builder| {
                if is_too_large != int(1, 0) {
                    let fits = builder.compare(Comparison::Equal, &is_too_large, &int(1, 0));
                    builder.push(Instruction::Assume(fits));
                }
                self.aligned(builder, &block)
            });
        }
        if is_too_large == int(1, 0) {
            return self.aligned(builder, &block);
        }
        if block.throws() {
            let what = "a C++ exception (`new` of more than PTRDIFF_MAX bytes)".into();
            builder.when(is_too_large, |builder| builder.end(Terminator::Unsupported { what }));
            return self.aligned(builder, &block);
        }
        null_if(builder, is_too_large, self.errno(), |builder| self.aligned(builder, &block))
    }

    /// glibc refuses more than `PTRDIFF_MAX` bytes. By SV-COMP's rules, nothing is refused.
    fn is_too_large(&self, builder: &mut Builder, block: &HeapBlock) -> Operand {
        if block.fits || self.request.sv_comp.is_some() {
            return int(1, 0);
        }
        let limit = builder.size(u64::MAX >> (65 - builder.pointer_bits));
        builder.less(false, &limit, &block.size)
    }

    /// Whether a request of any size may give null.
    fn may_run_out(&mut self, block: &HeapBlock) -> bool {
        // The model of `fopen` has already had its chance to fail.
        if !self.request.malloc_may_fail || block.allocator == Allocator::Stream {
            return false;
        }
        // Where a handler may see it, the call has already had its chance to throw.
        if block.throws() && self.catches().is_some() {
            return false;
        }
        let exempt = match block.allocator == Allocator::Rust {
            true => Some("Rust's allocator never fails"),
            false => block.throws().then_some("`new` never throws"),
        };
        self.assumptions.extend(exempt.map(String::from));
        exempt.is_none()
    }

    /// `calloc`.
    pub fn allocate_array(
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

    /// Rust's `realloc`, which moves the block.
    pub fn reallocate(
        &mut self,
        builder: &mut Builder,
        old: &Operand,
        old_size: &Operand,
        block: HeapBlock,
    ) -> Operand {
        self.check_layout(builder, block.allocator, old, Some(old_size), Some(&block.align));
        let is_too_large = self.is_too_large(builder, &block);
        null_if(builder, is_too_large, None, |builder| {
            let (new, length) =
                (self.aligned(builder, &block), builder.minimum(false, old_size, &block.size));
            let (to, from) = (new.clone(), old.clone());
            builder.push(Instruction::Copy { to, from, length, may_overlap: false });
            builder.push(Instruction::Free { pointer: old.clone(), allocator: block.allocator });
            new
        })
    }

    /// `args` are the block and then, where the function takes them, its size and its alignment.
    pub fn free(&mut self, builder: &mut Builder, allocator: Allocator, args: &[Operand]) {
        let (size, align) = match (allocator, args) {
            (Allocator::AlignedNew | Allocator::AlignedNewArray, [_, align]) => (None, Some(align)),
            _ => (args.get(1), args.get(2)),
        };
        self.check_layout(builder, allocator, &args[0], size, align);
        builder.push(Instruction::Free { pointer: args[0].clone(), allocator });
    }

    /// The violation of giving one of the allocator's blocks back with another layout than its own.
    fn layout_violation(&self, allocator: Allocator) -> Option<Kind> {
        match allocator {
            // A scan invents the blocks that a function is given, and their sizes.
            _ if self.roots == Roots::Everything => None,
            Allocator::Malloc | Allocator::Stream => None,
            Allocator::Rust => self.request.checks.undefined.then_some(Kind::WrongLayout),
            Allocator::New
            | Allocator::NewArray
            | Allocator::AlignedNew
            | Allocator::AlignedNewArray => Some(Kind::MismatchedFree),
        }
    }

    fn check_layout(
        &self,
        builder: &mut Builder,
        allocator: Allocator,
        pointer: &Operand,
        size: Option<&Operand>,
        align: Option<&Operand>,
    ) {
        let Some(kind) = self.layout_violation(allocator).filter(|_| size.or(align).is_some())
        else {
            return;
        };
        let is_block = builder.is_nonzero(pointer);
        builder.when(is_block, |builder| {
            let claims =
                [(size, Dimension::Size, "size"), (align, Dimension::Alignment, "alignment")];
            for (claimed, dimension, name) in claims {
                let Some(claimed) = claimed else { continue };
                let claimed = builder.convert(claimed, builder.word());
                let actual = builder.measure(pointer, allocator, dimension);
                let agree = builder.compare(Comparison::Equal, &actual, &claimed);
                let message =
                    format!("a block is freed with another {name} than it was allocated with");
                builder.require(agree, kind, &message);
            }
        });
    }

    /// A block gets the very alignment that is asked for if that is checked when it is freed, and
    /// else at least that of `malloc`.
    fn aligned(&self, builder: &mut Builder, block: &HeapBlock) -> Operand {
        let dst = builder.temporary(Type::Pointer);
        let allocate = |builder: &mut Builder, align| {
            let (size, storage, zeroed) =
                (block.size.clone(), Storage::Heap(block.allocator), block.zeroed);
            builder.push(Instruction::Allocate { dst, size, align, storage, zeroed, name: None });
        };
        let is_exact = self.layout_violation(block.allocator).is_some();
        if let Operand::Int { value, .. } = block.align
            && value.is_power_of_two()
        {
            allocate(builder, if is_exact { value as u64 } else { HEAP_ALIGN.max(value as u64) });
            return Operand::Reg(dst);
        }
        let choices = match is_exact {
            true => (0..=PAGE_ALIGN.ilog2()).map(|power| 1 << power).collect(),
            false => vec![HEAP_ALIGN, PAGE_ALIGN],
        };
        let after = builder.label();
        for align in choices {
            let suffices =
                builder.compare(Comparison::UnsignedLessEqual, &block.align, &builder.size(align));
            builder.when(suffices, |builder| {
                allocate(builder, align);
                builder.end(Terminator::Jump(after));
            });
        }
        let what = format!("an alignment of more than {PAGE_ALIGN} bytes");
        builder.end(Terminator::Unsupported { what });
        builder.enter(after);
        Operand::Reg(dst)
    }

    pub fn uses_errno(&self) -> bool {
        self.linker.mentions("__errno_location")
    }

    /// The address of `errno`, if the program can tell what it holds.
    fn errno(&mut self) -> Option<Operand> {
        self.uses_errno().then(|| self.model("__s2td_errno").ok())?
    }
}

impl Builder {
    pub fn measure(
        &mut self,
        pointer: &Operand,
        allocator: Allocator,
        dimension: Dimension,
    ) -> Operand {
        let pointer = pointer.clone();
        self.define(self.word(), |dst| Instruction::Measure { dst, pointer, allocator, dimension })
    }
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
