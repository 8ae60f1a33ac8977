//! The control flow of an LLVM function, without its sanitizer checks.

use petgraph::algo::dominators::{self, Dominators};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;

use crate::frontend::llvm::{Opcode, Value};
use crate::frontend::lower::checks::guards::Guards;

/// The reachable blocks of a function.
pub struct Flow<'c> {
    /// In reverse postorder; a block's index is its place here.
    pub blocks: Vec<Value<'c>>,
    pub successors: Vec<Vec<usize>>,
    indices: FxHashMap<Value<'c>, usize>,
    /// The block and the place in it of each reachable instruction.
    positions: FxHashMap<Value<'c>, (usize, usize)>,
    /// When a walk of the dominator tree enters and leaves each block.
    spans: Vec<(usize, usize)>,
}

impl<'c> Flow<'c> {
    pub fn of(function: Value<'c>, guards: &Guards<'c>, has_landing_pads: bool) -> Self {
        let next = |block: Value<'c>| {
            let mut all = block.successors();
            if !has_landing_pads && block.terminator().is(Opcode::LLVMInvoke) {
                all.truncate(1);
            }
            guards.checks.get(&block).map_or(all, |guard| vec![guard.next])
        };
        let all = function.blocks();
        let (graph, _) = graph_of(&all, &next);
        let mut walk = DfsPostOrder::new(&graph, NodeIndex::new(0));
        let mut blocks: Vec<_> =
            std::iter::from_fn(|| walk.next(&graph)).map(|n| all[n.index()]).collect();
        blocks.reverse();
        let (graph, indices) = graph_of(&blocks, &next);
        let mut positions = FxHashMap::default();
        for (index, block) in blocks.iter().enumerate() {
            positions.extend(block.instructions().zip((0..).map(|place| (index, place))));
        }
        Flow {
            successors: blocks
                .iter()
                .map(|&b| next(b).iter().map(|s| indices[s]).collect())
                .collect(),
            spans: spans(&dominators::simple_fast(&graph, NodeIndex::new(0)), blocks.len()),
            blocks,
            indices,
            positions,
        }
    }

    pub fn index(&self, block: Value<'c>) -> usize {
        self.indices[&block]
    }

    /// The reachable instructions that use `value`, in order.
    pub fn users(&self, value: Value<'c>) -> Vec<Value<'c>> {
        let mut users = value.users();
        users.retain(|user| self.positions.contains_key(user));
        users.sort_by_key(|user| self.positions[user]);
        users
    }

    /// Whether every path to the reachable instruction `later` runs `earlier` first.
    pub fn dominates(&self, earlier: Value<'c>, later: Value<'c>) -> bool {
        let (first, second) = (self.positions[&earlier], self.positions[&later]);
        let (outer, inner) = (self.spans[first.0], self.spans[second.0]);
        first <= second && outer.0 <= inner.0 && inner.1 <= outer.1
    }
}

fn graph_of<'c>(
    blocks: &[Value<'c>],
    next: &impl Fn(Value<'c>) -> Vec<Value<'c>>,
) -> (DiGraph<(), ()>, FxHashMap<Value<'c>, usize>) {
    let mut graph = DiGraph::new();
    let indices: FxHashMap<_, _> =
        blocks.iter().map(|&b| (b, graph.add_node(()).index())).collect();
    for (index, &block) in blocks.iter().enumerate() {
        for successor in next(block) {
            graph.add_edge(NodeIndex::new(index), NodeIndex::new(indices[&successor]), ());
        }
    }
    (graph, indices)
}

/// Nested intervals for a dominator tree in which every parent has a lower index than its child.
fn spans(dominators: &Dominators<NodeIndex>, count: usize) -> Vec<(usize, usize)> {
    let parent =
        |block| dominators.immediate_dominator(NodeIndex::new(block)).map_or(0, NodeIndex::index);
    let mut sizes = vec![1; count];
    for block in (1..count).rev() {
        sizes[parent(block)] += sizes[block];
    }
    let (mut spans, mut free) = (vec![(0, count); count], vec![1; count]);
    for block in 1..count {
        let start = free[parent(block)];
        free[parent(block)] += sizes[block];
        (spans[block], free[block]) = ((start, start + sizes[block]), start + 1);
    }
    spans
}
