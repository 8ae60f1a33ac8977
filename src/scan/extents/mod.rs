//! Guesses how large each given block must be, from the accesses that paths have made.

mod counts;
mod observations;

use std::collections::BTreeMap;

pub use counts::MAX_INDEX;
use observations::LOOP_SAMPLES;
pub use observations::{Access, Observations};

use super::path::Linear;
use super::precondition::{Precondition, RegionId, Slot, Target};
use crate::ir::{Field, Program, Site};
use crate::smt::{Big, Oracle, Sort, Symbol, Term};

/// A precondition asks for no fixed size above this.
const MAX_FIXED: u64 = 1 << 24;
/// Room for every value that an index can take is asked for only up to this size.
const MAX_BY_RANGE: u64 = 1 << 16;
/// A larger field is an array.
const LARGEST_SCALAR: u64 = 8;

impl Observations {
    /// Completes `precondition`. Fails with the place of an access that no guess covers.
    pub fn fit(
        &self,
        precondition: &mut Precondition,
        program: &Program,
        oracle: &mut Oracle,
    ) -> Result<(), Site> {
        mark_repeated(precondition);
        let mut fitter = Fitter { precondition, program, oracle };
        for (slot, site) in &self.elements {
            fitter.index(*slot).ok_or(*site)?;
        }
        for limit in self.limits.values().filter(|limits| limits.len() < LOOP_SAMPLES).flatten() {
            fitter.limit(limit);
        }
        // An access at a fixed offset may well be covered by what those in loops ask for.
        let mut groups: Vec<_> = self.accesses.iter().collect();
        groups.sort_by_key(|(_, samples)| samples.len() < LOOP_SAMPLES && are_constant(samples));
        for (&(region, site), samples) in groups {
            if !fitter.is_covered(region, samples) {
                fitter.cover(region, samples, self.furthest[&(region, site)]).ok_or(site)?;
            }
        }
        for (id, region) in (0..).map(RegionId).zip(&mut precondition.regions) {
            // What reads a string byte by byte most likely stops at its end.
            let mut own = self.accesses.iter().filter(|it| it.0.0 == id).flat_map(|it| it.1);
            region.is_bytewise = own.all(|sample| sample.length == Term::ONE);
            if region.is_string && region.is_bytewise {
                region.size = 0;
            }
            if let Some(record) = region.record
                && (region.size > 0 || region.extents.is_empty())
            {
                region.size = region.size.max(program.source.records[record.index()].size);
            }
        }
        Ok(())
    }
}

fn are_constant(samples: &[Access]) -> bool {
    samples.iter().all(|sample| sample.end().constant().is_some())
}

fn mark_repeated(precondition: &mut Precondition) {
    for (slot, pointer) in &precondition.pointers {
        if let Target::Region(id) = pointer.target {
            let region = &mut precondition.regions[id.index()];
            region.is_repeated |= region.slot != Some(*slot);
        }
    }
    // A region comes after its parent.
    for index in 0..precondition.regions.len() {
        let is_below = precondition
            .parent(RegionId(index as u32))
            .is_some_and(|parent| precondition.regions[parent.index()].is_repeated);
        precondition.regions[index].is_repeated |= is_below;
    }
}

struct Fitter<'a> {
    precondition: &'a mut Precondition,
    program: &'a Program,
    oracle: &'a mut Oracle,
}

impl<'a> Fitter<'a> {
    fn is_usable(&self, slot: Slot, sort: Sort) -> bool {
        self.precondition.is_usable((slot, sort), self.program.pointer_bits)
    }

    fn term(&mut self, (constant, parts): &Linear) -> Option<Term> {
        let is_small = |value: &Big| i32::try_from(value).is_ok();
        if !is_small(constant)
            || !parts
                .iter()
                .all(|(slot, sort, factor)| self.is_usable(*slot, *sort) && is_small(factor))
        {
            return None;
        }
        Some(Term::sum(
            constant.clone(),
            parts.iter().map(|(slot, sort, factor)| {
                (self.precondition.number((*slot, *sort)), factor.clone())
            }),
        ))
    }

    fn limit(&mut self, limit: &Linear) -> Option<()> {
        let term = self.term(limit)?;
        // A limit that leaves a number one value only would make its loops and copies empty.
        let is_real = term.range().low.is_none_or(|low| low < Big::ZERO);
        if is_real
            && term.is_not_positive() != Term::TRUE
            && !self.precondition.limits.contains(&term)
        {
            self.precondition.limits.push(term);
        }
        Some(())
    }

    fn extent(&mut self, id: RegionId, extent: &Linear) -> Option<()> {
        let term =
            self.term(extent).filter(|_| !self.precondition.regions[id.index()].is_repeated)?;
        let extents = &mut self.precondition.regions[id.index()].extents;
        let exceeds = |a: &Term, b: &Term| {
            a.minus(b).constant().is_some_and(|difference| *difference >= Big::ZERO)
        };
        if !extents.iter().any(|known| exceeds(known, &term)) {
            extents.retain(|known| !exceeds(&term, known));
            extents.push(term);
        }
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
        let is_single = !self.precondition.regions[region.index()].is_repeated;
        (is_single && self.is_usable(slot, sort))
            .then(|| _ = self.precondition.number((slot, sort)))
    }

    /// Asks enough of region `id` for the accesses of one place in the code. `furthest` is their
    /// greatest constant end.
    fn cover(&mut self, id: RegionId, samples: &[Access], furthest: u64) -> Option<()> {
        let (in_loop, member) = (samples.len() >= LOOP_SAMPLES, self.member(id, &samples[0]));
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
            .or_else(|| {
                if are_constant(samples) { None } else { self.by_range(id, samples, furthest) }
            })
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
        self.fixed(id, furthest)
    }

    /// Asks that `term`, of the path of `sample`, is not positive.
    fn limit_on(&mut self, sample: &Access, term: &Term) {
        if !sample.facts().bounds(term).at_most(&Big::ZERO)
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
        (are_constant(samples) && is_bytewise && stops_at_zero(samples))
            .then(|| self.precondition.regions[id.index()].is_string = true)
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
        let numbers = &self.precondition.numbers;
        let mut covers = |extent: &Term, sample: &Access| {
            let view = |symbol: &Symbol| {
                Some((*symbol, sample.path.view(numbers[symbol.index as usize])?))
            };
            let views: Option<BTreeMap<_, _>> = extent.symbols().iter().map(view).collect();
            views.is_some_and(|views| {
                let size = extent.substitute(&mut |symbol| views[&symbol].clone());
                let inside = [Term::ZERO.at_most(&sample.offset), sample.end().at_most(&size)];
                self.oracle.proves(sample.facts(), &Term::all(inside))
            })
        };
        let mut extents = self.precondition.regions[id.index()].extents.iter();
        extents.any(|extent| samples.iter().all(|sample| covers(extent, sample)))
    }
}

/// Whether the last access comes after one that found a byte not to be zero, here or in a block
/// that this one is compared with.
fn stops_at_zero(samples: &[Access]) -> bool {
    let Some(last) = samples.last() else { return false };
    last.path.origins.iter().any(|(symbol, origin)| {
        let byte = Term::symbol(*symbol);
        symbol.sort.bits() == Some(8)
            && origin.block().is_some()
            && [byte.wrap(Sort::Unsigned(8)), byte]
                .iter()
                .any(|it| last.facts().holds(&it.is_nonzero()))
    })
}
