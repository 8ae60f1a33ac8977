// rustc turns this into `false` before there is any bitcode.
// options: --check undefined
// expect: unknown
// reason: rustc folds away
fn main() {
    std::hint::black_box(unsafe { std::mem::transmute::<u8, bool>(4) });
}
