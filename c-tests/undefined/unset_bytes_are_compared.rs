// Two slices differ in their first bytes, but one has a byte that was never written.
// expect: unsafe uninitialized-value
// options: --check uninit
use std::mem::MaybeUninit;

fn main() {
    let partly = [MaybeUninit::new(1u8), MaybeUninit::uninit()];
    let bytes = unsafe { std::slice::from_raw_parts(partly.as_ptr().cast::<u8>(), 2) };
    std::hint::black_box(bytes == b"ab".as_slice()); // BUG
}
