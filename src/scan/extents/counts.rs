//! Finds the input that counts the elements of an array.

use super::{Access, Fitter, are_constant};
use crate::scan::path::Linear;
use crate::scan::precondition::{Number, RegionId, Slot};
use crate::smt::{Big, Sort, Term, gcd, power_of_two};

/// What an index is limited to where it could otherwise wrap.
pub const MAX_INDEX: u32 = 1 << 30;
const MAX_CANDIDATES: usize = 10;

impl Fitter<'_> {
    /// `slack + stride * count`, for an input `count` that every access has been tested against.
    /// The stride is that of the accesses, unless `element` gives it.
    pub(super) fn by_count(
        &mut self,
        id: RegionId,
        samples: &[Access],
        element: Option<Big>,
    ) -> Option<Linear> {
        let mut strides = match &element {
            Some(element) => vec![element.clone()],
            None => {
                let length = samples[0].length.constant().cloned();
                [Big::ONE, stride(samples)].into_iter().chain(length).collect()
            }
        };
        strides.sort();
        strides.dedup();
        self.find_count(id, samples, (0, strides), element.is_some())
    }

    /// Likewise for elements that begin at `start`, with one of `strides`.
    pub(super) fn by_count_from(
        &mut self,
        id: RegionId,
        samples: &[Access],
        layout: (u64, Vec<Big>),
    ) -> Option<Linear> {
        self.find_count(id, samples, layout, samples.len() == 1 && are_constant(samples))
    }

    /// If the accesses `are_first` ones, they do not move, and only a neighbour is a likely count.
    fn find_count(
        &mut self,
        id: RegionId,
        samples: &[Access],
        (start, strides): (u64, Vec<Big>),
        are_first: bool,
    ) -> Option<Linear> {
        let last = samples.last()?;
        let indices = last.path.over_inputs(&last.end()).map(|end| end.1).unwrap_or_default();
        let indices: Vec<Number> = indices.iter().map(|index| (index.0, index.1)).collect();
        let mut candidates = self.candidates(id, last, are_first);
        // An index is no count of its own array, unless it is counted down.
        let counts_down = samples.len() > 1 && last.offset.linear().0 < Big::ZERO;
        candidates.retain(|count| {
            indices.iter().all(|index| index.0 != count.0)
                || last.offset.constant().is_some()
                || counts_down
        });
        let must_move = !are_first && are_constant(samples);
        // A test such as `size + 1 <= capacity` bounds an access only if the sum does not wrap.
        let wide = indices.into_iter().filter(|index| index.1.bits() >= Some(32));
        let wide: Vec<Linear> = wide
            .map(|(slot, sort)| (-Big::from(MAX_INDEX), vec![(slot, sort, Big::ONE)]))
            .collect();
        for has_slack in [false, true] {
            for &count in &candidates {
                let Some(counts) =
                    samples.iter().map(|it| it.view(count)).collect::<Option<Vec<_>>>()
                else {
                    continue;
                };
                for (limits, stride) in limits(count, &wide)
                    .iter()
                    .flat_map(|limits| strides.iter().map(move |stride| (limits, stride)))
                {
                    let more =
                        Big::from(start) + if has_slack { stride.clone() } else { Big::ZERO };
                    let size = |count: &Term| count.scaled(stride.clone()).offset(more.clone());
                    let mut pairs = samples.iter().zip(&counts).rev();
                    if !pairs.all(|(it, count)| self.is_within(it, &it.end(), &size(count), limits))
                    {
                        continue;
                    }
                    // A number that merely happens to be large does not move with the accesses.
                    if must_move
                        && self.is_within(&samples[0], &last.end(), &size(&counts[0]), limits)
                    {
                        break;
                    }
                    limits.iter().try_for_each(|limit| self.limit(limit))?;
                    self.precondition.regions[id.index()].has_slack |= has_slack;
                    return Some((more, vec![(count.0, count.1, stride.clone())]));
                }
            }
        }
        None
    }

    /// The integers that the path of `access` has tested, the likeliest count first.
    pub(super) fn candidates(
        &self,
        id: RegionId,
        access: &Access,
        only_neighbours: bool,
    ) -> Vec<Number> {
        let mut inputs: Vec<_> = access.path.origins.keys().copied().collect();
        inputs.retain(|symbol| {
            !access.facts().about(&[*symbol]).is_empty() && !access.path.is_pointer(*symbol)
        });
        let mut atoms = Vec::new();
        Term::walk(&access.facts().about(&inputs), |kind| {
            atoms.extend(kind.children().into_iter().cloned())
        });
        let is_tested = |view: &Term| view.linear().1.iter().all(|part| atoms.contains(&part.0));
        let mut views: Vec<_> = inputs.iter().flat_map(|it| access.path.views(*it)).collect();
        views.retain(|(slot, sort, view)| {
            is_tested(view) && sort.bits() > Some(8) && self.is_in_scope(Some(id), *slot, *sort)
        });
        let pointer = self.precondition.regions[id.index()].slot;
        let distance = |count: Slot| pointer.and_then(|pointer| distance(pointer, count));
        views.retain(|view| !only_neighbours || distance(view.0).is_some());
        views.sort_by_key(|view| {
            (distance(view.0).unwrap_or(u64::MAX), view.2.as_symbol().is_some())
        });
        views.into_iter().take(MAX_CANDIDATES).map(|view| (view.0, view.1)).collect()
    }

    /// Whether `end` is within `size` on the path of `access`, under `limits` on one number each.
    fn is_within(&mut self, access: &Access, end: &Term, size: &Term, limits: &[Linear]) -> bool {
        let mut facts = access.facts().clone();
        for (constant, parts) in limits {
            let parts = parts.iter().map(|it| Some((access.view((it.0, it.1))?, it.2.clone())));
            if let Some(parts) = parts.collect::<Option<Vec<_>>>() {
                facts.assume(&Term::sum(constant.clone(), parts).is_not_positive());
            }
        }
        // No block is so large that its end could wrap.
        facts.assume(&size.at_most(&Term::int(power_of_two(self.program.pointer_bits - 2))));
        !facts.bounds(&access.offset).at_most(&Big::NEG_ONE)
            && self.oracle.proves(&facts, &end.at_most(size))
    }
}

