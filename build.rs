//! Records where the pinned Z3 lives, so that the binaries find it with no variable set.

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    if let Ok(libdir) = pkg_config::get_variable("z3", "libdir") {
        println!("cargo:rustc-link-arg=-Wl,-rpath,{libdir}");
    }
}
