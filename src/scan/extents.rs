//! Guesses how large each given block must be, from the accesses that paths have made.

use std::collections::BTreeMap;

use super::path::{Linear, Path};
use super::precondition::{Precondition, RegionId, Slot, Target};
use crate::chc::{Site, Source};
use crate::smt::{Big, Oracle, Sort, Symbol, Term, gcd};

/// So many accesses of one place in the code are kept.
const MAX_SAMPLES: usize = 6;
/// An access at this many offsets is taken to be in a loop.
const LOOP_SAMPLES: usize = 4;
/// A precondition asks for no fixed size above this.
const MAX_FIXED: u64 = 1 << 24;
/// Room for every value that an index can take is asked for only up to this size.
const MAX_BY_RANGE: u64 = 1 << 16;
/// What an index is limited to where it could otherwise wrap.
const MAX_INDEX: u32 = 1 << 30;
const MAX_CANDIDATES: usize = 10;

/// An access to a given block, from the place that is pointed to.
pub struct Access {
    pub path: Path,
    pub region: RegionId,
    pub offset: Term,
    pub length: Term,
}

impl Access {
    fn end(&self) -> Term {
        self.offset.plus(&self.length)
    }
}

#[derive(Default)]
pub struct Observations {
    accesses: BTreeMap<(RegionId, Site), Vec<Access>>,
    /// The furthest constant end of each.
    furthest: BTreeMap<(RegionId, Site), u64>,
    /// What keeps an access to a block that is not given inside it, by its place in the code.
    limits: BTreeMap<Site, Vec<Linear>>,
}

impl Observations {
    pub fn access(&mut self, access: Access, site: Site) {
        let key = (access.region, site);
        let furthest = self.furthest.entry(key).or_default();
        *furthest =
            access.end().small().map_or(*furthest, |end| (*furthest).max(end.max(0) as u64));
        let known = self.accesses.entry(key).or_default();
        let is_same = |other: &Access| {
            other.end() == access.end()
                || other
                    .path
                    .over_inputs(&other.end())
                    .is_some_and(|end| Some(end) == access.path.over_inputs(&access.end()))
        };
        if known.len() < MAX_SAMPLES && !known.iter().any(is_same) {
            known.push(access);
        }
    }

    /// Takes note that `terms` should not have been positive.
    pub fn limit(&mut self, path: &Path, terms: [Term; 2], site: Site) {
        let limits = self.limits.entry(site).or_default();
        for limit in terms
            .iter()
            .filter(|term| !term.range().at_most(&Big::ZERO))
            .filter_map(|term| path.over_inputs(term))
        {
            if !limit.1.is_empty() && limits.len() < 2 * LOOP_SAMPLES && !limits.contains(&limit) {
                limits.push(limit);
            }
        }
    }

    /// Completes `precondition`. Fails with the place of an access that no guess covers.
    pub fn fit(
        &self,
        precondition: &mut Precondition,
        source: &Source,
        oracle: &mut Oracle,
    ) -> Result<(), Site> {
        mark_repeated(precondition);
        let mut fitter = Fitter { precondition, oracle };
        for limit in self.limits.values().filter(|limits| limits.len() < LOOP_SAMPLES).flatten() {
            fitter.limit(limit);
        }
        // An access at a fixed offset may well be covered by what those in loops ask for.
        let mut groups: Vec<_> = self.accesses.iter().collect();
        groups.sort_by_key(|(_, samples)| {
            samples.len() < LOOP_SAMPLES
                && samples.iter().all(|sample| sample.end().constant().is_some())
        });
        for ((region, site), samples) in groups {
            if !fitter.is_covered(*region, samples) {
                fitter
                    .cover(*region, samples, self.furthest[&(*region, *site)], source)
                    .ok_or(*site)?;
            }
        }
        for region in precondition
            .regions
            .iter_mut()
            .filter(|region| region.size > 0 || region.extents.is_empty())
        {
            region.size = region
                .size
                .max(region.record.map_or(0, |record| source.records[record.index()].size));
        }
        Ok(())
    }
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
    oracle: &'a mut Oracle,
}

