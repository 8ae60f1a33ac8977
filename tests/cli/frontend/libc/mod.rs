//! The C library: its models run natively beside glibc, and what has no model is not skipped.

mod contracts;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::llvm_tool;

use crate::{Finished, Scratch, setting};

/// These stand for instructions, or work only together with the front end.
const NOT_FUNCTIONS: [&str; 5] =
    ["long_double.c", "setjmp.c", "unwinding.c", "cxx_throw.c", "cxx_errors.c"];

/// The files of the models of C++'s library, or of C's.
fn sources(of_cxx: bool) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime/libc");
    let mut sources: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    sources.retain(|path| {
        let name = path.file_name().unwrap().to_string_lossy();
        name.ends_with(".c")
            && name.starts_with("cxx") == of_cxx
            && !NOT_FUNCTIONS.contains(&&*name)
    });
    sources.sort();
    sources
}

/// A scratch folder with the tests' C files, and `models.c`, which includes every model of C's.
fn workbench() -> Scratch {
    let sources = sources(false);
    let includes: String = sources.iter().map(|path| format!("#include {path:?}\n")).collect();
    let scratch = Scratch::with("models.c", &includes);
    scratch.write("system.h", include_str!("system.h"));
    scratch.write("compare.c", include_str!("compare.c"));
    scratch.write("compare_text.c", include_str!("compare_text.c"));
    scratch.write("compare_rest.c", include_str!("compare_rest.c"));
    scratch
}

fn run_tool(scratch: &Scratch, tool: &str, args: &str) -> String {
    Finished::of(scratch.command(llvm_tool(tool)).args(args.split(' '))).exits(0).stdout
}

fn agree_with_glibc(width: &str) {
    let scratch = workbench();
    run_tool(&scratch, "clang", &format!("{width} -ffreestanding -fno-pic -fwrapv -c models.c"));
    run_tool(&scratch, "llvm-objcopy", "--prefix-symbols=model_ models.o");
    // What stands for the environment is never called.
    let flags = "-w -fno-builtin -static -Wl,--unresolved-symbols=ignore-all";
    run_tool(&scratch, "clang", &format!("{width} {flags} compare.c models.o -lm -o compare"));
    let seed = setting("S2TD_SEED", 1).to_string();
    let compared = Finished::of(scratch.command(scratch.path("compare")).arg(seed)).exits(0);
    assert_eq!(compared.stdout, "20000 rounds agree\n");
}

#[test]
fn models_agree_with_glibc_in_64_bits() {
    agree_with_glibc("-m64 -msse2");
}

#[test]
fn models_agree_with_glibc_in_32_bits() {
    agree_with_glibc("-m32 -msse2");
}

#[test]
fn models_agree_with_libstdcxx() {
    let scratch = Scratch::with("compare.cpp", include_str!("compare.cpp"));
    run_tool(&scratch, "clang++", "-std=c++20 -w -fno-pic -c compare.cpp");
    let mut link = scratch.command(llvm_tool("clang++"));
    link.args([
        "-w",
        "-ffreestanding",
        "-D__dso_handle=unused",
        "-no-pie",
        "compare.o",
        "-o",
        "models",
        "-Wl,--unresolved-symbols=ignore-all",
        "-xc",
    ]);
    Finished::of(link.args(sources(true))).exits(0);
    run_tool(&scratch, "clang++", "-no-pie compare.o -o real");
    let seed = setting("S2TD_SEED", 1).to_string();
    let [real, models] = ["real", "models"]
        .map(|name| Finished::of(scratch.command(scratch.path(name)).arg(&seed)).exits(0).stdout);
    real.lines().zip(models.lines()).for_each(|(real, model)| assert_eq!(real, model));
    assert!(real.len() == models.len() && real.lines().count() > 3000);
}

#[test]
fn long_double_agrees_with_the_processor() {
    let scratch = Scratch::with("compare.c", include_str!("long_double.c"));
    let model = Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime/libc/long_double.c");
    let mut clang = scratch.command(llvm_tool("clang"));
    clang.args(["-w", "-ffreestanding", "-nostdlibinc", "compare.c", "-o", "compare"]);
    Finished::of(clang.arg(format!("-DMODEL={model:?}"))).exits(0);
    let seed = setting("S2TD_SEED", 1).to_string();
    let compared = Finished::of(scratch.command(scratch.path("compare")).arg(seed)).exits(0);
    assert_eq!(compared.stdout, "50000 rounds agree\n");
}

/// A wrong prototype does not compile, and a wrong layout or number gives other code.
#[test]
fn the_real_headers_give_the_same_models() {
    let scratch = workbench();
    for width in ["-m64", "-m32"] {
        let flags = format!("{width} -std=c17 -ffreestanding -fno-pic -w -S models.c -o -");
        // The quick selector treats a call differently for its attributes.
        let flags = flags + " -mllvm -fast-isel=false -DS2TD_WITHOUT_C23";
        let own = run_tool(&scratch, "clang", &format!("{flags} -nostdlibinc"));
        let real = run_tool(&scratch, "clang", &format!("{flags} -include system.h"));
        let [own, real] = [own, real].map(|code| code.replace("__isoc99_", "").replace(' ', ""));
        let [own, real] = [&own, &real].map(|code| code.split(".globl"));
        own.zip(real).for_each(|(own, real)| assert_eq!(own, real, "{width}"));
    }
}

#[test]
fn every_symbol_of_the_hosts_library_is_listed() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut script = Command::new(root.join("scripts/list-libc-symbols"));
    script.env("CC", llvm_tool("clang")).env("NM", llvm_tool("llvm-nm"));
    let of_host = Finished::of(&mut script).exits(0).stdout;
    let listed: HashSet<_> =
        include_str!("../../../../runtime/libc/symbols.txt").split_whitespace().collect();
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
