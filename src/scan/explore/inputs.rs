//! Gives an input pointer its block, and the precondition its regions.

use std::rc::Rc;

use super::Explorer;
use crate::chc::{Allocator, FunctionId, RecordId, Site, Storage};
use crate::ir::interface::Interface;
use crate::logic::{Base, Block, BlockId, Choice, Content, Failure, Field, Piece, Value};
use crate::scan::code::ALIGNED;
use crate::scan::extents::Access;
use crate::scan::path::{Given, Origin, Path};
use crate::scan::precondition::{End, Guard, Pointer, Region, RegionId, Slot, Target, Test};
use crate::smt::{Interval, Sort, Symbol, Term, power_of_two};

/// A path that has gone through this many input blocks has shown what there is to see.
const MAX_GIVEN: usize = 40;
const MAX_REGIONS: usize = 60;
/// A pointer is taken to be at most this far into its block.
const MAX_PREFIX: u64 = 4096;

/// So many of the latest inputs may guard a pointer.
const MAX_GUARDED: usize = 8;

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
        if symbol.is_some_and(|symbol| self.learn_array(path, symbol, site)) {
            self.forget();
            return None;
        }
        let Some((symbol, origin)) = symbol.and_then(|it| Some((it, self.origin(path, it)?)))
        else {
            self.meet_stranger(path, address, failure, site);
            return None;
        };
        let (slot, base) = (path.slot(origin), Term::symbol(symbol));
        let is_null = path.state.facts().truth(&base.is_zero());
        if is_null != Some(false) && *failure != Failure::Free {
            self.needed.insert(slot);
        }
        if is_null == Some(true) {
            if path.history.use_null(symbol, self.logic.system) {
                self.suspect(path, failure, site, None, false);
            }
            return None;
        }
        // The model's streams are arbitrary without the parts that it tests for.
        let is_in_stream =
            slot.region().is_some_and(|id| self.precondition.regions[id.index()].is_stream);
        if is_in_stream
            && is_null == Some(false)
            && path.blocks.iter().all(|it| it.address != Some(symbol))
        {
            self.point(path, slot, Target::Null, site);
            return None;
        }
        if *failure == Failure::Call {
            let function = match self.point(
                path,
                slot,
                used.installed.map_or(Target::Callback, Target::Function),
                site,
            ) {
                Target::Function(id) => id,
                Target::Callback
                | Target::Region(_)
                | Target::Alias(_)
                | Target::Cursor(_)
                | Target::Null => self.callback,
            };
            path.callbacks.push((symbol, function));
            path.state.pure.facts.assume(&base.is_nonzero());
            return Some(Value::Pointer(Base::Function(function), Term::ZERO));
        }
        let index = self.block(path, (symbol, origin), record, site)?;
        let (Given { id, region, prefix, size, .. }, offset) =
            (path.blocks[index].clone(), path.state.facts().settled(&address.minus(&base)));
        let known = &mut self.precondition.regions[region.index()];
        let size_of = |record: &RecordId| self.logic.system.source.records[record.index()].size;
        known.record = known.record.into_iter().chain(record).rev().max_by_key(size_of);
        let records = &self.logic.system.source.records;
        known.is_stream =
            known.record.is_some_and(|id| records[id.index()].name == Interface::STREAM);
        if known.is_stream {
            path.blocks[index].allocator = Allocator::Stream;
        }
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
        if let (None, Some(allocator)) = (length, used.allocator) {
            (known.allocator, path.blocks[index].allocator) = (Some(allocator), allocator);
            if let Some(block) = path.state.form.heap.blocks.get_mut(&id) {
                Rc::make_mut(block).storage = Storage::Heap(allocator);
            }
            // The caller's own pointer keeps the block from looking lost.
            path.state.form.ghosts.push(Value::at(id, 0));
        }
        if self.cursors.spans(region) {
            return Some(self.through_cursor(path, (slot, index), &offset, length.as_ref()));
        }
        self.note_step(path, region, &offset, length.as_ref());
        let offset = self.unwrapped(path, &offset, site);
        let length = &length.as_ref().map(|length| self.unwrapped(path, length, site));
        let (unwrapped, is_assumed) = self.without_wraps(path, &offset, site);
        let start = unwrapped.offset(prefix);
        if let Some(length) = length {
            let inside = Term::all([Term::ZERO.at_most(&start), start.plus(length).at_most(&size)]);
            // `realloc` reads no more than the block holds.
            let is_fixed = length.constant().is_some();
            if !path.state.facts().holds(&inside)
                && (is_fixed || !self.worker.oracle.proves(path.state.facts(), &inside))
            {
                let offset = if is_assumed { unwrapped } else { offset };
                let (holder, length) = (path.blocks[index].parent, length.clone());
                let access = Access { path: path.clone(), region, holder, offset, length };
                self.observations.access(access, site);
                path.state.pure.facts.assume(&inside);
            }
        }
        Some(Value::Pointer(Base::Block(id), start))
    }

    /// Ends a path that goes through an address which is no input.
    fn meet_stranger(&mut self, path: &Path, address: &Term, failure: &Failure, site: Site) {
        if path.state.facts().settled(address).constant().is_some() {
            return;
        }
        if self.pieced_together(path, address).is_some_and(|slot| self.whole.insert(slot)) {
            return self.restart();
        }
        if is_indeterminate(path, address) {
            self.suspect(path, failure, site, None, false);
        }
        self.give_up(
            "a pointer that comes from an array, a callback or a function with no body",
            site,
        );
    }

    fn point(&mut self, path: &Path, slot: Slot, target: Target, site: Site) -> Target {
        self.observations.pointer(slot, site);
        let first = || Pointer { guards: guards(path), ..Pointer::to(target) };
        let pointer = self.precondition.pointers.entry(slot).or_insert_with(first);
        pointer.guards.retain_mut(|guard| widen(guard, path));
        pointer.target
    }

    /// The block that the input `symbol` points to on this path; it gets one if it has none yet.
    fn block(
        &mut self,
        path: &mut Path,
        (symbol, origin): (Symbol, Origin),
        record: Option<RecordId>,
        site: Site,
    ) -> Option<usize> {
        let alias = path.aliases.iter().find(|alias| alias.0 == symbol).map(|alias| alias.1);
        if let Some(index) =
            alias.or_else(|| path.blocks.iter().position(|given| given.address == Some(symbol)))
        {
            return Some(index);
        }
        let (slot, parent) = (path.slot(origin), origin.block());
        let above: Vec<usize> = path.ancestry(parent).collect();
        let equals = |block: &&usize| {
            path.blocks[**block].address.is_some_and(|other| {
                path.state.facts().holds(&Term::symbol(other).equals(&Term::symbol(symbol)))
            })
        };
        // A block that is first used where one on the way to it was is the next cell of a structure.
        let repeats = |block: &&usize| {
            let Given { site: first, region, .. } = path.blocks[**block];
            let own = &self.precondition.regions[region.index()];
            let is_own_member = matches!(slot, Slot::Each(holder, _) if holder == region)
                && own.array.is_some_and(|array| matches!(array.end, End::Fixed(_)));
            first == Some(site)
                || is_own_member && record.is_some() && record == own.record
                || self.are_twin_elements(own.slot, slot)
        };
        let new = RegionId(self.precondition.regions.len() as u32);
        let span = self.span_of(slot);
        let guess = match (span, above.iter().find(equals), above.iter().find(repeats)) {
            (Some(span), ..) => Target::Region(self.cursors.region(span).unwrap_or(new)),
            (None, Some(block), _) => Target::Alias(path.blocks[*block].region),
            (None, None, Some(block)) => Target::Region(path.blocks[*block].region),
            (None, None, None) => Target::Region(new),
        };
        if path.blocks.len() >= MAX_GIVEN || self.precondition.regions.len() >= MAX_REGIONS {
            self.is_cut = true;
            return None;
        }
        let region = match self.point(path, slot, guess, site) {
            Target::Region(region) => region,
            Target::Callback | Target::Function(_) | Target::Cursor(_) | Target::Null => {
                return None;
            }
            Target::Alias(region) => {
                let block = *above.iter().find(|block| path.blocks[**block].region == region)?;
                path.aliases.push((symbol, block));
                return Some(block);
            }
        };
        if region == new {
            let array = self.lessons.array(&self.route(slot));
            self.precondition.regions.push(Region { slot: Some(slot), array, ..Region::default() });
            span.into_iter().for_each(|span| self.cursors.add_region(span, new));
        }
        let pure = &mut path.state.pure;
        let size = pure.fresh(Sort::machine(self.logic.system.pointer_bits - 1, false));
        // An address is far from null, so that of a member is not null either.
        let top = power_of_two(self.logic.system.pointer_bits - 2);
        pure.facts.assume(&Term::symbol(symbol).within(&Interval::new(MAX_PREFIX + 1, top)));
        let id = path.state.fresh_block();
        let Region { prefix, array, .. } = self.precondition.regions[region.index()];
        // A cursor may move either way.
        let prefix = if self.cursors.spans(region) { MAX_PREFIX } else { prefix };
        let content = self.whole_words(path, id, region, prefix);
        let block = Block::new(size.clone(), ALIGNED, Storage::Static, content);
        path.state.form.heap.blocks.insert(id, Rc::new(block));
        path.blocks.push(Given {
            id,
            region,
            address: Some(symbol),
            parent,
            prefix,
            array,
            size,
            site: Some(site),
            allocator: Allocator::Malloc,
        });
        Some(path.blocks.len() - 1)
    }

    /// Whether both are the same place in the arrays of two structs of one type.
    fn are_twin_elements(&self, first: Option<Slot>, second: Slot) -> bool {
        let (Some(Slot::Each(a, left)), Slot::Each(b, right)) = (first, second) else {
            return false;
        };
        let place = |id: RegionId| {
            let region = &self.precondition.regions[id.index()];
            match (region.record, region.slot) {
                (Some(record), _) => Some((record, None)),
                (None, Some(Slot::Field(holder, offset))) => {
                    Some((self.precondition.regions[holder.index()].record?, Some(offset)))
                }
                (None, _) => None,
            }
        };
        left == right && place(a).is_some() && place(a) == place(b)
    }

    /// The contents of a new block: anything, but each of the `whole` pointers is one symbol.
    fn whole_words(&self, path: &mut Path, id: BlockId, region: RegionId, prefix: u64) -> Content {
        let (mut content, bits) = (Content::filled(Piece::ANY), self.logic.system.pointer_bits);
        for slot in self.whole.iter().filter(|slot| slot.region() == Some(region)) {
            let Slot::Field(_, offset) = slot else { continue };
            let (start, word) = (prefix + offset, path.state.pure.fresh_int(bits, true));
            path.state.choices.push_front_mut(Choice::Bytes(id, Term::int(start), word.clone()));
            let piece = Piece::Value(Value::Int(word));
            content.fields.insert(start, Field { length: (bits / 8).into(), piece });
        }
        content
    }
}

