//! Holds what docs/architecture.md says of imports, and docs/logic.md of the size of the trusted code.

use std::path::{Path, PathBuf};

fn read(path: impl AsRef<Path>) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    std::fs::read_to_string(&path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()))
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    entries.map(|entry| folder.join(entry.unwrap().file_name())).collect()
}

/// The files at or below `path`, each without its tests.
fn files(path: impl AsRef<Path>) -> Vec<(PathBuf, String)> {
    let path = path.as_ref();
    if path.file_stem().is_some_and(|name| name == "tests") {
        return Vec::new();
    }
    if Path::new(env!("CARGO_MANIFEST_DIR")).join(path).is_dir() {
        return entries(path).iter().flat_map(files).collect();
    }
    let text = read(path);
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    vec![(path.into(), code.into())]
}

/// The files at or below `path` that have one of `words` outside a comment.
fn mentions(path: &str, words: &[&str]) -> Vec<PathBuf> {
    let has_word = |line: &str| words.iter().any(|word| line.contains(word) || groups(line, word));
    let is_code = |line: &&str| !line.trim_start().starts_with("//");
    let files = files(path).into_iter();
    files.filter(|(_, text)| text.lines().filter(is_code).any(has_word)).map(|it| it.0).collect()
}

/// Whether `line` is like `use crate::{a, b};`, and `word` is `crate::a;` or `crate::b;`.
fn groups(line: &str, word: &str) -> bool {
    let Some((_, group)) = line.split_once("crate::{") else { return false };
    group.split([',', ' ', '}', ':']).any(|name| word == format!("crate::{name};"))
}

/// The modules of each row of the code map.
fn code_map() -> Vec<Vec<String>> {
    let page = read("docs/architecture.md");
    let rows = page.lines().filter(|line| line.starts_with("| `src/"));
    let modules = |row: &str| {
        let first_cell = row.split('|').nth(1).unwrap();
        first_cell.split(',').map(|name| name.trim().trim_matches('`').to_owned()).collect()
    };
    rows.map(modules).collect()
}

#[track_caller]
fn never_mentions(path: &str, words: &[&str]) {
    let files = mentions(path, words);
    assert!(files.is_empty(), "{files:?} may use none of {words:?}");
}

#[track_caller]
fn only_in(folder: &str, words: &[&str]) {
    let files = mentions("src", words);
    let (inside, outside): (Vec<_>, Vec<_>) = files.iter().partition(|it| it.starts_with(folder));
    assert!(!inside.is_empty(), "{folder} no longer uses {words:?}");
    assert!(outside.is_empty(), "{outside:?} may use none of {words:?}");
}

#[test]
fn the_code_map_names_every_module() {
    let mut named = code_map().concat();
    named.extend(["src/bin", "src/lib.rs", "src/testing.rs"].map(String::from));
    let mut present: Vec<_> =
        entries("src".as_ref()).iter().map(|path| path.display().to_string()).collect();
    named.sort();
    present.sort();
    assert_eq!(named, present);
}

#[test]
fn a_module_imports_only_from_the_rows_above() {
    let rows = code_map();
    for (index, row) in rows.iter().enumerate() {
        let below = rows[index + 1..].concat();
        let names = below.iter().map(|it| it["src/".len()..].trim_end_matches(".rs"));
        let paths: Vec<_> =
            names.flat_map(|it| [format!("crate::{it}::"), format!("crate::{it};")]).collect();
        let paths: Vec<_> = paths.iter().map(String::as_str).collect();
        row.iter().for_each(|module| never_mentions(module, &paths));
    }
}

#[test]
fn llvm_and_z3_stay_behind_their_boundaries() {
    only_in("src/frontend/llvm", &["inkwell", "llvm_sys"]);
    only_in("src/smt", &["z3::", "z3_sys"]);
    never_mentions("src/logic", &["Oracle", "smt::horn"]);
}

#[test]
fn the_solver_sees_only_the_clauses() {
    for module in ["src/solver", "src/invariant"] {
        never_mentions(module, &["crate::ir::", "crate::frontend"]);
    }
}

#[test]
fn the_core_does_no_io_and_reports_write_no_file() {
    for module in ["src/logic", "src/invariant", "src/solver"] {
        never_mentions(module, &["std::fs", "std::io", "std::process", "crate::files", "println!"]);
    }
    never_mentions("src/report", &["fs::write", "File::create", "crate::files", " println!("]);
}

#[test]
fn the_trusted_code_is_as_small_as_stated() {
    let page = read("docs/logic.md");
    let sentence = page.lines().find(|line| line.starts_with("Without their tests")).unwrap();
    let number = |rest: &str| {
        let digits = rest.chars().take_while(|c| c.is_ascii_digit() || *c == ',');
        digits.filter(char::is_ascii_digit).collect::<String>().parse::<usize>().unwrap()
    };
    let stated: Vec<_> = sentence.split("under ").skip(1).map(number).collect();
    let parts: [&[&str]; 3] = [
        &["src/chc", "src/logic", "src/evidence/checker.rs", "src/smt"],
        &["src/evidence/interpreter"],
        &["src/frontend", "runtime"],
    ];
    assert_eq!(stated.len(), parts.len());
    for (part, most) in parts.into_iter().zip(stated) {
        let lines: usize = part.iter().flat_map(files).map(|(_, text)| text.lines().count()).sum();
        assert!(
            (most * 2 / 3..most).contains(&lines),
            "{part:?} have {lines} lines, and docs/logic.md says under {most}"
        );
    }
}
