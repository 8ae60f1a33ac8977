// expect: safe
unsafe extern "C" {
    safe fn s2td_any_bool() -> bool;
}

struct Node {
    value: i32,
    next: Option<Box<Node>>,
}

fn main() {
    let mut head = None;
    while s2td_any_bool() {
        head = Some(Box::new(Node { value: 1, next: head.take() }));
    }
    while let Some(node) = head {
        assert!(node.value == 1);
        head = node.next;
    }
}
