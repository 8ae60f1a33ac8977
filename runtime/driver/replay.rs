// The choices of the run are read from `TAPE`, in order.

fn next_input() -> u128 {
    static NEXT: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
    TAPE.get(NEXT.fetch_add(1, std::sync::atomic::Ordering::Relaxed)).copied().unwrap_or(0)
}

macro_rules! input {
    ($ty:ty, $($name:expr),+) => { crate::next_input() as $ty };
}

macro_rules! mark {
    ($($name:expr),+) => { () };
}

fn assume(holds: bool) {
    assert!(holds, "the run has left the one that s2td found");
}

unsafe fn assume_utf8(_: *const u8, _: usize) {}
