// Each input is a function whose name tells s2td what it is for. `src/project/rust/ask.rs` reads them.

/// Any value of a number type.
macro_rules! input {
    ($ty:ty, $($name:expr),+) => {{
        unsafe extern "C" {
            #[link_name = concat!("__VERIFIER_nondet_", $($name),+)]
            safe fn input() -> $ty;
        }
        input()
    }};
}

/// Leaves a mark in the run.
macro_rules! mark {
    ($($name:expr),+) => { _ = input!(u8, $($name),+) };
}

unsafe extern "C" {
    #[link_name = "__VERIFIER_assume"]
    safe fn assume(holds: bool);
    #[link_name = "__s2td_assume_utf8"]
    fn assume_utf8(text: *const u8, length: usize);
}
