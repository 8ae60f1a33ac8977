//! Finds the element that an access falls in, and moves or fills whole elements.

use std::cmp::Reverse;
use std::rc::Rc;

use super::machine::Machine;
use super::memory::Access;
use super::range::Span;
use super::{Attempt, BlockId, Case, Content, Element, Grid, Halt, Holder, Mode, Piece, Range};
use crate::smt::Term;

/// An array with more elements spelled out is left to the solver to make a range of.
const MAX_OPENED: usize = 8;
/// What marks the elements that a copy has taken their blocks from.
const MOVED_OUT: u32 = 1;

/// Where an access is, in the contents of a block or of an element.
pub(super) struct Located {
    pub holder: Holder,
    pub offset: Term,
}

impl Machine<'_, '_> {
    pub(super) fn range(&self, id: BlockId) -> Option<&Range> {
        self.state.form.heap.blocks.get(&id)?.range.as_deref()
    }

    /// Makes a range of the array in the block `id`, if that seems worth it.
    pub(super) fn consider_range(&mut self, id: BlockId, is_pointer: bool) {
        let Some(block) = self.state.form.heap.blocks.get(&id) else { return };
        let Some(grid) = block.hints.grid.filter(|_| block.range.is_none()) else { return };
        let is_wanted = match self.state.form.mode {
            Mode::Plain => false,
            Mode::Contracts => is_pointer || grid.stride > 8,
            Mode::Elements | Mode::Values => true,
        };
        if is_wanted && !grid.is_tiny(&block.size) {
            self.spread(id, grid);
        }
    }

    fn spread(&mut self, id: BlockId, grid: Grid) {
        if let Some(block) = self.state.form.heap.blocks.get_mut(&id) {
            let _ = Rc::make_mut(block).spread(grid, MAX_OPENED, &self.state.pure.facts);
        }
    }

    /// `None` if `access` lies across elements, or across an end of the array.
    pub(super) fn locate(&self, access: &Access) -> Attempt<Option<Located>> {
        let (Access { id, offset, length }, pure) = (access, &self.state.pure);
        let at =
            |element, offset| Ok(Some(Located { holder: Holder { block: *id, element }, offset }));
        let Some(range) = self.range(*id) else { return at(None, offset.clone()) };
        if pure.decide(&range.grid.avoids(offset, length))? {
            return at(None, offset.clone());
        }
        if !pure.decide(&range.grid.contains(offset, length))? {
            return Ok(None);
        }
        let Some((index, inner)) = self.index(range, access)? else { return Ok(None) };
        let same = range.open.iter().position(|element| element.index == index);
        for position in same.into_iter().chain(0..range.open.len()) {
            if pure.decide(&range.open[position].index.equals(&index))? {
                return at(Some(position), inner);
            }
        }
        Err(Halt::Element(*id, index))
    }

    /// The element that holds all of `access`, and the offset in it.
    fn index(&self, range: &Range, access: &Access) -> Attempt<Option<(Term, Term)>> {
        let (pure, stride) = (&self.state.pure, Term::int(range.grid.stride));
        let (whole, rest) = range.grid.divide(&access.offset.offset(-i128::from(range.grid.start)));
        let member = Term::int(rest.linear().0);
        let unknown = rest.minus(&member);
        let mut readings = vec![(whole.clone(), rest.clone())];
        if unknown != Term::ZERO && range.hints.array.is_some() {
            readings.push((whole.offset(1), rest.minus(&stride)));
        } else if unknown != Term::ZERO && pure.decide(&unknown.modulo(&stride).is_zero())? {
            readings = vec![(whole.plus(&unknown.div(&stride)), member)];
        }
        for (index, inner) in readings {
            let fits = [Term::ZERO.at_most(&inner), inner.plus(&access.length).at_most(&stride)];
            if pure.decide(&Term::all(fits))? {
                return Ok(Some((index, inner)));
            }
        }
        Ok(None)
    }

    /// Like [`Machine::locate`], for bytes that are about to be written.
    pub(super) fn locate_target(&mut self, access: &Access) -> Attempt<Located> {
        let Some(Located { holder, offset }) = self.locate(access)? else {
            self.state.dissolve(access.id);
            return Ok(Located { holder: access.id.into(), offset: access.offset.clone() });
        };
        if let Some((position, range)) = holder.element.zip(self.range(access.id)) {
            let index = range.open[position].index.clone();
            self.state.written.push_front_mut((access.id, index));
        }
        Ok(Located { holder, offset })
    }

    /// The elements that `access` consists of, unless it seems to be meant for one at most.
    pub(super) fn span(&self, access: &Access) -> Attempt<Option<Span>> {
        let Some(Range { grid, hints, .. }) = self.range(access.id) else { return Ok(None) };
        let is_short = match access.length.small() {
            Some(length) => length.unsigned_abs() <= grid.stride,
            None => hints.array.is_some() && grid.divide(&access.length).1 != Term::ZERO,
        };
        let (from, stride) =
            (access.offset.offset(-i128::from(grid.start)), Term::int(grid.stride));
        let is_aligned = [&from, &access.length].map(|bytes| bytes.modulo(&stride).is_zero());
        let is_whole = Term::all(
            is_aligned.into_iter().chain([grid.contains(&access.offset, &access.length)]),
        );
        let span = || Span { first: from.div(&stride), count: access.length.div(&stride) };
        Ok((!is_short && self.state.pure.decide(&is_whole)?).then(span))
    }

