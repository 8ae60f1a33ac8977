//! Rule (open): replaces a segment by its definition, from either end. This is no progress.

use rustc_hash::FxHashMap;

use super::nesting::spell_subtrees;
use super::{BlockId, Case, Heap, Int, Segment, Spatial, State, Value};
use crate::smt::{Sort, Symbol, Term};

/// Where the hole is, seen from the cell being opened.
#[derive(Clone, Copy, PartialEq)]
enum Hole {
    None,
    /// It is this child.
    At(u8),
    /// It is in this child's tree.
    Below(u8),
}

impl State {
    /// The states in which the cell `end`, the first or last of a segment, is a block.
    pub(super) fn open(&self, end: BlockId) -> Vec<State> {
        let mut state = self.clone();
        state.pure.facts.mark();
        let Some((first, segment)) = state
            .form
            .heap
            .segment_at(end)
            .and_then(|first| state.form.heap.segments.remove_entry(&first))
        else {
            return vec![state];
        };
        let mut states = state.open_first(first, &segment, end == first);
        if end != first {
            // The last cell is not the first: cut the segment just above it.
            let (above, keys) = (state.fresh_block(), state.fresh_keys(&segment));
            let size = segment.size.as_ref().map(|_| state.fresh_size());
            let rest =
                segment.size.as_ref().zip(size.as_ref()).map(|(all, prefix)| all.minus(prefix));
            state.assume_edge(&segment, &keys, &segment.last_keys);
            let hole = Some(Value::at(end, segment.links.entry));
            state.form.heap.segments.insert(
                first,
                Segment { hole, last: Some(above), size, last_keys: keys, ..segment.clone() },
            );
            let before = segment.links.up_to(above);
            states.extend(state.open_first(
                end,
                &Segment { before, size: rest, first_keys: segment.last_keys.clone(), ..segment },
                false,
            ));
        }
        states.retain(|state| !state.facts().is_absurd());
        states
    }

    /// One state for each case of the first cell and each place of the hole.
    fn open_first(&self, first: BlockId, segment: &Segment, may_continue: bool) -> Vec<State> {
        let mut states = Vec::new();
        for case in &segment.shape.cases {
            let holes: Vec<Hole> = match segment.hole {
                None => vec![Hole::None],
                Some(_) => (0..case.children)
                    .flat_map(|child| {
                        [Hole::At(child)]
                            .into_iter()
                            .chain(may_continue.then_some(Hole::Below(child)))
                    })
                    .collect(),
            };
            states.extend(
                holes.into_iter().map(|hole| self.clone().with_cell(first, segment, case, hole)),
            );
        }
        states
    }

    fn with_cell(mut self, cell: BlockId, segment: &Segment, case: &Case, hole: Hole) -> State {
        let mut neighbours = vec![Value::at(cell, 0), segment.before.clone()];
        let mut remaining = segment.size.as_ref().map(|size| size.offset(-1));
        let last_subtree = (0..case.children).rfind(|child| hole != Hole::At(*child));
        for child in 0..case.children {
            if hole == Hole::At(child) {
                neighbours.extend(segment.hole.clone());
                continue;
            }
            let (first, first_keys) = (self.fresh_block(), self.fresh_keys(segment));
            let size = remaining.as_mut().map(|remaining| {
                let size =
                    if last_subtree == Some(child) { remaining.clone() } else { self.fresh_size() };
                self.pure.facts.assume(&Term::ONE.at_most(&size));
                *remaining = remaining.minus(&size);
                size
            });
            self.assume_edge(segment, &segment.first_keys, &first_keys);
            let mut subtree =
                Segment { before: segment.links.up_to(cell), size, first_keys, ..segment.clone() };
            if hole != Hole::Below(child) {
                (subtree.hole, subtree.last, subtree.last_keys) = (None, None, Vec::new());
            }
            self.form.heap.segments.insert(first, subtree);
            neighbours.push(Value::at(first, segment.links.entry));
        }
        remaining.iter().for_each(|remaining| self.pure.facts.assume(&remaining.is_zero()));

        let mut heap = self.unpack(case, &neighbours, None);
        spell_subtrees(&mut heap, segment);
        for (key, value) in segment.links.keys.iter().zip(&segment.first_keys) {
            if let Some(held) =
                heap.blocks.get(&cell).and_then(|block| block.content.key(*key, &self.pure))
            {
                self.assume_equal(&held, value);
            }
        }
        self.form.heap.join(heap);
        if let Hole::At(_) = hole {
            segment
                .first_keys
                .iter()
                .zip(&segment.last_keys)
                .for_each(|(a, b)| self.assume_equal(a, b));
            self.form.redirect(&mut |id| (Some(id) == segment.last).then(|| Value::at(cell, 0)));
        }
        self
    }

