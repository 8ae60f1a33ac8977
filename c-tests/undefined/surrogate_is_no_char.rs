// A number in the range of `char` may still be none.
// expect: unsafe invalid-value
// options: --check undefined
fn main() {
    let number = std::hint::black_box(0xd800u32);
    let _letter: char = unsafe { std::mem::transmute(number) }; // BUG
}
