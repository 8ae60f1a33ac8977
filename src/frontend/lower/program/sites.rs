//! Source locations.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::frontend::llvm::{Node, Value};
use crate::frontend::support::SOURCE_FOLDER;
use crate::ir::{Location, Record, Site, Source, SourceFile};

/// Parts of the paths that languages keep their standard libraries under.
const LIBRARY_PATHS: &[&str] = &[
    "/include/c++/",
    "/lib/clang/",
    "/rustc/",
    "/rust/deps/",
    "/lib/rustlib/",
    "/lib/std/",
    "/lib/zig/std/",
    SOURCE_FOLDER,
];

/// The program's tables of files and sites, as they grow.
pub struct Sites<'c> {
    source: Source,
    working_directory: PathBuf,
    files: FxHashMap<PathBuf, u32>,
    library_files: Vec<bool>,
    scope_files: FxHashMap<Node<'c>, Option<u32>>,
    shared: FxHashMap<Location, Site>,
}

impl<'c> Sites<'c> {
    pub fn new() -> Self {
        Sites {
            source: Source::default(),
            working_directory: std::env::current_dir().unwrap_or_default(),
            files: FxHashMap::default(),
            library_files: Vec::new(),
            scope_files: FxHashMap::default(),
            shared: FxHashMap::default(),
        }
    }

    pub fn into_source(self, records: Vec<Record>) -> Source {
        Source { records, ..self.source }
    }

    /// Where a symbol is defined, or else no line of the file that it was read from.
    pub fn of_symbol(&mut self, symbol: Value<'c>, input: &Path) -> Site {
        symbol
            .debug()
            .and_then(|node| self.of_declaration(node))
            .unwrap_or_else(|| self.of_file(input))
    }

    pub fn of_file(&mut self, path: &Path) -> Site {
        let file = self.file(path.into());
        self.site(file, (0, 0))
    }

    /// Where a variable or a function is declared.
    pub fn of_declaration(&mut self, node: Node<'c>) -> Option<Site> {
        let file = self.file_of(node)?;
        Some(self.site(file, node.position()))
    }

    /// Where an instruction comes from. Inlined library code counts as its caller's.
    pub fn of_instruction(&mut self, instruction: Value<'c>) -> Option<Site> {
        let mut found = None;
        for location in instruction.debug()?.inlining() {
            let scope = location.scope()?;
            let file = match self.scope_files.get(&scope) {
                Some(&file) => file,
                None => self.file_of(location),
            };
            self.scope_files.insert(scope, file);
            found = Some((file?, location.position()));
            if !self.library_files[file? as usize] {
                break;
            }
        }
        found.filter(|(_, (line, _))| *line != 0).map(|(file, position)| self.site(file, position))
    }

    /// A site of its own at the same location.
    pub fn duplicate(&mut self, site: Site) -> Site {
        self.source.sites.push(self.source.location(site));
        Site(self.source.sites.len() as u32 - 1)
    }

    pub fn is_library(&self, site: Site) -> bool {
        self.library_files[self.source.location(site).file as usize]
    }

    pub fn path(&self, site: Site) -> &Path {
        &self.source.files[self.source.location(site).file as usize].path
    }

    fn site(&mut self, file: u32, (line, column): (u32, u32)) -> Site {
        let location = Location { file, line, column };
        *self.shared.entry(location).or_insert_with(|| {
            self.source.sites.push(location);
            Site(self.source.sites.len() as u32 - 1)
        })
    }

    fn file_of(&mut self, node: Node<'c>) -> Option<u32> {
        let (directory, name) = node.file()?;
        Some(self.file(directory.join(name)))
    }

    fn file(&mut self, path: PathBuf) -> u32 {
        *self.files.entry(path.clone()).or_insert_with(|| {
            let here = &self.working_directory;
            let downloaded = within_registry(&path).filter(|_| within_registry(here).is_none());
            let shown = downloaded.or(path.strip_prefix(here).ok()).unwrap_or(&path);
            let name = shown.components().collect::<PathBuf>().to_string_lossy().into_owned();
            let full = path.to_string_lossy();
            self.library_files.push(LIBRARY_PATHS.iter().any(|part| full.contains(part)));
            self.source.files.push(SourceFile { name, path });
            self.source.files.len() as u32 - 1
        })
    }
}

/// `NAME-VERSION/...`, for a file of a package that cargo has downloaded.
fn within_registry(path: &Path) -> Option<&Path> {
    let is_index = |folder: &&Path| folder.parent().is_some_and(|it| it.ends_with("registry/src"));
    path.strip_prefix(path.ancestors().find(is_index)?).ok()
}
