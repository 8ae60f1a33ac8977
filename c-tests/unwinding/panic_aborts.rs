// With `panic=abort` no drop runs, so the two owners never meet.
// options: --check memory -- -Cpanic=abort
// expect: safe
fn main() {
    let owner = Box::new(1);
    let _copy = unsafe { std::ptr::read(&owner) };
    panic!();
}
