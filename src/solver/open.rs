//! The errors that no attempt has excluded, at the user's own lines.

use std::collections::BTreeSet;

use super::{Obstacle, Worker};
use crate::chc::{Origin, Site, Tail};
use crate::evidence::checker::{Judge, Position, replay};
use crate::evidence::proof::{Proof, Step};
use crate::logic::{Entailment, Failure, Int, Logic, Spatial, State};
use crate::smt::{Big, Oracle, Sort, Term};

/// A leaf with an error that may have a model.
#[derive(Clone, Debug)]
pub struct Doubt {
    pub position: Position,
    pub obstacle: Obstacle,
}

/// What is left to prove.
#[derive(Clone, Debug, Default)]
pub struct Open {
    /// No two are alike.
    pub places: Vec<Obstacle>,
    /// Whether the checker has confirmed that a run can fail nowhere else.
    pub is_complete: bool,
    /// A loop in which an unsigned 32-bit count of something on the heap may wrap around.
    pub wrapping: Option<Site>,
}

impl Obstacle {
    /// The `failure` of `state` at `site`, or at the user's call if that is inside a library.
    pub fn new(logic: &Logic, state: &State, failure: Failure, site: Site) -> Self {
        let system = logic.system;
        let mut frames = state.form.stack.iter().rev().map(|frame| frame.predicate);
        let is_users = |id: &_| system.function_of(*id).origin == Origin::User;
        let waiting =
            frames.next().filter(|top| !is_users(top)).and_then(|_| frames.find(is_users));
        let mut tails = system.predicates.iter().map(|predicate| &predicate.tail);
        let call = waiting.and_then(|rest| {
            tails.find(|tail| matches!(&tail.0, Tail::Call { then, .. } if then.predicate == rest))
        });
        Obstacle { failure, site: call.map_or(site, |call| call.1) }
    }
}

impl Open {
    pub fn of(
        logic: &Logic,
        obstacles: impl IntoIterator<Item = Obstacle>,
        is_complete: bool,
    ) -> Self {
        let place = |it: &Obstacle| logic.system.source.location(it.site);
        let mut places: Vec<Obstacle> = obstacles.into_iter().collect();
        places.sort_by_key(|it| {
            (place(it).file, place(it).line, place(it).column, it.failure.to_string())
        });
        places.dedup_by(|a, b| (place(a), &a.failure) == (place(b), &b.failure));
        Open { places, is_complete, wrapping: None }
    }
}

/// Checks a proof but for its doubts.
struct Lenient<'a> {
    oracle: &'a mut Oracle,
    doubts: BTreeSet<Position>,
}

impl Judge for Lenient<'_> {
    fn proceed(
        &mut self,
        position: Position,
        parent: Option<usize>,
        state: &State,
        step: &Step,
    ) -> bool {
        self.oracle.proceed(position, parent, state, step)
    }

    fn has_no_model(&mut self, position: Position, state: &State) -> bool {
        self.doubts.contains(&position) || self.oracle.has_no_model(position, state)
    }

    fn entails(&mut self, bud: &State, entailment: &Entailment) -> bool {
        self.oracle.entails(bud, entailment)
    }
}

impl Worker {
    /// Takes note if `state`, which has come round a loop, has counted a 32-bit number up past its
    /// greatest value while a list or an array of any size has grown beside it.
    pub(super) fn note_wrapping(&mut self, logic: &Logic, state: &State) {
        let heap = &state.form.heap;
        let grows = !heap.segments.is_empty()
            || heap.blocks.values().any(|it| it.is_heap() && it.size.constant().is_none());
        if !grows || self.open.wrapping.is_some() {
            return;
        }
        let mut may_wrap = |int: &Int| {
            let (constant, parts) = int.term.linear();
            let is_unsigned = |part: &(Term, Big)| {
                part.0.as_symbol().is_some_and(|it| it.sort == Sort::Unsigned(32))
            };
            (int.bits, constant) == (32, Big::ONE)
                && matches!(&parts[..], [part] if is_unsigned(part) && part.1 == Big::ONE)
                && !self.oracle.proves(state.facts(), &int.term.at_most(&Term::int(u32::MAX)))
        };
        if state.form.clone().dissect().numbers.iter().any(|it| may_wrap(&it.0)) {
            self.open.wrapping = Some(logic.site(state));
        }
    }

    /// Takes the `doubts` of `proof` for all that is open, if they are fewer and the rest holds.
    pub(super) fn narrow(&mut self, logic: &Logic, proof: &Proof, doubts: &[Doubt]) {
        let open = Open::of(logic, doubts.iter().map(|doubt| doubt.obstacle.clone()), true);
        let mut judge = Lenient {
            oracle: &mut self.oracle,
            doubts: doubts.iter().map(|it| it.position).collect(),
        };
        if (!self.open.is_complete || open.places.len() < self.open.places.len())
            && replay(logic, proof, &mut judge).is_ok()
        {
            self.open = Open { wrapping: self.open.wrapping, ..open };
        }
    }
}
