// expect: unsafe wrong-layout
// options: --check memory,undefined
use std::alloc::{Layout, alloc, dealloc};

fn main() {
    unsafe {
        let block = alloc(Layout::new::<[u32; 2]>());
        dealloc(block, Layout::new::<u64>()); // BUG
    }
}
