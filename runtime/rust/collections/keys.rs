//! All that the model does with a key. The front end uses the model only if what these functions call
//! is the library's or derived. So they have no effect, and agree with each other.

use core::borrow::Borrow;
use core::cmp::Ordering;
use core::hash::{Hash, Hasher};

use crate::choice::read;

#[inline(never)]
pub fn is_equal<K: Borrow<Q>, Q: Eq + ?Sized>(stored: &K, wanted: &Q) -> bool {
    wanted == stored.borrow()
}

#[inline(never)]
pub fn order<K: Borrow<Q>, Q: Ord + ?Sized>(stored: &K, wanted: &Q) -> Ordering {
    wanted.cmp(stored.borrow())
}

/// A `BTreeMap` sorts what it is collected from by this.
#[inline(never)]
pub fn is_less<K: Ord>(left: &K, right: &K) -> bool {
    left < right
}

/// Reads what a hash would.
#[inline(never)]
pub fn hash<Q: Hash + ?Sized>(key: &Q) {
    key.hash(&mut Reader);
}

struct Reader;

impl Hasher for Reader {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        read(bytes);
    }

    #[inline]
    fn finish(&self) -> u64 {
        0
    }
}

/// A key that is an integer can be remembered without being kept.
pub trait Number {
    fn number(&self) -> Option<u64>;
}

impl<Q: ?Sized> Number for Q {
    #[inline]
    default fn number(&self) -> Option<u64> {
        None
    }
}

macro_rules! numbers {
    ($($ty:ty: $bits:ty),*) => {$(
        impl Number for $ty {
            #[inline]
            fn number(&self) -> Option<u64> {
                Some(*self as $bits as u64)
            }
        }
    )*};
}

numbers!(u8: u8, u16: u16, u32: u32, u64: u64, usize: usize, char: u32);
numbers!(i8: u8, i16: u16, i32: u32, i64: u64, isize: usize);
