//! Builds the tree of the query or of one companion.

use rustc_hash::FxHashMap;

use super::{Abort, Prover};
use crate::chc::{PredicateId, Role, Site};
use crate::evidence::proof::{CompanionId, Step};
use crate::logic::{Failure, Mode, Progress, State, Value};
use crate::smt::Term;
use crate::solver::companions::Tree;
use crate::solver::describe::describe;
use crate::solver::loops::writes_digits;
use crate::solver::places::{comparisons, guards, reads_a_constant};
use crate::solver::policy::Partition;
use crate::solver::stages::finer;
use crate::solver::{Budget, Obstacle, Worker};

/// A search beyond one of these sizes does not converge.
const MAX_FRAMES: usize = 64;
const MAX_UNROLLED: u32 = 20_000;
const MAX_TREE: usize = 200_000;
/// One tree goes through so many rounds of a loop over the digits of a number.
const MAX_DIGITS: u32 = 400;
/// So many times as many paths pass a join in a helper.
const HELPER_PATHS: u32 = 6;

/// The tree being built.
pub struct Growing {
    pub root: Option<CompanionId>,
    pub tree: Tree,
    /// How many symbols the companion has.
    symbols: u32,
    open: Vec<State>,
    /// How many pauses inside library models it has passed.
    unrolled: u32,
    passes: FxHashMap<Vec<PredicateId>, u32>,
}

impl Growing {
    pub fn new(root: Option<CompanionId>, state: State) -> Self {
        Growing {
            root,
            tree: Tree::default(),
            symbols: state.symbols(),
            open: vec![state],
            unrolled: 0,
            passes: FxHashMap::default(),
        }
    }

    fn note(&mut self, guards: Vec<Term>) {
        for guard in guards {
            let is_general = guard.symbols().iter().all(|symbol| symbol.index < self.symbols);
            if is_general && !self.tree.guards.contains(&guard) {
                self.tree.guards.push(guard);
            }
        }
    }

    pub fn branch(&mut self, step: Step, branches: Vec<State>) {
        self.tree.steps.push(step);
        self.open.extend(branches.into_iter().rev());
    }
}

