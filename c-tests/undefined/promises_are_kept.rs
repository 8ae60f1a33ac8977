// Ends of arrays, empty slices, niches and casts that saturate break no promise.
// expect: safe
// options: --check undefined --check memory --check assertions -- -Cdebug-assertions=off
fn main() {
    let words = [1u32, 2, 3];
    let first = unsafe { words.as_ptr().add(3).sub(3) };
    assert!(unsafe { *first } == 1 && Vec::<u64>::new().iter().next().is_none());
    assert!(char::from_u32(0xd800).is_none() && Some(true) != None);
    let cast = |number: f32| number as i8;
    assert!(cast(300.0) == 127 && cast(-300.0) == -128 && cast(f32::NAN) == 0 && cast(-1.5) == -1);
}
