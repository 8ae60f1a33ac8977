//! One test for each program under `c-tests/`. docs/testing.md describes their first comment.

mod common;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use common::{Finished, Scratch};
use libtest_mimic::{Arguments, Trial};
use serde_json::Value;

const KEYS: [&str; 7] = ["expect", "twin", "options", "with", "reason", "today", "native"];
/// Seconds for a search that is not expected to end.
const SHORT_TIMEOUT: &str = "1";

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
    let program = Program { path, text: &text, header: &header, scratch: &scratch, is_twin: false };
    let expected = header.get("expect").expect("the first comment has no `expect:` line");
    if let Some(today) = header.get("today") {
        let answer = answer(&program.verify(SHORT_TIMEOUT).json());
        assert_ne!(answer, *expected, "this is decided now: remove the `today:` line");
        assert_eq!((answer.as_str(), *today), ("unknown", "unknown"));
    } else {
        program.is(expected);
    }
    if let Some(expected) = header.get("twin") {
        let twin = Program { is_twin: true, ..program };
        if scratch.path("proof").exists() {
            twin.s2td(&["check-proof", "proof"]).exits(1);
        }
        twin.is(expected);
    }
}

fn answer(report: &Value) -> String {
    match report["violation"]["kind"].as_str() {
        Some(kind) => format!("unsafe {kind}"),
        None => report["verdict"].as_str().unwrap().to_owned(),
    }
}

struct Program<'a> {
    path: &'a Path,
    text: &'a str,
    header: &'a BTreeMap<&'a str, &'a str>,
    scratch: &'a Scratch,
    /// Whether it is compiled with `TWIN` defined.
    is_twin: bool,
}

impl Program<'_> {
    fn s2td(&self, args: &[&str]) -> Finished {
        let words = |key| self.header.get(key).into_iter().flat_map(|text| text.split_whitespace());
        let mut command = self.scratch.s2td();
        command.args(args).arg(self.path);
        command.args(words("with").map(|name| self.path.with_file_name(name)));
        command.args(words("options"));
        if self.is_twin {
            command.args(words("options").all(|word| word != "--").then_some("--")).arg("-DTWIN");
        }
        Finished::of(&mut command)
    }

    fn verify(&self, timeout: &str) -> Finished {
        let evidence = ["--proof=proof", "--reproducer=reproducer.c"];
        self.s2td(&[&["verify", "--format=json", "--timeout", timeout], &evidence[..]].concat())
    }

    fn line_ending_in(&self, mark: &str) -> Option<u64> {
        let index = self.text.lines().position(|line| line.trim_end().ends_with(mark))?;
        Some(index as u64 + 1)
    }

    fn is(&self, expected: &str) {
        if expected == "never safe" {
            return self.is_not_proved();
        }
        let run = self.verify("60");
        let report = run.json();
        let (reason, location) = (&report["reason"], &report["violation"]["location"]);
        assert_eq!(answer(&report), expected, "{reason} {location}");
        match expected {
            "safe" => {
                run.exits(0);
                self.s2td(&["check-proof", "proof"]).exits(0);
            }
            "unknown" => {
                run.exits(3);
                let part = self.header.get("reason").expect("the first comment has no `reason:`");
                assert!(reason.as_str().unwrap().contains(part), "{reason}");
                if let Some(line) = self.line_ending_in(" UNKNOWN") {
                    assert_eq!(report["location"]["line"], line);
                }
            }
            _ => {
                run.exits(1);
                let line = self.line_ending_in(" BUG").expect("no line ends in `// BUG`");
                assert_eq!(location["line"], line);
                if let Some(complaint) = self.header.get("native") {
                    self.fails_natively(&report["violation"], line, complaint);
                }
            }
        }
    }

    /// A proof that only the checker stops, or a crash, is a failure too.
    fn is_not_proved(&self) {
        let run = self.verify(SHORT_TIMEOUT);
        let reason = run.json()["reason"].to_string();
        assert!(matches!(run.code, Some(1 | 3)), "{run:#?}");
        assert!(!reason.contains("rejected") && !reason.contains("s2td failed"), "{reason}");
    }

    fn fails_natively(&self, violation: &Value, line: u64, complaint: &str) {
        let native = self.scratch.reproduce("reproducer.c");
        // LeakSanitizer names the allocation, not the statement that lost the block.
        let leak = matches!(violation["kind"].as_str(), Some("memory-leak" | "unfreed-memory"));
        let allocation = violation["related"][0]["location"]["line"].as_u64();
        let line = allocation.filter(|_| leak).unwrap_or(line);
        let place = format!("{}:{line}:", self.path.file_name().unwrap().display());
        assert!(native.contains(complaint) && native.contains(&place), "{native}");
    }
}
