//! Compiles a unit, unless the cache has it and none of the files that went into it has changed.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant, SystemTime};

use serde::{Deserialize, Serialize};

use super::{Cache, database, flags};
use crate::digest::{self, Digest};
use crate::frontend::{self, Compiled, Request, Unit};

/// One file on which the compiler hangs must not hold up a scan for ever.
const LONGEST_COMPILATION: Duration = Duration::from_secs(300);
/// How many folders deep an `#include` is taken to name its file, at most.
const DEEPEST_INCLUDE: usize = 3;
const INCLUDE_VARIABLES: [&str; 3] = ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH"];
const HEADER_EXTENSIONS: [&str; 9] = ["h", "hh", "hpp", "hxx", "def", "inc", "inl", "ipp", "tcc"];

#[derive(Serialize, Deserialize)]
struct Entry {
    /// The files that were read, and the folders in which a new header would be found instead.
    watched: Vec<(PathBuf, Digest)>,
    compiled: Compiled,
}

pub struct Compiler<'a> {
    request: &'a Request,
    cache: &'a Cache,
    /// Of what every unit depends on.
    context: Digest,
    started: SystemTime,
    contents: Mutex<BTreeMap<PathBuf, Digest>>,
}

impl<'a> Compiler<'a> {
    pub fn new(request: &'a Request, cache: &'a Cache) -> Self {
        let clang = fs::metadata(frontend::llvm_tool("clang")).ok();
        let context = digest::of(&(
            Request { deadline: None, ..request.clone() },
            clang.map(|file| (file.len(), file.modified().ok())),
            INCLUDE_VARIABLES.map(std::env::var_os),
        ));
        Compiler { request, cache, context, started: SystemTime::now(), contents: Mutex::default() }
    }

    pub fn compile(&self, unit: &Unit) -> Result<Compiled, frontend::Error> {
        let limit = Instant::now() + LONGEST_COMPILATION;
        let deadline = Some(self.request.deadline.map_or(limit, |deadline| deadline.min(limit)));
        let request = Request { deadline, ..self.request.clone() };
        if !self.cache.is_on() || !database::is_source(&unit.path) {
            return frontend::compile(unit, &request);
        }
        let directory = unit.directory.clone().or(std::env::current_dir().ok()).unwrap_or_default();
        let key = digest::of(&("unit", self.context, unit, &directory));
        let entry = self.cache.get(&key).and_then(|bytes| postcard::from_bytes(&bytes).ok());
        if let Some(Entry { watched, compiled }) = entry
            && watched.iter().all(|(path, digest)| self.content(path) == *digest)
        {
            return Ok(compiled);
        }
        let rule = tempfile::NamedTempFile::new().map_err(frontend::Error::Scratch)?;
        let mut listing = unit.clone();
        let rule_path = rule.path().to_string_lossy();
        listing.args.extend(["-MD", "-MT", "unit", "-MF", &rule_path].map(String::from));
        let compiled = frontend::compile(&listing, &request)?;
        let read = prerequisites(&fs::read(rule.path()).unwrap_or_default());
        let Some(watched) = self.watched(unit, &directory, &read) else { return Ok(compiled) };
        let entry = Entry { watched, compiled };
        if let Ok(bytes) = postcard::to_stdvec(&entry) {
            self.cache.put(&key, &bytes);
        }
        Ok(entry.compiled)
    }

    /// `None` if a file may have changed while it was compiled.
    fn watched(
        &self,
        unit: &Unit,
        directory: &Path,
        read: &[PathBuf],
    ) -> Option<Vec<(PathBuf, Digest)>> {
        let files: Vec<_> = read.iter().map(|path| directory.join(path)).collect();
        let holders: BTreeSet<_> = files.iter().filter_map(|file| file.parent()).collect();
        let named = flags::include_folders(unit.args.iter().chain(&self.request.compiler_args));
        let searched = named.iter().map(|folder| directory.join(folder));
        let mut paths: BTreeSet<PathBuf> = holders.iter().map(PathBuf::from).collect();
        for folder in searched.chain([files.first()?.with_file_name("")]) {
            // `#include <a/b/c.h>` was also tried in `a/b` below each searched folder.
            for holder in &holders {
                let parts: Vec<_> = holder.iter().skip(1).collect();
                let starts = parts.len().saturating_sub(DEEPEST_INCLUDE)..=parts.len();
                let tails = starts.map(|at| &parts[at..]);
                let tried = tails.map(|tail| folder.join(tail.iter().collect::<PathBuf>()));
                paths.extend(tried.filter(|path| path.parent().is_some_and(Path::is_dir)));
            }
        }
        paths.extend(files.iter().cloned());
        let watched = paths.into_iter().map(|path| (path.clone(), self.content(&path))).collect();
        let is_settled = |file: &PathBuf| {
            fs::metadata(file).and_then(|it| it.modified()).is_ok_and(|time| time < self.started)
        };
        files.iter().all(is_settled).then_some(watched)
    }

    /// Of a file's bytes, or of the names of a folder's headers.
    fn content(&self, path: &Path) -> Digest {
        let contents = || self.contents.lock().unwrap_or_else(|poison| poison.into_inner());
        if let Some(digest) = contents().get(path) {
            return *digest;
        }
        let digest = match fs::read_dir(path) {
            Ok(entries) => {
                let names = entries.flatten().map(|entry| PathBuf::from(entry.file_name()));
                let is_header = |name: &PathBuf| {
                    name.extension().is_none_or(|it| HEADER_EXTENSIONS.iter().any(|e| it == *e))
                };
                digest::of(&names.filter(is_header).collect::<BTreeSet<_>>())
            }
            Err(_) => fs::read(path).map_or(Digest::default(), |bytes| digest::of_bytes(&bytes)),
        };
        contents().insert(path.into(), digest);
        digest
    }
}

/// The files after the colon of a rule for make, as clang writes it.
pub fn prerequisites(rule: &[u8]) -> Vec<PathBuf> {
    let mut words = vec![Vec::new()];
    let mut bytes = rule.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        let literal = match (byte, bytes.peek()) {
            (b'\\', Some(b' ' | b'#')) | (b'$', Some(b'$')) => bytes.next(),
            (b'\\', Some(b'\n')) | (b' ' | b'\n', _) => None,
            _ => Some(byte),
        };
        match (literal, words.last_mut()) {
            (Some(byte), Some(word)) => word.push(byte),
            _ => words.push(Vec::new()),
        }
    }
    let words = words.into_iter().filter(|word| !word.is_empty()).skip(1);
    words.map(|word| OsString::from_vec(word).into()).collect()
}
