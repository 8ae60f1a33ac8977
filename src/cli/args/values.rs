//! The values that options of several commands take.

use std::time::Duration;

use clap::ValueEnum;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Check {
    Assertions,
    Memory,
    Leaks,
    Cleanup,
    Overflow,
    Uninit,
    Undefined,
    Handles,
    /// Every check but `cleanup`
    All,
}

#[derive(Clone, Copy, ValueEnum)]
#[value(rename_all = "UPPER")]
pub enum Model {
    Ilp32,
    Lp64,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Json,
    Sarif,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum AnswerFormat {
    Human,
    Json,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    // Much more would overflow the clock.
    let number = text.parse().ok().filter(|number| (0.0..=1e9).contains(number));
    number.map(Duration::from_secs_f64).ok_or("expected a number of seconds, such as 10 or 0.5")
}
