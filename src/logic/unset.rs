//! The `uninit` check. Under it an integer is always one that was written, and whatever may not
//! have been is [`Value::Any`], which spreads through operations and may decide nothing.

use super::machine::Machine;
use super::range::Span;
use super::{Attempt, BlockId, Case, Content, Failure, Halt, Pure, Range, Value};
use crate::chc::{Atom, BinaryOp, Expression, Operand};
use crate::smt::{Sort, Term};

/// The operands of `atom` that decide what it does.
fn deciding(atom: &Atom) -> Vec<&Operand> {
    match atom {
        Atom::Assign { value: Expression::Select { condition, .. }, .. } => vec![condition],
        Atom::Assign { value: Expression::Binary { op, right, .. }, .. } => {
            use BinaryOp::{SignedDiv, SignedRem, UnsignedDiv, UnsignedRem};
            let divides = matches!(op, SignedDiv | SignedRem | UnsignedDiv | UnsignedRem);
            divides.then_some(right).into_iter().collect()
        }
        // An access through such a pointer fails anyway.
        Atom::Assign { .. } | Atom::Input { .. } | Atom::Release { .. } | Atom::Store { .. } => {
            Vec::new()
        }
        Atom::Fill { length, .. } | Atom::Copy { length, .. } | Atom::Touch { length, .. } => {
            vec![length]
        }
        Atom::Assume(_)
        | Atom::Use(_)
        | Atom::Allocate { .. }
        | Atom::Free { .. }
        | Atom::Load { .. }
        | Atom::Measure { .. }
        | Atom::IsStored { .. }
        | Atom::Primitive { .. }
        | Atom::Call { .. } => atom.operands(),
    }
}

impl Machine<'_, '_> {
    pub(super) fn may_be_unset(&self, operand: &Operand) -> bool {
        self.system.checks.uninit && self.read(operand) == Value::Any
    }

    pub(super) fn require_deciding_set(&self, atom: &Atom) -> Attempt<()> {
        match self.system.checks.uninit
            && deciding(atom).into_iter().any(|it| self.may_be_unset(it))
        {
            true => Err(Halt::Fail(Failure::UNSET)),
            false => Ok(()),
        }
    }

    /// Whether the value of `expression` may depend on bits that were never written.
    pub(super) fn spreads_unset(&self, atom: &Atom) -> bool {
        self.system.checks.uninit
            && !matches!(atom, Atom::Assign { value: Expression::Select { .. }, .. })
            && atom.operands().into_iter().any(|operand| self.may_be_unset(operand))
    }

    /// A run fails if one of the `length` bytes at `offset` was never written.
    pub(super) fn require_set(&mut self, content: &Content, offset: &Term, length: &Term) {
        if self.system.checks.uninit {
            let at = self.state.pure.fresh(Sort::Unbounded);
            let is_unset = content.may_be_unset(&at, self.state.facts());
            let is_read = [offset.at_most(&at), at.less(&offset.plus(length))];
            self.state.risk(Term::all(is_read.into_iter().chain([is_unset])), Failure::UNSET);
        }
    }

    /// Likewise for the elements of `span`.
    pub(super) fn require_elements_set(&mut self, range: &Range, span: &Span) {
        let (at, stride) = (self.state.pure.fresh(Sort::Unbounded), Term::int(range.grid.stride));
        let is_unset = |content: &Content, facts: &_| {
            Term::all([Term::ZERO.at_most(&at), at.less(&stride), content.may_be_unset(&at, facts)])
        };
        for element in &range.open {
            let formula = Term::all([
                span.has(&element.index),
                is_unset(&element.content, self.state.facts()),
            ]);
            self.state.risk(formula, Failure::UNSET);
        }
        for case in range.within(span) {
            let (heap, mut holds) = self.state.conditions(&case, None);
            let cell = heap.blocks.get(&BlockId { depth: 1, index: Case::CELL });
            holds.extend(cell.map(|cell| is_unset(&cell.content, self.state.facts())));
            self.state.risk(Term::all(holds), Failure::UNSET);
        }
    }
}

impl Content {
    /// Whether that is checked, and one of the `count` bytes at `offset` may never have been written.
    pub(super) fn is_unset(&self, pure: &Pure, offset: &Term, count: u64) -> Attempt<bool> {
        let each = (0..count).map(|skip| self.may_be_unset(&offset.offset(skip), &pure.facts));
        Ok(pure.tracks_unset && pure.decide(&Term::any(each))?)
    }
}
