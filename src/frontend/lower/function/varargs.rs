//! Variable arguments. The caller packs them in a stack block, laid out as the target passes
//! arguments in memory, and `va_start` says that the argument registers are used up.
//!
//! Real code finds integers and floats in different registers, so reading one as the other loses
//! its place. On such targets a header before the arguments tells their classes apart.

use super::body::Body;
use crate::frontend::llvm::{Opcode, Shape, Ty, Value};
use crate::frontend::lower::emit::builder::int;
use crate::frontend::lower::emit::types::{leaves, size_of};
use crate::frontend::lower::{Lower, Roots, unsupported};
use crate::ir::{BinaryOp, Comparison, Operand, Storage, Type};
use crate::property::Kind;

/// The header is a mask for each [`Class`], with a bit for each slot that may not be read as it.
const HEADER: u64 = 16;

/// The registers that an argument is passed in.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    General,
    Vector,
}

impl Class {
    /// None for x86's `long double`, which is passed in memory.
    fn of(ty: Ty) -> Option<Class> {
        match ty.shape() {
            Shape::Float(80) => None,
            Shape::Float(_) | Shape::Vector(..) => Some(Class::Vector),
            Shape::Array(element, _) => Class::of(element),
            Shape::Void
            | Shape::Int(_)
            | Shape::Pointer
            | Shape::Struct
            | Shape::Function
            | Shape::Exotic => Some(Class::General),
        }
    }
}

/// The forms of `va_list`.
enum List {
    Pointer,
    /// `{ gp_offset, fp_offset, overflow_arg_area, reg_save_area }`
    X86_64,
    /// `{ stack, gr_top, vr_top, gr_offs, vr_offs }`
    Aarch64,
}

impl<'c> Body<'_, '_, 'c> {
    fn list(&self) -> Lower<List> {
        let triple = self.module.triple();
        match (triple.split('-').next(), self.layout.pointer_bits()) {
            (Some("i386" | "i486" | "i586" | "i686"), 32) => Ok(List::Pointer),
            (Some("x86_64"), 64) if !triple.contains("windows") => Ok(List::X86_64),
            (Some("aarch64"), 64) if triple.contains("linux") => Ok(List::Aarch64),
            _ => unsupported("variable arguments on this target"),
        }
    }

    /// Packs the arguments of `call` from the one at `first` on.
    pub fn pack_varargs(&mut self, call: Value<'c>, first: usize) -> Lower<Operand> {
        let slot = u64::from(self.layout.pointer_bits() / 8);
        let (mut placed, mut size) = (Vec::new(), 0u64);
        for (index, argument) in call.arguments().into_iter().enumerate().skip(first) {
            let by_value = call.pointee(index, "byval");
            let ty = by_value.unwrap_or(argument.ty());
            let align = if slot == 4 { slot } else { self.layout.align(ty).max(slot) };
            let offset = size.next_multiple_of(align);
            placed.push((offset, argument, by_value));
            match offset.checked_add(size_of(self.layout, ty)?).filter(|&end| end < 1 << 31) {
                Some(end) => size = end.next_multiple_of(slot),
                None => return unsupported("variable arguments of more than 2 GB"),
            }
        }
        let name = Some("the variable arguments".into());
        let header = if slot == 8 { HEADER } else { 0 };
        let start =
            self.builder.allocate(Storage::Stack, self.builder.size(header + size), 16, name);
        if header != 0 {
            self.write_header(&start, &placed)?;
        }
        let block = self.builder.offset(&start, header);
        for (offset, argument, by_value) in placed {
            let scalars = self.value(argument)?;
            if let Some(ty) = by_value {
                let to = self.builder.offset(&block, offset);
                self.builder.copy(&to, &scalars[0], size_of(self.layout, ty)?);
                continue;
            }
            for ((within, _), scalar) in
                leaves(self.layout, argument.ty())?.into_iter().zip(scalars)
            {
                self.builder.store(&block, offset + within, scalar);
            }
        }
        Ok(block)
    }

    /// `placed` holds each argument with its offset, and its type if it is passed by value.
    fn write_header(
        &mut self,
        header: &Operand,
        placed: &[(u64, Value<'c>, Option<Ty<'c>>)],
    ) -> Lower<()> {
        let mut masks = [0u64; 2];
        for &(offset, argument, by_value) in placed {
            let size = size_of(self.layout, by_value.unwrap_or(argument.ty()))?;
            // A small struct is passed in memory once the registers run out, and read as before.
            if by_value.is_some() && size <= 16 {
                continue;
            }
            let class = Class::of(argument.ty()).filter(|_| by_value.is_none());
            let slots = offset / 8..(offset + size).div_ceil(8);
            if slots.end > 64 && class == Some(Class::Vector) {
                return unsupported("a floating-point number after 64 variable arguments");
            }
            let bits = slots.take_while(|&slot| slot < 64).fold(0, |bits, slot| bits | 1 << slot);
            for reader in [Class::General, Class::Vector].into_iter().filter(|&c| Some(c) != class)
            {
                masks[reader as usize] |= bits;
            }
        }
        for (offset, mask) in [0, 8].into_iter().zip(masks) {
            self.builder.store(header, offset, int(64, mask.into()));
        }
        Ok(())
    }

