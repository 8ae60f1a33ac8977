//! `cargo s2td`, on the packages of `tests/workspace`. All tests share one target folder.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::Once;

use serde_json::{Value, json};

use crate::{Finished, Scratch};

const WORKSPACE: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/workspace");

/// The manifests have another name in the repository, where `cargo install --git` would find
/// their binaries. A file that is as it was keeps its time, and so what was built from it.
fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        fs::create_dir_all(to).unwrap();
        for name in from.read_dir().unwrap().map(|entry| entry.unwrap().file_name()) {
            let copied = if name == "manifest.toml" { "Cargo.toml".as_ref() } else { &*name };
            copy(&from.join(&name), &to.join(copied));
        }
    } else if fs::read(from).ok() != fs::read(to).ok() {
        fs::copy(from, to).unwrap();
    }
}

fn command(args: &str) -> Command {
    static READY: Once = Once::new();
    READY.call_once(|| {
        copy(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/workspace").as_ref(), WORKSPACE.as_ref());
        let mut cargo = Command::new(env!("CARGO"));
        Finished::of(cargo.args(["generate-lockfile", "--offline"]).current_dir(WORKSPACE))
            .exits(0);
    });
    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-s2td"));
    command.arg("s2td").args(shlex::split(args).unwrap()).arg("--frozen").current_dir(WORKSPACE);
    command.env("XDG_CACHE_HOME", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cargo-s2td"));
    command
}

fn run(args: &str) -> Finished {
    Finished::of(&mut command(args))
}

fn functions(report: &Value) -> Vec<String> {
    let describe = |f: &Value| {
        ["package", "package_version", "name"].map(|key| f[key].as_str().unwrap()).join(" ")
    };
    report["functions"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn linked_c_is_scanned_but_no_probe_and_no_tool() {
    let report = run("-p app --format json").exits(0).json();
    // What Rust calls comes first.
    let names =
        ["stack_new", "stack_lend", "stack_top", "stack_free", "generated", "stack_discard"];
    assert_eq!(functions(&report)[0], "app 0.1.0 first");
    assert_eq!(functions(&report)[1..], names.map(|name| format!("stack-sys 1.2.3 {name}")));
    assert_eq!(report["functions"][2]["file"], "stack-sys/stack.c");
    assert!(!Path::new(WORKSPACE).join("target").exists());

    let mut elsewhere = command(&format!("--manifest-path '{WORKSPACE}/app/Cargo.toml'"));
    let again = Finished::of(elsewhere.current_dir("/")).exits(0);
    assert!(again.stdout.starts_with("Rust calls 5 functions"), "{again:#?}");
    assert!(again.stdout.contains("stack-sys 1.2.3: 6 functions"), "{again:#?}");
    assert!(again.stderr.contains("0 analysed, 7 from the cache"), "{again:#?}");
}

#[test]
fn a_bug_in_a_dependency_is_found_and_its_twin_is_proved() {
    let scan = |options| run(&format!("-p app --function-timeout 30 --format json {options}"));
    let report = scan("--features buggy").exits(1).json();
    let [finding] = &report["findings"].as_array().unwrap()[..] else { panic!("{report:#}") };
    assert_eq!([&finding["kind"], &finding["package"]], ["use-after-free", "stack-sys"]);
    assert_eq!(finding["location"]["line"], 16);
    let fixed = scan("").exits(0).json();
    assert!(fixed["functions"].as_array().unwrap().iter().all(|it| it["status"] == "proved"));
}

#[test]
fn libraries_that_were_not_compiled_here_are_named() {
    let report = run("-p made-sys --format json").exits(0).json();
    // The manifest's metadata excludes the other file.
    assert_eq!(functions(&report), ["made-sys 0.2.0 made"]);
    let unchecked = json!(["the prebuilt `libblob.a`", "the system library `elsewhere`"]);
    assert_eq!(report["packages"][0]["unchecked"], unchecked);
    let text = run("-p made-sys").exits(0).stdout;
    assert!(text.contains("made-sys 0.2.0 links the system library `elsewhere`"), "{text}");
}

#[test]
fn the_compiler_that_the_user_names_is_recorded_too() {
    let (scratch, clang) = (Scratch::new(), crate::llvm_tool("clang"));
    let mut command = command("-p host-sys --format json");
    command.env("CC", format!("ccache {} -Dhost=renamed", clang.display()));
    let report = Finished::of(command.arg("--target-dir").arg(scratch.path("a"))).exits(0).json();
    assert_eq!(functions(&report), ["host-sys 0.1.0 renamed"]);
}

#[test]
fn a_project_with_no_c_says_so() {
    assert!(run("-p plain").exits(0).stdout.contains("no C or C++"));
}

#[test]
fn a_failed_build_shows_the_error_of_cargo() {
    run("-p plain --all-features").is_refused("mismatched types");
    run("-p missing").is_refused("`missing`");
    run("verify").is_refused("-p");
}

#[test]
fn bugs_between_rust_and_c_are_found() {
    for (entry, kind, line) in [
        ("frees_twice", "double-free", 11),
        ("lends_a_dropped_buffer", "use-after-free", 9),
        ("has_c_free_a_box", "mismatched-free", 11),
    ] {
        let args = format!("verify -p app --lib --entry {entry} --format json");
        let violation = &run(&args).exits(1).json()["violation"];
        let at = &violation["location"];
        assert_eq!((&violation["kind"], &at["line"]), (&json!(kind), &json!(line)));
        assert_eq!(at["file"], "stack-sys/stack.c");
        let is_in_rust = |step: &Value| step["location"]["function"] == format!("app::{entry}");
        assert!(violation["trace"].as_array().unwrap().iter().any(is_in_rust), "{violation:#}");
    }
}

#[test]
fn their_fixed_twins_are_proved() {
    run("verify -p app --lib --entry frees_once").exits(0);
    run("verify -p app --bin app").exits(0);
}

#[test]
fn debug_assertions_follow_the_profile() {
    run("verify -p plain --lib --entry only_in_release").exits(1);
    run("verify -p plain --lib --entry only_in_release --release").exits(0);
}

#[test]
fn a_source_file_on_the_command_line_is_linked_in() {
    let scratch = Scratch::with("more.c", "int more(void) { return *(volatile int *)0; }");
    let mut command = command("verify -p app --lib --entry more --format json");
    let report = Finished::of(command.arg(scratch.path("more.c"))).exits(1).json();
    assert_eq!(report["violation"]["kind"], "null-dereference");
}

/// The crate needs no library of the target's, since it does without `core`.
#[test]
fn c_is_scanned_as_it_is_for_another_target() {
    let manifest = "[package]\nname = 'cross'\nversion = '0.1.0'\nedition = '2024'\n[workspace]";
    let scratch = Scratch::with("Cargo.toml", manifest);
    scratch.write_below("src/lib.rs", "#![feature(no_core)]\n#![no_core]");
    scratch.write("wide.c", "long long wide(void) { long one = 0; return *(long long *)&one; }");
    let script = r#"fn main() {
        shell("$TARGET_CC --target=$TARGET -c $CARGO_MANIFEST_DIR/wide.c; ar rcs libwide.a wide.o");
        println!("cargo:rustc-link-lib=static=wide");
    }"#;
    scratch.write("build.rs", [include_str!("../workspace/shell.rs"), script].concat());
    for (target, status) in
        [("i686-unknown-linux-gnu", "bug"), ("aarch64-unknown-linux-gnu", "proved")]
    {
        let mut command = scratch.command(env!("CARGO_BIN_EXE_cargo-s2td"));
        command.args(["--offline", "--format=json", "--cache-dir=cache", "--target", target]);
        command.env("TARGET_CC", crate::llvm_tool("clang")).env("RUSTC_BOOTSTRAP", "cross");
        assert_eq!(Finished::of(&mut command).json()["functions"][0]["status"], status);
    }
}

fn scan_sharp(options: &str) -> Finished {
    run(&format!("--rust -p sharp --exclude '*.c' --format json {options}"))
}

#[test]
fn sound_rust_is_proved_and_what_is_skipped_is_named() {
    let report = scan_sharp("--function-timeout 10").exits(0).json();
    let told = |it: &Value| {
        let reason = it["reason"].as_str().and_then(|text| text.split(':').next());
        format!("{} {}", it["name"].as_str().unwrap(), reason.or(it["status"].as_str()).unwrap())
    };
    let told: Vec<_> = report["functions"].as_array().unwrap().iter().map(told).collect();
    let expected = [
        "last proved",
        "rare proved",
        "read skipped",
        "parse skipped",
        "Cursor::get proved",
        "replace_with proved",
        "through_c proved",
        "rebuilt proved",
    ];
    assert_eq!(told, expected.map(|it| format!("sharp::{it}")));
    assert_eq!(
        (&report["types"][0]["name"], &report["types"][0]["closed"]),
        (&json!("sharp::Cursor"), &json!(true))
    );
}

#[test]
fn unsound_rust_is_found_with_the_calls_of_a_safe_client() {
    let scratch = Scratch::new();
    let options =
        format!("-F buggy --function-timeout 10 --reproducers '{}'", scratch.path("").display());
    let report = scan_sharp(&options).exits(1).json();
    let findings = report["findings"].as_array().unwrap();
    let told = |it: &Value| ["entry", "kind"].map(|key| it[key].as_str().unwrap()).join(" ");
    let expected = [
        "last out-of-bounds",
        "rare out-of-bounds",
        "Cursor::get out-of-bounds",
        "replace_with double-free",
        "rebuilt out-of-bounds",
        "through_c use-after-free",
    ];
    assert_eq!(
        findings.iter().map(told).collect::<Vec<_>>(),
        expected.map(|it| format!("sharp::{it}"))
    );
    let calls = [
        "let mut it = Cursor::new();",
        "it.advance();",
        "it.advance();",
        "it.advance();",
        "it.get();",
    ];
    assert_eq!(findings[2]["calls"], json!(calls));
    assert_eq!(report["types"][0]["closed"], false);
    assert_eq!(scratch.path("").read_dir().unwrap().count(), expected.len());
}
