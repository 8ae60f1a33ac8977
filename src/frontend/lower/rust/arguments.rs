//! The arguments of a Rust entry: any values that safe code could pass.

use super::names;
use super::types::{Form, align_of, has_pointer, is_plain, size_of};
use super::values::Maker;
use crate::frontend::llvm::{Linkage, Node, Position, Value};
use crate::frontend::lower::emit::builder::{Builder, int};
use crate::frontend::lower::emit::types;
use crate::frontend::lower::emit::types::scalar;
use crate::frontend::lower::{Lower, Lowering, unsupported};
use crate::frontend::mark::Mark;
use crate::ir::{InputKind, Instruction, Operand, Storage, Type};

const SEPARATE: &str = "the entry's references point to separate blocks";

/// Enough for a result, whose type in LLVM is only an array of bytes.
const LARGEST_ALIGN: u64 = 4096;

#[derive(Default)]
pub struct Arguments {
    pub values: Vec<Operand>,
    /// The blocks of those that are moved to the entry. What they still own after it is lost.
    pub moved: Vec<Operand>,
}

/// A parameter of the source, and how it is passed.
struct Parameter<'c> {
    name: String,
    ty: Node<'c>,
    /// No, one or two scalars, each with its offset in the value. `None` for a pointer to a copy.
    scalars: Option<Vec<(u64, Type)>>,
}

impl<'c> Lowering<'_, 'c> {
    /// `None` if the entry is not Rust, or its types say no more than its signature.
    pub fn rust_arguments(
        &mut self,
        builder: &mut Builder,
        entry: Value<'c>,
    ) -> Lower<Option<Arguments>> {
        let is_rust = |node: &Node| {
            node.file().is_some_and(|(_, name)| name.extension() == Some("rs".as_ref()))
        };
        let Some(types) = entry.debug().filter(is_rust).and_then(Node::parameter_types) else {
            return Ok(None);
        };
        let result = entry.pointee(0, "sret");
        let Some(parameters) = parameters(entry, &types, usize::from(result.is_some())) else {
            return match types.iter().all(|&ty| is_plain(ty, 0)) {
                true => Ok(None),
                false => unsupported("the way in which the entry's parameters are passed"),
            };
        };
        let mut arguments = Arguments::default();
        if let Some(ty) = result {
            let size = builder.size(types::size_of(entry.module().layout(), ty)?);
            let name = Some("result".into());
            arguments.values.push(builder.allocate(Storage::Static, size, LARGEST_ALIGN, name));
        }
        let mut functions = self.linker.inputs().flat_map(|object| object.module.functions());
        let has_own_allocator = functions
            .any(|it| it.linkage() != Linkage::Declared && names::is_allocator(&it.name()));
        drop(functions);
        let (name, open) = Default::default();
        let mut maker =
            Maker { program: self, builder, name, borrowed: 0, has_own_allocator, open, parts: 0 };
        for parameter in &parameters {
            parameter.make(&mut maker, &mut arguments)?;
        }
        if maker.borrowed > 1 {
            self.assumptions.insert(SEPARATE.into());
        }
        Ok(Some(arguments))
    }
}

impl<'c> Parameter<'c> {
    fn make(&self, maker: &mut Maker<'_, '_, 'c>, arguments: &mut Arguments) -> Lower<()> {
        if let Some(Form::Scalar(ty)) = Form::of(self.ty).filter(|_| is_plain(self.ty, 0))
            && let (Some(&[(_, scalar)]), false) = (self.scalars.as_deref(), ty.starts_with('f'))
        {
            let kind =
                InputKind::Parameter { name: self.name.clone(), signed: ty.starts_with('i') };
            arguments.values.push(maker.builder.input(scalar, kind));
            return Ok(());
        }
        let builder = &mut *maker.builder;
        // A scalar may be wider than the value, as one of C's conventions passes it.
        let ends =
            self.scalars.iter().flatten().map(|(at, ty)| at + ty.bytes(builder.pointer_bits));
        let size = builder.size(ends.fold(size_of(self.ty), u64::max));
        let name = Some(self.name.clone());
        let block = builder.allocate(Storage::Stack, size.clone(), align_of(self.ty), name);
        if self.scalars.is_some() {
            builder.push(Instruction::Fill { to: block.clone(), byte: int(8, 0), length: size });
        }
        builder.mark(Mark::Open(&self.name));
        maker.name.clone_from(&self.name);
        maker.value(self.ty, &block)?;
        maker.builder.mark(Mark::Close);
        match &self.scalars {
            Some(scalars) => {
                let loaded = scalars.iter().map(|&(at, ty)| maker.builder.load(ty, &block, at));
                arguments.values.extend(loaded);
                maker.builder.push(Instruction::Release { pointer: block, and_later: false });
            }
            None => {
                arguments.values.push(block.clone());
                arguments.moved.push(block);
            }
        }
        Ok(())
    }
}

/// Matches the source's `types` with LLVM's parameters from `next` on, if they come out even.
fn parameters<'c>(
    entry: Value<'c>,
    types: &[Node<'c>],
    mut next: usize,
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
        let is_this = |variable: &&Node| variable.is_parameter(entry, index);
        let name = declared.iter().find(is_this).and_then(|variable| variable.name());
        let name = name.unwrap_or_else(|| format!("argument {}", index + 1));
        found.push(Parameter { name, ty, scalars: (!is_indirect).then_some(scalars) });
    }
    (next == params.len()).then_some(found)
}
