//! Encodings, paths, linking and limits.

use super::use_after_free;
use crate::{BUGGY, Scratch};

#[test]
fn encodings_and_odd_paths_give_the_same_bug() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("a folder é")).unwrap();
    let variants: [(&str, Vec<u8>); 6] = [
        ("mark.c", [b"\xef\xbb\xbf", BUGGY.as_bytes()].concat()),
        ("crlf.c", BUGGY.replace('\n', "\r\n").into()),
        ("latin.c", [b"/* caf\xe9 */ ", BUGGY.as_bytes()].concat()),
        ("a folder é/naïve name.c", BUGGY.into()),
        ("@at.c", BUGGY.into()),
        ("./-dash.c", BUGGY.into()),
    ];
    for (name, bytes) in variants {
        scratch.write(name, bytes);
        assert_eq!(scratch.bug(&format!("'{name}'")), use_after_free(10), "{name}");
    }
}

#[test]
fn ir_may_have_a_byte_order_mark() {
    let text = "\u{feff}define i8 @main() {\r\n  %v = load i8, ptr null\r\n  ret i8 %v\r\n}";
    assert_eq!(Scratch::with("a.ll", text).bug("a.ll").0, "null-dereference");
}

#[test]
fn utf16_is_named() {
    let text: Vec<u8> = BUGGY.encode_utf16().flat_map(u16::to_le_bytes).collect();
    Scratch::with("bare.c", &text).run("verify bare.c").is_refused("UTF-16");
    Scratch::with("mark.c", [&[0xff, 0xfe], &text[..]].concat())
        .run("verify mark.c")
        .is_refused("UTF-16");
}

#[test]
fn a_file_above_the_limit_is_refused() {
    let scratch = Scratch::new();
    std::fs::File::create(scratch.path("huge.c")).unwrap().set_len(2 << 30).unwrap();
    scratch.run("verify huge.c").is_refused("up to 1024 MB");
}

#[test]
fn the_projects_optimisation_flags_hide_nothing() {
    let text = "#include <stdlib.h>\nint main(void) { int *p = malloc(4); free(p); int x = *p; }";
    let flags = "-O3 -flto -g0 -Werror -Wall -D_FORTIFY_SOURCE=2 -fsanitize=address";
    assert_eq!(Scratch::with("a.c", text).bug(&format!("a.c -- {flags}")), use_after_free(2));
}

#[test]
fn files_are_linked_as_a_linker_would() {
    let main = "#include <assert.h>
        int shared; static int own(void) { return 1; } int other(void);
        __attribute__((weak)) int chosen(void) { return 0; }
        int main(void) { assert(own() + other() + chosen() + shared != 1111); }";
    let other = "int shared = 1000; static int own(void) { return 10; }
        int other(void) { return own(); } int chosen(void) { return 100; }";
    let scratch = Scratch::with("main.c", main);
    scratch.write("other.c", other);
    scratch.write("again.c", "int other(void) { return 0; }");
    assert_eq!(scratch.bug("main.c other.c"), ("assertion".into(), 4));
    scratch
        .run("verify main.c other.c again.c")
        .is_refused("`other` is defined in both other.c and again.c");
    scratch.run("verify main.c other.c --entry own").is_refused("several functions");
    scratch.run("verify other.c").is_refused("no function `main`");
}

#[test]
fn the_header_is_found_with_no_home_directory() {
    let scratch =
        Scratch::with("a.c", "#include <s2td.h>\nint main(void) { s2td_assert(s2td_any_bool()); }");
    let mut s2td = scratch.s2td();
    crate::Finished::of(
        s2td.env_remove("HOME").env_remove("XDG_CACHE_HOME").args(["verify", "a.c"]),
    )
    .exits(1);
}

#[test]
fn a_safe_verdict_says_that_a_weak_symbol_is_defined() {
    let text = "__attribute__((weak)) extern int *hook; int main(void) { return !hook; }";
    let run = Scratch::with("a.c", text).run("verify a.c").exits(0);
    assert!(run.stdout.contains("the weak symbol `hook` is defined"), "{run:#?}");
}
