// expect: unsafe use-after-free
unsafe extern "C" {
    safe fn s2td_any_bool() -> bool;
}

struct Node {
    value: i32,
    next: *mut Node,
}

fn main() {
    let mut head: *mut Node = std::ptr::null_mut();
    while s2td_any_bool() {
        head = Box::into_raw(Box::new(Node { value: 1, next: head }));
    }
    while !head.is_null() {
        let node = unsafe { Box::from_raw(head) };
        assert!(node.value == 1);
        drop(node);
        head = unsafe { (*head).next }; // BUG
    }
}
