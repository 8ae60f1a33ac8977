//! Runs any build, and makes a compilation database of what it compiles.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

use serde_json::{Value, json};

use super::record::{Record, records};
use super::{Error, normalize, read_text, shims};
use crate::files;

/// With one of these, a compiler only preprocesses.
const NO_CODE: [&str; 4] = ["-E", "-M", "-MM", "-fsyntax-only"];

pub struct Captured {
    pub status: ExitStatus,
    /// The entries of the database.
    pub entries: Vec<Value>,
    /// How many of them this build has compiled.
    pub compiled: usize,
}

/// The entries of `database` stay unless this build replaces them, since it may compile only what
/// has changed.
pub fn capture(words: &[OsString], database: &Path) -> Result<Captured, Error> {
    let unread = |cause| Error::file(database, format!("not a compilation database: {cause}"));
    let mut entries: Vec<Value> = match database.is_file() {
        true => serde_json::from_str(&read_text(database)?).map_err(unread)?,
        false => Vec::new(),
    };
    let scratch = tempfile::tempdir().map_err(|cause| Error::file(&std::env::temp_dir(), cause))?;
    // `configure` and CMake remember the path of a compiler, so the shims have to last.
    let root = files::cache_folder().map_or(scratch.path().into(), |it| it.join("capture-v1"));
    let (program, arguments) = words.split_first().ok_or(Error::Usage("name a command".into()))?;
    let mut build = Command::new(program);
    shims::install(&mut build, &root).map_err(|cause| Error::file(&root, cause))?;
    let folder = scratch.path().join("records");
    let status = build.args(arguments).env("S2TD_RECORDS", &folder).status();
    let status = status
        .map_err(|cause| Error::Usage(format!("cannot run {}: {cause}", program.display())))?;

    let (base, old) = (normalize(database).with_file_name(""), entries.len());
    entries.extend(records(&folder).iter().flat_map(entries_of));
    // The last command for a file and an output counts. A probe of `configure` is gone by now.
    let (mut seen, mut kept, mut compiled) = (BTreeSet::new(), Vec::new(), 0);
    for (index, entry) in entries.into_iter().enumerate().rev() {
        let (file, output) = (path_of(&entry, "file", &base), path_of(&entry, "output", &base));
        let is_replaced = index < old && output.is_none() && seen.iter().any(|(it, _)| *it == file);
        if file.as_ref().is_some_and(|it| it.is_file())
            && !is_replaced
            && seen.insert((file, output))
        {
            compiled += usize::from(index >= old);
            kept.push(entry);
        }
    }
    // A parallel build has no order of its own.
    kept.sort_by_cached_key(|entry| ["file", "output"].map(|key| path_of(entry, key, &base)));
    Ok(Captured { status, entries: kept, compiled })
}

fn entries_of(record: &Record) -> Vec<Value> {
    let Record { directory, words, output, sources, .. } = record;
    let text = |path: &PathBuf| path.to_string_lossy().into_owned();
    let entry = |source| {
        let mut entry =
            json!({"directory": text(directory), "file": text(source), "arguments": words});
        output.iter().for_each(|output| entry["output"] = text(output).into());
        entry
    };
    let makes_code = !words.iter().any(|word| NO_CODE.contains(&word.as_str()));
    sources.iter().filter(|_| makes_code).map(entry).collect()
}

fn path_of(entry: &Value, key: &str, base: &Path) -> Option<PathBuf> {
    let directory = base.join(entry["directory"].as_str().unwrap_or(""));
    Some(normalize(&directory.join(entry[key].as_str()?)))
}
