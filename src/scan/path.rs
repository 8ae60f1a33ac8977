//! One path through a function whose inputs take shape as they are used.
//!
//! An input pointer stays an integer symbol on the path. Only an atom that goes through it gets a
//! pointer into a block instead.

use rpds::{RedBlackTreeMap, RedBlackTreeSet};

use super::explore::History;
use super::precondition::{Array, ElementId, Number, RegionId, Slot};
use crate::chc::{Allocator, FunctionId, Site};
use crate::logic::{BlockId, Choice, State};
use crate::smt::{Big, Sort, Symbol, Term, power_of_two};

/// The bits of the integers that a wider read may hold.
const WIDTHS: [u32; 4] = [64, 32, 16, 8];

/// A constant plus multiples of input integers.
pub type Linear = (Big, Vec<(Slot, Sort, Big)>);

/// Where on this path a symbol was read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Param(usize),
    /// An index into [`Path::blocks`], and an offset from the place that is pointed to.
    Field(usize, u64),
    Element(usize, ElementId),
    /// Some element of the block's array, at the place that has this offset in the first.
    Each(usize, u64),
}

impl Origin {
    pub fn block(self) -> Option<usize> {
        match self {
            Origin::Param(_) => None,
            Origin::Field(block, _) | Origin::Element(block, _) | Origin::Each(block, _) => {
                Some(block)
            }
        }
    }
}

/// A block that the function is given.
#[derive(Clone)]
pub struct Given {
    pub id: BlockId,
    pub region: RegionId,
    /// The pointer to it, which a global does not have.
    pub address: Option<Symbol>,
    /// The block that holds that pointer.
    pub parent: Option<usize>,
    pub prefix: u64,
    pub array: Option<Array>,
    pub size: Term,
    pub allocator: Allocator,
    /// Where it was first used.
    pub site: Option<Site>,
}

#[derive(Clone)]
pub struct Path {
    pub state: State,
    pub depth: u32,
    pub blocks: Vec<Given>,
    pub origins: RedBlackTreeMap<Symbol, Origin>,
    /// The inputs that were read as pointers.
    pub pointers: RedBlackTreeSet<Symbol>,
    /// The input pointers that are not the first to their block, and those to functions.
    pub aliases: Vec<(Symbol, usize)>,
    pub callbacks: Vec<(Symbol, FunctionId)>,
    /// How many of the state's choices `origins` reflects.
    pub traced: usize,
    pub history: History,
}

impl Path {
    pub fn slot(&self, origin: Origin) -> Slot {
        match origin {
            Origin::Param(index) => Slot::Param(index),
            Origin::Field(block, offset) => {
                let Given { region, array, .. } = self.blocks[block];
                let first = array.and_then(|array| array.in_first(offset as i64));
                first.map_or(Slot::Field(region, offset), |first| Slot::Each(region, first))
            }
            Origin::Each(block, offset) => Slot::Each(self.blocks[block].region, offset),
            Origin::Element(block, id) => Slot::Element(self.blocks[block].region, id),
        }
    }

    pub fn is_pointer(&self, symbol: Symbol) -> bool {
        self.pointers.contains(&symbol)
    }

    /// `block` and the blocks on the way to it, nearest first.
    pub fn ancestry(&self, block: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(block, |block| self.blocks[*block].parent)
    }

    /// The integers that the program may have read out of `symbol`: where each is, its sort, and
    /// its term on this path.
    pub fn views(&self, symbol: Symbol) -> impl Iterator<Item = (Slot, Sort, Term)> {
        self.readings(symbol)
            .map(move |((slot, sort), skip)| (slot, sort, read(symbol, skip, sort)))
    }

    /// The same with no terms, but with the number of bits below each.
    fn readings(&self, symbol: Symbol) -> impl Iterator<Item = (Number, u32)> + use<> {
        let whole = self.origins.get(&symbol).map(|it| self.slot(*it)).zip(symbol.sort.bits());
        whole.into_iter().flat_map(move |(slot, bits)| {
            let fits = move |it: &u32| *it == bits || *it < bits && matches!(slot, Slot::Field(..));
            let parts = WIDTHS.into_iter().filter(fits).flat_map(move |width| {
                (0..bits).step_by(width as usize).flat_map(move |skip| {
                    let place = match slot {
                        Slot::Field(region, at) => Slot::Field(region, at + u64::from(skip / 8)),
                        Slot::Param(_) | Slot::Element(..) | Slot::Each(..) => slot,
                    };
                    [false, true].map(|signed| ((place, Sort::machine(width, signed)), skip))
                })
            });
            [((slot, symbol.sort), 0)].into_iter().chain(parts)
        })
    }

    /// The term for an input integer, if this path has read it.
    pub fn view(&self, number: Number) -> Option<Term> {
        self.view_from(None, number)
    }

    /// Likewise. Of the blocks of its region, only `holder` counts if it is one.
    pub fn view_from(&self, holder: Option<usize>, number: Number) -> Option<Term> {
        let holder = holder.filter(|it| Some(self.blocks[*it].region) == number.0.region());
        let is_near = |origin: &Origin| match (self.slot(*origin), number.0) {
            (Slot::Field(a, start), Slot::Field(b, offset)) => {
                a == b && (start..start + u64::from(WIDTHS[0] / 8)).contains(&offset)
            }
            (a, b) => a == b,
        };
        let is_held = |origin: &Origin| holder.is_none() || origin.block() == holder;
        let mut near = self.origins.iter().filter(|entry| is_held(entry.1) && is_near(entry.1));
        near.find_map(|(symbol, _)| {
            let (_, skip) = self.readings(*symbol).find(|reading| reading.0 == number)?;
            Some(read(*symbol, skip, number.1))
        })
    }

    /// The given block that `symbol` was read from, and how far from the place that is pointed to.
    pub fn read_at(&self, symbol: Symbol) -> Option<(usize, Term)> {
        self.state.choices.iter().find_map(|choice| {
            let Choice::Bytes(id, offset, int) = choice else { return None };
            int.term.as_symbol().filter(|read| *read == symbol)?;
            let block = self.blocks.iter().position(|given| given.id == *id)?;
            Some((block, offset.minus(&Term::int(self.blocks[block].prefix))))
        })
    }

    /// `term` as a constant plus multiples of input integers.
    pub fn over_inputs(&self, term: &Term) -> Option<Linear> {
        let (mut constant, parts) = term.linear();
        let mut inputs = Vec::new();
        for (atom, factor) in parts {
            let [symbol] = atom.symbols() else { return None };
            let (slot, sort, shift) = self.views(*symbol).find_map(|(slot, sort, view)| {
                Some((slot, sort, atom.minus(&view).constant()?.clone()))
            })?;
            constant += shift * &factor;
            inputs.push((slot, sort, factor));
        }
        Some((constant, inputs))
    }
}

/// The integer of this `sort` that lies above the `skip` lowest bits of `symbol`.
fn read(symbol: Symbol, skip: u32, sort: Sort) -> Term {
    match (skip, sort == symbol.sort) {
        (0, true) => Term::symbol(symbol),
        _ => Term::symbol(symbol).div(&Term::int(power_of_two(skip))).wrap(sort),
    }
}
