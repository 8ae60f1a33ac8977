// An unchecked addition wraps.
// expect: unsafe broken-promise
// options: --check undefined --check memory -- -Cdebug-assertions=off
fn main() {
    let _sum = unsafe { 200u8.unchecked_add(56) }; // BUG
}
