// Text of any length is decoded from both ends.
// options: --entry widths
// expect: safe
#[unsafe(no_mangle)]
pub fn widths(text: &str) {
    let mut characters = text.chars();
    while let (Some(first), Some(last)) = (characters.next(), characters.next_back()) {
        assert!(first.len_utf8() + last.len_utf8() <= text.len());
    }
}
