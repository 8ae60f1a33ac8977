//! `VecDeque`, as an array that starts with its front. It lacks all that tells where the real one wraps.

use core::fmt::{self, Debug};
use core::ops::{Index, IndexMut};
pub use core::slice::{Iter, IterMut};

use real::vec::Vec;

use crate::array::Array;

pub struct VecDeque<T>(Array<T>);

/// Not that of a vector, whose block `collect` would keep.
#[derive(Clone)]
pub struct IntoIter<T>(real::vec::IntoIter<T>);

impl<T> Iterator for IntoIter<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<T> DoubleEndedIterator for IntoIter<T> {
    fn next_back(&mut self) -> Option<T> {
        self.0.next_back()
    }
}

impl<T> ExactSizeIterator for IntoIter<T> {}
unsafe impl<T> core::iter::TrustedLen for IntoIter<T> {}

impl<T> VecDeque<T> {
    pub const fn new() -> Self {
        VecDeque(Array::new())
    }

    pub fn with_capacity(capacity: usize) -> Self {
        let mut queue = Self::new();
        queue.reserve(capacity);
        queue
    }

    pub fn reserve(&mut self, more: usize) {
        self.0.require_room(more);
        self.0.relocate();
    }

    pub fn len(&self) -> usize {
        self.0.len
    }

    pub fn is_empty(&self) -> bool {
        self.0.len == 0
    }

    pub fn get(&self, index: usize) -> Option<&T> {
        if index < self.len() {
            Some(unsafe { &*self.0.at(index) })
        } else {
            None
        }
    }

    pub fn get_mut(&mut self, index: usize) -> Option<&mut T> {
        if index < self.len() {
            Some(unsafe { &mut *self.0.at(index) })
        } else {
            None
        }
    }

    pub fn front(&self) -> Option<&T> {
        self.get(0)
    }

    pub fn front_mut(&mut self) -> Option<&mut T> {
        self.get_mut(0)
    }

    pub fn back(&self) -> Option<&T> {
        self.get(self.len().checked_sub(1)?)
    }

    pub fn back_mut(&mut self) -> Option<&mut T> {
        self.get_mut(self.len().checked_sub(1)?)
    }

    pub fn insert(&mut self, index: usize, element: T) {
        assert!(index <= self.len(), "index out of bounds");
        self.0.splice(index, 0, 1);
        unsafe { self.0.at(index).write(element) };
    }

    pub fn remove(&mut self, index: usize) -> Option<T> {
        let element = unsafe { core::ptr::read(self.get(index)?) };
        self.0.splice(index, 1, 0);
        Some(element)
    }

    pub fn push_front(&mut self, element: T) {
        self.insert(0, element);
    }

    pub fn push_back(&mut self, element: T) {
        self.insert(self.len(), element);
    }

    pub fn pop_front(&mut self) -> Option<T> {
        self.remove(0)
    }

    pub fn pop_back(&mut self) -> Option<T> {
        self.remove(self.len().checked_sub(1)?)
    }

    pub fn clear(&mut self) {
        self.0.unsettle();
        self.0 = self.0.empty_copy();
    }

    pub fn swap(&mut self, first: usize, second: usize) {
        self.elements_mut().swap(first, second);
    }

    pub fn contains(&self, wanted: &T) -> bool
    where
        T: PartialEq,
    {
        self.elements().contains(wanted)
    }

    pub fn iter(&self) -> Iter<'_, T> {
        self.elements().iter()
    }

    pub fn iter_mut(&mut self) -> IterMut<'_, T> {
        self.elements_mut().iter_mut()
    }

    fn elements(&self) -> &[T] {
        unsafe { &*core::ptr::slice_from_raw_parts(self.0.at(0), self.len()) }
    }

    fn elements_mut(&mut self) -> &mut [T] {
        unsafe { &mut *core::ptr::slice_from_raw_parts_mut(self.0.at(0), self.len()) }
    }
}

impl<T> Default for VecDeque<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Debug> Debug for VecDeque<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_list().entries(self).finish()
    }
}

impl<T: Clone> Clone for VecDeque<T> {
    fn clone(&self) -> Self {
        self.iter().cloned().collect()
    }

    /// The real one calls `clone_from` of its elements in some versions.
    fn clone_from(&mut self, _: &Self) {
        crate::choice::refuse();
    }
}

impl<T: Eq> Eq for VecDeque<T> {}
impl<T: PartialEq> PartialEq for VecDeque<T> {
    fn eq(&self, other: &Self) -> bool {
        self.elements() == other.elements()
    }
}

impl<T> Index<usize> for VecDeque<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        self.get(index).expect("Out of bounds access")
    }
}

impl<T> IndexMut<usize> for VecDeque<T> {
    fn index_mut(&mut self, index: usize) -> &mut T {
        self.get_mut(index).expect("Out of bounds access")
    }
}

impl<T> From<Vec<T>> for VecDeque<T> {
    fn from(elements: Vec<T>) -> Self {
        VecDeque(elements.into())
    }
}

impl<T, const N: usize> From<[T; N]> for VecDeque<T> {
    fn from(elements: [T; N]) -> Self {
        Vec::from(elements).into()
    }
}

impl<T> FromIterator<T> for VecDeque<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        Vec::from_iter(elements).into()
    }
}

impl<T> Extend<T> for VecDeque<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, elements: I) {
        let mut elements = elements.into_iter();
        self.reserve(elements.size_hint().0);
        while let Some(element) = elements.next() {
            self.0.require_room(elements.size_hint().0);
            self.push_back(element);
        }
    }
}

impl<'a, T: Copy> Extend<&'a T> for VecDeque<T> {
    fn extend<I: IntoIterator<Item = &'a T>>(&mut self, elements: I) {
        self.extend(elements.into_iter().copied());
    }
}

impl<T> IntoIterator for VecDeque<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        IntoIter(Vec::from(self.0).into_iter())
    }
}

impl<'a, T> IntoIterator for &'a VecDeque<T> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

impl<'a, T> IntoIterator for &'a mut VecDeque<T> {
    type Item = &'a mut T;
    type IntoIter = IterMut<'a, T>;

    fn into_iter(self) -> IterMut<'a, T> {
        self.iter_mut()
    }
}
