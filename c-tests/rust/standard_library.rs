// expect: unsafe assertion
// Each assertion but the last holds.
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

fn main() -> Result<(), std::num::ParseIntError> {
    let text = format!("{:>4}|{:?}", 42, Some("x"));
    assert_eq!(text, "  42|Some(\"x\")");
    let number: i32 = text[2..4].parse()?;
    let map = HashMap::from([(1, Rc::new(number)), (2, Rc::new(0))]);
    let values: BTreeSet<i32> = map.values().map(|value| **value).collect();
    assert_eq!(values.last(), Some(&42));
    eprintln!("{values:?} {:.1}", 0.25);
    panic!("reached") // BUG
}
