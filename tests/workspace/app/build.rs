include!("../shell.rs");

fn main() {
    shell("echo 'int first(void) { return 1; }' > own.c; ${CC:-cc} -c own.c; ar rcs libown.a own.o");
    println!("cargo:rustc-link-lib=static=own");
}
