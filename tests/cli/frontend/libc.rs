//! The C library: its models run natively beside glibc, and what has no model is not skipped.

use std::collections::HashSet;
use std::path::Path;
use std::process::Command;

use crate::llvm_tool;

use crate::{Finished, Scratch, setting};

/// The models whose results do not depend on the environment.
const MODELS: [&str; 10] =
    ["ctype", "errno", "memory", "printf", "search", "sort", "string", "strtol", "text", "wide"];

#[test]
fn models_agree_with_glibc() {
    let scratch = Scratch::with("compare.c", include_str!("compare.c"));
    let run = |tool: &str, args: &[&str]| {
        Finished::of(scratch.command(llvm_tool(tool)).args(args)).exits(0)
    };
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime/libc");
    let sources = MODELS.map(|name| folder.join(name).with_extension("c").display().to_string());
    let sources = sources.each_ref().map(String::as_str);
    for width in ["-m64", "-m32"] {
        let flags = [width, "-ffreestanding", "-fno-pic", "-fwrapv", "-r", "-o", "models.o"];
        run("clang", &[&flags[..], &sources].concat());
        run("llvm-objcopy", &["--prefix-symbols=model_", "models.o"]);
        // What stands for the environment is never called.
        let flags = [width, "-w", "-fno-builtin", "-static", "-Wl,--unresolved-symbols=ignore-all"];
        run("clang", &[&flags[..], &["compare.c", "models.o", "-lm", "-o", "compare"]].concat());
        let seed = setting("S2TD_SEED", 1).to_string();
        let compared = Finished::of(scratch.command(scratch.path("compare")).arg(seed)).exits(0);
        assert_eq!(compared.stdout, "20000 rounds agree\n");
    }
}

#[test]
fn every_symbol_of_the_hosts_library_is_listed() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut script = Command::new(root.join("scripts/list-libc-symbols"));
    script.env("CC", llvm_tool("clang")).env("NM", llvm_tool("llvm-nm"));
    let of_host = Finished::of(&mut script).exits(0).stdout;
    let listed: HashSet<_> =
        include_str!("../../../runtime/libc/symbols.txt").split_whitespace().collect();
    let missing: Vec<_> = of_host.lines().filter(|name| !listed.contains(name)).collect();
    assert!(of_host.contains("\ndrand48\n") && missing.is_empty(), "{missing:?}");
}

#[test]
fn a_property_file_skips_no_function_of_the_library() {
    let text = "#include <ucontext.h>
        void reach_error(void);
        int main(void) { ucontext_t c = {0}; getcontext(&c); if (c.uc_mcontext.fpregs) reach_error(); }";
    let scratch = Scratch::with("a.c", text);
    scratch.write("a.prp", "CHECK( init(main()), LTL(G ! call(reach_error())) )");
    assert!(scratch.run("verify a.c --property a.prp").exits(3).stdout.contains("getcontext"));
    scratch.run("verify a.c --assume-externs-pure").exits(0);
}

#[test]
fn a_safe_verdict_lists_what_the_models_take_for_granted() {
    let text = r#"#include <malloc.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <string.h>
        int main(void) {
          char text[4], *at = strerror(1);
          qsort(text, 1, 1, 0);
          printf("%d", malloc_usable_size(0) + __builtin_dynamic_object_size(at, 0));
          return snprintf(text, 4, "") + !__builtin_return_address(0);
        }"#;
    let listed = Scratch::with("a.c", text).run("verify a.c").exits(0).stdout;
    for part in [
        "total order",
        "wrong width",
        "`malloc_usable_size`",
        "`__builtin_object_size`",
        "`strerror`",
        "`va_list`",
        "return addresses",
    ] {
        assert!(listed.contains(part), "{part}: {listed}");
    }
}
