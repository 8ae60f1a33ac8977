// expect: safe
// rustc multiplies `u128`s in 256 bits, and so divides them to print them.
use std::hint::black_box;

fn main() {
    let product = black_box(0xffffffffffffffffffffffffffffffff_u128)
        .carrying_mul(0xffffffffffffffffffffffffffffffff, 0xffffffffffffffffffffffffffffffff);
    assert!(product == (0x0, 0xffffffffffffffffffffffffffffffff));
    let product = black_box(0x10000000000000000_u128)
        .carrying_mul(0x10000000000000000, 0x0);
    assert!(product == (0x0, 0x1));
    let product = black_box(0x216363698b529b4a97b750923ceb3ffd_u128)
        .carrying_mul(0x795b929e9a9a80fdea7b5bf55eb561a4, 0x9b08923d10c67fd994b2b8fda02f34a6);
    assert!(product == (0x519e5e4110b0f57ad2df5fb5ee040fba, 0xfd3eb7097920ec6a9966b80cc288ade));
    assert!(black_box(u128::MAX).to_string() == "340282366920938463463374607431768211455");
}
