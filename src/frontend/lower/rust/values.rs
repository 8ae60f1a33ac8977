//! Writes any valid value of a Rust type to memory, with the marks that let a report show it.

use super::types::{Form, Holder, align_of, bare_name, is_empty, is_plain, offset_of, size_of};
use crate::frontend::llvm::{MAX_NESTING, Node, NodeKind};
use crate::frontend::lower::emit::builder::{Builder, NULL, int};
use crate::frontend::lower::{Lower, Lowering, Unsupported, unsupported};
use crate::frontend::mark::{ANY_BYTES, CHARACTER, CHOICE, Mark, SPARE, TRUTH};
use crate::ir::{
    Allocator, BinaryOp, Comparison, Effect, Expression, InputKind, Instruction, OffsetHint,
    Operand, Storage, Terminator, Type,
};

/// How many parts the arguments may have in all, and how often a type may be open within itself.
const MOST_PARTS: usize = 4096;
const MOST_REPEATS: usize = 3;
/// Up to this length an array is made with no loop.
const SHORT_ARRAY: u64 = 16;
const CHARACTERS: [(u128, u128); 2] = [(0, 0xd7ff), (0xe000, 0x10_ffff)];

pub struct Maker<'a, 'r, 'c> {
    pub program: &'a mut Lowering<'r, 'c>,
    pub builder: &'a mut Builder,
    /// The parameter that is being made.
    pub name: String,
    /// How many blocks the arguments borrow, where one that is made in a loop counts twice.
    pub borrowed: usize,
    pub has_own_allocator: bool,
    pub open: Vec<Node<'c>>,
    pub parts: usize,
}

impl<'c> Maker<'_, '_, 'c> {
    pub fn value(&mut self, ty: Node<'c>, at: &Operand) -> Lower<()> {
        self.parts += 1;
        if self.parts > MOST_PARTS || self.open.len() > MAX_NESTING {
            return unsupported("a parameter of the entry with too many parts");
        }
        if self.open.iter().filter(|&&open| open == ty).count() == MOST_REPEATS {
            let what = format!("a parameter of the entry in which `{}` nests", bare_name(ty));
            self.builder.end(Terminator::Unsupported { what });
            return Ok(());
        }
        self.open.push(ty);
        self.of_form(Form::of(ty).ok_or_else(unreadable)?, ty, at)?;
        self.open.pop();
        Ok(())
    }

    fn of_form(&mut self, form: Form<'c>, ty: Node<'c>, at: &Operand) -> Lower<()> {
        let (bits, word) = (ty.extent().1.min(128) as u32, self.word());
        match form {
            Form::Scalar(name) => self.scalar(&name, bits, at),
            Form::Within(low, high) => self.within("s2td_any_unsigned", bits, &[(low, high)], at),
            Form::Names(names) => self.named(&bare_name(ty), names, bits, at),
            Form::Variants(tag, variants) => self.variant(ty, tag, &variants, at)?,
            Form::Struct { fields, is_private, is_wrapper } => {
                self.note_privacy(ty, is_private);
                let is_bare = is_wrapper && fields.len() == 1;
                let name = if ty.name().is_some_and(|it| it.starts_with('(')) || is_bare {
                    String::new()
                } else {
                    bare_name(ty)
                };
                match is_bare {
                    true => self.value(fields[0].base().ok_or_else(unreadable)?, at)?,
                    false => self.fields(&name, &fields, at)?,
                }
            }
            Form::Union { is_private } => {
                self.note_privacy(ty, is_private);
                self.show("_");
                self.builder.touch(at, self.builder.size(size_of(ty)), Effect::Input);
            }
            Form::Array(element, count) => {
                self.elements(Some(element), &self.builder.size(count), at)?
            }
            Form::Pointer(holder, target) => {
                self.show(["&", "&mut ", "Box::new("][holder as usize]);
                let block = self.room(holder, Some(target), &self.builder.size(1))?;
                self.builder.store(at, 0, block.clone());
                self.value(target, &block)?;
                self.show(["", "", ")"][holder as usize]);
            }
            Form::Slice(holder, element) => {
                let length = self.count(CHOICE, self.builder.size(self.most(element)));
                let block = self.room(holder, element, &length)?;
                self.builder.store(at, 0, block.clone());
                self.builder.store(at, word, length.clone());
                let is_literal = element.is_none() && holder == Holder::Shared;
                self.show(if is_literal {
                    ""
                } else {
                    ["&", "&mut ", "Box::from("][holder as usize]
                });
                self.elements(element, &length, &block)?;
                self.show(["", "", ")"][holder as usize]);
            }
            Form::Vector(element, offsets) => self.vector(element, offsets, at)?,
            Form::Address { may_be_null } => {
                let address = self.input("s2td_any_upointer", Type::Pointer);
                if !may_be_null {
                    let is_set = self.builder.compare(Comparison::NotEqual, &address, &NULL);
                    self.builder.push(Instruction::Assume(is_set));
                }
                self.builder.store(at, 0, address);
            }
        }
        Ok(())
    }

