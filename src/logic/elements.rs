//! The rules that make a range, open and close its elements, and give it up.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::fold::deepen;
use super::range::Span;
use super::{
    Block, BlockId, Case, Content, Element, Failure, Grid, Hints, Logic, Piece, Range, Refusal,
    Spatial, State, Value, Write, require,
};
use crate::chc::Storage;
use crate::smt::{Facts, Term};

impl Block {
    /// Rule (spread): says the same of the bytes of `grid`, or less, as a range. The layers are
    /// laid over each other as cases, and at most `limit` elements with fields become open ones.
    pub(super) fn spread(
        &mut self,
        grid: Grid,
        limit: usize,
        facts: &Facts,
    ) -> Result<(), Refusal> {
        require(grid.is_valid() && self.range.is_none(), "the block cannot have that range")?;
        let (index, old) = (Case::any_index(), &self.content);
        let everywhere = |piece: Piece| {
            let case = Case::element(
                index.clone(),
                Content::filled(piece),
                vec![grid.has(&index, &self.size)],
            );
            let (open, shape, hints) = (Vec::new(), Rc::default(), Hints::default());
            let mut range = Range { grid, open, shape, hints, name: None };
            range.add(case);
            range
        };
        let (mut range, mut beside) = (everywhere(old.rest.clone()), Vec::new());
        for write in &old.writes {
            let is_inside = facts.holds(&grid.contains(&write.offset, &write.length));
            beside.extend((!is_inside).then(|| write.clone()));
            if facts.holds(&grid.avoids(&write.offset, &write.length)) {
                continue;
            }
            require(write.piece.block().is_none(), "a pointer is at an unknown place")?;
            let (first, skip) = grid.divide(&write.offset.offset(-i128::from(grid.start)));
            let (count, more) = grid.divide(&write.length);
            let is_aligned = (skip, more) == (Term::ZERO, Term::ZERO);
            match is_aligned && (write.piece.is_uniform() || count == Term::ONE) {
                true => range.overlay(&Span { first, count }, write.piece.clone()),
                false => range = everywhere(Piece::ANY),
            }
        }
        let mut touched = BTreeSet::new();
        for (offset, field) in old.overlapping(grid.start, grid.end.unwrap_or(u64::MAX)) {
            let low = offset.saturating_sub(grid.start);
            let high = (offset + field.length).min(grid.end.unwrap_or(u64::MAX)) - grid.start;
            let whole = low.div_ceil(grid.stride)..high / grid.stride;
            let mut each = low / grid.stride..high.div_ceil(grid.stride);
            if field.piece.is_uniform() && !whole.is_empty() {
                let span = Span {
                    first: Term::int(whole.start),
                    count: Term::int(whole.end - whole.start),
                };
                range.overlay(&span, field.piece.clone());
                touched.extend(
                    [each.next(), each.next_back()]
                        .into_iter()
                        .flatten()
                        .filter(|it| !whole.contains(it)),
                );
            } else {
                touched.extend(each);
            }
        }
        require(touched.len() <= limit, "too many elements are spelled out")?;
        for position in touched {
            let content = old.window(grid.start + position * grid.stride, grid.stride, facts);
            range.restrict(|index| index.equals(&Term::int(position)).not());
            range.open.push(Element { index: Term::int(position), content });
        }
        (self.content.writes, self.content.pairs) = (beside, None);
        self.content.erase(grid.start, grid.end, facts);
        if (grid.start, grid.end.map_or(self.size.clone(), Term::int)) == (0, self.size.clone()) {
            self.content = Content::filled(Piece::ANY);
        }
        self.range = Some(Box::new(range));
        Ok(())
    }
}

