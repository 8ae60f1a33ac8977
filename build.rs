//! Compiles the library models in `runtime/libc` to embed them, links LLVM, and records where LLVM's
//! tools and the pinned Z3 live, so that the binaries find them with no variable set.

#[path = "build/revision.rs"]
mod revision;

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const MODELS: [&str; 2] = ["runtime/libc", "runtime/contracts"];

/// As for the user's files, no pass runs. A model includes no header of the system's.
const MODEL_FLAGS: &str = "-std=c17 -ffreestanding -nostdlibinc -fwrapv -fno-strict-aliasing \
    -Wall -Wextra -Wno-unused-parameter -Werror -O1 -Xclang -disable-llvm-passes -g -fdebug-compilation-dir=. \
    -c -emit-llvm";

/// The parts of LLVM that the front end calls. An unoptimised build also keeps inkwell's code for
/// dropping an execution engine.
const COMPONENTS: [&str; 7] =
    ["core", "irreader", "bitreader", "bitwriter", "analysis", "target", "executionengine"];

fn main() -> Result<()> {
    println!("cargo:rerun-if-changed=build.rs");
    MODELS.iter().for_each(|folder| println!("cargo:rerun-if-changed={folder}"));
    if let Ok(libdir) = pkg_config::get_variable("z3", "libdir") {
        println!("cargo:rustc-link-arg=-Wl,-rpath,{libdir}");
    }
    revision::record()?;
    let tools = llvm_tools()?;
    println!("cargo:rustc-env=S2TD_LLVM_BINDIR={}", tools.display());
    link_llvm(&tools.join("llvm-config"))?;
    embed_models(&tools, Path::new(&env::var("OUT_DIR")?))
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.output().map_err(|cause| format!("cannot run {command:?}: {cause}"))?;
    if !output.status.success() {
        return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// The directory of the LLVM that llvm-sys finds.
fn llvm_tools() -> Result<PathBuf> {
    println!("cargo:rerun-if-env-changed=LLVM_SYS_221_PREFIX");
    if let Some(prefix) = env::var_os("LLVM_SYS_221_PREFIX") {
        return Ok(Path::new(&prefix).join("bin"));
    }
    ["llvm-config-22", "llvm-config22", "llvm-config"]
        .iter()
        .find_map(|name| output(Command::new(name).arg("--bindir")).ok())
        .map(|directory| directory.trim().into())
        .ok_or_else(|| "LLVM 22 was not found: run `make setup`, or set LLVM_SYS_221_PREFIX".into())
}

/// Links only [`COMPONENTS`], and statically where LLVM comes with archives: loading the shared
/// library, with every back end and a second Z3, takes a fifth of the time of an easy task.
fn link_llvm(config: &Path) -> Result<()> {
    let ask = |args: [&str; 2]| output(Command::new(config).args(args).args(COMPONENTS));
    let directory = output(Command::new(config).arg("--libdir"))?;
    println!("cargo:rustc-link-search=native={}", directory.trim());
    let libraries = match ask(["--link-static", "--libs"]) {
        Ok(archives) => {
            let is_apple = env::var("CARGO_CFG_TARGET_VENDOR")? == "apple";
            let cxx = if is_apple { "-lc++" } else { "-lstdc++" };
            let system = format!("{} {cxx}", ask(["--link-static", "--system-libs"])?);
            vec![("static:-bundle", archives), ("dylib", system)]
        }
        Err(_) => vec![("dylib", ask(["--link-shared", "--libs"])?)],
    };
    for (kind, flags) in libraries {
        // LLVM's own Z3 is named by its path, and no component needs it.
        for name in flags.split_whitespace().filter_map(|flag| flag.strip_prefix("-l")) {
            println!("cargo:rustc-link-lib={kind}={name}");
        }
    }
    Ok(())
}

/// Writes the table that `src/frontend/models.rs` includes.
fn embed_models(tools: &Path, out: &Path) -> Result<()> {
    let mut files = Vec::new();
    for entry in fs::read_dir(MODELS[0])?.chain(fs::read_dir(MODELS[1])?) {
        files.push(entry?.path());
    }
    files.sort();
    let of_kind = |ending| files.iter().filter(move |path| path.extension() == Some(ending));
    // What every model depends on besides its own text.
    let mut shared = format!("{tools:?} {MODEL_FLAGS}");
    for header in of_kind("h".as_ref()) {
        shared += &fs::read_to_string(header)?;
    }
    let mut table = String::from("&[\n");
    for source in of_kind("c".as_ref()) {
        let stem = out.join(source.with_extension("").to_string_lossy().replace('/', "-"));
        let [ilp32, lp64, listed, inputs] =
            ["32.bc", "64.bc", "symbols", "inputs"].map(|ending| stem.with_extension(ending));
        let text = fs::read_to_string(source)? + &shared;
        if fs::read_to_string(&inputs).ok().as_ref() != Some(&text) {
            fs::write(&inputs, "")?;
            for (flag, bitcode) in [("-m32", &ilp32), ("-m64", &lp64)] {
                let mut clang = Command::new(tools.join("clang"));
                clang.args(MODEL_FLAGS.split_whitespace()).arg(flag);
                output(clang.arg(source).arg("-o").arg(bitcode))?;
            }
            fs::write(
                &listed,
                output(Command::new(tools.join("llvm-nm")).arg("-gUj").arg(&lp64))?,
            )?;
            fs::write(&inputs, text)?;
        }
        let listed = fs::read_to_string(listed)?;
        let mut symbols: Vec<&str> = listed.lines().collect();
        symbols.sort_unstable();
        writeln!(
            table,
            "Model {{ file: {source:?}, symbols: &{symbols:?}, \
             ilp32: include_bytes!({ilp32:?}), lp64: include_bytes!({lp64:?}) }},"
        )?;
    }
    Ok(fs::write(out.join("models.rs"), table + "]\n")?)
}