    /// The heap of `case`, whose facts are assumed. Its first bound names are `neighbours`, and
    /// the others are new.
    pub(super) fn unpack(
        &mut self,
        case: &Case,
        neighbours: &[Value],
        index: Option<&Term>,
    ) -> Heap {
        let ((mut heap, facts), mut owned) = (self.conditions(case, index), FxHashMap::default());
        facts.iter().for_each(|fact| self.pure.facts.assume(fact));
        heap.redirect(&mut |id| match id.depth {
            0 => None,
            1 => Some(neighbours.get(id.index as usize).cloned().unwrap_or_else(|| {
                Value::at(*owned.entry(id).or_insert_with(|| self.fresh_block()), 0)
            })),
            depth => Some(Value::at(BlockId { depth: depth - 1, ..id }, 0)),
        });
        heap
    }

    /// The heap and the facts of `case` with new symbols, for an element at `index` if given.
    pub(super) fn conditions(&mut self, case: &Case, index: Option<&Term>) -> (Heap, Vec<Term>) {
        let own = case.index.as_ref().and_then(Term::as_symbol);
        let own = own.filter(|symbol| (symbol.depth, symbol.sort) == (1, Sort::Unbounded));
        let mut body = case.clone();
        let mut facts = self.instantiate(&mut body, &case.facts, own.zip(index.cloned()));
        facts.extend(body.index.zip(index).map(|(own, index)| own.equals(index)));
        (body.heap, facts)
    }

    /// Gives the symbols that a top-level shape binds new names, in `body` and in `facts`, but
    /// for one that is `known`.
    fn instantiate(
        &mut self,
        body: &mut impl Spatial,
        facts: &[Term],
        known: Option<(Symbol, Term)>,
    ) -> Vec<Term> {
        let mut fresh: FxHashMap<Symbol, Term> = known.into_iter().collect();
        let mut rename = |symbol: Symbol| match symbol.depth {
            1 => fresh.entry(symbol).or_insert_with(|| self.pure.fresh(symbol.sort)).clone(),
            depth => Term::symbol(Symbol { depth: depth.saturating_sub(1), ..symbol }),
        };
        body.substitute(&mut rename);
        facts.iter().map(|fact| fact.substitute(&mut rename)).collect()
    }

    fn assume_edge(&mut self, segment: &Segment, from: &[Int], to: &[Int]) {
        let mut alternatives = Vec::new();
        for edge in &segment.shape.edges {
            let mut keys = edge.clone();
            let mut facts = self.instantiate(&mut keys, &edge.facts, None);
            facts.extend(
                keys.keys.iter().zip(from.iter().chain(to)).map(|(a, b)| b.equals(a, self.facts())),
            );
            alternatives.push(Term::all(facts));
        }
        self.pure.facts.assume(&Term::any(alternatives));
    }

    pub(super) fn assume_equal(&mut self, a: &Int, b: &Int) {
        let equal = a.equals(b, self.facts());
        self.pure.facts.assume(&equal);
    }

    fn fresh_keys(&mut self, segment: &Segment) -> Vec<Int> {
        segment
            .first_keys
            .iter()
            .map(|key| self.pure.fresh_int(key.bits.into(), key.signed))
            .collect()
    }

    fn fresh_size(&mut self) -> Term {
        let size = self.pure.fresh(Sort::Unbounded);
        self.pure.facts.assume(&Term::ONE.at_most(&size));
        size
    }
}
