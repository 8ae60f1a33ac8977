//! Puts a recording script in front of every C and C++ compiler that a build may run.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use std::{fs, io};

use super::driver::Driver;
use crate::text::shell_word;
use crate::{digest, files};

/// These may answer from a cache or from another machine, and never run the compiler.
const LAUNCHERS: [&str; 6] = ["buildcache", "cachepot", "ccache", "distcc", "icecc", "sccache"];

/// Has `build` meet shims, kept in `root`, for the compilers on the `PATH` and for those that `CC` and
/// its relatives name. They record for cargo's build scripts below `root`, and else into the folder
/// that `S2TD_RECORDS` names.
pub fn install(build: &mut Command, root: &Path) -> io::Result<()> {
    let shims = root.join("compilers");
    let write = |path: &Path, compiler: &str| {
        let (root, shims) = (quoted(root)?, quoted(&shims)?);
        let values = format!("root={root}\nshims={shims}\ncompiler={}", quoted(compiler.as_ref())?);
        write_script(path, &format!("{values}\n{}", include_str!("shim.sh")))
    };
    let path = std::env::var_os("PATH").unwrap_or_default();
    let compilers: BTreeSet<_> = std::env::split_paths(&path)
        .flat_map(|folder| file_names(&folder))
        .filter(|name| Driver::of(name).is_some())
        .collect();
    for name in &compilers {
        write(&shims.join(name), name)?;
    }
    for gone in file_names(&shims).iter().filter(|it| Driver::of(it).is_some()) {
        if !compilers.contains(gone) {
            fs::remove_file(shims.join(gone))?;
        }
    }
    for (variable, value) in std::env::vars_os() {
        let Some((variable, value)) = variable.to_str().zip(value.to_str()) else { continue };
        let Some((compiler, rest)) = names_compiler(variable).then(|| split(value)).flatten()
        else {
            continue;
        };
        let folder = root.join(format!("compiler-{}", digest::short_name(&compiler)));
        let shim = folder.join(Path::new(compiler).file_name().unwrap_or_default());
        write(&shim, compiler)?;
        let words = [shim.to_string_lossy().into_owned()].into_iter().chain(rest);
        build.env(variable, words.collect::<Vec<_>>().join(" "));
    }
    let path = std::env::join_paths([shims].into_iter().chain(std::env::split_paths(&path)));
    build.env("PATH", path.map_err(io::Error::other)?);
    // The cc crate also launches the C compiler through rustc's wrapper.
    build.env("RUSTC_WRAPPER", "").env("CCACHE_DISABLE", "1");
    build.env_remove("CMAKE_C_COMPILER_LAUNCHER").env_remove("CMAKE_CXX_COMPILER_LAUNCHER");
    Ok(())
}

/// `CC`, `TARGET_CC`, `CC_x86_64-unknown-linux-gnu`, and the same for `CXX`.
fn names_compiler(variable: &str) -> bool {
    let name = variable.strip_prefix("TARGET_").or(variable.strip_prefix("HOST_"));
    let (tool, target) = variable.split_once('_').unwrap_or((variable, "any"));
    ["CC", "CXX"].contains(&name.unwrap_or(tool))
        && (name.is_some() || target.starts_with(|c: char| c.is_ascii_lowercase()))
}

/// The compiler that a variable names, and its flags.
fn split(value: &str) -> Option<(&str, Vec<String>)> {
    if Path::new(value).is_file() {
        return Some((value, Vec::new()));
    }
    let is_launcher = |word: &&str| LAUNCHERS.contains(&word.rsplit('/').next().unwrap_or(word));
    let mut words = value.split_whitespace().skip_while(is_launcher);
    Some((words.next()?, words.map(String::from).collect()))
}

fn file_names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
}

/// As one word of a shell script.
fn quoted(path: &Path) -> io::Result<String> {
    path.to_str().map(shell_word).ok_or_else(|| io::Error::other("the build needs a path in UTF-8"))
}

/// Writes a shell script in one step, since another build may be running it.
pub fn write_script(path: &Path, body: &str) -> io::Result<()> {
    files::provide(path, format!("#!/bin/sh\n{body}").as_bytes(), 0o755)
}
