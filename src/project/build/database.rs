//! Reads `compile_commands.json`.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::precompiled::Precompiled;
use super::{Error, flags, normalize, read_text, shown};
use crate::frontend::{Language, Unit};
use crate::report::scan::Failure;

pub const FILE_NAME: &str = "compile_commands.json";

#[derive(Deserialize)]
struct Entry {
    #[serde(default)]
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// What a database lists, in its order.
#[derive(Default)]
pub struct Database {
    pub units: Vec<Unit>,
    pub failures: Vec<Failure>,
    /// Files that are neither C nor C++.
    pub foreign: Vec<String>,
    /// Compilers whose target is not known, each once.
    pub unknown_compilers: Vec<String>,
}

pub fn read(path: &Path) -> Result<Database, Error> {
    let entries: Vec<Entry> = serde_json::from_str(&read_text(path)?)
        .map_err(|cause| Error::file(path, format!("not a compilation database: {cause}")))?;
    let base = normalize(path).with_file_name("");
    let (mut database, mut precompiled) = (Database::default(), Precompiled::default());
    let mut commands = Vec::new();
    for entry in entries {
        let directory = base.join(&entry.directory);
        let file = normalize(&directory.join(&entry.file));
        let words = entry.words(&directory);
        if !words.as_ref().is_ok_and(|words| precompiled.learn(&file, words, &directory)) {
            commands.push((file, words, directory));
        }
    }
    for (file, words, directory) in commands {
        let is_named_c =
            Language::of(&file).is_none() && words.as_deref().is_ok_and(flags::name_c_or_cxx);
        if !is_source(&file) && !is_named_c {
            database.foreign.push(shown(&file));
            continue;
        }
        match words {
            // Bear also records clang's own call of its front end.
            Ok(words) if words.iter().any(|word| word == "-cc1") => {}
            Ok(mut words) => {
                precompiled.replace(&mut words, &directory);
                let unknown = flags::unknown_compiler(&words);
                let new = unknown.filter(|name| !database.unknown_compilers.contains(name));
                database.unknown_compilers.extend(new.cloned());
                let args = flags::of_command(&words);
                database.units.push(Unit { args, directory: Some(directory), ..Unit::new(file) });
            }
            Err(message) => {
                database.failures.push(Failure { file: shown(&file), package: None, message })
            }
        }
    }
    Ok(database)
}

pub fn is_source(path: &Path) -> bool {
    matches!(Language::of(path), Some(Language::C | Language::Cxx))
}

impl Entry {
    fn words(self, directory: &Path) -> Result<Vec<String>, String> {
        if !directory.is_dir() {
            return Err(format!("its command's folder {} does not exist", directory.display()));
        }
        let words = match (self.arguments, self.command) {
            (Some(words), _) => words,
            (None, Some(line)) => {
                shlex::split(&line).ok_or("a quote in its command is not closed")?
            }
            (None, None) => return Err("its entry has neither `command` nor `arguments`".into()),
        };
        flags::expand(words, directory)
    }
}
