//! Guesses how large each given block must be, from the accesses that paths have made.

mod counts;
mod observations;
mod shapes;

use std::collections::{BTreeMap, BTreeSet};

pub use counts::MAX_INDEX;
use observations::LOOP_SAMPLES;
pub use observations::{Access, Observations};

use super::path::Linear;
use super::precondition::{End, Precondition, RegionId, Slot};
use crate::ir::{Expression, Field, Instruction, Origin, Program, Site, Type};
use crate::smt::{Big, Oracle, Sort, Symbol, Term};

/// A precondition asks for no fixed size above this.
const MAX_FIXED: u64 = 1 << 24;
/// Room for every value that an index can take is asked for only up to this size.
const MAX_BY_RANGE: u64 = 1 << 16;
/// A larger field is an array.
const LARGEST_SCALAR: u64 = 8;

/// What else the exploration has to say.
#[derive(Clone, Copy)]
pub struct Guess<'a> {
    /// Whether a more careful guess has failed.
    pub is_bold: bool,
    /// Whether every path has ended.
    pub is_done: bool,
    /// The inputs that some path has found to be zero.
    pub zero: &'a BTreeSet<Slot>,
}

impl Observations {
    /// Completes `precondition`. Fails with the place of an access that no guess covers.
    pub fn fit(
        &self,
        precondition: &mut Precondition,
        guess: Guess,
        program: &Program,
        oracle: &mut Oracle,
    ) -> Result<(), Site> {
        let mut fitter = Fitter { precondition, observations: self, guess, program, oracle };
        let anywhere = program.functions[0].site;
        fitter.mark_repeated().ok_or(anywhere)?;
        fitter.count_cells();
        fitter.free_cells();
        for (slot, site) in &self.elements {
            fitter.index(*slot).ok_or(*site)?;
        }
        for ((slot, sort), most) in &self.bounds {
            fitter.limit(&(-most, vec![(*slot, *sort, Big::ONE)]));
        }
        for limit in self.limits.values().filter(|limits| limits.len() < LOOP_SAMPLES).flatten() {
            fitter.limit(limit);
        }
        if guess.is_bold {
            fitter.bound_indices();
        }
        // An access at a fixed offset may well be covered by what those in loops ask for.
        let mut groups: Vec<_> = self.accesses.iter().collect();
        groups.sort_by_key(|(_, samples)| match are_constant(samples) {
            true => LOOP_SAMPLES.saturating_sub(samples.len()),
            false => 0,
        });
        for (&(region, site), samples) in groups {
            if !fitter.is_covered(region, samples) {
                fitter.cover(region, samples, self.furthest[&(region, site)]).ok_or(site)?;
            }
        }
        if guess.is_bold {
            fitter.bound_cursors();
        }
        for id in (0..fitter.precondition.regions.len() as u32).map(RegionId) {
            let first = self.accesses.keys().find(|key| key.0 == id).map_or(anywhere, |key| key.1);
            fitter.end_array(id).ok_or(first)?;
            fitter.complete(id);
        }
        Ok(())
    }
}

fn are_constant(samples: &[Access]) -> bool {
    samples.iter().all(|sample| sample.end().constant().is_some())
}

struct Fitter<'a> {
    precondition: &'a mut Precondition,
    observations: &'a Observations,
    guess: Guess<'a>,
    program: &'a Program,
    oracle: &'a mut Oracle,
}

impl<'a> Fitter<'a> {
    fn is_usable(&self, slot: Slot, sort: Sort) -> bool {
        self.precondition.is_usable((slot, sort), self.program.pointer_bits)
    }

    /// Whether the size of a block of region `id`, or with none a limit, may speak of this number.
    fn is_in_scope(&self, id: Option<RegionId>, slot: Slot, sort: Sort) -> bool {
        let bits = self.program.pointer_bits;
        id.map_or(self.is_usable(slot, sort), |id| {
            self.precondition.can_measure(id, (slot, sort), bits)
        })
    }

    fn term(&mut self, id: Option<RegionId>, (constant, parts): &Linear) -> Option<Term> {
        let is_small = |value: &Big| i32::try_from(value).is_ok();
        if i64::try_from(constant).is_err()
            || !is_small(constant) && (id.is_some() || parts.len() > 1)
            || !parts.iter().all(|it| self.is_in_scope(id, it.0, it.1) && is_small(&it.2))
        {
            return None;
        }
        let parts = parts.iter().map(|(slot, sort, factor)| {
            // Both readings of a small natural number are the same.
            let unsigned = Sort::machine(sort.bits().unwrap_or(0), false);
            let is_natural = self.observations.bounds.contains_key(&(*slot, unsigned));
            let sort = if is_natural { unsigned } else { *sort };
            (self.precondition.number((*slot, sort)), factor.clone())
        });
        Some(Term::sum(constant.clone(), parts.collect::<Vec<_>>()))
    }

