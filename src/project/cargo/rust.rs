//! Has cargo build a program's crates as bitcode.

use std::path::{Path, PathBuf};

use super::build::{self, Built};
use super::{Workspace, shims};
use crate::digest;
use crate::frontend::{RUSTC_FLAGS, Unit};
use crate::project::Error;
use crate::text::shell_word;

/// The crate that holds the entry.
#[derive(Debug)]
pub enum Root {
    Library,
    Binary(String),
    Example(String),
    /// The library with its `#[test]` functions.
    UnitTests,
    Test(String),
}

/// The bitcode of `root` and of its dependencies.
pub fn build(
    workspace: &Workspace,
    root: &Root,
    flags: &[String],
) -> Result<(Vec<Unit>, Built), Error> {
    // Cargo does not see the flags that a wrapper adds, so each set of them has its own folder.
    let text = wrapper_text(flags);
    let folder = workspace.folder.join(format!("verify-{}", digest::short_name(&text)));
    let wrapper = folder.join("rustc-wrapper");
    shims::write_script(&wrapper, &text).map_err(|it| Error::file(&wrapper, it))?;
    let mut command = workspace.build_command("rustc", &folder)?;
    command.env("RUSTC_WRAPPER", wrapper);
    match root {
        Root::Library => command.args(["--lib", "--crate-type=lib"]),
        Root::Binary(name) => command.arg(format!("--bin={name}")),
        Root::Example(name) => command.arg(format!("--example={name}")),
        Root::UnitTests => command.args(["--lib", "--profile=test"]),
        Root::Test(name) => command.arg(format!("--test={name}")),
    };
    // Any function of the root may be the entry. It is not linked natively, so it may call
    // functions that only s2td defines.
    command.args(["--", "-Clink-dead-code", "-Clinker=true"]);
    // Cargo does not tell where a binary's other files are. But with no executable to show, it
    // builds the binary every time, so a file that is named here is never stale.
    let own = (!matches!(root, Root::Library)).then(|| {
        let choice = (command.get_args().collect::<Vec<_>>(), std::env::current_dir().ok());
        folder.join(format!("root-{}.bc", digest::short_name(&choice)))
    });
    command.args(own.iter().map(|path| format!("--emit=llvm-bc={}", path.display())));
    let built = build::run(command, &folder.join(workspace.triple()))?;
    let files = built.artifacts.iter().flat_map(|artifact| &artifact.filenames);
    let mut paths: Vec<_> = files.filter_map(|file| bitcode_beside(file)).collect();
    paths.dedup();
    Ok((own.into_iter().chain(paths).map(Unit::new).collect(), built))
}

/// Adds the flags where cargo itself compiles a crate for the target, and so not in the probes of
/// build scripts. Unlike `RUSTFLAGS`, this leaves the user's own flags in force. rustc
/// itself says whether those ask for debug assertions.
///
/// `extra` are the flags for harnesses. Cargo learns of their `cfg`s when it asks rustc for all, and
/// Kani's harnesses may use what only a nightly compiler has.
fn wrapper_text(extra: &[String]) -> String {
    let words = |start: &str| -> String {
        let chosen = extra.iter().filter(|flag| flag.starts_with(start));
        chosen.map(|flag| format!(" {}", shell_word(flag))).collect()
    };
    let (flags, cfgs, externs) =
        (RUSTC_FLAGS.join(" ") + &words("-L"), words("--cfg"), words("--extern"));
    let nightly = if cfgs.contains("kani") { "export RUSTC_BOOTSTRAP=1\n" } else { "" };
    format!(
        r#"case "$*" in
  *--emit=llvm-bc=*) ;;
  *--emit=dep-info,*" --target "*) set -- "$@" --emit=llvm-bc ;;
  *--print=cfg*) exec "$@"{cfgs} ;;
  *) exec "$@" ;;
esac
case "$*" in
  *" --extern s2td="* | *" --extern kani="*) ;;
  *) set -- "$@"{cfgs}{externs} ;;
esac
{nightly}assertions=off
if "$@" --print=cfg 2>/dev/null | grep -x debug_assertions >/dev/null; then assertions=on; fi
exec "$@" {flags} -Cdebug-assertions=$assertions
"#
    )
}

/// `name-hash.bc` for `libname-hash.rlib`.
fn bitcode_beside(file: &Path) -> Option<PathBuf> {
    let name = file.file_stem()?.to_str()?.strip_prefix("lib")?;
    Some(file.with_file_name(format!("{name}.bc"))).filter(|path| path.is_file())
}
