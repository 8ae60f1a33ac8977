//! One attempt at a cyclic proof: weakens companions until every bud entails its own.

mod calls;
mod cover;
mod grow;
mod link;

use std::collections::{BTreeMap, BTreeSet};

use grow::Growing;

use super::companions::{Arrival, Companions, Tree};
use super::describe::describe;
use super::generalize::Generalizer;
use super::open::Doubt;
use super::policy::Policy;
use super::template::Context;
use super::{Budget, Worker};
use crate::chc::PredicateId;
use crate::evidence::proof::{CompanionId, Proof};
use crate::invariant::Setting;
use crate::logic::{Logic, Mode};

/// A summary with more exits does not converge.
const MAX_EXITS: usize = 60;

/// How an attempt ends.
pub enum Ending {
    /// The tree is closed if these leaves have no model.
    Closed(Proof, Vec<Doubt>),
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
    policy: Policy,
    setting: Setting,
    generalizer: Generalizer<'a>,
    companions: Companions,
    query: Option<Tree>,
    growing: Option<Growing>,
    /// The joins that too many paths have passed, by their callers.
    crowded: BTreeSet<Vec<PredicateId>>,
    /// Whether each loop that has been met is unfolded to its end.
    short_loops: BTreeMap<PredicateId, bool>,
    is_in_doubt: bool,
    /// The attempt that its first error calls for.
    successor: Option<Policy>,
}

impl<'a> Prover<'a> {
    pub fn new(logic: &'a Logic<'a>, policy: Policy) -> Self {
        Prover::with(logic, Generalizer::new(logic, policy))
    }

    fn with(logic: &'a Logic<'a>, generalizer: Generalizer<'a>) -> Self {
        let policy = generalizer.policy;
        Prover {
            logic,
            policy,
            setting: Setting::new(policy.effort, &logic.system.constants),
            generalizer,
            companions: Companions::default(),
            query: None,
            growing: None,
            crowded: BTreeSet::new(),
            short_loops: BTreeMap::new(),
            is_in_doubt: false,
            successor: None,
        }
    }

    pub fn policy(&self) -> Policy {
        self.policy
    }

    /// Makes it give up at its first error, and not look for all that remain.
    pub fn ending_at_errors(mut self) -> Self {
        (self.policy.lemmas, self.generalizer.policy.lemmas) = (false, false);
        self
    }

    pub fn is_in_doubt(&self) -> bool {
        self.is_in_doubt
    }

    /// The finer attempt that an error has called for, which starts with all that this one has
    /// learned of the program's data.
    pub fn successor(&mut self) -> Option<Prover<'a>> {
        let mut generalizer = self.successor.is_some().then(|| self.generalizer.clone())?;
        generalizer.policy = self.successor.take()?;
        Some(Prover { crowded: self.crowded.clone(), ..Prover::with(self.logic, generalizer) })
    }

    /// Goes on until the attempt ends or `budget` is spent.
    pub fn run(&mut self, worker: &mut Worker, budget: &Budget) -> Option<Ending> {
        while !budget.is_spent(worker) && self.successor.is_none() {
            let step = match (self.growing.take(), &self.query) {
                (Some(growing), _) => self.grow(growing, worker, budget),
                (None, None) => {
                    self.growing = Some(Growing::new(None, self.logic.query(self.policy.mode)));
                    Ok(())
                }
                (None, Some(query)) => match self.companions.next() {
                    Some((id, arrivals)) => self.attend(id, &arrivals, worker),
                    None => {
                        let (proof, doubts) =
                            self.companions.proof(self.logic, self.policy.mode, query);
                        return Some(Ending::Closed(proof, doubts));
                    }
                },
            };
            match step {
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
        let changed = match self.policy.mode {
            Mode::Plain => self.absorb(id, arrivals, worker),
            Mode::Contracts | Mode::Elements | Mode::Values => self.cover(id, arrivals, worker)?,
        };
        if let Some(formula) = self.companions[id].formula.as_ref().filter(|_| changed) {
            tracing::trace!("{id:?} {}", describe(self.logic, &formula.form, &formula.facts));
        }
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
            self.growing = Some(Growing::new(Some(id), state));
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
        entry.absorb(arrivals, &mut context)
    }
}
