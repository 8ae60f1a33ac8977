include!("../shell.rs");

fn main() {
    shell(r#"make -f "$CARGO_MANIFEST_DIR/Makefile" VPATH="$CARGO_MANIFEST_DIR" >&2"#);
    for library in ["made", "static=blob", "elsewhere", "m"] {
        println!("cargo:rustc-link-lib={library}");
    }
}
