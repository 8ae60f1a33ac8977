// A file with no `main` starts in its harness. A string of any length is a block with no loop.
// options: --check all
// expect: safe
#[s2td::proof]
fn first_word() {
    let (text, words): (&str, Box<[u32]>) = s2td::any();
    if let Some(last) = words.last() {
        assert!(*last == words[words.len() - 1] && text.len() <= isize::MAX as usize);
    }
}
