//! What only some processors have.

mod assembly;
mod long_double;
mod processor;
mod wide;
