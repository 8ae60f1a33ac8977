//! One test for each program under `c-tests/`. docs/testing.md describes their first comment.

mod common;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use common::{Finished, Scratch};
use libtest_mimic::{Arguments, Trial};

const KEYS: [&str; 6] = ["expect", "options", "with", "reason", "today", "native"];

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("c-tests");
    let trials = programs(&root).into_iter().map(|path| {
        let name = path.strip_prefix(&root).unwrap().display().to_string();
        Trial::test(name, move || {
            check(&path);
            Ok(())
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit()
}

/// Files in a folder named `support` are parts of other tests.
fn programs(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let is_program = |path: &Path| {
        path.extension()
            .is_some_and(|e| ["c", "i", "cpp", "rs", "ll"].iter().any(|known| e == *known))
    };
    let expand = |path: PathBuf| match path.is_dir() {
        true if !path.ends_with("support") => programs(&path),
        false if is_program(&path) => vec![path],
        _ => Vec::new(),
    };
    paths.into_iter().flat_map(expand).collect()
}

fn header(text: &str) -> BTreeMap<&str, &str> {
    let comment = text.lines().map_while(|line| line.strip_prefix("//").or(line.strip_prefix(';')));
    let pairs = comment.filter_map(|line| line.trim().split_once(": "));
    pairs.filter(|(key, _)| KEYS.contains(key)).collect()
}

fn check(path: &Path) {
    let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    let (header, scratch) = (header(&text), Scratch::new());
    let words = |key| header.get(key).into_iter().flat_map(|value| value.split_whitespace());
    let s2td = |args: &[&str]| {
        let mut command = scratch.s2td();
        command.args(args).arg(path).args(words("with").map(|name| path.with_file_name(name)));
        Finished::of(command.args(words("options")))
    };
    let expected = *header.get("expect").expect("the first comment has no `expect:` line");
    let timeout = if header.contains_key("today") { "1" } else { "30" };
    let evidence = ["--proof=proof", "--reproducer=reproducer.c"];
    let run = s2td(&[&["verify", "--format=json", "--timeout", timeout], &evidence[..]].concat());
    let report = run.json();
    let answer = match report["violation"]["kind"].as_str() {
        Some(kind) => format!("unsafe {kind}"),
        None => report["verdict"].as_str().unwrap().to_owned(),
    };
    if let Some(today) = header.get("today") {
        assert_ne!(answer, expected, "this is decided now: remove the `today:` line");
        assert_eq!((answer.as_str(), *today), ("unknown", "unknown"));
        return;
    }
    assert_eq!(answer, expected, "{} {}", report["reason"], report["violation"]["location"]);
    let marked = |mark: &str| {
        text.lines().position(|line| line.trim_end().ends_with(mark)).map(|index| index as u64 + 1)
    };
    match expected {
        "safe" => {
            run.exits(0);
            s2td(&["check-proof", "proof"]).exits(0);
        }
        "unknown" => {
            run.exits(3);
            let reason = header.get("reason").expect("the first comment has no `reason:` line");
            assert!(report["reason"].as_str().unwrap().contains(reason), "{}", report["reason"]);
            if let Some(line) = marked(" UNKNOWN") {
                assert_eq!(report["location"]["line"], line);
            }
        }
        _ => {
            run.exits(1);
            let line = marked(" BUG").expect("no line ends in `// BUG`");
            assert_eq!(report["violation"]["location"]["line"], line);
            if let Some(complaint) = header.get("native") {
                let native = scratch.reproduce("reproducer.c");
                // LeakSanitizer names the allocation, not the statement that lost the block.
                let leak =
                    expected.ends_with("memory-leak") || expected.ends_with("unfreed-memory");
                let allocation = report["violation"]["related"][0]["location"]["line"].as_u64();
                let line = allocation.filter(|_| leak).unwrap_or(line);
                let place = format!("{}:{line}:", path.file_name().unwrap().display());
                assert!(native.contains(complaint) && native.contains(&place), "{native}");
            }
        }
    }
}
