//! Inputs are shown as a user would give them, and a reproducer gives them.

use crate::Scratch;

/// Verifies a `main` with this body, in which `FAULT` is a double free. Gives the report, once the
/// reproducer has shown the same.
fn refute(body: &str) -> (Scratch, String) {
    let source = format!(
        "#include <errno.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <sys/stat.h>\n\
         #define FAULT {{ void *p = malloc(1); free(p); free(p); }}\n\
         int main(int argc, char **argv) {{\n{body}\n}}\n"
    );
    let scratch = Scratch::with("tool.c", source);
    let report = scratch.run("verify tool.c --check memory --reproducer crash.c").exits(1).stdout;
    assert!(!report.contains("__s2td") && !report.contains("never written"), "{report}");
    assert!(scratch.reproduce("crash.c").contains("double-free"), "{report}");
    (scratch, report)
}

#[track_caller]
fn shows(body: &str, parts: &[&str]) {
    let report = refute(body).1;
    assert!(parts.iter().all(|part| report.contains(part)), "{report}");
}

#[test]
fn the_command_line_and_the_variables() {
    let body = r#"char *home = getenv("HOME"), *word = argc == 2 ? argv[1] : "";
        if (!getenv("PATH") && home && *home == '/' && word[0] == '%' && !word[1]) FAULT"#;
    let parts = [r#"argv = ["tool", "%"]"#, r#"getenv("HOME") = "/"#, r#"getenv("PATH") = NULL"#];
    shows(body, &parts);
}

#[test]
fn standard_input_by_lines_characters_and_fields() {
    let body = r#"char line[3]; FILE *in = stdin;
        if (fgets(line, 3, in) && line[0] == 'a' && line[1] == '\n' && getchar() == '=') FAULT"#;
    shows(body, &[r#"standard input = "a\n=""#, "in = stdin"]);
    let body = r#"int x, y; if (scanf("%d,%x", &x, &y) == 2 && x == -7 && y == 255) FAULT"#;
    shows(body, &[r#"standard input = "-7,ff""#]);
}

#[test]
fn files_their_texts_and_the_calls_that_fail() {
    let body = r#"struct stat status; FILE *file = fopen("settings", "r");
        if (file && fgetc(file) == '#' && !fopen("tool.c", "r") && errno == EACCES &&
            !stat("absent", &status) && status.st_size == 77) FAULT
        exit(0);"#;
    shows(body, &[r##"the file "settings" = "#""##, "fopen fails", "errno 13"]);
}

#[test]
fn a_reproducer_makes_no_file() {
    let (scratch, _) =
        refute(r#"if (fopen("made", "w") && !mkdir("folder", 0700)) FAULT exit(0);"#);
    assert!(!scratch.path("made").exists() && !scratch.path("folder").exists());
}

#[test]
fn a_count_that_wraps_is_pointed_out() {
    let report = refute("unsigned char count = 250;\nwhile (++count) {}\nFAULT").1;
    assert!(report.contains("a count of 8 bits wraps around to 0 here"), "{report}");
}
