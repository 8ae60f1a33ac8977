//! Replays a proof, rule by rule, against freshly encoded clauses.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::proof::{Call, CompanionId, Link, Proof, Step};
use crate::chc::Site;
use crate::logic::{Caller, Entailment, Logic, Progress, Refusal, State, Weakening};
use crate::smt::Oracle;

/// How long Z3 gets for one attempt at one hard query.
const PATIENCE: Duration = Duration::from_secs(20);
/// In a long unfolding, the judge may end the replay after every so many pauses.
const PAUSES_UNSEEN: u64 = 4096;
const CUT_SHORT: Refusal = "the replay was cut short";

/// A step of a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// `None` for the query's tree.
    pub tree: Option<CompanionId>,
    pub step: usize,
}

/// The step that does not hold.
#[derive(Debug)]
pub struct Flaw {
    pub position: Position,
    pub site: Option<Site>,
    pub why: Refusal,
}

/// Answers the questions about numbers that a replay raises.
pub trait Judge {
    /// Sees each step before it is applied, with the step of the same tree that led to it.
    /// Returning false ends the replay.
    fn proceed(
        &mut self,
        position: Position,
        parent: Option<usize>,
        state: &State,
        step: &Step,
    ) -> bool;
    fn has_no_model(&mut self, position: Position, state: &State) -> bool;
    fn entails(&mut self, bud: &State, entailment: &Entailment) -> bool;
    fn tolerates_open_leaves(&self) -> bool {
        false
    }
}

impl Judge for Oracle {
    fn proceed(&mut self, _: Position, _: Option<usize>, _: &State, _: &Step) -> bool {
        !self.is_late()
    }

    fn has_no_model(&mut self, _: Position, state: &State) -> bool {
        self.refutes_recent(state.facts()) || self.solve(state.facts()).is_unsatisfiable()
    }

    fn entails(&mut self, bud: &State, entailment: &Entailment) -> bool {
        let mut proves =
            |facts: &_, goal: &_| self.proves(facts, goal) || self.solve(facts).is_unsatisfiable();
        proves(bud.facts(), &entailment.goal) && entailment.shapes_hold(bud.facts(), &mut proves)
    }
}

/// Whether `proof` shows that the query of `logic`'s clauses has no model. It has until the
/// deadline of `oracle`, and takes nothing else from it but Z3's answers "unsatisfiable".
pub fn check(logic: &Logic, proof: &Proof, oracle: &Oracle) -> Result<(), Flaw> {
    let flaw = |why| Err(Flaw { position: Position { tree: None, step: 0 }, site: None, why });
    if proof.checks != logic.system.checks {
        return flaw("the proof is of other properties");
    }
    if proof.pointer_bits != logic.system.pointer_bits {
        return flaw("the proof is for another data model");
    }
    if !proof.companions.iter().all(|companion| logic.is_well_formed(&companion.formula)) {
        return flaw("a companion is not a formula of this program");
    }
    replay(logic, proof, &mut oracle.successor(PATIENCE))
}

/// Replays the query's tree, and that of each companion that a replayed tree links to.
pub fn replay(logic: &Logic, proof: &Proof, judge: &mut dyn Judge) -> Result<(), Flaw> {
    let mut exits: BTreeMap<CompanionId, Vec<CompanionId>> = BTreeMap::new();
    for (companion, id) in
        proof.companions.iter().zip(0..).filter(|(companion, _)| companion.is_exit())
    {
        companion
            .summary
            .into_iter()
            .for_each(|summary| exits.entry(summary).or_default().push(CompanionId(id)));
    }
    let mut replay = Replay {
        logic,
        proof,
        judge,
        exits,
        linked: BTreeSet::new(),
        pending: BTreeSet::new(),
        summary: None,
    };
    replay.tree(None, logic.query(proof.mode), &proof.query)?;
    while let Some(id) = replay.pending.pop_first() {
        let companion = &proof.companions[id.index()];
        replay.summary = companion.summary;
        replay.tree(
            Some(id),
            logic.state(&companion.formula, companion.summary.is_some()),
            &companion.steps,
        )?;
    }
    Ok(())
}

struct Replay<'a, 's> {
    logic: &'a Logic<'s>,
    proof: &'a Proof,
    judge: &'a mut dyn Judge,
    exits: BTreeMap<CompanionId, Vec<CompanionId>>,
    linked: BTreeSet<CompanionId>,
    pending: BTreeSet<CompanionId>,
    /// The summary that the current tree is a part of.
    summary: Option<CompanionId>,
}

fn expect(condition: bool, why: Refusal) -> Result<Vec<State>, Refusal> {
    if condition { Ok(Vec::new()) } else { Err(why) }
}

