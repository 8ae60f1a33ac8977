//! `s2td doctor`: tries each thing that s2td needs, and says how to get what is missing.

use std::path::Path;
use std::process::{Command, Stdio};

use super::output::{Output, Status};
use crate::frontend::{LLVM_VERSION, llvm_tool, rustc};

const PROGRAM: &str = "#include <stdlib.h>\nint main(void) { free(malloc(1)); }\n";

pub fn run() -> Output {
    let mut output = Output::default();
    let mut tell = |what: &str, required: bool, remedy: &str, result: Result<String, String>| {
        output.stdout += &match &result {
            Ok(found) => {
                format!("ok       {what}{}{found}\n", if found.is_empty() { "" } else { ": " })
            }
            Err(cause) if required => format!("MISSING  {what}: {cause}\n         {remedy}\n"),
            Err(cause) => format!("optional {what}: {cause}\n         {remedy}\n"),
        };
        if required && result.is_err() {
            output.status = Status::Refuted;
        }
    };
    let install = |package: &str| format!("On Debian and Ubuntu: apt-get install {package}");
    let version = |tool| first_line(Command::new(llvm_tool(tool)).arg("--version"));
    tell("Z3", true, "", Ok(crate::smt::version()));
    tell("clang", true, &install(&format!("clang-{LLVM_VERSION}")), version("clang"));
    let llvm = install(&format!("llvm-{LLVM_VERSION}"));
    tell("opt, to read .bc and .ll files", true, &llvm, version("opt"));
    let rust = first_line(Command::new(rustc()).arg("--version"));
    tell("rustc, for .rs files and `cargo s2td`", false, "Install Rust: https://rustup.rs", rust);
    let folder = tempfile::tempdir().and_then(|folder| {
        std::fs::write(folder.path().join("test.c"), PROGRAM)?;
        Ok(folder)
    });
    let usable = folder.as_ref().map(|_| String::new()).map_err(ToString::to_string);
    tell("temporary files", true, "Set TMPDIR to a folder that you can write to.", usable);
    if let Ok(folder) = &folder {
        let build = |flags: &[&str]| compile(folder.path(), flags);
        tell("C headers", true, &install("libc6-dev"), build(&["-fsyntax-only"]));
        let ilp32 = build(&["-fsyntax-only", "-m32"]);
        tell("32-bit C headers, for --data-model ILP32", false, &install("gcc-multilib"), ilp32);
        let sanitizers = build(&["-fsanitize=address,undefined"]);
        let runtime = install(&format!("libclang-rt-{LLVM_VERSION}-dev"));
        tell("sanitizers, to build reproducers", false, &runtime, sanitizers);
    }
    output
}

fn compile(folder: &Path, flags: &[&str]) -> Result<String, String> {
    first_line(Command::new(llvm_tool("clang")).current_dir(folder).args(flags).arg("test.c"))
}

/// The first line of what a command prints, or of its complaint.
fn first_line(command: &mut Command) -> Result<String, String> {
    let program = command.get_program().display().to_string();
    let output =
        command.stdin(Stdio::null()).output().map_err(|error| format!("{program}: {error}"))?;
    let (stdout, stderr) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    if output.status.success() {
        return Ok(stdout.lines().next().unwrap_or("").into());
    }
    let complaint = stderr.lines().find(|line| !line.starts_with("In file included"));
    Err(complaint.map_or(output.status.to_string(), str::to_owned))
}
