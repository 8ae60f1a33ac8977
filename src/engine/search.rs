//! Gives the probe, the exact search and the prover their turns on one thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Limits, Outcome, ProofError, Reason, Stats, Verdict, Wanted, check};
use crate::chc::System;
use crate::evidence::interpreter::{Fuel, Interpreter, Run};
use crate::evidence::proof::Proof;
use crate::ir::{Program, Site};
use crate::logic::{Failure, Logic};
use crate::probe::Probe;
use crate::solver::{Budget, Exact, Find, Obstacle, Refinement, Worker, outline};

/// Turns start this short and double up to the longest.
const FIRST_TURN: Duration = Duration::from_millis(2);
const LONGEST_TURN: Duration = Duration::from_millis(256);
/// A second thread joins after this many rounds, so an easy verdict comes the same way each time.
pub const SOLO_ROUNDS: u32 = 4;
/// Once a run has reached something that is not modelled, a bug is looked for in this many more.
const LAST_ROUNDS: u32 = 8;
/// About how many instructions the interpreter runs in a microsecond on a heap, and how many times
/// as many it may run without one.
const INSTRUCTIONS_PER_MICROSECOND: u64 = 40;
const MAX_SPEED_UP: u32 = 16;
/// A replay may take this many instructions for each predicate of the path that suggested it.
const REPLAY_FUEL: u64 = 2000;

/// What one thread works on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job {
    Everything,
    Proofs,
    Bugs,
}

/// What the threads of one search have in common.
pub struct Shared {
    pub limits: Limits,
    pub wanted: Wanted,
    pub is_decided: AtomicBool,
}

pub struct Search<'a> {
    program: &'a Program,
    logic: &'a Logic<'a>,
    shared: &'a Shared,
    reads_input: bool,
    worker: Worker,
    probe: Option<Probe<'a>>,
    exact: Option<Exact<'a>>,
    refinement: Option<Refinement<'a>>,
    interpreter: Option<Interpreter<'a>>,
    /// What a run has reached that is not modelled.
    stuck: Option<(Site, String)>,
    rejection: Option<String>,
    /// The proof, or the exact search's last tree.
    tree: Option<Proof>,
    phases: Vec<(&'static str, Duration)>,
}

