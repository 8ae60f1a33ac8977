/// The next of a function's results. After the last, the run is past the violation.
macro_rules! next {
    ($($value:expr),*) => {{
        static CALLS: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
        let values: &[i128] = &[$($value),*];
        *values.get(CALLS.fetch_add(1, std::sync::atomic::Ordering::Relaxed)).unwrap_or(&0) as _
    }};
}

macro_rules! assumptions {
    ($($name:ident)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(holds: u8) {
            if holds == 0 {
                std::process::exit(0)
            }
        }
    )*};
}

macro_rules! idle {
    ($($name:ident)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name() {}
    )*};
}

assumptions!(s2td_assume __s2td_assume __VERIFIER_assume);
idle!(__s2td_mark __s2td_assumption __s2td_assume_utf8);

#[unsafe(no_mangle)]
extern "C" fn __s2td_unsupported() -> ! {
    std::process::exit(0)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __s2td_any_bytes(to: *mut u8, length: usize) {
    static CALLS: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
    let call = CALLS.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
    let bytes = FILLINGS.get(call).copied().unwrap_or(b"");
    unsafe {
        to.write_bytes(0, length);
        to.copy_from(bytes.as_ptr(), length.min(bytes.len()));
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __s2td_lasting(size: usize, align: usize) -> *mut u8 {
    // Kept, so that it is no leak.
    static BLOCKS: std::sync::Mutex<std::vec::Vec<usize>> = std::sync::Mutex::new(std::vec::Vec::new());
    let layout = std::alloc::Layout::from_size_align(size.max(1), align).unwrap();
    let block = unsafe { std::alloc::alloc(layout) };
    BLOCKS.lock().unwrap().push(block as usize);
    // An empty slice starts at the end of its block.
    block.wrapping_add(if size == 0 { align } else { 0 })
}
