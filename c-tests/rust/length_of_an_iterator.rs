// rustc promises that the difference of an iterator's ends does not wrap.
// options: --check all
// expect: safe
pub fn main() {
    let words: &[u32] = s2td::any();
    let mut rest = words.iter();
    rest.next();
    assert!(rest.len() == words.len().saturating_sub(1));
}
