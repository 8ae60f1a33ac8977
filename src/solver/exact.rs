//! Unfolds with no generalisation. An error leaf with a model gives inputs to try, and a tree
//! that closes is a proof with no back-link.

use super::choices::agreement;
use super::frontier::Frontier;
use super::{Budget, Obstacle, Worker, inputs};
use crate::evidence::inputs::Inputs;
use crate::evidence::proof::{Proof, Step};
use crate::logic::{Failure, Logic, Mode, Progress, State};
use crate::smt::Answer;

/// Pauses that a path passes before the others get a turn.
const TURN: u64 = 500;
/// Beyond this many nodes the tree is no longer kept, and only bugs are looked for.
const MAX_NODES: usize = 4_000_000;
/// A run that never ends can leak too, so small heaps are checked on the way.
const MAX_WATCHED_BLOCKS: usize = 64;
/// That is done in two turns of every so many: one for each queue of the frontier.
const WATCH_PERIOD: usize = 8;

/// What the search has come to.
pub enum Find {
    /// Inputs that should lead to an error within this many predicates.
    Suspect(Inputs, u64),
    Closed(Proof),
    /// Every path has ended, but not all errors were excluded.
    Exhausted,
}

#[derive(Clone, Copy)]
enum Closing {
    Open,
    /// The first of its children, and their number.
    Branch(u32, u32),
    Absurd,
    Refute,
    End,
}

struct Leaf {
    state: State,
    /// Turns and real choices since the root.
    depth: u32,
    /// Pauses since the root.
    length: u64,
    is_watched: bool,
}

pub struct Exact<'a> {
    logic: &'a Logic<'a>,
    /// The pauses passed at each node, and how it ends.
    nodes: Vec<(u64, Closing)>,
    next_node: u32,
    open: Frontier<(u32, Leaf)>,
    turns: usize,
    is_complete: bool,
    /// How many paths have been followed to their end.
    pub paths: u64,
}

impl<'a> Exact<'a> {
    pub fn new(logic: &'a Logic<'a>) -> Self {
        let mut exact = Exact {
            logic,
            nodes: vec![(0, Closing::Open)],
            next_node: 1,
            open: Frontier::default(),
            turns: 0,
            is_complete: true,
            paths: 0,
        };
        exact.push(
            0,
            Leaf {
                state: logic.query(Mode::Plain),
                depth: 0,
                length: 0,
                is_watched: logic.system.checks.leaks,
            },
        );
        exact
    }

    fn push(&mut self, node: u32, leaf: Leaf) {
        self.open.push(self.logic.site(&leaf.state), leaf.depth, (node, leaf));
    }

    fn close(&mut self, node: u32, pauses: u64, closing: Closing) {
        if let Some(node) = self.nodes.get_mut(node as usize) {
            *node = (node.0 + pauses, closing);
        }
    }

    /// Goes on until there is something to report or `budget` is spent.
    pub fn run(&mut self, worker: &mut Worker, budget: &Budget) -> Option<Find> {
        while !budget.is_spent(worker) {
            self.turns += 1;
            let Some((node, leaf)) = self.open.pop() else {
                return Some(if self.is_complete {
                    Find::Closed(self.tree())
                } else {
                    Find::Exhausted
                });
            };
            if let Some(find) = self.follow(node, leaf, worker, budget) {
                return Some(find);
            }
        }
        None
    }

