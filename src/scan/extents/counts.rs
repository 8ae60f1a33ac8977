//! Finds the input that counts the elements of an array.

use super::{Access, Fitter, are_constant};
use crate::scan::path::Linear;
use crate::scan::precondition::{Number, RegionId, Slot};
use crate::smt::{Big, Term, gcd};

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
        let last = samples.last()?;
        let indices = last.path.over_inputs(&last.end()).map(|end| end.1).unwrap_or_default();
        let indices: Vec<Number> = indices.iter().map(|index| (index.0, index.1)).collect();
        let mut candidates = self.candidates(id, last, element.is_some());
        // An index is no count of its own array.
        candidates.retain(|count| {
            indices.iter().all(|index| index.0 != count.0) || last.offset.constant().is_some()
        });
        let must_move = element.is_none() && are_constant(samples);
        let mut strides = element.map_or_else(|| vec![stride(samples), Big::ONE], |it| vec![it]);
        strides.dedup();
        // A test such as `size + 1 <= capacity` bounds an access only if the sum does not wrap.
        let wide: Vec<_> = indices.into_iter().filter(|index| index.1.bits() >= Some(32)).collect();
        let mut limited = vec![&[][..], &wide];
        limited.dedup();
        for count in candidates {
            let counts = samples.iter().map(|sample| sample.path.view(count));
            let Some(counts) = counts.collect::<Option<Vec<_>>>() else { continue };
            let pairs = || samples.iter().zip(&counts);
            // A number that merely happens to be large does not move with the accesses.
            let least: Vec<_> = pairs().map(|(it, count)| it.facts().bounds(count).low).collect();
            if must_move && least.iter().all(|low| *low == least[0]) {
                continue;
            }
            for small in &limited {
                let forms = strides.iter().flat_map(|it| [(it, Big::ZERO), (it, it.clone())]);
                for (stride, slack) in forms {
                    let size = |count: &Term| count.scaled(stride.clone()).offset(slack.clone());
                    if pairs().rev().all(|(it, count)| self.is_within(it, &size(count), small)) {
                        for (slot, sort) in *small {
                            self.limit(&(-Big::from(MAX_INDEX), vec![(*slot, *sort, Big::ONE)]))?;
                        }
                        self.precondition.regions[id.index()].has_slack |= slack != Big::ZERO;
                        return Some((slack, vec![(count.0, count.1, stride.clone())]));
                    }
                }
            }
        }
        None
    }

    /// The integers that the path of `access` has tested, the likeliest count first.
    fn candidates(&self, id: RegionId, access: &Access, only_neighbours: bool) -> Vec<Number> {
        let mut inputs: Vec<_> = access.path.origins.keys().copied().collect();
        inputs.retain(|symbol| !access.facts().about(&[*symbol]).is_empty());
        let mut atoms = Vec::new();
        Term::walk(&access.facts().about(&inputs), |kind| {
            atoms.extend(kind.children().into_iter().cloned())
        });
        let is_tested = |view: &Term| view.linear().1.iter().all(|part| atoms.contains(&part.0));
        let mut views: Vec<_> = inputs.iter().flat_map(|it| access.path.views(*it)).collect();
        views.retain(|(slot, sort, view)| {
            is_tested(view) && sort.bits() > Some(8) && self.is_usable(*slot, *sort)
        });
        let pointer = self.precondition.regions[id.index()].slot;
        let distance = |count: Slot| pointer.and_then(|pointer| distance(pointer, count));
        views.retain(|view| !only_neighbours || distance(view.0).is_some());
        views.sort_by_key(|view| {
            (distance(view.0).unwrap_or(u64::MAX), view.2.as_symbol().is_some())
        });
        views.into_iter().take(MAX_CANDIDATES).map(|view| (view.0, view.1)).collect()
    }

    /// Whether `access` ends within `size`, if the numbers `small` are at most [`MAX_INDEX`].
    fn is_within(&mut self, access: &Access, size: &Term, small: &[Number]) -> bool {
        let mut facts = access.facts().clone();
        for number in small.iter().filter_map(|number| access.path.view(*number)) {
            facts.assume(&number.at_most(&Term::int(MAX_INDEX)));
        }
        !facts.bounds(&access.offset).at_most(&Big::NEG_ONE)
            && self.oracle.proves(&facts, &access.end().at_most(size))
    }
}

/// How far apart two parameters, or two fields of a struct, are. A count is likeliest to lie just
/// after its pointer.
fn distance(pointer: Slot, count: Slot) -> Option<u64> {
    match (pointer, count) {
        (Slot::Field(a, pointer), Slot::Field(b, count)) if a == b => {
            Some(pointer.abs_diff(count) + u64::from(count < pointer))
        }
        (Slot::Param(pointer), Slot::Param(count)) => Some(pointer.abs_diff(count) as u64),
        (Slot::Param(_) | Slot::Field(..) | Slot::Element(..), _) => None,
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
