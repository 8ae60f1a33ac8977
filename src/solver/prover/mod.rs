//! One attempt at a cyclic proof: builds the tree of each companion, and weakens companions until
//! every bud entails its own.

mod calls;
mod link;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::companions::{Arrival, Companions, Tree};
use super::generalize::Generalizer;
use super::outline::describe;
use super::policy::{Partition, Policy};
use super::template::Context;
use super::{Budget, Obstacle, Worker};
use crate::chc::{PredicateId, Role, Site};
use crate::evidence::proof::{CompanionId, Proof, Step};
use crate::invariant::Setting;
use crate::logic::{Failure, Logic, Progress, State, Value};

/// A search beyond one of these sizes does not converge.
const MAX_EXITS: usize = 60;
const MAX_FRAMES: usize = 64;
const MAX_TREE: usize = 200_000;

/// How an attempt ends.
pub enum Ending {
    /// The tree is closed if the steps at these positions are right; all others are.
    Closed(Proof, Vec<(Option<CompanionId>, usize)>),
    Failed,
}

/// Why the trees built so far are of no use.
enum Abort {
    Failed,
    /// The layout of a type has been learned, so everything folds differently.
    Restart,
}

pub struct Prover<'a> {
    logic: &'a Logic<'a>,
    pub policy: Policy,
    setting: Setting,
    generalizer: Generalizer<'a>,
    companions: Companions,
    query: Option<Tree>,
    /// The joins that too many paths have passed, by their callers.
    crowded: BTreeSet<Vec<PredicateId>>,
    is_in_doubt: bool,
}

/// The tree being built.
struct Growing {
    root: Option<CompanionId>,
    tree: Tree,
    open: Vec<State>,
    passes: FxHashMap<Vec<PredicateId>, u32>,
}

impl Growing {
    fn branch(&mut self, step: Step, branches: Vec<State>) {
        self.tree.steps.push(step);
        self.open.extend(branches.into_iter().rev());
    }
}

impl<'a> Prover<'a> {
    pub fn new(logic: &'a Logic<'a>, policy: Policy) -> Self {
        Prover {
            logic,
            policy,
            setting: Setting::new(policy.effort, &logic.system.constants),
            generalizer: Generalizer::new(logic, policy),
            companions: Companions::default(),
            query: None,
            crowded: BTreeSet::new(),
            is_in_doubt: false,
        }
    }

    /// Goes on until the attempt ends or `budget` is spent.
    pub fn run(&mut self, worker: &mut Worker, budget: &Budget) -> Option<Ending> {
        while !budget.is_spent(worker) {
            let attended = match &self.query {
                None => {
                    self.build(None, self.logic.query(), worker).map(|tree| self.query = Some(tree))
                }
                Some(query) => match self.companions.next() {
                    Some((id, arrivals)) => self.attend(id, &arrivals, worker),
                    None => {
                        let (proof, doubts) = self.companions.proof(self.logic, query);
                        return Some(Ending::Closed(proof, doubts));
                    }
                },
            };
            match attended {
                Ok(()) => {}
                Err(Abort::Restart) => {
                    (self.companions, self.query, self.is_in_doubt) =
                        (Companions::default(), None, false)
                }
                Err(Abort::Failed) => return Some(Ending::Failed),
            }
        }
        None
    }

    fn attend(
        &mut self,
        id: CompanionId,
        arrivals: &[Arrival],
        worker: &mut Worker,
    ) -> Result<(), Abort> {
        let changed = self.absorb(id, arrivals, worker);
        let entry = &mut self.companions[id];
        if let Some(summary) = entry.summary.filter(|_| entry.is_exit()) {
            let summary = &mut self.companions[summary];
            if let (true, Err(position)) = (changed, summary.exits.binary_search(&id)) {
                summary.exits.insert(position, id);
                if summary.exits.len() > MAX_EXITS && self.policy.fold {
                    tracing::debug!("{}: a summary has too many exits", self.policy.name);
                    return Err(Abort::Failed);
                }
            }
            for caller in summary.callers.clone().into_iter().filter(|_| changed) {
                match caller {
                    Some(caller) => self.companions.invalidate(caller),
                    None => self.query = None,
                }
            }
        } else if let (true, Some(formula)) =
            (std::mem::take(&mut entry.is_stale) || changed, &entry.formula)
        {
            entry.version += 1;
            let state = self.logic.state(formula, entry.summary.is_some());
            self.companions[id].tree = self.build(Some(id), state, worker)?;
        }
        Ok(())
    }

