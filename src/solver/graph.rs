//! The pointers of a formula, as a graph over its top-level names.

use std::collections::{BTreeMap, BTreeSet};

use crate::logic::{BlockId, Form, Heap, Shape, Spatial, Value};

/// Where in a block or a segment a pointer is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Via {
    Field(u64),
    /// In the open element at this position.
    Element(usize),
    Hole,
    Before,
    /// In an array, or in some of a segment's cells.
    Somewhere,
}

#[derive(Clone, Copy, Debug)]
pub struct Arrow {
    /// A block, or the first cell of a segment.
    pub from: BlockId,
    pub via: Via,
    pub to: BlockId,
}

pub struct Graph {
    /// Sorted by source.
    arrows: Vec<Arrow>,
    /// The first cell of each segment, by its last.
    firsts: BTreeMap<BlockId, BlockId>,
    /// What the values outside the heap point to, and then the stack blocks and globals.
    pub roots: Vec<BlockId>,
    /// What a variable points to, in a register or in memory.
    pub named: BTreeSet<BlockId>,
}

/// The pointers that the cases of `shape` have to blocks outside it.
fn shared(from: BlockId, shape: &Shape) -> impl Iterator<Item = Arrow> {
    let mut shared = Vec::new();
    for case in &shape.cases {
        case.names(&mut |id| shared.extend((id.depth == 0 && !shared.contains(&id)).then_some(id)));
    }
    shared.into_iter().map(move |to| Arrow { from, via: Via::Somewhere, to })
}

fn arrows(heap: &Heap) -> Vec<Arrow> {
    let mut arrows = Vec::new();
    for (&from, block) in &heap.blocks {
        for (position, content) in block.contents().enumerate() {
            let via =
                |offset: u64| position.checked_sub(1).map_or(Via::Field(offset), Via::Element);
            let fields = content.fields.iter().map(|(offset, field)| (via(*offset), &field.piece));
            let pieces =
                fields.chain(content.writes.iter().map(|write| (Via::Somewhere, &write.piece)));
            arrows.extend(
                pieces.filter_map(|(via, piece)| Some(Arrow { from, via, to: piece.block()? })),
            );
        }
        arrows.extend(block.range.iter().flat_map(|range| shared(from, &range.shape)));
    }
    for (&from, segment) in &heap.segments {
        let ends = segment
            .hole
            .iter()
            .map(|hole| (Via::Hole, hole))
            .chain([(Via::Before, &segment.before)]);
        arrows
            .extend(ends.filter_map(|(via, value)| Some(Arrow { from, via, to: value.block()? })));
        arrows.extend(shared(from, &segment.shape));
    }
    arrows.sort_by_key(|arrow| arrow.from);
    arrows
}

impl Graph {
    pub fn of(form: &Form) -> Self {
        let mut roots: Vec<BlockId> = form.values().filter_map(Value::block).collect();
        let lasting =
            || form.heap.blocks.iter().filter(|(_, block)| !block.is_heap()).map(|(id, _)| *id);
        let firsts = form
            .heap
            .segments
            .iter()
            .filter_map(|(first, segment)| Some((segment.last?, *first)))
            .collect();
        let mut graph = Graph {
            arrows: arrows(&form.heap),
            firsts,
            roots: Vec::new(),
            named: roots.iter().copied().collect(),
        };
        let held: Vec<BlockId> = lasting()
            .flat_map(|id| graph.from(id))
            .filter(|arrow| !matches!(arrow.via, Via::Element(_)))
            .map(|arrow| arrow.to)
            .collect();
        graph.named.extend(held);
        roots.extend(form.stack.iter().flat_map(|frame| &frame.locals).copied().chain(lasting()));
        Graph { roots, ..graph }
    }

    /// The block or the first cell that stands for `id`.
    pub fn node(&self, id: BlockId) -> BlockId {
        self.firsts.get(&id).copied().unwrap_or(id)
    }

    pub fn from(&self, node: BlockId) -> &[Arrow] {
        let start = self.arrows.partition_point(|arrow| arrow.from < node);
        &self.arrows
            [start..start + self.arrows[start..].partition_point(|arrow| arrow.from == node)]
    }

    pub fn toward(&self, id: BlockId) -> impl Iterator<Item = &Arrow> {
        self.arrows.iter().filter(move |arrow| arrow.to == id)
    }

    /// The names that `starts` may reach along the arrows that `follow` accepts, depth first. The
    /// two ends of a segment come together, and names that only its cells share come last.
    pub fn visit(&self, starts: &[BlockId], follow: impl Fn(&Arrow) -> bool) -> Vec<BlockId> {
        let (mut order, mut seen, mut later) = (Vec::new(), BTreeSet::new(), Vec::new());
        let mut pending: Vec<BlockId> = starts.iter().rev().copied().collect();
        while let Some(id) = pending.pop().or_else(|| later.pop()) {
            let node = self.node(id);
            if !seen.insert(node) {
                continue;
            }
            order.push(node);
            order.extend(
                self.firsts.iter().filter(|(_, first)| **first == node).map(|(last, _)| *last),
            );
            for arrow in self.from(node).iter().rev().filter(|arrow| follow(arrow)) {
                if arrow.via == Via::Somewhere {
                    later.push(arrow.to)
                } else {
                    pending.push(arrow.to)
                }
            }
        }
        order
    }

    /// What only `cell` leads to, through the pointers that `may_own` accepts, among the blocks
    /// and segments that are `ownable`.
    pub fn owned(
        &self,
        cell: BlockId,
        may_own: impl Fn(Via) -> bool,
        ownable: impl Fn(BlockId) -> bool,
    ) -> Vec<BlockId> {
        let is_candidate = |id: BlockId| ownable(id) && id != cell && !self.named.contains(&id);
        let leaves_cell = |arrow: &Arrow| arrow.from != cell || may_own(arrow.via);
        let mut excluded = BTreeSet::new();
        loop {
            let reached = self.visit(&[cell], |arrow| {
                leaves_cell(arrow)
                    && arrow.via != Via::Somewhere
                    && is_candidate(arrow.to)
                    && !excluded.contains(&self.node(arrow.to))
            });
            let is_exposed = |id: &&BlockId| {
                self.named.contains(id)
                    || self
                        .toward(**id)
                        .any(|arrow| !reached.contains(&arrow.from) || !leaves_cell(arrow))
            };
            let exposed: Vec<BlockId> =
                reached[1..].iter().filter(is_exposed).map(|id| self.node(*id)).collect();
            if exposed.is_empty() {
                return reached[1..].to_vec();
            }
            excluded.extend(exposed);
        }
    }
}
