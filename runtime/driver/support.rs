// What a client can do in safe Rust: make arguments, and use results. The few unsafe lines here only
// do with less code what safe ones could, so every memory error is the library's.

use std::cmp::Ordering;
use std::fmt::{self, Write as _};
use std::mem::ManuallyDrop;
use std::num::NonZero;
use std::ops::{Bound, Range, RangeFrom, RangeFull, RangeInclusive, RangeTo};

/// Adds text to the calls that a report shows.
macro_rules! show {
    ($($text:expr),+) => { mark!("ushow:", $($text),+) };
}

/// Any value, between two pieces of text.
macro_rules! part {
    ($before:expr, $after:expr) => {{
        show!($before);
        let value = make();
        show!($after);
        value
    }};
}

macro_rules! unit {
    ($value:expr) => {{
        show!(stringify!($value));
        $value
    }};
}

/// Does with a value the most that its type is known to allow.
macro_rules! used {
    ($value:expr) => { Outcome(ManuallyDrop::new($value)).finish() };
}

fn choice() -> bool {
    input!(u8, "uchoice") != 0
}

fn length() -> usize {
    input!(usize, "ulength")
}

fn stop() -> ! {
    loop {
        assume(false);
    }
}

/// Code that a client supplies may panic.
macro_rules! may_panic {
    ($what:expr) => {
        if input!(u8, "upanic") != 0 {
            show!(" /* ", $what, " panics */");
            panic!();
        }
    };
}

trait Make {
    fn make() -> Self;
}

fn make<T: Make>() -> T {
    T::make()
}

/// Reads what a reference points to.
trait Look {
    fn look(&self) {}
}

trait Use: Sized {
    fn used(self) {}
}

/// Method lookup tries a value before a reference to it, and that before a mutable one.
struct Outcome<T>(ManuallyDrop<T>);

trait Known {
    fn finish(self);
}

trait Iterated {
    fn finish(&self);
}

trait Dropped {
    fn finish(&mut self);
}

impl<T: Use> Known for Outcome<T> {
    fn finish(self) {
        ManuallyDrop::into_inner(self.0).used()
    }
}

impl<T: Iterator<Item: Use>> Iterated for Outcome<T> {
    fn finish(&self) {
        let mut items = unsafe { std::ptr::read(&*self.0) };
        while choice() {
            show!(".next()");
            items.next().used();
        }
    }
}

impl<T> Dropped for Outcome<T> {
    fn finish(&mut self) {
        unsafe { ManuallyDrop::drop(&mut self.0) }
    }
}

/// Reads the first and the last byte of a value.
fn touch<T>(value: &T) {
    if size_of::<T>() > 0 {
        let bytes = (value as *const T).cast::<std::mem::MaybeUninit<u8>>();
        unsafe { (bytes.read_volatile(), bytes.add(size_of::<T>() - 1).read_volatile()) };
    }
}

macro_rules! plain {
    ($($ty:ty = $value:expr;)*) => {$(
        impl Make for $ty {
            fn make() -> Self {
                $value
            }
        }
        impl Look for $ty {
            fn look(&self) {
                touch(self)
            }
        }
        impl Use for $ty {}
    )*};
}

macro_rules! numbers {
    ($($ty:ident)*) => {$(
        plain! {
            $ty = input!($ty, stringify!($ty));
            NonZero<$ty> = NonZero::new(part!("NonZero::new(", ")")).unwrap_or_else(|| stop());
        }
    )*};
}

numbers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

plain! {
    () = unit!(());
    bool = if choice() { unit!(true) } else { unit!(false) };
    char = char::from_u32(part!("char::from_u32(", ")")).unwrap_or_else(|| stop());
    f32 = f32::from_bits(part!("f32::from_bits(", ")"));
    f64 = f64::from_bits(part!("f64::from_bits(", ")"));
    RangeFull = unit!(..);
    Ordering = match choice() {
        false => unit!(Ordering::Equal),
        true => if choice() { unit!(Ordering::Less) } else { unit!(Ordering::Greater) },
    };
    Sink = unit!(Sink);
}

