//! Seeded damage to every kind of file that we read. S2TD_MUTANTS and S2TD_SEED set the run.

use fastrand::Rng;
use s2td::task::{Property, Task};

use crate::{BUGGY, Finished, SAFE, Scratch, setting, tasks};

/// Truncates, or changes, moves or repeats a few bytes.
fn damage(original: &[u8], seed: u64) -> Vec<u8> {
    let mut random = Rng::with_seed(seed);
    let mut bytes = original.to_vec();
    if random.u8(..5) == 0 {
        bytes.truncate(random.usize(..bytes.len()));
        return bytes;
    }
    for _ in 0..random.u8(1..4) {
        let (at, other) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
        let digit = bytes[at..].iter().position(u8::is_ascii_digit).map(|distance| at + distance);
        match (random.u8(..6), digit) {
            (0, _) => bytes[at] = random.u8(..),
            (1, _) => bytes[at] ^= 1 << random.u8(..8),
            (2, _) => bytes[at] = bytes[other],
            (3, _) | (_, None) => _ = bytes.splice(at..at, vec![bytes[other]; random.usize(1..40)]),
            (_, Some(digit)) => bytes[digit] = random.u8(b'0'..=b'9'),
        }
    }
    bytes
}

fn seeds(share: u64) -> std::ops::Range<u64> {
    let first = setting("S2TD_SEED", 0);
    first..first + setting("S2TD_MUTANTS", 15) * share
}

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
    let mut clang = scratch.command(s2td::frontend::llvm_tool("clang"));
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
fn damaged_task_and_property_files() {
    let scratch = Scratch::new();
    let (mut accepted, mut refused) = (0, 0);
    for seed in seeds(100) {
        scratch.write("task.yml", damage(tasks::TASK.as_bytes(), seed));
        scratch.write("memory.prp", damage(tasks::MEMORY_SAFETY.as_bytes(), seed));
        let results = [
            Task::read(&scratch.path("task.yml")).map(drop),
            Property::read(&scratch.path("memory.prp")).map(drop),
        ];
        for (result, name) in results.into_iter().zip(["task.yml: ", "memory.prp: "]) {
            match result {
                Ok(()) => accepted += 1,
                Err(error) => {
                    assert!(error.to_string().contains(name), "seed {seed}: {error}");
                    refused += 1;
                }
            }
        }
    }
    assert!(accepted > 0 && refused > 0);
}
