//! Learns what each value of an element adds to a count, in a loop that only measures an array.

use std::collections::BTreeMap;

use super::loops::only_reads;
use super::relevance::{Need, Relevance};
use crate::chc::{PredicateId, Role, System};
use crate::logic::{BlockId, State, Step, Sum, Value, Weakening, Weight};
use crate::smt::{Big, Symbol, Term};

/// A function with more steps is not followed.
const MAX_STEPS: usize = 24;

/// What a variable holds after the first round of a loop, by the value of the first element.
type Table = BTreeMap<u64, i64>;

/// By the head of the loop and the variable.
#[derive(Clone, Default)]
pub struct Weights(BTreeMap<(PredicateId, usize), Table>);

impl Weights {
    /// Takes note of a state that has loaded just the one element of `sum`, and says whether that
    /// changes how the loop weighs elements.
    pub fn learn(
        &mut self,
        system: &System,
        relevance: &Relevance,
        state: &State,
        sum: &Sum,
    ) -> bool {
        let Some((head, bytes, symbol)) = first_round(system, state, sum) else { return false };
        let (before, values) = (self.steps(head), possible_values(system, state, bytes, symbol));
        let variables =
            state.form.stack.last().into_iter().flat_map(|it| it.values.iter().enumerate());
        for (index, value) in variables {
            if let Value::Int(int) = value
                && let Some(count) = int.term.small()
                && relevance.of_variable(head, index) == Need::Relations
            {
                let table = self.0.entry((head, index)).or_default();
                values.iter().for_each(|value| _ = table.entry(*value).or_insert(count));
            }
        }
        self.steps(head) != before
    }

    /// What makes `sum` count as the loop that `state` is at does.
    pub fn weigh(
        &self,
        system: &System,
        state: &State,
        id: BlockId,
        sum: &Sum,
    ) -> Option<Weakening> {
        let (head, ..) = first_round(system, state, sum)?;
        Some(Weakening::Weigh(id, self.steps(head)?))
    }

    /// The first table of the loop that depends on the element, less its least entry. A value that
    /// ends the loop weighs nothing.
    fn steps(&self, head: PredicateId) -> Option<Vec<Step>> {
        let tables = self.0.range((head, 0)..=(head, usize::MAX)).map(|(_, table)| table);
        let steps = |table: &Table| {
            let least = *table.values().min()?;
            let mut steps: Vec<Step> = Vec::new();
            for (&from, count) in table {
                let weight = u32::try_from(count.checked_sub(least)?).ok()?;
                if weight != steps.last().map_or(0, |step| step.weight) {
                    steps.push(Step { from, weight });
                }
            }
            (1..=MAX_STEPS).contains(&steps.len()).then_some(steps)
        };
        tables.into_iter().find_map(steps)
    }
}

/// If `state` is at the head of a loop that writes nothing, and `sum` is of one integer: that head,
/// the size of the integer, and its symbol.
fn first_round(system: &System, state: &State, sum: &Sum) -> Option<(PredicateId, u8, Symbol)> {
    let head = state.form.stack.last()?.predicate;
    let (Weight::Value(bytes @ 1..=8), [symbol]) = (&sum.weight, sum.latest.total.symbols()) else {
        return None;
    };
    let is_first = sum.is_single() && sum.start.constant().is_some();
    let is_measuring =
        is_first && system.predicate(head).role == Role::Loop && only_reads(system, head);
    is_measuring.then_some((head, *bytes, *symbol))
}

/// Those of the likely places of a step that the facts about `symbol` alone allow, as unsigned.
fn possible_values(system: &System, state: &State, bytes: u8, symbol: Symbol) -> Vec<u64> {
    let mask = u64::MAX >> (64 - 8 * u32::from(bytes));
    let constants = system.constants.iter().filter_map(|it| i64::try_from(it).ok());
    let near = constants.flat_map(|it| [it.wrapping_sub(1), it, it.wrapping_add(1)]);
    let places = (-256..256).chain(near).map(|it| it as u64 & mask).chain([mask / 2 + 1]);
    let mut facts = state.facts().formulas();
    facts.retain(|fact| fact.symbols() == [symbol]);
    let is_possible = |place: &u64| {
        let value = Term::int(*place).wrap(symbol.sort).constant().cloned().unwrap_or_default();
        facts.iter().all(|fact| fact.evaluate(&|_| value.clone()) != Big::ZERO)
    };
    places.filter(is_possible).collect()
}
