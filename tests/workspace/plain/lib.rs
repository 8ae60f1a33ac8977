#[cfg(feature = "broken")]
pub const ANSWER: u32 = "not a number";

pub fn only_in_release(n: u8) -> u8 {
    debug_assert!(n == 255);
    n + 1
}
