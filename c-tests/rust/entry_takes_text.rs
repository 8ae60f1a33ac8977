// A run needs a character of two bytes, and gets no bytes that are not UTF-8.
// options: --entry initial
// expect: unsafe assertion
#[unsafe(no_mangle)]
pub fn initial(name: &str) -> u8 {
    let bytes = name.as_bytes();
    if bytes.len() != 2 {
        return 0;
    }
    assert!(bytes[0] < 0xe0 && bytes[0] != 0x80);
    assert!(name.is_char_boundary(1)); // BUG
    bytes[0]
}
