//! The entries of a map, in an order that means nothing.

use core::cell::Cell;
use core::mem::needs_drop;
use core::panic::RefUnwindSafe;

use crate::array::Array;
use crate::choice::{assume, below, maybe};
use crate::keys::Number;

pub struct Table<K, V> {
    pub entries: Array<(K, V)>,
    /// The index of the entry that was last found or added, if it is one.
    latest: Cell<usize>,
    /// A key that is known to be missing.
    missing: Cell<Option<u64>>,
}

unsafe impl<K: Sync, V: Sync> Sync for Table<K, V> {}
impl<K: RefUnwindSafe, V: RefUnwindSafe> RefUnwindSafe for Table<K, V> {}

impl<K, V> Table<K, V> {
    pub const fn new(entries: Array<(K, V)>) -> Self {
        Table { entries, latest: Cell::new(0), missing: Cell::new(None) }
    }

    pub const fn len(&self) -> usize {
        self.entries.len
    }

    pub fn at(&self, index: usize) -> *mut (K, V) {
        self.entries.at(index)
    }

    /// There has to be one.
    fn any(&self) -> *mut (K, V) {
        self.at(below(self.len()))
    }

    /// Any index, which the next search starts with.
    pub fn choose(&self) -> Option<usize> {
        if self.len() == 0 {
            return None;
        }
        let index = below(self.len());
        self.latest.set(index);
        Some(index)
    }

    /// Checks that `look`, which has no effect, fails on no key.
    pub fn check_keys(&self, look: impl FnOnce(&K)) {
        if self.len() > 0 && maybe() {
            look(unsafe { &(*self.any()).0 });
            assume(false);
        }
    }

    pub fn find<Q: ?Sized>(&self, key: &Q, is_key: impl Fn(&K, &Q) -> bool) -> Option<usize> {
        self.check_keys(|stored| _ = is_key(stored, key));
        if self.len() == 0 || self.is_missing(key) {
            return None;
        }
        let is_at = |index| is_key(unsafe { &(*self.at(index)).0 }, key);
        let latest = self.latest.get();
        if latest < self.len() && is_at(latest) {
            return Some(latest);
        }
        if maybe() {
            self.missing.set(key.number());
            return None;
        }
        let index = below(self.len());
        assume(is_at(index));
        self.latest.set(index);
        Some(index)
    }

    fn is_missing<Q: ?Sized>(&self, key: &Q) -> bool {
        matches!((key.number(), self.missing.get()), (Some(key), Some(missing)) if key == missing)
    }

    /// Follows a relocation, and gives the entry's index.
    pub fn push(&mut self, entry: (K, V)) -> usize {
        let index = self.len();
        unsafe { self.at(index).write(entry) };
        self.entries.len = index + 1;
        self.latest.set(index);
        self.missing.set(None);
        index
    }

    pub fn remove(&mut self, index: usize) -> (K, V) {
        let entry = self.take(index);
        self.missing.set(entry.0.number());
        self.entries.relocate();
        entry
    }

    fn take(&mut self, index: usize) -> (K, V) {
        let last = self.len().wrapping_sub(1);
        self.entries.len = last;
        self.latest.set(usize::MAX);
        unsafe {
            let entry = self.at(index).read();
            if index != last {
                self.at(index).write(self.at(last).read());
            }
            entry
        }
    }

    /// For entries to which there is no pointer.
    pub fn take_any(&mut self) -> Option<(K, V)> {
        if self.len() == 0 {
            None
        } else {
            Some(self.take(below(self.len())))
        }
    }

    pub fn take_all(&mut self) -> Self {
        self.entries.unsettle();
        core::mem::replace(self, Table::new(self.entries.empty_copy()))
    }

    /// Gives the entries any order.
    pub fn shuffle(&mut self) {
        self.entries.unsettle();
        self.latest.set(usize::MAX);
        while self.len() > 1 && maybe() {
            let second = below(self.len());
            let (left, right) = (self.at(below(second)), self.at(second));
            unsafe {
                let held = left.read();
                left.write(right.read());
                right.write(held);
            }
        }
    }

    pub fn retain(&mut self, mut keeps: impl FnMut(&K, &mut V) -> bool) {
        let mut all = self.take_all();
        while let Some(mut entry) = all.take_any() {
            if keeps(&entry.0, &mut entry.1) {
                self.entries.relocate();
                self.push(entry);
            }
        }
    }
}

impl<K: Clone, V: Clone> Clone for Table<K, V> {
    fn clone(&self) -> Self {
        let mut copy = Table::new(self.entries.empty_copy());
        while copy.len() < self.len() {
            copy.entries.relocate();
            copy.push(unsafe { &*self.any() }.clone());
        }
        copy
    }
}

unsafe impl<#[may_dangle] K, #[may_dangle] V> Drop for Table<K, V> {
    fn drop(&mut self) {
        if needs_drop::<(K, V)>() {
            self.entries.unsettle();
            while let Some(entry) = self.take_any() {
                drop(entry);
            }
        }
    }
}
