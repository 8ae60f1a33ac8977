//! A bug in the terms of its source: plain data that every output format reads.

use serde::{Deserialize, Serialize};

use super::{Place, Sources, checks};
use crate::digest;
use crate::evidence::interpreter::{Bug, Drawn, Maker};
use crate::ir::InputKind;
use crate::property::Kind;

const MOST_INPUTS: usize = 10_000;

/// A violation, and a run that leads to it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The property's name in SV-COMP, where it has one.
    pub property: String,
    /// What went wrong.
    pub kind: Kind,
    /// The same in a sentence, with the sizes and names of this run.
    pub message: String,
    /// The statement at fault. A fault in library code is placed at the call.
    pub location: Place,
    /// Where the block was allocated and freed, or where an unwritten value comes from.
    pub related: Vec<Related>,
    /// The first inputs of the run, in order.
    pub inputs: Vec<Input>,
    /// How many more inputs the run reads.
    pub inputs_omitted: usize,
    /// Whether the run also depends on the bytes of memory that was never written.
    pub reads_uninitialized_memory: bool,
    /// The last lines of the run.
    pub trace: Vec<Step>,
    /// Whether the run starts before the trace does.
    pub trace_truncated: bool,
}

/// Another place that a finding is about.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Related {
    /// What happened there.
    pub message: String,
    /// Where that was.
    pub location: Place,
}

/// One arbitrary value of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Input {
    /// The function, parameter or variable that gave it.
    pub name: String,
    /// In decimal. It is a string because it may need 128 bits.
    pub value: String,
    /// Where it was read.
    pub location: Place,
}

/// One line of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// The line.
    pub location: Place,
    /// How many calls are open.
    pub depth: usize,
    /// What the line did. `#n` is the n-th heap block of the run.
    pub effects: Vec<String>,
}

impl Finding {
    pub(crate) fn new(sources: &Sources, bug: &Bug) -> Finding {
        let mut related = Vec::new();
        if let Some(block) = &bug.block {
            let name = &block.name;
            let (made, ended) = if block.on_heap {
                (format!("block {name} was allocated here"), "it was freed here")
            } else {
                (format!("`{name}` is declared here"), "its scope ended here")
            };
            for (message, site) in [(made, Some(block.made)), (ended.into(), block.ended)] {
                let location = site.map(|site| sources.place(site, None)).filter(|at| at.line != 0);
                related.extend(location.map(|location| Related { message, location }));
            }
        }
        if let Some(unset) = &bug.unset {
            let message = match &unset.maker {
                Maker::Allocation => "it comes from the block that was allocated here".into(),
                Maker::Variable(name) => format!("it comes from `{name}`, which is declared here"),
                Maker::Other => "it comes from here".into(),
            };
            let location = Some(sources.place(unset.made, None)).filter(|at| at.line != 0);
            related.extend(location.map(|location| Related { message, location }));
        }
        let told = |drawn: &&Drawn| drawn.kind != InputKind::AllocationFails || drawn.bits != 0;
        let inputs = bug.drawn.iter().filter(told);
        let trace = bug.trace.iter().map(|step| Step {
            location: sources.place(step.site, Some(step.function)),
            depth: step.depth,
            effects: step.effects.clone(),
        });
        Finding {
            property: bug.kind.property().into(),
            kind: bug.kind,
            message: bug.message.clone(),
            location: sources.place(bug.site, Some(bug.function)),
            related,
            inputs: inputs.clone().take(MOST_INPUTS).map(|drawn| input(sources, drawn)).collect(),
            inputs_omitted: inputs.count().saturating_sub(MOST_INPUTS),
            reads_uninitialized_memory: !bug.inputs.bytes.is_empty(),
            trace: trace.collect(),
            trace_truncated: bug.trace_is_cut,
        }
    }

    /// One sentence, for a violation of a check that is off.
    pub(super) fn as_warning(&self) -> String {
        let (kind, check) = (self.kind.name(), checks::needed_for(self.kind).unwrap_or("all"));
        let Finding { location, message, .. } = self;
        format!("{kind} at {location} is not checked: {message}; `--check {check}` shows the run")
    }

    /// Names the finding across versions of a program: it survives moved lines and new indentation.
    pub fn fingerprint(&self) -> String {
        let Place { file, function, source, line, column: _ } = &self.location;
        let code =
            source.as_ref().map_or(line.to_string(), |text| text.split_whitespace().collect());
        let parts = [&self.kind.name(), file, function.as_deref().unwrap_or(""), &code];
        digest::hex(&digest::of_bytes(parts.join("\0").as_bytes())[..16])
    }
}

fn input(sources: &Sources, drawn: &Drawn) -> Input {
    let name = match &drawn.kind {
        InputKind::Call { function, .. } => format!("{function}()"),
        InputKind::Parameter { name, .. } => name.clone(),
        InputKind::Uninitialized { name } => format!("uninitialised {name}"),
        InputKind::AllocationFails => "allocation fails".into(),
        InputKind::Environment => "the environment".into(),
    };
    Input { name, value: drawn.text(), location: sources.place(drawn.at, Some(drawn.function)) }
}
