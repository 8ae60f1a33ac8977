//! The rules that replace a formula by a weaker one, on the way to a back-link.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::bytes::{MAX_WIDTH, Named};
use super::{
    Block, BlockId, Content, Field, Fold, Form, Grid, Heap, Holder, Logic, Piece, Refusal, Seal,
    Spatial, State, Step, Sum, Tally, Value, Write, require,
};
use crate::chc::{Storage, Type};
use crate::smt::{Sort, Term};

/// An array with more elements spelled out does not become a range.
const MAX_SPREAD: usize = 64;

const NO_BLOCK: Refusal = "there is no such block";
const STILL_NEEDED: Refusal = "a pointer to a stack block is still needed";

/// Where a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Place {
    /// A frame, counted from the bottom, and one of its variables.
    Variable(usize, usize),
    Field(BlockId, u64),
    /// What stands for the parent of a segment's first cell.
    Before(BlockId),
    /// A field of the open element at this position.
    Element(BlockId, usize, u64),
}

/// An element of an array whose value is worth keeping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    Field(u64),
    Write(usize),
    LastByte,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Weakening {
    /// The value there may be anything.
    Forget(Place),
    /// Every pointer to this block may be anything.
    Unname(BlockId),
    /// These heap blocks, segments and deferred calls may no longer be accessed.
    Drop(Vec<BlockId>),
    /// Of this block's contents, only these fields and elements are known.
    Blur {
        block: BlockId,
        fields: Vec<u64>,
        marks: Vec<Mark>,
    },
    /// Says the same of a block in another way: with this field spelled out from what lies below,
    /// as a pointer or not.
    Spell {
        block: BlockId,
        #[serde(default)]
        element: Option<usize>,
        offset: u64,
        bytes: u8,
        pointer: bool,
    },
    /// Likewise, with all that lies below these bytes written out as fields.
    Raise {
        block: BlockId,
        #[serde(default)]
        element: Option<usize>,
        offset: u64,
        bytes: u64,
    },
    /// Of these contents, only these fields are known, and the `claims` of text, zeros and data.
    Outline {
        holder: Holder,
        fields: Vec<u64>,
        claims: Vec<Write>,
    },
    /// Of this block, only what holds of every two integers of so many bytes is known.
    Sample(BlockId, u8),
    /// Says of the array in this block what is known of it, as a range.
    Spread(BlockId, Grid),
    /// The open element at this position becomes a case of its range.
    Close {
        block: BlockId,
        element: usize,
        owned: Vec<BlockId>,
        tag: u32,
    },
    /// The cases of this block's range are cut at these indices.
    Cut(BlockId, Vec<Term>),
    /// This block's sum, which is of one place, goes on by so many bytes.
    Stride(BlockId, u64),
    /// That sum, of one integer, is of what these steps make of it.
    Weigh(BlockId, Vec<Step>),
    /// The pointer there gets a name of its own for its block, which may then only be read.
    Lend(Place),
    /// This block has no tally.
    Untally(BlockId),
    Seal(Place, Seal),
    Fold(Fold),
    Append(BlockId),
}