macro_rules! composed {
    ($([$($generics:tt)*] $ty:ty = $value:expr;)*) => {$(
        impl<$($generics)*> Make for $ty {
            fn make() -> Self {
                $value
            }
        }
    )*};
}

composed! {
    [T: Make] Option<T> = if choice() { Some(part!("Some(", ")")) } else { unit!(None) };
    [T: Make, E: Make] Result<T, E> = if choice() { Err(part!("Err(", ")")) } else { Ok(part!("Ok(", ")")) };
    [T: Make] Bound<T> = match choice() {
        false => unit!(Bound::Unbounded),
        true if choice() => Bound::Excluded(part!("Bound::Excluded(", ")")),
        true => Bound::Included(part!("Bound::Included(", ")")),
    };
    [T: Make] Range<T> = make()..part!("..", "");
    [T: Make] RangeInclusive<T> = make()..=part!("..=", "");
    [T: Make] RangeFrom<T> = part!("", "..")..;
    [T: Make] RangeTo<T> = ..part!("..", "");
    [A: Make, B: Make] (A, B) = (part!("(", ""), part!(", ", ")"));
    [A: Make, B: Make, C: Make] (A, B, C) = (part!("(", ""), part!(", ", ""), part!(", ", ")"));
    [T: Make] Box<T> = Box::new(make());
    [T: Make] Vec<T> = {
        show!("vec!");
        vector(input!(usize, "uspare"))
    };
    [T: Make] Box<[T]> = vector(0).into_boxed_slice();
    [T: Make, const N: usize] [T; N] = {
        show!("[");
        let array = std::array::from_fn(|_| part!("", ", "));
        show!("]");
        array
    };
    [] String = text(input!(usize, "uspare"));
    [] Box<str> = text(0).into_boxed_str();
    [T: Make] *const T = if choice() { make::<&T>() } else { unit!(std::ptr::null()) };
    [T: Make] *mut T = if choice() { make::<&mut T>() } else { unit!(std::ptr::null_mut()) };
    [T] std::marker::PhantomData<T> = unit!(std::marker::PhantomData);
    [T: Make] Items<T> = {
        show!("Items { values: ");
        let values = vector(0).into_iter();
        Items { values, size_hint: part!(", size_hint: ", " }") }
    };
}

impl<T: ?Sized> Make for &T where Box<T>: Make {
    fn make() -> Self {
        Box::leak(part!("&", ""))
    }
}

impl<T: ?Sized> Make for &mut T where Box<T>: Make {
    fn make() -> Self {
        Box::leak(part!("&mut ", ""))
    }
}

/// With room for `spare` more.
fn vector<T: Make>(spare: usize) -> Vec<T> {
    let length = length();
    assume(spare <= usize::MAX - length);
    let mut values = Vec::<T>::with_capacity(length + spare);
    let (start, mut index) = (values.as_mut_ptr(), 0);
    show!("[");
    while index < length {
        unsafe { start.add(index).write(part!("", ", ")) };
        index += 1;
    }
    show!("]");
    unsafe { values.set_len(length) };
    values
}

struct Letter(u8);

impl Make for Letter {
    fn make() -> Self {
        Letter(input!(u8, "uletter"))
    }
}

fn text(spare: usize) -> String {
    show!("str");
    unsafe {
        let mut letters = ManuallyDrop::new(vector::<Letter>(spare));
        let start = letters.as_mut_ptr().cast::<u8>();
        assume_utf8(start, letters.len());
        String::from_raw_parts(start, letters.len(), letters.capacity())
    }
}

impl<T: Look> Look for [T] {
    fn look(&self) {
        let from_end = length();
        if from_end < self.len() {
            self[self.len() - 1 - from_end].look();
        }
    }
}

macro_rules! containers {
    ($([$($generics:tt)*] $ty:ty, |$it:ident| $look:expr;)*) => {$(
        impl<$($generics)*> Look for $ty {
            fn look(&self) {
                let $it = self;
                $look
            }
        }
    )*};
}

