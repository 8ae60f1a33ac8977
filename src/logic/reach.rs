//! Which blocks are certainly reachable, for the leak check.

use std::collections::BTreeSet;

use super::{BlockId, Case, Form, Heap, Shape, Value};

impl Heap {
    /// The names that `roots` reach in every model. The heap's own names have this `depth`.
    pub fn reach(&self, roots: impl IntoIterator<Item = BlockId>, depth: u8) -> BTreeSet<BlockId> {
        let mut reached = BTreeSet::new();
        let mut pending: Vec<BlockId> = roots.into_iter().collect();
        while let Some(id) = pending.pop() {
            if !reached.insert(id) {
                continue;
            }
            if let Some(block) = self.blocks.get(&id) {
                // A write below the fields may have been overwritten.
                let fields = block.contents().flat_map(|content| content.fields.values());
                pending.extend(fields.filter_map(|field| field.piece.block()));
            } else if let Some((first, segment)) =
                self.segment_at(id).and_then(|first| self.segments.get_key_value(&first))
            {
                let (everywhere, upward) = segment.shape.reach(depth.saturating_add(1));
                pending.extend(everywhere);
                pending.extend(segment.hole.as_ref().and_then(Value::block));
                if id == *first || upward {
                    pending.extend(segment.last.into_iter().chain([*first]));
                }
                pending.extend(segment.before.block().filter(|_| upward));
            }
        }
        reached
    }
}

impl Shape {
    /// The outside names that every cell reaches, and whether every cell reaches its parent.
    /// Folding has made sure that a cell reaches its children and all that it owns.
    fn reach(&self, depth: u8) -> (Vec<BlockId>, bool) {
        let each = self
            .cases
            .iter()
            .map(|case| case.heap.reach([BlockId { depth, index: Case::CELL }], depth));
        let common = each.reduce(|a, b| &a & &b).unwrap_or_default();
        let upward = common.contains(&BlockId { depth, index: Case::PARENT });
        (common.into_iter().filter(|id| id.depth < depth).collect(), upward)
    }
}

impl Form {
    /// What the variables in scope, the stack blocks and the globals certainly reach.
    pub fn reached(&self) -> BTreeSet<BlockId> {
        let lasting =
            self.heap.blocks.iter().filter(|(_, block)| !block.is_heap()).map(|(id, _)| *id);
        self.heap.reach(self.values().filter_map(Value::block).chain(lasting), 0)
    }

    /// Something allocated that may be unreachable.
    pub fn lost(&self) -> Option<BlockId> {
        let mut allocated = self.heap.allocated().peekable();
        allocated.peek()?;
        let reached = self.reached();
        allocated.find(|id| !reached.contains(id))
    }
}
