//! Turns sites into places that a report can show with no program at hand.

use std::path::Path;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use crate::ir::{FunctionId, Program, Site};

const LARGEST_SOURCE: u64 = 64 << 20;
/// Longer lines are not quoted.
const LONGEST_LINE: usize = 2_000;

/// A place in a source file. Line 0 means that the compiler recorded none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Place {
    /// As the compiler was given it.
    pub file: String,
    /// From 1.
    pub line: u32,
    /// From 1, or 0 if there is none.
    pub column: u32,
    /// The function that it is in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub function: Option<String>,
    /// The text of the line, if the file could be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.line {
            0 => write!(f, "{}", self.file),
            line => write!(f, "{}:{line}", self.file),
        }
    }
}

/// The source files of a program, each read when it is first needed.
pub struct Sources<'p> {
    pub program: &'p Program,
    files: Vec<OnceLock<Vec<String>>>,
}

impl<'p> Sources<'p> {
    pub fn new(program: &'p Program) -> Self {
        Sources { program, files: program.source.files.iter().map(|_| OnceLock::new()).collect() }
    }

    /// No lines if the file cannot be read.
    pub fn lines(&self, file: u32) -> &[String] {
        let path = &self.program.source.files[file as usize].path;
        self.files[file as usize].get_or_init(|| read_lines(path))
    }

    pub fn place(&self, site: Site, function: Option<FunctionId>) -> Place {
        let at = self.program.source.location(site);
        let text = at.line.checked_sub(1).and_then(|index| self.lines(at.file).get(index as usize));
        Place {
            file: self.program.source.files[at.file as usize].name.clone(),
            line: at.line,
            column: at.column,
            function: function.map(|id| self.program.functions[id.index()].name.clone()),
            source: text.filter(|text| text.len() <= LONGEST_LINE).cloned(),
        }
    }
}

/// No lines if the file cannot be read.
pub(super) fn read_lines(path: &Path) -> Vec<String> {
    // Debug information can name anything, and reading a pipe or a device may never end.
    let text = path.is_file().then(|| crate::text::read(path, LARGEST_SOURCE).ok());
    text.flatten().unwrap_or_default().lines().map(str::to_owned).collect()
}