    /// clang starts a `va_arg` by loading the list's count of the registers of one class. If this
    /// is such a load, requires that the next argument is of that class.
    pub fn check_argument_class(&mut self, load: Value<'c>) -> Lower<()> {
        let field = load.operand(0);
        let is_of_list = load.is(Opcode::LLVMLoad)
            && field.is(Opcode::LLVMGetElementPtr)
            && field.element_type().name().is_some_and(|name| name.contains("__va_list"));
        // A scan makes up lists that have no header.
        if !is_of_list || self.program.roots != Roots::Entry {
            return Ok(());
        }
        let number = field.operands().get(2).and_then(|index| index.number());
        let (class, next, first) = match (self.list()?, number) {
            (List::X86_64, Some(0)) => (Class::General, 8, 16),
            (List::X86_64, Some(1)) => (Class::Vector, 8, 16),
            (List::Aarch64, Some(3)) => (Class::General, 0, 8),
            (List::Aarch64, Some(4)) => (Class::Vector, 0, 8),
            (List::Pointer | List::X86_64 | List::Aarch64, _) => return Ok(()),
        };
        let Some(test) = load.users().into_iter().find(|user| user.is(Opcode::LLVMICmp)) else {
            return Ok(());
        };
        // A struct may take two registers of one class, or one of each in either order.
        let is_mixed = test.users().iter().any(|user| user.is(Opcode::LLVMAnd));
        let takes_two = is_mixed || matches!(test.operand(1).number(), Some(32 | 144));
        let list = self.scalar(field.operand(0))?;
        let builder = &mut *self.builder;
        let first = builder.load(Type::Pointer, &list, first);
        let mask = builder.load(Type::Int(64), &first, (8 * class as u64).wrapping_sub(HEADER));
        let (has_others, fits) = (builder.is_nonzero(&mask), builder.temporary(Type::Int(1)));
        builder.assign(fits, int(1, 1));
        builder.when(has_others, |builder| {
            let next = builder.load(Type::Pointer, &list, next);
            let [next, first] = [next, first].map(|at| builder.convert(&at, Type::Int(64)));
            let offset = builder.binary(BinaryOp::Sub, &next, &first);
            let slot = builder.with(BinaryOp::UnsignedShr, &offset, 3);
            let slot = builder.minimum(false, &slot, &int(64, 63));
            let rest = builder.binary(BinaryOp::UnsignedShr, &mask, &slot);
            let others = builder.with(BinaryOp::And, &rest, if takes_two { 3 } else { 1 });
            let most = int(64, if is_mixed { 2 } else { 0 });
            let few = builder.compare(Comparison::UnsignedLessEqual, &others, &most);
            builder.assign(fits, few);
        });
        let what = "a variable argument that is read as a type which is passed in other registers";
        self.require_defined(Operand::Reg(fits), Kind::InvalidValue, what);
        Ok(())
    }

    pub fn start_varargs(&mut self, list: Value<'c>) -> Lower<()> {
        let Some(block) = self.varargs.clone() else {
            return unsupported("`va_start` in a function with fixed arguments");
        };
        let fields = match self.list()? {
            List::Pointer => vec![(0, block)],
            // Past the six general registers of 8 bytes, and the eight vector registers of 16.
            List::X86_64 => vec![
                (0, int(32, 6 * 8)),
                (4, int(32, 6 * 8 + 8 * 16)),
                (8, block.clone()),
                (16, block),
            ],
            List::Aarch64 => {
                vec![(0, block.clone()), (8, block), (24, int(32, 0)), (28, int(32, 0))]
            }
        };
        if !self.faithful && self.layout.pointer_bits() == 64 {
            let assumption =
                "optimised code reads variable arguments as the types that were passed";
            self.program.assumptions.insert(assumption.into());
        }
        let list = self.scalar(list)?;
        for (offset, value) in fields {
            self.builder.store(&list, offset, value);
        }
        Ok(())
    }

    pub fn copy_varargs(&mut self, to: Value<'c>, from: Value<'c>) -> Lower<()> {
        let size = match self.list()? {
            List::Pointer => 4,
            List::X86_64 => 24,
            List::Aarch64 => 32,
        };
        let (to, from) = (self.scalar(to)?, self.scalar(from)?);
        self.builder.copy(&to, &from, size);
        Ok(())
    }
}
