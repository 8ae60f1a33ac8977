//! Forgets what the rest of a run seems to have no use for.

use std::collections::BTreeSet;

use super::Generalizer;
use crate::chc::Storage;
use crate::logic::{
    BlockId, Content, Field, Form, Logic, Mode, Piece, Place, Spatial, State, Value, Weakening,
};
use crate::solver::bud::Bud;
use crate::solver::cells::Home;
use crate::solver::graph::Graph;
use crate::solver::layout::CellType;
use crate::solver::relevance::{Need, home};

/// Of the block `id`, only these fields are known.
fn only(id: BlockId, fields: Vec<u64>) -> Weakening {
    Weakening::Outline { holder: id.into(), fields, claims: Vec::new() }
}

fn nothing_lost(state: &State) -> bool {
    state.form.lost().is_none()
}

impl Generalizer<'_> {
    /// Forgets the variables that are never read again, unless a block would look lost.
    pub fn forget_held(&mut self, bud: &mut Bud) {
        let (mut idle, mut holding) = (Vec::new(), Vec::new());
        let (system, form) = (self.logic.system, &bud.state.form);
        for (depth, frame) in form.stack.iter().enumerate() {
            let variables = &system.predicate(frame.predicate).variables;
            for (index, value) in frame.values.iter().enumerate() {
                let is_cell =
                    value.block().is_some_and(|id| self.layouts.at(&form.heap, id).is_some());
                let is_idle = variables[index].only_held
                    || is_cell && self.results.is_ignored(system, form, depth, index);
                if !is_idle || *value == Value::Any {
                    continue;
                }
                let holds = self.logic.system.checks.leaks
                    && value.block().is_some_and(|id| {
                        CellType::at(&bud.state.form.heap, id).is_some()
                            || bud.state.form.heap.deferred.contains_key(&id)
                    });
                (if holds { &mut holding } else { &mut idle })
                    .push(Weakening::Forget(Place::Variable(depth, index)));
            }
        }
        idle.into_iter().for_each(|weakening| bud.weaken(self.logic, weakening));
        if !self.policy.keep_held
            && !holding.is_empty()
            && !bud.attempt(self.logic, holding.clone(), nothing_lost)
        {
            holding
                .into_iter()
                .rev()
                .for_each(|weakening| _ = bud.attempt(self.logic, vec![weakening], nothing_lost));
        }
    }

    /// Forgets what the globals hold that nothing names any more, and returns them.
    pub(super) fn forget_globals(&mut self, bud: &mut Bud) -> Vec<BlockId> {
        if self.policy.mode == Mode::Plain || bud.state.is_in_summary() {
            return Vec::new();
        }
        let mut unnamed = self.globals.unnamed(self.logic.system, &bud.state.form);
        unnamed.retain(|&id| {
            let block = &bud.state.form.heap.blocks[&id];
            let blank = only(id, Vec::new());
            block.range.is_none()
                && (block.content == Content::filled(Piece::ANY)
                    || bud.attempt(self.logic, vec![blank], nothing_lost))
        });
        unnamed
    }

    /// Forgets the integers in a struct on the stack that no join would keep. Whether one has
    /// been read yet would otherwise keep states apart.
    pub(super) fn forget_members(&self, bud: &mut Bud, id: BlockId) {
        let block = &bud.state.form.heap.blocks[&id];
        let is_plain = block.range.is_none()
            && block.content.writes.is_empty()
            && block.content.rest == Piece::ANY;
        let Some(record) =
            block.hints.record.filter(|_| is_plain && block.storage == Storage::Stack)
        else {
            return;
        };
        let is_kept = |(offset, field): &(&u64, &Field)| match &field.piece {
            Piece::Value(Value::Int(int)) => {
                match self.relevance.of_cell((Home::Record(record), **offset)) {
                    Need::Relations => true,
                    Need::Constant => int.term.constant().is_some(),
                    Need::Nothing => false,
                }
            }
            _ => true,
        };
        let fields: Vec<u64> =
            block.content.fields.iter().filter(is_kept).map(|it| *it.0).collect();
        if fields.len() < block.content.fields.len() {
            bud.weaken(self.logic, only(id, fields));
        }
    }

    /// Keeps only the other members of the struct `id`, if its arrays decide nothing.
    pub(super) fn forget_arrays(&mut self, bud: &mut Bud, id: BlockId) -> bool {
        let (system, relevance) = (self.logic.system, self.relevance.clone());
        let block = &bud.state.form.heap.blocks[&id];
        let Some(Home::Record(record)) = home(system, id, block) else { return false };
        let size = system.source.records[record.index()].size;
        let is_whole = block.range.is_none() && block.size.small() == i64::try_from(size).ok();
        let Some(arrays) = relevance.unread(record).filter(|_| is_whole) else { return false };
        let is_inside = |at: &u64| arrays.iter().any(|array| array.contains(at));
        // The array is a member of a union, and another one is in use.
        let is_other = |field: &Field| matches!(field.piece, Piece::Value(Value::Pointer(..)));
        if block.content.fields.iter().any(|(at, field)| is_inside(at) && is_other(field)) {
            return false;
        }
        if block.content.rest != Piece::ANY {
            let starts = [0].into_iter().chain(arrays.iter().map(|array| array.end));
            let ends = arrays.iter().map(|array| array.start).chain([size]);
            for (offset, end) in starts.zip(ends).filter(|(offset, end)| offset < end) {
                let bytes = end - offset;
                bud.weaken(
                    self.logic,
                    Weakening::Raise { block: id, element: None, offset, bytes },
                );
            }
        }
        self.spell(bud, id.into());
        let fields = bud.state.form.heap.blocks[&id].content.fields.keys().copied();
        let fields = fields.filter(|at| !is_inside(at)).collect();
        bud.weaken(self.logic, only(id, fields));
        true
    }

    /// Drops what is unreachable, if that is no error, and the pointers to dead blocks that no
    /// variable could be compared with.
    pub(super) fn collect_garbage(&self, bud: &mut Bud) {
        let checks = self.logic.system.checks;
        if !checks.leaks && !checks.cleanup {
            let graph = Graph::of(&bud.state.form);
            let reached: BTreeSet<BlockId> =
                graph.visit(&graph.roots, |_| true).into_iter().collect();
            let garbage: Vec<BlockId> =
                bud.state.form.heap.allocated().filter(|id| !reached.contains(id)).collect();
            if !garbage.is_empty() {
                bud.weaken(self.logic, Weakening::Drop(garbage));
            }
        }
        if self.policy.mode != Mode::Plain {
            self.drop_strings(bud);
        }
        let (form, mut dead) = (&bud.state.form, BTreeSet::new());
        form.heap.names(&mut |id| {
            dead.extend(
                (id.depth == 0 && !self.logic.is_global(id) && !form.heap.defines(id))
                    .then_some(id),
            )
        });
        form.values().filter_map(Value::block).for_each(|id| _ = dead.remove(&id));
        form.stack.iter().filter_map(|frame| frame.forcing).for_each(|id| _ = dead.remove(&id));
        dead.into_iter().for_each(|id| bud.weaken(self.logic, Weakening::Unname(id)));
    }

    /// Drops the lasting blocks that the C library has handed out, once nothing leads to them. One
    /// that leads to the heap stays: it may soon be the last to do so.
    fn drop_strings(&self, bud: &mut Bud) {
        let form = &bud.state.form;
        let is_given = |id: &BlockId| {
            !self.logic.is_global(*id)
                && form.heap.blocks.get(id).is_some_and(|it| it.storage == Storage::Static)
        };
        let mut given: Vec<BlockId> = form.heap.blocks.keys().copied().filter(is_given).collect();
        if !given.is_empty() {
            let lasting =
                form.heap.blocks.iter().filter(|(id, block)| !block.is_heap() && !is_given(id));
            let roots: Vec<BlockId> =
                form.values().filter_map(Value::block).chain(lasting.map(|it| *it.0)).collect();
            let graph = Graph::of(form);
            let reached = graph.visit(&roots, |_| true);
            let on_heap = |id: &BlockId| CellType::at(&form.heap, *id).is_some();
            let holds = |id: &BlockId| graph.visit(&[*id], |_| true).iter().any(on_heap);
            let may_lose = !self.logic.system.checks.leaks;
            given.retain(|id| !reached.contains(id) && (may_lose || !holds(id)));
        }
        if !given.is_empty() {
            let may_lose = !self.logic.system.checks.leaks;
            bud.attempt(self.logic, vec![Weakening::Drop(given)], |it| {
                may_lose || nothing_lost(it)
            });
        }
    }

    /// Forgets what is left in variables in memory that nothing seems to read again. An old
    /// iterator would keep its cell from being folded.
    pub(super) fn forget_spent(&self, bud: &mut Bud) {
        for id in spent(self.logic, &bud.state.form) {
            bud.attempt(self.logic, vec![only(id, Vec::new())], nothing_lost);
        }
    }
}

/// The stack blocks that hold something, and that no variable in use leads to.
fn spent(logic: &Logic, form: &Form) -> Vec<BlockId> {
    let mut in_use: Vec<BlockId> = Vec::new();
    for frame in &form.stack {
        let variables = &logic.system.predicate(frame.predicate).variables;
        let values = frame.values.iter().zip(variables).filter(|(_, variable)| !variable.is_spent);
        in_use.extend(values.filter_map(|(value, _)| value.block()));
    }
    let holds_something = |id: &BlockId| {
        form.heap.blocks.get(id).is_some_and(|it| it.range.is_none() && !it.is_blank_variable())
    };
    let locals = form.stack.iter().flat_map(|frame| frame.locals.iter().copied());
    let mut spent: Vec<BlockId> =
        locals.filter(|id| !in_use.contains(id) && holds_something(id)).collect();
    if !spent.is_empty() {
        in_use.extend(form.heap.blocks.keys().filter(|id| !spent.contains(id)));
        let reached = Graph::of(form).visit(&in_use, |_| true);
        spent.retain(|id| !reached.contains(id));
    }
    spent
}
