// The entry owns the box, and may read any of the text.
// options: --entry last
// expect: safe
#[unsafe(no_mangle)]
pub fn last(fallback: Box<u8>, text: &str) -> u8 {
    if text.is_empty() { *fallback } else { text.as_bytes()[text.len() - 1] }
}
