//! Reproducers, witnesses, pages and trees, and how their files are written.

use sha2::{Digest, Sha256};
use yaml_rust2::YamlLoader;

use crate::{BUGGY, Finished, SAFE, Scratch};

/// Means something in each of the formats, and in a shell.
const AWKWARD: &str = "<b>&\"'$(x) #: é\\.c";

fn verify_awkward(options: &[&str]) -> Scratch {
    let source =
        BUGGY.replace("NULL;", "NULL; // </script><script>document.title = 'taken'</script>");
    let scratch = Scratch::with(AWKWARD, source);
    Finished::of(scratch.s2td().args(["verify", AWKWARD]).args(options)).exits(1);
    scratch
}

#[test]
fn a_reproducer_works_with_its_own_command_and_with_the_plain_one() {
    let scratch = verify_awkward(&["--reproducer", "crash.c"]);
    assert!(scratch.reproduce("crash.c").contains("heap-use-after-free"));
    let mut clang = scratch.command(crate::llvm_tool("clang"));
    Finished::of(clang.args(["-fsanitize=address,undefined", AWKWARD, "crash.c"])).exits(0);
    let native = Finished::of(&mut scratch.command(scratch.path("a.out"))).exits(1);
    assert!(native.stderr.contains("heap-use-after-free"));
}

#[test]
fn a_reproducer_lets_the_repaired_program_pass() {
    let scratch = Scratch::with("bug.c", BUGGY);
    scratch.run("verify bug.c --reproducer crash.c").exits(1);
    scratch.write("bug.c", BUGGY.replacen("free(n);", ";", 1));
    let text = scratch.read("crash.c");
    let command = text.lines().find_map(|line| line.strip_prefix("//     ")).unwrap();
    Finished::of(scratch.command("sh").args(["-c", command])).exits(0);
}

#[test]
fn a_reproducer_builds_c_and_cxx_with_the_flags_of_a_database() {
    let scratch = Scratch::with("drop.c", "#include <drop.h>\nvoid drop(void *new) { free(new); }");
    scratch.write("drop.h", "#include <stdlib.h>");
    let main = "extern \"C\" { void drop(void *), *malloc(__SIZE_TYPE__); }
        int main() { void *p = malloc(1); drop(p); drop(p); }";
    scratch.write("main.cpp", main);
    std::fs::create_dir(scratch.path("build")).unwrap();
    let database = r#"[{"directory": ".", "file": "../drop.c", "command": "cc -I.."},
                       {"directory": ".", "file": "../main.cpp", "command": "c++"}]"#;
    scratch.write("build/compile_commands.json", database);
    scratch.run("verify build --reproducer crash.c").exits(1);
    assert!(scratch.reproduce("crash.c").contains("double-free"));
}

#[test]
fn both_witnesses_give_the_input_and_the_target() {
    let scratch = verify_awkward(&["--witness", "w.graphml", "--witness", "w.yml"]);
    let hash: String =
        Sha256::digest(scratch.read(AWKWARD)).iter().map(|b| format!("{b:02x}")).collect();

    let text = scratch.read("w.graphml");
    let xml = roxmltree::Document::parse(&text).unwrap();
    let data = |key| -> Vec<_> {
        xml.descendants()
            .filter(|node| node.attribute("key") == Some(key))
            .filter_map(|node| node.text())
            .collect()
    };
    assert_eq!((data("programfile"), data("programhash")), (vec![AWKWARD], vec![hash.as_str()]));
    assert_eq!((data("assumption"), data("startline")), (vec!["\\result == 42;"], vec!["7", "10"]));
    assert_eq!((data("entry"), data("violation")), (vec!["true"], vec!["true"]));
    for key in xml.descendants().filter_map(|node| node.attribute("key")) {
        assert!(
            xml.descendants()
                .any(|node| node.has_tag_name("key") && node.attribute("id") == Some(key))
        );
    }

    let entry = &YamlLoader::load_from_str(&scratch.read("w.yml")).unwrap()[0][0];
    assert_eq!(
        entry["metadata"]["task"]["input_file_hashes"][AWKWARD].as_str(),
        Some(hash.as_str())
    );
    let [input, target] = [0, 1].map(|index| &entry["content"][index]["segment"][0]["waypoint"]);
    assert_eq!(input["constraint"]["value"].as_str(), Some("\\result == 42"));
    assert_eq!(input["location"]["column"].as_i64(), Some(36));
    assert_eq!(
        (target["type"].as_str(), target["location"]["line"].as_i64()),
        (Some("target"), Some(10))
    );
}

