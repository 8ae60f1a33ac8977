//! The checks that need more than the core program keeps: types, flags and attributes.

pub mod guards;
mod members;
mod parts;
mod poison;
mod promises;
mod strings;
mod uninit;