impl Logic<'_> {
    /// A refused drop, fold or append may leave `state` half changed.
    pub fn weaken(&self, state: &mut State, weakening: &Weakening) -> Result<(), Refusal> {
        match weakening {
            Weakening::Forget(place) => self.forget(state, place),
            Weakening::Unname(id) => state.unname(*id),
            Weakening::Drop(ids) => self.drop(state, ids),
            Weakening::Blur { block, fields, marks } => state.blur(*block, fields, marks),
            Weakening::Spell { block, element, offset, bytes, pointer } => {
                let ty = if *pointer { Type::Pointer } else { Type::Int(8 * u32::from(*bytes)) };
                let fits = ty.bytes(self.system.pointer_bits) == u64::from(*bytes);
                require(fits, "a field has the wrong size")?;
                self.spell(state, Holder { block: *block, element: *element }, *offset, ty)
            }
            Weakening::Raise { block, element, offset, bytes } => {
                state.raise(Holder { block: *block, element: *element }, *offset, *bytes)
            }
            Weakening::Outline { holder, fields, claims } => state.outline(*holder, fields, claims),
            Weakening::Sample(id, bytes) => state.sample(*id, *bytes),
            Weakening::Spread(id, grid) => {
                let block = state.form.heap.blocks.get_mut(id).filter(|block| !block.sealed);
                Rc::make_mut(block.ok_or(NO_BLOCK)?).spread(*grid, MAX_SPREAD, &state.pure.facts)
            }
            Weakening::Close { block, element, owned, tag } => {
                self.close(state, (*block, *element), owned, *tag)
            }
            Weakening::Cut(id, places) => {
                require(places.iter().all(|it| state.knows(it)), "a cut is at no known place")?;
                state.form.heap.range_mut(*id).ok_or(NO_BLOCK)?.cut(places, &state.pure.facts);
                Ok(())
            }
            Weakening::Stride(id, stride) => state.change_sum(*id, |sum| sum.with_stride(*stride)),
            Weakening::Weigh(id, steps) => state.change_sum(*id, |sum| sum.with_steps(steps)),
            Weakening::Untally(id) => state.change_sum(*id, |_| None),
            Weakening::Lend(place) => self.lend(state, place),
            Weakening::Seal(place, seal) => self.seal(state, place, seal),
            Weakening::Fold(fold) => {
                require(!fold.owned.iter().any(|id| self.is_global(*id)), "a cell owns no global")?;
                state.fold(fold)
            }
            Weakening::Append(first) => state.append(*first),
        }
    }

    /// Rule (forget): a value is some value. The end of a scope finds its block through a
    /// variable that is still to be read, so that one must stay.
    fn forget(&self, state: &mut State, place: &Place) -> Result<(), Refusal> {
        if let Place::Variable(frame, variable) = place
            && let Some(frame) = state.form.stack.get(*frame)
            && let Some(id) = frame.values.get(*variable).and_then(Value::block)
            && frame.locals.contains(&id)
        {
            let variable = &self.system.predicate(frame.predicate).variables[*variable];
            require(variable.only_held, STILL_NEEDED)?;
        }
        *state.value_at(place)? = Value::Any;
        Ok(())
    }

    /// Rule (drop): a heap with fewer blocks allows fewer accesses. Only a leak could go unseen.
    fn drop(&self, state: &mut State, ids: &[BlockId]) -> Result<(), Refusal> {
        let checks = self.system.checks;
        let dropped = state.form.heap.take(ids);
        let must_be_freed = dropped.allocated().next().is_some();
        require(!must_be_freed || !checks.leaks && !checks.cleanup, "a dropped cell is a leak")?;
        require(
            dropped
                .blocks
                .iter()
                .all(|(id, block)| block.storage != Storage::Stack && !self.is_global(*id)),
            "a variable may not be dropped",
        )?;
        dropped.deferred.keys().for_each(|id| state.form.forget_pointers_to(*id));
        Ok(())
    }

    /// Rule (lend): a block that is never freed and holds no pointer may have two names, as long
    /// as nothing writes to it. No rule takes two such names for different addresses.
    fn lend(&self, state: &mut State, place: &Place) -> Result<(), Refusal> {
        let id = state.value_at(place)?.block().filter(|id| !self.is_global(*id));
        let block = id.and_then(|id| state.form.heap.blocks.get_mut(&id)).ok_or(NO_BLOCK)?;
        let is_plain =
            block.range.is_none() && block.content.pieces().all(|it| it.block().is_none());
        require(
            block.storage == Storage::Static && is_plain && !block.sealed,
            "that block cannot be lent",
        )?;
        Rc::make_mut(block).is_lent = true;
        let (copy, name) = (block.clone(), state.fresh_block());
        state.form.heap.blocks.insert(name, copy);
        state.value_at(place)?.redirect(&mut |_| Some(Value::at(name, 0)));
        Ok(())
    }

    /// Rule (spell): a new field holds what a load from its place gives, so no load changes.
    fn spell(
        &self,
        state: &mut State,
        holder: Holder,
        offset: u64,
        ty: Type,
    ) -> Result<(), Refusal> {
        let length = ty.bytes(self.system.pointer_bits);
        state.require_inside(holder, offset, length)?;
        let value = state.element(holder, &Term::int(offset), length, ty == Type::Pointer)?;
        let field = Field { length, piece: Piece::Value(self.machine(state).convert(value, ty)) };
        state.form.heap.content_mut(holder).ok_or(NO_BLOCK)?.set(offset, field, &state.pure.facts);
        Ok(())
    }
}

