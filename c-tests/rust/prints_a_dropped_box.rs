// expect: unsafe use-after-free
fn main() {
    let owner = Box::new(7);
    let pointer = &raw const *owner;
    drop(owner);
    let number = unsafe { &*pointer };
    println!("{number}"); // BUG
}
