//! A sequence of calls, in a form that any change leaves meaningful.

use super::api::{Api, Input};

/// What is passed for one [`Input`].
#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    /// Also which callback or stream is taken.
    Number(i64),
    Null,
    /// The elements of a buffer, one byte for each. Zeros part the strings of an array.
    Bytes(Vec<u8>),
    /// One of the objects that may be passed there, counted from the latest.
    Object(u8),
    /// Memory that nothing has written yet, or a variable that holds null.
    Fresh,
    /// A struct that the client fills in.
    Record(Vec<Argument>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub entry: usize,
    pub arguments: Vec<Argument>,
    /// Which of its allocations fails.
    pub failing: Option<u32>,
    /// What it reads from files and streams.
    pub input: Vec<u8>,
    /// Decides what else the system and functions with no body answer. With 0, all goes well.
    pub luck: u32,
}

/// A call for which there is no object is left out.
pub type Script = Vec<Call>;

/// Where an argument is in its call: its parameter, and its member if that is a record.
pub type Position = (usize, Option<usize>);

impl Call {
    pub fn positions(&self) -> Vec<Position> {
        let within = |(param, argument): (usize, &Argument)| match argument {
            Argument::Record(members) => (0..members.len()).map(|at| (param, Some(at))).collect(),
            _ => vec![(param, None)],
        };
        self.arguments.iter().enumerate().flat_map(within).collect()
    }

    pub fn at(&mut self, (param, member): Position) -> &mut Argument {
        match (&mut self.arguments[param], member) {
            (Argument::Record(members), Some(member)) => &mut members[member],
            (argument, _) => argument,
        }
    }
}

impl Api {
    /// Whether `call` passes a null for which it could have passed something else.
    pub fn has_null(&self, call: &Call) -> bool {
        let mut own = call.clone();
        call.positions().into_iter().any(|position| {
            !matches!(self.input(call, position), Input::Length { .. } | Input::Null)
                && *own.at(position) == Argument::Null
        })
    }

    /// `script` from its last call that constructs in an older object's memory, on fresh memory.
    pub fn restarted(&self, script: &[Call]) -> Option<Script> {
        script.iter().enumerate().rev().find_map(|(at, call)| {
            let entry = &self.entries[call.entry];
            let param = entry.params.iter().position(|it| it.1.kind().is_some())?;
            let Input::Object { kind, is_const: false } = entry.params[param].1 else {
                return None;
            };
            let is_reused = matches!(call.arguments[param], Argument::Object(_));
            (is_reused && entry.initialises(kind) && self.kinds[&kind].size > 0).then(|| {
                let mut script = script[at..].to_vec();
                script[0].arguments[param] = Argument::Fresh;
                script
            })
        })
    }

    /// The name and the input at a position of a call.
    pub fn input(&self, call: &Call, (param, member): Position) -> &Input {
        let input = &self.entries[call.entry].params[param].1;
        input.kind().zip(member).map_or(input, |(kind, at)| &self.kinds[&kind].members[at].2)
    }
}