    fn absorb(&mut self, id: CompanionId, arrivals: &[Arrival], worker: &mut Worker) -> bool {
        let entry = &mut self.companions[id];
        let mut context = Context {
            logic: self.logic,
            policy: &self.policy,
            setting: &self.setting,
            oracle: &mut worker.oracle,
            widen: entry.widen,
        };
        let changed = entry.absorb(arrivals, &mut context);
        if let Some(formula) = entry.formula.as_ref().filter(|_| changed) {
            tracing::trace!("{id:?} {}", describe(self.logic, &formula.form, &formula.facts));
        }
        changed
    }

    /// Unfolds `state` until every leaf is closed or links to a companion.
    fn build(
        &mut self,
        root: Option<CompanionId>,
        state: State,
        worker: &mut Worker,
    ) -> Result<Tree, Abort> {
        let mut growing = Growing {
            root,
            tree: Tree::default(),
            open: vec![state],
            passes: FxHashMap::default(),
        };
        while let Some(mut state) = growing.open.pop() {
            if growing.tree.steps.len() > MAX_TREE || worker.oracle.is_late() {
                return Err(Abort::Failed);
            }
            let (oracle, facts) = (&mut worker.oracle, state.facts());
            let is_absurd = if self.policy.is_hasty {
                oracle.refutes_recent_quickly(facts)
            } else {
                oracle.refutes_recent(facts)
            };
            if is_absurd {
                growing.tree.steps.push(Step::Absurd);
                continue;
            }
            let mut pauses = 0;
            // After a split on an argument, the state is still at its call.
            let mut progress = if self.is_at_call(&state) {
                Progress::Paused
            } else {
                self.unfold(&mut state, &mut pauses, worker)
            };
            while matches!(progress, Progress::Paused) && self.passes(&state, &mut growing)? {
                progress = self.unfold(&mut state, &mut pauses, worker);
            }
            growing.tree.steps.extend((pauses > 0).then_some(Step::Unfold(pauses)));
            match progress {
                Progress::Split(branches) => growing.branch(Step::Branch(branches.len()), branches),
                Progress::Ended => growing.tree.steps.push(Step::End),
                Progress::Failed(failure, site) => {
                    self.refute(&state, Step::Refute, failure, site, &mut growing, worker)?
                }
                Progress::Paused if self.is_at_call(&state) => {
                    self.call(state, &mut growing, worker)?
                }
                Progress::Paused | Progress::Returned => self.link(state, &mut growing, worker)?,
            }
        }
        Ok(growing.tree)
    }

    fn unfold(&self, state: &mut State, pauses: &mut u64, worker: &mut Worker) -> Progress {
        worker.unfoldings += 1;
        let progress = self.logic.unfold(state);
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
        Ok(match system.predicate(top.predicate).role {
            Role::Join if stack.iter().any(|frame| frame.forcing.is_some()) => true,
            Role::Join => {
                let place: Vec<PredicateId> = stack.iter().map(|frame| frame.predicate).collect();
                let passes = growing.passes.entry(place.clone()).or_default();
                *passes += 1;
                if *passes > self.policy.paths {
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
            Role::Function | Role::Loop | Role::Branch | Role::Continuation => false,
        })
    }

    /// Closes a leaf that has an error status, if it has no model or a lemma might say so.
    fn refute(
        &mut self,
        state: &State,
        step: Step,
        failure: Failure,
        site: Site,
        growing: &mut Growing,
        worker: &mut Worker,
    ) -> Result<(), Abort> {
        if !worker.oracle.solve(state.facts()).is_unsatisfiable() {
            tracing::debug!(
                "{}: {failure} at {}: {}",
                self.policy.name,
                self.logic.system.source.describe(site),
                describe(self.logic, &state.form, &state.facts().formulas())
            );
            worker.obstacle = Some(Obstacle { failure, site });
            if !self.policy.lemmas {
                return Err(Abort::Failed);
            }
            self.is_in_doubt = true;
            growing.tree.doubts.push(growing.tree.steps.len());
        }
        growing.tree.steps.push(step);
        Ok(())
    }
}
