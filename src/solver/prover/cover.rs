//! Joins a companion with the leaves that do not entail it.

use super::{Abort, Prover};
use crate::evidence::proof::CompanionId;
use crate::invariant::Widening;
use crate::logic::{Formula, Mode, State};
use crate::smt::linear::Linear;
use crate::smt::{Facts, Term};
use crate::solver::Worker;
use crate::solver::companions::{Arrival, Leaf};
use crate::solver::join::Join;
use crate::solver::places::is_cyclic;
use crate::solver::policy::Partition;

/// In so many first rounds of a loop, the facts of its leaves are tried as invariants.
const HARVESTED_ROUNDS: u32 = 2;
/// After so many changes a companion is widened wherever it is, and after so many it is given up.
const PATIENT_ROUNDS: u32 = 14;
const MAX_ROUNDS: u32 = 60;

impl Prover<'_> {
    /// Weakens the companion `id` until it covers `arrivals`, and says whether it had to.
    pub(super) fn cover(
        &mut self,
        id: CompanionId,
        arrivals: &[Arrival],
        worker: &mut Worker,
    ) -> Result<bool, Abort> {
        for Arrival { leaf, .. } in arrivals {
            if let Leaf::Whole(state) = leaf {
                self.companions[id].skeleton.heap.adopt_array_hints(&state.form.heap);
            }
        }
        let entry = &self.companions[id];
        let (mut new, mut cyclic) = (Vec::new(), entry.version > PATIENT_ROUNDS);
        for Arrival { origin, leaf } in arrivals {
            let Leaf::Whole(state) = leaf else { continue };
            if !entry.formula.as_ref().is_some_and(|formula| self.entails(state, formula, worker)) {
                let is_own = origin.is_some_and(|origin| origin.0 == id);
                let origin = origin.map(|origin| &self.companions[origin.0]);
                cyclic |= entry.summary == Some(id)
                    || origin.is_some_and(|it| {
                        is_cyclic(self.logic.system, &it.skeleton, &entry.skeleton)
                    });
                new.push((
                    &**state,
                    origin.filter(|_| !is_own).map_or(&[][..], |origin| &origin.tree.guards),
                ));
            }
        }
        if new.is_empty() {
            return Ok(false);
        }
        if cyclic && self.policy.mode == Mode::Elements {
            new.iter().for_each(|(state, _)| worker.note_wrapping(self.logic, state));
        }
        // Where constants count the rounds, the first leaves to arrive are all of one round.
        cyclic &= self.policy.partition != Partition::All || entry.version > HARVESTED_ROUNDS;
        let rounds = entry.rounds + u32::from(cyclic && entry.formula.is_some());
        let widening = Widening {
            is_cyclic: cyclic && entry.formula.is_some(),
            harvests: !cyclic || rounds <= HARVESTED_ROUNDS,
            relates_cells: self.policy.mode.minds_numbers(),
            ladder: self.setting.ladder.clone(),
            counts: Vec::new(),
            guesses: entry.tree.guards.clone(),
        };
        let (mut join, old) = (
            Join {
                logic: self.logic,
                widening,
                needs: self.generalizer.needs(&entry.skeleton),
                queries: 0,
            },
            entry.formula.as_ref().map(|it| self.logic.state(it, false)),
        );
        let joined = join.formula(&entry.skeleton, old.as_ref(), &new);
        worker.oracle.simplex_runs += new.len() as u64 + join.queries / 8;
        if entry.version.max(rounds) > MAX_ROUNDS {
            tracing::debug!("{}: {id:?} does not settle", self.policy.name);
            return Err(Abort::Failed);
        }
        let entry = &mut self.companions[id];
        entry.rounds = rounds;
        // Leaves with no model link to a companion with none.
        let absurd = || Formula {
            form: entry.skeleton.clone(),
            facts: vec![Term::FALSE],
            lemmas: Vec::new(),
        };
        let formula = joined.unwrap_or_else(absurd);
        Ok(entry.formula.replace(formula) != entry.formula)
    }

    fn entails(&self, bud: &State, companion: &Formula, worker: &mut Worker) -> bool {
        let mut proves = |facts: &Facts, goal: &Term| {
            let open = Term::all(goal.conjuncts().iter().filter(|it| !facts.holds(it)).cloned());
            worker.oracle.simplex_runs += u64::from(open != Term::TRUE);
            open == Term::TRUE || Linear::new(&facts.everything(), facts).proves(&open)
        };
        self.logic.link(bud, companion).is_ok_and(|entailment| {
            proves(bud.facts(), &entailment.goal)
                && entailment.shapes_hold(bud.facts(), &mut proves)
        })
    }
}
