//! Which uses of a pointer are valid, and what is wrong with the others.

use super::halt::{Halt, Step, fault, halt};
use super::memory::{Class, Memory, NULL_PAGES, Place};
use super::value::{BlockId, Tag, Value};
use crate::ir::arithmetic::signed;
use crate::ir::{Allocator, FunctionId, Storage};
use crate::property::Kind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

/// `1 byte`, `2 bytes`.
pub fn bytes(count: u64) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}

impl Memory {
    #[inline(always)]
    pub fn access(&self, pointer: Value, length: u64, access: Access) -> Step<Place> {
        if let Some(id) = self.owner(pointer) {
            let block = self.block(id);
            let offset = (pointer.bits as u64).wrapping_sub(block.address);
            let constant = matches!(block.class, Class::Global { read_only: true, .. });
            if offset <= block.size
                && length <= block.size - offset
                && block.ended.is_none()
                && !(constant && access == Access::Write)
            {
                return Ok(Place { block: id, offset });
            }
        }
        self.bad_access(pointer, length, access)
    }

    #[cold]
    fn bad_access(&self, pointer: Value, length: u64, access: Access) -> Step<Place> {
        if let Some(pointer) = self.strayed(pointer) {
            return self.access(pointer, length, access);
        }
        let verb = if access == Access::Read { "read" } else { "write" };
        let what = format!("{verb} of {}", bytes(length));
        let Some(id) = self.owner(pointer).filter(|_| pointer.bits != 0) else {
            return no_block(pointer, &what);
        };
        let (block, offset) = (self.block(id), self.offset(pointer, id));
        let (kind, message) = match block.class {
            Class::Function(_) => {
                return halt(Halt::Stuck(format!("a {what} in the code of a function")));
            }
            Class::Allocated(Storage::Heap(_)) if block.ended.is_some() => {
                (Kind::UseAfterFree, format!("{what} in a block that was freed"))
            }
            Class::Allocated(_) if block.ended.is_some() => {
                (Kind::UseAfterScope, format!("{what} in a variable whose scope has ended"))
            }
            Class::Global { .. }
                if offset >= 0 && offset + i128::from(length) <= block.size.into() =>
            {
                (Kind::WriteToConstant, format!("{what} to read-only memory"))
            }
            // A declaration such as `extern int table[];` does not tell the size.
            Class::Global { defined: false, .. } if block.size == 0 => {
                return halt(Halt::Stuck(format!(
                    "a {what} in an external object of unknown size"
                )));
            }
            Class::Global { .. } | Class::Allocated(_) => {
                let size = bytes(block.size);
                (Kind::OutOfBounds, format!("{what} at offset {offset} of a block of {size}"))
            }
        };
        fault(kind, message, Some(id))
    }

    /// Pointer arithmetic over `length` bytes from `pointer` on.
    pub fn span(&self, pointer: Value, length: u64) -> Step<()> {
        let Err(why) = self.access(pointer, length, Access::Read) else { return Ok(()) };
        let Halt::Fault { block, .. } = *why else { return Err(why) };
        let place = match block.map(|id| (self.block(id), self.offset(pointer, id))) {
            None => "outside every block".into(),
            Some((block, _)) if block.ended.is_some() => "in a block that has ended".into(),
            Some((block, start)) => {
                let (end, size) = (start + i128::from(length), bytes(block.size));
                format!("between offsets {start} and {end} of a block of {size}")
            }
        };
        fault(Kind::InvalidOffset, format!("a pointer moves {place}"), block)
    }

    pub fn offset(&self, pointer: Value, id: BlockId) -> i128 {
        signed(pointer.bits.wrapping_sub(self.block(id).address.into()), self.pointer_bits)
    }

    /// The live block of `allocator` that `pointer` starts.
    pub fn heap_block(&self, pointer: Value, allocator: Allocator) -> Step<BlockId> {
        let invalid = |what: &str, id| fault(Kind::InvalidFree, format!("free of {what}"), id);
        let Some(id) = self.owner(pointer) else {
            return match pointer.tag {
                Tag::FOREIGN => no_block(pointer, "free"),
                tag if tag.is_indeterminate() => invalid("a pointer that was never set", None),
                _ => {
                    invalid(&format!("the address {:#x}, which is in no block", pointer.bits), None)
                }
            };
        };
        let (block, offset) = (self.block(id), self.offset(pointer, id));
        match block.class {
            _ if offset != 0
                && let Some(pointer) = self.strayed(pointer) =>
            {
                self.heap_block(pointer, allocator)
            }
            Class::Function(_) => invalid("a function", Some(id)),
            Class::Global { .. } | Class::Allocated(Storage::Static) => {
                invalid("static memory", Some(id))
            }
            Class::Allocated(Storage::Stack) => invalid("stack memory", Some(id)),
            Class::Allocated(Storage::Heap(_)) if offset != 0 => {
                invalid(&format!("a pointer at offset {offset} of its block"), Some(id))
            }
            Class::Allocated(Storage::Heap(_)) if block.ended.is_some() => {
                fault(Kind::DoubleFree, "free of a block that was already freed".into(), Some(id))
            }
            Class::Allocated(Storage::Heap(owner)) if owner != allocator => {
                let (maker, releaser) = (functions(owner).0, functions(allocator).1);
                let message = format!("a block from {maker} is released by {releaser}");
                fault(Kind::MismatchedFree, message, Some(id))
            }
            Class::Allocated(Storage::Heap(_)) => Ok(id),
        }
    }

    pub fn callee(&self, pointer: Value) -> Step<FunctionId> {
        let Some(id) = self.owner(pointer) else { return no_block(pointer, "call") };
        match self.block(id).class {
            Class::Function(function) if self.offset(pointer, id) == 0 => Ok(function),
            _ if let Some(pointer) = self.strayed(pointer) => self.callee(pointer),
            Class::Function(_) | Class::Global { .. } | Class::Allocated(_) => fault(
                Kind::InvalidPointer,
                "call of something that is no function".into(),
                Some(id),
            ),
        }
    }
}

fn no_block<T>(pointer: Value, what: &str) -> Step<T> {
    let (kind, through) = match pointer.tag {
        Tag::FOREIGN => {
            return halt(Halt::Stuck(format!(
                "a {what} through a pointer from outside the program"
            )));
        }
        tag if tag.is_indeterminate() => {
            (Kind::UninitializedPointer, "a pointer that was never set".into())
        }
        _ if pointer.bits < NULL_PAGES => (Kind::NullDereference, "a null pointer".into()),
        _ => {
            (Kind::InvalidPointer, format!("the address {:#x}, which is in no block", pointer.bits))
        }
    };
    fault(kind, format!("{what} through {through}"), None)
}

/// What makes a family's blocks, and what releases them.
fn functions(allocator: Allocator) -> (&'static str, &'static str) {
    match allocator {
        Allocator::Malloc => ("`malloc`", "`free`"),
        Allocator::New => ("`new`", "`delete`"),
        Allocator::NewArray => ("`new[]`", "`delete[]`"),
        Allocator::AlignedNew => ("an aligned `new`", "an aligned `delete`"),
        Allocator::AlignedNewArray => ("an aligned `new[]`", "an aligned `delete[]`"),
        Allocator::Rust => ("Rust's allocator", "Rust's allocator"),
        Allocator::Stream => ("`fopen`", "`fclose`"),
    }
}
