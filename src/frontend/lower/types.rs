//! Flattens LLVM's types to the scalars that registers hold.

use super::{Lower, Unsupported, unsupported};
use crate::frontend::llvm::{Layout, Shape, Ty};
use crate::ir::Type;

/// The most scalars that one value in registers may have.
const MAX_SCALARS: usize = 4096;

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
    fn collect<'c>(
        layout: Layout<'c>,
        ty: Ty<'c>,
        at: u64,
        all: &mut Vec<(u64, Type)>,
    ) -> Lower<()> {
        match ty.shape() {
            Shape::Void => {}
            Shape::Array(_, count) | Shape::Vector(_, count) if count > MAX_SCALARS as u64 => {
                return too_many();
            }
            Shape::Struct | Shape::Array(..) | Shape::Vector(..) => {
                for (offset, member) in members(layout, ty)? {
                    collect(layout, member, at.wrapping_add(offset), all)?;
                }
            }
            Shape::Int(_) | Shape::Float(_) | Shape::Pointer | Shape::Function | Shape::Exotic => {
                all.push((at, scalar(ty)?));
            }
        }
        if all.len() > MAX_SCALARS { too_many() } else { Ok(()) }
    }
    fn too_many() -> Lower<()> {
        unsupported(format!("a value of more than {MAX_SCALARS} members outside memory"))
    }
    let mut all = Vec::new();
    collect(layout, ty, 0, &mut all)?;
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
    layout.size(ty).ok_or_else(|| Unsupported("a type of unknown size".into()))
}
