// A sort may panic if its comparator is no order. The bug needs very many elements.
// expect: never safe
#[s2td::proof]
fn sorts() {
    let mut pairs: Vec<(u32, u32)> = s2td::any();
    s2td::assume(pairs.len() > 4_000_000_000);
    pairs.sort_by(|a, b| a.0.cmp(&b.1));
}