    /// Settles whether a block of bytes is a string, and gives a struct all of its size.
    fn complete(&mut self, id: RegionId) {
        let Guess { is_bold, is_done, .. } = self.guess;
        let mut own =
            self.observations.accesses.iter().filter(|it| it.0.0 == id).flat_map(|it| it.1);
        let is_read = self.is_read(id);
        let region = &mut self.precondition.regions[id.index()];
        // `realloc` keeps what elements own only if it moves whole ones.
        region.ends_whole = region.allocator.is_some()
            && region.array.is_some_and(|it| it.start == 0 && !matches!(it.end, End::Fixed(_)))
            && region.prefix == 0
            && measures_blocks(self.program);
        if region.span.is_some() {
            return;
        }
        region.is_output = !is_read;
        region.is_bytewise = own.all(|sample| sample.length == Term::ONE);
        let is_bare = region.is_bytewise && region.record.is_none() && region.extents.is_empty();
        // The paths that were not followed are likely to read further.
        let signs = [region.size > 1, self.observations.terminated.contains(&id), is_bold];
        let is_likely = signs.into_iter().filter(|sign| *sign).count() >= 2;
        region.is_string |= is_bare && is_read && is_likely && !is_done && region.global.is_none();
        region.is_short = region.is_string && narrows_words(self.program);
        // What reads a string byte by byte most likely stops at its end.
        if region.is_string && region.is_bytewise {
            region.size = 0;
        }
        let is_all_array =
            region.array.is_some_and(|it| it.start == 0 && !matches!(it.end, End::Fixed(_)));
        if let Some(record) = region.record
            && (region.size > 0 || region.extents.is_empty())
            && !is_all_array
        {
            region.size = region.size.max(self.program.source.records[record.index()].size);
        }
    }

    fn limit(&mut self, limit: &Linear) -> Option<()> {
        let term = self.term(None, limit)?;
        // A limit that leaves a number one value only would make its loops and copies empty.
        let is_real = term.range().low.is_none_or(|low| low < Big::ZERO);
        if is_real && term.is_not_positive() != Term::TRUE {
            keep_greatest(&mut self.precondition.limits, term);
        }
        Some(())
    }

    /// A test of `index + 1 < length` bounds no access if the sum may wrap around.
    fn bound_indices(&mut self) {
        let word = Sort::machine(self.program.pointer_bits, false);
        let samples = self.observations.accesses.values().flatten();
        let offsets = samples.filter_map(|sample| sample.path.over_inputs(&sample.offset));
        let indices: BTreeSet<_> = offsets.flat_map(|it| it.1).map(|it| (it.0, it.1)).collect();
        for (slot, _) in indices.into_iter().filter(|index| index.1 == word) {
            self.limit(&(-Big::from(MAX_INDEX), vec![(slot, word, Big::ONE)]));
        }
    }

    /// A member that indexes a block is seldom beyond the member that counts its elements.
    fn bound_cursors(&mut self) {
        for sample in self.observations.accesses.values().flatten() {
            let Some((_, indices)) = sample.path.over_inputs(&sample.offset) else { continue };
            let [(index @ Slot::Field(holder, _), sort, stride)] = &indices[..] else { continue };
            let Precondition { regions, numbers, .. } = &*self.precondition;
            let count = regions[sample.region.index()].extents.iter().find_map(|extent| {
                let [(count, factor)] = &extent.linear().1[..] else { return None };
                let count = numbers[count.as_symbol()?.index as usize];
                (factor == stride && count.0 != *index && count.0.region() == Some(*holder))
                    .then_some(count)
            });
            if let Some(count) = count {
                let parts = vec![(*index, *sort, Big::ONE), (count.0, count.1, Big::NEG_ONE)];
                self.limit(&(Big::ZERO, parts));
            }
        }
    }

    fn extent(&mut self, id: RegionId, extent: &Linear) -> Option<()> {
        let term = self.term(Some(id), extent)?;
        keep_greatest(&mut self.precondition.regions[id.index()].extents, term);
        Some(())
    }

