//! Finds where control enters and leaves lexical blocks, from the scopes of debug locations.

use rustc_hash::FxHashMap;

use super::flow::Flow;
use crate::frontend::llvm::{Node, Opcode, Value};

/// Control enters (`true`) or leaves the scope of a slot.
pub type Crossing<'c> = (Value<'c>, bool);

/// The crossings of one function.
#[derive(Default)]
pub struct Crossings<'c> {
    pub before: FxHashMap<Value<'c>, Vec<Crossing<'c>>>,
    pub on_edge: FxHashMap<(usize, usize), Vec<Crossing<'c>>>,
}

/// Whether an instruction lies in `scope`, if it has a location.
pub fn contains<'c>(scope: Node<'c>, instruction: Value<'c>) -> Option<bool> {
    let location = instruction.debug()?.inlining().last().filter(|at| at.position().0 != 0)?;
    Some(location.scopes().any(|other| other == scope))
}

impl<'c> Crossings<'c> {
    /// `is_bookkeeping` tells the instructions whose location need not be where they run.
    pub fn of(
        flow: &Flow<'c>,
        scoped: &[(Value<'c>, Node<'c>)],
        is_bookkeeping: impl Fn(Value<'c>) -> bool,
    ) -> Self {
        let mut crossings = Crossings::default();
        if scoped.is_empty() {
            return crossings;
        }
        let is_witness = |&i: &Value<'c>| {
            let is_control = i.is(Opcode::LLVMPHI) || i == i.parent().terminator();
            !is_control && !is_bookkeeping(i)
        };
        let witnesses: Vec<Vec<Value>> = flow
            .blocks
            .iter()
            .map(|block| block.instructions().filter(is_witness).collect())
            .collect();
        let mut by_scope = FxHashMap::default();
        for &(slot, scope) in scoped {
            let found =
                by_scope.entry(scope).or_insert_with(|| Boundary::of(flow, &witnesses, scope));
            for &(instruction, enters) in &found.before {
                crossings.before.entry(instruction).or_default().push((slot, enters));
            }
            for &(edge, enters) in &found.on_edge {
                crossings.on_edge.entry(edge).or_default().push((slot, enters));
            }
        }
        crossings
    }
}

/// The crossings of one scope.
struct Boundary<'c> {
    before: Vec<(Value<'c>, bool)>,
    on_edge: Vec<((usize, usize), bool)>,
}

impl<'c> Boundary<'c> {
    fn of(flow: &Flow<'c>, witnesses: &[Vec<Value<'c>>], scope: Node<'c>) -> Self {
        let mut before = Vec::new();
        // Whether each block begins and ends inside, unless it has no witness.
        let mut sides: Vec<Option<(bool, bool)>> = Vec::new();
        for (index, block) in witnesses.iter().enumerate() {
            let mut side = (index == 0).then_some((false, false));
            for (instruction, inside) in
                block.iter().filter_map(|&i| Some((i, contains(scope, i)?)))
            {
                let (_, last) = side.get_or_insert((inside, inside));
                if std::mem::replace(last, inside) != inside {
                    before.push((instruction, inside));
                }
            }
            sides.push(side);
        }
        // A block with no witness is inside if it lies between two that are.
        let ends_inside = |side: &Option<(bool, bool)>| side.is_some_and(|side| side.1);
        let mut predecessors = vec![Vec::new(); sides.len()];
        for (from, successors) in flow.successors.iter().enumerate() {
            successors.iter().for_each(|&to| predecessors[to].push(from));
        }
        let follows = spread(&sides, &flow.successors, |side| side.1);
        let precedes = spread(&sides, &predecessors, |side| side.0);
        for (block, side) in sides.iter_mut().enumerate() {
            side.get_or_insert((
                follows[block] && precedes[block],
                follows[block] && precedes[block],
            ));
        }
        let mut on_edge = Vec::new();
        for (from, successors) in flow.successors.iter().enumerate() {
            for &to in successors {
                let crossing = ((from, to), sides[to].is_some_and(|side| side.0));
                if ends_inside(&sides[from]) != crossing.1 && !on_edge.contains(&crossing) {
                    on_edge.push(crossing);
                }
            }
        }
        Boundary { before, on_edge }
    }
}

/// The blocks with no witness that `edges` lead to, through such blocks, from one that is `inside`.
fn spread(
    sides: &[Option<(bool, bool)>],
    edges: &[Vec<usize>],
    inside: fn((bool, bool)) -> bool,
) -> Vec<bool> {
    let mut reached = vec![false; sides.len()];
    let mut pending: Vec<usize> =
        (0..sides.len()).filter(|&b| sides[b].is_some_and(inside)).collect();
    while let Some(block) = pending.pop() {
        for &next in &edges[block] {
            if sides[next].is_none() && !std::mem::replace(&mut reached[next], true) {
                pending.push(next);
            }
        }
    }
    reached
}
