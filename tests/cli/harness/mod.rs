//! Harnesses: s2td's own for Rust, Kani's, libFuzzer's, CBMC's and KLEE's.

use std::path::Path;

use serde_json::Value;

use crate::{Finished, Scratch};

fn package() -> Scratch {
    let manifest =
        "[package]\nname = 'shelf'\nedition = '2021'\n[lib]\npath = 'lib.rs'\n[workspace]";
    let scratch = Scratch::with("Cargo.toml", manifest);
    scratch.write("lib.rs", include_str!("lib.rs.txt"));
    scratch
}

fn cargo_test(package: &Scratch, args: &str) -> Finished {
    let mut command = package.command(env!("CARGO_BIN_EXE_cargo-s2td"));
    command.args(["s2td", "test", "--offline", "--target-dir=target"]).args(args.split(' '));
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cargo-s2td");
    Finished::of(command.env("XDG_CACHE_HOME", cache))
}

/// `name = value` for each input of a bug.
fn inputs(report: &Value) -> Vec<String> {
    let inputs = report["violation"]["inputs"].as_array().unwrap().iter();
    inputs.map(|it| ["name", "value"].map(|key| it[key].as_str().unwrap()).join(" = ")).collect()
}

#[test]
fn every_harness_of_a_package_is_verified() {
    let run = cargo_test(&package(), "--format=json").exits(1);
    let harnesses = run.json()["harnesses"].as_array().unwrap().clone();
    let results =
        harnesses.iter().map(|it| ["name", "result"].map(|key| it[key].as_str().unwrap()));
    let expected = [
        ["for_kani::never_panics", "failed"],
        ["for_kani::own_arbitrary", "ok"],
        ["for_kani::panics", "ok"],
        ["for_kani::stubbed", "unknown"],
        ["proofs::any_length", "ok"],
        ["proofs::empty_slice", "failed"],
        ["proofs::freed_text", "failed"],
        ["proofs::no_run", "ok"],
        ["proofs::rare_command", "failed"],
    ];
    assert_eq!(results.collect::<Vec<_>>(), expected);
    let report = |index: usize| &harnesses[index]["report"];
    assert!(report(3)["reason"].as_str().unwrap().contains("`kani::stub`"));
    let violation = &report(5)["violation"];
    assert_eq!(violation["message"], "panic: index out of bounds: the len is 0 but the index is 0");
    assert_eq!(violation["location"]["line"], 2);
    assert_eq!(inputs(report(5)), ["any() = &[]"]);
    assert_eq!(
        inputs(report(8)),
        ["any() = (Command::Say { letter: 'é', times: Some(-7) }, [true, false])"]
    );
    assert!(report(8)["violation"]["message"].as_str().unwrap().ends_with("left: -7; right: -7"));
    let warnings: Vec<_> = run.stderr.lines().filter(|it| it.contains("no run")).collect();
    assert!(matches!(warnings[..], [it] if it.starts_with("warning: proofs::no_run")), "{run:#?}");
}

#[test]
fn collections_of_any_size_are_proved_and_their_twins_are_not() {
    let package = package();
    package.write("lib.rs", include_str!("collections.rs.txt"));
    let harnesses = |args, status| {
        let run = cargo_test(&package, args).exits(status);
        run.json()["harnesses"].as_array().unwrap().clone()
    };
    let proved = harnesses("--format=json proofs::", 0);
    assert_eq!(proved.len(), 5);
    assert!(proved[0]["report"]["assumptions"].to_string().contains("follow a model"));
    let twins = harnesses("--format=json --timeout=1.5 twins::", 3);
    assert_eq!(twins.len(), 15);
    assert!(twins.iter().all(|it| it["result"] == "unknown"), "{twins:#?}");
}

