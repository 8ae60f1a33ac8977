// With assertions unchecked a panic unwinds, and both copies of the owner are dropped.
// options: --check memory
// expect: unsafe double-free
unsafe extern "C" {
    safe fn s2td_any_bool() -> bool;
    fn malloc(size: usize) -> *mut u8;
    fn free(block: *mut u8);
}

struct Owner(*mut u8);

impl Drop for Owner {
    fn drop(&mut self) {
        unsafe { free(self.0) } // BUG
    }
}

fn main() {
    let owner = Owner(unsafe { malloc(1) });
    let copy = unsafe { std::ptr::read(&owner) };
    assert!(s2td_any_bool());
    std::mem::forget(copy);
}
