//! Puts the text of a header in the place of its precompiled form, which only its own compiler reads.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{database, flags, normalize};

/// The header that each precompiled file of a build is made from.
#[derive(Default)]
pub struct Precompiled(BTreeMap<PathBuf, PathBuf>);

impl Precompiled {
    /// Notes a command that precompiles the header `file`. False for any other.
    pub fn learn(&mut self, file: &Path, words: &[String], directory: &Path) -> bool {
        let output = words.array_windows().find(|[flag, _]| flag == "-o").map(|[_, name]| name);
        let output = output.filter(|name| name.ends_with(".gch") || name.ends_with(".pch"));
        // CMake precompiles an empty source file, and has every command name the header too.
        let Some(output) = output.filter(|_| !database::is_source(file)) else { return false };
        self.0.insert(normalize(&directory.join(output)), file.into());
        true
    }

    /// Has a command include the headers themselves.
    pub fn replace(&self, words: &mut [String], directory: &Path) {
        let folders = [""].into_iter().chain(flags::include_folders(&*words));
        let folders: Vec<_> = folders.map(|folder| directory.join(folder)).collect();
        let made_from = |path: PathBuf| self.0.get(&normalize(&path));
        for at in 1..words.len() {
            let header = match words[at - 1].as_str() {
                "-include-pch" => made_from(directory.join(&words[at])),
                // gcc looks for `NAME.gch` wherever it looks for `NAME`.
                "-include" => {
                    folders.iter().find_map(|it| made_from(it.join(format!("{}.gch", words[at]))))
                }
                _ => None,
            };
            if let Some(header) = header {
                (words[at - 1], words[at]) = ("-include".into(), header.display().to_string());
            }
        }
    }
}
