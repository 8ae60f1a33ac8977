//! Which bit patterns are values of a Rust type.

use super::builder::{Builder, int};
use super::{Lower, Unsupported, unsupported};
use crate::frontend::llvm::{MAX_NESTING, Node, NodeKind};
use crate::ir::{BinaryOp, Comparison, Operand, Type};

/// How many scalars of one value may have invalid patterns.
const MOST_CONDITIONS: usize = 1024;
const SURROGATES: (u128, u128) = (0xd800, 0xdfff);
const NANOSECONDS: u128 = 1_000_000_000;

/// A condition on the bytes of a value.
pub enum Validity {
    /// The integer at `offset` is in this inclusive range.
    Within {
        offset: u64,
        bits: u32,
        range: (u128, u128),
    },
    Not(Box<Validity>),
    All(Vec<Validity>),
    Any(Vec<Validity>),
}

const ALWAYS: Validity = Validity::All(Vec::new());
const NEVER: Validity = Validity::Any(Vec::new());

/// Gives the integer of so many bits at an offset of a value.
pub type Read<'a> = &'a dyn Fn(&mut Builder, u64, u32) -> Lower<Operand>;

pub fn size_of(ty: Node) -> u64 {
    ty.extent().1 / 8
}

/// Whether a value of the type may hold an address.
pub fn has_pointer(ty: Node) -> bool {
    let (mut pending, mut seen) = (vec![ty], rustc_hash::FxHashSet::default());
    while let Some(ty) = pending.pop() {
        if ty.kind() == NodeKind::Pointer {
            return true;
        }
        if seen.insert(ty) {
            pending.extend(ty.base().into_iter().chain(ty.variant_part()).chain(ty.members()));
        }
    }
    false
}

impl Validity {
    pub fn of(ty: Node) -> Lower<Validity> {
        Reader { conditions: 0 }.of_type(ty, 0, 0)
    }

    pub fn is_trivial(&self) -> bool {
        matches!(self, Validity::All(parts) if parts.is_empty())
    }

    /// One bit, computed with no branch.
    pub fn holds(&self, builder: &mut Builder, read: Read) -> Lower<Operand> {
        let (op, start, parts) = match self {
            Validity::Within { offset, bits, range: (low, high) } => {
                let value = read(builder, *offset, *bits)?;
                let at_most = Comparison::UnsignedLessEqual;
                let above = builder.compare(at_most, &int(*bits, *low), &value);
                let below = builder.compare(at_most, &value, &int(*bits, *high));
                return Ok(builder.binary(BinaryOp::And, &above, &below));
            }
            Validity::Not(part) => {
                let holds = part.holds(builder, read)?;
                return Ok(builder.with(BinaryOp::Xor, &holds, 1));
            }
            Validity::All(parts) => (BinaryOp::And, 1, parts),
            Validity::Any(parts) => (BinaryOp::Or, 0, parts),
        };
        parts.iter().try_fold(int(1, start), |so_far, part| {
            let holds = part.holds(builder, read)?;
            Ok(builder.binary(op, &so_far, &holds))
        })
    }

    fn all(parts: impl IntoIterator<Item = Validity>) -> Validity {
        Validity::All(parts.into_iter().filter(|part| !part.is_trivial()).collect())
    }

    fn not(self) -> Validity {
        Validity::Not(Box::new(self))
    }
}

struct Reader {
    conditions: usize,
}

impl Reader {
    fn within(&mut self, ty: Node, offset: u64, range: (u128, u128)) -> Lower<Validity> {
        self.conditions += 1;
        match ty.extent().1 {
            bits @ 8..=128 if self.conditions <= MOST_CONDITIONS => {
                Ok(Validity::Within { offset, bits: bits as u32, range })
            }
            _ => too_large(),
        }
    }

    fn of_type(&mut self, ty: Node, offset: u64, depth: usize) -> Lower<Validity> {
        if depth > MAX_NESTING {
            return too_large();
        }
        let name = ty.name().unwrap_or_default();
        match ty.kind() {
            NodeKind::BasicType => self.of_scalar(ty, &name, offset),
            NodeKind::Pointer if !name.starts_with('*') => {
                Ok(self.within(ty, offset, (0, 0))?.not())
            }
            NodeKind::Enum => {
                let values = ty.enumerators().ok_or_else(unreadable)?;
                self.one_of(ty, offset, values)
            }
            NodeKind::Array => self.of_array(ty, offset, depth),
            NodeKind::Struct if ty.is_union() => Ok(ALWAYS),
            NodeKind::Struct => match ty.variant_part() {
                Some(part) => self.of_variants(part, offset, depth),
                None => self.of_struct(ty, &name, offset, depth),
            },
            NodeKind::Member | NodeKind::Typedef | NodeKind::Qualified => {
                let base = ty.base().ok_or_else(unreadable)?;
                self.of_type(base, offset.saturating_add(ty.extent().0 / 8), depth + 1)
            }
            NodeKind::Pointer => Ok(ALWAYS),
            NodeKind::Location
            | NodeKind::File
            | NodeKind::Function
            | NodeKind::Block
            | NodeKind::BlockPart
            | NodeKind::Variable
            | NodeKind::Other => Err(unreadable()),
        }
    }