impl Fitter<'_> {
    /// Whether the inputs have one such integer, and the precondition says nothing else of its bytes.
    fn is_usable(&self, slot: Slot, sort: Sort) -> bool {
        let bytes = |sort: Sort| u64::from(sort.bits().unwrap_or(0).div_ceil(8));
        let overlaps = |other: Slot, length: u64| match (slot, other) {
            (Slot::Field(a, start), Slot::Field(b, from)) => {
                a == b && start < from + length && from < start + bytes(sort)
            }
            _ => slot == other,
        };
        let mut others = self
            .precondition
            .numbers
            .iter()
            .filter(|other| (other.0, other.1.bits()) != (slot, sort.bits()));
        !matches!(slot, Slot::Field(region, _) if self.precondition.regions[region.index()].is_repeated)
            && !self.precondition.pointers.keys().any(|other| overlaps(*other, 8))
            && !others.any(|other| overlaps(other.0, bytes(other.1)))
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
                (self.precondition.number(*slot, *sort), factor.clone())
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

    /// Asks enough of region `id` for the accesses of one place in the code.
    fn cover(
        &mut self,
        id: RegionId,
        samples: &[Access],
        furthest: u64,
        source: &Source,
    ) -> Option<()> {
        let region = &self.precondition.regions[id.index()];
        let record = region.record.map(|record| &source.records[record.index()]);
        let is_constant = samples.iter().all(|sample| sample.end().constant().is_some());
        let in_loop = samples.len() >= LOOP_SAMPLES;
        let start = samples[0].offset.linear().0;
        // An array that is a member stays within its struct.
        let member = record.and_then(|record| {
            record.fields.iter().find(|field| {
                Big::from(field.offset) <= start && start < Big::from(field.offset + field.size)
            })
        });
        let member =
            member.filter(|field| field.size > 8 && samples[0].length != Term::int(field.size));
        if is_constant && (!in_loop || member.is_some()) {
            // The first element of an array that may be null is there only if a count says so.
            let may_be_empty =
                region.slot.is_some_and(|slot| self.precondition.pointers[&slot].may_be_empty);
            let element = Big::from(record.map_or(furthest, |record| record.size));
            if let Some(extent) =
                may_be_empty.then(|| self.by_count(id, samples, Some(element))).flatten()
            {
                return self.extent(id, &extent);
            }
            return self.fixed(id, furthest);
        }
        for sample in samples.iter().filter(|sample| {
            !in_loop && !sample.path.state.facts().bounds(&sample.offset).at_least(&Big::ZERO)
        }) {
            sample.path.over_inputs(&sample.offset.scaled(-1)).and_then(|limit| self.limit(&limit));
        }
        if let Some(field) = member {
            for sample in samples.iter().filter(|_| !in_loop) {
                let excess = sample.end().offset(-Big::from(field.offset + field.size));
                if !sample.path.state.facts().bounds(&excess).at_most(&Big::ZERO) {
                    sample.path.over_inputs(&excess).and_then(|limit| self.limit(&limit));
                }
            }
            return Some(());
        }
        let highest = samples
            .iter()
            .map(|sample| u64::try_from(sample.path.state.facts().bounds(&sample.end()).high?).ok())
            .collect::<Option<Vec<_>>>();
        let highest = highest
            .and_then(|ends| ends.into_iter().max())
            .filter(|highest| *highest <= MAX_BY_RANGE);
        let is_string = is_constant
            && samples.iter().all(|sample| sample.length == Term::ONE)
            && stops_at_zero(samples);
        let by_count = self.by_count(id, samples, None).and_then(|extent| self.extent(id, &extent));
        let directly = |fitter: &mut Self| {
            let ends = samples
                .iter()
                .map(|sample| sample.path.over_inputs(&sample.end()))
                .collect::<Option<Vec<Linear>>>()?;
            ends.iter().try_for_each(|end| {
                if end.1.is_empty() { fitter.fixed(id, furthest) } else { fitter.extent(id, end) }
            })
        };
        by_count
            .or_else(|| {
                if in_loop && samples.iter().any(|sample| sample.end().constant().is_some()) {
                    None
                } else {
                    directly(self)
                }
            })
            .or_else(|| is_string.then(|| self.precondition.regions[id.index()].is_string = true))
            .or_else(|| self.fixed(id, highest?.max(furthest)))
    }

    /// Whether an extent that region `id` already has covers all of `samples`.
    fn is_covered(&mut self, id: RegionId, samples: &[Access]) -> bool {
        self.precondition.regions[id.index()].extents.iter().any(|extent| {
            samples.iter().all(|sample| {
                let view = |symbol: &Symbol| {
                    sample.path.view(self.precondition.numbers[symbol.index as usize])
                };
                let Some(views) = extent
                    .symbols()
                    .iter()
                    .map(|symbol| Some((*symbol, view(symbol)?)))
                    .collect::<Option<BTreeMap<_, _>>>()
                else {
                    return false;
                };
                let inside = Term::all([
                    Term::ZERO.at_most(&sample.offset),
                    sample.end().at_most(&extent.substitute(&mut |symbol| views[&symbol].clone())),
                ]);
                self.oracle.proves(sample.path.state.facts(), &inside)
            })
        })
    }

    /// `start + stride * count`, for an input `count` that every access has been tested against.
    /// The stride is that of the accesses, unless `element` gives it.
    fn by_count(
        &mut self,
        id: RegionId,
        samples: &[Access],
        element: Option<Big>,
    ) -> Option<Linear> {
        let last = samples.last()?;
        let steps = samples.iter().flat_map(|sample| {
            let (constant, parts) = sample.offset.minus(&samples[0].offset).linear();
            parts.into_iter().chain(sample.offset.linear().1).map(|part| part.1).chain([constant])
        });
        let stride = steps.fold(Big::ZERO, |stride, step| gcd(&stride, &step));
        let mut strides =
            element.clone().map_or(vec![stride.max(Big::ONE), Big::ONE], |element| vec![element]);
        strides.dedup();
        let facts = last.path.state.facts();
        let mut inputs: Vec<_> = last.path.origins.keys().copied().collect();
        inputs.retain(|symbol| !facts.about(&[*symbol]).is_empty());
        let mut atoms = Vec::new();
        Term::walk(&facts.about(&inputs), |kind| {
            atoms.extend(kind.children().into_iter().cloned())
        });
        let is_tested = |view: &Term| view.linear().1.iter().all(|part| atoms.contains(&part.0));
        let views = inputs
            .iter()
            .flat_map(|symbol| last.path.views(*symbol))
            .filter(|view| is_tested(&view.2) && view.1.bits() > Some(8));
        let mut views: Vec<_> = views.filter(|view| self.is_usable(view.0, view.1)).collect();
        // A count is likeliest to lie just after its pointer.
        let distance = |slot: Slot| match (self.precondition.regions[id.index()].slot, slot) {
            (Some(Slot::Field(a, pointer)), Slot::Field(b, count)) if a == b => {
                pointer.abs_diff(count) + u64::from(count < pointer)
            }
            (Some(Slot::Param(pointer)), Slot::Param(count)) => pointer.abs_diff(count) as u64,
            _ => u64::MAX,
        };
        views.retain(|view| element.is_none() || distance(view.0) < u64::MAX);
        views.sort_by_key(|view| (distance(view.0), view.2.as_symbol().is_some()));
        views.truncate(MAX_CANDIDATES);
        let indices = last.path.over_inputs(&last.end()).map(|end| end.1).unwrap_or_default();
        let unwrapped: Vec<(Slot, Sort)> = indices
            .iter()
            .map(|index| (index.0, index.1))
            .filter(|index| index.1.bits() >= Some(32))
            .collect();
        // An index is no count of its own array.
        views.retain(|view| {
            indices.iter().all(|index| index.0 != view.0) || last.offset.constant().is_some()
        });
        for (slot, sort, _) in views {
            let count = |sample: &Access| sample.path.view((slot, sort));
            let Some(counts) = samples.iter().map(count).collect::<Option<Vec<_>>>() else {
                continue;
            };
            // A number that merely happens to be large does not move with the accesses.
            let least: Vec<_> = samples
                .iter()
                .zip(&counts)
                .map(|(sample, count)| sample.path.state.facts().bounds(count).low)
                .collect();
            if element.is_none()
                && samples.iter().all(|sample| sample.end().constant().is_some())
                && least.iter().all(|low| *low == least[0])
            {
                continue;
            }
            // A test such as `size + 1 <= capacity` bounds an access only if the sum does not wrap.
            for limits in [&[][..], &unwrapped] {
                for (stride, slack) in strides
                    .iter()
                    .flat_map(|stride| [(stride, Big::ZERO), (stride, stride.clone())])
                {
                    let mut covers = |(sample, count): (&Access, &Term)| {
                        let mut facts = sample.path.state.facts().clone();
                        for (slot, sort) in limits {
                            sample.path.view((*slot, *sort)).into_iter().for_each(|number| {
                                facts.assume(&number.at_most(&Term::int(MAX_INDEX)))
                            });
                        }
                        !facts.bounds(&sample.offset).at_most(&Big::NEG_ONE)
                            && self.oracle.proves(
                                &facts,
                                &sample
                                    .end()
                                    .at_most(&count.scaled(stride.clone()).offset(slack.clone())),
                            )
                    };
                    if samples.iter().zip(&counts).rev().all(&mut covers) {
                        limits.iter().try_for_each(|(slot, sort)| {
                            self.limit(&(-Big::from(MAX_INDEX), vec![(*slot, *sort, Big::ONE)]))
                        })?;
                        return Some((slack, vec![(slot, sort, stride.clone())]));
                    }
                }
                if unwrapped.is_empty() {
                    break;
                }
            }
        }
        None
    }
}

/// Whether the last access comes after one that found a byte not to be zero.
fn stops_at_zero(samples: &[Access]) -> bool {
    samples.last().is_some_and(|last| {
        let mut bytes = last.path.origins.iter().filter(|(symbol, origin)| symbol.sort.bits() == Some(8) && matches!(last.path.slot(**origin), Slot::Field(region, _) if region == last.region));
        bytes.any(|(symbol, _)| last.path.state.facts().holds(&Term::symbol(*symbol).wrap(Sort::Unsigned(8)).is_nonzero()) || last.path.state.facts().holds(&Term::symbol(*symbol).is_nonzero()))
    })
}
