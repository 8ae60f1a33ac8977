//! The `cargo s2td` command.

fn main() -> std::process::ExitCode {
    s2td::cargo_main()
}
