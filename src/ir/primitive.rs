//! The steps that contracts are written in, where a library function itself would loop.

/// What [`super::Instruction::Primitive`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    /// Takes a pointer and a limit. Gives any number, up to the limit, of bytes there that are
    /// inside their block and are not zero. Unless the limit is zero, the first byte is read.
    Text,
    /// Likewise, but it may leave out any number that is neither the limit nor followed by a zero
    /// or the end of the block.
    Length,
    /// Reads the byte at a pointer. Runs in which it is not zero do not count.
    Terminator,
    /// Takes a pointer and a length, and writes any bytes but zero.
    WriteText,
    /// Takes a new block, a count and a limit. Writes that many pointers, each to a lasting string
    /// of its own that is shorter than the limit.
    WriteStrings,
    /// One bit: whether two pointers are into one block.
    SameBlock,
    /// Takes a pointer into a lasting block, which others may then be equal to. A write to it fails.
    Share,
}

impl Primitive {
    /// The one that `runtime/contracts/contract.h` declares under `name`.
    pub fn named(name: &str) -> Option<Primitive> {
        Some(match name.strip_prefix("__s2td_primitive_")? {
            "text" => Primitive::Text,
            "length" => Primitive::Length,
            "terminator" => Primitive::Terminator,
            "write_text" => Primitive::WriteText,
            "write_strings" => Primitive::WriteStrings,
            "same_block" => Primitive::SameBlock,
            "share" => Primitive::Share,
            _ => return None,
        })
    }
}
