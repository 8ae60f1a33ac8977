#[cfg(feature = "broken")]
pub const ANSWER: u32 = "not a number";
