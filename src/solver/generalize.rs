//! Rule (generalise): chooses the weakenings that bring a bud into a canonical form.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::Graph;
use super::layout::{CellType, Layouts};
use super::overlay::Overlay;
use super::policy::Policy;
use super::shapes::Folder;
use crate::chc::Storage;
use crate::logic::{
    Base, Block, BlockId, Logic, Mark, Piece, Place, Spatial, State, Value, Weakening,
};
use crate::smt::{Big, Kind, Term, abs};

/// A type's zero-filled fields are spelled out only while it has at most this many.
const MAX_SPELLED: usize = 64;

/// Where small arrays keep their contents, so does any in which only this many are known.
const FEW_ELEMENTS: usize = 2;
/// Pointers into a table of pointers of at most this size are kept apart by their offset.
const SMALL_TABLE: i64 = 128;

/// Whose fields are meant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Owner {
    Global(BlockId),
    Type(CellType),
}

/// What one attempt has learned of the program's data.
pub struct Generalizer<'a> {
    logic: &'a Logic<'a>,
    policy: Policy,
    layouts: Layouts,
    overlay: Option<Overlay>,
    /// The fields seen in zero-filled blocks: their size, and whether they are pointers.
    fields: BTreeMap<Owner, BTreeMap<u64, (u8, bool)>>,
    /// Set when the layouts change, which outdates the companions made so far.
    pub has_learned: bool,
}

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
    fn weaken(&mut self, logic: &Logic, weakening: Weakening) {
        if logic.weaken(&mut self.state, &weakening).is_ok() {
            self.weakenings.push(weakening);
        }
    }

    /// Applies `weakenings` if the rules allow all of them and the result is `wanted`.
    fn attempt(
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

impl<'a> Generalizer<'a> {
    pub fn new(logic: &'a Logic<'a>, policy: Policy) -> Self {
        Generalizer {
            logic,
            policy,
            layouts: Layouts::default(),
            overlay: None,
            fields: BTreeMap::new(),
            has_learned: false,
        }
    }

    /// Weakens `bud`. Cells are folded only where the run `recurs`.
    pub fn generalize(&mut self, bud: &mut Bud, recurs: bool) {
        self.forget_held(bud);
        self.collect_garbage(bud);
        let ids: Vec<BlockId> = bud.state.form.heap.blocks.keys().copied().collect();
        for id in ids {
            self.spell(bud, id);
            self.blur(bud, id);
        }
        if self.policy.overlay {
            self.seal(bud);
        }
        // Folding by the wrong links could hide the cells that show the overlay.
        if self.policy.fold
            && recurs
            && (!self.policy.overlay || self.overlay.is_some())
            && !self.has_learned
        {
            let form = &bud.state.form;
            let known = self.layouts.count();
            self.has_learned |= self.layouts.learn(&form.heap, &Graph::of(form), &self.policy);
            if (known, self.layouts.count()) == (1, 2) && !self.policy.overlay {
                self.layouts.survey(self.logic, &self.policy);
            }
        }
        if self.policy.fold && recurs {
            self.fold(bud);
        }
    }

    /// Forgets the variables that are never read again, unless a block would look lost.
    pub fn forget_held(&self, bud: &mut Bud) {
        let (mut idle, mut holding) = (Vec::new(), Vec::new());
        for (depth, frame) in bud.state.form.stack.iter().enumerate() {
            let variables = &self.logic.system.predicate(frame.predicate).variables;
            for (index, value) in frame
                .values
                .iter()
                .enumerate()
                .filter(|(index, value)| variables[*index].only_held && **value != Value::Any)
            {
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
        let nothing_lost = |state: &State| state.form.lost().is_none();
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

    /// Drops what is unreachable, if that is no error, and the pointers to dead blocks that no
    /// variable could be compared with.
    fn collect_garbage(&self, bud: &mut Bud) {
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
        let (form, mut dead) = (&bud.state.form, BTreeSet::new());
        form.heap.names(&mut |id| {
            dead.extend(
                (id.depth == 0 && !self.logic.is_global(id) && !form.heap.defines(id))
                    .then_some(id),
            )
        });
        form.values().filter_map(Value::block).for_each(|id| _ = dead.remove(&id));
        dead.into_iter().for_each(|id| bud.weaken(self.logic, Weakening::Unname(id)));
    }

    /// Makes blocks of one type list the same fields, whichever of them have been written.
    fn spell(&mut self, bud: &mut Bud, id: BlockId) {
        let heap = &bud.state.form.heap;
        let block = &heap.blocks[&id];
        let mut wanted = BTreeMap::new();
        // A variable's fields are read in any order, and each read gives a value its name.
        let is_lasting = block.storage == Storage::Static;
        if is_lasting || block.content.pieces().any(|piece| matches!(piece, Piece::Repeat(_))) {
            let owner = if self.logic.is_global(id) {
                Owner::Global(id)
            } else {
                Owner::Type(CellType::of(block))
            };
            let known = self.fields.entry(owner).or_default();
            for (offset, field) in
                block.content.fields.iter().filter(|(offset, _)| !is_in_array(block, **offset))
            {
                if let Piece::Value(value @ (Value::Int(_) | Value::Pointer(..))) = &field.piece
                    && known.len() < MAX_SPELLED
                {
                    known
                        .entry(*offset)
                        .or_insert((field.length as u8, matches!(value, Value::Pointer(..))));
                }
            }
            let is_filled = |offset: u64, pointer: bool| match block
                .content
                .fields
                .range(..=offset)
                .next_back()
            {
                Some((start, field)) if start + field.length > offset => {
                    matches!(field.piece, Piece::Repeat(_))
                }
                _ => block.content.rest != Piece::ANY || (is_lasting && !pointer),
            };
            wanted.extend(known.iter().filter(|(offset, field)| {
                is_filled(**offset, field.1) && !is_in_array(block, **offset)
            }));
        }
        for key in self.layouts.at(heap, id).map(|layout| layout.links().keys).unwrap_or_default() {
            if matches!(block.content.field(key.offset), None | Some(Value::Any)) {
                wanted.insert(key.offset, (key.bytes, false));
            }
        }
        wanted.into_iter().for_each(|(offset, (bytes, pointer))| {
            bud.weaken(self.logic, Weakening::Spell { block: id, offset, bytes, pointer })
        });
    }

    /// Forgets the integers of an array, except where a terminator is.
    fn blur(&self, bud: &mut Bud, id: BlockId) {
        let (block, facts) = (&bud.state.form.heap.blocks[&id], bud.state.facts());
        let content = &block.content;
        let is_small = self.policy.small_array == u64::MAX
            || block
                .size
                .small()
                .is_some_and(|size| size.unsigned_abs() <= self.policy.small_array);
        let is_kept = |offset: u64, piece: &Piece| {
            !is_in_array(block, offset) || matches!(piece, Piece::Value(Value::Pointer(..)))
        };
        let fields: Vec<u64> = content
            .fields
            .iter()
            .filter(|(offset, field)| is_kept(**offset, &field.piece))
            .map(|field| *field.0)
            .collect();
        let allowed = if self.policy.small_array > 0 { FEW_ELEMENTS } else { 0 };
        if content.writes.is_empty() && (is_small || content.fields.len() - fields.len() <= allowed)
        {
            return;
        }
        let is_zero = |piece: &Piece| matches!(piece, Piece::Value(Value::Int(int)) if facts.settled(&int.term) == Term::ZERO);
        let field = content
            .fields
            .iter()
            .rev()
            .find(|(offset, field)| is_zero(&field.piece) && !fields.contains(offset))
            .map(|field| Mark::Field(*field.0));
        let write = content.writes.iter().rposition(|write| is_zero(&write.piece)).map(Mark::Write);
        let filled = content.pieces().any(|piece| *piece == Piece::ZERO).then_some(Mark::LastByte);
        let is_computed = |piece: &Piece| matches!(piece, Piece::Value(Value::Int(int)) if int.bits == 8 && matches!(int.term.kind(), Some(Kind::Ite(..))));
        let copied = content
            .writes
            .iter()
            .rposition(|write| is_computed(&write.piece) && write.offset.offset(1) == block.size)
            .map(Mark::Write);
        let marks = [write.or(field).or(filled).or(copied).into_iter().collect(), Vec::new()];
        let _ = marks.into_iter().any(|marks| {
            bud.attempt(
                self.logic,
                vec![Weakening::Blur { block: id, fields: fields.clone(), marks }],
                |_| true,
            )
        });
    }

    fn seal(&mut self, bud: &mut Bud) {
        let (heap, graph) = (&bud.state.form.heap, Graph::of(&bud.state.form));
        match &self.overlay {
            Some(overlay) => {
                for weakening in overlay.seals(&bud.state.form, &graph) {
                    bud.attempt(self.logic, vec![weakening], |state| state.form.lost().is_none());
                }
            }
            None => {
                self.overlay = Overlay::find(heap, &graph);
                self.has_learned |= self.overlay.is_some();
            }
        }
    }

    fn fold(&self, bud: &mut Bud) {
        if self.policy.forget_backs {
            let heap = &bud.state.form.heap;
            let named = Graph::of(&bud.state.form).named;
            let backs = heap
                .blocks
                .keys()
                .filter(|id| !named.contains(id))
                .filter_map(|id| Some(Place::Field(*id, self.layouts.at(heap, *id)?.back?.0)));
            let places: Vec<Place> =
                backs.chain(heap.segments.keys().map(|first| Place::Before(*first))).collect();
            places.into_iter().for_each(|place| bud.weaken(self.logic, Weakening::Forget(place)));
        }
        let mut refused = Vec::new();
        while let Some(weakening) =
            Folder::new(&bud.state, &self.layouts, &self.policy).next(&refused)
        {
            let cell = if let Weakening::Fold(fold) = &weakening { Some(fold.cell) } else { None };
            if !bud.attempt(self.logic, vec![weakening], |_| true) {
                let Some(cell) = cell else { return };
                refused.push(cell);
            }
        }
    }
}

pub fn is_in_array(block: &Block, offset: u64) -> bool {
    block.hints.array.is_some_and(|(low, high)| (low..high).contains(&offset))
}

/// Whether a pointer from `base` is likely to move in a loop.
pub fn may_move(logic: &Logic, heap: &crate::logic::Heap, base: Base, offset: i64) -> bool {
    match base {
        Base::Block(id) => match heap.blocks.get(&id) {
            Some(block) if is_table(block) => false,
            Some(block) => block.hints.array.is_some_and(|(low, high)| {
                low == 0 || u64::try_from(offset).is_ok_and(|offset| (low..=high).contains(&offset))
            }),
            None => logic.constant(id).is_some() || offset.abs() > 256,
        },
        Base::Null | Base::Function(_) => offset != 0,
    }
}

/// Whether `block` has a short array that holds no integer so far.
fn is_table(block: &Block) -> bool {
    let mut elements =
        block.content.fields.iter().filter(|(offset, _)| is_in_array(block, **offset));
    block.size.small().is_some_and(|size| size <= SMALL_TABLE)
        && block.content.writes.is_empty()
        && (block.content.rest == Piece::ZERO
            || block.content.pieces().any(|piece| piece.block().is_some()))
        && !elements.any(|(_, field)| matches!(field.piece, Piece::Value(Value::Int(_))))
}

/// A formula that splits off the first place in a table that a variable may point to.
pub fn table_index(state: &State) -> Option<Term> {
    state.form.stack.last()?.values.iter().find_map(|value| {
        let Value::Pointer(Base::Block(id), offset) = value else { return None };
        let range = state.facts().bounds(offset);
        let (low, _) = range
            .ends()
            .filter(|(low, high)| low < high && *high - *low < Big::from(SMALL_TABLE))?;
        let is_wide = abs(&offset.factored().1) >= Big::from(4);
        (is_wide && is_table(state.form.heap.blocks.get(id)?))
            .then(|| offset.at_most(&Term::int(low.clone())))
    })
}
