//! C's run time.

mod environment;
pub mod format;
pub mod jump;
pub mod names;
mod output;
