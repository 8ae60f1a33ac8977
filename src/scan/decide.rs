//! The searches of `verify`, with their turns and their end counted in work alone. So a busy
//! machine gives the same answer.

use std::time::{Duration, Instant};

use super::client::replay;
use super::reach::Reach;
use crate::chc::encode;
use crate::engine::Reason;
use crate::evidence::checker;
use crate::evidence::interpreter::Bug;
use crate::evidence::proof::Proof;
use crate::ir::Program;
use crate::logic::{Failure, Logic};
use crate::probe::Probe;
use crate::property::Checks;
use crate::solver::{Brief, Budget, Exact, Find, Obstacle, Refinement, Worker};

/// The work of a second. A unit is a microsecond for the steps that are counted, which are not all.
const WORK_A_SECOND: f64 = 200_000.0;
const STEPS_A_UNIT: u64 = 40;
const FIRST_TURN: u64 = 1_000;
const LONGEST_TURN: u64 = 128_000;
/// While the prover runs, bugs are looked for only until this much work is done.
const DETOURS_UNTIL: u64 = 30_000;
/// What the other searches get once the prover has failed.
const AFTERMATH: u64 = 10_000;
/// What Z3 may spend on one question. None that it leaves open makes a proof wrong.
const PATIENCE: Duration = Duration::from_millis(20);

/// What is left to spend.
#[derive(Clone, Copy)]
pub struct Effort {
    pub work: u64,
    /// For work that takes far longer than it counts for.
    pub deadline: Instant,
}

pub enum Decision {
    Safe(Reach),
    Unsafe(Bug),
    Unknown(Reason),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Proof,
    /// The proof of a whole program, which gets every attempt that `verify` has.
    Program,
    Bug,
}

enum Prover<'a> {
    Brief(Box<Brief<'a>>),
    Ladder(Refinement<'a>),
}

impl<'a> Prover<'a> {
    fn new(logic: &'a Logic<'a>, goal: Goal) -> Option<Self> {
        match goal {
            Goal::Proof => Some(Prover::Brief(Box::new(Brief::new(logic)))),
            Goal::Program => Some(Prover::Ladder(Refinement::new(logic))),
            Goal::Bug => None,
        }
    }

    fn run(&mut self, worker: &mut Worker, turn: Duration) -> Option<Proof> {
        match self {
            Prover::Brief(brief) => {
                let budget = Budget::new(worker, 2 * turn);
                brief.run(worker, &budget)
            }
            Prover::Ladder(ladder) => ladder.run(worker, turn),
        }
    }

    fn is_exhausted(&self) -> bool {
        match self {
            Prover::Brief(brief) => brief.is_exhausted(),
            Prover::Ladder(ladder) => ladder.is_exhausted(),
        }
    }
}

impl Effort {
    pub fn new(seconds: f64, deadline: Instant) -> Effort {
        Effort { work: (seconds * WORK_A_SECOND) as u64, deadline }
    }

    pub fn percent(self, percent: u64) -> Effort {
        Effort { work: self.work / 100 * percent, ..self }
    }

    pub fn worker(self) -> Worker {
        let mut worker = Worker::new(Some(self.deadline));
        worker.oracle.patience = PATIENCE;
        worker.oracle.count(self.work);
        worker
    }
}

struct Search<'a> {
    program: &'a Program,
    logic: &'a Logic<'a>,
    worker: Worker,
    probe: Probe<'a>,
    exact: Option<Exact<'a>>,
    prover: Option<Prover<'a>>,
}

/// Also gives the work that it has taken.
pub fn decide(program: &Program, checks: Checks, effort: Effort, goal: Goal) -> (Decision, u64) {
    let system = encode(program, checks);
    let logic = Logic::new(&system);
    let mut search = Search {
        program,
        logic: &logic,
        worker: effort.worker(),
        probe: Probe::new(program, checks),
        exact: Some(Exact::new(&logic)),
        prover: Prover::new(&logic, goal),
    };
    let (mut turn, mut limit) = (FIRST_TURN, effort.work);
    loop {
        let has_prover = search.prover.is_some();
        let decision = search.round(turn, goal);
        if goal == Goal::Proof && has_prover && search.prover.is_none() {
            limit = search.work() + AFTERMATH;
        }
        let is_late = search.work() >= limit || search.worker.oracle.is_late();
        let may_prove = search.exact.is_some() || search.prover.is_some();
        let is_idle = !may_prove && (goal != Goal::Bug || search.probe.is_exhausted());
        if decision.is_some() || is_late || is_idle {
            let unknown = || Decision::Unknown(search.reason());
            return (decision.unwrap_or_else(unknown), search.work());
        }
        turn = (2 * turn).min(LONGEST_TURN).min((limit - search.work()) / 4).max(FIRST_TURN);
    }
}

impl Search<'_> {
    fn work(&self) -> u64 {
        self.worker.work() + self.probe.spent() / STEPS_A_UNIT
    }

    fn round(&mut self, turn: u64, goal: Goal) -> Option<Decision> {
        let share = match self.prover {
            None => turn,
            Some(_) if goal == Goal::Program || self.work() < DETOURS_UNTIL => turn / 4,
            Some(_) => 0,
        };
        if let Some(bug) = self.probe.run(share * STEPS_A_UNIT / 2) {
            return Some(Decision::Unsafe(bug));
        }
        if let (Goal::Proof | Goal::Program, Some((_, site, what))) =
            (goal, self.probe.stuck().cloned())
            && !what.starts_with("the value of ")
        {
            return Some(Decision::Unknown(Reason::Unsupported { what, site }));
        }
        self.unfold(2 * share).or_else(|| {
            let proof = self.prover.as_mut()?.run(&mut self.worker, Duration::from_micros(turn));
            self.prover.take_if(|prover| prover.is_exhausted());
            self.accept(&proof?)
        })
    }

    fn unfold(&mut self, turn: u64) -> Option<Decision> {
        let budget = Budget::new(&self.worker, Duration::from_micros(turn));
        loop {
            match self.exact.as_mut()?.run(&mut self.worker, &budget)? {
                Find::Suspect(inputs, _) => {
                    if let Some(bug) = replay(self.program, self.logic.system.checks, &inputs) {
                        return Some(Decision::Unsafe(bug));
                    }
                    self.worker.unfoldings += FIRST_TURN / 4;
                }
                Find::Closed(proof) => {
                    self.exact = None;
                    return self.accept(&proof);
                }
                Find::Exhausted => self.exact = None,
            }
        }
    }

    /// No proof counts until the checker has replayed it.
    fn accept(&self, proof: &Proof) -> Option<Decision> {
        self.logic.entered.borrow_mut().fill(false);
        checker::check(self.logic, proof, &self.worker.oracle).ok()?;
        Some(Decision::Safe(Reach::of(self.logic)))
    }

    fn reason(&self) -> Reason {
        match self.worker.obstacle.clone() {
            _ if self.prover.is_some() => Reason::Timeout,
            Some(Obstacle { failure: Failure::Unsupported(what), site }) => {
                Reason::Unsupported { what, site }
            }
            Some(Obstacle { failure, site }) => {
                Reason::Undecided { what: failure.to_string(), site, timed_out: false }
            }
            None => Reason::Incomplete,
        }
    }
}
