//! Gives an input pointer its block, and the precondition its regions.

use std::rc::Rc;

use crate::chc::{
    Allocator, Atom, Expression, FunctionId, Operand, Predicate, RecordId, Site, Storage,
};
use crate::logic::{Base, Block, BlockId, Choice, Content, Failure, Piece, Value};
use crate::scan::extents::Access;
use crate::scan::path::{Given, Origin, Path};
use crate::scan::precondition::{Pointer, Region, RegionId, Slot, Target};
use crate::smt::{Big, Interval, Sort, Symbol, Term, power_of_two};

use super::Explorer;
use super::blame::Suspect;

/// A path that has gone through this many input blocks has shown what there is to see.
const MAX_GIVEN: usize = 40;
const MAX_REGIONS: usize = 60;
/// A pointer is taken to be at most this far into its block.
const MAX_PREFIX: u64 = 4096;

/// A use of a pointer that is in no block.
pub struct Use {
    pub address: Term,
    /// The input that it is an offset from.
    pub symbol: Option<Symbol>,
    pub length: Option<Term>,
    /// The struct that this input is taken to point to.
    pub record: Option<RecordId>,
    /// Who frees it here.
    pub allocator: Option<Allocator>,
    pub is_resized: bool,
    /// The function that the library installs where it was loaded from.
    pub installed: Option<FunctionId>,
    pub site: Site,
}

