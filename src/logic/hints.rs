//! Notes on how the program treats a block. They steer the solver, and no rule relies on them.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::bytes::is_multiple;
use super::machine::Machine;
use super::{Base, BlockId, Grid, Heap, Mode, Value};
use crate::chc::{OffsetHint, Origin, RecordId, Storage, System};
use crate::smt::{Big, Term, gcd};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Hints {
    /// The largest struct that has been taken to start the block.
    pub record: Option<RecordId>,
    /// Whether `record` is only that of a block which points to this one, and is as large.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_guess: bool,
    /// The bytes that were indexed as an array.
    pub array: Option<(u64, u64)>,
    /// Where contracts are followed: the array of more than bytes that was indexed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub grid: Option<Grid>,
}

impl Hints {
    /// The size of the struct that starts a block of this `size`, if bytes follow it. Code that
    /// steps over such a header in bytes makes it look like a part of their array.
    pub fn header(&self, system: &System, size: &Term) -> Option<u64> {
        let record = system.source.records.get(self.record?.index())?;
        let is_followed =
            self.array.is_none_or(|array| array.1 == u64::MAX) && Term::int(record.size) != *size;
        (is_followed && self.grid.is_none()).then_some(record.size)
    }
}

impl Heap {
    /// Leaves out which blocks have been indexed so far, which says nothing of their contents, and
    /// what a blank variable has been used as.
    pub fn forget_array_hints(&mut self) {
        for block in self.blocks.values_mut() {
            if block.hints.record.is_some() && block.is_blank_variable() {
                Rc::make_mut(block).hints.record = None;
            }
            if block.hints.array.is_some() || block.hints.grid.is_some() {
                let hints = &mut Rc::make_mut(block).hints;
                (hints.array, hints.grid) = (None, None);
            }
        }
    }

    /// Adds what `other` has seen of the arrays in the same blocks.
    pub fn adopt_array_hints(&mut self, other: &Heap) {
        for (block, seen) in self.blocks.values_mut().zip(other.blocks.values()) {
            let (own, seen) = (block.hints, seen.hints);
            let both = own.array.zip(seen.array).map(|(a, b)| (a.0.min(b.0), a.1.max(b.1)));
            let array = both.or(own.array).or(seen.array);
            let hints = Hints { array, grid: own.grid.or(seen.grid), ..own };
            if hints != own {
                Rc::make_mut(block).hints = hints;
            }
        }
    }
}

impl Machine<'_, '_> {
    /// Notes how `pointer` is being used, with the `step` that it takes if that is a constant.
    pub(super) fn note(&mut self, pointer: &Value, hint: OffsetHint, step: i64) {
        let Value::Pointer(Base::Block(id), offset) = pointer else { return };
        let Some(block) = self.state.form.heap.blocks.get_mut(id) else { return };
        let (mut hints, start) =
            (block.hints, offset.small().and_then(|offset| u64::try_from(offset).ok()));
        let size_of = |record: RecordId| {
            self.system.source.records.get(record.index()).map_or(0, |record| record.size as i64)
        };
        if let Some(record) = hint.record.filter(|_| start == Some(0)) {
            let fits = block.size.small().is_none_or(|size| size_of(record) <= size);
            if fits
                && hints
                    .record
                    .is_none_or(|old| size_of(old) < size_of(record) + i64::from(hints.is_guess))
            {
                (hints.record, hints.is_guess) = (Some(record), false);
            }
        }
        // A constant step within a struct reaches a member or padding, and no array.
        let is_member = step != 0
            && hints.record.is_some_and(|record| block.size.small() == Some(size_of(record)));
        if let Some((from, to)) = hint.array.filter(|array| array.1.is_some() || !is_member) {
            // One step past a header is where its trailing array starts.
            let from = if hint.record.is_some() && (from, to) == (0, None) {
                step.max(0) as u64
            } else {
                from
            };
            let is_covered = |(low, high): (u64, u64)| {
                start.is_none_or(|start| {
                    low <= start + from && start + to.unwrap_or(from).max(from) <= high
                })
            };
            if !hints.array.is_some_and(is_covered) {
                let start = start.unwrap_or(0);
                let (low, high) = match hints.record {
                    Some(_) => (start + from, to.map_or(u64::MAX, |to| start + to)),
                    None if block.storage == Storage::Stack => (start, u64::MAX),
                    None => (0, u64::MAX),
                };
                hints.array =
                    Some(hints.array.map_or((low, high), |old| (old.0.min(low), old.1.max(high))));
            }
        }
        if hints != block.hints {
            Rc::make_mut(block).hints = hints;
        }
    }