#[test]
fn a_witness_has_each_formula_apart_and_the_column_of_its_statement() {
    let source = "void *malloc(__SIZE_TYPE__), free(void *);
int main(void) { void *p = malloc(1); free(p);
  if (p) free(p); }";
    let scratch = Scratch::with("p.c", source);
    scratch.write("memory.prp", include_str!("task/memory.prp"));
    scratch.run("verify p.c --property memory.prp --witness w.graphml --witness w.yml").exits(1);
    let text = scratch.read("w.graphml");
    assert!(
        text.matches("<data key=\"specification\">CHECK").count() == 3
            && text.contains("xmlns:xsi")
    );
    assert!(scratch.read("w.yml").contains("line: 3, column: 10,"));
}

#[test]
fn evidence_that_does_not_exist_is_explained_and_replaces_nothing() {
    let scratch =
        Scratch::with("leak.c", "#include <stdlib.h>\nint main(void) { void *p = malloc(1); }");
    scratch.write("old.proof", "old");
    let run = scratch.run("verify leak.c --witness w.yml --proof old.proof").exits(1);
    assert!(run.stderr.contains("cannot describe leaks") && run.stderr.contains("no proof"));
    assert!(!scratch.path("w.yml").exists());
    assert_eq!(scratch.read("old.proof"), "old");
}

#[test]
fn no_output_replaces_an_input() {
    let scratch = Scratch::with("bug.c", BUGGY);
    scratch.write("main.c", "#include \"bug.c\"");
    std::os::unix::fs::symlink("bug.c", scratch.path("link.c")).unwrap();
    scratch.run("verify bug.c --reproducer ./bug.c").is_refused("it is an input");
    scratch.run("verify bug.c --html link.c").is_refused("it is an input");
    scratch.run("verify main.c --reproducer bug.c").is_refused("it is an input");
    scratch.run("verify bug.c --html out --tree ./out").is_refused("two outputs");
    scratch.run("verify bug.c --html absent/out").is_refused("folder does not exist");
    assert_eq!(scratch.read("bug.c"), BUGGY);
}

#[test]
fn source_text_stays_data_in_a_page() {
    let page = verify_awkward(&["--html", "bug.html"]).read("bug.html");
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(!page.contains("<b>") && page.contains("'taken'"));
}

