//! Symbols for unknown pointers, by which a scan traces each to where it was loaded from.
//!
//! This is used only under [`super::Logic::traces_pointers`], which no proof is made or checked
//! with, so no verdict rests on it.

use super::bytes::Named;
use super::machine::Machine;
use super::memory::Access;
use super::{Attempt, Value};
use crate::smt::Term;

/// How many bytes of a copy are named.
const MAX_NAMED_BYTES: u64 = 256;

impl Machine<'_, '_> {
    /// A symbol for an unknown pointer that a load has found.
    pub(super) fn name_pointer(
        &mut self,
        value: Value,
        access: &Access,
        named: &mut Named,
    ) -> Value {
        if !self.logic.traces_pointers
            || value != Value::Any
            || access.length != Term::int(self.system.pointer_bits / 8)
        {
            return value;
        }
        let address = self.state.pure.fresh_int(self.system.pointer_bits, true);
        named.push((access.offset.clone(), address.clone()));
        Value::Int(address)
    }

    /// Names the first words that a copy is about to read.
    pub(super) fn name_copied(&mut self, source: &Access) -> Attempt<()> {
        let total =
            source.length.small().map(i64::unsigned_abs).filter(|_| self.logic.traces_pointers);
        let step = total.map_or(1, |total| self.word(total));
        for skip in (0..total.unwrap_or(0).min(MAX_NAMED_BYTES)).step_by(step as usize) {
            let (block, mut named) = (self.live(source.id)?.clone(), Named::new());
            block.content.load(
                &mut self.state.pure,
                &source.offset.offset(skip),
                step,
                false,
                &mut named,
            )?;
            self.keep(source.id.into(), named);
        }
        Ok(())
    }
}
