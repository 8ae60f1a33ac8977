//! The steps that contracts are written in, where a library function itself would loop.

/// What [`super::Instruction::Primitive`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    /// Takes a pointer and a limit. Gives the number of bytes before the first zero, or the limit
    /// if that is less, and reads as `strnlen` does.
    Length,
}

impl Primitive {
    /// The one that `runtime/contracts/contract.h` declares under `name`.
    pub fn named(name: &str) -> Option<Primitive> {
        Some(match name.strip_prefix("__s2td_primitive_")? {
            "length" => Primitive::Length,
            _ => return None,
        })
    }
}