impl Replay<'_, '_> {
    fn tree(&mut self, tree: Option<CompanionId>, root: State, steps: &[Step]) -> Result<(), Flaw> {
        let mut open = vec![(root, None)];
        for (index, step) in steps.iter().enumerate() {
            let position = Position { tree, step: index };
            let (state, parent) = open.pop().ok_or(Flaw {
                position,
                site: None,
                why: "the tree has no open leaf left",
            })?;
            let site = Some(self.logic.site(&state));
            let branches = expect(self.judge.proceed(position, parent, &state, step), CUT_SHORT)
                .and_then(|_| self.step(position, state, step))
                .map_err(|why| Flaw { position, site, why })?;
            open.extend(branches.into_iter().rev().map(|state| (state, Some(index))));
        }
        match open.pop() {
            None => Ok(()),
            Some((state, _)) => Err(Flaw {
                position: Position { tree, step: steps.len() },
                site: Some(self.logic.site(&state)),
                why: "a branch is left open",
            }),
        }
    }

    /// The branches that `step` leaves open.
    fn step(
        &mut self,
        position: Position,
        mut state: State,
        step: &Step,
    ) -> Result<Vec<State>, Refusal> {
        const OTHERWISE: Refusal = "unfolding does not go as the proof says";
        let logic = self.logic;
        match step {
            Step::Unfold(pauses) => {
                for done in 0..*pauses {
                    expect(matches!(logic.unfold(&mut state), Progress::Paused), OTHERWISE)?;
                    if (done + 1) % PAUSES_UNSEEN == 0 {
                        expect(self.judge.proceed(position, None, &state, step), CUT_SHORT)?;
                    }
                }
                Ok(vec![state])
            }
            Step::Branch(count) => match logic.unfold(&mut state) {
                Progress::Split(branches) if branches.len() == *count => Ok(branches),
                Progress::Split(_)
                | Progress::Paused
                | Progress::Returned
                | Progress::Ended
                | Progress::Failed(..) => Err(OTHERWISE),
            },
            Step::Cases(formula) => state.cases(formula).ok_or("the formula has an unknown symbol"),
            Step::Absurd => {
                expect(self.judge.has_no_model(position, &state), "the leaf may have a model")
            }
            Step::Refute => {
                expect(matches!(logic.unfold(&mut state), Progress::Failed(..)), OTHERWISE)?;
                expect(self.judge.has_no_model(position, &state), "an error may be reachable")
            }
            Step::End => expect(matches!(logic.unfold(&mut state), Progress::Ended), OTHERWISE),
            Step::Link(link) => self.link(state, link),
            Step::Return(link) => {
                expect(
                    matches!(logic.unfold(&mut state), Progress::Returned)
                        && self.summary.is_some(),
                    OTHERWISE,
                )?;
                self.link(state, link)
            }
            Step::Call(call) => {
                let caller = self.call(state, call)?;
                let exits = self.exits.get(&call.link.companion).map_or(&[][..], Vec::as_slice);
                Ok(exits
                    .iter()
                    .map(|exit| logic.resume(&caller, &self.proof.companions[exit.index()].formula))
                    .collect())
            }
            Step::Defer(call) => Ok(vec![logic.defer(&self.call(state, call)?)?]),
            Step::Open => expect(self.judge.tolerates_open_leaves(), "a branch is left open"),
        }
    }

    fn weaken(&self, state: &mut State, weakenings: &[Weakening]) -> Result<(), Refusal> {
        weakenings.iter().try_for_each(|weakening| self.logic.weaken(state, weakening))
    }

    fn link(&mut self, mut bud: State, link: &Link) -> Result<Vec<State>, Refusal> {
        self.weaken(&mut bud, &link.weakenings)?;
        self.logic.rename(&mut bud, &link.substitution)?;
        self.close(&bud, link.companion, self.summary)
    }

    fn call(&mut self, mut state: State, call: &Call) -> Result<Caller, Refusal> {
        self.weaken(&mut state, &call.weakenings)?;
        let (mut callee, mut caller) = self.logic.enter(&state, &call.footprint)?;
        self.weaken(&mut callee, &call.link.weakenings)?;
        self.logic.rename(&mut callee, &call.link.substitution)?;
        caller.remember(&mut callee, &call.remembered)?;
        self.close(&callee, call.link.companion, Some(call.link.companion))?;
        Ok(caller)
    }

    /// Checks that `bud` entails the companion `id`, which must be a part of `summary`.
    fn close(
        &mut self,
        bud: &State,
        id: CompanionId,
        summary: Option<CompanionId>,
    ) -> Result<Vec<State>, Refusal> {
        let companion =
            self.proof.companions.get(id.index()).ok_or("there is no such companion")?;
        expect(companion.summary == summary, "the companion is a part of another summary")?;
        expect(!companion.is_exit() || summary.is_some(), "only a summary has exits")?;
        let entailment = self.logic.link(bud, &companion.formula)?;
        if !companion.is_exit() && self.linked.insert(id) {
            self.pending.insert(id);
        }
        expect(self.judge.entails(bud, &entailment), "the bud does not entail its companion")
    }
}