    /// Notes the size of the elements that `pointer` moves over, by `distance` in all and by
    /// `scale` for each step of its index. In a range, notes the arrays inside an element.
    pub(super) fn note_grid(
        &mut self,
        pointer: &Value,
        hint: OffsetHint,
        scale: Option<i64>,
        distance: &Term,
    ) {
        let Value::Pointer(Base::Block(id), offset) = pointer else { return };
        let (mode, records) = (self.state.form.mode, &self.system.source.records);
        let (system, predicate) = (self.system, self.frame().predicate);
        // Rust indexes a slice in its library.
        let is_own = system.function_of(predicate).origin == Origin::User
            || system.predicate(predicate).name.contains("SliceIndex<");
        let wants_bytes = mode == Mode::Values && is_own;
        let Some(block) = self.state.form.heap.blocks.get_mut(id).filter(|_| mode != Mode::Plain)
        else {
            return;
        };
        let record = hint.record.and_then(|record| records.get(record.index())).map(|it| it.size);
        if let Some(range) = &block.range {
            let (grid, mut hints) = (range.grid, range.hints);
            let inner = grid
                .divide(&offset.offset(-i128::from(grid.start)))
                .1
                .small()
                .map(i64::unsigned_abs);
            hints.record = hints.record.or(hint.record.filter(|_| record == Some(grid.stride)));
            let is_inside = offset.small().is_none_or(|offset| grid.holds(offset.unsigned_abs()));
            if let (Some(inner), Some((from, Some(to))), true) = (inner, hint.array, is_inside)
                && inner.saturating_add(to) <= grid.stride
            {
                let (low, high) = hints.array.unwrap_or((u64::MAX, 0));
                hints.array = Some((low.min(inner + from), high.max(inner + to)));
            }
            if hints != range.hints {
                Rc::make_mut(block).range.iter_mut().for_each(|range| range.hints = hints);
            }
            return;
        }
        let Some((from, to)) = hint.array else { return };
        let factors = distance.linear().1.iter().fold(Big::ZERO, |all, part| gcd(&all, &part.1));
        // Variable arguments are stepped over too.
        let is_short = record.is_none()
            && !block.is_heap()
            && block.size.small().is_some_and(|size| size <= 128);
        let stride = match (scale, distance.small()) {
            // Code for elements of any size multiplies by itself.
            (Some(1), _) => {
                u64::try_from(factors).ok().filter(|stride| *stride >= 4 && stride % 4 == 0)
            }
            (Some(scale), _) => Some(scale.unsigned_abs()),
            (None, Some(_)) if block.hints.array.is_some() && !is_short => Some(hint.stride),
            (None, _) => None,
        };
        let has_words = block.size.constant().is_none() && is_multiple(&block.size, 4);
        let is_of_bytes =
            wants_bytes && hint.stride <= 1 && !has_words && block.storage != Storage::Static;
        let stride = stride.filter(|stride| *stride > 1).or(is_of_bytes.then_some(1));
        let Some(stride) = stride else { return };
        // A step past a header is none into an array of headers.
        if scale.is_none()
            && block.size.modulo(&Term::int(stride)) != Term::ZERO
            && record.is_some()
        {
            return;
        }
        let base = offset.small().map(i64::unsigned_abs);
        let grid = match (base, to, block.hints.array) {
            (Some(base), Some(to), _) => Grid { start: base + from, end: Some(base + to), stride },
            (Some(base), None, _) if from > 0 => Grid { start: base + from, end: None, stride },
            (.., Some((start, end))) if block.hints.grid.is_none() => {
                Grid { start, end: Some(end).filter(|end| *end != u64::MAX), stride }
            }
            _ => return,
        };
        let is_whole = grid.start == 0 && grid.end.map(Term::int).as_ref() == Some(&block.size);
        let grid = Grid { end: grid.end.filter(|_| !is_whole), ..grid };
        let is_better = |old: Grid| old.stride < stride && !grid.holds(old.start);
        if grid.is_valid() && block.hints.grid.is_none_or(is_better) {
            Rc::make_mut(block).hints.grid = Some(grid);
            self.consider_range(*id, false);
        }
    }

    /// Notes that `holder` now points to `value`: a new cell that nothing has touched yet is
    /// likely to be of the type that links to it.
    pub(super) fn note_link(&mut self, holder: BlockId, value: &Value) {
        let blocks = &mut self.state.form.heap.blocks;
        let (Some((id, 0)), Some(holder)) = (value.place(), blocks.get(&holder)) else { return };
        let (record, size) = (holder.hints.record, holder.size.clone());
        if let Some(block) = blocks.get_mut(&id).filter(|block| {
            record.is_some()
                && block.is_heap()
                && block.hints == Hints::default()
                && block.size == size
        }) {
            Rc::make_mut(block).hints = Hints { record, is_guess: true, ..Hints::default() };
        }
    }
}
