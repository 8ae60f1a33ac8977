//! Inputs and assumptions for the harnesses that s2td verifies. s2td supplies this crate itself.
//!
//! Every function here is generic or inline, so the crate has no bitcode of its own.
#![no_std]

extern crate alloc;

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::string::String;
use alloc::vec::Vec;
use core::marker::{PhantomData, PhantomPinned};
use core::mem::{MaybeUninit, align_of, size_of};
use core::num;
use core::ops::{Bound, Range, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive};

pub use s2td_macros::{Arbitrary, proof, should_panic};

use internal::*;

/// What the macros expand to. `src/frontend/lower/builtin` gives the functions their meaning, and
/// a reproducer defines them natively.
#[doc(hidden)]
pub mod internal {
    extern "C" {
        pub fn s2td_any_uchoice() -> usize;
        pub fn s2td_any_uspare() -> usize;
        pub fn s2td_any_unicode() -> u32;
        pub fn s2td_any_truth() -> bool;
        pub fn s2td_assume(holds: bool);
        pub fn __s2td_assume(holds: bool);
        pub fn __s2td_assume_utf8(text: *const u8, length: usize);
        pub fn __s2td_any_bytes(to: *mut u8, length: usize);
        pub fn __s2td_lasting(size: usize, align: usize) -> *mut u8;
        pub fn __s2td_mark(text: *const u8);
        pub fn __s2td_assumption(text: *const u8);
        pub fn __s2td_unsupported(what: *const u8) -> !;
    }

    /// A harness that calls this is expected to panic.
    #[inline]
    pub fn should_panic() {}

    /// Any number, which reports do not show.
    #[inline]
    pub fn choose() -> usize {
        unsafe { s2td_any_uchoice() }
    }

    /// Any number up to `most`, likewise.
    #[inline]
    pub fn up_to(most: usize) -> usize {
        let number = choose();
        unsafe { __s2td_assume(number <= most) };
        number
    }

    /// A value that a report shows whole, as `make` describes it.
    #[inline]
    pub fn shown<T>(make: impl FnOnce() -> T) -> T {
        crate::__tell!(__s2td_mark, "<any()");
        let value = make();
        crate::__tell!(__s2td_mark, ">");
        value
    }

    /// A vector of `length` values, with room for `spare` more.
    pub fn vector<T: crate::Arbitrary>(length: usize, spare: usize) -> crate::Vec<T> {
        let mut vector = crate::Vec::with_capacity(length + spare);
        crate::__show!("vec![");
        unsafe {
            T::fill(vector.as_mut_ptr(), length);
            vector.set_len(length);
        }
        crate::__show!("]");
        vector
    }
}

/// Passes a literal to a function that s2td reads it from while it lowers the call.
#[doc(hidden)]
#[macro_export]
macro_rules! __tell {
    ($function:ident, $($text:expr),+) => {{
        const TEXT: *const u8 = ::core::concat!($($text),+, "\0").as_ptr();
        #[allow(unused_unsafe)]
        unsafe { $crate::internal::$function(TEXT) }
    }};
}

/// Adds text to the value that a report shows. `src/frontend/mark.rs` reads the marks.
#[doc(hidden)]
#[macro_export]
macro_rules! __show {
    ($($text:expr),+) => { $crate::__tell!(__s2td_mark, "=", $($text),+) };
}

/// A type of which s2td can make every value. It can be derived for structs and enums.
pub trait Arbitrary: Sized {
    /// Any value of the type.
    fn any() -> Self;

    /// Any `N` values.
    fn any_array<const N: usize>() -> [Self; N] {
        let mut array = MaybeUninit::<[Self; N]>::uninit();
        __show!("[");
        unsafe { Self::fill(array.as_mut_ptr().cast(), N) };
        __show!("]");
        unsafe { array.assume_init() }
    }

    /// Whether a value is one input, which a report can show with no marks around it.
    #[doc(hidden)]
    const IS_SCALAR: bool = false;

    /// Writes `count` values to memory that has room for them.
    #[doc(hidden)]
    unsafe fn fill(to: *mut Self, count: usize) {
        let mut index = 0;
        while index < count {
            __tell!(__s2td_mark, ",");
            to.add(index).write(Self::any());
            index += 1;
        }
    }
}

/// Any value of the type. A verdict covers all of them.
#[inline]
pub fn any<T: Arbitrary>() -> T {
    if T::IS_SCALAR { T::any() } else { shown(T::any) }
}