/// What the script of a page is given.
fn data_of(page: &str) -> serde_json::Value {
    let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn a_page_marks_the_column_and_shows_strings_as_text_and_arrays_in_rows() {
    let source = "#include <string.h>
int main(void) {
  char name[8], bare[2]; int squares[20], letter[2];
  strcpy(name, \"Ada\"); bare[0] = bare[1] = 'x'; letter[0] = 'A'; letter[1] = 0;
  for (int i = 0; i < 3; i++) squares[i] = i * i;
  /* é */ return squares[2] / name[3];
}";
    let scratch = Scratch::with("p.c", source);
    scratch.run("verify p.c --html p.html").exits(1);
    let run = &data_of(&scratch.read("p.html"))["run"];
    let last = |list: &str| run[list].as_array().unwrap().last().unwrap().clone();
    assert_eq!(last("steps")["mark"], serde_json::json!([28, 29]));
    let picture = last("pictures").to_string();
    for row in [
        r#""text","\"Ada\"""#,
        r#""+2","no terminator""#,
        r#""[0…2]","0, 1, 4""#,
        r#""[3…19]","all ?""#,
        r#""[0…1]","65, 0""#,
    ] {
        assert!(picture.contains(row), "{row} in {picture}");
    }
}

#[test]
fn the_page_of_a_proof_says_what_was_proved() {
    let scratch = Scratch::with("safe.c", SAFE);
    scratch.run("verify safe.c --check memory --html p.html").exits(0);
    let claim = &data_of(&scratch.read("p.html"))["claim"];
    assert_eq!(claim, "no run has a memory error or a division by zero");
}

#[test]
fn a_tree_has_its_back_links_and_escapes_its_labels() {
    let scratch = Scratch::with("a\"b.c", SAFE);
    scratch.run("verify 'a\"b.c' --tree tree.dot").exits(0);
    let dot = scratch.read("tree.dot");
    assert!(dot.contains("style=dashed") && dot.contains("a\\\"b.c"), "{dot}");
}

/// What `expression` gives in Chromium once `keys` have been pressed on the page.
fn browse(scratch: &Scratch, page: &str, keys: &[&str], expression: &str) -> String {
    let driver = format!(
        "<script>for (const key of {keys:?}) document.dispatchEvent(new KeyboardEvent('keydown', {{key}}));
         document.documentElement.textContent = {expression};</script></body>"
    );
    scratch.write("driven.html", scratch.read(page).replace("</body>", &driver));
    let mut chromium = scratch.command("chromium");
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    chromium.args(["--disable-background-networking", "--disable-component-update"]);
    chromium.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", scratch.path("profile").display()));
    Finished::of(chromium.arg("--dump-dom").arg(scratch.path("driven.html"))).exits(0).stdout
}

#[test]
#[ignore = "needs Chromium"]
fn pages_follow_the_keyboard_in_a_browser() {
    let scratch = verify_awkward(&["--html", "bug.html"]);
    let state = "[document.title.slice(0, 11), document.querySelector('#source .current .number').textContent,
                  document.querySelectorAll('.freed').length]";
    assert!(browse(&scratch, "bug.html", &[], state).contains("s2td unsafe,10,1"));
    assert!(
        browse(&scratch, "bug.html", &["ArrowUp", "ArrowUp"], state).contains("s2td unsafe,8,0")
    );
    let state = "[document.querySelector('#source .next .number').textContent,
                  document.querySelector('#list .current .branch').textContent.trim()]";
    assert!(browse(&scratch, "bug.html", &["ArrowUp", "ArrowUp"], state).contains("9,→ line 9"));

    scratch.write("safe.c", SAFE);
    scratch.run("verify safe.c --html proof.html").exits(0);
    let state =
        "[document.querySelectorAll('#links .edge').length > 0, byId('detail-title').textContent]";
    assert!(browse(&scratch, "proof.html", &["End", "Home"], state).contains("true,Node 0"));
    let state = "[byId('list').scrollWidth <= byId('list').clientWidth,
                  data.tree.nodes.every((node) => byId('list').textContent.includes(node.formula))]";
    assert!(browse(&scratch, "proof.html", &[], state).contains("true,true"));
}

#[test]
fn a_reproducer_does_not_act_on_the_system() {
    let source = "#include <stdio.h>\n#include <stdlib.h>
        int main(void) { return remove(\"kept\") == 0 && rand() == 77 ? *(volatile int *)0 : 0; }";
    let scratch = Scratch::with("p.c", source);
    scratch.write("kept", "still here");
    scratch.run("verify p.c --reproducer crash.c").exits(1);
    assert!(scratch.reproduce("crash.c").contains("SEGV"));
    assert_eq!(scratch.read("kept"), "still here");
}

#[test]
fn a_reproducer_starts_no_program_under_either_name_of_a_model() {
    let source = "#include <unistd.h>
        int main(void) { execlp(\"true\", \"true\", (char *)0); return *(volatile int *)0; }";
    let scratch = Scratch::with("p.c", source);
    scratch.run("verify p.c --reproducer crash.c").exits(1);
    assert!(scratch.reproduce("crash.c").contains("SEGV"));
}

#[test]
fn a_test_for_rust_shows_a_wrong_layout() {
    let text =
        "fn main() { drop(unsafe { Box::from_raw(Box::into_raw(Box::new(7u64)).cast::<u8>()) }) }";
    let scratch = Scratch::with("a.rs", text);
    scratch.run("verify a.rs --check all --reproducer crash.rs").exits(1);
    assert!(scratch.reproduce("crash.rs").contains("is freed as one of Layout { size: 1,"));
}
