//! Bitcode from other compilers, and from other settings.

use crate::llvm_tool;

use super::use_after_free;
use crate::{BUGGY, Finished, Scratch};

fn compiled(flags: &str) -> Scratch {
    let scratch = Scratch::with("bug.c", BUGGY);
    let mut clang = scratch.command(llvm_tool("clang"));
    Finished::of(clang.args(flags.split(' ')).args(["-c", "-emit-llvm", "bug.c"])).exits(0);
    scratch
}

#[test]
fn older_clangs_are_read() {
    for bitcode in [&include_bytes!("older/clang-14.bc")[..], include_bytes!("older/clang-19.bc")] {
        assert_eq!(Scratch::with("old.bc", bitcode).bug("old.bc"), use_after_free(16));
    }
}

#[test]
fn a_newer_llvm_is_named_beside_ours() {
    let scratch = compiled("-g");
    let mut bitcode = std::fs::read(scratch.path("bug.bc")).unwrap();
    // The producer, "LLVM22...", is in six-bit characters from bit 134 on. This makes it "LLVM32...".
    let bit = 134 + 4 * 6;
    bitcode[bit / 8] ^= 1 << (bit % 8);
    scratch.write("bug.bc", bitcode);
    scratch.run("verify bug.bc").is_refused("written by LLVM 32.");
    scratch.run("verify bug.bc").is_refused("up to LLVM 22");
}

#[test]
fn only_optimised_bitcode_is_warned_about() {
    let warns = |flags| compiled(flags).run("verify bug.bc").stderr.contains("already optimised");
    assert!(warns("-g -O2") && !warns("-g -O0"));
    let text = "#include <stdlib.h>\nint *volatile p;\nint main(void) { p = malloc(4); free(p); return *p; }";
    let scratch = Scratch::with("a.c", text);
    Finished::of(scratch.command(llvm_tool("clang")).args([
        "-g",
        "-O2",
        "-c",
        "-emit-llvm",
        "a.c",
    ]))
    .exits(0);
    assert_eq!(scratch.bug("a.bc"), use_after_free(3));
}

#[test]
fn optimised_rust_is_warned_about() {
    let warns = |level| {
        let scratch = Scratch::with("a.rs", "fn main() { std::hint::black_box(Box::new(1)); }");
        Finished::of(scratch.command("rustc").args([level, "--emit=llvm-bc", "a.rs"])).exits(0);
        scratch.run("verify a.bc --timeout 1").stderr.contains("already optimised")
    };
    assert!(warns("-Copt-level=2") && !warns("-Copt-level=0"));
}

#[test]
fn poison_is_a_fault_only_where_it_is_used() {
    let verify = |options: &str, rest: &str| {
        let text = format!(
            "declare i32 @s2td_any_int()
             define i32 @main() {{
               %n = call i32 @s2td_any_int()
               %next = add nsw i32 %n, 1
               {rest}
             }}"
        );
        Scratch::with("a.ll", text).run(&format!("verify a.ll {options}")).exits(1).stdout
    };
    assert!(verify("--check overflow", "ret i32 %next").contains("unsafe: signed-overflow"));
    let discarded = "%last = icmp eq i32 %n, 2147483647
        %kept = select i1 %last, i32 0, i32 %next
        br i1 %last, label %fails, label %ends
        fails: store i32 %kept, ptr null
        ret i32 1
        ends: ret i32 0";
    for options in ["--check memory", "--check memory --check overflow"] {
        assert!(verify(options, discarded).contains("unsafe: null-dereference"));
    }
}

#[test]
fn bitcode_needs_no_debug_information() {
    let run = compiled("-g0").run("verify bug.bc").exits(1);
    assert!(run.stderr.contains("no debug information") && run.stdout.contains("use-after-free"));
}

#[test]
fn bitcode_keeps_its_data_model() {
    let scratch = compiled("-g -m32");
    assert_eq!(scratch.bug("bug.bc"), use_after_free(10));
    scratch.run("verify bug.bc --data-model LP64").is_refused("has 32-bit pointers");
    scratch.write("big.ll", "target datalayout = \"E\"\ndefine i32 @main() { ret i32 0 }");
    scratch.run("verify big.ll").is_refused("little-endian");
}

#[test]
fn rustcs_bitcode_starts_at_the_programs_main() {
    let scratch =
        Scratch::with("bug.rs", include_str!("../../../c-tests/rust/list_reads_dropped_node.rs"));
    let flags = ["--edition=2024", "-g", "--emit=llvm-bc", "bug.rs"];
    Finished::of(scratch.command("rustc").args(flags)).exits(0);
    assert_eq!(scratch.bug("bug.bc"), use_after_free(20));
}
