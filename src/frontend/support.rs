//! Builds the crates of `runtime/rust` with the user's rustc, and keeps them in the cache.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::compile::complaint;
use super::{Error, process, rust_library};
use crate::{digest, files};

/// The name of a crate or of a module, and its source.
type Source = (&'static str, &'static str);

/// Crates stand in the order in which they are built.
const HARNESS_CRATES: [Source; 3] = [
    ("s2td_macros", include_str!("../../runtime/rust/macros.rs")),
    ("s2td", include_str!("../../runtime/rust/s2td.rs")),
    ("kani", include_str!("../../runtime/rust/kani.rs")),
];

const MODEL_CRATES: [Source; 2] = [
    ("s2td_alloc", include_str!("../../runtime/rust/collections/alloc.rs")),
    ("s2td_std", include_str!("../../runtime/rust/collections/std.rs")),
];
const MODEL_MODULES: [Source; 10] = [
    ("array", include_str!("../../runtime/rust/collections/array.rs")),
    ("choice", include_str!("../../runtime/rust/collections/choice.rs")),
    ("hashed", include_str!("../../runtime/rust/collections/hashed.rs")),
    ("iterators", include_str!("../../runtime/rust/collections/iterators.rs")),
    ("keys", include_str!("../../runtime/rust/collections/keys.rs")),
    ("map", include_str!("../../runtime/rust/collections/map.rs")),
    ("ordered", include_str!("../../runtime/rust/collections/ordered.rs")),
    ("set", include_str!("../../runtime/rust/collections/set.rs")),
    ("table", include_str!("../../runtime/rust/collections/table.rs")),
    ("vec_deque", include_str!("../../runtime/rust/collections/vec_deque.rs")),
];

/// The real collections that have a model have their code in these.
pub const COLLECTION_MODULES: [&str; 3] = ["hashbrown", "btree", "vec_deque"];

/// The folder that debug information names for them, so that reports take them for a library.
pub const SOURCE_FOLDER: &str = "/s2td-support/";

/// A folder that holds the crates.
pub struct Support {
    folder: PathBuf,
    /// Owns the folder if there is no cache to keep it in.
    _temporary: Option<tempfile::TempDir>,
}

impl Support {
    /// The crates `s2td` and `kani`, for `target` or else for the host.
    pub fn new(target: Option<&str>, deadline: Option<Instant>) -> Result<Support, Error> {
        Support::of(&HARNESS_CRATES, &[], target, deadline)
    }

    /// Likewise, the model of collections.
    pub fn model(target: Option<&str>, deadline: Option<Instant>) -> Result<Support, Error> {
        Support::of(&MODEL_CRATES, &MODEL_MODULES, target, deadline)
    }

    fn of(
        crates: &[Source],
        modules: &[Source],
        target: Option<&str>,
        deadline: Option<Instant>,
    ) -> Result<Support, Error> {
        let version = process::run(process::tool(rust_library::rustc()).arg("-vV"), deadline)?;
        let host = String::from_utf8_lossy(&version.stdout).into_owned();
        let target = target.filter(|it| !host.contains(&format!("host: {it}\n")));
        let name = format!("rust-{}", digest::short_name(&(crates, modules, &host, target)));
        let cache = files::cache_folder().filter(|cache| fs::create_dir_all(cache).is_ok());
        let kept = cache.as_ref().map(|cache| cache.join(name));
        let is_whole =
            |folder: &&PathBuf| crates.iter().all(|(name, _)| library(folder, name).is_file());
        if let Some(folder) = kept.as_ref().filter(is_whole) {
            return Ok(Support { folder: folder.clone(), _temporary: None });
        }
        let mut maker = tempfile::Builder::new();
        let beside = cache.and_then(|cache| maker.prefix(files::PARTIAL).tempdir_in(cache).ok());
        let scratch = beside.map_or_else(tempfile::tempdir, Ok).map_err(Error::Scratch)?;
        for (name, source) in crates.iter().chain(modules) {
            fs::write(scratch.path().join(format!("{name}.rs")), source).map_err(Error::Scratch)?;
        }
        for (index, (name, _)) in crates.iter().enumerate() {
            build(scratch.path(), name, &crates[..index], target, deadline)?;
        }
        // It fails if another process was faster, whose folder does as well.
        kept.iter().for_each(|folder| _ = fs::rename(scratch.path(), folder));
        Ok(match kept.as_ref().filter(is_whole) {
            Some(folder) => Support { folder: folder.clone(), _temporary: None },
            None => Support { folder: scratch.path().into(), _temporary: Some(scratch) },
        })
    }

    /// What lets rustc compile a crate with harnesses of s2td's, and maybe of Kani's too.
    pub fn flags(&self, with_kani: bool) -> Vec<String> {
        let mut flags = vec![format!("-Ldependency={}", self.folder.display())];
        for name in ["s2td", "kani"].into_iter().take(1 + usize::from(with_kani)) {
            flags.extend([format!("--cfg={name}"), external(&self.folder, name)]);
        }
        flags
    }

    /// What puts [the model](Self::model) in place of the real collections.
    pub fn model_flags(&self) -> Vec<String> {
        let in_place_of = |real| {
            format!("--extern={real}={}", library(&self.folder, &format!("s2td_{real}")).display())
        };
        vec![
            format!("-Ldependency={}", self.folder.display()),
            in_place_of("alloc"),
            in_place_of("std"),
        ]
    }
}

/// Whether a source file has code for Kani.
pub fn mentions_kani(source: &str) -> bool {
    source.contains("kani::")
}

fn is_macros(name: &str) -> bool {
    name == HARNESS_CRATES[0].0
}

fn library(folder: &Path, name: &str) -> PathBuf {
    let (prefix, suffix) =
        if is_macros(name) { (DLL_PREFIX, DLL_SUFFIX) } else { ("lib", ".rlib") };
    folder.join(format!("{prefix}{name}{suffix}"))
}

fn external(folder: &Path, name: &str) -> String {
    format!("--extern={name}={}", library(folder, name).display())
}

fn build(
    folder: &Path,
    name: &str,
    earlier: &[Source],
    target: Option<&str>,
    deadline: Option<Instant>,
) -> Result<(), Error> {
    let path = folder.join(format!("{name}.rs"));
    let mut rustc = process::tool(rust_library::rustc());
    rustc.args(["--edition=2021", "--cap-lints=allow", "-Cdebug-assertions=off"]);
    rustc.arg(format!("--remap-path-prefix={}={SOURCE_FOLDER}", folder.display()));
    rustc.arg("--out-dir").arg(folder).arg("-L").arg(folder).arg(path);
    if is_macros(name) {
        rustc.args(["--crate-type=proc-macro", "-Cstrip=debuginfo"]);
    } else {
        rustc.arg("--crate-type=rlib");
        // At level 0, other crates would expect to find instances of generics in this one.
        rustc.args(["-Copt-level=2", "-Cdebuginfo=2"]);
        rustc.args(target.map(|target| format!("--target={target}")));
        rustc.args(earlier.iter().map(|it| external(folder, it.0)));
        // Like the real collections, their model needs features of nightly Rust.
        rustc.envs((name == MODEL_CRATES[0].0).then_some(("RUSTC_BOOTSTRAP", "1")));
    }
    let output = process::run(&mut rustc, deadline)?;
    match output.status.success() {
        true => Ok(()),
        false => Err(Error::Support { name: name.into(), diagnostics: complaint(&output) }),
    }
}
