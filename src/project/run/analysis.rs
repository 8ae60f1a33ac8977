//! The analysis of one function by itself.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::Settings;
use super::pool::Loss;
use super::slice::{Cut, Item, Slicer};
use super::tasks::{Scope, Subject, Task};
use super::told::Told;
use crate::engine::Reason;
use crate::ir::FunctionId;
use crate::scan::survey::api::{Entry, Input};
use crate::scan::{self, Calling, Candidate, Headed, Status};

#[derive(Serialize, Deserialize)]
pub struct Outcome {
    pub status: Status,
    pub candidate: Option<Candidate>,
    pub told: Vec<Told>,
}

pub struct Analysis<'a> {
    scope: Scope<'a>,
    calling: Calling,
}

/// What the earlier stages have shown of the states in which a function is called.
#[derive(Debug)]
pub enum Lesson {
    Header(Headed),
    /// A precondition that is worth a long proof, and the header that it was found with.
    Candidate(Candidate, Option<Headed>),
}

/// A proof that starts from such a lesson.
pub struct SecondProof<'a> {
    scope: Scope<'a>,
    lesson: Lesson,
}

fn unfinished(loss: Loss) -> Status {
    Status::undecided(&match loss {
        Loss::Time => Reason::Timeout.to_string(),
        Loss::Memory => Reason::MemoryLimit.to_string(),
        Loss::Crash => "the analysis crashed".into(),
        Loss::Killed => "the analysis was killed, perhaps for lack of memory".into(),
    })
}

impl<'a> Analysis<'a> {
    /// `entry` is what a client knows of the function, if it can call it.
    pub fn new(
        subject: &'a Subject,
        function: FunctionId,
        entry: Option<&Entry>,
        settings: &Settings,
    ) -> Self {
        let start = subject.slicer.interface.starts.get(&function).copied();
        let is_number = |input: &Input| matches!(input, Input::Number { .. } | Input::Float { .. });
        let inputs =
            entry.map(|entry| entry.params.iter().map(|it| it.1.clone()).collect::<Vec<_>>());
        let calling = match inputs.filter(|inputs| inputs.iter().all(is_number)) {
            _ if start.is_some() => Calling::Program(FunctionId(Slicer::ROOT.0 + 1)),
            Some(inputs) => Calling::Numbers(inputs),
            None if subject.slicer.program.functions[function.index()].params.is_empty() => {
                Calling::Numbers(Vec::new())
            }
            None => Calling::Unknown,
        };
        let cut = match start {
            Some(start) => Cut::whole([function, start].map(Item::Function).into()),
            None => Cut::near(function),
        };
        Analysis { scope: Scope::new(subject, cut, settings, &calling), calling }
    }
}

impl Task for Analysis<'_> {
    type Outcome = Outcome;
    const LENGTH: u32 = 1;

    fn scope(&self) -> &Scope<'_> {
        &self.scope
    }

    fn run(&self, settings: &Settings, deadline: Instant) -> Outcome {
        let (slice, asked) =
            (self.scope.subject.slicer.slice(&self.scope.cut), settings.request.checks);
        let effort = settings.effort(1.0, deadline);
        let scan::Analysis { mut status, candidate, sightings } =
            scan::analyse(&slice, Slicer::ROOT, &self.calling, scan::checks(asked), effort);
        let (shown, hidden): (Vec<_>, Vec<_>) =
            sightings.iter().partition(|it| it.bug.kind.is_checked(asked));
        if let Some(hidden) = hidden.iter().find(|sighting| sighting.is_certain) {
            let reason = "it has a violation of a kind that is not checked".into();
            status = Status::Undecided { reason, site: Some(hidden.bug.site) };
        }
        Outcome {
            status,
            candidate,
            told: shown.iter().map(|it| Told::new(it, &self.scope, settings)).collect(),
        }
    }

    fn lost(&self, loss: Loss) -> Outcome {
        Outcome { status: unfinished(loss), candidate: None, told: Vec::new() }
    }

    fn is_placed(outcome: &Outcome) -> bool {
        !outcome.told.is_empty()
    }
}

impl<'a> SecondProof<'a> {
    pub fn new(
        subject: &'a Subject,
        function: FunctionId,
        lesson: Lesson,
        settings: &Settings,
    ) -> Self {
        SecondProof { scope: Scope::new(subject, Cut::near(function), settings, &lesson), lesson }
    }
}

impl Task for SecondProof<'_> {
    type Outcome = (Status, Option<Candidate>);
    const LENGTH: u32 = 1;

    fn scope(&self) -> &Scope<'_> {
        &self.scope
    }

    fn run(&self, settings: &Settings, deadline: Instant) -> Self::Outcome {
        let slice = self.scope.subject.slicer.slice(&self.scope.cut);
        let (checks, effort) =
            (scan::checks(settings.request.checks), settings.effort(1.0, deadline));
        match &self.lesson {
            Lesson::Header(header) => {
                let found = scan::analyse_with_header(&slice, Slicer::ROOT, header, checks, effort);
                (found.status, found.candidate)
            }
            Lesson::Candidate(candidate, header) => (
                scan::prove(&slice, Slicer::ROOT, (candidate, header.as_ref()), checks, effort),
                None,
            ),
        }
    }

    fn lost(&self, loss: Loss) -> Self::Outcome {
        (unfinished(loss), None)
    }

    fn is_placed(_: &Self::Outcome) -> bool {
        false
    }
}
