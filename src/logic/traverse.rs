//! The walks over a formula that the rules share: renaming, and taking its numbers out.

use std::mem::take;
use std::rc::Rc;

use super::{Base, BlockId, Case, Content, Edge, Form, Heap, Int, Piece, Shape, Tally, Value};
use crate::smt::{Symbol, Term};

/// What a number of a formula is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// The value of a variable, a field or a key.
    Data,
    /// The offset of a pointer.
    Offset(Base),
    BlockSize(BlockId),
    /// That of an element of a range.
    Index,
    /// The number of cells of a segment, a tally, or a position in a sequence.
    Count,
    /// That of a sequence.
    Name,
    /// The start or the length of a write into an array.
    Extent,
}

/// What [`Spatial::dissect`] takes out, in a fixed order.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    pub numbers: Vec<(Int, Slot)>,
    pub shapes: Vec<Rc<Shape>>,
}

/// A number or a shape, in place.
pub enum Part<'a> {
    Number(&'a mut Int, Slot),
    Shape(&'a mut Rc<Shape>),
}

type Visitor<'v> = &'v mut dyn FnMut(Part);
/// For a block, the pointer to put in the place of its start.
type Redirection<'r> = &'r mut dyn FnMut(BlockId) -> Option<Value>;

/// Something that holds values.
pub trait Spatial {
    /// Visits the numbers and shapes, but not what is inside the shapes.
    fn parts(&mut self, visit: Visitor);
    /// Visits every occurrence of a block's name, inside shapes too.
    fn names(&self, visit: &mut dyn FnMut(BlockId));
    /// Replaces names everywhere. A definition is renamed only if it is redirected to a block.
    fn redirect(&mut self, to: Redirection);

    /// Leaves the skeleton: two formulas with equal skeletons differ only in their parts.
    fn dissect(&mut self) -> Parts {
        let mut parts = Parts::default();
        self.parts(&mut |part| match part {
            Part::Number(int, slot) => parts
                .numbers
                .push((std::mem::replace(int, Int::new(Term::ZERO, int.bits.into(), true)), slot)),
            Part::Shape(shape) => parts.shapes.push(take(shape)),
        });
        parts
    }

    /// The inverse of [`Spatial::dissect`].
    fn assemble(&mut self, numbers: Vec<Int>, shapes: Vec<Rc<Shape>>) {
        let (mut numbers, mut shapes) = (numbers.into_iter(), shapes.into_iter());
        self.parts(&mut |part| match part {
            Part::Number(int, _) => *int = numbers.next().unwrap_or_else(|| int.clone()),
            Part::Shape(shape) => *shape = shapes.next().unwrap_or_default(),
        });
    }

    /// Replaces symbols everywhere, inside shapes too.
    fn substitute(&mut self, mut map: &mut dyn FnMut(Symbol) -> Term) {
        self.parts(&mut |part| match part {
            Part::Number(int, _) => int.term = int.term.substitute(&mut map),
            Part::Shape(shape) => Rc::make_mut(shape).substitute(map),
        });
    }

    fn mentions(&self, id: BlockId) -> bool {
        let mut found = false;
        self.names(&mut |name| found |= name == id);
        found
    }
}

fn number(term: &mut Term, slot: Slot, visit: Visitor) {
    let mut int = Int::unbounded(std::mem::replace(term, Term::ZERO));
    visit(Part::Number(&mut int, slot));
    *term = int.term;
}

fn renamed(id: BlockId, to: Redirection) -> BlockId {
    to(id).and_then(|value| value.block()).unwrap_or(id)
}

impl Spatial for Value {
    fn parts(&mut self, visit: Visitor) {
        match self {
            Value::Int(int) => visit(Part::Number(int, Slot::Data)),
            Value::Pointer(base, offset) => number(offset, Slot::Offset(*base), visit),
            Value::Any => {}
        }
    }

    fn names(&self, visit: &mut dyn FnMut(BlockId)) {
        self.block().into_iter().for_each(visit);
    }

    fn redirect(&mut self, to: Redirection) {
        if let Value::Pointer(Base::Block(id), offset) = self
            && let Some(start) = to(*id)
        {
            *self = start.moved(offset);
        }
    }
}

impl Spatial for Piece {
    fn parts(&mut self, visit: Visitor) {
        match self {
            Piece::Value(value) => value.parts(visit),
            Piece::Repeat(byte) => visit(Part::Number(byte, Slot::Data)),
            Piece::Data | Piece::Text => {}
        }
    }

    fn names(&self, visit: &mut dyn FnMut(BlockId)) {
        self.block().into_iter().for_each(visit);
    }

    fn redirect(&mut self, to: Redirection) {
        if let Piece::Value(value) = self {
            value.redirect(to);
        }
    }
}

impl Spatial for Edge {
    fn parts(&mut self, visit: Visitor) {
        self.keys.iter_mut().for_each(|key| visit(Part::Number(key, Slot::Data)));
    }

    fn names(&self, _: &mut dyn FnMut(BlockId)) {}

    fn redirect(&mut self, _: Redirection) {}
}

/// Its facts are no part of it.
impl Spatial for Case {
    fn parts(&mut self, visit: Visitor) {
        self.index.iter_mut().for_each(|index| number(index, Slot::Index, visit));
        self.heap.parts(visit);
    }

    fn names(&self, visit: &mut dyn FnMut(BlockId)) {
        self.heap.names(visit);
    }

    fn redirect(&mut self, to: Redirection) {
        self.heap.redirect(to);
    }
}

impl Case {
    /// Its skeleton, which has no facts, and its parts.
    pub fn split(&self) -> (Case, Parts) {
        let mut skeleton = Case { facts: Vec::new(), ..self.clone() };
        let parts = skeleton.dissect();
        (skeleton, parts)
    }
}

impl Spatial for Heap {
    fn parts(&mut self, visit: Visitor) {
        for (id, block) in &mut self.blocks {
            let block = Rc::make_mut(block);
            number(&mut block.size, Slot::BlockSize(*id), visit);
            for content in block.contents_mut() {
                content.pieces_mut().for_each(|piece| piece.parts(visit));
                for write in &mut content.writes {
                    number(&mut write.offset, Slot::Extent, visit);
                    number(&mut write.length, Slot::Extent, visit);
                }
                if let Some(entry) = &mut content.entry {
                    number(&mut entry.sequence, Slot::Name, visit);
                    number(&mut entry.position, Slot::Count, visit);
                    visit(Part::Number(&mut entry.value, Slot::Data));
                }
                content.pairs.iter_mut().for_each(|pairs| visit(Part::Shape(&mut pairs.shape)));
            }
            if let Some(range) = &mut block.range {
                range.open.iter_mut().for_each(|it| number(&mut it.index, Slot::Index, visit));
                range.name.iter_mut().for_each(|name| number(name, Slot::Name, visit));
                visit(Part::Shape(&mut range.shape));
            }
            match block.tally.as_deref_mut() {
                Some(Tally::Sum(sum)) => {
                    number(&mut sum.start, Slot::Offset(Base::Block(*id)), visit);
                    for pass in sum.first.iter_mut().chain([&mut sum.latest]) {
                        number(&mut pass.end, Slot::Offset(Base::Block(*id)), visit);
                        number(&mut pass.total, Slot::Count, visit);
                    }
                }
                Some(Tally::Count(count)) => number(&mut count.total, Slot::Count, visit),
                None => {}
            }
        }
        for segment in self.segments.values_mut() {
            segment
                .hole
                .iter_mut()
                .chain([&mut segment.before])
                .for_each(|value| value.parts(visit));
            segment.size.iter_mut().for_each(|size| number(size, Slot::Count, visit));
            segment
                .first_keys
                .iter_mut()
                .chain(&mut segment.last_keys)
                .for_each(|key| visit(Part::Number(key, Slot::Data)));
            visit(Part::Shape(&mut segment.shape));
        }
        self.deferred.values_mut().flat_map(|call| &mut call.args).for_each(|arg| arg.parts(visit));
    }

    fn names(&self, visit: &mut dyn FnMut(BlockId)) {
        for (id, block) in &self.blocks {
            visit(*id);
            block.contents().flat_map(Content::pieces).for_each(|piece| piece.names(visit));
            block.range.iter().flat_map(|range| &range.shape.cases).for_each(|it| it.names(visit));
        }
        for (first, segment) in &self.segments {
            segment.last.into_iter().chain([*first]).for_each(&mut *visit);
            segment.hole.iter().chain([&segment.before]).for_each(|value| value.names(visit));
            segment.shape.cases.iter().for_each(|case| case.heap.names(visit));
        }
        self.deferred
            .keys()
            .chain(self.freed.keys())
            .chain(self.framed.keys())
            .copied()
            .for_each(visit);
    }

    fn redirect(&mut self, to: Redirection) {
        for (id, mut block) in take(&mut self.blocks).into_iter().collect::<Vec<_>>() {
            let targets = || block.content.pieces().filter_map(Piece::block);
            if block.range.is_some() || targets().any(|target| to(target).is_some()) {
                let block = Rc::make_mut(&mut block);
                block.contents_mut().flat_map(Content::pieces_mut).for_each(|it| it.redirect(to));
                block.range.iter_mut().for_each(|range| Shape::redirect(&mut range.shape, to));
            }
            self.blocks.insert(renamed(id, to), block);
        }
        for (first, mut segment) in take(&mut self.segments) {
            segment.last = segment.last.map(|last| renamed(last, to));
            segment
                .hole
                .iter_mut()
                .chain([&mut segment.before])
                .for_each(|value| value.redirect(to));
            Shape::redirect(&mut segment.shape, to);
            self.segments.insert(renamed(first, to), segment);
        }
        self.deferred = take(&mut self.deferred)
            .into_iter()
            .map(|(id, call)| (renamed(id, to), call))
            .collect();
        for set in [&mut self.freed, &mut self.framed] {
            *set = set.iter().map(|(id, size)| (renamed(*id, to), *size)).collect();
        }
    }
}

impl Shape {
    pub fn substitute(&mut self, mut map: &mut dyn FnMut(Symbol) -> Term) {
        let Shape { cases, edges } = self;
        cases.iter_mut().for_each(|case| case.substitute(map));
        edges.iter_mut().for_each(|edge| edge.substitute(map));
        let of_cases = cases.iter_mut().flat_map(|case| &mut case.facts);
        let facts = of_cases.chain(edges.iter_mut().flat_map(|edge| &mut edge.facts));
        facts.for_each(|fact| *fact = fact.substitute(&mut map));
    }

    pub(super) fn redirect(shape: &mut Rc<Shape>, to: Redirection) {
        let mut affected = false;
        shape
            .cases
            .iter()
            .for_each(|case| case.heap.names(&mut |id| affected = affected || to(id).is_some()));
        if affected {
            Rc::make_mut(shape).cases.iter_mut().for_each(|case| case.heap.redirect(to));
        }
    }
}

impl Form {
    /// The values outside the heap.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.ghosts
            .iter()
            .chain(self.stack.iter().flat_map(|frame| &frame.values))
            .chain(&self.returned)
    }

    fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let frames = self.stack.iter_mut().flat_map(|frame| &mut Rc::make_mut(frame).values);
        self.ghosts.iter_mut().chain(frames).chain(&mut self.returned)
    }
}

impl Spatial for Form {
    fn parts(&mut self, visit: Visitor) {
        self.values_mut().for_each(|value| value.parts(visit));
        self.heap.parts(visit);
    }

    fn names(&self, visit: &mut dyn FnMut(BlockId)) {
        self.values().for_each(|value| value.names(visit));
        self.stack
            .iter()
            .flat_map(|frame| frame.locals.iter().chain(&frame.forcing))
            .copied()
            .for_each(&mut *visit);
        self.heap.names(visit);
    }

    fn redirect(&mut self, to: Redirection) {
        self.values_mut().for_each(|value| value.redirect(to));
        for frame in self.stack.iter_mut().map(Rc::make_mut) {
            frame.locals.iter_mut().chain(&mut frame.forcing).for_each(|id| *id = renamed(*id, to));
        }
        self.heap.redirect(to);
    }
}
