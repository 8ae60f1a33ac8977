//! The primitives of contracts: what a loop over a string finds out, with no loop.

use std::rc::Rc;

use super::indexing::Located;
use super::machine::Machine;
use super::memory::Access;
use super::range::Span;
use super::{
    Attempt, Block, BlockId, Case, Content, Element, Failure, Grid, Halt, Int, Piece, Range, Value,
    Write,
};
use crate::chc::{Operand, Primitive, Storage};
use crate::smt::{Facts, Kind, Sort, Symbol, Term};

/// A string of constants is followed this far for its length.
const MAX_CONSTANT_LENGTH: u64 = 4096;

impl Machine<'_, '_> {
    pub(super) fn primitive(&mut self, op: Primitive, args: &[Operand]) -> Attempt<Option<Value>> {
        match (op, args) {
            (Primitive::Text | Primitive::Length, [start, limit]) => {
                let length = self.text(start, limit, op == Primitive::Length)?;
                return Ok(Some(Value::Int(Int::new(length, self.system.pointer_bits, false))));
            }
            (Primitive::Terminator, [at]) => self.terminator(at)?,
            (Primitive::WriteText, [to, length]) => {
                if let Some(length) = self.extent(length)? {
                    self.write(self.access(to, length, true)?, Piece::Text)?;
                }
            }
            (Primitive::WriteStrings, [to, count, limit]) => self.strings(to, count, limit)?,
            (Primitive::Share, [pointer]) => {
                let id = self.inspect(pointer)?.block();
                let block = id.and_then(|id| self.state.form.heap.blocks.get_mut(&id));
                Rc::make_mut(block.ok_or(Halt::Fail(Failure::Access))?).is_lent = true;
            }
            (Primitive::SameBlock, [a, b]) => {
                // Naming a block opens its segment, whose two ends may be one cell.
                let [a, b] = [self.inspect(a)?.block(), self.inspect(b)?.block()];
                let mut is_lent = false;
                for id in a.into_iter().chain(b) {
                    is_lent |= self.live(id)?.is_lent;
                }
                let is_same = match a.zip(b) {
                    Some((a, b)) if a == b || !is_lent => Term::truth(a == b),
                    _ => self.state.pure.fresh(Sort::Unsigned(1)),
                };
                return Ok(Some(Value::Int(Int::new(is_same, 1, false))));
            }
            _ => return Err(Halt::Fail(Failure::Call)),
        }
        Ok(None)
    }

    /// The first byte of `access`, and what holds it.
    fn first_byte(&mut self, pointer: &Operand) -> Attempt<(Located, Rc<Block>)> {
        let access = self.access(pointer, Term::ONE, false)?;
        self.consider_range(access.id, false);
        let located = self.locate(&access)?.ok_or(Halt::Fail(Failure::Access))?;
        Ok((located, self.live(access.id)?.clone()))
    }

    /// Rule (text): some number of bytes at `start`, up to `limit`, are in the block and are not
    /// zero. That is said of each place where the layers may have a zero, and kept as a new layer.
    fn text(&mut self, start: &Operand, limit: &Operand, is_longest: bool) -> Attempt<Term> {
        let Some(limit) = self.extent(limit)? else { return Ok(Term::ZERO) };
        let access = self.access(start, Term::ONE, false)?;
        if self.range(access.id).is_some_and(|range| range.grid == Grid::BYTES) {
            return self.text_of_elements(&access, &limit);
        }
        let (Located { holder, offset }, block) = self.first_byte(start)?;
        let (content, size, _) = block.part(holder.element).ok_or(Halt::Fail(Failure::Access))?;
        // The text is followed no further than its element, or than the start of an array.
        let room = match block.range.as_ref().map(|range| range.grid) {
            None => size.minus(&offset),
            Some(_) => {
                self.access(start, Term::ONE, false).map(|it| block.size.minus(&it.offset))?
            }
        };
        let edge = match block.range.as_ref().map(|range| Term::int(range.grid.start)) {
            Some(_) if holder.element.is_some() => Some(size),
            Some(start) => self.state.pure.decide(&offset.less(&start))?.then_some(start),
            None => None,
        };
        let facts = self.state.facts().clone();
        let known = is_longest.then(|| content.known_length(&offset, &facts)).flatten();
        let fits = |length: &Term| edge.is_none() && facts.holds(&length.at_most(&limit));
        if let Some(length) = known.filter(fits) {
            return Ok(length);
        }
        let length = self.state.pure.fresh(Sort::Unsigned(self.system.pointer_bits as u8));
        let text = Write { offset, length: length.clone(), piece: Piece::Text };
        let mut holds = vec![length.at_most(&limit), length.at_most(&room)];
        for place in content.places_of_zeros(&text.offset, &room, &facts) {
            let is_beyond = edge.as_ref().map_or(Term::FALSE, |edge| edge.at_most(&place));
            holds.push(Term::any([
                is_beyond,
                text.covers(&place).not(),
                content.may_be_nonzero(&place, &facts),
            ]));
        }
        // The empty text satisfies all of these, so no run is cut off.
        holds.iter().for_each(|fact| self.state.pure.facts.assume(fact));
        if let Some(edge) = edge {
            self.state.risk(edge.less(&text.end()), Failure::Access);
        }
        self.require_set(content, &text.offset, &length);
        self.state
            .form
            .heap
            .content_mut(holder)
            .into_iter()
            .for_each(|it| it.writes.push(text.clone()));
        Ok(length)
    }

