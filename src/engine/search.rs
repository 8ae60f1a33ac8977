//! Gives the probe, the exact search and the prover their turns on one thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::allowance::{Stuck, is_only_a_value, work};
use super::{
    Limits, Outcome, Progress, ProofError, Reason, Searched, Stats, Verdict, Wanted, check,
};
use crate::chc::System;
use crate::evidence::interpreter::{Fuel, Interpreter, Run};
use crate::evidence::proof::Proof;
use crate::ir::Program;
use crate::logic::{Failure, Logic};
use crate::probe::{Probe, presentable};
use crate::solver::{Budget, Exact, Find, Obstacle, Open, Refinement, Worker, outline};

/// Turns start this short and double up to the longest.
const FIRST_TURN: Duration = Duration::from_millis(2);
const LONGEST_TURN: Duration = Duration::from_millis(256);
/// A second thread joins after this many rounds, so an easy verdict comes the same way each time.
pub const SOLO_ROUNDS: u32 = 4;
/// When only the probe is left, it ends after this round.
const LAST_ROUND: u32 = 25;
/// About how many instructions the interpreter runs in a microsecond.
const INSTRUCTIONS_PER_MICROSECOND: u64 = 40;
/// The instructions that the probe may take for each unit of the exact search's last allowance.
const INSTRUCTIONS_PER_WORK: u64 = 5;
/// It takes so many of them at a time.
const PROBE_SLICE: u64 = 100_000;
/// Work is a poor measure of time. Beyond this head start, the exact search and the probe get at
/// least so many times what the others take.
const HEAD_START: Duration = Duration::from_millis(200);
const EXACT_PART: f64 = 0.16;
const PROBE_PART: f64 = 0.14;
/// Both get so many times as much while the prover doubts that there is a proof.
const IN_DOUBT: f64 = 1.7;
/// That of the probe when no prover runs beside it, and when the program has a single run.
const LONE_PROBE_PART: f64 = 0.35;
const SINGLE_RUN_PART: f64 = 2.0;
/// Z3 overruns turns. While the exact search is beyond this part and its credit, the prover has them.
const MOST_EXACT_PART: f64 = 0.2;
const EXACT_CREDIT: Duration = Duration::from_millis(60);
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
    stuck: Option<Stuck>,
    /// The exact search's part of the worker's work.
    exact_work: u64,
    searched: Searched,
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
            exact_work: 0,
            searched: Searched::default(),
            rejection: None,
            tree: None,
            phases: Vec::new(),
        };
        let mut turn = FIRST_TURN;
        for round in 0..rounds {
            let verdict = search.round(turn, round);
            if verdict.is_none() && search.stuck.is_some() && search.refinement.is_none() {
                let verdict = search.use_allowance();
                return Some(search.conclude(verdict));
            }
            let is_idle = search.exact.is_none()
                && search.refinement.is_none()
                && (search.probe.is_none() || round >= LAST_ROUND);
            if verdict.is_some() || is_idle || search.is_over() {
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
        let is_doubtful = self.refinement.as_ref().is_some_and(Refinement::is_doubtful);
        let boost = if is_doubtful { IN_DOUBT } else { 1.0 };
        let probe_part = match self.reads_input {
            false => SINGLE_RUN_PART,
            true if self.refinement.is_none() => LONE_PROBE_PART,
            true => boost * PROBE_PART,
        };
        let is_probing = |search: &Self| search.probe.is_some();
        self.catch_up("probe", probe_part, is_probing, |search| {
            search.probe(probing.as_micros() as u64 * INSTRUCTIONS_PER_MICROSECOND)
        })
        .or_else(|| {
            let (own, others) = self.times("exact search");
            let is_in_debt = own > others.mul_f64(boost * MOST_EXACT_PART) + EXACT_CREDIT;
            if is_in_debt && self.reads_input && round >= SOLO_ROUNDS && self.refinement.is_some() {
                return None;
            }
            let is_running = |search: &Self| search.exact.is_some();
            self.catch_up("exact search", boost * EXACT_PART, is_running, |search| {
                search.unfold(unfolding)
            })
        })
        .or_else(|| self.timed("prover", |search| search.prove(2 * turn)))
    }

    /// Looks for a bug until both searches have done exactly the work that is left to them.
    fn use_allowance(&mut self) -> Option<Verdict> {
        while !self.is_over() {
            let allowance = self.stuck.as_ref()?.allowance();
            let spent = self.probe.as_ref().map_or(u64::MAX, Probe::spent);
            let instructions = (allowance * INSTRUCTIONS_PER_WORK).saturating_sub(spent);
            let may_unfold = self.exact.is_some() && self.exact_work < allowance;
            let is_behind = self.exact_work.saturating_mul(INSTRUCTIONS_PER_WORK) < spent;
            let verdict = if may_unfold && (is_behind || instructions == 0) {
                // The least of turns is one leaf's, which the clock cannot cut.
                self.timed("exact search", |search| search.unfold(Duration::from_micros(1)))
            } else if instructions > 0 {
                self.timed("probe", |search| search.probe(instructions.min(PROBE_SLICE)))
            } else {
                return None;
            };
            if verdict.is_some() {
                return verdict;
            }
        }
        None
    }

    /// Takes one `turn`, and then more while the search `may` and has had less than its `part`.
    fn catch_up(
        &mut self,
        name: &'static str,
        part: f64,
        may: impl Fn(&Self) -> bool,
        turn: impl Fn(&mut Self) -> Option<Verdict>,
    ) -> Option<Verdict> {
        loop {
            let verdict = self.timed(name, &turn);
            let (own, others) = self.times(name);
            let is_behind = own < others.saturating_sub(HEAD_START).mul_f64(part);
            if verdict.is_some()
                || !is_behind
                || !may(self)
                || self.stuck.is_some()
                || self.is_over()
            {
                return verdict;
            }
        }
    }

    fn is_over(&self) -> bool {
        self.worker.oracle.is_late() || self.shared.is_decided.load(Ordering::Relaxed)
    }

    fn spent(&self) -> Duration {
        self.phases.iter().map(|phase| phase.1).sum()
    }

    /// What one phase has taken, and all others.
    fn times(&self, name: &str) -> (Duration, Duration) {
        let own = self.phases.iter().filter(|phase| phase.0 == name).map(|phase| phase.1).sum();
        (own, self.spent() - own)
    }

    fn timed<T>(&mut self, name: &'static str, work: impl FnOnce(&mut Self) -> T) -> T {
        let (start, before) = (Instant::now(), self.spent());
        let result = work(self);
        let spent = start.elapsed().saturating_sub(self.spent() - before);
        match self.phases.iter_mut().find(|phase| phase.0 == name) {
            Some(phase) => phase.1 += spent,
            None => self.phases.push((name, spent)),
        }
        result
    }

    fn probe(&mut self, instructions: u64) -> Option<Verdict> {
        let probe = self.probe.as_mut()?;
        let (mut bug, mut left) = (None, instructions);
        while bug.is_none() && left > 0 && !probe.is_exhausted() && !self.worker.oracle.is_late() {
            bug = probe.run(left.min(PROBE_SLICE));
            left = left.saturating_sub(PROBE_SLICE);
        }
        (self.searched.runs, self.searched.longest_run) = probe.extent();
        if let Some((spent, site, what)) = probe.stuck().cloned() {
            Stuck { work: spent / INSTRUCTIONS_PER_MICROSECOND, site, what }.note(&mut self.stuck);
        }
        self.probe.take_if(|probe| probe.is_exhausted());
        bug.map(Verdict::Unsafe)
    }

    fn unfold(&mut self, turn: Duration) -> Option<Verdict> {
        let budget = Budget::new(&self.worker, turn);
        loop {
            let before = work(&self.worker);
            let exact = self.exact.as_mut()?;
            let find = exact.run(&mut self.worker, &budget);
            self.searched.paths = exact.paths;
            self.exact_work += work(&self.worker) - before;
            match find? {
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
                        Run::Stuck { site, reason: what } => {
                            Stuck { work: self.exact_work, site, what }.note(&mut self.stuck);
                        }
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
        let is_hopeless = self.stuck.as_ref().is_some_and(|stuck| !is_only_a_value(&stuck.what));
        self.refinement.take_if(|refinement| refinement.is_exhausted() || is_hopeless);
        let proof = self.refinement.as_mut()?.run(&mut self.worker, turn)?;
        self.accept(proof)
    }

    /// No proof counts until the checker has replayed it.
    fn accept(&mut self, proof: Proof) -> Option<Verdict> {
        match self.timed("check", |search| check(search.logic, &proof, &search.worker.oracle)) {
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

    /// What is not modelled, or else what the prover has left, or else the latest error.
    fn open(&self) -> Open {
        let stuck = self.stuck.as_ref().map(|Stuck { site, what, .. }| Obstacle {
            failure: Failure::Unsupported(what.clone()),
            site: *site,
        });
        if stuck.is_none() && !self.worker.open.places.is_empty() {
            return self.worker.open.clone();
        }
        let latest = Open::of(self.logic, stuck.or(self.worker.obstacle.clone()), false);
        Open { wrapping: self.worker.open.wrapping, ..latest }
    }

    fn reason(&self, open: &Open) -> Reason {
        let timed_out = self.worker.oracle.is_late();
        match (&self.stuck, &self.rejection, open.places.first()) {
            (Some(Stuck { site, what, .. }), ..) => {
                Reason::Unsupported { what: what.clone(), site: *site }
            }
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
        let progress = Progress { open: self.open(), searched: self.searched };
        let verdict = match verdict {
            Some(Verdict::Unsafe(bug)) => {
                Verdict::Unsafe(presentable(self.program, self.logic.system.checks, bug))
            }
            Some(verdict) => verdict,
            None => Verdict::Unknown(self.reason(&progress.open)),
        };
        let stats = Stats::of(&self.worker, self.tree.as_ref(), std::mem::take(&mut self.phases));
        let tree = self
            .shared
            .wanted
            .outline
            .then(|| self.tree.take().or_else(|| Some(self.exact.as_ref()?.tree())))
            .flatten();
        let outline = tree.map(|tree| outline(self.logic, &tree));
        Outcome { verdict, stats, outline, progress }
    }
}
