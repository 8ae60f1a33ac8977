//! Finds the foreign functions that the Rust of a build calls.
//!
//! It reads the source, since the bitcode of a library lacks its generic and inline functions.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::build::Built;
use super::tokens::{Token, tokens};
use crate::project::build::compile::prerequisites;
use crate::project::read_text;

/// The symbols that an `extern` block declares and that other code mentions.
pub fn called(built: &Built, workspace: &Path) -> BTreeSet<String> {
    let mut names = Names::default();
    for file in sources(built, workspace) {
        names.read(&tokens(&read_text(&file).unwrap_or_default()));
    }
    names.called()
}

/// The files that rustc has read for the target.
pub fn sources(built: &Built, workspace: &Path) -> BTreeSet<PathBuf> {
    let rule = |file: &PathBuf| {
        let name = file.file_stem()?.to_str()?.strip_prefix("lib")?;
        let text = read_text(&file.with_file_name(format!("{name}.d"))).ok()?;
        Some(prerequisites(text.lines().next()?.as_bytes()))
    };
    let files = built.artifacts.iter().flat_map(|artifact| &artifact.filenames);
    let read = files.filter_map(rule).flatten().map(|file| workspace.join(file));
    read.filter(|file| file.extension().is_some_and(|it| it == "rs")).collect()
}

#[derive(Default)]
struct Names {
    /// The symbol of each declaration, by its name in Rust.
    declared: BTreeSet<(String, String)>,
    /// What `use ... as` gives another name.
    renamed: BTreeMap<String, String>,
    mentioned: BTreeSet<String>,
}

impl Names {
    fn read(&mut self, tokens: &[Token]) {
        let text = |at: usize| tokens.get(at).map_or("", |token| token.text);
        let (mut link_name, mut is_import) = (None, false);
        for at in 0..tokens.len() {
            match (text(at.wrapping_sub(1)), text(at)) {
                (_, "use") => is_import = text(at + 1) != "<",
                (_, ";") => is_import = false,
                ("as", name) if is_import => {
                    self.renamed.insert(name.into(), text(at.wrapping_sub(2)).into());
                }
                (_, "link_name") if text(at + 1) == "=" => link_name = Some(text(at + 2)),
                ("fn", name) => {
                    let symbol = link_name.take().filter(|it| it.starts_with('"'));
                    let symbol = symbol.map_or(name, |it| it.trim_matches('"'));
                    if !has_body(&tokens[at..]) {
                        self.declared
                            .insert((name.into(), symbol.trim_start_matches("\\u{1}").into()));
                    }
                }
                // A method or a field may have any name.
                (".", _) => {}
                (_, word) if !is_import => _ = self.mentioned.insert(word.into()),
                _ => {}
            }
        }
    }

    fn called(mut self) -> BTreeSet<String> {
        self.renamed.retain(|name, _| self.mentioned.contains(name));
        self.mentioned.extend(self.renamed.into_values());
        let called = self.declared.into_iter().filter(|(name, _)| self.mentioned.contains(name));
        called.map(|(_, symbol)| symbol).collect()
    }
}

/// `signature` starts at a function's name. An array type holds a semicolon too.
fn has_body(signature: &[Token]) -> bool {
    let mut depth = 0;
    let end = signature.iter().find(|token| {
        depth += i32::from(token.text == "[") - i32::from(token.text == "]");
        depth == 0 && [";", "{"].contains(&token.text)
    });
    end.is_none_or(|token| token.text == "{")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_declaration_or_an_import_is_no_call() {
        let mut names = super::Names::default();
        names.read(&super::tokens(
            r#"extern "C" { fn a(x: *mut [u8; 2]); fn b(); #[link_name = "c_v2"] fn c(); fn d(); fn e(); }
            use ffi::{b, d as other}; // e()
            fn own<T>(it: T) { a(0); let f = c; other(); it.e(); own(it) }"#,
        ));
        assert_eq!(Vec::from_iter(names.called()), ["a", "c_v2", "d"]);
    }
}
