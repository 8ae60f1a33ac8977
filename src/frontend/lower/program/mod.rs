//! What belongs to the program as a whole: its symbols, its start and its sources.

pub mod callees;
pub mod constant;
pub mod contract;
mod entry;
mod external;
mod interface;
pub mod records;
pub mod sites;
mod start;
pub mod symbols;
