//! Trees whose children are the elements of a range, such as tries.
//!
//! In a case of a segment's shape, an element may own a *subtree*: a segment that has no shape of
//! its own, and stands for one with the shape of the nearest segment around it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::fold::deepen;
use super::{Block, BlockId, Case, Heap, Links, Segment, Shape, Spatial, Value};
use crate::smt::{Symbol, Term};

/// Visits the segments that the closed elements of `heap` own, and those of their elements in
/// turn, each with the number of cases around it.
fn in_elements(heap: &mut Heap, depth: u8, visit: &mut impl FnMut(&mut Segment, u8)) {
    for block in
        heap.blocks.values_mut().filter(|block| block.range.as_ref().is_some_and(|it| it.may_own()))
    {
        let shapes =
            Rc::make_mut(block).range.iter_mut().map(|range| Rc::make_mut(&mut range.shape));
        for case in shapes.flat_map(|shape| &mut shape.cases) {
            case.heap.segments.values_mut().for_each(|segment| visit(segment, depth + 1));
            in_elements(&mut case.heap, depth + 1, visit);
        }
    }
}

/// Gives the subtrees in `body`, a cell that has just been taken from `segment`, its shape.
pub(super) fn spell_subtrees(body: &mut Heap, segment: &Segment) {
    in_elements(body, 0, &mut |subtree, depth| {
        if std::mem::take(&mut subtree.is_subtree) {
            let mut holder =
                Heap { segments: [(BlockId::top(0), segment.clone())].into(), ..Heap::default() };
            (0..depth).for_each(|_| deepen(&mut holder));
            subtree.shape =
                holder.segments.into_values().next().map(|it| it.shape).unwrap_or_default();
        }
    });
}

/// Makes subtrees of the segments in the elements of `body` whose cells are like `cell`, and
/// returns their shapes. The segment that is being folded must have all of their cases and edges.
pub(super) fn absorb_subtrees(body: &mut Heap, cell: &Block, links: &Links) -> Vec<Shape> {
    let mut shapes = Vec::new();
    in_elements(body, 0, &mut |segment, depth| {
        let is_alike = |case: &Case| {
            case.cell().is_some_and(|(_, other)| match cell.hints.record {
                Some(record) => other.hints.record == Some(record),
                None => other.size == cell.size,
            })
        };
        let is_whole = segment.hole.is_none() && segment.links == *links && links.keys.is_empty();
        if is_whole && segment.shape.cases.first().is_some_and(is_alike) {
            let Shape { cases, edges } = Rc::unwrap_or_clone(std::mem::take(&mut segment.shape));
            let edges =
                edges.into_iter().map(|_| super::Edge { keys: Vec::new(), facts: Vec::new() });
            shapes.push(Shape {
                cases: cases.into_iter().map(|case| raised(case, depth)).collect(),
                edges: edges.collect(),
            });
            (segment.is_subtree, segment.size) = (true, None);
        }
    });
    shapes
}

/// `case` without the `levels` cases around it. Their numbers become its own, which says less of
/// them, and pointers to their blocks may be anything.
fn raised(mut case: Case, levels: u8) -> Case {
    let mut unused = 0;
    rename(&mut case.clone(), &mut |symbol| {
        unused = unused.max(symbol.index.saturating_add(1));
        Term::symbol(symbol)
    });
    let mut adopted: FxHashMap<Symbol, u32> = FxHashMap::default();
    rename(&mut case, &mut |symbol| {
        let next = unused.saturating_add(adopted.len() as u32);
        Term::symbol(match symbol.depth {
            0 => symbol,
            depth if depth > levels => Symbol { depth: depth - levels, ..symbol },
            _ => Symbol { depth: 1, index: *adopted.entry(symbol).or_insert(next), ..symbol },
        })
    });
    case.redirect(&mut |id| match id.depth {
        0 => None,
        depth if depth > levels => Some(Value::at(BlockId { depth: depth - levels, ..id }, 0)),
        _ => Some(Value::Any),
    });
    case
}

fn rename(case: &mut Case, mut map: &mut dyn FnMut(Symbol) -> Term) {
    case.substitute(map);
    case.facts.iter_mut().for_each(|fact| *fact = fact.substitute(&mut map));
}
