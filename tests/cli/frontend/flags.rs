//! The flags and the compiler of another build decide what its source means.

use serde_json::json;

use crate::Scratch;

fn with_database(command: &str, file: &str, source: &str) -> Scratch {
    let scratch = Scratch::with(file, source);
    let entries = json!([{"directory": ".", "file": file, "command": format!("{command} {file}")}]);
    scratch.write("compile_commands.json", entries.to_string());
    scratch
}

#[test]
fn a_target_is_honoured_or_refused() {
    let source = "#include <s2td.h>\nint main(void) { s2td_assert((char)-1 < 0); }";
    with_database("x86_64-linux-gnu-gcc -c", "a.c", source).run("verify .").exits(0);
    for command in ["aarch64-none-elf-gcc -c", "clang --target riscv32 -c"] {
        with_database(command, "a.c", source).run("verify .").exits(1);
    }
    for (command, target) in [
        ("avr-gcc -mmcu=atmega328p", "avr"),
        ("s390x-linux-gnu-gcc", "s390x"),
        ("clang -target msp430", "msp430"),
        ("newchip-elf-gcc", "newchip"),
        ("arm-none-eabi-gcc -mbig-endian", "armeb"),
    ] {
        with_database(command, "a.c", source).run("verify .").is_refused(target);
    }
}

#[test]
fn a_compiler_of_an_unknown_kind_is_named() {
    let source = "int main(void) { return 0; }";
    let run = with_database("chipcc -c", "a.c", source).run("verify .").exits(0);
    assert!(run.stderr.contains("for this machine") && run.stderr.contains("chipcc"), "{run:#?}");
    assert_eq!(with_database("ccache cc -c", "a.c", source).run("verify .").exits(0).stderr, "");
}

#[test]
fn a_scan_does_not_replace_a_target_either() {
    let run =
        with_database("avr-gcc -c", "a.c", "int one(void) { return 1; }").run("scan . --no-cache");
    assert!(run.code != Some(0) && format!("{run:?}").contains("is for avr"), "{run:#?}");
}

#[test]
fn flags_keep_their_macros() {
    for (flags, condition) in [
        ("--define-macro=A=2 --define-macro B", "A == 2 && B"),
        ("-DA --undefine-macro A", "!defined A"),
        ("-fopenmp", "_OPENMP"),
        ("-O2", "__OPTIMIZE__ && !__OPTIMIZE_SIZE__ && !__FAST_MATH__"),
        ("-Os -ffast-math", "__OPTIMIZE_SIZE__ && __FAST_MATH__ && __FINITE_MATH_ONLY__"),
        ("-O2 -O0", "!__OPTIMIZE__"),
    ] {
        let source = format!("#if {condition}\nint main(void) {{ return 0; }}\n#endif");
        with_database(&format!("gcc {flags}"), "a.c", &source).run("verify .").exits(0);
    }
}

#[test]
fn a_flag_that_clang_would_ignore_is_refused() {
    let scratch = with_database("gcc -funsigned-bitfields", "a.c", "int main(void) {}");
    scratch.run("verify .").is_refused("`-funsigned-bitfields`");
}

#[test]
fn the_named_language_wins_over_the_extension() {
    let c = "int main(void) { int class = 0; return class; }";
    with_database("gcc -x c", "a.cpp", c).run("verify .").exits(0);
    with_database("gcc -x c", "a.inc", c).run("verify .").exits(0);
    Scratch::with("a.cpp", c).run("verify a.cpp -- -x c").exits(0);
    Scratch::with("a.c", "int main() { delete new int; }").run("verify a.c -- -xc++").exits(0);
}