/// What may have to be asked for `count` to bound an access, the least first. A count that is taken
/// for a size must not be negative, and one that loses a byte to a terminator must not be 0.
fn limits(count: Number, wide: &[Linear]) -> Vec<Vec<Linear>> {
    let at_least = |least: Big| vec![(least, vec![(count.0, count.1, Big::NEG_ONE)])];
    let least = if matches!(count.1, Sort::Signed(_)) { Big::ZERO } else { Big::ONE };
    let mut limits = vec![Vec::new(), wide.into(), at_least(least)];
    limits.dedup();
    limits
}

/// How far apart two parameters, or two fields of a struct, are. A count is likeliest to lie just
/// after its pointer.
fn distance(pointer: Slot, count: Slot) -> Option<u64> {
    match (pointer, count) {
        (Slot::Field(a, pointer), Slot::Field(b, count)) if a == b => {
            Some(pointer.abs_diff(count) + u64::from(count < pointer))
        }
        (Slot::Param(pointer), Slot::Param(count)) => Some(pointer.abs_diff(count) as u64),
        (Slot::Param(_) | Slot::Field(..) | Slot::Element(..) | Slot::Each(..), _) => None,
    }
}

/// The greatest step that the offsets of `samples` are multiples of apart.
fn stride(samples: &[Access]) -> Big {
    let steps = samples.iter().flat_map(|sample| {
        let (constant, parts) = sample.offset.minus(&samples[0].offset).linear();
        parts.into_iter().chain(sample.offset.linear().1).map(|part| part.1).chain([constant])
    });
    steps.fold(Big::ZERO, |stride, step| gcd(&stride, &step)).max(Big::ONE)
}
