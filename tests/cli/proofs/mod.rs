//! Proofs: what the checker accepts, what it rejects, and how they are shown.

mod stored;

use std::path::{Path, PathBuf};

use crate::{Finished, Scratch};

const STACK: &str = include_str!("stack.c");

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

impl Finished {
    #[track_caller]
    fn fails_with(self, why: &str) {
        let run = self.exits(1);
        assert!(run.stdout.contains(why), "{run:#?}");
    }
}

/// Compares `text` with a stored file, or stores it if S2TD_BLESS is set.
#[track_caller]
fn matches_snapshot(text: &str, name: &str) {
    let path = in_project("tests/cli/proofs").join(name);
    if std::env::var_os("S2TD_BLESS").is_some() {
        std::fs::write(&path, text).unwrap();
    }
    assert_eq!(text, std::fs::read_to_string(path).unwrap(), "S2TD_BLESS=1 accepts the change");
}

#[test]
fn a_proof_holds_only_for_its_checks_and_its_data_model() {
    let scratch = Scratch::with("stack.c", STACK);
    scratch.run("verify stack.c --check memory --data-model LP64 --proof proof").exits(0);
    let check = |options: &str| scratch.run(&format!("check-proof proof stack.c {options}"));
    check("--check memory --data-model LP64").exits(0);
    check("--check memory,leaks --data-model LP64").fails_with("other properties");
    check("--check memory --data-model ILP32").fails_with("another data model");
    check("--check memory --data-model LP64 --malloc-may-fail").fails_with("step ");

    let proof = scratch.read("proof");
    scratch.write("proof", proof.replace("\"pointer_bits\":64", "\"pointer_bits\":32"));
    check("--check memory --data-model ILP32").fails_with("step ");
}

#[test]
fn a_proof_does_not_gain_a_property_by_naming_it() {
    let scratch = Scratch::with("leak.c", STACK.replace("free(top);", ""));
    scratch.run("verify leak.c --check memory --proof proof").exits(0);
    scratch.write("proof", scratch.read("proof").replace("\"leaks\":false", "\"leaks\":true"));
    scratch.run("check-proof proof leak.c --check memory,leaks").fails_with("is a leak");
}

#[test]
fn a_proof_of_a_later_version_is_refused() {
    let proof = include_str!("0.1.0/stack.proof").replace("\"version\":1", "\"version\":99");
    let scratch = Scratch::with("proof", proof);
    scratch.write("stack.c", STACK);
    scratch.run("check-proof proof stack.c").is_refused("version 99");
}

#[test]
fn endless_unfolding_meets_the_time_limit() {
    let scratch = Scratch::with("spin.c", "int main(void) { for (volatile int x;;) x = 0; }");
    let mut file: serde_json::Value = include_str!("0.1.0/stack.proof").parse().unwrap();
    file["proof"]["query"] = serde_json::json!([{"unfold": 1u64 << 63}]);
    file["proof"]["companions"] = serde_json::json!([]);
    scratch.write("proof", file.to_string());
    scratch.run("check-proof proof spin.c --data-model LP64 --timeout 1").exits(3);
}

#[test]
fn a_countdown_list_is_proved_in_lock_step() {
    let source = std::fs::read(in_project("c-tests/recursion/countdown.c")).unwrap();
    let scratch = Scratch::with("countdown.c", source);
    for checks in ["assertions", "memory,leaks"] {
        let args = format!("verify countdown.c --check {checks} --format json --proof proof -j 1");
        let stats = &scratch.run(&args).exits(0).json()["stats"];
        assert_eq!(stats["generalizations"], 0, "{checks}");
        assert!(stats["back_links"].as_u64().unwrap() >= 1, "{checks}");
        let proof = scratch.read("proof");
        assert!(proof.contains("\"defer\"") && !proof.contains("\"fold\""), "{checks}");
    }
}

#[test]
fn clauses_read_as_in_their_snapshot() {
    let run = Scratch::with("stack.c", STACK).run("chc stack.c --data-model LP64").exits(0);
    matches_snapshot(&run.stdout, "stack.chc");
}

#[test]
fn a_tree_reads_as_in_its_snapshot() {
    let scratch = Scratch::with("stack.c", STACK);
    scratch.run("verify stack.c --data-model LP64 --jobs 1 --tree tree.dot").exits(0);
    matches_snapshot(&scratch.read("tree.dot"), "stack.dot");
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

#[test]
fn the_checker_and_its_rules_import_nothing_from_the_search() {
    let names_the_search = |path: &PathBuf| {
        let text = std::fs::read_to_string(path).unwrap();
        let code = text.lines().map(|line| line.split("//").next().unwrap_or_default());
        code.flat_map(|line| line.split('"').step_by(2))
            .flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'))
            .any(|word| ["solver", "invariant", "engine"].contains(&word))
    };
    assert!(files_below(&in_project("src/engine")).iter().any(names_the_search));
    for folder in ["src/evidence", "src/logic"] {
        let files = files_below(&in_project(folder));
        assert_eq!(files.into_iter().find(names_the_search), None);
    }
}