    fn fixed(&mut self, id: RegionId, size: u64) -> Option<()> {
        let region = &mut self.precondition.regions[id.index()];
        region.size = region.size.max(size);
        (size <= MAX_FIXED).then_some(())
    }

    /// Makes a number of the index of an element that the precondition speaks of.
    fn index(&mut self, element: Slot) -> Option<()> {
        let Slot::Element(region, id) = element else { return None };
        let (slot, sort) = self.precondition.elements[id.index()].index;
        let own = &self.precondition.regions[region.index()];
        let is_single = !own.is_repeated && own.span.is_none();
        (is_single && self.is_usable(slot, sort))
            .then(|| _ = self.precondition.number((slot, sort)))
    }

    /// Asks enough of region `id` for the accesses of one place in the code. `furthest` is their
    /// greatest constant end.
    fn cover(&mut self, id: RegionId, samples: &[Access], furthest: u64) -> Option<()> {
        let (in_loop, member) = (samples.len() >= LOOP_SAMPLES, self.member(id, &samples[0]));
        if member.is_none() && self.has_open_array(id, &samples[0]) {
            return self.cover_array(id, samples, furthest);
        }
        if are_constant(samples) && (!in_loop || member.is_some()) {
            return self.cover_constant(id, samples, furthest);
        }
        // An index is asked not to be negative, and to stay within an array that is a member.
        for sample in samples.iter().filter(|_| !in_loop) {
            self.limit_on(sample, &sample.offset.scaled(-1));
        }
        if let Some(field) = member {
            for sample in samples.iter().filter(|_| !in_loop) {
                self.limit_on(sample, &sample.end().offset(-Big::from(field.offset + field.size)));
            }
            return Some(());
        }
        let is_counted = in_loop && samples.iter().any(|sample| sample.end().constant().is_some());
        self.by_count(id, samples, None)
            .and_then(|extent| self.extent(id, &extent))
            .or_else(|| if is_counted { None } else { self.by_ends(id, samples, furthest) })
            .or_else(|| self.as_string(id, samples))
            .or_else(|| self.as_terminated(id, samples))
            .or_else(|| match are_constant(samples) {
                true => self.guess.is_done.then(|| self.fixed(id, furthest))?,
                false => self.by_range(id, samples, furthest),
            })
            .or_else(|| self.is_indexed_string(id).then_some(()))
    }

