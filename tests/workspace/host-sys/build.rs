include!("../shell.rs");

fn main() {
    shell("echo 'void host(void) {}' > host.c; ${CC:-cc} -c host.c; ar rcs libhost.a host.o");
    println!("cargo:rustc-link-lib=static=host");
}
