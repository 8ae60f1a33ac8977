// A feature may be there or not, but does not change.
// expect: unsafe assertion
fn main() {
    let has_avx2 = std::is_x86_feature_detected!("avx2");
    assert!(has_avx2 == std::is_x86_feature_detected!("avx2"));
    assert!(!has_avx2); // BUG
}
