//! All that a command leaves behind, and how it gets there.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Error;
use crate::files::{self, folder};
use crate::text::printable_lines;

/// The exit status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    #[default]
    Success = 0,
    Refuted = 1,
    BadInput = 2,
    Unknown = 3,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Output {
    pub status: Status,
    pub stdout: String,
    pub stderr: String,
    /// The bytes of each path, and the text to put there.
    files: Vec<(std::ffi::OsString, Vec<u8>)>,
}

impl From<Error> for Output {
    fn from(error: Error) -> Output {
        let mut output = Output { status: Status::BadInput, ..Output::default() };
        let message = error.to_string();
        output.tell("error", &message);
        if message.contains("' file not found") {
            output.tell("help", "name the folder of a header after two dashes: `-- -Iinclude`");
        }
        output
    }
}

impl Output {
    pub fn new(status: Status, stdout: String) -> Output {
        Output { status, stdout, ..Output::default() }
    }

    /// Adds a message to standard error.
    pub fn tell(&mut self, level: &str, message: &str) {
        self.stderr += &format!("{level}: {}\n", printable_lines(message.trim_end()));
    }

    pub fn add_file(&mut self, path: &Path, text: impl Into<Vec<u8>>) {
        self.files.push((path.into(), text.into()));
    }

    /// Sends to `path` what was meant for standard output.
    pub fn redirect(&mut self, path: &Path) {
        let text = std::mem::take(&mut self.stdout);
        self.add_file(path, text);
    }

    /// Writes everything. A reader that has gone away is no error.
    pub fn deliver(mut self) -> Status {
        let mut failures = Vec::new();
        for (path, text) in &self.files {
            let path = Path::new(path);
            let written = files::replace(path, text);
            failures.extend(written.err().map(|error| (path.display().to_string(), error)));
        }
        let mut stdout = io::stdout().lock();
        let printed = stdout.write_all(self.stdout.as_bytes()).and_then(|()| stdout.flush());
        failures.extend(printed.err().map(|error| ("standard output".into(), error)));
        for (what, error) in failures {
            if error.kind() != io::ErrorKind::BrokenPipe {
                self.tell("error", &format!("cannot write {what}: {error}"));
                self.status = Status::BadInput;
            }
        }
        // There is nowhere left to report a failure of this.
        _ = io::stderr().write_all(self.stderr.as_bytes());
        self.status
    }
}

/// Refuses outputs that cannot be written, that are the same, or that are among `inputs`.
pub fn check_destinations(outputs: &[&Path], inputs: &[PathBuf]) -> Result<(), Error> {
    let identity =
        |path: &Path| fs::metadata(path).ok().filter(|m| m.is_file()).map(|m| (m.dev(), m.ino()));
    let mut names = Vec::new();
    for &path in outputs {
        let refuse =
            |why: &str| Err(Error::Usage(format!("cannot write {}: {why}", path.display())));
        let Some(parent) = fs::canonicalize(folder(path)).ok().filter(|parent| parent.is_dir())
        else {
            return refuse("its folder does not exist");
        };
        if path.is_dir() {
            return refuse("it is a folder");
        }
        if identity(path).is_some_and(|id| inputs.iter().any(|input| identity(input) == Some(id))) {
            return refuse("it is an input");
        }
        let name =
            fs::canonicalize(path).unwrap_or(parent.join(path.file_name().unwrap_or_default()));
        if names.contains(&name) {
            return refuse("it is named for two outputs");
        }
        names.push(name);
    }
    Ok(())
}
