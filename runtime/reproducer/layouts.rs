/// Keeps each block's layout just before it, since no sanitizer compares the one that frees it.
struct Layouts;

#[global_allocator]
static LAYOUTS: Layouts = Layouts;

unsafe impl std::alloc::GlobalAlloc for Layouts {
    unsafe fn alloc(&self, layout: std::alloc::Layout) -> *mut u8 {
        let head = layout.align().max(16);
        unsafe {
            let whole = std::alloc::Layout::from_size_align_unchecked(head + layout.size(), head);
            let start = std::alloc::GlobalAlloc::alloc(&std::alloc::System, whole);
            if start.is_null() {
                return start;
            }
            start.add(head).cast::<std::alloc::Layout>().sub(1).write(layout);
            start.add(head)
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: std::alloc::Layout) {
        let head = layout.align().max(16);
        unsafe {
            let made = block.cast::<std::alloc::Layout>().sub(1).read();
            if made != layout {
                let text = std::format!("error: a block of {made:?} is freed as one of {layout:?}\n");
                let _ = std::io::Write::write_all(&mut std::io::stderr(), text.as_bytes());
                std::process::abort();
            }
            let whole = std::alloc::Layout::from_size_align_unchecked(head + layout.size(), head);
            std::alloc::GlobalAlloc::dealloc(&std::alloc::System, block.sub(head), whole);
        }
    }
}
