//! Compiles the C. Most crates use the crate `cc` for this, which s2td follows just as well.

use std::process::Command;

fn main() {
    let out = std::env::var("OUT_DIR").unwrap();
    let (object, archive) = (format!("{out}/zeros.o"), format!("{out}/libzeros.a"));
    assert!(
        Command::new("cc").args(["-c", "src/zeros.c", "-o", &object]).status().unwrap().success()
    );
    assert!(Command::new("ar").args(["rcs", &archive, &object]).status().unwrap().success());
    println!("cargo:rerun-if-changed=src/zeros.c");
    println!("cargo:rustc-link-search={out}");
    println!("cargo:rustc-link-lib=static=zeros");
}
