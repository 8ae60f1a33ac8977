// Once `catch_unwind` has returned, a panic is a failure again, at its own line.
// expect: unsafe assertion
fn fail(_: Box<u8>) {
    panic!("refused"); // BUG
}

fn main() {
    assert!(std::panic::catch_unwind(|| -> u8 { panic!("handled") }).is_err());
    fail(Box::new(1));
}
