//! Runs the commands that the README and the docs show, each page in its own copy of `examples/`.
//!
//! In a `console` block, a line that starts with `$ ` is a command. The lines after it, if any, are
//! all of its output: `...` stands for any lines, or at the end of a line for the rest of it. The
//! `run` steps of a `yaml` block are commands too. An `sh` block is for set-up, and is not run.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");
/// Where `scripts/setup --tests` puts it.
const ZIG: &str = "/usr/local/lib/s2td/zig-0.17.1";

struct Shown<'a> {
    command: &'a str,
    output: Vec<&'a str>,
}

/// Panics at a command of ours that stands where it would not be run.
fn commands(page: &str) -> Vec<Shown<'_>> {
    let (mut commands, mut block) = (Vec::<Shown>::new(), None);
    for line in page.lines() {
        if let Some(language) = line.strip_prefix("```") {
            block = block.xor(Some(language));
        } else if let (Some("console"), Some(command)) = (block, line.strip_prefix("$ ")) {
            commands.push(Shown { command, output: Vec::new() });
        } else if let (Some("yaml"), Some(command)) = (block, line.strip_prefix("- run: ")) {
            commands.push(Shown { command, output: Vec::new() });
        } else if block == Some("console") {
            commands.last_mut().expect("a block starts with a command").output.push(line);
        } else if block.is_some() || line.starts_with("    ") {
            let is_ours = ["s2td ", "cargo s2td"].iter().any(|it| line.trim().starts_with(it));
            assert!(!is_ours, "this belongs in a `console` block: {line}");
        }
    }
    commands
}

fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        ([], _) => printed.is_empty(),
        (["...", rest @ ..], _) => (0..=printed.len()).any(|skip| fits(rest, &printed[skip..])),
        ([pattern, rest @ ..], [line, later @ ..]) => {
            pattern.strip_suffix("...").map_or(line == pattern, |start| line.starts_with(start))
                && fits(rest, later)
        }
        (_, []) => false,
    }
}

/// Leaves out what a reader's own runs have left, as `examples/.gitignore` lists it.
fn copy_examples(to: &Path) {
    let mut copy = Command::new("sh");
    let script =
        "tar -c -C \"$0\" --exclude-from \"$0/examples/.gitignore\" examples | tar -x -C \"$1\"";
    assert!(copy.args(["-c", script, ROOT]).arg(to).status().unwrap().success());
}

/// The exit status and all that was printed.
fn run(command: &str, folder: &Path) -> (Option<i32>, String) {
    let binaries = Path::new(env!("CARGO_BIN_EXE_s2td")).parent().unwrap().display();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(folder).stdin(Stdio::null());
    shell.env("PATH", format!("{binaries}:{}:{ZIG}", std::env::var("PATH").unwrap()));
    shell.env("XDG_CACHE_HOME", Path::new(SCRATCH).join("cargo-s2td")).env_remove("MAKEFLAGS");
    let output =
        shell.env("ZIG_GLOBAL_CACHE_DIR", Path::new(SCRATCH).join("zig")).output().unwrap();
    (output.status.code(), String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The first command of `page` that does not do as shown.
fn first_fault(page: &Path) -> Option<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let mut folder = Path::new(SCRATCH).join("manual").join(page.file_stem().unwrap());
    _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    copy_examples(&folder);
    commands(&text).into_iter().find_map(|Shown { command, output }| {
        let (status, printed) = run(command, &folder);
        folder.extend(command.strip_prefix("cd "));
        // Only s2td's verdicts, and programs that are shown to crash, may be other than 0.
        let may_fail = command.contains("s2td ") || !output.is_empty();
        let has_ended_well = status == Some(0) || may_fail && matches!(status, Some(1 | 3));
        let is_as_shown = output.is_empty() || fits(&output, &Vec::from_iter(printed.lines()));
        let fault =
            format!("{}: `{command}` ends with {status:?}, and prints\n{printed}", page.display());
        (!has_ended_well || !is_as_shown).then_some(fault)
    })
}

fn pages() -> Vec<PathBuf> {
    let docs = Path::new(ROOT).join("docs").read_dir().unwrap().map(|it| it.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|it| it == "md"));
    docs.chain([Path::new(ROOT).join("README.md")]).collect()
}

#[test]
fn every_command_does_as_shown() {
    let faults: Vec<_> = pages().iter().filter_map(|page| first_fault(page)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn dots_stand_for_lines_or_for_the_rest_of_one() {
    assert!(fits(&["a", "...", "d..."], &["a", "b", "c", "done"]));
    assert!(!fits(&["a", "..."], &["b", "a"]) && !fits(&["a"], &["a", "b"]));
    assert!(!fits(&["...", "safe: ..."], &["unsafe: leak"]));
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let kept = heading.chars().filter(|c| c.is_alphanumeric() || " -_".contains(*c));
        kept.collect::<String>().trim_start().to_lowercase().replace(' ', "-")
    };
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for link in text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0)) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let path = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(link.contains("://") || path.exists(), "{}: {link}", page.display());
            let target = std::fs::read_to_string(path).unwrap_or_default();
            let mut headings = target.lines().filter(|line| line.starts_with('#')).map(anchor);
            // GitHub tells two equal headings apart by a number.
            let wanted = wanted.trim_end_matches("-1");
            let is_there = wanted.is_empty() || headings.any(|heading| heading == wanted);
            assert!(link.contains("://") || is_there, "{}: {link}", page.display());
        }
    }
}
