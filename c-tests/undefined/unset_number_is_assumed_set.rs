// In Rust an unset number is a fault as soon as it is loaded as one. Moving padding is none.
// expect: unsafe uninitialized-value
// options: --check uninit
use std::hint::black_box;
use std::mem::MaybeUninit;

const UNSET: [MaybeUninit<u64>; 8] = [MaybeUninit::uninit(); 8];

fn main() {
    black_box((black_box((1u8, 2u32)), black_box(None::<u64>), black_box([(1u8, 2u16); 3])));
    let words = black_box(UNSET);
    let _number = unsafe { words[5].assume_init() }; // BUG
}
