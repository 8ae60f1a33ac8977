//! Chooses the flags whose values keep two states of one skeleton apart.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::cuts::roles;
use super::loops::{is_read, is_set};
use super::relevance::{Need, Relevance};
use super::template::constant;
use crate::chc::{PredicateId, Role, System};
use crate::logic::{Mode, State, Value};

/// A larger constant is no state of a machine.
const MAX_FLAG: i64 = 15;
/// A program's options multiply the values that its flags have together.
const MAX_VALUES: usize = 6;

pub type Flags = Vec<Option<i64>>;

/// The values that have been met.
#[derive(Default)]
pub struct FlagBook {
    /// For each predicate, the positions of the flags that count there.
    positions: FxHashMap<PredicateId, Vec<usize>>,
    /// By the pending predicates.
    known: FxHashMap<Vec<PredicateId>, BTreeSet<Flags>>,
}

impl FlagBook {
    /// The small constants that the flags of `state` hold, unless its place has too many values.
    pub fn enter(&mut self, system: &System, relevance: &Relevance, state: &State) -> Flags {
        let (stack, mut flags, mut assigned) = (&state.form.stack, Flags::new(), Flags::new());
        for frame in stack {
            let id = frame.predicate;
            for index in self.positions.entry(id).or_insert_with(|| tested(system, relevance, id)) {
                let Value::Int(int) = &frame.values[*index] else {
                    flags.push(None);
                    assigned.push(None);
                    continue;
                };
                let value = constant(int, state.facts()).and_then(|it| i64::try_from(it).ok());
                let value = value.filter(|value| (-1..=MAX_FLAG).contains(value));
                flags.push(value);
                assigned.push(value.filter(|_| int.term.constant().is_some()));
            }
        }
        let known = self.known.entry(stack.iter().map(|it| it.predicate).collect()).or_default();
        if state.form.mode == Mode::Values {
            return [flags, roles(relevance, &state.form)].concat();
        }
        // A place that is reached with a flag unknown need not remember each test of it.
        if known.contains(&assigned) {
            return assigned;
        }
        if known.len() < MAX_VALUES {
            known.insert(flags.clone());
        }
        if known.contains(&flags) { flags } else { Flags::new() }
    }
}

/// The flags of the predicate `id` that anything tests. A loop that has several which it does not
/// test itself is likely to read options, and each of those may be set with any other.
fn tested(system: &System, relevance: &Relevance, id: PredicateId) -> Vec<usize> {
    let predicate = system.predicate(id);
    let is_tested = |index: &usize| {
        predicate.variables[*index].is_flag && relevance.of_variable(id, *index) != Need::Nothing
    };
    let flags: Vec<usize> = (0..predicate.arity).filter(is_tested).collect();
    if predicate.role != Role::Loop {
        return flags;
    }
    let read: Vec<usize> = flags.iter().copied().filter(|it| is_read(system, id, *it)).collect();
    let is_option = |index: &&usize| !read.contains(index) && is_set(system, id, **index);
    match flags.iter().filter(is_option).count() {
        0 | 1 => flags,
        _ => flags.iter().filter(|index| !is_option(index)).copied().collect(),
    }
}
