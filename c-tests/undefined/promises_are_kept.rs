// Ends of arrays, empty slices and niches break no promise.
// expect: safe
// options: --check undefined --check memory --check assertions -- -Cdebug-assertions=off
fn main() {
    let words = [1u32, 2, 3];
    let first = unsafe { words.as_ptr().add(3).sub(3) };
    assert!(unsafe { *first } == 1 && Vec::<u64>::new().iter().next().is_none());
    assert!(char::from_u32(0xd800).is_none() && Some(true) != None);
}
