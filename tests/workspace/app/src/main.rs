unsafe extern "C" {
    safe fn first() -> i32;
}

fn main() {
    let top = app::lends_a_live_buffer();
    assert_eq!(top, first());
    println!("{top}");
}
