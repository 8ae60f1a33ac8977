//! The `cargo s2td` command.

/// As in `s2td`.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    s2td::cargo_main()
}
