//! The attempts that follow contracts and keep ranges. Two are on the ladder, and an error
//! of one calls for the next.

use super::Obstacle;
use super::pairs::sample;
use super::policy::{CONSTANTS, Partition, Policy, SHAPES};
use crate::chc::{Atom, Operand, System};
use crate::logic::{Failure, Form, Mode};
use crate::property::Kind;

pub const RANGES: Policy = Policy {
    name: "ranges",
    is_coarsest: true,
    mode: Mode::Contracts,
    is_sparing: true,
    lends: true,
    max_companions: 3000,
    ..SHAPES
};

pub const COUNTED: Policy =
    Policy { name: "counted ranges", mode: Mode::Contracts, max_companions: 600, ..CONSTANTS };

/// The attempt that may exclude `obstacle`, which `policy` has met in a state of this `form`.
pub fn finer(policy: &Policy, system: &System, obstacle: &Obstacle, form: &Form) -> Option<Policy> {
    let is_assertion = obstacle.failure == Failure::Assertion;
    let is_invalid = obstacle.failure == Failure::Other(Kind::InvalidValue);
    let has_integers = || form.heap.blocks.keys().any(|id| sample(form, *id).is_some());
    let has_arrays = || form.heap.blocks.values().any(|block| block.hints.array.is_some());
    let exact = Policy { is_sparing: false, pairs: false, ..*policy };
    match policy.mode {
        _ if policy.lends && writes_to_a_loan(system, form) => {
            Some(Policy { lends: false, ..*policy })
        }
        Mode::Contracts if policy.is_sparing && is_assertion && has_integers() => {
            Some(Policy { name: "pairs", pairs: true, ..exact })
        }
        Mode::Contracts => Some(Policy {
            name: "elements",
            mode: Mode::Elements,
            lemmas: true,
            sizes: true,
            ..exact
        }),
        Mode::Elements
            if (is_assertion || is_invalid)
                && has_arrays()
                && policy.partition == Partition::None =>
        {
            Some(Policy {
                name: "values",
                mode: Mode::Values,
                lemmas: false,
                max_companions: 400,
                ..exact
            })
        }
        Mode::Plain | Mode::Elements | Mode::Values => None,
    }
}

/// Whether the atom that `form` is at writes to a string that is lent.
fn writes_to_a_loan(system: &System, form: &Form) -> bool {
    let Some(frame) = form.stack.last() else { return false };
    let atom = system.predicate(frame.predicate).atoms.get(frame.position);
    let target = atom.and_then(|(atom, _)| match atom {
        Atom::Store { pointer: to, .. } | Atom::Copy { to, .. } | Atom::Fill { to, .. } => Some(to),
        Atom::Touch { .. } | Atom::Primitive { .. } => atom.operands().first().copied(),
        _ => None,
    });
    let Some(Operand::Reg(target)) = target else { return false };
    let block = frame.values[target.index()].block().and_then(|id| form.heap.blocks.get(&id));
    block.is_some_and(|block| block.is_lent)
}