    /// Which of the open elements of the block `id` are in `span`.
    fn open_within(&self, id: BlockId, span: &Span) -> Attempt<Vec<bool>> {
        let open = self.range(id).into_iter().flat_map(|range| &range.open);
        open.map(|element| self.state.pure.decide(&span.has(&element.index))).collect()
    }

    /// Takes the elements of `span` out of the range, which then says nothing of them.
    fn vacate(&mut self, id: BlockId, span: &Span) -> Attempt<()> {
        let (mut inside, size) =
            (self.open_within(id, span)?.into_iter(), self.live(id)?.size.clone());
        let Some(range) = self.state.form.heap.range_mut(id) else { return Ok(()) };
        range.open.retain(|_| inside.next() == Some(false));
        let (gone, grid) = (range.within(span), range.grid);
        range.restrict(|index| span.has(index).not());
        self.state.lose(&gone, grid, &size);
        Ok(())
    }

    pub(super) fn fill_elements(&mut self, id: BlockId, span: &Span, piece: Piece) -> Attempt<()> {
        self.vacate(id, span)?;
        self.state
            .form
            .heap
            .range_mut(id)
            .into_iter()
            .for_each(|range| range.overlay(span, piece.clone()));
        Ok(())
    }

    /// Gives the side of a copy that has no range one like the other's.
    pub(super) fn match_ranges(&mut self, one: &Access, other: &Access) {
        let Some(Range { grid, hints, .. }) =
            self.range(one.id).filter(|_| self.range(other.id).is_none())
        else {
            return;
        };
        let (hints, stride) = (*hints, grid.stride);
        let start = other.offset.small().map(i64::unsigned_abs);
        let end =
            start.zip(other.length.small()).map(|(start, length)| start + length.unsigned_abs());
        let alike = match start {
            Some(start) if one.offset == Term::int(grid.start) => {
                Grid { start, end: grid.end.and(end), stride }
            }
            _ => Grid { start: 0, end: None, stride },
        };
        let (own, length) =
            (self.state.form.heap.blocks.get(&one.id).map(|block| block.hints), &other.length);
        if length.small().is_some_and(|length| length.unsigned_abs() <= stride) {
            return;
        }
        let known = self.state.form.heap.blocks.get(&other.id).and_then(|block| block.hints.grid);
        self.spread(other.id, known.filter(|known| known.stride == stride).unwrap_or(alike));
        if let Some(block) = self.state.form.heap.blocks.get_mut(&other.id).map(Rc::make_mut)
            && let Some(range) = &mut block.range
        {
            range.hints = hints;
            block.hints = own.filter(|_| one.offset == other.offset).unwrap_or(block.hints);
        }
    }

    /// Rule (move): copies whole elements, if both sides consist of such, and says whether it
    /// did. What an element owns goes with it: its old place is left holding anything.
    pub(super) fn move_elements(&mut self, source: &Access, target: &Access) -> Attempt<bool> {
        let stride = |access: &Access| self.range(access.id).map(|range| range.grid.stride);
        if stride(source) != stride(target) {
            return Ok(false);
        }
        let (Some(from), Some(to)) = (self.span(source)?, self.span(target)?) else {
            return Ok(false);
        };
        if source.id != target.id {
            self.name_elements(source.id);
        }
        let (inside, shift) = (self.open_within(source.id, &from)?, to.first.minus(&from.first));
        let Some(range) = self.state.form.heap.range_mut(source.id) else { return Ok(false) };
        let moved = |(element, _): (&Element, _)| Element {
            index: element.index.plus(&shift),
            ..element.clone()
        };
        let open: Vec<Element> =
            range.open.iter().zip(inside).filter(|it| it.1).map(moved).collect();
        let cases = range.within(&from);
        Rc::make_mut(&mut range.shape).cases =
            range.shape.cases.iter().flat_map(|case| left_behind(case, &from)).collect();
        self.vacate(target.id, &to)?;
        // They count as written in the order in which they were before.
        let age = |it: &&Element| {
            let before = (source.id, it.index.minus(&shift));
            Reverse(self.state.written.iter().position(|it| *it == before).unwrap_or(usize::MAX))
        };
        let mut by_age: Vec<&Element> = open.iter().collect();
        by_age.sort_by_key(age);
        by_age
            .iter()
            .for_each(|it| self.state.written.push_front_mut((target.id, it.index.clone())));
        let Some(range) = self.state.form.heap.range_mut(target.id) else { return Ok(false) };
        range.open.extend(open);
        for case in cases {
            range.add(Case { index: case.index.as_ref().map(|index| index.plus(&shift)), ..case });
        }
        Ok(true)
    }
}

/// What says of the elements of `case` all that is still known once those of `span` are moved.
fn left_behind(case: &Case, span: &Span) -> Vec<Case> {
    let Some(index) = case.index.clone().filter(|_| case.owns()) else { return vec![case.clone()] };
    let emptied = Case {
        tag: MOVED_OUT,
        ..Case::element(index, Content::filled(Piece::ANY), case.facts.clone())
    };
    let parts = [case.only(|index| span.has(index).not()), emptied.only(|index| span.has(index))];
    parts.into_iter().flatten().collect()
}
