//! What an unknown verdict can still tell: what is open, what was tried, and what to do next.

use serde::Serialize;

use super::{Place, Sources};
use crate::engine::{Progress, Reason, Searched};
use crate::ir::{Function, FunctionId, Instruction, Operand, Origin, Program, Site};
use crate::logic::Failure;
use crate::property::Kind;
use crate::solver::Obstacle;

#[derive(Clone, Debug, Serialize)]
pub struct Remainder {
    pub open: Vec<OpenPlace>,
    /// Whether the checker has confirmed that no run fails anywhere else.
    pub rest_proved: bool,
    pub searched: Searched,
    pub help: String,
}

/// A violation that is not excluded.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct OpenPlace {
    pub kind: String,
    pub message: String,
    pub location: Place,
}

impl Remainder {
    pub fn new(sources: &Sources, reason: &Reason, progress: &Progress) -> Remainder {
        let (mut open, mut rest_proved) = (Vec::new(), progress.open.is_complete);
        for Obstacle { failure, site } in &progress.open.places {
            let places = users_places(sources.program, *site);
            // The calls that lead into a library are only a guess.
            rest_proved &= places.iter().all(|place| place.0 == *site);
            for (site, function) in places {
                let location = sources.place(site, function);
                let place = OpenPlace { kind: kind(failure), message: message(failure), location };
                if !open.contains(&place) {
                    open.push(place);
                }
            }
        }
        let (searched, mut help) =
            (progress.searched, help(reason, &progress.open.places).to_owned());
        if let Some(site) =
            progress.open.wrapping.filter(|_| matches!(reason, Reason::Undecided { .. }))
        {
            let at = sources.program.source.describe(users_places(sources.program, site)[0].0);
            help = format!(
                "an unsigned 32-bit count may wrap around in the loop at {at}: count in `size_t`, or test for its limit. Otherwise, {help}"
            );
        }
        Remainder { rest_proved: rest_proved && !open.is_empty(), open, searched, help }
    }

    /// Of a search that has left no word of how far it got.
    pub fn blank(reason: &Reason) -> Remainder {
        let (searched, help) = (Searched::default(), help(reason, &[]).to_owned());
        Remainder { open: Vec::new(), rest_proved: false, searched, help }
    }

    /// How far the search for a bug got, if it began.
    pub fn search(&self) -> Option<String> {
        let Searched { runs, longest_run, paths } = self.searched;
        let plural = |count| if count == 1 { "" } else { "s" };
        let tried = format!("{runs} run{} of up to {longest_run} instructions", plural(runs));
        let followed = format!("{paths} path{} followed for all inputs", plural(paths));
        let parts = [(runs, tried), (paths, followed)].into_iter().filter(|part| part.0 > 0);
        let parts: Vec<_> = parts.map(|part| part.1).collect();
        (!parts.is_empty()).then(|| format!("no bug was met in {}", parts.join(" and ")))
    }
}

fn kind(failure: &Failure) -> String {
    match failure {
        Failure::Assertion => Kind::Assertion.name(),
        Failure::Access => "invalid-access".into(),
        Failure::Free => Kind::InvalidFree.name(),
        Failure::Leak => Kind::MemoryLeak.name(),
        Failure::Cleanup => Kind::UnfreedMemory.name(),
        Failure::Overflow => Kind::SignedOverflow.name(),
        Failure::DivisionByZero => Kind::DivisionByZero.name(),
        Failure::Call => Kind::InvalidPointer.name(),
        Failure::Other(kind) => kind.name(),
        Failure::Unsupported(_) => "unsupported".into(),
    }
}

fn message(failure: &Failure) -> String {
    match failure {
        Failure::Unsupported(_) => "the analysis ends here".into(),
        _ => format!("{failure} is not excluded"),
    }
}

fn help(reason: &Reason, open: &[Obstacle]) -> &'static str {
    let all = |of: &[Failure]| !open.is_empty() && open.iter().all(|it| of.contains(&it.failure));
    match reason {
        Reason::Unsupported { what, .. } if what.contains("that is not checked") => {
            "`--check all` reports it as a bug"
        }
        Reason::Unsupported { what, .. } if what.contains("no body") => {
            "pass the file that defines it, or one with a stub"
        }
        Reason::Unsupported { what, .. } if what.contains("whose fields are private") => {
            "write a `#[s2td::proof]` harness that makes the value with its constructors"
        }
        Reason::Unsupported { .. } => {
            "replace it with a stub, or verify a function that does not reach it with `--entry`"
        }
        Reason::MemoryLimit => "raise `--memory-limit`, or verify one function with `--entry`",
        Reason::Rejected(_) | Reason::Crashed(_) => {
            "this is a fault of s2td: please report it with the program"
        }
        Reason::Undecided { .. } if all(&[Failure::Leak, Failure::Cleanup]) => {
            "`--check memory,assertions` leaves lost blocks out of the proof"
        }
        Reason::Undecided { .. } if all(&[Failure::Overflow]) => {
            "bound the operands with a test or `s2td_assume`, or leave `overflow` out of `--check`"
        }
        Reason::Undecided { timed_out: true, .. } => {
            "raise `--timeout`, or bound the sizes of the inputs with `s2td_assume` to have every path followed"
        }
        Reason::Timeout => "raise `--timeout`, or verify one function with `--entry`",
        Reason::Undecided { timed_out: false, .. } | Reason::Incomplete => {
            "more time will not help: bound the sizes of the inputs with `s2td_assume`, or test for what is open just before it"
        }
    }
}

/// `site` if it is the user's. Otherwise the user's calls that can lead there, or else the entry.
pub fn users_places(program: &Program, site: Site) -> Vec<(Site, Option<FunctionId>)> {
    let functions = || program.functions.iter().zip((0..).map(FunctionId));
    let holds = |function: &Function| {
        let mut blocks = function.blocks.iter();
        function.site == site
            || blocks
                .any(|it| it.terminator.1 == site || it.instructions.iter().any(|it| it.1 == site))
    };
    if let Some((_, id)) = functions().find(|it| it.0.origin == Origin::User && holds(it.0)) {
        return vec![(site, Some(id))];
    }
    // The initialiser of a global is in no function.
    let file = |site| program.source.location(site).file;
    if functions().any(|it| it.0.origin == Origin::User && file(it.0.site) == file(site)) {
        return vec![(site, None)];
    }
    let mut leading: Vec<_> = functions().filter(|it| holds(it.0)).map(|it| it.1).collect();
    let (mut places, mut next) = (Vec::new(), 0);
    while let Some(&target) = leading.get(next) {
        next += 1;
        for (function, id) in functions() {
            for (instruction, at) in function.blocks.iter().flat_map(|block| &block.instructions) {
                let Instruction::Call { callee, .. } = instruction else { continue };
                match function.origin {
                    _ if *callee != Operand::Function(target) => {}
                    Origin::User => places.push((*at, Some(id))),
                    Origin::Library if leading.contains(&id) => {}
                    Origin::Library => leading.push(id),
                }
            }
        }
    }
    if places.is_empty() {
        places.push((program.functions[program.start.index()].site, None));
    }
    places
}
