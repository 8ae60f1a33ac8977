//! Chooses the arrays whose elements are related in pairs, and joins what is known of those.

use crate::invariant::{Dimension, Landmarks, Source, orders};
use crate::logic::{Base, BlockId, Edge, Form, Int, Piece, Shape, Slot, Weakening};
use crate::smt::linear::{Affine, Linear};
use crate::smt::{Big, Symbol, Term};

/// More would make too many guesses.
const MAX_CURSORS: usize = 6;
const MAX_SCALARS: usize = 3;
/// A constant up to this may be what a cursor is in a first round.
const FIRST_ROUNDS: i64 = 2;

/// What relates the elements of the block `id`, if it is an array of integers.
pub fn sample(form: &Form, id: BlockId) -> Option<Weakening> {
    let block =
        form.heap.blocks.get(&id).filter(|it| it.range.is_none() && it.hints.record.is_none())?;
    let grid =
        block.hints.grid.filter(|grid| grid.start == 0 && matches!(grid.stride, 2 | 4 | 8))?;
    let has_pointers = block.content.pieces().any(|piece| Piece::block(piece).is_some());
    (!has_pointers).then_some(Weakening::Sample(id, grid.stride as u8))
}

/// The block that the shape at this `position` of `form` is about, if it relates pairs.
pub fn owner(form: &Form, position: usize) -> Option<(BlockId, u8)> {
    let each = form.heap.blocks.iter().flat_map(|(id, block)| {
        let pairs = block.contents().filter_map(|it| Some(Some((*id, it.pairs.as_ref()?.bytes))));
        pairs.chain(block.range.iter().map(|_| None))
    });
    each.into_iter().nth(position).flatten()
}

/// The numbers of the formula around an array.
pub struct Surroundings<'a> {
    /// Each is a constant, or speaks of one of `dimensions`.
    pub numbers: &'a [(Int, Slot)],
    pub dimensions: &'a [Dimension],
    pub known: Linear,
}

impl Surroundings<'_> {
    /// An edge that covers that of each of `shapes`, which belong to `sources`. Also returns how
    /// many queries it took.
    pub fn join(
        mut self,
        array: (BlockId, u8),
        shapes: &[&Shape],
        sources: &[Source],
    ) -> (Edge, u64) {
        let value = Int::new(Term::ZERO, 8 * u32::from(array.1), true);
        let kinds = [Int::unbounded(Term::ZERO), value.clone(), Int::unbounded(Term::ZERO), value];
        let own =
            kinds.iter().zip(0..).map(|(int, index)| Symbol { depth: 1, index, sort: int.sort() });
        let symbols: Vec<Symbol> = own.chain(self.dimensions.iter().map(|it| it.symbol)).collect();
        let keys: Vec<Int> = kinds
            .iter()
            .zip(&symbols)
            .map(|(int, it)| Int { term: Term::symbol(*it), ..*int })
            .collect();
        let size = self.size(array.0).unwrap_or(Term::ZERO);
        let inside = |key: &Int| {
            [Term::ZERO.at_most(&key.term), key.term.offset(1).scaled(array.1).at_most(&size)]
        };
        let inside: Vec<Term> = keys.iter().step_by(2).flat_map(inside).collect();
        inside.iter().for_each(|fact| self.known.assume(fact));
        let source = |(shape, source): (&&Shape, &Source)| {
            let edge = shape.edges.first()?;
            let mut source = source.given(&edge.facts)?;
            let terms = symbols
                .iter()
                .zip(&edge.keys)
                .map(|(it, key)| (*it, source.facts.wrap(&key.term, it.sort)));
            let terms: Vec<(Symbol, Term)> = terms.collect();
            source.terms.extend(terms);
            Some(source)
        };
        let mut sources: Vec<Source> = shapes.iter().zip(sources).filter_map(source).collect();
        // A companion leaves out that its indices are inside the block.
        for source in &mut sources {
            let facts: Vec<Term> = inside
                .iter()
                .map(|it| it.substitute(&mut |it| source.terms[&it].clone()))
                .collect();
            *source = source.given(&facts).unwrap_or_else(|| source.clone());
        }
        let landmarks = self.landmarks(array, &symbols, &sources);
        let (facts, queries) = orders(&symbols, &landmarks, &mut sources, &mut self.known);
        (Edge { keys, facts }, queries)
    }

    fn size(&self, id: BlockId) -> Option<Term> {
        Some(self.numbers.iter().find(|it| it.1 == Slot::BlockSize(id))?.0.term.clone())
    }

    fn landmarks(
        &self,
        (id, bytes): (BlockId, u8),
        symbols: &[Symbol],
        sources: &[Source],
    ) -> Landmarks {
        let form = |term: &Term| Affine::of(term, symbols);
        let is_index = |term: &Term| {
            let low = |source: &Source| {
                source.facts.bounds(&term.substitute(&mut |it| source.terms[&it].clone()))
            };
            term.small().is_none_or(|it| it <= FIRST_ROUNDS)
                && sources.iter().all(|it| low(it).at_least(&Big::NEG_ONE))
        };
        let (mut cursors, mut scalars, stride) = (Vec::new(), Vec::new(), Term::int(bytes));
        for (int, slot) in self.numbers.iter().take_while(|it| !matches!(it.1, Slot::BlockSize(_)))
        {
            match slot {
                _ if form(&int.term).is_none() => {}
                Slot::Offset(base) if *base == Base::Block(id) => {
                    cursors.extend(form(&int.term.div(&stride)))
                }
                Slot::Data if int.bits > 8 && is_index(&int.term) => {
                    cursors.extend(form(&int.term))
                }
                Slot::Data if int.bits == 8 * bytes && int.term.constant().is_none() => {
                    scalars.extend(form(&int.term))
                }
                _ => {}
            }
        }
        cursors.sort_by_key(|it| (it.parts.is_empty(), it.clone()));
        cursors.dedup();
        cursors.truncate(MAX_CURSORS);
        scalars.truncate(MAX_SCALARS);
        Landmarks {
            cursors,
            scalars,
            count: self.size(id).and_then(|size| form(&size.div(&stride))),
        }
    }
}
