//! Has cargo build a program's crates as bitcode.

use std::path::{Path, PathBuf};

use super::build::{self, Built};
use super::{Workspace, shims};
use crate::digest;
use crate::frontend::{COLLECTION_MODULES, RUSTC_FLAGS, Support, Unit};
use crate::project::{Error, read_text};
use crate::text::shell_word;

const COLLECTIONS: [&str; 5] = ["VecDeque", "HashMap", "HashSet", "BTreeMap", "BTreeSet"];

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
    let has_collections =
        has_source(&workspace.root, |text| COLLECTIONS.iter().any(|name| text.contains(name)));
    let maps =
        has_collections.then(|| Support::model(Some(&workspace.target), None).ok()).flatten();
    let text = wrapper_text(flags, maps.as_ref());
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
    let of_root = own.clone().or_else(|| built.last.iter().find_map(|file| bitcode_beside(file)));
    let unit = |path: PathBuf| {
        let with_model = Some(path.with_extension("model.bc"));
        let with_model = with_model.filter(|it| Some(&path) == of_root.as_ref() && it.is_file());
        Unit { with_model, ..Unit::new(path) }
    };
    Ok((own.into_iter().chain(paths).map(unit).collect(), built))
}

/// Whether the text of a Rust file below `folder` passes a test.
pub fn has_source(folder: &Path, passes: fn(&str) -> bool) -> bool {
    let mut entries = folder.read_dir().into_iter().flatten().flatten();
    entries.any(|entry| {
        let (path, name) = (entry.path(), entry.file_name());
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            return name != "target"
                && !name.to_string_lossy().starts_with('.')
                && has_source(&path, passes);
        }
        path.extension() == Some("rs".as_ref())
            && path.is_file()
            && read_text(&path).is_ok_and(|text| passes(&text))
    })
}

/// Adds the flags where cargo itself compiles a crate for the target, and so not in the probes of
/// build scripts. Unlike `RUSTFLAGS`, this leaves the user's own flags in force. rustc
/// itself says whether those ask for debug assertions.
///
/// `extra` are the flags for harnesses. Cargo learns of their `cfg`s when it asks rustc for all, and
/// Kani's harnesses may use what only a nightly compiler has.
fn wrapper_text(extra: &[String], maps: Option<&Support>) -> String {
    let words = |start: &str| -> String {
        let chosen = extra.iter().filter(|flag| flag.starts_with(start));
        chosen.map(|flag| format!(" {}", shell_word(flag))).collect()
    };
    let (flags, cfgs, externs) =
        (RUSTC_FLAGS.join(" ") + &words("-L"), words("--cfg"), words("--extern"));
    let nightly = if cfgs.contains("kani") { "export RUSTC_BOOTSTRAP=1\n" } else { "" };
    let again = maps.map(compile_with_model).unwrap_or_default();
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
set -- "$@" {flags} -Cdebug-assertions=$assertions
{again}exec "$@"
"#
    )
}

/// Compiles the root as usual, and then against the model of collections to `NAME.model.bc`, if it can.
fn compile_with_model(model: &Support) -> String {
    let flags: String =
        model.model_flags().iter().map(|it| format!(" {}", shell_word(it))).collect();
    let modules = COLLECTION_MODULES.join(" -e ");
    format!(
        r#"case "$*" in *-Clinker=true*)
  "$@" || exit
  name= suffix= folder= bitcode= previous=
  for word; do
    shift
    case $previous,$word in
      --crate-name,*) name=$word ;;
      --out-dir,*) folder=$word word=$word/model ;;
      -C,extra-filename=*) suffix=${{word#*=}} ;;
      -C,incremental=*) word=debuginfo=2 ;;
      *,--emit=llvm-bc=*) bitcode=${{word#*=*=}}; continue ;;
      *,--emit=*) continue ;;
    esac
    set -- "$@" "$word"
    previous=$word
  done
  bitcode=${{bitcode:-$folder/$name$suffix.bc}}
  output=${{bitcode%.bc}}.model.bc
  {{ grep -q -e {modules} "$bitcode" && "$@"{flags} --emit=llvm-bc="$output"; }} >/dev/null 2>&1 || rm -f "$output"
  exit 0
esac
"#
    )
}

/// `name-hash.bc` for `libname-hash.rlib`.
fn bitcode_beside(file: &Path) -> Option<PathBuf> {
    let name = file.file_stem()?.to_str()?.strip_prefix("lib")?;
    Some(file.with_file_name(format!("{name}.bc"))).filter(|path| path.is_file())
}
