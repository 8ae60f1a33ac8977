//! A leaf on its way to a back-link.

use std::collections::BTreeSet;

use super::graph::Graph;
use crate::logic::{BlockId, Logic, Spatial, State, Weakening};

/// A state, and the weakenings that it has been through.
pub struct Bud {
    pub state: State,
    pub weakenings: Vec<Weakening>,
}

impl Bud {
    pub fn new(state: State) -> Self {
        Bud { state, weakenings: Vec::new() }
    }

    /// For a weakening that changes nothing if it is refused.
    pub fn weaken(&mut self, logic: &Logic, weakening: Weakening) {
        if logic.weaken(&mut self.state, &weakening).is_ok() {
            self.weakenings.push(weakening);
        }
    }

    /// Applies `weakenings` if the rules allow all of them and the result is `wanted`.
    pub fn attempt(
        &mut self,
        logic: &Logic,
        weakenings: Vec<Weakening>,
        wanted: impl Fn(&State) -> bool,
    ) -> bool {
        let mut state = self.state.clone();
        let accepted =
            weakenings.iter().all(|weakening| logic.weaken(&mut state, weakening).is_ok())
                && wanted(&state);
        if accepted {
            self.state = state;
            self.weakenings.extend(weakenings);
        }
        accepted
    }

    /// Renames the blocks in the order in which the variables reach them, and returns that order.
    pub fn rename(&mut self, logic: &Logic) -> Option<Vec<BlockId>> {
        let graph = Graph::of(&self.state.form);
        let mut order = graph.visit(&graph.roots, |_| true);
        let mut seen: BTreeSet<BlockId> = order.iter().copied().collect();
        self.state
            .form
            .names(&mut |id| order.extend((id.depth == 0 && seen.insert(id)).then_some(id)));
        order.retain(|id| !logic.is_global(*id));
        logic.rename(&mut self.state, &order).ok().map(|()| order)
    }
}