    /// Gives one leaf its turn.
    fn follow(
        &mut self,
        node: u32,
        mut leaf: Leaf,
        worker: &mut Worker,
        budget: &Budget,
    ) -> Option<Find> {
        let mut pauses = 0;
        // A few pauses can take long where the terms are large, as in a digest.
        while pauses < TURN && (pauses % 8 < 7 || !budget.is_overrun(worker)) {
            worker.unfoldings += 1;
            leaf.length += 1;
            match self.logic.unfold(&mut leaf.state) {
                Progress::Paused => {
                    let form = &leaf.state.form;
                    if leaf.is_watched
                        && pauses == 0
                        && self.turns % WATCH_PERIOD < 2
                        && form.heap.blocks.len() < MAX_WATCHED_BLOCKS
                        && form.lost().is_some()
                    {
                        let answer = worker.oracle.solve(leaf.state.facts());
                        let suspect = self.suspect(&leaf, answer, worker);
                        self.close(node, 1, Closing::Open);
                        self.push(node, Leaf { is_watched: false, ..leaf });
                        return suspect;
                    }
                }
                Progress::Split(branches) => {
                    self.branch(node, pauses, &leaf, branches, worker);
                    return None;
                }
                Progress::Ended => {
                    self.paths += 1;
                    self.close(node, pauses, Closing::End);
                    return None;
                }
                Progress::Returned => {
                    return self.fail(
                        node,
                        pauses,
                        &leaf,
                        Obstacle { failure: Failure::Call, site: self.logic.site(&leaf.state) },
                        worker,
                    );
                }
                Progress::Failed(failure, site) => {
                    let obstacle = Obstacle::new(self.logic, &leaf.state, failure, site);
                    return self.fail(node, pauses, &leaf, obstacle, worker);
                }
            }
            pauses += 1;
        }
        self.close(node, pauses, Closing::Open);
        self.push(node, Leaf { depth: leaf.depth + 1, ..leaf });
        None
    }

    fn branch(
        &mut self,
        node: u32,
        pauses: u64,
        leaf: &Leaf,
        branches: Vec<State>,
        worker: &mut Worker,
    ) {
        let (first, count) = (self.next_node, branches.len() as u32);
        self.next_node += count;
        self.is_complete &= self.nodes.len() < MAX_NODES;
        if self.nodes.len() < MAX_NODES {
            self.nodes.resize(self.next_node as usize, (0, Closing::Absurd));
        }
        self.close(node, pauses, Closing::Branch(first, count));
        let feasible: Vec<(u32, State)> = (first..)
            .zip(branches)
            .filter(|(_, state)| !worker.oracle.refutes_recent(state.facts()))
            .collect();
        let depth = leaf.depth + u32::from(feasible.len() > 1);
        for (node, state) in feasible {
            self.close(node, 0, Closing::Open);
            self.push(node, Leaf { state, depth, ..*leaf });
        }
    }

    fn fail(
        &mut self,
        node: u32,
        pauses: u64,
        leaf: &Leaf,
        obstacle: Obstacle,
        worker: &mut Worker,
    ) -> Option<Find> {
        let answer = worker.oracle.solve(leaf.state.facts());
        self.close(
            node,
            pauses,
            if answer.is_unsatisfiable() { Closing::Refute } else { Closing::Open },
        );
        if !answer.is_unsatisfiable() {
            self.is_complete = false;
            worker.obstacle = Some(obstacle);
        }
        self.suspect(leaf, answer, worker)
    }

    fn suspect(&self, leaf: &Leaf, answer: Answer, worker: &mut Worker) -> Option<Find> {
        let Answer::Satisfiable(mut model) = answer else { return None };
        let agreement = agreement(&leaf.state);
        if !model.satisfies(&agreement) {
            let mut facts = leaf.state.facts().clone();
            facts.assume(&agreement);
            if let Answer::Satisfiable(better) = worker.oracle.solve(&facts) {
                model = better;
            }
        }
        Some(Find::Suspect(inputs(self.logic, &leaf.state, &model), leaf.length))
    }

    /// The tree so far.
    pub fn tree(&self) -> Proof {
        let (mut query, mut pending) = (Vec::new(), vec![0]);
        while let Some(node) = pending.pop() {
            let (pauses, closing) =
                self.nodes.get(node as usize).copied().unwrap_or((0, Closing::Open));
            query.extend((pauses > 0).then_some(Step::Unfold(pauses)));
            query.push(match closing {
                Closing::Open => Step::Open,
                Closing::Absurd => Step::Absurd,
                Closing::Refute => Step::Refute,
                Closing::End => Step::End,
                Closing::Branch(first, count) => {
                    pending.extend((first..first + count).rev());
                    Step::Branch(count as usize)
                }
            });
        }
        let system = self.logic.system;
        Proof {
            checks: system.checks,
            pointer_bits: system.pointer_bits,
            mode: Mode::Plain,
            query,
            companions: Vec::new(),
        }
    }
}
