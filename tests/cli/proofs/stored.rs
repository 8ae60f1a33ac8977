//! Files that earlier releases wrote. They are never made again: users have theirs too.

use serde_json::{Value, json};

use super::STACK;
use crate::Scratch;

const NAME: &str = include_str!("0.1.0/name.c");
const BUFFER: &str = include_str!("0.1.0/buffer.c");
const CHECK: &str = "check-proof proof name.c --data-model LP64 --format json";

/// With `source` as the program of the stored proof.
fn with_old_proof(source: &str) -> Scratch {
    let scratch = Scratch::with("proof", include_str!("0.1.0/name.proof"));
    scratch.write("name.c", source.replace("SLACK", "0"));
    scratch
}

/// The same program with other clauses, as a new lowering would give it.
fn reshaped() -> String {
    NAME.replace("int length = 0;", "int length = 0;\n  if (s2td_any_bool()) length = 1;")
}

#[test]
fn proofs_of_version_1_stay_valid() {
    let scratch = with_old_proof(NAME);
    scratch.run(CHECK).exits(0);
    scratch.write("proof", include_str!("0.1.0/stack.proof"));
    scratch.write("stack.c", format!("// A new first line.\n{STACK}"));
    scratch.run("check-proof proof stack.c --data-model LP64").exits(0);
}

#[test]
fn an_older_proof_that_no_longer_fits_is_proved_again_and_upgraded() {
    let scratch = with_old_proof(&reshaped());
    let human = scratch.run("check-proof proof name.c --data-model LP64").exits(0);
    assert!(human.stdout.contains("proved again") && human.stderr.contains("--upgrade"));
    let answer = scratch.run(&format!("{CHECK} --upgrade proof")).exits(0).json();
    assert_eq!((&answer["verdict"], &answer["proved_again"]), (&json!("valid"), &json!(true)));
    assert_eq!(scratch.read("proof").parse::<Value>().unwrap()["version"], 2);
    assert_eq!(scratch.run(CHECK).exits(0).json()["proved_again"], false);
}

#[test]
fn an_older_proof_of_a_program_with_a_bug_is_invalid_and_not_upgraded() {
    let scratch = with_old_proof(&NAME.replace("SLACK", "1"));
    scratch.run(&format!("{CHECK} --upgrade new")).fails_with("finds a bug: out-of-bounds");
    assert!(!scratch.path("new").exists());
}

#[test]
fn an_older_proof_whose_claim_is_now_undecided_is_invalid() {
    let scratch = with_old_proof(&NAME.replace("int length = 0;", "int length = 0; asm(\"hlt\");"));
    scratch.run(CHECK).fails_with("could not be proved again");
}

#[test]
fn an_older_proof_gains_no_other_claim() {
    let scratch = with_old_proof(&reshaped());
    scratch.run(&format!("{CHECK} --check memory")).fails_with("other properties");
    scratch.run("check-proof proof name.c --data-model ILP32").fails_with("another data model");
}

#[test]
fn only_a_proof_of_another_revision_leads_to_a_search() {
    let scratch = with_old_proof(NAME);
    scratch.run("verify name.c --data-model LP64 --proof proof").exits(0);
    scratch.write("name.c", reshaped().replace("SLACK", "0"));
    scratch.run(CHECK).fails_with("step ");

    let mut file: Value = scratch.read("proof").parse().unwrap();
    file["revision"] = json!("another");
    scratch.write("proof", file.to_string());
    assert_eq!(scratch.run(CHECK).exits(0).json()["proved_again"], true);
}

#[test]
fn a_damaged_older_proof_is_refused() {
    let scratch = with_old_proof(NAME);
    scratch.write("proof", scratch.read("proof").replace("\"companions\"", "\"friends\""));
    scratch.run(CHECK).is_refused("friends");
}

#[test]
fn an_upgrade_does_not_replace_the_program() {
    with_old_proof(NAME).run(&format!("{CHECK} --upgrade name.c")).is_refused("it is an input");
}

#[test]
fn stored_scan_reports_serve_as_baselines_and_can_be_merged() {
    let scratch = Scratch::with("buffer.c", BUFFER);
    scratch.write("report.json", include_str!("0.1.0/report.json"));
    scratch.write("report.sarif", include_str!("0.1.0/report.sarif"));
    scratch.run("scan buffer.c --no-cache").exits(1);
    for baseline in ["report.json", "report.sarif"] {
        scratch.run(&format!("scan buffer.c --no-cache --baseline {baseline}")).exits(0);
    }
    scratch.run("merge report.json").fails_with("double-free");
}
