// expect: unsafe use-after-scope
fn main() {
    let pointer;
    {
        let mut local = [1, 2];
        pointer = &raw mut local;
    }
    unsafe { (*pointer)[0] = 3 }; // BUG
}
