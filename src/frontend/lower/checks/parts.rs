//! Finds the members and rows that a pointer is derived from, in clang's address arithmetic.

use crate::frontend::llvm::{Kind, MAX_NESTING, Opcode, Shape, Ty, Value};
use crate::frontend::lower::Lower;
use crate::frontend::lower::emit::types::size_of;
use crate::frontend::lower::function::body::Body;
use crate::ir::arithmetic::signed;

/// A part of an object that has a neighbour, so that the bounds of the block do not guard it.
#[derive(Clone)]
pub struct Part {
    pub size: u64,
    pub is_row: bool,
    /// What a message calls it.
    pub name: String,
}

/// Where a pointer is in a part: `bytes + Σ index * scale + Σ (to - from)` from its start.
#[derive(Clone)]
pub struct Cursor<'c> {
    pub part: Part,
    pub bytes: i64,
    pub indices: Vec<(Value<'c>, i64)>,
    /// The first and the present value of each variable that has moved it.
    pub walks: Vec<[Value<'c>; 2]>,
}

/// How a pointer was reached from the object that it starts at.
#[derive(Default)]
pub struct Path<'c> {
    /// The elements of arrays that it lies within, each with its size.
    pub outer: Vec<(Cursor<'c>, u64)>,
    /// The array whose elements it moves over.
    pub array: Option<Cursor<'c>>,
    /// The part that it points to as a whole.
    pub whole: Option<Part>,
    /// The type that it points to.
    pub ty: Option<Ty<'c>>,
    /// Whether it is a constant, from which the steps that add nothing are folded away.
    is_folded: bool,
    /// Whether pointer arithmetic came last.
    has_moved: bool,
}

impl Part {
    pub fn start<'c>(self) -> Cursor<'c> {
        Cursor { part: self, bytes: 0, indices: Vec::new(), walks: Vec::new() }
    }

    fn row(size: u64) -> Self {
        Part { size, is_row: true, name: "a row of an array".into() }
    }
}

impl<'c> Cursor<'c> {
    fn add(&mut self, index: Value<'c>, stride: u64) {
        match constant(index) {
            Some(count) => self.bytes = self.bytes.wrapping_add(count.wrapping_mul(stride as i64)),
            None => self.indices.push((index, stride as i64)),
        }
    }
}

fn constant(index: Value) -> Option<i64> {
    let Shape::Int(bits) = index.ty().shape() else { return None };
    Some(signed(index.number()?, bits) as i64)
}

fn element(ty: Ty) -> Option<Ty> {
    if let Shape::Array(element, _) = ty.shape() { Some(element) } else { None }
}

impl<'c> Body<'_, '_, 'c> {
    pub fn path(&mut self, mut pointer: Value<'c>) -> Lower<Path<'c>> {
        let mut steps = Vec::new();
        while steps.len() < MAX_NESTING {
            let earlier = match pointer.is(Opcode::LLVMGetElementPtr) {
                true => Some(pointer.operand(0)),
                false => self.origin(pointer).map(|origin| origin.value),
            };
            let Some(earlier) = earlier else { break };
            steps.push(std::mem::replace(&mut pointer, earlier));
        }
        let ty = (pointer.kind() == Kind::Variable).then(|| pointer.content_type());
        let mut path = Path { ty, is_folded: ty.is_some(), ..Path::default() };
        for step in steps.into_iter().rev() {
            if step.is(Opcode::LLVMGetElementPtr) {
                self.follow(&mut path, step)?;
            } else {
                self.follow_variable(&mut path, step)?;
            }
            path.is_folded = step.kind() == Kind::Expression;
        }
        Ok(path)
    }

    /// The path of a pointer that is used as an array of characters of `width` bytes.
    pub fn string_path(&mut self, pointer: Value<'c>, width: u64) -> Lower<Path<'c>> {
        let mut path = self.path(pointer)?;
        let character = Shape::Int(8 * width as u32);
        let is_string = |ty| element(ty).is_some_and(|element| element.shape() == character);
        self.unfold(&mut path, is_string)?;
        self.decay(&mut path)?;
        Ok(path)
    }

    fn follow_variable(&mut self, path: &mut Path<'c>, load: Value<'c>) -> Lower<()> {
        let moved_from = self.origin(load).filter(|origin| origin.moves).map(|origin| origin.value);
        if moved_from.is_some() {
            self.decay(path)?;
        }
        // `int *all = &matrix[0][0]` is how programs walk all the rows.
        path.array.take_if(|cursor| cursor.part.is_row);
        path.whole.take_if(|part| part.is_row);
        match (moved_from, &mut path.array) {
            (None, _) => {}
            (Some(_), None) => *path = Path::default(),
            (Some(from), Some(cursor)) => {
                cursor.walks.push([from, load]);
                path.has_moved = true;
            }
        }
        Ok(())
    }

    fn follow(&mut self, path: &mut Path<'c>, gep: Value<'c>) -> Lower<()> {
        let (source, operands) = (gep.element_type(), gep.operands());
        let Some((&first, rest)) = operands[1..].split_first() else { return Ok(()) };
        let moves = rest.is_empty() || constant(first) != Some(0);
        if path.ty != Some(source) {
            if moves {
                self.cast_to_move(path, source)?
            } else {
                self.cast(path, source)?
            }
            path.ty = Some(source);
        }
        if moves {
            let stride = size_of(self.layout, source)?;
            path.array.iter_mut().for_each(|cursor| cursor.add(first, stride));
            // A fixed step back, in bytes, from the start of a member is `container_of`.
            let is_before = |cursor: &Cursor| {
                cursor.bytes < 0 && cursor.indices.is_empty() && cursor.walks.is_empty()
            };
            if path.array.as_ref().is_none_or(|cursor| stride == 1 && is_before(cursor)) {
                *path = Path { ty: path.ty, ..Path::default() };
            }
            path.whole = element(source).map(|_| Part::row(stride));
            path.has_moved = true;
        }
        rest.iter().try_for_each(|&index| self.enter(path, Some(index)))
    }

    /// Prepares for arithmetic on a pointer to `source`.
    fn cast_to_move(&mut self, path: &mut Path<'c>, source: Ty<'c>) -> Lower<()> {
        self.decay(path)?;
        if path.ty != Some(source) {
            path.array.take_if(|cursor| cursor.part.is_row);
        }
        Ok(())
    }

    /// Prepares for a step into a `source`.
    fn cast(&mut self, path: &mut Path<'c>, source: Ty<'c>) -> Lower<()> {
        let layout = self.layout;
        // An initialiser that ends in zeros gives its array the type of a struct with no name.
        let is_source = |ty: Ty<'c>| {
            let is_made_up = ty.shape() == Shape::Struct && ty.name().is_none();
            ty == source || is_made_up && layout.size(ty) == layout.size(source)
        };
        if element(source).is_some() && self.unfold(path, is_source)? {
            return Ok(());
        }
        if path.has_moved {
            *path = Path::default();
        }
        self.close(path)?;
        // An array in a union may use all of the union.
        if !path.ty.is_some_and(is_union) {
            path.whole = None;
        }
        Ok(())
    }

    /// Takes the folded steps to first members and elements, if they lead to a `wanted` type.
    fn unfold(&mut self, path: &mut Path<'c>, wanted: impl Fn(Ty<'c>) -> bool) -> Lower<bool> {
        let first = |&ty: &Ty<'c>| {
            element(ty).or_else(|| ty.fields().first().copied()).filter(|_| !is_union(ty))
        };
        let start = path.ty.filter(|_| path.is_folded);
        let depth = std::iter::successors(start, first).take(MAX_NESTING).position(wanted);
        for _ in 0..depth.unwrap_or(0) {
            self.enter(path, None)?;
        }
        Ok(depth.is_some())
    }

    /// Takes a pointer to an array for one to its first element, where no instruction would say so.
    pub fn decay(&mut self, path: &mut Path<'c>) -> Lower<()> {
        let is_member = path.whole.as_ref().is_some_and(|part| !part.is_row);
        if path.ty.and_then(element).is_some() && (is_member || path.is_folded) {
            self.enter(path, None)?;
        }
        Ok(())
    }

    /// Notes that the pointer stays within the element that it points to.
    fn close(&self, path: &mut Path<'c>) -> Lower<()> {
        if let (Some(cursor), Some(ty)) = (path.array.take(), path.ty) {
            path.outer.push((cursor, size_of(self.layout, ty)?));
        }
        Ok(())
    }

    /// Steps to a member or an element; with no index, to the first.
    fn enter(&mut self, path: &mut Path<'c>, index: Option<Value<'c>>) -> Lower<()> {
        self.close(path)?;
        path.has_moved = false;
        let (Some(ty), whole) = (path.ty.take(), path.whole.take()) else { return Ok(()) };
        if let Some(inner) = element(ty) {
            let stride = size_of(self.layout, inner)?;
            path.array = whole.filter(|part| part.size > 0).map(Part::start);
            if let (Some(cursor), Some(index)) = (&mut path.array, index) {
                cursor.add(index, stride);
            }
            (path.ty, path.whole) = (Some(inner), element(inner).map(|_| Part::row(stride)));
            return Ok(());
        }
        let fields = self.layout.fields(ty);
        let number = index.and_then(Value::number).unwrap_or(0) as usize;
        let Some(&(offset, field)) = fields.get(number) else { return Ok(()) };
        let size = size_of(self.layout, field)?;
        // Tail padding is a field to LLVM, so the record is asked what follows.
        let records = &mut self.program.records;
        let record = records.of_type(self.module, ty).map(|id| records.get(id));
        let is_last = number + 1 == fields.len()
            || record.is_some_and(|record| record.fields.iter().all(|f| f.offset < offset + size));
        let name = record
            .and_then(|record| record.fields.iter().find(|f| (f.offset, f.size) == (offset, size)))
            .filter(|field| !field.name.starts_with('+'))
            .map_or("a member".into(), |field| format!("the member `{}`", field.name));
        path.ty = Some(field);
        path.whole = (!is_last && size > 0).then_some(Part { size, is_row: false, name });
        Ok(())
    }
}

fn is_union(ty: Ty) -> bool {
    ty.name().is_some_and(|name| name.starts_with("union."))
}