    fn word(&self) -> u64 {
        Type::Pointer.bytes(self.builder.pointer_bits)
    }

    fn show(&mut self, text: &str) {
        if !text.is_empty() {
            self.builder.mark(Mark::Text(text));
        }
    }

    fn note_privacy(&mut self, ty: Node, is_private: bool) {
        if is_private {
            self.builder.mark(Mark::Private(&bare_name(ty)));
        }
    }

    /// `function` is the one of `runtime/rust` that gives such values.
    fn input(&mut self, function: &str, ty: Type) -> Operand {
        let [signed, float] = ["s2td_any_i", "s2td_any_f"].map(|it| function.starts_with(it));
        self.builder.input(ty, InputKind::Call { function: function.into(), signed, float })
    }

    fn scalar(&mut self, name: &str, bits: u32, at: &Operand) {
        match name {
            "!" => self.builder.push(Instruction::Assume(int(1, 0))),
            "char" => self.within(CHARACTER, bits, &CHARACTERS, at),
            _ if bits == 0 => self.show(name),
            _ => {
                let value = match name {
                    "bool" => self.input(TRUTH, Type::Int(1)),
                    _ => self.input(&format!("s2td_any_{name}"), Type::Int(bits)),
                };
                let value = self.builder.convert(&value, Type::Int(bits));
                self.builder.store(at, 0, value);
            }
        }
    }

    /// A number in one of the inclusive `ranges`, with no branch.
    fn within(&mut self, function: &str, bits: u32, ranges: &[(u128, u128)], at: &Operand) {
        let (value, at_most) =
            (self.input(function, Type::Int(bits)), Comparison::UnsignedLessEqual);
        let builder = &mut *self.builder;
        let is_valid = ranges.iter().fold(int(1, 0), |so_far, &(low, high)| {
            let above = builder.compare(at_most, &int(bits, low), &value);
            let below = builder.compare(at_most, &value, &int(bits, high));
            let inside = builder.binary(BinaryOp::And, &above, &below);
            builder.binary(BinaryOp::Or, &so_far, &inside)
        });
        builder.push(Instruction::Assume(is_valid));
        builder.store(at, 0, value);
    }

    fn named(&mut self, owner: &str, mut names: Vec<(String, u128)>, bits: u32, at: &Operand) {
        if bits == 0 {
            return match names.first() {
                Some((name, _)) => self.show(&format!("{owner}::{name}")),
                None => self.builder.push(Instruction::Assume(int(1, 0))),
            };
        }
        names.iter_mut().for_each(|name| name.1 &= u128::MAX >> (128 - bits));
        names.sort_by_key(|name| name.1);
        let runs = names.chunk_by(|a, b| a.1.checked_add(1) == Some(b.1));
        let ranges: Vec<_> = runs.map(|run| (run[0].1, run[run.len() - 1].1)).collect();
        self.within(CHOICE, bits, &ranges, at);
        let table: Vec<_> = names.iter().map(|(name, n)| format!("{n}={owner}::{name}")).collect();
        self.builder.mark(Mark::Named(&table.join(",")));
    }

