//! Seeded damage to the files that the command reads.

use crate::seeded::{damage, seeds};
use crate::{BUGGY, Finished, SAFE, Scratch};

/// Runs `args` on damaged copies of `name`: each gets an answer or a refusal, and none a crash.
fn survives(scratch: &Scratch, name: &str, args: &str) {
    let original = std::fs::read(scratch.path(name)).unwrap();
    let (mut refused, mut failures) = (0, Vec::new());
    for seed in seeds(1) {
        scratch.write(name, damage(&original, seed));
        let run = scratch.run(args);
        let panicked = run.stderr.contains("panicked") || run.stdout.contains("s2td failed");
        if panicked || !matches!(run.code, Some(0..=3)) {
            failures.push(format!("seed {seed}: {run:?}"));
        }
        refused += usize::from(run.code == Some(2));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(refused > 0, "no damage was noticed");
}

fn compiled(flag: &str, name: &str) -> Scratch {
    let scratch = Scratch::with("bug.c", BUGGY);
    let mut clang = scratch.command(crate::llvm_tool("clang"));
    clang.args([flag, "-g", "-fdebug-compilation-dir=.", "-emit-llvm", "bug.c", "-o", name]);
    Finished::of(&mut clang).exits(0);
    scratch.run(&format!("verify {name}")).exits(1);
    scratch
}

#[test]
fn damaged_bitcode() {
    survives(
        &compiled("-c", "bug.bc"),
        "bug.bc",
        "verify bug.bc --timeout 2 --memory-limit 2000 --html page",
    );
}

#[test]
fn damaged_ir() {
    survives(
        &compiled("-S", "bug.ll"),
        "bug.ll",
        "verify bug.ll --timeout 2 --memory-limit 2000 --html page",
    );
}

#[test]
fn damaged_proofs() {
    let scratch = Scratch::with("safe.c", SAFE);
    scratch.run("verify safe.c --proof proof").exits(0);
    survives(&scratch, "proof", "check-proof proof safe.c --timeout 5 --memory-limit 2000");
}

#[test]
fn damaged_reports_and_baselines() {
    let scratch = Scratch::with("bug.c", BUGGY);
    for format in ["json", "sarif"] {
        let options = format!("--function-timeout 30 --shard 1/1 --format {format}");
        scratch.write(format, scratch.scan(&format!("bug.c {options}")).exits(1).stdout);
    }
    scratch.write("whole", scratch.read("json"));
    survives(&scratch, "json", "merge json --verbose --html page");
    scratch.write("json", scratch.read("whole"));
    survives(&scratch, "json", "merge json --baseline json --format sarif");
    survives(&scratch, "sarif", "merge whole --baseline sarif");
}
