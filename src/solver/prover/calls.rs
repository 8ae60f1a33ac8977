//! Calls that are not unfolded in place: summaries, and deferred calls.

use super::{Abort, Growing, Prover};
use crate::evidence::proof::{Call, Link, Step};
use crate::logic::{BlockId, Caller, Failure, Footprint, Int, Mode, Slot, Spatial, State, Value};
use crate::smt::{Big, Term};
use crate::solver::Worker;
use crate::solver::arrays::may_move;
use crate::solver::bud::Bud;
use crate::solver::companions::Scope;
use crate::solver::footprint::footprint;
use crate::solver::loops::has_loop;
use crate::solver::policy::Partition;
use crate::solver::relevance::Need;

/// An argument with at most this many values is tried with each, where constants are kept apart.
const MAX_ENUMERATED: u8 = 64;
/// A caller with this many unknown numbers of its own is worth leaving out of a callee's loops.
const MANY_NUMBERS: usize = 6;

impl Prover<'_> {
    /// Whether `state` is about to run a function that needs a summary.
    pub(super) fn is_at_call(&self, state: &State) -> bool {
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

    /// Whether `state` has paused at the start of a function that is not recursive.
    pub(super) fn is_at_other_call(&self, state: &State) -> bool {
        state.form.stack.last().is_some_and(|frame| {
            let function = self.logic.system.function_of(frame.predicate);
            function.entry == frame.predicate && !function.recursive
        })
    }

    /// Whether the callee gets a few plain blocks, and leaves much to its caller: structures, or
    /// many numbers. Its loops and joins then settle once, and not for each state of those.
    pub(super) fn is_worth_a_summary(&self, state: &State) -> bool {
        let (heap, footprint) =
            (&state.form.heap, footprint(self.logic, &state.form, false, |_| false));
        let is_plain = |id: &BlockId| {
            heap.deferred.contains_key(id)
                || heap.blocks.get(id).is_some_and(|it| it.range.is_none())
        };
        let is_large = || {
            let mut rest = state.form.clone();
            rest.stack.pop();
            rest.ghosts.clear();
            rest.heap.take(&footprint.local);
            let (blocks, parts) = (rest.heap.allocated().count(), rest.dissect());
            let unknowns = parts.numbers.iter().filter(|it| it.0.term.constant().is_none());
            blocks >= 2 && heap.allocated().count() >= 3
                || !parts.shapes.is_empty()
                || unknowns.count() >= MANY_NUMBERS
        };
        !self.policy.pairs
            && footprint.local.iter().all(is_plain)
            && is_large()
            && self.logic.enter(state, &footprint).is_ok()
    }

    /// A formula that splits off the least value of an argument that has only a few.
    pub(super) fn narrowest_argument(&self, state: &State) -> Option<Term> {
        state.form.stack.last()?.values.iter().find_map(|value| {
            let Value::Int(int) = value else { return None };
            let range = state.facts().bounds(&int.term);
            let (low, high) = range.ends()?;
            (low < high && high - low < Big::from(MAX_ENUMERATED))
                .then(|| int.term.at_most(&Term::int(low.clone())))
        })
    }

    /// Divides `state` between the callee and its caller, with as little for the callee as may be.
    fn enter(&mut self, state: &State) -> Option<((State, Caller), Footprint)> {
        let least = self.generalizer.footprint(&state.form, self.policy.tight_frames);
        let all = || footprint(self.logic, &state.form, false, |_| false);
        let divide = |part: Footprint| Some((self.logic.enter(state, &part).ok()?, part));
        divide(least).or_else(|| divide(all()))
    }

    pub(super) fn call(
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
        let unweakened = outer.state.clone();
        self.generalizer.forget_held(&mut outer);
        let entered = self.enter(&outer.state).or_else(|| {
            outer.weakenings.clear();
            self.enter(&unweakened)
        });
        let Some(((callee, mut caller), footprint)) = entered else {
            return self.refute(&unweakened, Step::Absurd, Failure::Leak, site, growing, worker);
        };
        let defers = callee.form.stack.last().is_some_and(|frame| {
            let function = self.logic.system.function_of(frame.predicate);
            let is_lazy = function.is_maker && self.policy.mode != Mode::Plain;
            // A loop would have to settle anew wherever the result is first loaded.
            self.policy.defer || is_lazy && !has_loop(self.logic.system, frame.predicate)
        });
        let deferred = self.logic.defer(&caller).ok().filter(|_| defers);
        let mut bud = Bud::new(callee);
        let Some(substitution) = self.prepare(&mut bud, true)? else {
            return self.refute(&unweakened, Step::Absurd, Failure::Leak, site, growing, worker);
        };
        let numbers = bud.state.form.clone().dissect().numbers;
        let matters = |(int, slot): &(Int, Slot)| match slot {
            Slot::Data | Slot::Count | Slot::Index | Slot::Name => true,
            Slot::Offset(base) => int.term.small().is_none_or(|offset| {
                may_move(self.logic, &bud.state.form.heap, self.policy.mode, *base, offset)
            }),
            Slot::BlockSize(_) | Slot::Extent => {
                int.term.constant().is_none()
                    || bud.state.form.heap.blocks.values().any(|block| block.hints.array.is_some())
            }
        };
        let needs = self.generalizer.needs(&bud.state.form);
        let remembered: Vec<usize> = (0..numbers.len())
            .filter(|position| needs.get(*position).is_none_or(|need| *need == Need::Relations))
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
