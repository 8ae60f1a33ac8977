//! Which handlers catch a thrown type, by the type information of the Itanium ABI.

use crate::frontend::llvm::{Kind, Linkage, Value};
use crate::frontend::lower::emit::builder::{Builder, NULL};
use crate::frontend::lower::{Lower, Lowering, unsupported};
use crate::ir::arithmetic::signed;
use crate::ir::{Expression, OffsetHint, Operand, Type};

/// Far more bases than a class has. Damaged input may have a cycle of them.
const MAX_PARTS: usize = 4096;

const VIRTUAL: i64 = 1;
const PUBLIC: i64 = 2;
const OFFSET_SHIFT: u32 = 8;

/// A type of C++.
#[derive(Clone, PartialEq)]
pub struct TypeInfo<'c> {
    mangled: String,
    /// The library keeps those of the fundamental types and of pointers to them.
    definition: Option<Value<'c>>,
}

/// From a class to a direct base. The offset of a virtual one is in the object's table.
#[derive(Clone, Copy)]
struct Step {
    offset: i64,
    is_virtual: bool,
}

/// A base of an object, at any depth, and one way to it.
#[derive(Clone)]
struct Part<'c> {
    ty: TypeInfo<'c>,
    path: Vec<Step>,
    is_public: bool,
    /// The last virtual base on the way and the offset in that, which all ways to it share.
    place: (Option<TypeInfo<'c>>, i64),
}

impl<'c> TypeInfo<'c> {
    fn members(&self) -> Vec<Value<'c>> {
        let value = self.definition.and_then(Value::initializer);
        value
            .filter(|it| it.kind() == Kind::Aggregate)
            .map_or(Vec::new(), |it| it.elements().collect())
    }

    fn is_class_or_enum(&self) -> bool {
        self.mangled.starts_with(|c: char| c.is_ascii_digit() || "NSZ".contains(c))
    }
}

impl<'c> Lowering<'_, 'c> {
    pub fn type_info(&mut self, symbol: Value<'c>) -> Option<TypeInfo<'c>> {
        let symbol = (symbol.kind() == Kind::Variable).then(|| self.linker.resolve(symbol))?;
        let is_defined = symbol.kind() == Kind::Variable && symbol.linkage() != Linkage::Declared;
        let mangled = symbol.name().strip_prefix("_ZTI")?.into();
        Some(TypeInfo { mangled, definition: is_defined.then_some(symbol) })
    }

    /// What a handler for `caught` is given, if it catches `object`: the address of its part of an
    /// object, or the value of a pointer.
    pub fn caught_as(
        &mut self,
        builder: &mut Builder,
        object: &Operand,
        thrown: &TypeInfo<'c>,
        caught: &TypeInfo<'c>,
    ) -> Lower<Option<Operand>> {
        if thrown != caught
            && caught.mangled.starts_with('M')
            && thrown.mangled.starts_with(['M', 'D'])
        {
            return unsupported("a handler for a pointer to a member");
        }
        let Some((allowed, target)) = self.pointee(caught) else {
            return Ok(self
                .path_to_base(thrown, caught)?
                .map(|path| follow(builder, object, &path)));
        };
        let Some((qualifiers, source)) = self.pointee(thrown) else {
            return Ok((thrown.mangled == "Dn").then_some(NULL));
        };
        let path = if !qualifiers.chars().all(|qualifier| allowed.contains(qualifier)) {
            None
        } else if target.mangled == "v" {
            (!source.mangled.starts_with('F')).then(Vec::new)
        } else if source != target
            && [&source, &target].iter().all(|it| it.mangled.starts_with(['P', 'M', 'F']))
        {
            return unsupported("a handler that may convert a pointer to a pointer or a function");
        } else {
            self.path_to_base(&source, &target)?
        };
        Ok(path.map(|path| {
            let (pointer, result) =
                (builder.load(Type::Pointer, object, 0), builder.temporary(Type::Pointer));
            builder.assign(result, NULL);
            let is_object = builder.is_nonzero(&pointer);
            builder.when(is_object, |builder| {
                let base = follow(builder, &pointer, &path);
                builder.assign(result, base);
            });
            Operand::Reg(result)
        }))
    }

    /// The qualifiers and the type of what a pointer points to. `noexcept` counts as neither.
    fn pointee(&mut self, pointer: &TypeInfo<'c>) -> Option<(String, TypeInfo<'c>)> {
        let qualified = pointer.mangled.strip_prefix('P')?;
        let mangled = qualified.trim_start_matches(['r', 'V', 'K']);
        let described = pointer.members().get(3).and_then(|&member| self.type_info(member));
        let ty = described.unwrap_or(TypeInfo { mangled: mangled.into(), definition: None });
        Some((qualified[..qualified.len() - mangled.len()].into(), ty))
    }

    /// The way to `base`, if that is `class` itself or a public and unambiguous base of it.
    fn path_to_base(
        &mut self,
        class: &TypeInfo<'c>,
        base: &TypeInfo<'c>,
    ) -> Lower<Option<Vec<Step>>> {
        if class == base || !class.is_class_or_enum() || !base.is_class_or_enum() {
            return Ok((class == base).then(Vec::new));
        }
        let mut parts =
            vec![Part { ty: class.clone(), path: Vec::new(), is_public: true, place: (None, 0) }];
        let mut next = 0;
        while let Some(part) = parts.get(next).cloned() {
            if parts.len() > MAX_PARTS {
                return unsupported(format!("an exception with more than {MAX_PARTS} bases"));
            }
            for (ty, flags) in self.bases(&part.ty)? {
                let step = Step { offset: flags >> OFFSET_SHIFT, is_virtual: flags & VIRTUAL != 0 };
                let place = match step.is_virtual {
                    true => (Some(ty.clone()), 0),
                    false => (part.place.0.clone(), part.place.1.wrapping_add(step.offset)),
                };
                let (path, is_public) =
                    ([&part.path[..], &[step]].concat(), part.is_public && flags & PUBLIC != 0);
                parts.push(Part { ty, path, is_public, place });
            }
            next += 1;
        }
        parts.retain(|part| part.ty == *base);
        let is_unique = parts.iter().all(|part| part.place == parts[0].place);
        Ok(parts.into_iter().find(|part| is_unique && part.is_public).map(|part| part.path))
    }

    /// Each direct base, with its offset and flags in one number.
    fn bases(&mut self, class: &TypeInfo<'c>) -> Lower<Vec<(TypeInfo<'c>, i64)>> {
        let bits = self.linker.pointer_bits;
        let bases = match &class.members()[..] {
            [_, _] => Some(Vec::new()),
            [_, _, base] => {
                Some(self.type_info(*base).map(|base| (base, PUBLIC)).into_iter().collect())
            }
            [_, _, _, _, list @ ..] => (list.chunks_exact(2))
                .map(|base| {
                    Some((self.type_info(base[0])?, signed(base[1].number()?, bits) as i64))
                })
                .collect(),
            [] | [_] => None,
        };
        bases.map_or_else(|| unsupported("an exception of a class that no input defines"), Ok)
    }
}

fn follow(builder: &mut Builder, object: &Operand, path: &[Step]) -> Operand {
    path.iter().fold(object.clone(), |base, step| {
        if !step.is_virtual {
            return builder.offset(&base, step.offset as u64);
        }
        let table = builder.load(Type::Pointer, &base, 0);
        let indices = vec![(builder.load(builder.word(), &table, step.offset as u64), 1)];
        let hint = OffsetHint::default();
        builder.compute(Type::Pointer, Expression::Offset { base, bytes: 0, indices, hint })
    })
}