/// Any value for which `holds` is true.
#[inline]
pub fn any_where<T: Arbitrary, F: FnOnce(&T) -> bool>(holds: F) -> T {
    let value = any();
    assume(holds(&value));
    value
}

/// Runs in which the condition is false do not count.
#[inline]
pub fn assume(holds: bool) {
    unsafe { s2td_assume(holds) }
}

/// All bit patterns of these are values, so many of them are one block of any bytes, with no loop.
macro_rules! numbers {
    ($($ty:ident $input:ident),*) => {$(
        impl Arbitrary for $ty {
            const IS_SCALAR: bool = true;

            #[inline]
            fn any() -> $ty {
                extern "C" {
                    fn $input() -> $ty;
                }
                unsafe { $input() }
            }

            #[inline]
            unsafe fn fill(to: *mut $ty, count: usize) {
                if count > 0 {
                    __s2td_any_bytes(to as *mut u8, count * size_of::<$ty>());
                    __tell!(__s2td_mark, "[", stringify!($ty));
                }
            }
        }
    )*};
}

numbers! {
    u8 s2td_any_u8, u16 s2td_any_u16, u32 s2td_any_u32, u64 s2td_any_u64, u128 s2td_any_u128,
    i8 s2td_any_i8, i16 s2td_any_i16, i32 s2td_any_i32, i64 s2td_any_i64, i128 s2td_any_i128,
    usize s2td_any_usize, isize s2td_any_isize, f32 s2td_any_f32, f64 s2td_any_f64
}

impl Arbitrary for bool {
    const IS_SCALAR: bool = true;

    #[inline]
    fn any() -> bool {
        unsafe { s2td_any_truth() }
    }
}

impl Arbitrary for char {
    const IS_SCALAR: bool = true;

    #[inline]
    fn any() -> char {
        unsafe {
            let code = s2td_any_unicode();
            __s2td_assume((code < 0xd800) | (0xe000 <= code) & (code < 0x11_0000));
            core::mem::transmute(code)
        }
    }
}

macro_rules! nonzero {
    ($($ty:ident)*) => {$(
        impl Arbitrary for num::NonZero<$ty> {
            const IS_SCALAR: bool = true;

            #[inline]
            fn any() -> Self {
                let number = <$ty>::any();
                unsafe {
                    __s2td_assume(number != 0);
                    core::mem::transmute(number)
                }
            }
        }
    )*};
}

nonzero!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

/// Any value, between two pieces of text.
macro_rules! part {
    ($before:expr, $after:expr) => {{
        __show!($before);
        let value = Arbitrary::any();
        __show!($after);
        value
    }};
}

/// One of the expressions.
macro_rules! one_of {
    ($last:expr) => { $last };
    ($first:expr, $($rest:expr),+) => { if choose() == 0 { $first } else { one_of!($($rest),+) } };
}

macro_rules! unit {
    ($value:expr) => {{
        __show!(stringify!($value));
        $value
    }};
}

macro_rules! composed {
    ($([$($generics:tt)*] $ty:ty => $value:expr;)*) => {$(
        impl<$($generics)*> Arbitrary for $ty {
            #[inline]
            fn any() -> Self {
                $value
            }
        }
    )*};
}

