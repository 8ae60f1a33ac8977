// A panic inside `catch_unwind` runs its drops and is no failure; a payload comes through.
// expect: safe
use std::panic::{catch_unwind, panic_any, resume_unwind};
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

unsafe extern "C" {
    safe fn s2td_any_uint() -> u32;
}

static DROPS_IN_PANIC: AtomicU8 = AtomicU8::new(0);

struct Guard(Box<u8>);

impl Drop for Guard {
    fn drop(&mut self) {
        DROPS_IN_PANIC.fetch_add(*self.0 * std::thread::panicking() as u8, Relaxed);
    }
}

fn main() {
    let index = s2td_any_uint() as usize;
    let outcome = catch_unwind(|| {
        let _guard = Guard(Box::new(1));
        [1, 2][index]
    });
    assert!(outcome.is_err() == (index >= 2) && !std::thread::panicking());
    assert!(DROPS_IN_PANIC.load(Relaxed) == outcome.is_err() as u8);
    let passed_on = catch_unwind(|| resume_unwind(catch_unwind(|| panic_any(7u8)).unwrap_err()));
    assert!(passed_on.unwrap_err().downcast_ref() == Some(&7u8));
}
