// The panic is reached only if each cast gives what it should.
// expect: unsafe assertion
fn main() {
    let (signed, unsigned) = (|number: f32| number as i8, |number: f64| number as u64);
    let ends = signed(300.0) == 127 && signed(-300.0) == -128 && unsigned(1e30) == u64::MAX;
    if ends && signed(f32::NAN) == 0 && signed(-1.5) == -1 && unsigned(-7.0) == 0 {
        panic!(); // BUG
    }
}
