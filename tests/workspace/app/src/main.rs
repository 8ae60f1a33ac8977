fn main() {
    println!("{}", app::lends_a_live_buffer());
}
