//! Finds a bud its companion.

use super::{Abort, Growing, Prover};
use crate::chc::Role;
use crate::evidence::proof::{CompanionId, Link, Step};
use crate::logic::{BlockId, Failure, Heap, Mode, Spatial, State};
use crate::solver::Worker;
use crate::solver::arrays::table_index;
use crate::solver::bud::Bud;
use crate::solver::companions::{Arrival, Leaf, Scope};
use crate::solver::describe::describe;
use crate::solver::template::{Class, Sample};

/// A formula beyond one of these sizes shows that generalising this way does not converge.
const MAX_FOLDED_BLOCKS: usize = 40;
const MAX_BLOCKS: usize = 400;
const MAX_CASES: usize = 400;
const MAX_NESTING: usize = 8;
/// Past an error, an attempt goes on only while lemmas have a chance.
const MAX_DOUBTED_COMPANIONS: usize = 150;

impl Prover<'_> {
    /// Brings `bud` into canonical form. `None` if it may have lost a block.
    pub(super) fn prepare(
        &mut self,
        bud: &mut Bud,
        recurs: bool,
    ) -> Result<Option<Vec<BlockId>>, Abort> {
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
            tracing::debug!("{}: too large: {}", self.policy.name, describe(self.logic, form, &[]));
            return Err(Abort::Failed);
        }
        bud.rename(self.logic).map(Some).ok_or(Abort::Failed)
    }

    /// The companion for the canonical `state`, and what it has yet to cover.
    pub(super) fn locate(
        &mut self,
        state: State,
        scope: Scope,
        widen: bool,
        place: Vec<u32>,
        root: Option<CompanionId>,
        worker: &mut Worker,
    ) -> Result<(CompanionId, Arrival), Abort> {
        let mut skeleton = state.form.clone();
        let parts = skeleton.dissect();
        let class = Class::of(&parts, &skeleton.heap, state.facts(), self.logic, &self.policy);
        let class = if self.policy.mode == Mode::Plain {
            class
        } else {
            let relevance = &self.generalizer.relevance;
            class.with_flags(self.companions.flags.enter(self.logic.system, relevance, &state))
        };
        worker.work += 20 + 4 * parts.numbers.len() as u64;
        let (cases, nesting) = extent(&state.form.heap);
        let leaf = match self.policy.mode {
            Mode::Plain => Leaf::Sampled(
                Sample::of(parts, &[], state.facts(), self.logic, &self.policy),
                state.pure.facts,
            ),
            Mode::Contracts | Mode::Elements | Mode::Values => Leaf::Whole(Box::new(state)),
        };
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
        Ok((id, Arrival { origin: root.map(|root| (root, self.companions[root].version)), leaf }))
    }

    pub(super) fn link(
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
}

/// How many cases `heap` has, at all depths, and how deeply they nest.
fn extent(heap: &Heap) -> (usize, usize) {
    let cases = heap.shapes().flat_map(|shape| &shape.cases).map(|case| extent(&case.heap));
    cases.fold((0, 0), |(count, depth), inner| (count + 1 + inner.0, depth.max(1 + inner.1)))
}
