//! One attempt at a cyclic proof: builds the tree of each companion, and weakens companions until
//! every bud entails its own.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::companions::{Arrival, Companions, Scope, Tree};
use super::footprint::footprint;
use super::generalize::{Bud, Generalizer, table_index};
use super::policy::{Partition, Policy};
use super::template::{Class, Context, Sample};
use super::{Budget, Obstacle, Worker};
use crate::chc::{PredicateId, Role, Site, Type};
use crate::evidence::proof::{Call, CompanionId, Link, Proof, Step};
use crate::invariant::Setting;
use crate::logic::{Failure, Logic, Progress, Slot, Spatial, State, Value};
use crate::smt::{Big, Term};

/// A formula beyond one of these sizes shows that generalising this way does not converge.
const MAX_FOLDED_BLOCKS: usize = 40;
const MAX_BLOCKS: usize = 400;
const MAX_CASES: usize = 400;
const MAX_NESTING: usize = 8;
const MAX_EXITS: usize = 60;
const MAX_FRAMES: usize = 64;
const MAX_TREE: usize = 200_000;
/// Past an error, an attempt goes on only while Spacer has a chance.
const MAX_DOUBTED_COMPANIONS: usize = 150;
/// An argument with at most this many values is tried with each, where constants are kept apart.
const MAX_ENUMERATED: u8 = 64;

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
        if changed {
            tracing::trace!(
                "{id:?} {}",
                entry
                    .formula
                    .as_ref()
                    .map(|formula| super::outline::describe(
                        self.logic,
                        &formula.form,
                        &formula.facts
                    ))
                    .unwrap_or_default()
            );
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
            if growing.tree.steps.len() > MAX_TREE || worker.is_late() {
                return Err(Abort::Failed);
            }
            let (oracle, facts) = (&mut worker.oracle, state.facts());
            let is_absurd = if self.policy.is_hasty { oracle.refutes_recent_quickly(facts) } else { oracle.refutes_recent(facts) };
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

    /// Whether `state` is about to run a function that needs a summary.
    fn is_at_call(&self, state: &State) -> bool {
        state.form.stack.last().is_some_and(|frame| {
            let function = self.logic.system.function_of(frame.predicate);
            function.entry == frame.predicate
                && frame.position == 0
                && function.recursive
                && !function.iterative
                && (state.has_progressed() || state.form.stack.len() > 1)
                && frame.forcing.is_none()
        })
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
                is_first && self.narrowest_argument(state).is_none() && top.values.iter().any(|value| matches!(value, Value::Int(int) if state.facts().settled(&int.term).constant().is_none()))
            }
            Role::Function | Role::Loop | Role::Branch | Role::Continuation => false,
        })
    }

    /// A formula that splits off the least value of an argument that has only a few.
    fn narrowest_argument(&self, state: &State) -> Option<Term> {
        state.form.stack.last()?.values.iter().find_map(|value| {
            let Value::Int(int) = value else { return None };
            let range = state.facts().bounds(&int.term);
            let (low, high) = range.ends()?;
            (low < high && high - low < Big::from(MAX_ENUMERATED))
                .then(|| int.term.at_most(&Term::int(low.clone())))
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
                super::outline::describe(self.logic, &state.form, &state.facts().formulas())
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

    /// Brings `bud` into canonical form. `None` if it may have lost a block.
    fn prepare(
        &mut self,
        bud: &mut Bud,
        recurs: bool,
    ) -> Result<Option<Vec<crate::logic::BlockId>>, Abort> {
        self.generalizer.generalize(bud, recurs);
        if std::mem::take(&mut self.generalizer.has_learned) {
            return Err(Abort::Restart);
        }
        let (form, checks) = (&bud.state.form, self.logic.system.checks);
        if (checks.leaks || checks.cleanup)
            && form.lost().is_some()
            && (checks.leaks || self.policy.fold)
        {
            return Ok(None);
        }
        let limit = if self.policy.fold && recurs { MAX_FOLDED_BLOCKS } else { MAX_BLOCKS };
        if form.heap.allocated().count() > limit || form.ghosts.len() > 4 * MAX_FOLDED_BLOCKS {
            tracing::debug!(
                "{}: too large: {}",
                self.policy.name,
                super::outline::describe(self.logic, form, &[])
            );
            return Err(Abort::Failed);
        }
        bud.rename(self.logic).map(Some).ok_or(Abort::Failed)
    }

    /// The companion for the canonical `state`, and what it has yet to cover.
    fn locate(
        &mut self,
        state: State,
        scope: Scope,
        widen: bool,
        place: Vec<u32>,
        root: Option<CompanionId>,
        worker: &mut Worker,
    ) -> Result<(CompanionId, Arrival), Abort> {
        let (mut skeleton, facts) = (state.form, state.pure.facts);
        let parts = skeleton.dissect();
        let class = Class::of(&parts, &skeleton.heap, &facts, self.logic, self.policy.partition);
        worker.work += 20 + 4 * parts.numbers.len() as u64;
        let sample = Sample::of(parts, &[], &facts, self.logic, &self.policy);
        let (cases, nesting) = sample.extent();
        worker.work += 40 * cases as u64;
        let id = self.companions.find(self.logic, scope, skeleton, class, widen, place);
        let limit =
            if self.is_in_doubt { MAX_DOUBTED_COMPANIONS } else { self.policy.max_companions };
        if cases > MAX_CASES || nesting > MAX_NESTING || self.companions.entries.len() > limit {
            tracing::debug!(
                "{}: no fixed point: {cases} cases, {nesting} deep, {} companions",
                self.policy.name,
                self.companions.entries.len()
            );
            return Err(Abort::Failed);
        }
        Ok((
            id,
            Arrival {
                origin: root.map(|root| (root, self.companions[root].version)),
                sample,
                facts,
            },
        ))
    }

    fn link(
        &mut self,
        state: State,
        growing: &mut Growing,
        worker: &mut Worker,
    ) -> Result<(), Abort> {
        if let Some(formula) = table_index(&state) {
            let branches = state.cases(&formula).ok_or(Abort::Failed)?;
            growing.tree.steps.push(Step::Cases(formula));
            return branches.into_iter().try_for_each(|branch| self.link(branch, growing, worker));
        }
        let (site, returned) = (self.logic.site(&state), state.form.stack.is_empty());
        let recurs =
            state.form.stack.last().is_none_or(|frame| {
                self.logic.system.predicate(frame.predicate).role != Role::Join
            });
        let mut bud = Bud::new(state);
        let Some(substitution) = self.prepare(&mut bud, recurs)? else {
            return self.refute(
                &bud.state,
                if returned { Step::Refute } else { Step::Absurd },
                Failure::Leak,
                site,
                growing,
                worker,
            );
        };
        let scope = growing
            .root
            .and_then(|root| self.companions[root].summary)
            .map_or(Scope::Query, Scope::Summary);
        let place = self.companions.place(self.logic, growing.root, &bud.state.form);
        let (companion, arrival) =
            self.locate(bud.state, scope, recurs, place, growing.root, worker)?;
        self.companions.arrive(companion, arrival);
        let link = Box::new(Link { weakenings: bud.weakenings, substitution, companion });
        growing.tree.steps.push(if returned { Step::Return(link) } else { Step::Link(link) });
        Ok(())
    }

    fn call(
        &mut self,
        state: State,
        growing: &mut Growing,
        worker: &mut Worker,
    ) -> Result<(), Abort> {
        if let Some(formula) =
            self.narrowest_argument(&state).filter(|_| self.policy.partition == Partition::All)
        {
            let branches = state.cases(&formula).ok_or(Abort::Failed)?;
            growing.branch(Step::Cases(formula), branches);
            return Ok(());
        }
        let (site, mut outer) = (self.logic.site(&state), Bud::new(state));
        let enter = |state: &State| {
            let mut choices = [self.policy.tight_frames, false]
                .into_iter()
                .map(|tight| footprint(self.logic, &state.form, tight));
            choices
                .find_map(|footprint| Some((self.logic.enter(state, &footprint).ok()?, footprint)))
        };
        let unweakened = outer.state.clone();
        self.generalizer.forget_held(&mut outer);
        let entered = enter(&outer.state).or_else(|| {
            outer.weakenings.clear();
            enter(&unweakened)
        });
        let Some(((callee, mut caller), footprint)) = entered else {
            return self.refute(&unweakened, Step::Absurd, Failure::Leak, site, growing, worker);
        };
        let builds = callee.form.stack.last().is_some_and(|frame| {
            self.logic.system.function_of(frame.predicate).results == [Type::Pointer]
        });
        let deferred = self.logic.defer(&caller).ok().filter(|_| self.policy.defer && builds);
        let mut bud = Bud::new(callee);
        let Some(substitution) = self.prepare(&mut bud, true)? else {
            return self.refute(&unweakened, Step::Absurd, Failure::Leak, site, growing, worker);
        };
        let numbers = bud.state.form.clone().dissect().numbers;
        let matters = |(int, slot): &(crate::logic::Int, Slot)| match slot {
            Slot::Data | Slot::Count => true,
            Slot::Offset(base) => int.term.small().is_none_or(|offset| {
                super::generalize::may_move(self.logic, &bud.state.form.heap, *base, offset)
            }),
            Slot::BlockSize | Slot::Extent => {
                bud.state.form.heap.blocks.values().any(|block| block.hints.array.is_some())
            }
        };
        let remembered: Vec<usize> = (0..numbers.len())
            .filter(|position| deferred.is_none() && matters(&numbers[*position]))
            .collect();
        caller.remember(&mut bud.state, &remembered).map_err(|_| Abort::Failed)?;
        let place = self.companions.place(self.logic, growing.root, &unweakened.form);
        let (companion, arrival) =
            self.locate(bud.state, Scope::Entry, true, place, growing.root, worker)?;
        self.companions.arrive(companion, arrival);
        let call = Box::new(Call {
            weakenings: outer.weakenings,
            footprint,
            remembered,
            link: Link { weakenings: bud.weakenings, substitution, companion },
        });
        match deferred {
            Some(state) => growing.branch(Step::Defer(call), vec![state]),
            None => {
                self.companions[companion].callers.insert(growing.root);
                let exits = self.companions[companion]
                    .exits
                    .iter()
                    .filter_map(|exit| self.companions[*exit].formula.as_ref());
                growing.branch(
                    Step::Call(call),
                    exits.map(|exit| self.logic.resume(&caller, exit)).collect(),
                );
            }
        }
        Ok(())
    }
}
