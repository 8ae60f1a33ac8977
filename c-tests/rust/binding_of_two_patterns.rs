// Either of two patterns starts the variable, and a pointer to it outlives the arm.
// expect: unsafe use-after-scope
fn pick(pair: (Option<u8>, Option<u8>)) -> u8 {
    let pointer = match pair {
        (Some(found), _) | (_, Some(found)) => &raw const found,
        (None, None) => return 0,
    };
    unsafe { *pointer } // BUG
}

fn main() {
    pick((None, Some(1)));
}