    /// Rule (text), where each byte is an element.
    fn text_of_elements(&mut self, start: &Access, limit: &Term) -> Attempt<Term> {
        let block = self.live(start.id)?.clone();
        let range = block.range.as_deref().ok_or(Halt::Fail(Failure::Access))?;
        let length = self.state.pure.fresh(Sort::Unsigned(self.system.pointer_bits as u8));
        let text = Span { first: start.offset.clone(), count: length.clone() };
        let mut holds =
            vec![length.at_most(limit), start.offset.plus(&length).at_most(&block.size)];
        for place in range.places_of_zeros(self.state.facts()) {
            let mut ways = vec![text.has(&place).not()];
            for Element { index, content } in &range.open {
                let is_letter = content.may_be_nonzero(&Term::ZERO, self.state.facts());
                ways.push(Term::all([index.equals(&place), is_letter]));
            }
            for case in &range.shape.cases {
                let (heap, mut fits) = self.state.conditions(case, Some(&place));
                let cell = heap.blocks.values().next();
                fits.extend(
                    cell.map(|it| it.content.may_be_nonzero(&Term::ZERO, self.state.facts())),
                );
                ways.push(Term::all(fits));
            }
            holds.push(Term::any(ways));
        }
        holds.iter().for_each(|fact| self.state.pure.facts.assume(fact));
        if self.system.checks.uninit {
            self.require_elements_set(range, &text);
        }
        Ok(length)
    }

    /// Runs in which the byte `at` is not zero do not count.
    fn terminator(&mut self, at: &Operand) -> Attempt<()> {
        let (Located { holder, offset }, block) = self.first_byte(at)?;
        let (content, ..) = block.part(holder.element).ok_or(Halt::Fail(Failure::Access))?;
        let pure = &mut self.state.pure;
        if content.is_unset(pure, &offset, 1)? {
            return Err(Halt::Fail(Failure::UNSET));
        }
        if !pure.facts.holds(&content.may_be_nonzero(&offset, &pure.facts).not()) {
            pure.granted.push(content.may_hold(&offset, &Int::ZERO_BYTE, &pure.facts));
            let zero = Write { offset, length: Term::ONE, piece: Piece::ZERO };
            self.state
                .form
                .heap
                .content_mut(holder)
                .into_iter()
                .for_each(|it| it.writes.push(zero.clone()));
        }
        Ok(())
    }

    /// Fills the start of a block with `count` pointers, each to a lasting string of its own that
    /// is shorter than `limit`.
    fn strings(&mut self, to: &Operand, count: &Operand, limit: &Operand) -> Attempt<()> {
        let [count, limit] =
            [count, limit].map(|it| self.integer_of(it).read(self.state.facts(), false));
        let stride = u64::from(self.system.pointer_bits / 8);
        let Access { id, offset, .. } = self.access(to, count.scaled(stride), true)?;
        self.before_change(id);
        let (grid, facts) = (Grid { start: 0, end: None, stride }, &self.state.pure.facts);
        let block = self.state.form.heap.blocks.get_mut(&id).map(Rc::make_mut);
        let block = block.filter(|_| offset == Term::ZERO).ok_or(Halt::Fail(Failure::Access))?;
        block.spread(grid, 0, facts).map_err(|_| Halt::Fail(Failure::Access))?;
        (block.hints.grid, block.hints.array) = (Some(grid), Some((0, u64::MAX)));

        let length = Term::symbol(Symbol { depth: 1, index: 1, sort: Sort::Unbounded });
        let mut text = Content::filled(Piece::ANY);
        text.writes = Write::string(&Term::ZERO, &length, &length).into();
        let mut string = Block::new(length.offset(1), 1, Storage::Static, text);
        string.hints.array = Some((0, u64::MAX));
        let (name, index) = (BlockId { depth: 1, index: Case::CHILDREN }, Case::any_index());
        let facts = [
            Term::ZERO.at_most(&index),
            index.less(&count),
            Term::ZERO.at_most(&length),
            length.less(&limit),
        ];
        let pointer = Content::scalar(stride, Piece::Value(Value::at(name, 0)));
        let mut case = Case::element(index, pointer, facts.into());
        case.heap.blocks.insert(name, Rc::new(string));
        if let Some(range) = &mut block.range {
            range.restrict(|index| count.at_most(index));
            range.add(case);
        }
        Ok(())
    }
}