impl Heap {
    fn field_mut(&mut self, holder: Holder, offset: u64) -> Option<&mut Value> {
        let Piece::Value(value) = &mut self.content_mut(holder)?.fields.get_mut(&offset)?.piece
        else {
            return None;
        };
        Some(value)
    }
}

impl Form {
    pub(super) fn forget_pointers_to(&mut self, id: BlockId) {
        self.redirect(&mut |name| (name == id).then_some(Value::Any));
    }
}

impl State {
    /// Rule (unname): rule (forget) for every pointer to one block, inside shapes too.
    fn unname(&mut self, id: BlockId) -> Result<(), Refusal> {
        let block = self.form.heap.blocks.get(&id);
        let is_stack = block.is_some_and(|block| block.storage == Storage::Stack);
        require(id.depth == 0 && !is_stack, STILL_NEEDED)?;
        self.form.forget_pointers_to(id);
        self.form.heap.freed.remove(&id);
        self.form.heap.framed.remove(&id);
        Ok(())
    }

    /// Replaces the sum of the block `id`. Any other tally ends.
    fn change_sum(
        &mut self,
        id: BlockId,
        change: impl FnOnce(&Sum) -> Option<Sum>,
    ) -> Result<(), Refusal> {
        let block = Rc::make_mut(self.form.heap.blocks.get_mut(&id).ok_or(NO_BLOCK)?);
        block.tally = match block.tally.as_deref() {
            Some(Tally::Sum(sum)) => change(sum).map(|sum| Box::new(Tally::Sum(sum))),
            Some(Tally::Count(_)) | None => None,
        };
        Ok(())
    }

    pub(super) fn value_at(&mut self, place: &Place) -> Result<&mut Value, Refusal> {
        let heap = &mut self.form.heap;
        let value = match place {
            Place::Variable(frame, variable) => self
                .form
                .stack
                .get_mut(*frame)
                .and_then(|frame| Rc::make_mut(frame).values.get_mut(*variable)),
            Place::Field(block, offset) => heap.field_mut((*block).into(), *offset),
            Place::Element(block, position, offset) => {
                heap.field_mut(Holder { block: *block, element: Some(*position) }, *offset)
            }
            Place::Before(first) => heap.segments.get_mut(first).map(|segment| &mut segment.before),
        };
        value.ok_or("there is no value at that place")
    }

    /// Bytes of an array with a range are not the block's own.
    fn require_inside(&self, holder: Holder, offset: u64, bytes: u64) -> Result<(), Refusal> {
        let (_, size, _) = self.form.heap.part(holder).ok_or(NO_BLOCK)?;
        let end = offset.checked_add(bytes).and_then(|end| i64::try_from(end).ok());
        let is_inside = |end: i64| self.facts().holds(&Term::int(end).at_most(&size));
        let range = self.form.heap.blocks[&holder.block]
            .range
            .as_ref()
            .filter(|_| holder.element.is_none());
        let is_own = range.is_none_or(|range| {
            range.grid.avoids(&Term::int(offset), &Term::int(bytes)) == Term::TRUE
        });
        require(bytes > 0 && end.is_some_and(is_inside) && is_own, "a field is outside its block")
    }

