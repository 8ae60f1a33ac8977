//! Unsafe code behind safe functions. With the feature `buggy`, each part is unsound.

const BUGGY: bool = cfg!(feature = "buggy");

/// A panic is no finding.
pub fn last(bytes: &[u8]) -> u8 {
    assert!(!bytes.is_empty());
    unsafe { *bytes.get_unchecked(bytes.len() - usize::from(!BUGGY)) }
}

/// No seeded run tries this index.
pub fn rare(index: u32) -> u8 {
    let at = if BUGGY && index == 0x5eed_1234 { 2 } else { index % 2 };
    unsafe { *[1, 2].as_ptr().add(at as usize) }
}

pub fn harmless(number: u8) -> u8 {
    number / 2
}

/// # Safety
///
/// `pointer` is valid.
pub unsafe fn read(pointer: *const u8) -> u8 {
    unsafe { *pointer }
}

pub fn parse<T: std::net::ToSocketAddrs>(_: T) {}

mod private {
    /// An invented `at` would be out of bounds.
    pub struct Cursor {
        cells: Box<[u8; 3]>,
        at: usize,
    }

    impl Cursor {
        pub fn new() -> Cursor {
            Cursor { cells: Box::new([1, 2, 3]), at: 0 }
        }

        pub fn advance(&mut self) {
            if self.at < 2 + usize::from(super::BUGGY) {
                self.at += 1;
            }
        }

        pub fn get(&self) -> u8 {
            unsafe { *self.cells.as_ptr().add(self.at) }
        }
    }
}

pub use private::Cursor;

/// Only a type that owns something shows the second drop.
pub fn replace_with<T>(place: &mut T, change: impl FnOnce(T) -> T, spare: T) {
    let old = if BUGGY { unsafe { std::ptr::read(place) } } else { std::mem::replace(place, spare) };
    let new = change(old);
    if BUGGY { unsafe { std::ptr::write(place, new) } } else { *place = new }
}

/// The C reads what it was lent.
pub fn through_c(number: i32) -> i32 {
    let (stack, mut lent) = (stack_sys::Stack(unsafe { stack_sys::stack_new() }), Some(Box::new(number)));
    unsafe { stack_sys::stack_lend(stack.0, lent.as_deref().unwrap()) };
    lent.take_if(|_| BUGGY);
    unsafe { stack_sys::stack_top(stack.0) }
}

/// With its length and its capacity swapped, the vector can be read and dropped, but not pushed to.
pub fn rebuilt(bytes: Vec<u8>) -> Vec<u8> {
    let mut bytes = std::mem::ManuallyDrop::new(bytes);
    let (length, room) = (bytes.len(), bytes.capacity());
    let (length, room) = if BUGGY && length > 0 { (room, length) } else { (length, room) };
    unsafe { Vec::from_raw_parts(bytes.as_mut_ptr(), length, room) }
}
