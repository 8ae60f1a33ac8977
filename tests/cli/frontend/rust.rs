//! What rustc's flags, its runtime and an entry's types mean.

use crate::Scratch;

#[track_caller]
fn is_safe(source: &str, options: &str) {
    Scratch::with("a.rs", source).run(&format!("verify a.rs {options}")).exits(0);
}

#[track_caller]
fn has_bug(source: &str, options: &str, kind: &str) {
    assert_eq!(Scratch::with("a.rs", source).bug(&format!("a.rs {options}")).0, kind, "{options}");
}

#[test]
fn debug_assertions_follow_the_flags() {
    let source = "fn main() { debug_assert!(std::hint::black_box(false)) }";
    for flags in ["", "-- -Copt-level=0", "-- -O -C debug-assertions"] {
        has_bug(source, flags, "assertion");
    }
    for flags in ["-- -O", "-- -C opt-level=s", "-- -Cdebug-assertions=no"] {
        is_safe(source, flags);
    }
}

#[test]
fn overflow_checks_follow_the_flags() {
    let source = "pub fn next(n: u8) -> u8 { n + 1 }";
    has_bug(source, "--entry next", "assertion");
    has_bug(source, "--entry next -- -O -Coverflow-checks", "assertion");
    is_safe(source, "--entry next -- -O");
    is_safe(source, "--entry next -- -Coverflow-checks=off");
}

#[test]
fn a_precondition_of_the_library_is_checked_and_hides_no_memory_error() {
    let source =
        "pub fn at(n: u8) -> u8 { unsafe { *[1, 2, 3][..2].get_unchecked(n as usize % END) } }";
    is_safe(&source.replace("END", "2"), "--entry at");
    has_bug(&source.replace("END", "3"), "--entry at", "assertion");
    has_bug(&source.replace("END", "9"), "--entry at --check memory", "out-of-bounds");
}

#[test]
fn ranges_that_must_not_overlap_are_told_apart() {
    let source = "pub fn go() { let (mut a, mut b) = ([1u16; 4], [2u16; 4]);
        let (a, b) = (a.as_mut_ptr(), b.as_mut_ptr());
        unsafe { std::ptr::ACT(a, OTHER, 2); assert!(*OTHER == 1 && *b.add(3) == 2) } }";
    for act in ["copy_nonoverlapping", "swap_nonoverlapping"] {
        let with = |other| source.replace("ACT", act).replace("OTHER", other);
        is_safe(&with("b"), "--entry go");
        is_safe(&with("a.add(2)"), "--entry go");
        has_bug(&with("a.add(1)"), "--entry go", "overlapping-copy");
        has_bug(&with("a"), "--entry go", "assertion");
    }
}

#[test]
fn the_compilers_own_checks_keep_their_kinds() {
    let read = |pointer: &str| {
        format!(
            "pub fn go() -> u32 {{ let a = [0u32; 2]; let p: *const u32 = {pointer}; unsafe {{ *p }} }}"
        )
    };
    has_bug(&read("std::ptr::null()"), "--entry go", "null-dereference");
    has_bug(&read("a.as_ptr().wrapping_byte_add(9)"), "--entry go", "out-of-bounds");
    let misaligned = read("a.as_ptr().wrapping_byte_add(1)");
    has_bug(&misaligned, "--entry go", "assertion");
    has_bug(&misaligned, "--entry go --check all", "misaligned-access");
}

#[test]
fn the_result_of_main_is_reported_and_dropped() {
    is_safe("fn main() -> Result<(), Box<u8>> { Err(Box::new(1)) }", "--check memory,cleanup");
    let source = "struct Code;
        impl std::process::Termination for Code { fn report(self) -> std::process::ExitCode { panic!() } }
        fn main() -> Code { Code }";
    has_bug(source, "", "assertion");
}

#[test]
fn main_may_be_imported_or_be_another_languages() {
    has_bug("mod app { pub fn start() { panic!() } } use app::start as main;", "", "assertion");
    is_safe("#[unsafe(no_mangle)] pub extern \"C\" fn main() -> i32 { 0 }", "");
    let scratch = Scratch::with("a.rs", "fn main() { panic!() }");
    scratch.write("b.c", "int main(void) { return 0; }");
    scratch.run("verify a.rs b.c").exits(0);
}

#[test]
fn printing_panics_if_a_formatter_fails() {
    let source = "use std::fmt::*; struct Quiet;
        impl Display for Quiet { fn fmt(&self, _: &mut Formatter) -> Result { ANSWER } }
        fn main() { eprint!(\"{Quiet}\") }";
    has_bug(&source.replace("ANSWER", "Err(Error)"), "", "assertion");
    is_safe(&source.replace("ANSWER", "Ok(())"), "");
}

#[test]
fn a_printed_number_must_have_been_written() {
    let source = "fn main() { let cell = std::mem::MaybeUninit::<u32>::START;
        println!(\"{}\", unsafe { cell.assume_init_ref() }) }";
    has_bug(&source.replace("START", "uninit()"), "--check uninit", "uninitialized-value");
    is_safe(&source.replace("START", "new(1)"), "--check uninit");
}

#[test]
fn a_scan_sees_past_the_checks_of_a_debug_build() {
    let source = "pub unsafe fn get(p: *const u32) -> u32 { unsafe { *p } }
        pub fn null() -> u8 { debug_assert!(false); unsafe { *std::ptr::null::<u8>() } }";
    let run = Scratch::with("a.rs", source).run("scan a.rs --no-cache").exits(1);
    assert!(run.stdout.contains("1 proved, 1 with a bug"), "{run:#?}");
}

#[test]
fn an_entry_is_given_every_valid_value_and_no_other() {
    let scratch = Scratch::with("a.rs", include_str!("entries.rs.txt"));
    for entry in ["scalars", "variants", "packed", "large", "borrowed", "owning"] {
        scratch.run(&format!("verify a.rs --entry {entry}")).exits(0);
        let rare = format!("a.rs --entry {entry} -- --cfg rare");
        assert_eq!(scratch.bug(&rare).0, "assertion", "{entry}");
    }
}