impl Prover<'_> {
    /// Unfolds until every leaf is closed or links to a companion, or else keeps the tree for the
    /// next turn.
    pub(super) fn grow(
        &mut self,
        mut growing: Growing,
        worker: &mut Worker,
        budget: &Budget,
    ) -> Result<(), Abort> {
        while !budget.is_spent(worker) {
            let Some(mut state) = growing.open.pop() else {
                match growing.root {
                    Some(root) => self.companions[root].tree = growing.tree,
                    None => self.query = Some(growing.tree),
                }
                return Ok(());
            };
            if growing.tree.steps.len() > MAX_TREE {
                return Err(Abort::Failed);
            }
            let (oracle, facts) = (&mut worker.oracle, state.facts());
            let is_absurd = if self.policy.mode != Mode::Plain {
                oracle.refutes_recent_linearly(facts)
            } else if self.policy.is_hasty {
                oracle.refutes_recent_quickly(facts)
            } else {
                oracle.refutes_recent(facts)
            };
            if is_absurd {
                if self.policy.mode != Mode::Plain {
                    growing.note(facts.recent().take(1).flat_map(comparisons).collect());
                }
                growing.tree.steps.push(Step::Absurd);
                continue;
            }
            let mut pauses = 0;
            // After a split on an argument, the state is still at its call.
            let mut progress = if self.is_at_call(&state) {
                Progress::Paused
            } else {
                self.unfold(&mut state, &mut pauses, &mut growing, worker)
            };
            while matches!(progress, Progress::Paused) && self.passes(&state, &mut growing)? {
                progress = self.unfold(&mut state, &mut pauses, &mut growing, worker);
            }
            growing.tree.steps.extend((pauses > 0).then_some(Step::Unfold(pauses)));
            match progress {
                Progress::Split(branches) => growing.branch(Step::Branch(branches.len()), branches),
                Progress::Ended => growing.tree.steps.push(Step::End),
                Progress::Failed(failure, site) => {
                    self.refute(&state, Step::Refute, failure, site, &mut growing, worker)?
                }
                Progress::Paused if self.is_at_call(&state) || self.is_at_other_call(&state) => {
                    self.call(state, &mut growing, worker)?
                }
                Progress::Paused | Progress::Returned => self.link(state, &mut growing, worker)?,
            }
        }
        self.growing = Some(growing);
        Ok(())
    }

    fn unfold(
        &self,
        state: &mut State,
        pauses: &mut u64,
        growing: &mut Growing,
        worker: &mut Worker,
    ) -> Progress {
        worker.unfoldings += 1;
        let progress = loop {
            if self.policy.mode != Mode::Plain {
                growing.note(guards(self.logic.system, state));
            }
            if let Some(progress) = self.logic.step(state) {
                break progress;
            }
        };
        *pauses += u64::from(matches!(progress, Progress::Paused));
        progress
    }

    /// Whether to unfold on from a pause.
    fn passes(&mut self, state: &State, growing: &mut Growing) -> Result<bool, Abort> {
        let stack = &state.form.stack;
        if stack.len() > MAX_FRAMES {
            return Err(Abort::Failed);
        }
        let Some((top, callers)) = stack.split_last() else { return Ok(false) };
        let system = self.logic.system;
        if self.policy.mode != Mode::Plain
            && !self.is_at_call(state)
            && reads_a_constant(self.logic, &state.form)
        {
            growing.unrolled += 1;
            if growing.unrolled < MAX_UNROLLED {
                return Ok(true);
            }
        }
        Ok(match system.predicate(top.predicate).role {
            Role::Join if stack.iter().any(|frame| frame.forcing.is_some()) => true,
            Role::Join => {
                let place: Vec<PredicateId> = stack.iter().map(|frame| frame.predicate).collect();
                let passes = growing.passes.entry(place.clone()).or_default();
                *passes += 1;
                // A join inside a small helper would forget what its caller has just asked it.
                let is_in_helper = self.policy.mode != Mode::Plain
                    && !callers.is_empty()
                    && !system.function_of(top.predicate).is_heavy;
                if *passes > self.policy.paths * if is_in_helper { HELPER_PATHS } else { 1 } {
                    self.crowded.insert(place.clone());
                }
                !self.crowded.contains(&place)
            }
            // The first level of a recursion bounds the arguments of the next.
            Role::Function if self.policy.partition == Partition::All && self.is_at_call(state) => {
                let is_first = growing
                    .root
                    .is_none_or(|root| self.companions[root].summary.is_none())
                    && callers.iter().all(|frame| !system.function_of(frame.predicate).recursive);
                let is_open = |value: &Value| {
                    matches!(value, Value::Int(int)
                        if state.facts().settled(&int.term).constant().is_none())
                };
                is_first
                    && self.narrowest_argument(state).is_none()
                    && top.values.iter().any(is_open)
            }
            Role::Function if system.function_of(top.predicate).is_maker => false,
            Role::Function if !system.function_of(top.predicate).recursive => {
                !self.is_worth_a_summary(state)
            }
            Role::Loop if self.policy.mode != Mode::Plain => {
                let rounds = growing.passes.entry(vec![top.predicate]).or_default();
                *rounds += 1;
                let is_short = self.short_loops.entry(top.predicate);
                *rounds <= MAX_DIGITS
                    && *is_short.or_insert_with(|| writes_digits(system, top.predicate))
            }
            Role::Function | Role::Loop | Role::Branch | Role::Continuation => false,
        })
    }

    /// Closes a leaf that has an error status, if it has no model or a lemma might say so.
    pub(super) fn refute(
        &mut self,
        state: &State,
        step: Step,
        failure: Failure,
        site: Site,
        growing: &mut Growing,
        worker: &mut Worker,
    ) -> Result<(), Abort> {
        let is_absurd = match self.policy.is_hasty && self.policy.lemmas {
            true => worker.oracle.refutes_recent_quickly(state.facts()),
            false => worker.oracle.solve(state.facts()).is_unsatisfiable(),
        };
        if !is_absurd {
            tracing::debug!(
                "{}: {failure} at {}: {}",
                self.policy.name,
                self.logic.system.source.describe(site),
                describe(self.logic, &state.form, &state.facts().formulas())
            );
            let obstacle = Obstacle::new(self.logic, state, failure, site);
            worker.obstacle = Some(obstacle.clone());
            if !self.is_in_doubt {
                self.successor = finer(&self.policy, self.logic.system, &obstacle, &state.form);
            }
            if !self.policy.lemmas {
                return Err(Abort::Failed);
            }
            self.is_in_doubt = true;
            growing.tree.doubts.push((growing.tree.steps.len(), obstacle));
        }
        growing.tree.steps.push(step);
        Ok(())
    }
}
