// Bytes that become text with no call need not be UTF-8 either. The bug needs very many of them.
// options: --entry count
// expect: never safe
#[unsafe(no_mangle)]
pub fn count(bytes: &[u8]) {
    if bytes.len() > 4_000_000_000 {
        let text: &str = unsafe { std::mem::transmute(bytes) };
        for character in text.chars() {
            std::hint::black_box(character);
        }
    }
}