impl Search<'_> {
    /// `None` if `rounds` are over before the search is.
    pub fn run(
        program: &Program,
        system: &System,
        shared: &Shared,
        job: Job,
        rounds: u32,
    ) -> Option<Outcome> {
        let logic = Logic::new(system);
        let mut search = Search {
            program,
            logic: &logic,
            shared,
            reads_input: system.reads_input(),
            worker: Worker::new(shared.limits.deadline),
            probe: (job != Job::Proofs && !shared.wanted.proofs_only)
                .then(|| Probe::new(program, system.checks)),
            exact: (job != Job::Proofs).then(|| Exact::new(&logic)),
            refinement: (job != Job::Bugs).then(|| Refinement::new(&logic)),
            interpreter: None,
            stuck: None,
            rejection: None,
            tree: None,
            phases: Vec::new(),
        };
        let (mut turn, mut rounds_left) = (FIRST_TURN, LAST_ROUNDS);
        for round in 0..rounds {
            let verdict = search.round(turn, round);
            rounds_left -= u32::from(search.stuck.is_some());
            let is_idle = search.exact.is_none()
                && search.refinement.is_none()
                && (search.probe.is_none() || turn == LONGEST_TURN && round > 3 * LAST_ROUNDS);
            if verdict.is_some()
                || is_idle
                || rounds_left == 0
                || search.worker.oracle.is_late()
                || shared.is_decided.load(Ordering::Relaxed)
            {
                return Some(search.conclude(verdict));
            }
            turn = LONGEST_TURN.min(2 * turn);
        }
        None
    }

    fn round(&mut self, turn: Duration, round: u32) -> Option<Verdict> {
        // Z3 is given longer as the easy ways run out.
        self.worker.oracle.patience = self.worker.oracle.patience.max(turn * round / 3);
        // A program with no input has one run, which the interpreter gets through far sooner.
        // Otherwise most bugs are found early, and the later rounds go mostly to the prover.
        let (probing, unfolding) = match self.reads_input {
            false => (2 * turn, turn / 2),
            true if round < SOLO_ROUNDS || self.refinement.is_none() => (turn / 4, turn * 3 / 4),
            true => (turn / 12, turn / 3),
        };
        self.timed("probe", |search| search.probe(probing))
            .or_else(|| self.timed("exact search", |search| search.unfold(unfolding)))
            .or_else(|| self.timed("prover", |search| search.prove(2 * turn)))
    }

    fn timed<T>(&mut self, name: &'static str, work: impl FnOnce(&mut Self) -> T) -> T {
        let total = |search: &Self| search.phases.iter().map(|phase| phase.1).sum::<Duration>();
        let (start, before) = (Instant::now(), total(self));
        let result = work(self);
        let spent = start.elapsed().saturating_sub(total(self) - before);
        match self.phases.iter_mut().find(|phase| phase.0 == name) {
            Some(phase) => phase.1 += spent,
            None => self.phases.push((name, spent)),
        }
        result
    }

    fn probe(&mut self, turn: Duration) -> Option<Verdict> {
        let probe = self.probe.as_mut()?;
        let (start, budget) =
            (Instant::now(), turn.as_micros() as u64 * INSTRUCTIONS_PER_MICROSECOND);
        // Plain arithmetic runs far faster than that rate, and a single run may as well use the rest.
        let repeats = if self.reads_input { 1 } else { MAX_SPEED_UP };
        let bug = (0..repeats)
            .take_while(|repeat| *repeat == 0 || start.elapsed() < turn)
            .find_map(|_| probe.run(budget));
        self.stuck = self.stuck.take().or_else(|| probe.stuck().cloned());
        self.probe.take_if(|probe| probe.is_exhausted());
        bug.map(Verdict::Unsafe)
    }

    fn unfold(&mut self, turn: Duration) -> Option<Verdict> {
        let budget = Budget::new(&self.worker, turn);
        loop {
            match self.exact.as_mut()?.run(&mut self.worker, &budget)? {
                Find::Suspect(..) if self.shared.wanted.proofs_only => self.exact = None,
                Find::Suspect(inputs, length) => {
                    if self.interpreter.is_none() {
                        self.interpreter = Interpreter::new(self.program, self.logic.system.checks);
                    }
                    let fuel = Fuel {
                        steps: (length + 100).saturating_mul(REPLAY_FUEL),
                        deadline: self.shared.limits.deadline,
                    };
                    match self.interpreter.as_ref()?.replay(&inputs, fuel) {
                        Run::Bug(bug) => return Some(Verdict::Unsafe(bug)),
                        Run::Stuck { site, reason } => _ = self.stuck.get_or_insert((site, reason)),
                        Run::Ended | Run::Discarded | Run::OutOfFuel => {}
                    }
                }
                Find::Closed(proof) => {
                    self.exact = None;
                    return self.accept(proof);
                }
                Find::Exhausted => self.tree = self.exact.take().map(|exact| exact.tree()),
            }
        }
    }

    fn prove(&mut self, turn: Duration) -> Option<Verdict> {
        self.refinement.take_if(|refinement| refinement.is_exhausted() || self.stuck.is_some());
        let proof = self.refinement.as_mut()?.run(&mut self.worker, turn)?;
        self.accept(proof)
    }

    /// No proof counts until the checker has replayed it.
    fn accept(&mut self, proof: Proof) -> Option<Verdict> {
        self.logic.entered.borrow_mut().fill(false);
        match self
            .timed("check", |search| check(search.logic, &proof, search.shared.limits.deadline))
        {
            Ok(()) => {
                let text = self.shared.wanted.proof.then(|| proof.to_text().ok()).flatten();
                self.tree = Some(proof);
                return Some(Verdict::Safe { proof: text });
            }
            Err(ProofError::TimedOut) => {}
            Err(error) => {
                tracing::warn!("the checker rejects a proof: {error}");
                self.rejection = Some(error.to_string());
            }
        }
        None
    }

    fn reason(&self) -> Reason {
        let timed_out = self.worker.oracle.is_late();
        match (&self.stuck, &self.rejection, &self.worker.obstacle) {
            (Some((site, what)), ..) => Reason::Unsupported { what: what.clone(), site: *site },
            (_, Some(why), _) => Reason::Rejected(why.clone()),
            (.., Some(Obstacle { failure: failure @ Failure::Unsupported(_), site })) => {
                Reason::Undecided { what: format!("reaching {failure}"), site: *site, timed_out }
            }
            (.., Some(Obstacle { failure, site })) => {
                Reason::Undecided { what: failure.to_string(), site: *site, timed_out }
            }
            _ if timed_out => Reason::Timeout,
            _ => Reason::Incomplete,
        }
    }

    fn conclude(mut self, verdict: Option<Verdict>) -> Outcome {
        let verdict = verdict.unwrap_or_else(|| Verdict::Unknown(self.reason()));
        let stats = Stats::of(&self.worker, self.tree.as_ref(), std::mem::take(&mut self.phases));
        let tree = self
            .shared
            .wanted
            .outline
            .then(|| self.tree.take().or_else(|| Some(self.exact.as_ref()?.tree())))
            .flatten();
        let outline = tree.map(|tree| outline(self.logic, &tree));
        Outcome { verdict, stats, outline, entered: self.logic.entered.take() }
    }
}