#[test]
fn tests_are_taken_on_request() {
    let run = cargo_test(&package(), "--tests tests::").exits(1);
    let lines: Vec<_> = run.stdout.lines().filter(|line| line.starts_with("test ")).collect();
    let expected = [
        "test tests::slow ... ignored",
        "test tests::panics - should panic ... ok",
        "test tests::passes ... ok",
        "test tests::returns_an_error ... FAILED",
        "test result: FAILED. 2 passed; 1 failed; 0 unknown; 1 ignored; 9 filtered out",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn a_bug_in_a_package_comes_as_a_test_that_fails() {
    let package = package();
    std::fs::create_dir(package.path("tests")).unwrap();
    cargo_test(&package, "freed --reproducer tests/crash.rs").exits(1);
    assert!(package.reproduce("tests/crash.rs").contains("heap-use-after-free"));
    cargo_test(&package, "--reproducer lib.rs").is_refused("it is an input");
}

#[test]
fn a_bug_in_an_entry_comes_as_a_test_that_fails() {
    let source = "#![allow(unused)]
        pub enum Shape { Dot, Line(u8) }
        fn pick(shapes: &[Shape; 1], name: Option<char>, at: u8, extra: Vec<i8>) {
            if let ([Shape::Line(3)], Some('x'), 9, [_]) = (shapes, name, at, &extra[..]) {
                panic!(\"at {at}\");
            }
        }";
    let scratch = Scratch::with("a.rs", source);
    let run = scratch.run("verify a.rs --entry pick --format json --reproducer crash.rs").exits(1);
    let inputs = inputs(&run.json());
    assert_eq!(inputs[..3], ["shapes = &[Shape::Line(3)]", "name = Some('x')", "at = 9"]);
    assert_eq!(run.json()["violation"]["message"], "panic: at 9");
    let text = scratch.read("crash.rs");
    let command = text.lines().find_map(|line| line.strip_prefix("//     ")).unwrap();
    let native = Finished::of(scratch.command("sh").args(["-c", command])).exits(101);
    assert!(native.stdout.contains("at 9"), "{native:#?}");
}

#[test]
fn a_made_up_value_with_private_fields_gives_no_bug() {
    let source = "pub struct Cursor { VISIBILITY at: usize, pub bytes: [u8; 4] }
        pub fn peek(cursor: &Cursor) -> u8 { cursor.bytes[cursor.at] }
        pub fn first(cursor: &Cursor) -> u8 { cursor.bytes[0] }";
    let private = Scratch::with("a.rs", source.replace("VISIBILITY", ""));
    let run = private.run("verify a.rs --entry peek").exits(3);
    assert!(run.stdout.contains("the invariant of `Cursor`"), "{run:#?}");
    private.run("verify a.rs --entry first").exits(0);
    Scratch::with("a.rs", source.replace("VISIBILITY", "pub"))
        .run("verify a.rs --entry peek")
        .exits(1);
}

const FUZZED: &str = "#include <stddef.h>
    static int is_ready;
    int LLVMFuzzerInitialize(int *argc, char ***argv) { return is_ready = *argc; }
    int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size) {
      size_t at = 0;
      while (at < size && data[at] != 0xfe) at++;
      return is_ready && at == 2 && at + ROOM < size ? data[at + 1] : 0;
    }";

#[test]
fn a_fuzz_target_is_verified_for_every_input() {
    let scratch = Scratch::with("a.c", FUZZED);
    scratch.run("verify a.c --check all -- -DROOM=1").exits(0);
    scratch.run("verify a.c --reproducer crash -- -DROOM=0").exits(1);
    assert!(matches!(std::fs::read(scratch.path("crash")).unwrap()[..], [_, _, 0xfe]));
    scratch.run("verify a.c --reproducer crash.c -- -DROOM=0").exits(1);
    assert!(scratch.reproduce("crash.c").contains("heap-buffer-overflow"));
}

#[test]
fn assumptions_that_leave_no_run_get_a_warning() {
    let warnings = |rest: &str| {
        let source =
            format!("int main() {{ int n = nondet_int(); __CPROVER_assume(n > 5); {rest} }}");
        let run = Scratch::with("a.c", source).run("verify a.c --format json").exits(0);
        run.json()["warnings"].to_string()
    };
    assert_eq!(warnings("__CPROVER_assume(n == 123456);"), "[]");
    assert_eq!(warnings("for (;;) __CPROVER_assume(nondet_int());"), "[]");
    assert!(
        warnings("while (nondet_int()) {} __CPROVER_assume(n < 3);").contains("no run of `main`")
    );
    assert!(warnings("for (;;) __CPROVER_assume(n < 3);").contains("no run of `main`"));
}
