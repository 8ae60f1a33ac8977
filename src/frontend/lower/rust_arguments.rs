//! The arguments of a Rust entry: any values that safe code could pass.

use super::builder::{Builder, int};
use super::library::rust;
use super::rust_values::{Validity, has_pointer, in_memory, in_scalars, size_of};
use super::types::{self, scalar};
use super::{Lower, Lowering, unsupported};
use crate::frontend::llvm::{Linkage, Node, NodeKind, Position, Value};
use crate::ir::{
    Allocator, BinaryOp, Comparison, Effect, InputKind, Instruction, Operand, Storage, Type,
};

const SEPARATE: &str = "the entry's references point to separate blocks";

/// A parameter of the source, and how it is passed.
struct Parameter<'c> {
    name: String,
    ty: Node<'c>,
    passing: Passing<'c>,
}

enum Passing<'c> {
    /// In no, one or two scalars, each with its offset in the value.
    Scalars(Vec<(u64, Type)>),
    /// As a pointer to a copy.
    Indirect,
    /// A reference to a value of this type, which holds no pointer.
    Reference(Node<'c>),
    /// A reference to any number of these, of which all bit patterns are valid.
    Slice(Node<'c>),
    /// A `str`, which is a slice of these bytes.
    Text(Node<'c>),
    /// A `Box` of this type, which holds no pointer and has a size.
    Boxed(Node<'c>),
}

impl<'c> Lowering<'_, 'c> {
    /// `None` if the entry is not Rust, or its types say no more than its signature.
    pub(super) fn rust_arguments(
        &mut self,
        builder: &mut Builder,
        entry: Value<'c>,
    ) -> Lower<Option<Vec<Operand>>> {
        let is_rust = |node: &Node| {
            node.file().is_some_and(|(_, name)| name.extension() == Some("rs".as_ref()))
        };
        let Some(types) = entry.debug().filter(is_rust).and_then(Node::parameter_types) else {
            return Ok(None);
        };
        let result = entry.pointee(0, "sret");
        let mut functions = self.linker.inputs().flat_map(|object| object.module.functions());
        let has_own_allocator = functions
            .any(|it| it.linkage() != Linkage::Declared && rust::builtin(&it.name()).is_some());
        drop(functions);
        let Some(parameters) =
            parameters(entry, &types, usize::from(result.is_some()), has_own_allocator)
        else {
            return match types.iter().all(|&ty| is_free(ty)) {
                true => Ok(None),
                false => unsupported("the way in which the entry's parameters are passed"),
            };
        };
        let mut args = Vec::new();
        if let Some(ty) = result {
            let layout = entry.module().layout();
            let size = builder.size(types::size_of(layout, ty)?);
            args.push(builder.allocate(
                Storage::Static,
                size,
                LARGEST_ALIGN,
                Some("result".into()),
            ));
        }
        let borrows = |it: &&Parameter| {
            matches!(it.passing, Passing::Reference(_) | Passing::Slice(_) | Passing::Text(_))
        };
        if parameters.iter().filter(borrows).count() > 1 {
            self.assumptions.insert(SEPARATE.into());
        }
        for parameter in &parameters {
            let value = parameter.any_value(builder)?;
            if let Passing::Text(_) = parameter.passing {
                builder.call(self.model("__s2td_assume_utf8")?, value.clone(), &[]);
            }
            args.extend(value);
        }
        Ok(Some(args))
    }
}

/// Enough for a result, whose type in LLVM is only an array of bytes.
const LARGEST_ALIGN: u64 = 4096;

fn is_free(ty: Node) -> bool {
    Validity::of(ty).is_ok_and(|validity| validity.is_trivial())
}

/// Matches the source's `types` with LLVM's parameters from `next` on, if they come out even.
fn parameters<'c>(
    entry: Value<'c>,
    types: &[Node<'c>],
    mut next: usize,
    has_own_allocator: bool,
) -> Option<Vec<Parameter<'c>>> {
    let (params, layout) = (entry.params(), entry.module().layout());
    let word = u64::from(layout.pointer_bits() / 8);
    let instructions = entry.blocks().into_iter().flat_map(Value::instructions);
    let declared: Vec<_> = instructions.flat_map(Value::declarations).map(|it| it.1).collect();
    let readable = |at| entry.attribute_number(Position::Parameter(at), "dereferenceable");
    let mut found = Vec::new();
    for (index, &ty) in types.iter().enumerate() {
        let size = size_of(ty);
        let mut scalars = Vec::new();
        let (first, mut end) = (next, 0u64);
        let mut is_indirect = false;
        while end < size && scalars.len() < 2 && !is_indirect {
            let param = params.get(next)?.ty();
            is_indirect = next == first
                && param.contains_pointer()
                && (!has_pointer(ty)
                    || size > 2 * word
                    || size > word && readable(next) == Some(size));
            let offset = end.next_multiple_of(layout.align(param).max(1));
            scalars.push((offset, scalar(param).ok()?));
            (end, next) = (offset + layout.size(param)?, next + 1);
        }
        let passing = match is_indirect {
            true => Passing::Indirect,
            false => borrowed(ty)
                .or_else(|| boxed(ty).filter(|_| !has_own_allocator))
                .unwrap_or(Passing::Scalars(scalars)),
        };
        let is_this = |variable: &&Node| variable.is_parameter(entry, index);
        let name = declared.iter().find(is_this).and_then(|variable| variable.name());
        let name = name.unwrap_or_else(|| format!("argument {}", index + 1));
        found.push(Parameter { name, ty, passing });
    }
    (next == params.len()).then_some(found)
}

/// How a reference is passed, if what it points to can be made up.
fn borrowed(ty: Node) -> Option<Passing> {
    let name = ty.name()?;
    let target = name.strip_prefix("&mut ").or(name.strip_prefix('&'))?;
    if ty.kind() == NodeKind::Pointer {
        return ty.base().filter(|&target| !has_pointer(target)).map(Passing::Reference);
    }
    if target == "str" {
        return ty.members().first()?.base()?.base().map(Passing::Text);
    }
    let element = ty.members().first().filter(|_| target.starts_with('['))?.base()?.base()?;
    (!has_pointer(element) && is_free(element)).then_some(Passing::Slice(element))
}

fn boxed(ty: Node) -> Option<Passing> {
    let is_box = ty.kind() == NodeKind::Pointer && ty.name()?.starts_with("alloc::boxed::Box<");
    ty.base().filter(|&it| is_box && !has_pointer(it) && size_of(it) > 0).map(Passing::Boxed)
}

impl Parameter<'_> {
    fn any_value(&self, builder: &mut Builder) -> Lower<Vec<Operand>> {
        match self.passing {
            Passing::Scalars(ref types) => self.any_scalars(builder, types),
            Passing::Indirect if has_pointer(self.ty) => {
                Ok(vec![self.input(builder, Type::Pointer, "")])
            }
            Passing::Indirect => Ok(vec![self.any_block(builder, self.ty, Storage::Static)?]),
            Passing::Reference(target) => {
                Ok(vec![self.any_block(builder, target, Storage::Static)?])
            }
            Passing::Boxed(target) => {
                Ok(vec![self.any_block(builder, target, Storage::Heap(Allocator::Rust))?])
            }
            Passing::Slice(element) | Passing::Text(element) => {
                Ok(self.any_slice(builder, element))
            }
        }
    }

    fn input(&self, builder: &mut Builder, ty: Type, part: &str) -> Operand {
        let is_signed = |name: String| name.starts_with('i');
        let signed = self.ty.kind() == NodeKind::BasicType && self.ty.name().is_some_and(is_signed);
        builder.input(ty, InputKind::Parameter { name: format!("{}{part}", self.name), signed })
    }

    fn any_scalars(&self, builder: &mut Builder, types: &[(u64, Type)]) -> Lower<Vec<Operand>> {
        let scalars: Vec<_> =
            types.iter().map(|&(offset, ty)| (offset, self.input(builder, ty, ""))).collect();
        let is_valid = Validity::of(self.ty)?.holds(builder, &in_scalars(&scalars))?;
        builder.push(Instruction::Assume(is_valid));
        Ok(scalars.into_iter().map(|scalar| scalar.1).collect())
    }

    fn any_block(&self, builder: &mut Builder, ty: Node, storage: Storage) -> Lower<Operand> {
        let block = self.any_bytes(builder, ty, builder.size(size_of(ty)), storage);
        let is_valid = Validity::of(ty)?.holds(builder, &in_memory(&block))?;
        builder.push(Instruction::Assume(is_valid));
        Ok(block)
    }

    fn any_slice(&self, builder: &mut Builder, element: Node) -> Vec<Operand> {
        let (bits, each) = (builder.pointer_bits, u128::from(size_of(element)));
        let length = self.input(builder, builder.word(), ".len()");
        if let Some(longest) = (u128::MAX >> (129 - bits)).checked_div(each) {
            let fits = builder.compare(Comparison::UnsignedLessEqual, &length, &int(bits, longest));
            builder.push(Instruction::Assume(fits));
        }
        let bytes = builder.with(BinaryOp::Mul, &length, each);
        vec![self.any_bytes(builder, element, bytes, Storage::Static), length]
    }

    /// A block for values of `ty`, all written.
    fn any_bytes(
        &self,
        builder: &mut Builder,
        ty: Node,
        bytes: Operand,
        storage: Storage,
    ) -> Operand {
        let name = Some(self.name.clone());
        let block = builder.allocate(storage, bytes.clone(), alignment(ty), name);
        builder.touch(&block, bytes, Effect::Input);
        block
    }
}

/// A scalar's is not stated, and is taken to be its size.
fn alignment(ty: Node) -> u64 {
    let align = ty.alignment().unwrap_or(size_of(ty));
    if align.is_power_of_two() { align } else { 1 }
}