impl Write {
    /// Text from `start` up to a zero at `end`, and a zero at `last`, which may be the same.
    pub fn string(start: &Term, end: &Term, last: &Term) -> [Write; 3] {
        let zero = |at: &Term| Write { offset: at.clone(), length: Term::ONE, piece: Piece::ZERO };
        let text = Write { offset: start.clone(), length: end.minus(start), piece: Piece::Text };
        [text, zero(end), zero(last)]
    }
}

impl Range {
    /// The indices at which a stretch of zeros may start, in an array of bytes.
    fn places_of_zeros(&self, facts: &Facts) -> Vec<Term> {
        let is_zero = |it: &Content| facts.holds(&it.may_be_nonzero(&Term::ZERO, facts).not());
        let open = self.open.iter().filter(|it| is_zero(&it.content)).map(|it| it.index.clone());
        let cases = self.shape.cases.iter();
        let zeros = cases.filter(|case| case.cell().is_some_and(|it| is_zero(&it.1.content)));
        let mut places: Vec<Term> = open.chain(zeros.flat_map(Case::least_indices)).collect();
        places.retain(|place| place.symbols().iter().all(|symbol| symbol.depth == 0));
        places.sort();
        places.dedup();
        places
    }
}

impl Case {
    /// Its index, and the terms that its facts bound that by from below.
    fn least_indices(&self) -> Vec<Term> {
        let Some(index) = &self.index else { return Vec::new() };
        let bounds = |fact: &Term| match fact.kind() {
            Some(Kind::NotPositive(term)) => vec![index.plus(term)],
            Some(Kind::Zero(term)) => vec![index.plus(term), index.minus(term)],
            _ => Vec::new(),
        };
        self.facts
            .iter()
            .flat_map(Term::conjuncts)
            .flat_map(bounds)
            .chain([index.clone()])
            .collect()
    }
}

impl Content {
    /// The length of the string at `offset`, if bounds settle it.
    fn known_length(&self, offset: &Term, facts: &Facts) -> Option<Term> {
        let is_zero = |at: &Term| facts.holds(&self.may_be_nonzero(at, facts).not());
        let is_letter = |at: &Term| facts.holds(&self.may_hold(at, &Int::ZERO_BYTE, facts).not());
        if let Some(position) =
            self.writes.iter().rposition(|it| it.piece == Piece::Text && it.offset == *offset)
        {
            let Write { length, .. } = &self.writes[position];
            let is_intact = self.near(offset, length, facts).is_empty()
                && self.writes[position + 1..]
                    .iter()
                    .all(|later| facts.holds(&later.apart(offset, length)));
            let is_plain = facts.holds(&Term::ZERO.at_most(length));
            return (is_intact && is_plain && is_zero(&offset.plus(length)))
                .then(|| length.clone());
        }
        offset.constant()?;
        let length = (0..MAX_CONSTANT_LENGTH).find(|skip| !is_letter(&offset.offset(*skip)))?;
        is_zero(&offset.offset(length)).then(|| Term::int(length))
    }

    /// The places among the `length` bytes at `offset` where a stretch of zeros may start.
    fn places_of_zeros(&self, offset: &Term, length: &Term, facts: &Facts) -> Vec<Term> {
        let layers = self.layers(offset, length, facts);
        let is_fill = |piece: &Piece| matches!(piece, Piece::Repeat(_));
        let may_be_zero = |layer: &&Write| match &layer.piece {
            Piece::Repeat(int) | Piece::Value(Value::Int(int)) => {
                int.bits > 8 || !facts.holds(&int.equals(&Int::ZERO_BYTE, facts).not())
            }
            Piece::Value(Value::Pointer(..) | Value::Any) | Piece::Data | Piece::Text => false,
        };
        let mut places: Vec<Term> =
            layers.iter().filter(may_be_zero).map(|it| it.offset.clone()).collect();
        if is_fill(&self.rest)
            || layers.iter().any(|it| is_fill(&it.piece) && it.length != Term::ONE)
        {
            places.extend(layers.iter().map(Write::end).chain([offset.clone()]));
        }
        places.sort();
        places.dedup();
        places
    }
}
