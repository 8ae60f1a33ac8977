// The parts of any text are kept, and an array is walked by value beside them.
// options: --check all
// expect: safe
#[s2td::proof]
fn splits(text: &str) {
    let parts: Vec<&str> = text.split(' ').collect();
    for place in [0, 1, 2] {
        std::hint::black_box(parts.get(place).and_then(|part| part.bytes().next()));
    }
}
