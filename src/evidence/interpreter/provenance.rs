//! How provenance passes through integer arithmetic.
//!
//! The rules err towards keeping a block reachable: a leak is reported only if no computation
//! could bring the block's address back.

use super::memory::{Memory, NULL_PAGES};
use super::value::{Tag, Value};
use crate::ir::BinaryOp;
use crate::ir::arithmetic::signed;

/// The tag of `left op right`, whose bits are `result`.
pub fn of_binary(
    memory: &mut Memory,
    op: BinaryOp,
    left: Value,
    right: Value,
    result: u128,
) -> Tag {
    let known = |value: Value| if value.tag.is_indeterminate() { Tag::PLAIN } else { value.tag };
    let (a, b) = (known(left), known(right));
    let (carrier, tag) = if a == Tag::PLAIN { (right, b) } else { (left, a) };
    let one_pointer = a == Tag::PLAIN || b == Tag::PLAIN;
    let mut disguised = |tag| {
        memory.disguise(a);
        memory.disguise(b);
        tag
    };
    match op {
        BinaryOp::Sub | BinaryOp::Xor if a == b && a != Tag::MIXED => Tag::PLAIN,
        // What is left is the tag bits or the misalignment.
        BinaryOp::And if result < NULL_PAGES && result != carrier.bits => Tag::PLAIN,
        BinaryOp::SignedRem | BinaryOp::UnsignedRem if result < NULL_PAGES => Tag::PLAIN,
        _ if a == Tag::FOREIGN || b == Tag::FOREIGN => disguised(Tag::FOREIGN),
        BinaryOp::Add | BinaryOp::Sub | BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => {
            if one_pointer {
                tag
            } else {
                disguised(Tag::MIXED)
            }
        }
        BinaryOp::Mul
        | BinaryOp::SignedDiv
        | BinaryOp::UnsignedDiv
        | BinaryOp::SignedRem
        | BinaryOp::UnsignedRem
        | BinaryOp::Shl
        | BinaryOp::SignedShr
        | BinaryOp::UnsignedShr => disguised(Tag::PLAIN),
    }
}

/// The tag of `value`, of `from` bits, once it is resized to `result`, of `to` bits. A piece of a
/// pointer may pass through a wider integer, but a pointer that is cut short is only a number.
pub fn of_resize(memory: &Memory, value: Value, from: u32, result: u128, to: u32) -> Tag {
    let lossless = result == value.bits || signed(result, to) == signed(value.bits, from);
    if lossless || to >= memory.pointer_bits { value.tag } else { Tag::PLAIN }
}
