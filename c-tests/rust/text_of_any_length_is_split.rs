// Text of any length is searched, split and copied.
// expect: safe
#[s2td::proof]
fn splits() {
    let text: &str = s2td::any();
    if let Some((name, value)) = text.split_once('=')
        && !value.contains("..")
    {
        assert!(name.to_owned().chars().count() < text.len());
    }
}
