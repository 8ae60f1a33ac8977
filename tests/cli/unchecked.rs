//! What a report says of the checks that are off, and the evidence for the optional ones.

use serde_json::json;

use crate::{SAFE, Scratch};

/// Safe only if the product does not overflow.
const OVERFLOWS: &str = "\
#include <s2td.h>
#include <stdlib.h>
int main(void) {
  int n = s2td_any_int();
  if (n > 0) {
    int *cells = malloc(n * 4);
    cells[n - 1] = 0;
    free(cells);
  }
}
";

const UNWRITTEN: &str = "\
#include <stdlib.h>
int main(void) {
  int *flag = malloc(sizeof *flag);
  if (*flag)
    *flag = 0;
  free(flag);
}
";

#[test]
fn safe_names_what_was_not_checked() {
    let scratch = Scratch::with("safe.c", SAFE);
    let run = scratch.run("verify safe.c").exits(0);
    let [verdict, unchecked] = [0, 1].map(|back| run.stdout.lines().nth_back(back).unwrap());
    assert!(verdict.starts_with("safe: ") && run.stderr.is_empty(), "{run:#?}");
    assert!(unchecked.starts_with("not checked: overflow, uninit, undefined, handles"), "{run:#?}");
    let report = scratch.run("verify safe.c --check leaks,memory,handles --format json").json();
    let names = ["assertions", "cleanup", "overflow", "uninit", "undefined"];
    assert_eq!(report["unchecked"], json!(names));
    scratch.write("empty.c", "int main(void) {}");
    let text = scratch.run("verify empty.c --check all").exits(0).stdout;
    assert!(!text.contains("not checked") && text.contains("an unwritten value"), "{text}");
}

#[test]
fn a_violation_of_a_check_that_is_off_is_a_warning() {
    let cases = [
        (OVERFLOWS, "signed-overflow at p.c:6", "overflow"),
        (UNWRITTEN, "uninitialized-value at p.c:4", "uninit"),
    ];
    for (source, finding, check) in cases {
        let scratch = Scratch::with("p.c", source);
        let run = scratch.run("verify p.c --format json").exits(0);
        let warning = run.json()["warnings"][0].as_str().unwrap().to_owned();
        assert!(warning.starts_with(finding) && warning.contains(&format!("`--check {check}`")));
        assert_eq!(run.stderr, format!("warning: {warning}\n"));
        let text = scratch.run(&format!("verify p.c --check {check}")).exits(1).stdout;
        assert!(text.ends_with(&format!("unsafe: {finding}\n")), "{text}");
        assert_eq!(scratch.run("verify p.c --proofs-only").exits(0).stderr, "");
    }
}

#[test]
fn sv_comp_rules_give_no_such_warning() {
    let scratch = Scratch::with("p.c", UNWRITTEN);
    scratch.write("memory.prp", include_str!("task/memory.prp"));
    assert_eq!(scratch.run("verify p.c --property memory.prp").exits(0).stderr, "");
}

#[test]
fn sarif_has_the_warning_or_the_result() {
    let (scratch, validate) = (Scratch::with("p.c", UNWRITTEN), crate::reports::sarif_validator());
    let warned = scratch.run("verify p.c --format sarif").exits(0).json();
    let found = scratch.run("verify p.c --format sarif --check all").exits(1).json();
    assert_eq!([&warned, &found].map(validate), [Ok(()), Ok(())]);
    let (warned, found) = (&warned["runs"][0], &found["runs"][0]);
    let line = |at: &serde_json::Value| at[0]["physicalLocation"]["region"]["startLine"].clone();
    assert_eq!(line(&warned["invocations"][0]["toolExecutionNotifications"][0]["locations"]), 4);
    assert_eq!(warned["results"], json!([]));
    assert_eq!(found["properties"]["unchecked"], json!(["cleanup"]));
    assert_eq!(found["results"][0]["ruleId"], "uninitialized-value");
    assert_eq!(line(&found["results"][0]["relatedLocations"]), 3);
}

#[test]
fn an_optional_check_has_witnesses_a_page_and_an_explanation() {
    let scratch = Scratch::with("p.c", UNWRITTEN);
    scratch
        .run("verify p.c --check all --witness w.yml --witness w.graphml --html p.html")
        .exits(1);
    assert!(scratch.read("w.yml").contains("line: 4"));
    assert!(scratch.read("w.graphml").contains("LTL(G uninit)"));
    assert!(scratch.read("p.html").contains("uninitialized-value"));
    for (kind, check) in [("uninitialized-value", "uninit"), ("use-after-close", "handles")] {
        let page = scratch.run(&format!("explain {kind}")).exits(0).stdout;
        assert!(page.contains(&format!("`--check {check}`")), "{page}");
    }
}

#[test]
fn a_reproducer_shows_where_a_lost_descriptor_was_opened() {
    let source =
        "#include <fcntl.h>\nint main(void) {\n  return open(\"absent\", O_RDONLY) < 0;\n}";
    let scratch = Scratch::with("p.c", source);
    scratch.run("verify p.c --check handles --reproducer crash.c").exits(1);
    let native = scratch.reproduce("crash.c");
    assert!(native.contains("still open") && native.contains("p.c:3:"), "{native}");
}
