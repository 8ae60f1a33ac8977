//! The report on standard output, in each format.

use std::path::Path;

use serde_json::{Value, json};

use crate::{BUGGY, Finished, SAFE, Scratch};

#[test]
fn a_bug_reads_like_a_diagnostic() {
    let run = Scratch::with("bug.c", BUGGY).run("verify bug.c").exits(1);
    assert_eq!(run.stdout, include_str!("use_after_free.txt"));
}

#[test]
fn json_has_the_documented_fields() {
    let report = Scratch::with("bug.c", BUGGY).run("verify bug.c --format json").exits(1).json();
    let violation = &report["violation"];
    assert_eq!((&report["version"], &report["verdict"]), (&json!(1), &json!("unsafe")));
    assert_eq!(violation["kind"], "use-after-free");
    assert_eq!(violation["location"]["function"], "main");
    assert_eq!(violation["inputs"][0]["value"], "42");
    assert_eq!(violation["trace"].as_array().unwrap().last().unwrap()["location"]["line"], 10);
    for counter in ["unfoldings", "back_links", "generalizations", "smt_queries"] {
        assert!(report["stats"][counter].is_u64(), "{counter}");
    }
}

#[test]
fn safe_lists_the_assumptions_that_the_options_leave() {
    let scratch = Scratch::with("safe.c", SAFE);
    let run = scratch.run("verify safe.c --stats").exits(0);
    assert!(run.stdout.contains("allocation never fails") && run.stdout.contains("overflow"));
    assert!(run.stderr.contains("front end") && run.stderr.contains("unfoldings"));
    assert!(!scratch.run("verify safe.c --check memory,overflow").stdout.contains("no signed"));
}

#[test]
fn safe_says_that_realloc_moves_its_block() {
    let source = "#include <stdlib.h>\nint main(void) { free(realloc(malloc(1), 2)); }";
    let run = Scratch::with("grow.c", source).run("verify grow.c").exits(0);
    assert!(run.stdout.contains("`realloc` always moves its block"), "{run:#?}");
}

#[test]
fn a_long_run_is_shrunk() {
    let program = "int __VERIFIER_nondet_int(void);
        int main(void) { int n = __VERIFIER_nondet_int(); return n > 17 && n % 2 ? 1 / (n - n) : 0; }";
    let report = Scratch::with("p.c", program).run("verify p.c --format json").exits(1).json();
    let value: i32 = report["violation"]["inputs"][0]["value"].as_str().unwrap().parse().unwrap();
    assert!((19..1000).contains(&value), "{value}");
}

/// OASIS's schema, from the copy in the package serde-sarif.
fn sarif_schema() -> Value {
    let mut cargo = std::process::Command::new(env!("CARGO"));
    let metadata =
        Finished::of(cargo.args(["metadata", "--format-version=1", "--locked"])).exits(0).json();
    let package =
        metadata["packages"].as_array().unwrap().iter().find(|p| p["name"] == "serde-sarif");
    let manifest = Path::new(package.unwrap()["manifest_path"].as_str().unwrap());
    serde_json::from_slice(&std::fs::read(manifest.with_file_name("src/schema.json")).unwrap())
        .unwrap()
}

/// A test of whether a log fits the schema.
pub fn sarif_validator() -> impl Fn(&Value) -> Result<(), String> {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.enable_format_assertions();
    compiler.add_resource("urn:sarif", sarif_schema()).unwrap();
    let schema = compiler.compile("urn:sarif", &mut schemas).unwrap();
    move |log| schemas.validate(log, schema).map_err(|error| format!("{error:#}"))
}

#[test]
fn sarif_fits_its_schema() {
    let validate = sarif_validator();
    let scratch = Scratch::with("a bug é.c", BUGGY);
    scratch.write("asm.c", "int main(void) { __asm__(\"cpuid\"); }");
    let mut found = scratch.run("verify 'a bug é.c' --format sarif").exits(1).json();
    let undecided = scratch.run("verify asm.c --format sarif").exits(3).json();
    for log in [&found, &undecided] {
        assert_eq!(validate(log), Ok(()));
    }
    let result = &mut found["runs"][0]["results"][0];
    assert_eq!(
        result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "a%20bug%20%C3%A9.c"
    );
    assert!(result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap().len() > 4);
    result["level"] = json!("grave");
    assert!(validate(&found).is_err());
}

#[test]
fn a_fingerprint_survives_moved_lines_but_not_another_bug() {
    let fingerprint = |text: &str| {
        let log = Scratch::with("bug.c", text).run("verify bug.c --format sarif").exits(1).json();
        log["runs"][0]["results"][0]["partialFingerprints"]["s2td/v1"].as_str().unwrap().to_owned()
    };
    let original = fingerprint(BUGGY);
    assert_eq!(fingerprint(&format!("\n\n{}", BUGGY.replace("  ", "\t"))), original);
    assert_ne!(fingerprint(&BUGGY.replace("n->next = NULL", "n->value = 0")), original);
}
