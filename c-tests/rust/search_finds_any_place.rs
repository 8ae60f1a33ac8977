// A search may end at the last byte. The bug needs very many of them.
// expect: never safe
#[s2td::proof]
fn searches() {
    let text: &str = s2td::any();
    s2td::assume(text.len() > 4_000_000_000);
    if let Some(place) = text.find('=') {
        assert!(place + 1 < text.len());
    }
}
