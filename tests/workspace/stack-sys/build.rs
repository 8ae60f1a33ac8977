include!("../shell.rs");

fn main() {
    shell(
        r#"
        echo 'int probe(void) { return 0; }' > probe.c
        ${CC:-cc} -c probe.c
        echo 'int puts(const char *); int main(void) { puts("int generated(void) { return 1; }"); }' > tool.c
        ${CC:-cc} -c tool.c
        ${CC:-cc} tool.o -o tool
        ./tool > generated.c
        ${CC:-cc} -c generated.c
        ${CC:-cc} -O2 -DSLOTS=4 ${CARGO_FEATURE_BUGGY:+-DBUGGY} -c "$CARGO_MANIFEST_DIR/stack.c" -o 1-stack.o
        ar rcs libstack.a 1-stack.o generated.o
        "#,
    );
    println!("cargo:rustc-link-lib=static=stack");
}
