//! A violation of the driver, in the form that crosses from a worker.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::ask;
use super::driver::{self, Part, SUPPORT};
use super::plan::Plan;
use crate::evidence::interpreter::Bug;
use crate::report::{Finding, Place, Sources};

const REPLAY: &str = include_str!("../../../runtime/driver/replay.rs");
/// For how many of its last steps a run comes with a picture of memory.
const PICTURES: usize = 100;

#[derive(Serialize, Deserialize)]
pub struct Sighting {
    pub finding: Finding,
    pub begun: Vec<usize>,
    pub calls: Vec<String>,
    /// In decimal, since JSON has no room for 128 bits.
    tape: Vec<String>,
    pub pictures: Vec<serde_json::Value>,
}

impl Sighting {
    pub fn of(bug: &Bug, sources: &Sources) -> Sighting {
        let mut finding = Finding::new(sources, bug);
        // The calls tell the inputs.
        (finding.inputs, finding.inputs_omitted) = (Vec::new(), 0);
        finding.related.retain(|related| is_readable(&related.location));
        let pictures = bug.pictures(sources.program);
        let last = &pictures[pictures.len().saturating_sub(PICTURES)..];
        Sighting {
            finding,
            begun: ask::begun(bug),
            calls: ask::statements(bug),
            tape: ask::tape(bug).iter().map(u128::to_string).collect(),
            pictures: last.iter().map(|picture| serde_json::json!(picture)).collect(),
        }
    }

    /// A program with only the calls of this run, which makes the same choices.
    pub fn reproducer(&self, plan: &Plan, name: &str) -> String {
        let numbers: BTreeSet<_> = self.tape.iter().collect();
        let lines = driver::lines(plan, &|part: Part| numbers.contains(&part.number().to_string()));
        let lines: Vec<_> = lines.into_iter().map(|(_, line)| line).collect();
        let calls: String = self.calls.iter().map(|call| format!("//     {call}\n")).collect();
        format!(
            "// A client that makes these calls:\n//\n{calls}//\n\
             // Put it into the package's `examples` folder, and with the features of the scan run\n//\n\
             //     RUSTC_BOOTSTRAP=1 RUSTFLAGS='-Zsanitizer=address -Copt-level=0 -Cdebug-assertions=off' \\\n\
             //       cargo run --release --target host-tuple --example {name}\n\
             #![allow(warnings)]\n\n\
             const TAPE: &[u128] = &[{}];\n\nfn main() {{\n    any_calls()\n}}\n\n{REPLAY}\n{SUPPORT}\n{}\n",
            self.tape.join(", "),
            lines.join("\n"),
        )
    }
}

/// Whether it is in the user's code, and not in the driver or the standard library.
pub fn is_readable(place: &Place) -> bool {
    place.source.is_some() && !place.file.contains("/lib/rustlib/")
}
