// Memory that holds 2 is read as a `bool`.
// expect: unsafe invalid-value
// options: --check undefined --check memory -- -Cdebug-assertions=off
fn main() {
    let byte = 2u8;
    let flag = unsafe { *(&raw const byte).cast::<bool>() }; // BUG
    std::hint::black_box(flag);
}
