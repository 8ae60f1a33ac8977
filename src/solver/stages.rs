//! The attempts that follow contracts and keep ranges. Each is called for by an error of the last.

use super::Obstacle;
use super::pairs::sample;
use super::policy::{Partition, Policy};
use crate::logic::{Failure, Form, Mode};

/// The attempt that may exclude `obstacle`, which `policy` has met in a state of this `form`.
pub fn finer(policy: &Policy, obstacle: &Obstacle, form: &Form) -> Option<Policy> {
    let is_assertion = obstacle.failure == Failure::Assertion;
    let has_integers = || form.heap.blocks.keys().any(|id| sample(form, *id).is_some());
    let has_arrays = || form.heap.blocks.values().any(|block| block.hints.array.is_some());
    let exact = Policy { is_sparing: false, pairs: false, ..*policy };
    match policy.mode {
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
        Mode::Elements if is_assertion && has_arrays() && policy.partition == Partition::None => {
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
