//! Options, bad input and the small commands.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::{BUGGY, Finished, Scratch};

#[test]
fn bad_input_refuses_with_its_cause() {
    let scratch = Scratch::with("bug.c", BUGGY);
    scratch.write("broken.c", "int main(void) { return oops; }");
    scratch.run("verify absent.c").is_refused("absent.c");
    scratch.run("verify broken.c").is_refused("oops");
    scratch.write("apart.c", "#include \"elsewhere.h\"");
    scratch.run("verify apart.c").is_refused("`-- -Iinclude`");
    scratch.run("verify bug.c --entry elsewhere").is_refused("elsewhere");
    scratch.run("verify bug.c --check speed").is_refused("speed");
    scratch.run("verify bug.c --timeout nan").is_refused("seconds");
    scratch.run("verify bug.c --jobs 0").is_refused("--jobs");
    scratch.run("verify bug.c --witness w.txt").is_refused(".graphml or .yml");
    scratch.run("check-proof absent.proof bug.c").is_refused("absent.proof");
}

#[test]
fn a_memory_error_that_is_not_checked_gives_unknown() {
    let report = Scratch::with("bug.c", BUGGY)
        .run("verify bug.c --check assertions --timeout 2 --format json");
    assert_eq!(report.exits(3).json()["location"]["line"], 10);
}

#[test]
fn compiler_arguments_and_the_data_model_reach_the_compiler() {
    let scratch =
        Scratch::with("size.c", "int main(void) { return 1 / (int)(sizeof(long) - WIDTH); }");
    scratch.run("verify size.c --data-model ILP32 -- -DWIDTH=4").exits(1);
    scratch.run("verify size.c --data-model LP64 -- -DWIDTH=8").exits(1);
}

#[test]
fn every_kind_has_a_page() {
    let scratch = Scratch::new();
    let list = scratch.run("explain").exits(0).stdout;
    assert!(list.lines().any(|line| line.starts_with("use-after-free ")));
    let page = scratch.run("explain double-free").exits(0).stdout;
    assert!(page.starts_with("double-free (violates valid-free)"), "{page}");
    assert!(scratch.run("explain unknown").exits(0).stdout.contains("s2td_assume"));
    scratch.run("explain double-fre").is_refused("double-free");
}

#[test]
fn help_has_examples_and_completions_have_the_options() {
    let scratch = Scratch::new();
    assert!(scratch.run("--help").exits(0).stdout.contains("s2td verify list.c"));
    for shell in ["bash", "zsh", "fish", "PowerShell"] {
        assert!(
            scratch.run(&format!("completions {shell}")).exits(0).stdout.contains("reproducer")
        );
    }
}

#[test]
fn the_doctor_finds_a_working_installation_and_names_a_broken_one() {
    let scratch = Scratch::new();
    assert!(scratch.run("doctor").exits(0).stdout.contains("Z3"));
    let broken = Finished::of(scratch.s2td().arg("doctor").env("TMPDIR", scratch.path("absent")));
    assert!(broken.exits(1).stdout.contains("TMPDIR"));
    let no_rust = Finished::of(scratch.s2td().arg("doctor").env("RUSTC", scratch.path("absent")));
    assert!(no_rust.exits(0).stdout.contains("optional rustc"));
}

#[test]
fn colour_is_for_terminals_without_no_color() {
    let scratch = Scratch::with("bug.c", BUGGY);
    assert!(!scratch.run("verify bug.c").stdout.contains('\x1b'));
    assert!(scratch.run("verify bug.c --color always").stdout.contains('\x1b'));
    let on_terminal = |no_color: &str| {
        let command = format!("'{}' verify bug.c", env!("CARGO_BIN_EXE_s2td"));
        let mut script = scratch.command("script");
        script.args(["-qec", &command, "/dev/null"]).env("TERM", "xterm").env("NO_COLOR", no_color);
        Finished::of(&mut script).exits(1).stdout
    };
    assert!(on_terminal("").contains('\x1b'));
    assert!(!on_terminal("1").contains('\x1b'));
}

#[test]
fn a_terminal_is_shown_progress_and_a_pipe_is_not() {
    // The compiler waits for this header until the progress has been seen.
    let scratch = Scratch::with("p.c", "#include \"late.h\"\nint main(void) {}");
    Finished::of(scratch.command("mkfifo").arg("late.h")).exits(0);
    let verify = format!("'{}' verify p.c", env!("CARGO_BIN_EXE_s2td"));
    let both = format!("{verify} > /dev/null 2> piped & {verify}; wait");
    let mut script = scratch.command("script");
    script.args(["-qec", &both, "/dev/null"]).env("TERM", "xterm").stdout(Stdio::piped());
    let mut script = script.spawn().unwrap();
    let (mut terminal, mut shown) = (BufReader::new(script.stdout.take().unwrap()), Vec::new());
    terminal.read_until(b'B', &mut shown).unwrap();
    let shown = String::from_utf8_lossy(&shown);
    assert!(shown.contains("compiling: ") && shown.contains(" of 60 s, "), "{shown}");
    let writer = std::fs::File::create(scratch.path("late.h")).unwrap();
    scratch.write("plain.h", "");
    std::fs::rename(scratch.path("plain.h"), scratch.path("late.h")).unwrap();
    drop(writer);
    let rest = std::io::read_to_string(terminal).unwrap();
    assert!(script.wait().unwrap().success() && rest.contains("\x1b[Kassuming that"), "{rest}");
    assert_eq!(scratch.read("piped"), "");
}
