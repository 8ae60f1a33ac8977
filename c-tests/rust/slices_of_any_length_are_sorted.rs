// Slices of any length are sorted by their own order and by keys in turn.
// expect: safe
#[s2td::proof]
fn sorts() {
    let mut pairs: Vec<(u32, i32)> = s2td::any();
    pairs.sort_unstable();
    pairs.sort_by(|a, b| b.1.cmp(&a.1).then(a.0.cmp(&b.0)));
    pairs.sort_by_key(|pair| pair.1);
}
