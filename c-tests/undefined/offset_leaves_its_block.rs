// A pointer steps back out of its array, and is never read.
// expect: unsafe invalid-offset
// options: --check undefined --check memory -- -Cdebug-assertions=off
fn main() {
    let words = [1u32, 2, 3];
    let end = unsafe { words.as_ptr().add(3) };
    let _before = unsafe { end.sub(4) }; // BUG
}
