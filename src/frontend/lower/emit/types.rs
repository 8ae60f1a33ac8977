//! Flattens LLVM's types to the scalars that registers hold.

use crate::frontend::llvm::{Layout, MAX_NESTING, Shape, Ty};
use crate::frontend::lower::{Lower, unsupported};
use crate::ir::Type;

/// The most members, at all depths, that one value in registers may have. Compilers keep anything
/// near that size in memory.
const MAX_MEMBERS: u64 = 4096;

/// The register type of an integer, a float or a pointer.
pub fn scalar(ty: Ty) -> Lower<Type> {
    match ty.shape() {
        Shape::Int(bits @ ..=128) | Shape::Float(bits) => Ok(Type::Int(bits)),
        Shape::Pointer => Ok(Type::Pointer),
        Shape::Int(bits) => unsupported(format!("an integer of {bits} bits")),
        Shape::Void
        | Shape::Struct
        | Shape::Array(..)
        | Shape::Vector(..)
        | Shape::Function
        | Shape::Exotic => unsupported("a value of a processor-specific type"),
    }
}

/// The scalars of a type in order, each with its offset in memory.
pub fn leaves<'c>(layout: Layout<'c>, ty: Ty<'c>) -> Lower<Vec<(u64, Type)>> {
    let (mut all, mut pending, mut count) = (Vec::new(), vec![(0u64, ty)], 0u64);
    while let Some((at, ty)) = pending.pop() {
        let length = match ty.shape() {
            Shape::Void => continue,
            Shape::Struct => ty.fields().len() as u64,
            Shape::Array(_, length) | Shape::Vector(_, length) => length,
            Shape::Int(_) | Shape::Float(_) | Shape::Pointer | Shape::Function | Shape::Exotic => {
                all.push((at, scalar(ty)?));
                continue;
            }
        };
        count = count.saturating_add(length);
        if count > MAX_MEMBERS {
            return unsupported(format!(
                "a value of more than {MAX_MEMBERS} members outside memory"
            ));
        }
        let members = members(layout, ty)?.into_iter().rev();
        pending.extend(members.map(|(offset, member)| (at.wrapping_add(offset), member)));
    }
    Ok(all)
}

/// The register types that hold a value of this type.
pub fn flatten<'c>(layout: Layout<'c>, ty: Ty<'c>) -> Lower<Vec<Type>> {
    Ok(leaves(layout, ty)?.into_iter().map(|leaf| leaf.1).collect())
}

/// The direct members of an aggregate, each with its offset.
pub fn members<'c>(layout: Layout<'c>, ty: Ty<'c>) -> Lower<Vec<(u64, Ty<'c>)>> {
    size_of(layout, ty)?;
    let (Shape::Array(element, count) | Shape::Vector(element, count)) = ty.shape() else {
        return Ok(layout.fields(ty));
    };
    let stride = size_of(layout, element)?;
    Ok((0..count).map(|index| (index.wrapping_mul(stride), element)).collect())
}

/// Fails for vectors whose lanes are not laid out like the elements of an array.
pub fn require_whole_lanes<'c>(layout: Layout<'c>, ty: Ty<'c>) -> Lower<()> {
    if let Shape::Vector(lane, _) = ty.shape()
        && u64::from(scalar(lane)?.bits(layout.pointer_bits())) != 8 * size_of(layout, lane)?
    {
        return unsupported("a vector of packed bits in memory");
    }
    Ok(())
}

pub fn size_of<'c>(layout: Layout<'c>, ty: Ty<'c>) -> Lower<u64> {
    match layout.size(ty) {
        Some(size) => Ok(size),
        None if ty.is_too_deep() => {
            unsupported(format!("a type nested more than {MAX_NESTING} deep"))
        }
        None => unsupported("a type of unknown size"),
    }
}
