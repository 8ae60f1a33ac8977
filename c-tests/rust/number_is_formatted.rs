// Digits are skipped only where they are printed, and not where they go into a string.
// expect: safe
fn main() {
    println!("{}", 42u8);
    assert!(format!("{}", std::hint::black_box(42u8)) == "42");
}
