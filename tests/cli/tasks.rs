//! SV-COMP task and property files.

use crate::{BUGGY, Scratch};

const MEMORY_SAFETY: &str = include_str!("task/memory.prp");
const TASK: &str = include_str!("task/task.yml");

fn task() -> Scratch {
    let scratch = Scratch::with("bug.c", BUGGY);
    scratch.write("memory.prp", MEMORY_SAFETY);
    scratch.write("task.yml", TASK);
    scratch
}

#[test]
fn a_task_gives_the_program_the_property_and_the_data_model() {
    let report = task().run("verify task.yml --format json").exits(1).json();
    assert_eq!(report["violation"]["property"], "valid-deref");
    assert_eq!(report["violation"]["message"], "write of 4 bytes in a block that was freed");
}

#[test]
fn files_are_read_however_they_were_saved() {
    let scratch = task();
    let expected = scratch.run("verify task.yml --format json").exits(1).stdout;
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for encode in encodings {
        scratch.write("task.yml", encode(TASK));
        scratch.write("memory.prp", encode(MEMORY_SAFETY));
        assert_eq!(scratch.run("verify task.yml --format json").stdout, expected);
    }
}

#[test]
fn a_property_file_names_the_entry_and_the_error_function() {
    let scratch =
        Scratch::with("p.c", "void alarm_bell(void) {}\nvoid begin(void) {\n  alarm_bell();\n}");
    scratch.write("p.prp", "CHECK( init(begin()), LTL(G ! call(alarm_bell())) )");
    let report = scratch.run("verify p.c --property p.prp --format json").exits(1).json();
    assert_eq!(report["violation"]["property"], "unreach-call");
    assert_eq!(report["violation"]["location"]["line"], 3);
}

#[test]
fn under_cleanup_a_lost_block_counts_at_the_end() {
    let scratch =
        Scratch::with("p.c", "#include <stdlib.h>\nint main(void) { void *p = malloc(1); p = 0; }");
    scratch.write("p.prp", "CHECK( init(main()), LTL(G valid-memcleanup) )");
    let report = scratch.run("verify p.c --property p.prp --format json").exits(1).json();
    assert_eq!(report["violation"]["property"], "valid-memcleanup");
}

#[test]
fn what_cannot_be_read_or_checked_refuses() {
    let scratch = task();
    for (text, cause) in [
        ("CHECK( init(main()), LTL(F end) )", "line 1: the property is not one of"),
        ("CHECK( init(main()), LTL(G valid-free) )", "only be checked together"),
        ("\nvalid-free", "line 2: expected CHECK"),
        ("", "no property"),
    ] {
        scratch.write("bad.prp", text);
        scratch.run("verify bug.c --property bad.prp").is_refused(cause);
    }
    for (text, cause) in [
        (TASK.replace("ILP32", "ILP16"), "data_model"),
        (TASK.replace("'2.0'", "'3.0'"), "format_version"),
        (TASK.replace("input_files", "inputs"), "input_files"),
        (TASK.replace("memory.prp", "absent.prp"), "absent.prp"),
        ("- ".repeat(100_000), "nested"),
        ("a: &a [1]\nb: [*a, *a]".into(), "aliases"),
    ] {
        scratch.write("bad.yml", text);
        scratch.run("verify bad.yml").is_refused(cause);
    }
    scratch.run("verify task.yml bug.c").is_refused("only input");
}
