// A reference is made at an odd address, and is never read.
// expect: unsafe misaligned-access
// options: --check undefined --check memory -- -Cdebug-assertions=off
fn ignore(_: &u16) {}

fn main() {
    let words = [0u16; 2];
    ignore(unsafe { &*words.as_ptr().byte_add(1) }); // BUG
}