impl Explorer<'_> {
    /// The pointer that the input `address` stands for, with room for `length` bytes.
    pub(super) fn resolve(
        &mut self,
        path: &mut Path,
        used: Use,
        failure: &Failure,
    ) -> Option<Value> {
        let Use { address, symbol, length, record, site, .. } = &used;
        let (record, site) = (*record, *site);
        let Some(symbol) = *symbol else {
            if path.state.facts().settled(address).constant().is_some() {
                return None;
            }
            self.suspects.extend(
                self.suspects
                    .iter()
                    .all(|suspect| suspect.site != site)
                    .then(|| Suspect { path: path.clone(), site, failure: failure.clone() })
                    .filter(|_| is_indeterminate(path, address) && path.input_splits == 0),
            );
            self.give_up(
                "a pointer that comes from an array, a callback or a function with no body",
                site,
            );
            return None;
        };
        let (origin, base) = (path.origins[&symbol], Term::symbol(symbol));
        let slot = path.slot(origin);
        match path.state.facts().truth(&base.is_zero()) {
            Some(false) => {}
            is_null => {
                self.needed.extend((*failure != Failure::Free).then_some(slot));
                is_null.is_none().then_some(())?;
            }
        }
        if *failure == Failure::Call {
            let function =
                match self.point(slot, used.installed.map_or(Target::Callback, Target::Function)) {
                    Target::Function(id) => id,
                    Target::Callback | Target::Region(_) | Target::Alias(_) => self.callback,
                };
            path.callbacks.push((symbol, function));
            path.state.pure.facts.assume(&base.is_nonzero());
            return Some(Value::Pointer(Base::Function(function), Term::ZERO));
        }
        let index = self.block(path, symbol, origin, site)?;
        let (Given { id, region, prefix, size, .. }, offset) =
            (path.blocks[index].clone(), path.state.facts().settled(&address.minus(&base)));
        let known = &mut self.precondition.regions[region.index()];
        let size_of = |record: &RecordId| self.logic.system.source.records[record.index()].size;
        known.record = known.record.into_iter().chain(record).rev().max_by_key(size_of);
        if let Some(before) = offset
            .small()
            .and_then(|offset| u64::try_from(-offset).ok())
            .filter(|before| *before > prefix)
        {
            if before > known.prefix && before <= MAX_PREFIX {
                known.prefix = before;
                self.restart();
            }
            return None;
        }
        let start = offset.offset(prefix);
        match length {
            Some(length) => {
                let inside =
                    Term::all([Term::ZERO.at_most(&start), start.plus(length).at_most(&size)]);
                if !path.state.facts().holds(&inside) {
                    self.observations.access(
                        Access { path: path.clone(), region, offset, length: length.clone() },
                        site,
                    );
                    path.state.pure.facts.assume(&inside);
                }
            }
            None => {
                let Some(allocator) = used.allocator else {
                    return Some(Value::Pointer(Base::Block(id), start));
                };
                (known.allocator, path.blocks[index].allocator) = (Some(allocator), allocator);
                path.blocks[index].release.get_or_insert((site, used.is_resized));
                path.state
                    .form
                    .heap
                    .blocks
                    .get_mut(&id)
                    .into_iter()
                    .for_each(|block| Rc::make_mut(block).storage = Storage::Heap(allocator));
                // The caller's own pointer keeps the block from looking lost.
                path.state.form.ghosts.push(Value::at(id, 0));
            }
        }
        Some(Value::Pointer(Base::Block(id), start))
    }

    /// The input that `address` is an offset from.
    pub(super) fn base(&self, path: &Path, address: &Term, root: &Term) -> Option<Symbol> {
        let bits = self.logic.system.pointer_bits;
        let parts = address.linear().1;
        let symbols =
            parts.iter().filter(|part| part.1 == Big::ONE).filter_map(|part| part.0.as_symbol());
        let inputs = symbols
            .filter(|symbol| symbol.sort.bits() == Some(bits) && root.symbols().contains(symbol));
        let likelihood = |symbol: &Symbol| {
            let is_pointer = path
                .origins
                .get(symbol)
                .is_some_and(|origin| self.precondition.pointers.contains_key(&path.slot(*origin)));
            (is_pointer, symbol.sort == Sort::machine(bits, true), std::cmp::Reverse(symbol.index))
        };
        inputs.max_by_key(likelihood).filter(|symbol| path.origins.contains_key(symbol))
    }

    /// The address that `operand` is computed from, and the outermost struct it is taken to start.
    pub(super) fn root(
        &self,
        predicate: &Predicate,
        operand: &Operand,
        path: &mut Path,
    ) -> (Term, Option<RecordId>) {
        let mut address = |operand: &Operand| match self.logic.operand(&mut path.state, operand) {
            Value::Pointer(_, address) => address,
            Value::Int(_) | Value::Any => Term::ZERO,
        };
        let (mut operand, mut record) = (operand, None);
        while let Some((base, hint)) = predicate.atoms.iter().find_map(|(atom, _)| match atom {
            Atom::Assign { dst, value: Expression::Offset { base, hint, .. } }
                if *operand == Operand::Reg(*dst) =>
            {
                Some((base, hint))
            }
            _ => None,
        }) {
            record = hint.record.filter(|_| address(base).as_symbol().is_some()).or(record);
            operand = base;
        }
        (address(operand), record)
    }

    fn point(&mut self, slot: Slot, target: Target) -> Target {
        self.precondition
            .pointers
            .entry(slot)
            .or_insert(Pointer {
                target,
                may_be_null: false,
                may_be_tagged: false,
                may_be_empty: false,
            })
            .target
    }

    /// The block that the input `symbol` points to on this path; it gets one if it has none yet.
    fn block(
        &mut self,
        path: &mut Path,
        symbol: Symbol,
        origin: Origin,
        site: Site,
    ) -> Option<usize> {
        let alias = path.aliases.iter().find(|alias| alias.0 == symbol).map(|alias| alias.1);
        if let Some(index) =
            alias.or_else(|| path.blocks.iter().position(|given| given.address == Some(symbol)))
        {
            return Some(index);
        }
        let (slot, parent) = (
            path.slot(origin),
            if let Origin::Field(block, _) = origin { Some(block) } else { None },
        );
        let above: Vec<usize> = path.ancestry(parent).collect();
        let equals = |block: &&usize| {
            path.blocks[**block].address.is_some_and(|other| {
                path.state.facts().holds(&Term::symbol(other).equals(&Term::symbol(symbol)))
            })
        };
        // A block that is first used where one on the way to it was is the next cell of a structure.
        let repeats = |block: &&usize| path.blocks[**block].site == Some(site);
        let guess = match (above.iter().find(equals), above.iter().find(repeats)) {
            (Some(block), _) => Target::Alias(path.blocks[*block].region),
            (None, Some(block)) => Target::Region(path.blocks[*block].region),
            (None, None) => Target::Region(RegionId(self.precondition.regions.len() as u32)),
        };
        if path.blocks.len() >= MAX_GIVEN || self.precondition.regions.len() >= MAX_REGIONS {
            return None;
        }
        let region = match self.point(slot, guess) {
            Target::Region(region) => region,
            Target::Callback | Target::Function(_) => return None,
            Target::Alias(region) => {
                let block = *above.iter().find(|block| path.blocks[**block].region == region)?;
                path.aliases.push((symbol, block));
                return Some(block);
            }
        };
        if region.index() == self.precondition.regions.len() {
            self.precondition.regions.push(Region { slot: Some(slot), ..Region::default() });
        }
        let pure = &mut path.state.pure;
        let size = pure.fresh(Sort::machine(self.logic.system.pointer_bits - 1, false));
        // An address is far from null, so that of a member is not null either.
        let top = power_of_two(self.logic.system.pointer_bits - 2);
        pure.facts.assume(&Term::symbol(symbol).within(&Interval::new(MAX_PREFIX + 1, top)));
        let id = path.state.fresh_block();
        path.state.form.heap.blocks.insert(
            id,
            Rc::new(Block::new(size.clone(), 16, Storage::Static, Content::filled(Piece::ANY))),
        );
        path.blocks.push(Given {
            id,
            region,
            address: Some(symbol),
            parent,
            prefix: self.precondition.regions[region.index()].prefix,
            size,
            site: Some(site),
            release: None,
            allocator: Allocator::Malloc,
        });
        Some(path.blocks.len() - 1)
    }
}

/// Whether `address` was read from memory that the function allocated and never set.
fn is_indeterminate(path: &Path, address: &Term) -> bool {
    let is_own = |id: &BlockId| {
        path.state
            .choices
            .iter()
            .any(|choice| matches!(choice, Choice::Allocation(_, block) if block == id))
    };
    path.state.choices.iter().any(|choice| matches!(choice, Choice::Bytes(id, _, int) if address.minus(&int.term).constant().is_some() && is_own(id)))
}
