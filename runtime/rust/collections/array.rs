//! Elements in a row, which get a new block at each change. Any change may move those of a real
//! collection, so a pointer to one is of no use after it.

use core::marker::PhantomData;
use core::mem::{align_of, size_of, ManuallyDrop};
use core::panic::UnwindSafe;
use core::ptr::{self, NonNull};

use real::alloc::{alloc, dealloc, handle_alloc_error, Layout};
use real::vec::Vec;

use crate::choice::refuse;

pub struct Array<T> {
    start: NonNull<T>,
    pub len: usize,
    /// For how many elements the block has room. There is a block wherever the real one has any.
    room: usize,
    owns: PhantomData<T>,
}

unsafe impl<T: Send> Send for Array<T> {}
unsafe impl<T: Sync> Sync for Array<T> {}
impl<T: UnwindSafe> UnwindSafe for Array<T> {}

impl<T> Array<T> {
    pub const fn new() -> Self {
        Array { start: NonNull::dangling(), len: 0, room: 0, owns: PhantomData }
    }

    pub fn at(&self, index: usize) -> *mut T {
        self.start.as_ptr().wrapping_add(index)
    }

    /// Fails well before a real collection could find so many more elements too large.
    pub fn require_room(&self, more: usize) {
        let most = const { isize::MAX as usize / 8 / (size_of::<T>() + 1) };
        if size_of::<T>() == 0 || more > most || self.len > most - more {
            refuse();
        }
    }

    /// Leaves room for one more at the end.
    pub fn relocate(&mut self) {
        self.splice(self.len, 0, 0);
    }

    /// Likewise, but gives no block to an array that has none.
    pub fn unsettle(&mut self) {
        if self.room > 0 {
            self.relocate();
        }
    }

    /// Relocates, with `added` places that are not written in place of `removed` elements at `index`.
    /// Each is at most one.
    pub fn splice(&mut self, index: usize, removed: usize, added: usize) {
        self.require_room(1);
        let (room, rest) = (self.len + 1, self.len - index - removed);
        let layout = Self::layout(room);
        unsafe {
            let Some(block) = NonNull::new(alloc(layout).cast::<T>()) else {
                handle_alloc_error(layout)
            };
            if index > 0 {
                ptr::copy(self.at(0), block.as_ptr(), index);
            }
            if rest > 0 {
                ptr::copy(
                    self.at(index + removed),
                    block.as_ptr().wrapping_add(index + added),
                    rest,
                );
            }
            self.free();
            (self.start, self.len, self.room) = (block, index + added + rest, room);
        }
    }

    /// An array with no elements, and with a block if this has one.
    pub fn empty_copy(&self) -> Self {
        let mut array = Array::new();
        if self.room > 0 {
            array.relocate();
        }
        array
    }

    fn layout(room: usize) -> Layout {
        unsafe { Layout::from_size_align_unchecked(room * size_of::<T>(), align_of::<T>()) }
    }

    fn free(&mut self) {
        if self.room > 0 {
            unsafe { dealloc(self.start.as_ptr().cast(), Self::layout(self.room)) };
        }
    }
}

impl<T> From<Vec<T>> for Array<T> {
    fn from(elements: Vec<T>) -> Self {
        let mut elements = ManuallyDrop::new(elements);
        let start = unsafe { NonNull::new_unchecked(elements.as_mut_ptr()) };
        let array =
            Array { start, len: elements.len(), room: elements.capacity(), owns: PhantomData };
        array.require_room(0);
        array
    }
}

impl<T> From<Array<T>> for Vec<T> {
    fn from(array: Array<T>) -> Self {
        let mut array = ManuallyDrop::new(array);
        array.unsettle();
        unsafe { Vec::from_raw_parts(array.at(0), array.len, array.room) }
    }
}

unsafe impl<#[may_dangle] T> Drop for Array<T> {
    fn drop(&mut self) {
        if self.len > 0 {
            unsafe { ptr::slice_from_raw_parts_mut(self.at(0), self.len).drop_in_place() };
        }
        self.free();
    }
}
