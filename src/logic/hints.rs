//! Notes on how the program treats a block. They steer the solver, and no rule relies on them.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::machine::Machine;
use super::{Base, BlockId, Value};
use crate::chc::{OffsetHint, RecordId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Hints {
    /// The largest struct that has been taken to start the block.
    pub record: Option<RecordId>,
    /// Whether `record` is only that of a block which points to this one, and is as large.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_guess: bool,
    /// The bytes that were indexed as an array.
    pub array: Option<(u64, u64)>,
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
                start.is_none_or(|start| (low..=high).contains(&(start + from)))
            };
            if !hints.array.is_some_and(is_covered) {
                let start = start.unwrap_or(0);
                let (low, high) = match hints.record {
                    Some(_) => (start + from, to.map_or(u64::MAX, |to| start + to)),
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
            Rc::make_mut(block).hints = Hints { record, is_guess: true, array: None };
        }
    }
}
