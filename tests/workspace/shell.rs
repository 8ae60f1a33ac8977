/// Runs a build script's commands in its `OUT_DIR`, and has cargo look for libraries there.
fn shell(script: &str) {
    let out = std::env::var("OUT_DIR").unwrap();
    let mut shell = std::process::Command::new("sh");
    assert!(shell.args(["-ec", script]).current_dir(&out).status().unwrap().success());
    println!("cargo:rustc-link-search=native={out}");
}
