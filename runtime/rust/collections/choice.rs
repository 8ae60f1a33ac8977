//! The primitives of `runtime/libc/model.h`.

extern "C" {
    fn __s2td_choose_bool() -> bool;
    fn __s2td_choose_size() -> usize;
    fn __s2td_assume(holds: bool);
    fn __s2td_output(start: *const u8, length: usize);
    fn __s2td_unsupported(what: *const u8) -> !;
}

#[inline]
pub fn maybe() -> bool {
    unsafe { __s2td_choose_bool() }
}

#[inline]
pub fn any_size() -> usize {
    unsafe { __s2td_choose_size() }
}

#[inline]
pub fn below(limit: usize) -> usize {
    let number = any_size();
    assume(number < limit);
    number
}

#[inline]
pub fn assume(holds: bool) {
    unsafe { __s2td_assume(holds) }
}

#[inline]
pub fn read(bytes: &[u8]) {
    if !bytes.is_empty() {
        unsafe { __s2td_output(bytes.as_ptr(), bytes.len()) }
    }
}

/// Where the real code may panic, or do what the model does not.
#[inline]
pub fn refuse() -> ! {
    const WHAT: *const u8 = "a use of a collection that its model does not cover\0".as_ptr();
    unsafe { __s2td_unsupported(WHAT) }
}
