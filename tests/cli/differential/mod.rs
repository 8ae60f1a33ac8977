//! Generated programs, judged both by `s2td verify` and by native runs under sanitizers.
//!
//! S2TD_PROGRAMS and S2TD_SEED set the run. A program's label comes from its native runs alone.

mod generator;
mod scalars;
mod structures;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use generator::Generated;

use crate::{Finished, Scratch, setting};

/// How many programs share one native build.
const BATCH: u64 = 100;

#[test]
fn verdicts_agree_with_native_runs() {
    let (first, count) = (setting("S2TD_SEED", 0), setting("S2TD_PROGRAMS", 24));
    let mut tally = BTreeMap::new();
    let mut disagreements = Vec::new();
    for start in (first..first + count).step_by(BATCH as usize) {
        disagreements.extend(compare(start..(start + BATCH).min(first + count), &mut tally));
    }
    for ((native, verdict), seeds) in &tally {
        let examples = &seeds[..seeds.len().min(10)];
        println!("{:5} native: {native:22} s2td: {verdict:8} seeds {examples:?}", seeds.len());
    }
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
    let has = |wanted| tally.keys().any(|(_, verdict)| verdict == wanted);
    assert!(count < 24 || (has("safe") && has("unsafe")), "nothing was compared");
}

fn compare(seeds: Range<u64>, tally: &mut BTreeMap<(&str, String), Vec<u64>>) -> Vec<String> {
    let programs: Vec<_> = seeds.clone().map(generator::generate).collect();
    let scratch = Scratch::new();
    let labels = run_natively(&scratch, &programs);
    let mut disagreements = Vec::new();
    for (index, ((seed, program), label)) in seeds.zip(&programs).zip(labels.chars()).enumerate() {
        let name = format!("seed_{seed}.c");
        scratch.write(&name, program.standalone());
        let run = scratch.run(&format!(
            "verify {name} {} --timeout 2 --jobs 1 --format json",
            program.options()
        ));
        let report = run.json();
        let verdict = report["verdict"].as_str().unwrap();
        // A bug that is found at once would hide a wrong proof of the same program.
        let is_proved_alone = || {
            let options = format!("{} --proofs-only --timeout 0.25 --jobs 1", program.options());
            scratch.run(&format!("verify {name} {options}")).code == Some(0)
        };
        let complaint = match verdict {
            "unsafe" if is_proved_alone() => Some("unsafe, but the prover alone says safe"),
            "safe" if label == 'B' => Some("safe, but a native run fails"),
            "unsafe" => {
                let inputs = report["violation"]["inputs"].as_array().unwrap();
                let mut driver = scratch.command(scratch.path("driver"));
                driver
                    .arg(index.to_string())
                    .args(inputs.iter().map(|input| input["value"].as_str().unwrap()));
                let passes = label == 'S' || Finished::of(&mut driver).code == Some(0);
                passes.then_some("unsafe, but the native run passes")
            }
            _ => run.stdout.contains("s2td failed").then_some("a crash"),
        };
        if let Some(complaint) = complaint {
            let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(&name);
            std::fs::copy(scratch.path(&name), &kept).unwrap();
            disagreements.push(format!("{}: {complaint}", kept.display()));
        }
        let native = match label {
            'S' => "no input fails",
            's' => "no short input fails",
            'e' => "recurses for ever",
            _ => "fails",
        };
        tally.entry((native, verdict.to_owned())).or_default().push(seed);
    }
    disagreements
}

/// Builds `driver`, and gives its letter for each program.
fn run_natively(scratch: &Scratch, programs: &[Generated]) -> String {
    let mut source = include_str!("driver.c").to_owned();
    source.extend(
        programs.iter().zip(0..).map(|(program, index)| program.named(&format!("p{index}_"))),
    );
    let table: String = (0..programs.len()).map(|index| format!("p{index}_main, ")).collect();
    scratch.write("driver.c", format!("{source}int (*programs[])(void) = {{{table}0}};"));
    let mut clang = scratch.command(crate::llvm_tool("clang"));
    clang.args(["-w", "-fsanitize=address,signed-integer-overflow,integer-divide-by-zero"]);
    Finished::of(clang.args(["-fno-sanitize-recover=all", "driver.c", "-o", "driver"])).exits(0);
    let labels = Finished::of(&mut scratch.command(scratch.path("driver"))).exits(0).stdout;
    assert_eq!(labels.len(), programs.len());
    labels
}
