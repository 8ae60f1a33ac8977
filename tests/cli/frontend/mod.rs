//! What the front end reads, and what it makes of it. `c-tests/` has the meaning of programs.

mod bitcode;
mod files;
mod flags;
mod libc;
mod nesting;
mod rust;
mod zig;

use crate::Scratch;

impl Scratch {
    /// The kind and the line of the bug that `s2td verify` finds.
    #[track_caller]
    fn bug(&self, args: &str) -> (String, u64) {
        let report = self.run(&format!("verify --format json --timeout 60 {args}")).exits(1).json();
        let violation = &report["violation"];
        (
            violation["kind"].as_str().unwrap().into(),
            violation["location"]["line"].as_u64().unwrap(),
        )
    }
}

fn use_after_free(line: u64) -> (String, u64) {
    ("use-after-free".into(), line)
}