/// What the path knows of its integers, each by itself. The latest tests come first.
fn guards(path: &Path) -> Vec<Guard> {
    let is_address = |symbol: &Symbol| path.blocks.iter().any(|it| it.address == Some(*symbol));
    let symbols = path.origins.keys().rev().filter(|symbol| !is_address(symbol));
    let mut guards = Vec::new();
    for (slot, sort, view) in symbols.take(MAX_GUARDED).flat_map(|symbol| path.views(*symbol)) {
        let (number, known) = ((slot, sort), path.state.facts().bounds(&view));
        if guards.iter().any(|it: &Guard| (it.number.0, it.number.1.bits()) == (slot, sort.bits()))
        {
            continue;
        }
        let bounds = ends(&known).filter(|_| known != view.range());
        let tests = bounds.map(|(low, high)| Test::Within(low, high)).into_iter();
        let unlike =
            [0, 1].into_iter().filter(|it| view.as_symbol().is_some() && differs(path, &view, *it));
        guards.extend(tests.chain(unlike.map(Test::Unlike)).map(|test| Guard { number, test }));
    }
    guards
}

fn differs(path: &Path, view: &Term, other: i128) -> bool {
    path.state.facts().holds(&view.equals(&Term::int(other)).not())
}

/// Makes `guard` hold on `path` too, and tells whether it still says something.
fn widen(guard: &mut Guard, path: &Path) -> bool {
    let Some(view) = path.view(guard.number) else { return false };
    let hull = match guard.test {
        Test::Unlike(other) => return differs(path, &view, other),
        Test::Within(low, high) => path.state.facts().bounds(&view).hull(&Interval::new(low, high)),
    };
    ends(&hull).inspect(|(low, high)| guard.test = Test::Within(*low, *high)).is_some()
        && hull != view.range()
}

fn ends(interval: &Interval) -> Option<(i128, i128)> {
    let (low, high) = interval.ends()?;
    i128::try_from(low).ok().zip(i128::try_from(high).ok())
}

/// Whether `address` was read from memory that the function allocated and never set.
fn is_indeterminate(path: &Path, address: &Term) -> bool {
    let choices = || path.state.choices.iter();
    choices().any(|choice| {
        let Choice::Bytes(id, _, int) = choice else { return false };
        address.minus(&int.term).constant().is_some()
            && choices().any(|choice| matches!(choice, Choice::Allocation(_, own) if own == id))
    })
}
