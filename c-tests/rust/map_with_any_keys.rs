// A table's own code runs, with one hash for all keys.
// expect: safe
#[s2td::proof]
fn last_value_wins() {
    let (first, second): (u32, u32) = s2td::any();
    let mut table = std::collections::HashMap::new();
    table.insert(first, 1);
    table.insert(second, 2);
    assert!(table[&first] == if first == second { 2 } else { 1 });
}
