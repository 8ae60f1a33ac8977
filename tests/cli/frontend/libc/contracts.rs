//! The contracts run natively, with a search over their choices, beside their models and glibc.

use std::path::Path;

use super::{run_tool, workbench};
use crate::{Finished, Scratch, llvm_tool, setting};

fn allow_every_run(width: &str) {
    let scratch = workbench();
    scratch.write("contracts.c", include_str!("contracts.c"));
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime/contracts");
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut compile = scratch.command(llvm_tool("clang"));
    compile
        .args(format!("{width} -ffreestanding -fno-pic -fwrapv -r -o all.o models.c").split(' '));
    Finished::of(compile.args(files.filter(|path| path.extension() == Some("c".as_ref()))))
        .exits(0);
    run_tool(&scratch, "llvm-objcopy", "--prefix-symbols=model_ all.o");
    let flags = "-w -fno-builtin -static -Wl,--unresolved-symbols=ignore-all";
    run_tool(&scratch, "clang", &format!("{width} {flags} contracts.c all.o -lm -o contracts"));
    let seed = setting("S2TD_SEED", 1).to_string();
    let checked = Finished::of(scratch.command(scratch.path("contracts")).arg(seed)).exits(0);
    assert_eq!(checked.stdout, "400 rounds are allowed\n");
}

#[test]
fn contracts_allow_every_run_in_64_bits() {
    allow_every_run("-m64 -msse2");
}

#[test]
fn contracts_allow_every_run_in_32_bits() {
    allow_every_run("-m32 -msse2");
}

#[test]
fn strings_and_trees_behave_alike_in_the_forms_of_their_contracts() {
    let scratch = Scratch::with("forms.cpp", include_str!("forms.cpp"));
    scratch.write("forms.c", include_str!("forms.c"));
    let mut compile = scratch.command(llvm_tool("clang"));
    compile.args("-w -ffreestanding -nostdlibinc -c forms.c -o contracts.o -I".split(' '));
    Finished::of(compile.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime/contracts")))
        .exits(0);
    run_tool(&scratch, "clang++", "-std=c++20 -w -c forms.cpp");
    run_tool(&scratch, "clang++", "forms.o -o real");
    run_tool(&scratch, "clang++", "forms.o contracts.o -o contracts");
    let seed = setting("S2TD_SEED", 1).to_string();
    let [real, contracts] = ["real", "contracts"]
        .map(|name| Finished::of(scratch.command(scratch.path(name)).arg(&seed)).exits(0).stdout);
    assert!(real == contracts && real.lines().count() > 8000);
}