    fn of_scalar(&mut self, ty: Node, name: &str, offset: u64) -> Lower<Validity> {
        Ok(match name {
            "!" => NEVER,
            "bool" => self.within(ty, offset, (0, 1))?,
            "char" => Validity::All(vec![
                self.within(ty, offset, (0, char::MAX.into()))?,
                self.within(ty, offset, SURROGATES)?.not(),
            ]),
            _ => ALWAYS,
        })
    }

    fn one_of(&mut self, ty: Node, offset: u64, mut values: Vec<u128>) -> Lower<Validity> {
        if size_of(ty) == 0 {
            return Ok(if values.is_empty() { NEVER } else { ALWAYS });
        }
        let bits = ty.extent().1.min(128) as u32;
        values.iter_mut().for_each(|value| *value &= u128::MAX >> (128 - bits));
        values.sort_unstable();
        let runs = values.chunk_by(|a, b| a.checked_add(1) == Some(*b));
        let ranges = runs.map(|run| self.within(ty, offset, (run[0], run[run.len() - 1])));
        Ok(Validity::Any(ranges.collect::<Lower<_>>()?))
    }

    fn of_array(&mut self, ty: Node, offset: u64, depth: usize) -> Lower<Validity> {
        let element = ty.base().ok_or_else(unreadable)?;
        let stride = size_of(element);
        let mut parts = Vec::new();
        for index in 0..size_of(ty).checked_div(stride).unwrap_or(0) {
            let part = self.of_type(element, offset.saturating_add(index * stride), depth + 1)?;
            if part.is_trivial() {
                break;
            }
            if parts.len() == MOST_CONDITIONS {
                return too_large();
            }
            parts.push(part);
        }
        Ok(Validity::All(parts))
    }

    fn of_struct(&mut self, ty: Node, name: &str, offset: u64, depth: usize) -> Lower<Validity> {
        let members = ty.members().into_iter().map(|it| self.of_type(it, offset, depth + 1));
        let mut parts = members.collect::<Lower<Vec<_>>>()?;
        // The library narrows these by attributes that leave no other trace.
        let module = ty.scope().and_then(Node::name).unwrap_or_default();
        match module.as_str() {
            "niche_types" if name.starts_with("NonZero") => {
                parts.push(self.within(ty, offset, (0, 0))?.not());
            }
            "niche_types" if name == "Nanoseconds" => {
                parts.push(self.within(ty, offset, (0, NANOSECONDS - 1))?);
            }
            "non_null" if name.starts_with("NonNull<") => {
                let address = ty.members().into_iter().find_map(Node::base);
                if let Some(address) = address.filter(|it| it.kind() == NodeKind::Pointer) {
                    parts.push(self.within(address, offset, (0, 0))?.not());
                }
            }
            _ => {}
        }
        Ok(Validity::all(parts))
    }

    fn of_variants(&mut self, part: Node, offset: u64, depth: usize) -> Lower<Validity> {
        let variants = part.members();
        let mut cases = Vec::new();
        for variant in &variants {
            let mut case = vec![self.of_type(*variant, offset, depth + 1)?];
            if let Some(tag) = part.discriminator() {
                let at = offset.saturating_add(tag.extent().0 / 8);
                let named = variants.iter().filter_map(|variant| variant.discriminant());
                case.push(match variant.discriminant() {
                    Some(value) => self.one_of(tag, at, vec![value])?,
                    None => self.one_of(tag, at, named.collect())?.not(),
                });
            }
            cases.push(Validity::all(case));
        }
        Ok(if cases.iter().any(Validity::is_trivial) { ALWAYS } else { Validity::Any(cases) })
    }
}

fn unreadable() -> Unsupported {
    Unsupported("a parameter of the entry whose type cannot be read".into())
}

fn too_large<T>() -> Lower<T> {
    unsupported("a parameter of the entry with too many parts that may be invalid")
}

/// Reads a value that lies at `pointer`.
pub fn in_memory(pointer: &Operand) -> impl Fn(&mut Builder, u64, u32) -> Lower<Operand> {
    move |builder, offset, bits| Ok(builder.load(Type::Int(bits), pointer, offset))
}

/// Reads a value that these scalars hold, each from its offset on.
pub fn in_scalars(scalars: &[(u64, Operand)]) -> impl Fn(&mut Builder, u64, u32) -> Lower<Operand> {
    move |builder, offset, bits| {
        let (start, scalar) = scalars.iter().rfind(|it| it.0 <= offset).ok_or_else(unreadable)?;
        let whole = builder.convert(scalar, Type::Int(builder.bits(scalar).max(8)));
        let shift = u128::from(offset - start) * 8;
        if shift + u128::from(bits) > builder.bits(&whole).into() {
            return Err(unreadable());
        }
        let low =
            if shift == 0 { whole } else { builder.with(BinaryOp::UnsignedShr, &whole, shift) };
        Ok(builder.convert(&low, Type::Int(bits)))
    }
}
