//! The interface that Kani's harnesses are written against, in terms of s2td's own.
#![no_std]

extern crate alloc;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

#[doc(hidden)]
pub use s2td::__tell;
use s2td::internal::{shown, up_to, vector};
pub use s2td::{Arbitrary, any, any_where, assume, proof, should_panic};
pub use s2td_macros::{
    BoundedArbitrary, Invariant, ignored as ensures, ignored as loop_invariant,
    ignored as loop_modifies, ignored as modifies, ignored as recursion, ignored as requires,
    ignored as solver, ignored as unwind, proof_for_contract, stub, stub_verified,
};

#[inline]
#[track_caller]
pub const fn assert(holds: bool, message: &'static str) {
    assert!(holds, "{}", message)
}

#[inline]
#[track_caller]
pub const fn panic(message: &'static str) -> ! {
    panic!("{}", message)
}

#[inline]
pub fn cover(_holds: bool, _message: &'static str) {
    __tell!(__s2td_assumption, "`kani::cover` is not checked")
}

#[macro_export]
macro_rules! cover {
    () => { $crate::cover(true, "") };
    ($holds:expr $(,)?) => { $crate::cover($holds, "") };
    ($holds:expr, $message:expr $(,)?) => { $crate::cover($holds, $message) };
}

#[macro_export]
macro_rules! implies {
    ($premise:expr => $conclusion:expr) => { !($premise) || ($conclusion) };
}

pub fn block_on<T>(_future: impl core::future::Future<Output = T>) -> T {
    __tell!(__s2td_unsupported, "`kani::block_on`")
}

pub trait Invariant: Sized {
    fn is_safe(&self) -> bool;
}

macro_rules! always_safe {
    ($($ty:ty)*) => {$(
        impl Invariant for $ty {
            #[inline]
            fn is_safe(&self) -> bool {
                true
            }
        }
    )*};
}

always_safe!(() u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64 bool char);

/// A type of which every value of up to `N` elements can be made.
pub trait BoundedArbitrary {
    fn bounded_any<const N: usize>() -> Self;
}

pub fn bounded_any<T: BoundedArbitrary, const N: usize>() -> T {
    T::bounded_any::<N>()
}

impl<T: Arbitrary> BoundedArbitrary for Vec<T> {
    fn bounded_any<const N: usize>() -> Self {
        vec::any_vec::<T, N>()
    }
}

impl<T: Arbitrary> BoundedArbitrary for Box<[T]> {
    fn bounded_any<const N: usize>() -> Self {
        vec::any_vec::<T, N>().into_boxed_slice()
    }
}

impl BoundedArbitrary for String {
    fn bounded_any<const N: usize>() -> Self {
        let bytes = vec::any_vec::<u8, N>();
        unsafe {
            s2td::internal::__s2td_assume_utf8(bytes.as_ptr(), bytes.len());
            String::from_utf8_unchecked(bytes)
        }
    }
}

impl<T: BoundedArbitrary> BoundedArbitrary for Option<T> {
    fn bounded_any<const N: usize>() -> Self {
        any::<bool>().then(T::bounded_any::<N>)
    }
}

pub mod vec {
    use super::*;

    pub fn any_vec<T: Arbitrary, const MOST: usize>() -> Vec<T> {
        shown(|| vector(up_to(MOST), 0))
    }

    pub fn exact_vec<T: Arbitrary, const LENGTH: usize>() -> Vec<T> {
        shown(|| vector(LENGTH, 0))
    }
}

pub mod slice {
    use super::*;

    pub fn any_slice_of_array<T, const LENGTH: usize>(array: &[T; LENGTH]) -> &[T] {
        &array[any_range(LENGTH)]
    }

    pub fn any_slice_of_array_mut<T, const LENGTH: usize>(array: &mut [T; LENGTH]) -> &mut [T] {
        &mut array[any_range(LENGTH)]
    }

    #[inline]
    fn any_range(length: usize) -> core::ops::Range<usize> {
        let range: core::ops::Range<usize> = any();
        unsafe { s2td::internal::__s2td_assume((range.start <= range.end) & (range.end <= length)) };
        range
    }
}
