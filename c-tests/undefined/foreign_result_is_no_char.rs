// A function with no body may return any number, and not every one is a `char`.
// expect: unsafe invalid-value
// options: --check undefined --check memory -- -Cdebug-assertions=off
unsafe extern "C" {
    safe fn next_letter() -> char;
}

fn main() {
    next_letter(); // BUG
}
