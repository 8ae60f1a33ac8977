//! What a scan says about bugs: once each, at today's lines, and against a baseline.

use serde_json::{Value, json};

use crate::{Finished, Scratch};

const LIBRARY: &str = "\
#include <stdlib.h>
void twice(void) {
  void *p = malloc(1);
  free(p);
  free(p);
}
void caller(void) { twice(); }
void other_caller(void) { twice(); }
int *unchecked(void) {
  int *p = malloc(sizeof *p);
  *p = 1;
  return p;
}
int get(int *p) { return *p; }
";

fn scan(scratch: &Scratch, options: &str) -> Finished {
    scratch.scan(&format!("lib.c --function-timeout 30 {options}"))
}

fn lines(report: &Value) -> Vec<&Value> {
    report["findings"].as_array().unwrap().iter().map(|it| &it["location"]["line"]).collect()
}

#[test]
fn each_bug_is_told_once_and_before_the_summary() {
    let scratch = Scratch::with("lib.c", LIBRARY);
    let report = scan(&scratch, "--format json").exits(1).json();
    assert_eq!(lines(&report), [5, 11]);
    let [twice, unchecked] = [0, 1].map(|at| &report["findings"][at]);
    assert_eq!((&twice["kind"], &twice["entry"]), (&json!("double-free"), &json!("twice")));
    assert_eq!(twice["reached_from"], json!(["caller", "other_caller", "twice"]));
    assert_eq!([twice, unchecked].map(|it| &it["needs_failed_allocation"]), [false, true]);
    assert_eq!([0, 4].map(|at| &report["functions"][at]["status"]), ["bug", "proved"]);

    let text = scan(&scratch, "--html page.html").exits(1).stdout;
    assert!(text.starts_with("error[double-free]") && text.contains("after an allocation fails"));
    assert!(text.lines().next_back().unwrap().starts_with("2 findings in 5 functions"), "{text}");
    assert!(scratch.read("page.html").contains("double-free"));
    let trusting = scan(&scratch, "--malloc-may-fail=false --format json").exits(1).json();
    assert_eq!(lines(&trusting), [5]);
    scan(&scratch, "--check leaks").exits(0);
}

#[test]
fn cached_findings_move_with_their_lines() {
    let scratch = Scratch::with("lib.c", LIBRARY);
    scan(&scratch, "").exits(1);
    assert!(scan(&scratch, "").exits(1).stderr.contains("0 analysed"));
    scratch.write("lib.c", format!("\n{}", LIBRARY.replace("*p = 1;", "*p = 1; // Why?")));
    let report = scan(&scratch, "--format json").exits(1).json();
    assert_eq!(lines(&report), [6, 12]);
    assert_eq!(report["findings"][1]["location"]["source"], "  *p = 1; // Why?");
}

#[test]
fn a_baseline_fails_only_new_findings() {
    for format in ["json", "sarif"] {
        let scratch = Scratch::with("lib.c", LIBRARY);
        scratch.write("known", scan(&scratch, &format!("--format {format}")).exits(1).stdout);
        scratch.write("lib.c", format!("\n\n{LIBRARY}"));
        assert!(
            scan(&scratch, "--baseline known").exits(0).stdout.contains("2 more in the baseline")
        );
        scratch.write("lib.c", format!("{LIBRARY}int careless(void) {{ return get(NULL); }}"));
        let text = scan(&scratch, "--baseline known").exits(1).stdout;
        assert!(text.contains("`careless`") && !text.contains("double-free"), "{text}");
    }
}

#[test]
fn shards_that_meet_one_bug_merge_to_one_finding() {
    let scratch = Scratch::with("lib.c", LIBRARY);
    let mut sightings = 0;
    for index in 1..=4 {
        let part = scan(&scratch, &format!("--shard {index}/4 --format json"));
        sightings += lines(&part.json()).len();
        scratch.write(&format!("{index}.json"), part.stdout);
    }
    assert!(sightings > 2);
    let merged = scratch.run("merge 4.json 3.json 2.json 1.json --format json").exits(1);
    assert_eq!(merged.stdout, scan(&scratch, "--no-cache --format json").stdout);
}

#[test]
fn the_sarif_of_a_scan_fits_the_schema() {
    let scratch =
        Scratch::with("lib.c", format!("{LIBRARY}void hard(void) {{ __asm__(\"cpuid\"); }}"));
    scratch.write("bad.c", "oops");
    scratch.write("known", scan(&scratch, "--function twice --format json").stdout);
    let log = scan(&scratch, "bad.c --baseline known --format sarif").exits(1).json();
    assert_eq!(crate::reports::sarif_validator()(&log), Ok(()));
    let run = &log["runs"][0];
    assert_eq!([0, 1].map(|at| &run["results"][at]["baselineState"]), ["unchanged", "new"]);
    assert_eq!(run["invocations"][0]["toolExecutionNotifications"].as_array().unwrap().len(), 2);
}
