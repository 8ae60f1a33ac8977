//! What a scan leaves behind: exit statuses, output files, baselines, suppression and early ends.

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::Scratch;

const TWICE: &str = "\
#include <stdlib.h>
void twice(void) {
  void *p = malloc(1);
  free(p);
  free(p);
}
";

fn count(list: &Value) -> usize {
    list.as_array().unwrap().len()
}

#[test]
fn a_file_that_is_not_scanned_cannot_be_overlooked() {
    let scratch = Scratch::with("good.c", "void good(void) {}");
    scratch.write("bad.c", "oops");
    scratch.write("twice.c", TWICE);
    let run = scratch.scan("good.c bad.c").exits(0);
    assert!(run.stdout.ends_with("; 1 file not scanned: bad.c\n"), "{run:#?}");
    scratch.scan("good.c --strict").exits(0);
    scratch.scan("twice.c bad.c --strict").exits(1);
    let success = |log: Value| log["runs"][0]["invocations"][0]["executionSuccessful"].clone();
    assert_eq!(success(scratch.scan("good.c --format sarif").exits(0).json()), true);
    assert_eq!(
        success(scratch.scan("good.c bad.c --strict --format sarif").exits(3).json()),
        false
    );
}

#[test]
fn a_baseline_is_refreshed_in_place_and_never_forgets_by_accident() {
    for (name, mark) in [("known.json", "\"findings\""), ("known.sarif", "\"runs\"")] {
        let scratch = Scratch::with("twice.c", TWICE);
        scratch.write("good.c", "void good(void) {}");
        let refresh = format!("twice.c good.c --baseline {name} --output ./{name}");
        assert_eq!(scratch.scan(&refresh).exits(1).stdout, "");
        scratch.scan(&refresh).exits(0);
        let known = scratch.read(name);
        assert!(known.contains(mark) && known.contains("double-free"));

        scratch.scan(&format!("{refresh} --format human")).is_refused("is the baseline");
        scratch.scan(&format!("{refresh} --timeout 0.000001")).exits(3);
        scratch.write("twice.c", "oops");
        assert!(scratch.scan(&refresh).exits(3).stderr.contains("left as it was"));
        assert_eq!(scratch.read(name), known);

        scratch.write("twice.c", "void mended(void) {}");
        scratch.scan(&refresh).exits(0);
        assert!(!scratch.read(name).contains("double-free"));
    }
}

#[test]
fn the_output_is_what_would_be_printed_and_replaces_no_input() {
    let scratch = Scratch::with("twice.c", TWICE);
    for command in ["scan twice.c --no-cache", "verify twice.c --entry twice"] {
        scratch.run(&format!("{command} --output twice.c")).is_refused("it is an input");
        assert_eq!(
            scratch.run(&format!("{command} --output out --color always")).exits(1).stdout,
            ""
        );
        assert_eq!(scratch.read("out"), scratch.run(command).stdout);
    }
    scratch.write("emptied.json", "");
    scratch.scan("twice.c --baseline emptied.json").is_refused("`--output`");
}

#[test]
fn a_comment_silences_one_kind_on_one_line() {
    let scratch = Scratch::new();
    let scan = |first: &str, second: &str, options: &str| {
        let lines = format!("free(p); {first}\n  free(p); {second}");
        scratch.write("twice.c", TWICE.replace("free(p);\n  free(p);", &lines));
        scratch.scan(&format!("twice.c {options}"))
    };
    let comment = "// s2td: ignore double-free, on purpose";
    assert!(scan("", comment, "").exits(0).stdout.contains("0 findings (1 suppressed)"));
    scan("\n/* s2td: ignore double-free, why not */\n// More.", "", "").exits(0);
    scan(comment, "", "").exits(1);
    scan("", "// s2td: ignore memory-leak, another kind", "").exits(1);
    for mistake in ["// s2td: ignore double-free", "// s2td: ignore twice, no such kind"] {
        assert!(scan("", mistake, "").exits(1).stderr.contains("twice.c:5 silences nothing"));
    }

    let report = scan("", comment, "--format json").exits(0);
    assert_eq!([&report.json()["findings"], &report.json()["suppressed"]].map(count), [0, 1]);
    scratch.write("part.json", report.stdout);
    let log = scratch.run("merge part.json --format sarif").exits(0);
    let suppressions = json!([{"kind": "inSource", "justification": "on purpose"}]);
    assert_eq!(log.json()["runs"][0]["results"][0]["suppressions"], suppressions);
    // Once the comment is gone, the finding is new.
    scratch.write("known.sarif", log.stdout);
    scan("", "", "--baseline known.sarif").exits(1);
}

#[test]
fn every_format_shows_calls_types_and_suspects() {
    let scratch = Scratch::with("twice.c", TWICE);
    let mut report = scratch.scan("twice.c --format json").exits(1).json();
    report["findings"][0]["calls"] = json!(["first();", "twice();"]);
    report["suspects"] = report["findings"].clone();
    report["suspects"][0]["location"]["line"] = json!(4);
    report["types"] = json!([
        {"name": "queue", "invariant": "size <= capacity", "closed": true},
        {"name": "ring", "invariant": "true", "closed": false, "open": ["`turn` has a bug"]},
    ]);
    scratch.write("part.json", report.to_string());
    let merge = |options: &str| scratch.run(&format!("merge part.json {options}")).exits(1);
    let text = merge("").stdout;
    for part in ["  first();\n", "any sequence of calls: queue", "ring: `turn` has", "`--suspects`"]
    {
        assert!(text.contains(part) && !text.contains("suspect["), "{text}");
    }
    assert!(merge("--suspects --html page.html").stdout.contains("suspect[double-free]"));
    let page = scratch.read("page.html");
    let body = &page[page.find("<body>").unwrap()..page.find("<script").unwrap()];
    for part in
        ["size &lt;= capacity", "<code>turn</code>", "first();", "void twice(void)", "Suspects"]
    {
        assert!(body.contains(part) && !body.contains('`'), "{body}");
    }
    let log = merge("--suspects --format sarif").json();
    assert_eq!(crate::reports::sarif_validator()(&log), Ok(()));
    assert_eq!(log["runs"][0]["results"][1]["kind"], "review");
}

/// Starts a scan, and returns once it has the result of `twice` and much left to do.
fn start_long_scan(scratch: &Scratch, options: &str) -> Child {
    scratch.scan("twice.c").exits(1);
    let slow = |index| {
        format!(
            "int slow{index}(int *p, unsigned n) {{ int s = {index}; while (n > 1) {{ n = n % 2 ? 3 * n + 1 : n / 2; s += p[n % 7]; }} return s; }}\n"
        )
    };
    scratch.write("slow.c", (0..400).map(slow).collect::<String>());
    let mut command = scratch.command("env");
    command.args(["--default-signal", env!("CARGO_BIN_EXE_s2td"), "scan", "twice.c", "slow.c"]);
    command.args(options.split(' ')).env("XDG_CACHE_HOME", scratch.path("cache"));
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn an_interrupt_loses_nothing_that_is_finished() {
    use std::io::BufRead;
    let scratch = Scratch::with("twice.c", TWICE);
    let mut child = start_long_scan(&scratch, "--jobs 1 --format json");
    let mut progress = std::io::BufReader::new(child.stderr.take().unwrap()).lines();
    progress.find(|line| line.as_ref().unwrap().starts_with("analysing")).unwrap().unwrap();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(Signal::INT.as_raw()));
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!([&report["findings"], &report["functions"]].map(count), [1, 401]);
    assert_eq!(report["complete"], false);
    assert_eq!(report["warnings"], json!(["the scan was interrupted"]));
}
