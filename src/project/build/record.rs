//! Reads the commands that the shims have recorded.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::{database, flags, normalize};
use crate::frontend::Unit;

/// Their next word is a file, but no input.
const NOT_INPUTS: [&str; 6] = ["-o", "-MF", "-MT", "-MQ", "-include", "-imacros"];

/// How an object or a shared library was made.
pub struct Recipe {
    pub units: Vec<Unit>,
    /// The objects and archives of a shared library.
    pub parts: Vec<PathBuf>,
}

/// One run of a compiler.
pub struct Record {
    pub directory: PathBuf,
    /// The compiler and its arguments, with those of response files.
    pub words: Vec<String>,
    pub output: Option<PathBuf>,
    pub sources: Vec<PathBuf>,
    parts: Vec<PathBuf>,
}

/// Those of a folder, the oldest first.
pub fn records(folder: &Path) -> Vec<Record> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut files: Vec<_> = entries
        .flatten()
        .filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path())))
        .collect();
    files.sort();
    files.iter().filter_map(|(_, path)| parse(&fs::read(path).ok()?)).collect()
}

/// The last recipe of a build script for each file. Those of its earlier runs stay, because `make`
/// compiles only what has changed.
pub fn recipes(out_dir: &Path) -> BTreeMap<PathBuf, Recipe> {
    let records = records(&out_dir.with_added_extension("commands"));
    records.into_iter().filter_map(Record::recipes).flatten().collect()
}

/// A record holds the folder, the compiler and the arguments, each with a zero byte after it.
fn parse(record: &[u8]) -> Option<Record> {
    let text = String::from_utf8_lossy(record.strip_suffix(b"\0")?);
    let mut words = text.split('\0').map(String::from);
    let directory = PathBuf::from(words.next()?);
    let words = flags::expand(words.collect(), &directory).ok()?;
    let path = |word: &str| normalize(&directory.join(word));
    let (mut output, mut sources, mut parts) = (None, Vec::new(), Vec::new());
    for [before, word] in words.array_windows() {
        if before == "-o" {
            output = Some(path(word));
        } else if word.starts_with('-') {
            output = word.strip_prefix("-o").filter(|it| !it.is_empty()).map(path).or(output);
        } else if !NOT_INPUTS.contains(&before.as_str()) {
            if database::is_source(word.as_ref()) {
                sources.push(path(word));
            } else if word.ends_with(".o") || word.ends_with(".a") {
                parts.push(path(word));
            }
        }
    }
    Some(Record { directory, words, output, sources, parts })
}

impl Record {
    fn recipes(self) -> Option<Vec<(PathBuf, Recipe)>> {
        let Record { directory, words, output, sources, parts } = self;
        let has = |flag: &str| words.iter().any(|word| word == flag);
        let args = flags::of_command(&words);
        let unit = |path| Unit {
            args: args.clone(),
            directory: Some(directory.clone()),
            ..Unit::new(path)
        };
        if has("-c") {
            let object = |source: PathBuf| {
                let beside = || Some(directory.join(source.file_name()?).with_extension("o"));
                let object = normalize(&output.clone().or_else(beside)?);
                Some((object, Recipe { units: vec![unit(source)], parts: Vec::new() }))
            };
            return sources.into_iter().map(object).collect();
        }
        let units = sources.into_iter().map(unit).collect();
        has("-shared").then_some(vec![(output?, Recipe { units, parts })])
    }
}