impl State {
    /// Rule (element): one state for each case that the element `index`, which is not open, may
    /// fit. No case needs to speak of that index any more.
    pub(super) fn open_element(&self, id: BlockId, index: &Term) -> Vec<State> {
        let mut base = self.clone();
        base.pure.facts.mark();
        let Some(range) = base.form.heap.range_mut(id) else { return vec![base] };
        let shape = range.shape.clone();
        range.restrict(|other| other.equals(index).not());
        let with = |case: &Case| {
            let mut state = base.clone();
            let cell = state.fresh_block();
            let mut heap = state.unpack(case, &[Value::at(cell, 0)], Some(index));
            let content = heap.blocks.remove(&cell).map(|cell| cell.content.clone());
            let content = content.unwrap_or(Content::filled(Piece::ANY));
            state.form.heap.range_mut(id)?.open.push(Element { index: index.clone(), content });
            state.form.heap.join(heap);
            (!state.facts().is_absurd()).then_some(state)
        };
        shape.cases.iter().filter_map(with).collect()
    }

    /// Notes that the elements that fit `cases` are gone. If one owned a heap block, that is lost.
    pub(super) fn lose(&mut self, cases: &[Case], grid: Grid, size: &Term) {
        for case in cases.iter().filter(|case| case.heap.allocated().next().is_some()) {
            let index = self.pure.fresh(crate::smt::Sort::Unbounded);
            let exists = self.conditions(case, Some(&index)).1.into_iter();
            self.risk(Term::all(exists.chain([grid.has(&index, size)])), Failure::Leak);
        }
    }

    /// Removes blocks whose life has ended.
    pub(super) fn discard(&mut self, ids: &[BlockId]) {
        for block in self.form.heap.take(ids).blocks.values() {
            if let Some(range) = &block.range {
                self.lose(&range.shape.cases, range.grid, &block.size);
            }
        }
    }

    /// Forgets what the array in the block `id` holds.
    pub(super) fn dissolve(&mut self, id: BlockId) {
        let Some(block) = self.form.heap.blocks.get_mut(&id).map(Rc::make_mut) else { return };
        let Some(range) = block.range.take() else { return };
        let (grid, size) = (range.grid, block.size.clone());
        let length = grid.end.map_or(size.clone(), Term::int).offset(-i128::from(grid.start));
        let all = Write { offset: Term::int(grid.start), length, piece: Piece::ANY };
        block.content.erase(grid.start, grid.end, &self.pure.facts);
        block.content.writes.push(all.clipped(&Term::ZERO, &size, &self.pure.facts));
        self.lose(&range.shape.cases, grid, &size);
    }
}

impl Logic<'_> {
    /// Rule (close): an open element, with the blocks, segments and deferred calls that it `owns`,
    /// becomes one more case of its range, which has just its index. As in a fold, other pointers to those
    /// blocks are left with names that nothing defines.
    pub(super) fn close(
        &self,
        state: &mut State,
        (id, position): (BlockId, usize),
        owned: &[BlockId],
        tag: u32,
    ) -> Result<(), Refusal> {
        let range = state.form.heap.range_mut(id).filter(|range| position < range.open.len());
        let Element { index, content } =
            range.ok_or("there is no such element")?.open.remove(position);
        let mut body = state.form.heap.take(owned);
        let may_hide = |(name, block): (&BlockId, &Rc<Block>)| {
            *name != id && !self.is_global(*name) && block.storage != Storage::Stack
        };
        require(body.blocks.iter().all(may_hide), "an element cannot own that block")?;
        state.form.require_apart(&body)?;
        let defined: Vec<BlockId> = body.defined().collect();
        require(
            defined.len() == owned.len() && defined.iter().all(|name| owned.contains(name)),
            "the owned names are not those of the owned blocks",
        )?;
        let cell = state.fresh_block();
        body.blocks.insert(cell, Rc::new(Block::new(Term::ZERO, 1, Storage::Static, content)));
        let reached = body.reach([cell], 0);
        require(
            body.allocated().all(|name| reached.contains(&name)),
            "an element must reach all that it owns",
        )?;
        deepen(&mut body);
        body.redirect(&mut |name| {
            let own = owned.iter().position(|it| *it == name).map(|at| Case::CHILDREN + at as u32);
            let index = if name == cell { Case::CELL } else { own? };
            Some(Value::at(BlockId { depth: 1, index }, 0))
        });
        let case = Case { children: 0, heap: body, facts: Vec::new(), index: Some(index), tag };
        state.form.heap.range_mut(id).ok_or("there is no such element")?.add(case);
        Ok(())
    }
}
