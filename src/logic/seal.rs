//! Pointers that own nothing: a second way through cells that another structure owns.
//!
//! A sealed pointer points to the start of some live heap block that fits the heap's seal; which
//! one is not known. Each block that one may point to is marked, and as soon as a marked block is
//! written or freed, or handed to a callee that might do so, every sealed pointer is forgotten.

use std::collections::BTreeMap;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::{Base, BlockId, Form, Heap, Logic, Place, Refusal, State, Value, require};
use crate::smt::Term;

/// The pointer fields of a sealed block, by offset.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Seal(pub BTreeMap<u64, Held>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Held {
    Null,
    NullOrSealed,
}

const NULL: Value = Value::Pointer(Base::Null, Term::ZERO);

impl Logic<'_> {
    /// The name that all sealed pointers have: the one after the program's globals.
    pub fn sealed(&self) -> BlockId {
        BlockId::top(self.system.globals.len() as u32)
    }

    fn values(&self, held: Held) -> Vec<Value> {
        match held {
            Held::Null => vec![NULL],
            Held::NullOrSealed => vec![NULL, Value::at(self.sealed(), 0)],
        }
    }

    /// Rule (seal): a pointer to a block that fits the seal is a sealed pointer.
    pub(super) fn seal(
        &self,
        state: &mut State,
        place: &Place,
        seal: &Seal,
    ) -> Result<(), Refusal> {
        require(
            state.form.heap.seal.as_ref().is_none_or(|known| known == seal),
            "the heap has another seal",
        )?;
        let (id, offset) =
            state.value_at(place)?.place().ok_or("only a pointer into a block is sealed")?;
        let block = state
            .form
            .heap
            .blocks
            .get_mut(&id)
            .filter(|block| block.is_heap() && block.range.is_none() && offset == 0)
            .ok_or("only the start of a heap block is sealed")?;
        let fits = |(offset, held): (&u64, &Held)| {
            block.content.field(*offset).is_some_and(|value| self.values(*held).contains(value))
        };
        require(seal.0.iter().all(fits), "the block does not fit the seal")?;
        Rc::make_mut(block).sealed = true;
        state.form.heap.seal = Some(seal.clone());
        *state.value_at(place)? = Value::at(self.sealed(), 0);
        Ok(())
    }

    /// What a pointer-wide load through `pointer` may give, if that is a sealed pointer.
    pub(super) fn through_seal(&self, heap: &Heap, pointer: &Value) -> Option<Vec<Value>> {
        let (_, offset) = pointer.place().filter(|place| place.0 == self.sealed())?;
        Some(self.values(*heap.seal.as_ref()?.0.get(&u64::try_from(offset).ok()?)?))
    }

    pub(super) fn break_seal(&self, form: &mut Form) {
        form.forget_pointers_to(self.sealed());
    }
}

impl Heap {
    /// Whether a sealed pointer may point into this heap.
    pub(super) fn has_sealed_block(&self) -> bool {
        let mut cases = self.shapes().flat_map(|shape| &shape.cases);
        self.blocks.values().any(|block| block.sealed)
            || cases.any(|case| case.heap.has_sealed_block())
    }
}
