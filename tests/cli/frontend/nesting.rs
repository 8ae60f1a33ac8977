//! Deep input is decided up to the limits that docs/supported.md states, and refused beyond them.

use crate::Scratch;

/// The lines that `line` makes of each level and the one above it.
fn levels(depth: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..depth).map(|level| line(level, level + 1) + "\n").collect()
}

fn is_safe(name: &str, text: String) {
    Scratch::with(name, text).run(&format!("verify {name}")).exits(0);
}

#[track_caller]
fn is_unknown(name: &str, text: String, reason: &str) {
    let run = Scratch::with(name, text).run(&format!("verify {name}")).exits(3);
    assert!(run.stdout.contains(reason), "{run:#?}");
}

#[test]
fn types_nest_256_deep() {
    let structs = |depth: usize| {
        let outer = levels(depth - 1, |i, j| format!("struct s{j} {{ struct s{i} a; }};"));
        let main = format!("int main(void) {{ return g{}; }}", ".a".repeat(depth));
        format!("struct s0 {{ int a; }};\n{outer}struct s{} g;\n{main}", depth - 1)
    };
    let arrays = |depth| {
        let ty = format!("{}i32{}", "[1 x ".repeat(depth), "]".repeat(depth));
        format!(
            "@g = global {ty} zeroinitializer\ndefine i32 @main() {{ %v = load i32, ptr @g ret i32 %v }}"
        )
    };
    is_safe("a.c", structs(256));
    is_safe("a.ll", arrays(256));
    is_unknown("a.c", structs(257), "nested more than 256 deep");
    is_unknown("a.ll", arrays(10_000), "nested more than 256 deep");
}

#[test]
fn a_type_that_doubles_at_each_level_is_not_walked_in_full() {
    let outer = levels(40, |i, j| format!("struct s{j} {{ struct s{i} a, b; }};"));
    let main = format!("struct s40 s; int main(void) {{ s{}.a = 1; }}", ".b".repeat(40));
    is_safe("a.c", format!("struct s0 {{ char a; }};\n{outer}{main}"));
    let outer = levels(60, |i, j| format!("%t{j} = type {{ %t{i}, %t{i} }}"));
    let main = "define i32 @main() { %v = load %t60, ptr null ret i32 0 }";
    is_unknown("a.ll", format!("%t0 = type {{}}\n{outer}{main}"), "more than 4096 members");
}

#[test]
fn a_constant_has_256_operations() {
    let expression = |count: usize| {
        let [open, close] = ["sub (i64 ", ", i64 5)"].map(|part| part.repeat(count - 1));
        let main =
            format!("define i64 @main() {{ ret i64 {open}ptrtoint (ptr @g to i64){close} }}");
        format!("@g = global i8 0\n{main}")
    };
    let aliases = |count| {
        let chain = levels(count, |i, j| format!("@a{j} = alias i8, ptr @a{i}"));
        format!(
            "@a0 = global i8 0\n{chain}define i8 @main() {{ %v = load i8, ptr @a{count} ret i8 %v }}"
        )
    };
    is_safe("a.ll", expression(256));
    is_safe("a.ll", aliases(256));
    is_unknown("a.ll", expression(257), "more than 256 operations");
    is_unknown("a.ll", aliases(257), "more than 256 operations");
}

#[test]
fn a_variable_outlives_the_blocks_inside_its_own() {
    // After a label, only the scopes of debug locations tell how long `x` lives.
    let blocks = |depth| {
        let [open, close] = ["{\n", "}\n"].map(|brace| brace.repeat(depth));
        format!("int main(void) {{ {{ start:; int x, *p = &x;\n{open}*p = 1;\n{close}}} }}")
    };
    is_safe("a.c", blocks(2000));
    Scratch::with("a.c", blocks(2050)).run("verify a.c").is_refused("maximum of 2048");
}

#[test]
fn nesting_that_crashes_llvm_is_refused() {
    let [open, close] = ["[1 x ", "]"].map(|part| part.repeat(1_000_000));
    let text = format!("@g = external global {open}i32{close}");
    Scratch::with("a.ll", text).run("verify a.ll").is_refused("levels deep");
}

#[test]
fn calls_and_metadata_chain_without_a_limit() {
    let calls =
        levels(5000, |i, j| format!("define void @f{j}() {{ call void @f{i}() ret void }}"));
    let nodes = levels(5000, |i, j| format!("!{j} = !{{!{i}}}"));
    let main = "define void @main() { call void @f5000() ret void }";
    is_safe(
        "a.ll",
        format!(
            "define void @f0() {{ ret void }}\n{calls}{main}\n!all = !{{!5000}}\n!0 = !{{}}\n{nodes}"
        ),
    );
}