composed! {
    [] () => unit!(());
    [T: ?Sized] PhantomData<T> => unit!(PhantomData);
    [] PhantomPinned => unit!(PhantomPinned);
    [] core::cmp::Ordering => {
        use core::cmp::Ordering;
        one_of!(unit!(Ordering::Less), unit!(Ordering::Equal), unit!(Ordering::Greater))
    };
    [] core::time::Duration => {
        let (seconds, nanoseconds) = (part!("Duration::new(", ", "), part!("", ")"));
        unsafe { __s2td_assume(nanoseconds < 1_000_000_000u32) };
        Self::new(seconds, nanoseconds)
    };
    [T: Arbitrary, const N: usize] [T; N] => T::any_array();
    [T: Arbitrary] Option<T> => one_of!(unit!(None), Some(part!("Some(", ")")));
    [T: Arbitrary, E: Arbitrary] Result<T, E> =>
        one_of!(Ok(part!("Ok(", ")")), Err(part!("Err(", ")")));
    [T: Arbitrary] Bound<T> => one_of!(
        unit!(Bound::Unbounded),
        Bound::Included(part!("Bound::Included(", ")")),
        Bound::Excluded(part!("Bound::Excluded(", ")"))
    );
    [T: Arbitrary] MaybeUninit<T> =>
        one_of!(unit!(MaybeUninit::uninit()), MaybeUninit::new(part!("MaybeUninit::new(", ")")));
    [T: Arbitrary] Range<T> => T::any()..part!("..", "");
    [T: Arbitrary] RangeInclusive<T> => T::any()..=part!("..=", "");
    [T: Arbitrary] RangeFrom<T> => part!("", "..")..;
    [T: Arbitrary] RangeTo<T> => ..part!("..", "");
    [T: Arbitrary] RangeToInclusive<T> => ..=part!("..=", "");
    [T: Arbitrary] num::Wrapping<T> => num::Wrapping(part!("Wrapping(", ")"));
    [T: Arbitrary] core::cell::Cell<T> => Self::new(part!("Cell::new(", ")"));
    [T: Arbitrary] core::cell::RefCell<T> => Self::new(part!("RefCell::new(", ")"));
    [T: Arbitrary] Box<T> => Box::new(part!("Box::new(", ")"));
    [T: Arbitrary] Vec<T> => {
        let length = any_length::<T>();
        vector(length, any_spare::<T>(length))
    };
    [T: Arbitrary] Box<[T]> => vector(any_length::<T>(), 0).into_boxed_slice();
    [T: Arbitrary] VecDeque<T> => {
        // Pushing to the front is what makes the elements wrap around the end of the buffer.
        let mut queue = VecDeque::from(Vec::any());
        while choose() != 0 {
            if choose() == 0 {
                queue.push_front(part!(" /* push_front(", ") */"));
            } else if queue.pop_front().is_some() {
                __show!(" /* pop_front() */");
            }
        }
        queue
    };
    [] String => {
        let length = any_length::<u8>();
        any_string(length, any_spare::<u8>(length))
    };
    [] Box<str> => any_string(any_length::<u8>(), 0).into_boxed_str();
    [T: Arbitrary] &mut [T] => {
        __show!("&mut ");
        any_slice()
    };
    [T: Arbitrary] &[T] => {
        __show!("&");
        any_slice()
    };
    [] &str => unsafe {
        let length = any_length::<u8>();
        let text = __s2td_lasting(length, 1);
        write_text(text, length);
        &*(core::ptr::slice_from_raw_parts(text, length) as *const str)
    };
}

macro_rules! tuples {
    ($(($($part:ident)+))*) => {$(
        impl<$($part: Arbitrary),+> Arbitrary for ($($part,)+) {
            #[inline]
            fn any() -> Self {
                __show!("(");
                let tuple = ($({
                    __tell!(__s2td_mark, ",");
                    $part::any()
                },)+);
                __show!(")");
                tuple
            }
        }
    )*};
}

tuples! {
    (A) (A B) (A B C) (A B C D) (A B C D E) (A B C D E F) (A B C D E F G) (A B C D E F G H)
    (A B C D E F G H I) (A B C D E F G H I J) (A B C D E F G H I J K) (A B C D E F G H I J K L)
}

/// How many values fit in the largest block.
const fn most<T>() -> usize {
    match size_of::<T>() {
        0 => usize::MAX,
        size => isize::MAX as usize / size,
    }
}

#[inline]
fn any_length<T>() -> usize {
    up_to(const { most::<T>() })
}

#[inline]
fn any_spare<T>(length: usize) -> usize {
    unsafe {
        let spare = s2td_any_uspare();
        __s2td_assume(spare <= const { most::<T>() } - length);
        spare
    }
}

/// It lives until the program ends, and is no leak.
fn any_slice<'a, T: Arbitrary>() -> &'a mut [T] {
    let length = any_length::<T>();
    __show!("[");
    unsafe {
        let start = __s2td_lasting(length * size_of::<T>(), const { align_of::<T>() }) as *mut T;
        T::fill(start, length);
        __show!("]");
        &mut *core::ptr::slice_from_raw_parts_mut(start, length)
    }
}

#[inline]
fn any_string(length: usize, spare: usize) -> String {
    let mut bytes = Vec::with_capacity(length + spare);
    unsafe {
        write_text(bytes.as_mut_ptr(), length);
        bytes.set_len(length);
        String::from_utf8_unchecked(bytes)
    }
}

#[inline]
unsafe fn write_text(to: *mut u8, length: usize) {
    if length == 0 {
        return __show!("\"\"");
    }
    __s2td_any_bytes(to, length);
    __tell!(__s2td_mark, "[str");
    __s2td_assume_utf8(to, length);
}
