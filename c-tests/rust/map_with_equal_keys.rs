// Two keys may be the same.
// expect: unsafe assertion
#[s2td::proof]
fn last_value_wins() {
    let (first, second): (u32, u32) = s2td::any();
    let mut table = std::collections::HashMap::new();
    table.insert(first, 1);
    table.insert(second, 2);
    assert!(table[&first] == 1 || first != 70_000); // BUG
}
