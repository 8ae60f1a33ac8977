//! A bug in the terms of its source: plain data that every output format reads.

use serde::{Deserialize, Serialize};

use super::values::{self, FuzzInput, Shown};
use super::world::{World, model_name, up_to_zero};
use super::{Place, Sources, checks};
use crate::digest;
use crate::evidence::interpreter::{Bug, Exchange, Maker};
use crate::ir::arithmetic::signed;
use crate::ir::{Origin, Type};
use crate::property::Kind;
use crate::text::quoted;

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
    /// What the run has from the system, and then its first other inputs in order.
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
    /// A number in decimal, which may need 128 bits. A text is a string literal of C, and a command
    /// line a list of them. Any other value of a Rust harness or entry is written as in Rust.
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
        if let Some((site, bits)) = bug.wrap {
            let message = format!("a count of {bits} bits wraps around to 0 here");
            related.push(Related { message, location: sources.place(site, None) });
        }
        let mut inputs = from_the_system(sources, bug);
        let room = MOST_INPUTS.saturating_sub(inputs.len());
        let mut drawn = values::of(sources.program, bug).into_iter();
        inputs.extend(drawn.by_ref().take(room).map(|Shown { first, name, text }| Input {
            name,
            value: text,
            location: sources.place(first.at, Some(first.function)),
        }));
        let inputs_omitted = drawn.count() + inputs.drain(MOST_INPUTS.min(inputs.len())..).count();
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
            inputs,
            inputs_omitted,
            reads_uninitialized_memory: !bug.unwritten.is_empty(),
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

/// The texts of the run, the calls that fail, and the results that have to be what they are.
fn from_the_system(sources: &Sources, bug: &Bug) -> Vec<Input> {
    let (program, mut inputs) = (sources.program, Vec::new());
    let world = World::of(program, bug);
    let mut add = |exchange: &Exchange, name: String, value: String| {
        let is_users = program.functions[exchange.caller.index()].origin == Origin::User;
        let location = sources.place(exchange.at, is_users.then_some(exchange.caller));
        inputs.push(Input { name, value, location });
    };
    for (name, list) in [("argv", &world.arguments), ("envp", &world.environment)] {
        if let Some((exchange, strings)) = list {
            let strings: Vec<_> = strings.iter().map(|text| quoted(up_to_zero(text))).collect();
            add(exchange, name.into(), format!("[{}]", strings.join(", ")));
        }
    }
    for &(exchange, name, value) in &world.variables {
        add(exchange, format!("getenv({})", quoted(name)), value.map_or("NULL".into(), quoted));
    }
    for file in &world.files {
        let name = match file.opener.map(|index| &bug.exchanges[index]) {
            None => "standard input".into(),
            Some(Exchange { subject: Some(path), .. }) => format!("the file {}", quoted(path)),
            Some(opener) => format!("what {}() opens", model_name(program, opener)),
        };
        add(file.first_read, name, quoted(&file.text));
    }
    if let Some(FuzzInput { exchange, bytes, size }) = FuzzInput::of(program, bug) {
        add(exchange, "data".into(), quoted(bytes));
        add(exchange, "size".into(), size.to_string());
    }
    for exchange in &bug.exchanges {
        let (name, bytes) = (model_name(program, exchange), values::written(exchange));
        if name == "klee_make_symbolic" {
            let number =
                || signed(values::little_endian(bytes), 8 * bytes.len() as u32).to_string();
            let value = if [1, 2, 4, 8].contains(&bytes.len()) { number() } else { quoted(bytes) };
            add(exchange, format!("{name}()"), value);
        }
        match (
            exchange.error,
            exchange.result,
            &program.functions[exchange.model.index()].results[..],
        ) {
            (Some(error), ..) => add(exchange, format!("{name} fails"), error.to_string()),
            (_, Some(result), &[Type::Int(bits)])
                if exchange.is_particular
                    && exchange.pieces.is_empty()
                    && name != "__s2td_fuzz_size" =>
            {
                add(exchange, format!("{name}()"), signed(result, bits).to_string());
            }
            _ => {}
        }
    }
    inputs
}

impl Input {
    pub(super) fn is_text(&self) -> bool {
        self.value.contains(['"', '[', '(', '{']) || self.value == "NULL"
    }
}
