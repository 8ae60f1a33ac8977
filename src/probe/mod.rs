//! Looks for shallow bugs by running the program on small and boundary numbers, and on text.

mod name;
mod shrink;
mod strategy;
mod text;
mod vocabulary;

pub use name::with_program_name;
use strategy::Strategy;
use vocabulary::Vocabulary;

use crate::evidence::interpreter::{Bug, Execution, Interpreter, Run};
use crate::ir::{Program, Site};
use crate::property::Checks;

/// The bytes of our own memory that one run may take.
const ROOM: usize = 64 << 20;
/// The steps after which a run is first looked at. The next look comes after twice as many.
const FIRST_LOOK: u64 = 4_000;
/// More doublings than any run lives to see.
const LEVELS: usize = 48;
/// The runs that are cut short at one level may take one part in so many of all instructions.
const SHARES: u64 = 12;
/// What they may take besides, so that the first runs can already grow.
const HEAD_START: u64 = 8 * FIRST_LOOK;

/// A deterministic series of runs. It does not depend on how its budget is handed out.
pub struct Probe<'p> {
    /// `None` once further runs can show nothing new.
    interpreter: Option<Interpreter<'p>>,
    vocabulary: Vocabulary,
    runs: u64,
    longest: u64,
    current: Option<Current>,
    /// Instructions spent on runs that were cut short, by how long they were allowed to get.
    wasted: [u64; LEVELS],
    spent: u64,
    stuck: Option<(u64, Site, String)>,
}

/// The run in progress.
struct Current {
    execution: Execution,
    /// It is next looked at after `FIRST_LOOK << level` steps.
    level: usize,
    asked: bool,
}

impl<'p> Probe<'p> {
    pub fn new(program: &'p Program, checks: Checks) -> Self {
        Probe {
            interpreter: Interpreter::new(program, checks),
            vocabulary: Vocabulary::of(program),
            longest: 0,
            runs: 0,
            current: None,
            wasted: [0; LEVELS],
            spent: 0,
            stuck: None,
        }
    }

    /// Whether there is nothing left to try: the program reads no input and has had its run.
    pub fn is_exhausted(&self) -> bool {
        self.interpreter.is_none()
    }

    /// The first thing that a run reached and that is not modelled, and [`Probe::spent`] by then.
    pub fn stuck(&self) -> Option<&(u64, Site, String)> {
        self.stuck.as_ref()
    }

    /// Instructions spent in all.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// How many runs it has begun, and the instructions of the longest.
    pub fn extent(&self) -> (u64, u64) {
        (self.runs + u64::from(self.current.is_some()), self.longest)
    }

    /// Goes on for about `budget` instructions.
    pub fn run(&mut self, budget: u64) -> Option<Bug> {
        let end = self.spent.saturating_add(budget);
        while self.spent < end {
            let interpreter = self.interpreter.as_ref()?;
            let Current { execution, level, asked } = self.current.get_or_insert_with(|| Current {
                execution: interpreter.start(ROOM),
                level: 0,
                asked: false,
            });
            let mut strategy = Strategy::new(self.runs, &self.vocabulary);
            let (before, look) = (execution.steps(), FIRST_LOOK << *level);
            let steps = look.saturating_sub(before).min(end - self.spent);
            interpreter.advance(execution, &mut strategy, steps);
            self.spent += execution.steps() - before;
            self.longest = self.longest.max(execution.steps());
            *asked |= strategy.asked;
            if !execution.has_halted() && execution.steps() < look {
                continue;
            }
            self.spent += execution.overhead();
            match interpreter.judge(execution) {
                Run::Bug(sighting) => {
                    let bug =
                        shrink::shrink(interpreter, interpreter.trace(sighting, &mut strategy));
                    (self.current, self.runs) = (None, self.runs + 1);
                    return Some(bug);
                }
                Run::Stuck { site, reason } => {
                    _ = self.stuck.get_or_insert((self.spent, site, reason))
                }
                Run::Ended | Run::Discarded | Run::OutOfFuel => {}
            }
            // Runs of each length get a like share of the time, so that longer ones are tried as
            // time goes by and endless ones never take over.
            let affordable = self.wasted[*level + 1] + 2 * look <= self.spent / SHARES + HEAD_START;
            if !execution.has_halted() && (affordable || !*asked) {
                *level += 1;
                continue;
            }
            if *level > 0 {
                self.wasted[*level] += execution.steps();
            }
            if !*asked {
                self.interpreter = None;
            }
            (self.current, self.runs) = (None, self.runs + 1);
        }
        None
    }
}
