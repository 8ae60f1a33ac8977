// A reference must point to its object, even if it is never read.
// expect: unsafe use-after-free
// options: --check undefined --check memory
fn main() {
    let pointer = Box::into_raw(Box::new(1u8));
    drop(unsafe { Box::from_raw(pointer) });
    let _reference: &u8 = unsafe { std::mem::transmute(pointer) }; // BUG
}
