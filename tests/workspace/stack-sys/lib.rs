use std::ffi::{c_int, c_void};

unsafe extern "C" {
    pub fn stack_new() -> *mut c_void;
    pub fn stack_lend(stack: *mut c_void, item: *const c_int);
    pub fn stack_top(stack: *mut c_void) -> c_int;
    pub fn stack_free(stack: *mut c_void);
}

pub struct Stack(pub *mut c_void);

impl Drop for Stack {
    fn drop(&mut self) {
        unsafe { stack_free(self.0) }
    }
}
