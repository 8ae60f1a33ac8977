//! Shows how far a command has come, on standard error.

use std::io::Write;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::project::Stage;

/// Returns to the start of the line, and erases it.
const ERASE: &str = "\r\x1b[K";

/// One line that is redrawn on a terminal, and a new line now and then in a log.
pub struct Meter {
    is_terminal: bool,
    last_shown: Mutex<Option<(Stage, Instant)>>,
}

impl Meter {
    pub fn new() -> Meter {
        Meter {
            is_terminal: super::takes_escapes(&std::io::stderr()),
            last_shown: Mutex::new(None),
        }
    }

    pub fn show(&self, stage: Stage, done: usize, total: usize) {
        let pause = Duration::from_millis(if self.is_terminal { 100 } else { 10_000 });
        let Ok(mut last) = self.last_shown.lock() else { return };
        if done == total || last.is_some_and(|(was, when)| was == stage && when.elapsed() < pause) {
            return;
        }
        *last = Some((stage, Instant::now()));
        let line = match stage {
            Stage::Compiling => format!("compiling: {done}/{total} files"),
            Stage::Analysing => format!("analysing: {done}/{total} functions"),
        };
        put(&if self.is_terminal { format!("{ERASE}{line}") } else { line + "\n" });
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if self.is_terminal {
            put(ERASE);
        }
    }
}

/// Tells a terminal, once a second, that a long analysis of one program is still at work.
pub struct Ticker {
    start: Instant,
    limit: Duration,
    seconds_shown: u64,
}

impl Ticker {
    /// A `limit` of zero is none.
    pub fn on_terminal(limit: Duration) -> Option<Ticker> {
        super::takes_escapes(&std::io::stderr()).then(|| Ticker {
            start: Instant::now(),
            limit,
            seconds_shown: 0,
        })
    }

    pub fn tick(&mut self, stage: Stage, megabytes: impl FnOnce() -> u64) {
        let seconds = self.start.elapsed().as_secs();
        if seconds > self.seconds_shown {
            self.seconds_shown = seconds;
            let doing = if stage == Stage::Compiling { "compiling" } else { "analysing" };
            let limit =
                (!self.limit.is_zero()).then(|| format!(" of {}", self.limit.as_secs_f64()));
            let (limit, megabytes) = (limit.unwrap_or_default(), megabytes());
            put(&format!("{ERASE}{doing}: {seconds}{limit} s, {megabytes} MB"));
        }
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        if self.seconds_shown > 0 {
            put(ERASE);
        }
    }
}

fn put(text: &str) {
    // The work goes on when nobody watches it.
    _ = std::io::stderr().write_all(text.as_bytes());
}