    /// Rule (raise): the new fields hold what a copy of their bytes would, so no load changes.
    fn raise(&mut self, holder: Holder, offset: u64, bytes: u64) -> Result<(), Refusal> {
        self.require_inside(holder, offset, bytes)?;
        let (facts, content) =
            (&self.pure.facts, self.form.heap.content_mut(holder).ok_or(NO_BLOCK)?);
        let fields = content.slice(&Term::int(offset), &Term::int(bytes), facts);
        for (skip, field) in fields.ok_or("a write may lie in the way")? {
            content.set(offset + skip, field, facts);
        }
        Ok(())
    }

    /// What `holder` has at `offset`, if that takes no case split.
    fn element(
        &mut self,
        holder: Holder,
        offset: &Term,
        count: u64,
        as_pointer: bool,
    ) -> Result<Value, Refusal> {
        require((1..=MAX_WIDTH).contains(&count), "an element has the wrong size")?;
        let (content, ..) = self.form.heap.part(holder).ok_or(NO_BLOCK)?;
        let value = content.load(&mut self.pure, offset, count, as_pointer, &mut Named::new());
        value.map_err(|_| "an element's value needs a case split")
    }

    /// Has a model only if `claim` may be false of what `holder` has, or may reach beyond it.
    pub fn doubt(&mut self, holder: Holder, claim: &Write) -> Option<Term> {
        (self.knows(&claim.offset) && self.knows(&claim.length)).then_some(())?;
        let at = self.pure.fresh(Sort::Unbounded);
        let (content, size, _) = self.form.heap.part(holder)?;
        let is_broken = content.may_break(claim, &at, self.pure.tracks_unset, self.facts())?;
        let is_outside = [
            claim.offset.less(&Term::ZERO),
            claim.length.less(&Term::ZERO),
            size.less(&claim.end()),
        ];
        Some(Term::any(is_outside.into_iter().chain([is_broken])))
    }

    /// Rule (outline): the fields are old ones, and the link has to prove each claim of each byte.
    fn outline(&mut self, holder: Holder, fields: &[u64], claims: &[Write]) -> Result<(), Refusal> {
        for claim in claims {
            let doubt = self.doubt(holder, claim).ok_or("that cannot be claimed")?;
            self.owed.push(doubt.not());
        }
        let content = self.form.heap.content_mut(holder).ok_or(NO_BLOCK)?;
        content.fields.retain(|offset, _| fields.contains(offset));
        (content.writes, content.rest, content.pairs) = (claims.to_vec(), Piece::ANY, None);
        Ok(())
    }

    /// Rule (blur): each kept element is read from the old contents, so nothing new is claimed.
    fn blur(&mut self, id: BlockId, fields: &[u64], marks: &[Mark]) -> Result<(), Refusal> {
        let old = self.form.heap.blocks.get(&id).ok_or(NO_BLOCK)?.clone();
        let mut content = Content::filled(Piece::ANY);
        content.fields = fields
            .iter()
            .filter_map(|offset| Some((*offset, old.content.fields.get(offset)?.clone())))
            .collect();
        for mark in marks {
            let element = match mark {
                Mark::Field(offset) => old
                    .content
                    .fields
                    .get(offset)
                    .map(|field| (Term::int(*offset), Term::int(field.length))),
                Mark::Write(index) => old
                    .content
                    .writes
                    .get(*index)
                    .map(|write| (write.offset.clone(), write.length.clone())),
                Mark::LastByte => self
                    .facts()
                    .holds(&Term::ONE.at_most(&old.size))
                    .then(|| (old.size.offset(-1), Term::ONE)),
            };
            let (offset, length) = element.ok_or("there is no such element")?;
            require(old.range.is_none(), "an element of a range is no mark")?;
            let value = self.element(
                id.into(),
                &offset,
                length.small().map_or(0, i64::unsigned_abs),
                false,
            )?;
            content.writes.push(Write { offset, length, piece: Piece::Value(value) });
        }
        self.form.heap.blocks.insert(id, Rc::new(Block { content, ..(*old).clone() }));
        Ok(())
    }
}
