// Each byte of a vector of flags stays a `bool`.
// options: --check all
// expect: safe
#[s2td::proof]
fn marks(count: u16) {
    let mut seen = vec![false; count.into()];
    while s2td::any() {
        let place: usize = s2td::any();
        if place < seen.len() && !seen[place] {
            seen[place] = true;
        }
    }
}
