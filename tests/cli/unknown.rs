//! What an unknown verdict tells.

use serde_json::Value;

use crate::Scratch;

/// Only a run of four billion rounds fails, and it does so inside `strlen`.
const FAR: &str = "\
#include <string.h>
int __VERIFIER_nondet_int(void);
int main(void) {
  char text[4] = \"abc\";
  unsigned count = 1;
  while (__VERIFIER_nondet_int())
    count++;
  return (int)strlen(count ? text : text + 4);
}
";

#[test]
fn the_open_places_are_the_users_with_one_thread_or_two() {
    let scratch = Scratch::with("far.c", FAR);
    for jobs in [1, 2] {
        let run = scratch.run(&format!("verify far.c --format json --timeout 2 --jobs {jobs}"));
        let report: Value = serde_json::from_str(&run.exits(3).stdout).unwrap();
        let [open] = &report["open"].as_array().unwrap()[..] else { panic!("{report:#}") };
        assert_eq!(open["kind"], "invalid-access");
        assert_eq!(open["location"]["file"], "far.c");
        assert_eq!(open["location"]["line"], 8);
        assert!(report["searched"]["runs"].as_u64() > Some(0), "{report:#}");
    }
}

#[test]
fn a_call_that_is_not_modelled_is_open_and_has_its_own_advice() {
    let source = "void fill(int *);\nint main(void) {\n  int x;\n  fill(&x);\n}";
    let scratch = Scratch::with("call.c", source);
    let human = scratch.run("verify call.c").exits(3).stdout;
    assert!(human.contains("call.c:4:3") && human.contains("help: pass the file"), "{human}");
    assert!(!human.contains("are proved"), "{human}");
    let sarif = scratch.run("verify call.c --format sarif").exits(3).stdout;
    let sarif: Value = serde_json::from_str(&sarif).unwrap();
    assert_eq!(sarif["runs"][0]["properties"]["open"][0]["kind"], "unsupported");
}

#[test]
fn a_count_that_may_wrap_is_named() {
    let program = |ty: &str| {
        format!(
            "#include <s2td.h>\n#include <stdlib.h>\nint main(void) {{\n  char *text = 0;\n  {ty} count = 0;\n\
             while (s2td_any_bool()) {{\n    text = realloc(text, (size_t)count + 1);\n    text[count++] = 1;\n  }}\n\
             if (text)\n    text[(size_t)count - 1] = 0;\n  free(text);\n}}\n"
        )
    };
    let run = Scratch::with("a.c", program("unsigned")).run("verify a.c --timeout 1");
    assert!(run.stdout.contains("32-bit count may wrap around in the loop at a.c:6"), "{run:#?}");
    Scratch::with("a.c", program("size_t")).run("verify a.c").exits(0);
}
