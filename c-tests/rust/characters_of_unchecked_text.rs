// Bytes that the program itself calls text need not be UTF-8. The bug needs very many of them.
// options: --entry count
// expect: never safe
#[unsafe(no_mangle)]
pub fn count(bytes: &[u8]) {
    if bytes.len() > 4_000_000_000 {
        let text = unsafe { std::str::from_utf8_unchecked(bytes) };
        for character in text.chars() {
            std::hint::black_box(character);
        }
    }
}