containers! {
    [] str, |it| it.as_bytes().look();
    [] String, |it| it.as_bytes().look();
    [T: Look] Vec<T>, |it| it[..].look();
    [T: Look, const N: usize] [T; N], |it| it[..].look();
    [T: Look + ?Sized] Box<T>, |it| T::look(it);
    [T: Look + ?Sized] &T, |it| T::look(it);
    [T: Look] Option<T>, |it| if let Some(value) = it { value.look() };
    [A: Look, B: Look] (A, B), |it| { it.0.look(); it.1.look() };
}

macro_rules! results {
    ($([$($generics:tt)*] $ty:ty, |$it:ident| $use:expr;)*) => {$(
        impl<$($generics)*> Use for $ty {
            fn used(self) {
                let $it = self;
                $use
            }
        }
    )*};
}

results! {
    [T: Look + ?Sized] &T, |it| T::look(it);
    [] &mut str, |it| str::look(it);
    [T: Look + Make] &mut T, |it| {
        T::look(it);
        if choice() {
            *it = part!(" = ", "");
        }
    };
    [T: Look + Make] &mut [T], |it| {
        let from_end = length();
        if from_end < it.len() {
            (&mut it[it.len() - 1 - from_end]).used();
        }
    };
    [] String, |it| it.into_bytes().used();
    [T: Look] Vec<T>, |it| {
        let mut it = it;
        it.look();
        if size_of::<T>() > 0 && choice() {
            show!(".push(..)");
            it.reserve(1);
            touch(&it.spare_capacity_mut()[0]);
        }
    };
    [T: Look + ?Sized] Box<T>, |it| it.look();
    [T: Use] Option<T>, |it| if let Some(value) = it { value.used() };
    [T: Use, E] Result<T, E>, |it| if let Ok(value) = it { value.used() };
    [A: Use, B: Use] (A, B), |it| { it.0.used(); it.1.used() };
    [A: Use, B: Use, C: Use] (A, B, C), |it| { it.0.used(); it.1.used(); it.2.used() };
    [T: Use, const N: usize] [T; N], |it| for value in it { value.used() };
}

/// A value that owns a block, so that a second drop or a late use is a memory error.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Owner(Box<u8>);

impl Make for Owner {
    fn make() -> Self {
        Owner(Box::new(part!("Owner(", ")")))
    }
}

impl Look for Owner {
    fn look(&self) {
        touch(&*self.0)
    }
}

impl Use for Owner {}

impl Clone for Owner {
    fn clone(&self) -> Self {
        may_panic!("clone()");
        Owner(self.0.clone())
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        may_panic!("drop()");
    }
}

/// An iterator whose `size_hint` may be anything.
struct Items<T> {
    values: std::vec::IntoIter<T>,
    size_hint: (usize, Option<usize>),
}

impl<T> Iterator for Items<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        may_panic!("next()");
        self.values.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.size_hint
    }
}

impl<T> DoubleEndedIterator for Items<T> {
    fn next_back(&mut self) -> Option<T> {
        self.values.next_back()
    }
}

impl<T> ExactSizeIterator for Items<T> {
    fn len(&self) -> usize {
        self.size_hint.0
    }
}

/// What a closure does once it has used its arguments.
fn answer<T: Make>() -> T {
    may_panic!("the closure");
    part!(" /* the closure returns ", " */")
}

/// Reads the text and the bytes that it is given.
#[derive(Clone, Default)]
struct Sink;

impl fmt::Write for Sink {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        Ok(text.look())
    }
}

impl std::hash::Hasher for Sink {
    fn write(&mut self, bytes: &[u8]) {
        bytes.look()
    }

    fn finish(&self) -> u64 {
        length() as u64
    }
}

impl std::hash::BuildHasher for Sink {
    type Hasher = Sink;

    fn build_hasher(&self) -> Sink {
        Sink
    }
}