    /// The array among the fields of the region's struct that `access` is to a part of.
    fn member(&self, id: RegionId, access: &Access) -> Option<&'a Field> {
        let record = self.precondition.regions[id.index()].record?;
        let start = u64::try_from(access.offset.linear().0).ok()?;
        let mut fields = self.program.source.records[record.index()].fields.iter();
        let field =
            fields.find(|field| (field.offset..field.offset + field.size).contains(&start))?;
        (field.size > LARGEST_SCALAR && access.length != Term::int(field.size)).then_some(field)
    }

    fn cover_constant(&mut self, id: RegionId, samples: &[Access], furthest: u64) -> Option<()> {
        let region = &self.precondition.regions[id.index()];
        let size = region.record.map(|record| self.program.source.records[record.index()].size);
        // The first element of an array that may be null is there only if a count says so.
        if region.slot.is_some_and(|slot| self.precondition.pointers[&slot].may_be_empty)
            && let Some(extent) = self.by_count(id, samples, Some(size.unwrap_or(furthest).into()))
        {
            return self.extent(id, &extent);
        }
        if size.is_none() {
            let tested = self.candidates(id, &samples[samples.len() - 1], true);
            let region = &mut self.precondition.regions[id.index()];
            region.neighbour = region.neighbour.or(tested.first().copied());
        }
        self.fixed(id, furthest)
    }

    /// Asks that `term`, of the path of `sample`, is not positive.
    fn limit_on(&mut self, sample: &Access, term: &Term) {
        if !self.oracle.proves(sample.facts(), &term.is_not_positive())
            && let Some(limit) = sample.path.over_inputs(term)
        {
            self.limit(&limit);
        }
    }

    /// Asks for the end of each access.
    fn by_ends(&mut self, id: RegionId, samples: &[Access], furthest: u64) -> Option<()> {
        let ends = samples.iter().map(|sample| sample.path.over_inputs(&sample.end()));
        ends.collect::<Option<Vec<Linear>>>()?.iter().try_for_each(|end| {
            if end.1.is_empty() { self.fixed(id, furthest) } else { self.extent(id, end) }
        })
    }

    fn as_string(&mut self, id: RegionId, samples: &[Access]) -> Option<()> {
        let is_bytewise = samples.iter().all(|sample| sample.length == Term::ONE);
        (are_constant(samples) && is_bytewise && stops_at_zero(samples, 8) && self.is_read(id))
            .then(|| self.precondition.regions[id.index()].is_string = true)
    }

    /// Whether some path has read what the caller put in region `id`.
    fn is_read(&self, id: RegionId) -> bool {
        let own = self.observations.accesses.iter().filter(|it| it.0.0 == id).flat_map(|it| it.1);
        let mut paths = own.map(|sample| &sample.path);
        self.observations.terminated.contains(&id)
            || paths.any(|path| path.origins.values().any(|it| path.slot(*it).region() == Some(id)))
    }

    /// An index into a string has most likely been tested against its length.
    fn is_indexed_string(&self, id: RegionId) -> bool {
        self.precondition.regions[id.index()].is_string
    }

    /// Asks for room for every value that the index can take.
    fn by_range(&mut self, id: RegionId, samples: &[Access], furthest: u64) -> Option<()> {
        let highest = samples.iter().try_fold(0, |highest, sample| {
            Some(u64::try_from(sample.facts().bounds(&sample.end()).high?).ok()?.max(highest))
        });
        self.fixed(id, highest.filter(|highest| *highest <= MAX_BY_RANGE)?.max(furthest))
    }

    /// Whether an extent that region `id` already has covers all of `samples`.
    fn is_covered(&mut self, id: RegionId, samples: &[Access]) -> bool {
        let Precondition { numbers, limits, .. } = &*self.precondition;
        let on_path = |term: &Term, sample: &Access| {
            let view =
                |symbol: &Symbol| Some((*symbol, sample.view(numbers[symbol.index as usize])?));
            let views: BTreeMap<_, _> = term.symbols().iter().map(view).collect::<Option<_>>()?;
            Some(term.substitute(&mut |symbol| views[&symbol].clone()))
        };
        let mut covers = |extent: &Term, sample: &Access| {
            let Some(size) = on_path(extent, sample) else { return false };
            let mut facts = sample.facts().clone();
            for limit in limits.iter().filter_map(|limit| on_path(limit, sample)) {
                facts.assume(&limit.is_not_positive());
            }
            let inside = [Term::ZERO.at_most(&sample.offset), sample.end().at_most(&size)];
            self.oracle.proves(&facts, &Term::all(inside))
        };
        let mut extents = self.precondition.regions[id.index()].extents.iter();
        extents.any(|extent| samples.iter().all(|sample| covers(extent, sample)))
    }
}

/// Adds `term` unless one of `terms` is never less, and drops those that it is never less than.
fn keep_greatest(terms: &mut Vec<Term>, term: Term) {
    let exceeds = |a: &Term, b: &Term| {
        a.minus(b).constant().is_some_and(|difference| *difference >= Big::ZERO)
    };
    if !terms.iter().any(|known| exceeds(known, &term)) {
        terms.retain(|known| !exceeds(&term, known));
        terms.push(term);
    }
}

fn measures_blocks(program: &Program) -> bool {
    let blocks = program.functions.iter().flat_map(|function| &function.blocks);
    let mut all = blocks.flat_map(|block| &block.instructions);
    all.any(|(instruction, _)| matches!(instruction, Instruction::Measure { .. }))
}

/// Whether the user's code cuts some word down to 32 bits, as it may the length of a string.
fn narrows_words(program: &Program) -> bool {
    program.functions.iter().filter(|it| it.origin == Origin::User).any(|function| {
        let registers = &function.registers;
        function.blocks.iter().flat_map(|block| &block.instructions).any(|(instruction, _)| {
            matches!(instruction, Instruction::Assign { dst, value: Expression::Resize { value, .. } }
                if (value.ty(registers), registers[dst.index()].ty) == (Some(Type::Int(64)), Type::Int(32)))
        })
    })
}

/// Whether the last access comes after one that found so many `bits` not to be zero, here or in a
/// block that this one is compared with.
fn stops_at_zero(samples: &[Access], bits: u32) -> bool {
    let Some(last) = samples.last() else { return false };
    last.path.origins.iter().any(|(symbol, origin)| {
        let byte = Term::symbol(*symbol);
        symbol.sort.bits() == Some(bits)
            && origin.block().is_some()
            && [byte.wrap(Sort::machine(bits, false)), byte]
                .iter()
                .any(|it| last.facts().holds(&it.is_nonzero()))
    })
}
