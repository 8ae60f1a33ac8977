// expect: unsafe mismatched-free
unsafe extern "C" {
    fn free(block: *mut u8);
}

fn main() {
    unsafe { free(Box::into_raw(Box::new(1))) }; // BUG
}
