//! `s2td scan` and `s2td merge`: inputs, filters, shards and the cache.

use std::fs;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::{Finished, Scratch};

const LIBRARY: &str = "\
#include \"limit.h\"
static int leaf(int n) { return n < LIMIT; }
int middle(int n) { return leaf(n); }
int top(int n) { return middle(n); }
int apart(int n) { return n; }
void hard(void) { __asm__(\"cpuid\"); }
";

impl Scratch {
    fn library() -> Scratch {
        let scratch = Scratch::with("lib.c", LIBRARY);
        scratch.write_below("include/limit.h", "#define LIMIT 1\n");
        scratch
    }

    pub fn write_below(&self, name: &str, contents: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        self.write(name, contents);
    }

    /// With a cache of this folder's own.
    pub fn scan_command(&self, args: &str) -> Command {
        let mut command = self.s2td();
        command.env("XDG_CACHE_HOME", self.path("cache")).arg("scan");
        command.args(shlex::split(args).unwrap());
        command
    }

    pub fn scan(&self, args: &str) -> Finished {
        Finished::of(&mut self.scan_command(args))
    }

    fn scanned_names(&self, args: &str) -> Vec<String> {
        let report = self.scan(&format!("--format json {args}")).exits(0).json();
        let name = |f: &Value| ["file", "name"].map(|key| f[key].as_str().unwrap()).join(" ");
        report["functions"].as_array().unwrap().iter().map(name).collect()
    }

    /// Scans the library, and asserts how many of its functions the cache did not know.
    #[track_caller]
    fn rescan(&self, options: &str, analysed: usize) -> Value {
        let run =
            self.scan(&format!("lib.c --format json {options} -- -Ifirst -Iinclude")).exits(0);
        let tally = format!("{analysed} analysed, {} from the cache", 5 - analysed);
        assert!(run.stderr.contains(&tally), "{}", run.stderr);
        run.json()
    }
}

#[test]
fn every_dialect_of_a_database_is_read() {
    let scratch = Scratch::new();
    let twin = "static int twin(void) { return 0; }\nint main(void) { return twin(); }\n";
    scratch
        .write_below("src/cmake é.c", &format!("{twin}int NAME(void) {{ return sizeof TEXT; }}"));
    scratch.write_below("src/meson.c", &format!("#include <name.h>\n{twin}void NAME(void) {{}}"));
    scratch.write_below("src/twice.c", "void same(void) {}\nvoid NAME(void) {}");
    scratch.write_below("my include/name.h", "#define NAME from_response_file");
    scratch.write_below("build/outer.rsp", "@inner.rsp -fconserve-stack");
    scratch.write("build/inner.rsp", "-I \"../my include\"\r\n");
    let database = json!([
        {"directory": scratch.path("build"), "file": scratch.path("src/cmake é.c"),
         "command": "ccache /no/such/gcc -DNAME=quoted -DTEXT=\"\\\"a b\\\"\" -MD -MF made.d -o made.o -c 'x' ; touch made"},
        {"directory": ".", "file": "../src/meson.c", "command": "cc @outer.rsp -c ../src/meson.c"},
        {"directory": "..", "file": "src/twice.c", "arguments": ["cc", "-DNAME=first", "-O3"]},
        {"directory": "..", "file": "src/twice.c", "arguments": ["cc", "-DNAME=second"]},
        {"directory": "..", "file": "src/start.S", "arguments": ["cc"]},
    ]);
    scratch.write("build/compile_commands.json", format!("\u{feff}{database}"));
    let expected = [
        "src/cmake é.c twin",
        "src/cmake é.c main",
        "src/cmake é.c quoted",
        "src/meson.c twin",
        "src/meson.c main",
        "src/meson.c from_response_file",
        "src/twice.c same",
        "src/twice.c first",
        "src/twice.c second",
    ];
    for input in ["build/compile_commands.json", "build", "."] {
        assert_eq!(scratch.scanned_names(input), expected);
    }
    assert_eq!(scratch.path("build").read_dir().unwrap().count(), 3);
    scratch.run("verify build").is_refused("`main` is defined in both");
    scratch.run("verify build --exclude meson.c").exits(0);
    let over_it = "verify build --exclude meson.c --html build/compile_commands.json";
    scratch.run(over_it).is_refused("it is an input");
}

#[test]
fn a_precompiled_header_is_read_as_text() {
    let scratch = Scratch::with("a.c", "void NAME(void) {}");
    scratch.write_below("pch/all.h", "#define NAME from_header");
    scratch.write_below("build/a.p/all.h.gch", "only gcc reads this");
    for (made, used) in [("gch", "-Ia.p -include all.h"), ("pch", "-include-pch a.p/all.h.pch")] {
        let database = json!([
            {"directory": ".", "file": "../a.c", "command": format!("cc {used} -c ../a.c")},
            {"directory": ".", "file": "../pch/all.h", "command": format!("cc -o a.p/all.h.{made}")},
        ]);
        scratch.write("build/compile_commands.json", database.to_string());
        assert_eq!(scratch.scanned_names("build"), ["a.c from_header"]);
    }
}

#[test]
fn a_file_that_does_not_compile_costs_only_itself() {
    let scratch = Scratch::with("good.c", "void good(void) {}");
    scratch.write("bad.c", "void bad(void) { oops }");
    scratch.write("narrow.ll", "target datalayout = \"e-p:32:32\"");
    let run = scratch.scan("bad.c good.c narrow.ll --format json").exits(0);
    assert!(run.stderr.contains("bad.c was not scanned") && run.stderr.contains("oops"));
    let report = run.json();
    assert_eq!(report["functions"][0]["name"], "good");
    assert_eq!([0, 1].map(|at| &report["failures"][at]["file"]), ["bad.c", "narrow.ll"]);
    scratch.scan("bad.c").is_refused("oops");
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let scratch = Scratch::with("a.c", "void f(void) {}");
    scratch.write("cut.json", "[{\"file\": ");
    scratch.write("empty.json", "[]");
    scratch.write("OTHER.JSON", r#"[{"file": "start.S"}]"#);
    scratch.write("loop.json", r#"[{"directory": ".", "file": "a.c", "command": "cc @loop"}]"#);
    scratch.write("loop", "@loop");
    scratch.write("typo.toml", "exlude = []");
    scratch.write("later.toml", "version = 2");
    scratch.write("plugin.toml", "compiler-args = ['-fplugin=x.so']");
    scratch.write("hidden.toml", "compiler-args = ['-I', '-fplugin=x.so', '-fplugin=x.so']");
    scratch.write("wide.json", r#"[{"directory": ".", "file": "a.c", "command": "cc @0"}]"#);
    for level in 0..9 {
        scratch.write(&level.to_string(), format!("@{} ", level + 1).repeat(100));
    }
    scratch.write("9", "");
    scratch.write("later.json", r#"{"version": 2}"#);
    for (args, cause) in [
        ("missing.c", "missing.c"),
        (".", "no compile_commands.json"),
        ("cut.json", "not a compilation database"),
        ("empty.json", "no C or C++"),
        ("OTHER.JSON", "only start.S"),
        ("loop.json", "includes itself"),
        ("wide.json", "too large"),
        ("a.c --config typo.toml", "exlude"),
        ("a.c --config later.toml", "version 2"),
        ("a.c --config plugin.toml", "-fplugin"),
        ("a.c --config hidden.toml", "-fplugin"),
        ("a.c --baseline later.json", "version 2"),
        ("a.c --baseline empty.json", "not a report"),
        ("a.c --shard 3/2", "from 1 to N"),
        ("a.c --include '[a'", "[a"),
        ("a.c --check overflow", "s2td verify"),
        ("a.c --html a.c", "it is an input"),
    ] {
        scratch.scan(args).is_refused(cause);
    }
}

#[test]
fn globs_and_the_configuration_choose_the_functions() {
    let scratch = Scratch::new();
    scratch.write_below("src/a.c", "void a_one(void) {}\nvoid a_two(void) {}");
    scratch.write_below("src/vendor/b.c", "void NAME(void) {}");
    scratch.write_below("tests/c.c", "does not compile");
    let names = |options: &str| {
        scratch.scanned_names(&format!("src/a.c src/vendor/b.c tests/c.c {options}"))
    };
    assert_eq!(names("--include 'src/*.c'"), ["src/a.c a_one", "src/a.c a_two"]);
    assert_eq!(names("--exclude vendor --function '*_two'"), ["src/a.c a_two"]);
    scratch.write(
        "s2td.toml",
        "exclude = ['a.c', 'tests/']\ncompiler-args = ['-x', 'c', '-Wp,-DNAME=b']",
    );
    assert_eq!(names(""), ["src/vendor/b.c b"]);
    assert!(!scratch.scan("src/vendor/b.c tests/c.c").exits(0).stderr.contains("c.c"));
}

#[test]
fn a_rerun_costs_what_changed() {
    let scratch = Scratch::library();
    let first = scratch.rescan("", 5);
    assert_eq!(scratch.rescan("", 0), first);
    scratch.write("lib.c", LIBRARY.replace("leaf(n);", "leaf(n) ^ 1;"));
    scratch.rescan("", 2);
    scratch.write("include/limit.h", "#define LIMIT 2\n");
    scratch.rescan("", 3);
    // A new header hides the one that was read.
    scratch.write_below("first/limit.h", "#define LIMIT 3\n");
    scratch.rescan("", 3);
    scratch.rescan("--function-timeout 2", 5);
    scratch.rescan("--no-cache", 5);
    scratch.rescan("--cache-dir other", 5);
}

#[test]
fn moved_lines_cost_nothing_and_are_told_where_they_are() {
    let scratch = Scratch::library();
    assert_eq!(scratch.rescan("", 5)["functions"][4]["location"]["line"], 6);
    scratch.write("lib.c", format!("\n\n{LIBRARY}"));
    let moved = scratch.rescan("", 0);
    assert_eq!(moved["functions"][4]["location"]["line"], 8);
    assert_eq!(moved, scratch.rescan("--no-cache", 5));
}

#[test]
fn the_cache_survives_damage_and_two_runs_at_once() {
    let scratch = Scratch::library();
    let start = || {
        let mut command = scratch.scan_command("lib.c --quiet --format json -- -Ifirst -Iinclude");
        command.stdout(Stdio::piped()).spawn().unwrap()
    };
    let outputs = [start(), start()].map(|child| child.wait_with_output().unwrap().stdout);
    let expected = scratch.rescan("", 0);
    assert!(outputs.iter().all(|it| serde_json::from_slice::<Value>(it).unwrap() == expected));
    for (index, entry) in scratch.path("cache/s2td/scan-v1").read_dir().unwrap().enumerate() {
        let path = entry.unwrap().path();
        let mut bytes = fs::read(&path).unwrap();
        let middle = bytes.len() / 2;
        match bytes.get_mut(middle).filter(|_| index % 2 == 0) {
            Some(byte) => *byte ^= 1,
            None => bytes.truncate(middle),
        }
        fs::write(path, bytes).unwrap();
    }
    assert_eq!(scratch.rescan("", 5), expected);
    assert_eq!(scratch.rescan("", 0), expected);
    let run = scratch.scan("lib.c --cache-dir lib.c -- -Iinclude").exits(0);
    assert!(run.stderr.contains("cannot write the cache"), "{run:#?}");
}

#[test]
fn merged_shards_equal_one_run() {
    let scratch = Scratch::library();
    let scan = |options: &str| scratch.scan(&format!("lib.c {options} -- -Iinclude")).exits(0);
    let mut total = 0;
    for index in 1..=3 {
        let run = scan(&format!("--shard {index}/3 --format json"));
        let count = run.json()["functions"].as_array().unwrap().len();
        assert!(count < 5);
        total += count;
        scratch.write(&format!("{index}.json"), run.stdout);
    }
    assert_eq!(total, 5);
    for format in ["--format json", "--format sarif", "--verbose"] {
        let merged = scratch.run(&format!("merge 3.json 1.json 2.json {format}")).exits(0);
        assert_eq!(merged.stdout, scan(format).stdout);
    }
    scratch.run("merge 1.json 3.json").is_refused("shard 2/3 is missing");
    scratch.run("merge 1.json 1.json").is_refused("also in");
    scratch.write("4.json", scratch.read("3.json").replace("\"index\": 3", "\"index\": 4"));
    scratch.run("merge 1.json 2.json 3.json 4.json").is_refused("no shard 4/3");
    scratch.write("2.json", scan("--shard 2/3 --format json --function top").stdout);
    scratch.run("merge 1.json 2.json 3.json").is_refused("not of the same scan");
}

#[test]
fn a_scan_that_its_time_limit_ends_says_so() {
    let scratch = Scratch::with("hang.c", "#include \"pipe\"");
    Finished::of(scratch.command("mkfifo").arg("pipe")).exits(0);
    assert_eq!(
        scratch.scan("hang.c --timeout 0.2 --format json").exits(3).json()["complete"],
        false
    );
}

#[test]
fn a_memory_limit_holds_back_the_compilers() {
    let scratch = Scratch::new();
    for index in 0..8 {
        scratch
            .write(&format!("{index}.c"), format!("#include <stdio.h>\nvoid f{index}(void) {{}}"));
    }
    let options = "0.c 1.c 2.c 3.c 4.c 5.c 6.c 7.c --jobs 8 --memory-limit 300";
    assert_eq!(scratch.scanned_names(options).len(), 8);
}

#[test]
fn the_page_keeps_names_as_text() {
    let scratch = Scratch::with("<img src=x>.c", "void f(void) {}");
    scratch.scan("'<img src=x>.c' --html page.html").exits(0);
    let page = scratch.read("page.html");
    assert!(page.contains("&lt;img src=x&gt;.c:1") && !page.contains("<img"));
}

#[test]
fn a_safe_function_of_rust_has_no_precondition() {
    let source = "pub fn at(bytes: &[u8], at: usize) -> u8 {
            if at < bytes.len() + SLACK { unsafe { *bytes.as_ptr().add(at) } } else { 0 }
        }";
    let scan = |slack| {
        let scratch = Scratch::with("a.rs", source.replace("SLACK", slack));
        scratch.scan("a.rs --function-timeout 10 --format json").json()["functions"].clone()
    };
    assert_eq!(scan("1")[0]["status"], "bug");
    assert_eq!(scan("0")[0]["precondition"], "nothing");
}
