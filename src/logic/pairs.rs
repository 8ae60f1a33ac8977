//! What holds of every two elements of an array of integers, such as that they are in order.

use std::rc::Rc;

use rpds::List;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::bytes::{Named, is_multiple};
use super::{BlockId, Content, Edge, Int, Piece, Pure, Refusal, Shape, State, Value, require};
use crate::smt::{Sort, Symbol, Term};

/// Speaks of the bottom layer of a block, as an array of integers of this many `bytes`. Every two
/// elements that lie in the block, and each element with itself, fit the one edge of `shape`,
/// whose keys are the index and the value of the first, and those of the second.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Pairs {
    pub bytes: u8,
    pub shape: Rc<Shape>,
}

/// An element of the bottom layer of a block that a load has given a name.
#[derive(Clone, Debug)]
pub(super) struct Read {
    block: BlockId,
    index: Term,
    value: Int,
}

impl Pairs {
    /// What the edge says of these two elements. It says nothing unless its keys are distinct
    /// symbols, and it binds no others.
    fn instance(&self, first: &Read, second: &Read, pure: &Pure) -> Option<Term> {
        let [Edge { keys, facts }] = &self.shape.edges[..] else { return None };
        let index = |read: &Read| Int::unbounded(read.index.clone());
        let values = [index(first), first.value.clone(), index(second), second.value.clone()];
        let mut bound = FxHashMap::default();
        for (key, value) in keys.iter().zip(&values) {
            let symbol =
                key.term.as_symbol().filter(|it| it.depth == 1 && key.bits == value.bits)?;
            (symbol.sort.bits().unwrap_or(0) == u32::from(key.bits)).then_some(())?;
            bound.insert(symbol, pure.facts.wrap(&value.term, symbol.sort));
        }
        let whole = Term::all(facts.iter().cloned());
        let is_closed = whole.symbols().iter().all(|it| it.depth == 0 || bound.contains_key(it));
        let mut value_of = |symbol| bound.get(&symbol).cloned().unwrap_or(Term::symbol(symbol));
        (is_closed && keys.len() == 4 && bound.len() == 4).then(|| whole.substitute(&mut value_of))
    }
}

impl Content {
    /// Adds to `reads` the elements of this block that a load has `named`, and gives what
    /// [`Pairs`] says of each and every earlier one.
    fn relate(
        &self,
        block: BlockId,
        named: &Named,
        reads: &mut List<Read>,
        pure: &Pure,
    ) -> Vec<Term> {
        let Some(pairs) = &self.pairs else { return Vec::new() };
        let (bytes, mut facts) = (u64::from(pairs.bytes), Vec::new());
        for (offset, value) in named {
            if u64::from(value.bits) == 8 * bytes && is_multiple(offset, bytes) {
                let new =
                    Read { block, index: offset.div(&Term::int(bytes)), value: value.clone() };
                facts.extend(pairs.instance(&new, &new, pure));
                for old in reads.iter().filter(|old| old.block == block) {
                    facts.extend(pairs.instance(old, &new, pure));
                    facts.extend(pairs.instance(&new, old, pure));
                }
                reads.push_front_mut(new);
            }
        }
        facts
    }
}

impl State {
    /// Rule (instance): what holds of every two elements holds of those that have been loaded.
    /// Each load was inside the block.
    pub(super) fn relate(&mut self, block: BlockId, content: &Content, named: &Named) {
        for fact in content.relate(block, named, &mut self.reads, &self.pure) {
            self.pure.facts.assume_lemma(fact);
        }
    }

    /// Rule (sample): all that is kept of a block is what two loads at any two indices give. The
    /// symbols that the loads make, the indices among them, are bound afresh for each pair.
    pub(super) fn sample(&mut self, id: BlockId, bytes: u8) -> Result<(), Refusal> {
        let block = self.form.heap.blocks.get(&id).ok_or("there is no such block")?.clone();
        require(
            matches!(bytes, 2 | 4 | 8) && block.range.is_none() && !block.sealed,
            "the block is no plain array of integers",
        )?;
        let (mut pure, mut reads, mut content) =
            (self.pure.clone(), self.reads.clone(), block.content.clone());
        let (mut keys, mut facts) = (Vec::new(), Vec::new());
        for _ in 0..2 {
            let (index, mut named) = (pure.fresh(Sort::Unbounded), Named::new());
            let offset = index.scaled(bytes);
            facts.extend([Term::ZERO.at_most(&index), offset.offset(bytes).at_most(&block.size)]);
            let Ok(Value::Int(value)) =
                content.load(&mut pure, &offset, bytes.into(), false, &mut named)
            else {
                return Err("an element is no integer, or needs a case split");
            };
            facts.extend(content.relate(id, &named, &mut reads, &pure));
            named.into_iter().for_each(|(offset, int)| content.remember(offset, int));
            keys.extend([Int::unbounded(index), value]);
        }
        let mut shape = Shape { cases: Vec::new(), edges: vec![Edge { keys, facts }] };
        shape.substitute(&mut |symbol| {
            let is_new = symbol.depth == 0 && symbol.index >= self.pure.symbols;
            Term::symbol(if is_new { Symbol { depth: 1, ..symbol } } else { symbol })
        });
        let pairs = Some(Pairs { bytes, shape: Rc::new(shape) });
        *self.form.heap.content_mut(id.into()).ok_or("there is no such block")? =
            Content { pairs, ..Content::filled(Piece::ANY) };
        self.reads = self.reads.iter().filter(|read| read.block != id).cloned().collect();
        Ok(())
    }
}
