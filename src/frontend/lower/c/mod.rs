//! C's run time.

pub mod format;
pub mod jump;
pub mod names;
mod output;
