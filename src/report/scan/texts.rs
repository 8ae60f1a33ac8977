//! Reads the source files that a report names.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::report::{Place, sources};

/// By default, names start from the current folder.
#[derive(Default)]
pub struct Texts {
    /// Folders, and what the report calls each.
    roots: Vec<(PathBuf, PathBuf)>,
    files: RefCell<BTreeMap<String, Rc<[String]>>>,
}

impl Texts {
    pub fn below(roots: Vec<(PathBuf, PathBuf)>) -> Texts {
        Texts { roots, ..Texts::default() }
    }

    /// The lines of the file of `at`, unless it is gone or no longer has the line that `at` quotes.
    pub fn around(&self, at: &Place) -> Option<Rc<[String]>> {
        let mut files = self.files.borrow_mut();
        let lines = files.entry(at.file.clone()).or_insert_with(|| self.read(at.file.as_ref()));
        let line = lines.get((at.line as usize).checked_sub(1)?)?;
        (Some(line) == at.source.as_ref()).then(|| lines.clone())
    }

    fn read(&self, name: &Path) -> Rc<[String]> {
        let below = |(folder, root): &(PathBuf, PathBuf)| {
            name.strip_prefix(root).ok().map(|rest| folder.join(rest))
        };
        let path = self.roots.iter().filter_map(below).chain([name.into()]).find(|it| it.is_file());
        path.map(|path| sources::read_lines(&path)).unwrap_or_default().into()
    }
}
