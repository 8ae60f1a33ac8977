//! Generated programs, judged both by `s2td verify` and by native runs under sanitizers.
//!
//! S2TD_PROGRAMS, S2TD_SEED and S2TD_PATIENCE set the run. A program's label comes from its native
//! runs alone.

mod checks;
mod contents;
mod deep;
mod generator;
mod native;
mod objects;
mod ranges;
mod scalars;
mod structures;
mod text;

use std::collections::BTreeMap;
use std::path::Path;

use generator::{Generated, Language};
use native::{Label, Native};
use serde_json::Value;

use crate::{Scratch, setting};

/// How many programs share one native build.
const BATCH: u64 = 500;
const DEFAULT_COUNT: u64 = 24;
/// What libstdc++'s headers take to compile, in milliseconds.
const HEADER_TIME: u64 = 1000;

#[test]
fn verdicts_agree_with_native_runs() {
    let (first, count) = (setting("S2TD_SEED", 0), setting("S2TD_PROGRAMS", DEFAULT_COUNT));
    let patience = setting("S2TD_PATIENCE", if count > DEFAULT_COUNT { 120 } else { 500 });
    let (mut tally, mut disagreements) = (BTreeMap::<_, Vec<u64>>::new(), Vec::new());
    for start in (first..first + count).step_by(BATCH as usize) {
        let seeds = start..(start + BATCH).min(first + count);
        let programs: Vec<_> = seeds.clone().map(generator::generate).collect();
        let native = Native::build(&programs);
        let labelled = seeds.zip(&programs).zip(native.labels(programs.len()));
        for (index, ((seed, program), label)) in labelled.enumerate() {
            let trial = Trial { program, label, patience, native: &native, index };
            let (verdict, complaint) = trial.judge();
            tally.entry((label, verdict)).or_default().push(seed);
            disagreements.extend(complaint.map(|complaint| keep(program, seed, complaint)));
        }
    }
    for ((label, verdict), seeds) in &tally {
        let (label, examples) = (format!("{label:?}"), &seeds[..seeds.len().min(10)]);
        println!("{:5} native: {label:18} s2td: {verdict:10} seeds {examples:?}", seeds.len());
    }
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
    let has = |wanted| tally.keys().any(|(_, verdict)| verdict == wanted);
    assert!(count < DEFAULT_COUNT || (has("safe") && has("unsafe")), "nothing was compared");
}

fn keep(program: &Generated, seed: u64, complaint: &str) -> String {
    let name = format!("seed_{seed}.{}", program.extension());
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, program.standalone()).unwrap();
    format!("{}: {complaint}", path.display())
}

struct Trial<'a> {
    program: &'a Generated,
    label: Label,
    /// The milliseconds that one run of s2td may take.
    patience: u64,
    native: &'a Native,
    index: usize,
}

impl Trial<'_> {
    /// s2td's verdict, and what is wrong with it.
    fn judge(&self) -> (String, Option<&'static str>) {
        let fails = self.label == Label::Fails;
        // A bug that is found at once would hide a wrong proof of the same program.
        if fails && self.verify("--proofs-only")["verdict"] == "safe" {
            return ("safe".into(), Some("the prover alone says safe, but a native run fails"));
        }
        // All that is left to test is the bug's inputs, for which a sample will do.
        if fails && (self.program.has_far_flaw() || !self.index.is_multiple_of(3)) {
            return ("not proved".into(), None);
        }
        let report = self.verify("");
        let verdict = report["verdict"].as_str().unwrap();
        let complaint = match verdict {
            "safe" if fails => Some("safe, but a native run fails"),
            "unsafe" if self.native.passes(self.index, &choices(&report)) => {
                Some("unsafe, but the native run passes")
            }
            _ => report["reason"].to_string().contains("s2td failed").then_some("a crash"),
        };
        (verdict.into(), complaint)
    }

    fn verify(&self, mode: &str) -> Value {
        let name = format!("program.{}", self.program.extension());
        let headers = if self.program.language == Language::StandardCxx { HEADER_TIME } else { 0 };
        let (options, seconds) = (self.program.options(), (self.patience + headers) as f64 / 1e3);
        let args = format!("verify {name} {options} {mode} --timeout {seconds} -j1 --format json");
        Scratch::with(&name, self.program.standalone()).run(&args).json()
    }
}

/// The inputs of a bug's run that the program asks for by itself.
fn choices(report: &Value) -> Vec<&str> {
    let inputs = report["violation"]["inputs"].as_array().unwrap().iter();
    let own = inputs.filter(|input| input["name"].as_str().unwrap().starts_with("__VERIFIER"));
    own.map(|input| input["value"].as_str().unwrap()).collect()
}
