//! Variable arguments. The caller packs them in a stack block, laid out as the target passes
//! arguments in memory, and `va_start` says that the argument registers are used up.

use super::body::Body;
use super::builder::int;
use super::types::{leaves, size_of};
use super::{Lower, unsupported};
use crate::frontend::llvm::Value;
use crate::ir::{Operand, Storage};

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
    pub(super) fn pack_varargs(&mut self, call: Value<'c>, first: usize) -> Lower<Operand> {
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
        let block = self.builder.allocate(Storage::Stack, self.builder.size(size), 16, name);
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

    pub(super) fn start_varargs(&mut self, list: Value<'c>) -> Lower<()> {
        let Some(block) = self.varargs.clone() else {
            return unsupported("`va_start` in a function with fixed arguments");
        };
        let fields = match self.list()? {
            List::Pointer => vec![(0, block)],
            // Past the six general registers of 8 bytes, and the eight vector registers of 16.
            List::X86_64 => vec![(0, int(32, 6 * 8)), (4, int(32, 6 * 8 + 8 * 16)), (8, block)],
            List::Aarch64 => vec![(0, block), (24, int(32, 0)), (28, int(32, 0))],
        };
        let list = self.scalar(list)?;
        for (offset, value) in fields {
            self.builder.store(&list, offset, value);
        }
        Ok(())
    }

    pub(super) fn copy_varargs(&mut self, to: Value<'c>, from: Value<'c>) -> Lower<()> {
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
