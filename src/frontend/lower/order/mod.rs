//! Recognises a comparator that is a strict weak order whatever it is given: one that compares the same
//! keys of two elements, each where those before it are equal.

mod trial;

use std::cmp::Ordering::{self, Equal, Greater, Less};

use self::trial::{Key, Stop, Trial};
use crate::frontend::llvm::Value;

/// Each key triples the trials.
const MAX_KEYS: usize = 5;

/// How each key compares in one trial, and what the comparator then returns.
type Row = (Vec<Ordering>, bool);

/// What is sorted.
#[derive(Clone, Copy)]
pub struct Element {
    pub size: u64,
    /// If so, a key may lie in what it points to.
    pub is_pointer: bool,
}

/// `comparator` takes its own object and the addresses of two elements.
pub fn is_strict_order(comparator: Value, element: Element) -> bool {
    let mut keys: Vec<Key> = Vec::new();
    while keys.len() <= MAX_KEYS {
        let rows: Result<Vec<Row>, Stop> = combinations(keys.len())
            .map(|orders| {
                let trial = Trial::new(&mut keys, &orders, element);
                trial.decide(comparator).map(|result| (orders.clone(), result))
            })
            .collect();
        match rows {
            Ok(rows) => return is_lexicographic(&rows),
            Err(Stop::Needs(key)) => keys.push(key),
            Err(Stop::Unknown) => return false,
        }
    }
    false
}

fn combinations(keys: usize) -> impl Iterator<Item = Vec<Ordering>> {
    let order = |number: usize, key| [Less, Equal, Greater][number / 3_usize.pow(key) % 3];
    (0..3_usize.pow(keys as u32))
        .map(move |it| (0..keys as u32).map(|key| order(it, key)).collect())
}

/// Whether no element comes before another, or one key decides where it differs and the rows in which
/// it does not are such an order again.
fn is_lexicographic(rows: &[Row]) -> bool {
    let Some((orders, _)) = rows.iter().find(|row| row.1) else { return true };
    let gives = |key: usize, order, result| {
        let mut results = rows.iter().filter(|row| row.0[key] == order).map(|row| row.1).peekable();
        results.peek().is_some() && results.all(|it| it == result)
    };
    let decides = |&key: &usize| {
        [true, false].iter().any(|&up| gives(key, Less, up) && gives(key, Greater, !up))
    };
    (0..orders.len()).find(decides).is_some_and(|key| {
        let ties: Vec<Row> = rows.iter().filter(|row| row.0[key] == Equal).cloned().collect();
        is_lexicographic(&ties)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_keys_in_turn_are_an_order() {
        let is_order = |less: fn(Ordering, Ordering) -> bool| {
            let row = |orders: Vec<Ordering>| (orders.clone(), less(orders[0], orders[1]));
            is_lexicographic(&combinations(2).map(row).collect::<Vec<_>>())
        };
        assert!(is_order(|_, b| b.is_gt()));
        assert!(is_order(|a, b| b.reverse().then(a).is_lt()));
        assert!(!is_order(|a, _| a.is_le()));
        assert!(!is_order(|a, _| a.is_ne()));
        assert!(!is_order(|a, b| a.then(b).is_le()));
        assert!(!is_order(|a, b| a.is_lt() || b.is_lt()));
        assert!(!is_order(|a, b| a.is_lt() && b.is_lt()));
    }
}
