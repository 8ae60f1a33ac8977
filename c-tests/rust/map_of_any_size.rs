// The model of a map of any size knows its latest key.
// expect: safe
#[s2td::proof]
fn last_value_wins(key: u32, value: u8) {
    let mut map = std::collections::BTreeMap::new();
    while s2td::any() {
        map.insert(s2td::any(), Box::new(0));
    }
    map.insert(key, Box::new(value));
    assert!(*map[&key] == value);
}
