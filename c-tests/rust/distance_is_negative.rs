// The later address is subtracted from the earlier.
// options: --check all -- -O
// expect: unsafe broken-promise
pub fn main() {
    let ends = s2td::any::<&[u32]>().as_ptr_range();
    std::hint::black_box(unsafe { ends.start.offset_from_unsigned(ends.end) }); // BUG
}
