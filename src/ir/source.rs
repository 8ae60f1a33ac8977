//! What ties the core program to its source: locations and record layouts.

use super::id;

id!(
    /// An index into [`Source::sites`]. Each `Input` and `Allocate` instruction has a site of its
    /// own, so a site and a count of its executions name one input or one block of a run.
    Site
);
id!(/** An index into [`Source::records`]. */ RecordId);

/// The tables behind [`Site`] and [`RecordId`].
#[derive(Clone, Debug, Default)]
pub struct Source {
    pub files: Vec<SourceFile>,
    pub sites: Vec<Location>,
    pub records: Vec<Record>,
}

/// A file that locations point into.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// The name to show.
    pub name: String,
    /// Where to read it.
    pub path: std::path::PathBuf,
}

/// A place in a source file. Line 0 means that the compiler recorded none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    /// An index into [`Source::files`].
    pub file: u32,
    pub line: u32,
    pub column: u32,
}

/// A struct type. It guides guesses and names fields; no verdict depends on it.
#[derive(Clone, Debug)]
pub struct Record {
    pub name: String,
    pub size: u64,
    /// By offset. Nested structs are flattened to dotted names; an array is one field.
    pub fields: Vec<Field>,
}

/// A member of a [`Record`].
#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub offset: u64,
    pub size: u64,
    /// Whether its type is signed, where debug information tells.
    pub signed: Option<bool>,
}

impl Source {
    pub fn location(&self, site: Site) -> Location {
        self.sites[site.index()]
    }

    /// `file:line`.
    pub fn describe(&self, site: Site) -> String {
        let location = self.location(site);
        format!("{}:{}", self.files[location.file as usize].name, location.line)
    }

    /// The name of the field of `record` that starts at `offset`, or else `+offset`.
    pub fn field_name(&self, record: Option<RecordId>, offset: u64) -> String {
        record
            .and_then(|id| self.records[id.index()].fields.iter().find(|f| f.offset == offset))
            .map_or_else(|| format!("+{offset}"), |field| field.name.clone())
    }
}