    fn variant(
        &mut self,
        ty: Node<'c>,
        tag: Option<Node<'c>>,
        variants: &[Node<'c>],
        at: &Operand,
    ) -> Lower<()> {
        let variants = variants.iter().filter_map(|&variant| Some((variant, variant.base()?)));
        let variants: Vec<_> = variants.filter(|variant| !is_empty(variant.1, 0)).collect();
        let labels: Vec<_> = variants.iter().map(|_| self.builder.label()).collect();
        let Some((&otherwise, earlier)) = labels.split_last() else {
            self.builder.push(Instruction::Assume(int(1, 0)));
            return Ok(());
        };
        let (value, after) = (self.input(CHOICE, self.builder.word()), self.builder.label());
        let cases = (0..).zip(earlier.iter().copied()).collect();
        self.builder.end(Terminator::Switch { value, cases, otherwise });
        let owner = bare_name(ty);
        let is_in_prelude = ["Option", "Result"].contains(&owner.as_str());
        for (&(variant, fields), label) in variants.iter().zip(labels) {
            self.builder.enter(label);
            let name = variant.name().unwrap_or_default();
            let name = if is_in_prelude { name } else { format!("{owner}::{name}") };
            self.fields(&name, &fields.members(), at)?;
            // The variant that holds the niche has no tag of its own.
            if let Some((tag, value)) = tag.zip(variant.discriminant()) {
                self.builder.store(at, offset_of(tag), int(tag.extent().1 as u32, value));
            }
            self.builder.end(Terminator::Jump(after));
        }
        self.builder.enter(after);
        Ok(())
    }

    fn fields(&mut self, name: &str, fields: &[Node<'c>], at: &Operand) -> Lower<()> {
        let label = |field: &Node| field.name().filter(|name| !name.starts_with("__"));
        let (open, close) = match fields.first().map(label) {
            None => ("", ""),
            Some(None) => ("(", ")"),
            Some(Some(_)) => (" { ", " }"),
        };
        let mut before = format!("{name}{open}");
        for field in fields {
            self.show(&(before + &label(field).map_or(String::new(), |name| name + ": ")));
            let place = self.builder.offset(at, offset_of(*field));
            self.value(field.base().ok_or_else(unreadable)?, &place)?;
            before = ", ".into();
        }
        self.show(if fields.is_empty() { name } else { close });
        Ok(())
    }

    /// How many elements fit in the largest block.
    fn most(&self, element: Option<Node>) -> u64 {
        let all = u64::MAX >> (64 - self.builder.pointer_bits);
        (all / 2).checked_div(element.map_or(1, size_of)).unwrap_or(all)
    }

    fn count(&mut self, function: &str, most: Operand) -> Operand {
        let count = self.input(function, self.builder.word());
        let fits = self.builder.compare(Comparison::UnsignedLessEqual, &count, &most);
        self.builder.push(Instruction::Assume(fits));
        count
    }

    fn vector(&mut self, element: Option<Node<'c>>, offsets: [u64; 3], at: &Operand) -> Lower<()> {
        let most = self.builder.size(self.most(element));
        let length = self.count(CHOICE, most.clone());
        let left = self.builder.binary(BinaryOp::Sub, &most, &length);
        let spare = self.count(SPARE, left);
        let capacity = match element.map(size_of) {
            Some(0) => self.builder.size(0),
            _ => self.builder.binary(BinaryOp::Add, &length, &spare),
        };
        let block = self.room(Holder::Box, element, &capacity)?;
        for (offset, value) in offsets.into_iter().zip([&block, &capacity, &length]) {
            self.builder.store(at, offset, value.clone());
        }
        self.show(if element.is_some() { "vec!" } else { "String::from(" });
        self.elements(element, &length, &block)?;
        self.show(if element.is_some() { "" } else { ")" });
        Ok(())
    }

    /// A block for `count` elements, or bytes.
    fn room(&mut self, holder: Holder, element: Option<Node>, count: &Operand) -> Lower<Operand> {
        let bytes = self.builder.with(BinaryOp::Mul, count, element.map_or(1, size_of).into());
        self.allocate(holder, element.map_or(1, align_of), bytes)
    }

    fn allocate(&mut self, holder: Holder, align: u64, size: Operand) -> Lower<Operand> {
        let name = Some(self.name.clone());
        if holder != Holder::Box {
            self.borrowed += 1;
            return Ok(self.builder.allocate(Storage::Static, size, align, name));
        }
        if self.has_own_allocator {
            return unsupported("a parameter of the entry from a `#[global_allocator]`");
        }
        // What has no size is not allocated.
        let (dst, has_size) =
            (self.builder.temporary(Type::Pointer), self.builder.is_nonzero(&size));
        let storage = Storage::Heap(Allocator::Rust);
        self.builder.either(
            has_size,
            |it| it.push(Instruction::Allocate { dst, size, align, storage, zeroed: false, name }),
            |it| it.assign(dst, Operand::Address(align)),
        );
        Ok(Operand::Reg(dst))
    }

    /// Writes `count` elements, or so many bytes of UTF-8.
    fn elements(&mut self, element: Option<Node<'c>>, count: &Operand, at: &Operand) -> Lower<()> {
        let Some(element) = element else {
            self.bytes("str", count, at, "\"\"")?;
            let model = self.program.model("__s2td_assume_utf8")?;
            self.builder.call(model, vec![at.clone(), count.clone()], &[]);
            return Ok(());
        };
        let (each, is_number) = (size_of(element), element.kind() == NodeKind::BasicType);
        self.show("[");
        match *count {
            Operand::Int { value, .. } if !is_number && value <= SHORT_ARRAY.into() => {
                for index in 0..value as u64 {
                    self.builder.mark(Mark::Element);
                    let place = self.builder.offset(at, index * each);
                    self.value(element, &place)?;
                }
            }
            _ if is_plain(element, 0) => {
                let bytes = self.builder.with(BinaryOp::Mul, count, each.into());
                let name = element.name().filter(|_| is_number).unwrap_or_default();
                self.bytes(&name, &bytes, at, "")?;
            }
            _ => self.each_element(element, count, at)?,
        }
        self.show("]");
        Ok(())
    }

    /// `none` is shown if there are no bytes.
    fn bytes(&mut self, ty: &str, count: &Operand, at: &Operand, none: &str) -> Lower<()> {
        let (model, has_bytes) = (self.program.model(ANY_BYTES)?, self.builder.is_nonzero(count));
        let fill = |builder: &mut Builder| {
            builder.call(model, vec![at.clone(), count.clone()], &[]);
            builder.mark(Mark::Bytes(ty));
        };
        self.builder.either(has_bytes, fill, |builder| builder.mark(Mark::Text(none)));
        Ok(())
    }

    fn each_element(&mut self, element: Node<'c>, count: &Operand, at: &Operand) -> Lower<()> {
        let builder = &mut *self.builder;
        let (index, borrowed) = (builder.temporary(builder.word()), self.borrowed);
        let [head, then, otherwise] = [(); 3].map(|()| builder.label());
        builder.assign(index, builder.size(0));
        builder.end(Terminator::Jump(head));
        builder.enter(head);
        let condition = builder.compare(Comparison::UnsignedLess, &Operand::Reg(index), count);
        builder.end(Terminator::Branch { condition, then, otherwise });
        builder.enter(then);
        builder.mark(Mark::Element);
        let (indices, hint) =
            (vec![(Operand::Reg(index), size_of(element) as i64)], OffsetHint::default());
        let place = Expression::Offset { base: at.clone(), bytes: 0, indices, hint };
        let place = builder.compute(Type::Pointer, place);
        self.value(element, &place)?;
        self.borrowed += self.borrowed - borrowed;
        let next = self.builder.with(BinaryOp::Add, &Operand::Reg(index), 1);
        self.builder.assign(index, next);
        self.builder.end(Terminator::Jump(head));
        self.builder.enter(otherwise);
        Ok(())
    }
}

fn unreadable() -> Unsupported {
    Unsupported("a parameter of the entry whose type cannot be read".into())
}
