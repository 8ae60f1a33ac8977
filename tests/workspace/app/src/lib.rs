use stack_sys::{Stack, stack_free, stack_lend, stack_new, stack_top};

pub fn frees_twice() {
    let stack = Stack(unsafe { stack_new() });
    unsafe { stack_free(stack.0) };
}

pub fn frees_once() {
    let stack = Stack(unsafe { stack_new() });
    unsafe { stack_free(stack.0) };
    std::mem::forget(stack);
}

pub fn lends_a_dropped_buffer() -> i32 {
    let (stack, buffer) = (Stack(unsafe { stack_new() }), vec![1, 2, 3]);
    unsafe { stack_lend(stack.0, buffer.as_ptr()) };
    drop(buffer);
    unsafe { stack_top(stack.0) }
}

pub fn lends_a_live_buffer() -> i32 {
    let (stack, buffer) = (Stack(unsafe { stack_new() }), vec![1, 2, 3]);
    unsafe { stack_lend(stack.0, buffer.as_ptr()) };
    unsafe { stack_top(stack.0) }
}

pub fn has_c_free_a_box() {
    unsafe { stack_free(Box::into_raw(Box::new(7_u64)).cast()) };
}
