//! Notices that a pointer is one of many in an array.

use super::Explorer;
use super::certainty::context;
use super::origins::element;
use crate::chc::Site;
use crate::scan::path::Path;
use crate::scan::precondition::{Array, End, RegionId, Slot};
use crate::smt::{Big, Symbol, Term, gcd};

/// The elements of a member that has no more are as good as fields.
const FEW: u64 = 4;

impl Explorer<'_> {
    /// Takes note of an access that may be of a pointer.
    pub(super) fn note_step(
        &mut self,
        path: &Path,
        region: RegionId,
        offset: &Term,
        length: Option<&Term>,
    ) {
        let word = Term::int(self.logic.system.pointer_bits / 8);
        if let Some(offset) = offset.small().filter(|_| length == Some(&word)) {
            let (first, stride) = self.steps.entry((region, context(path))).or_insert((offset, 0));
            let common = gcd(&Big::from(*stride), &Big::from(offset.abs_diff(*first)));
            *stride = u64::try_from(common).unwrap_or(0);
        }
    }

    /// Whether `symbol`, which is used as a pointer at `site`, shows a new array.
    pub(super) fn learn_array(&mut self, path: &Path, symbol: Symbol, site: Site) -> bool {
        if path.blocks.iter().any(|given| given.address == Some(symbol)) {
            return false;
        }
        let Some((block, offset)) = path.read_at(symbol) else { return false };
        let id = path.blocks[block].region;
        if self.precondition.regions[id.index()].array.is_some() || self.cursors.spans(id) {
            return false;
        }
        let indexed =
            || self.indexed(id, &offset).filter(|_| !self.is_single(path, id, &offset, site));
        let Some(array) = self.walked(id, &offset).or_else(indexed) else { return false };
        match self.precondition.regions[id.index()].slot {
            Some(slot) => self.lessons.add_array(self.route(slot), array),
            None => self.precondition.regions[id.index()].array = Some(array),
        }
        true
    }

    /// The array around `offset` that a loop has gone through.
    fn walked(&self, id: RegionId, offset: &Term) -> Option<Array> {
        let place = i64::try_from(offset.linear().0).ok()?;
        self.steps.range((id, 0)..=(id, u64::MAX)).find_map(|(_, &(first, stride))| {
            let array = self.array_around(id, first, stride)?;
            array.in_first(place)?;
            Some(array).filter(|it| !matches!(it.end, End::Fixed(..=FEW)))
        })
    }

    /// The array that a computed `offset` is in.
    fn indexed(&self, id: RegionId, offset: &Term) -> Option<Array> {
        let (place, parts) = offset.linear();
        let stride = parts.iter().fold(Big::ZERO, |stride, part| gcd(&stride, &part.1));
        self.array_around(id, i64::try_from(place).ok()?, u64::try_from(stride).ok()?)
    }

    /// Whether it is enough to speak of the one element at `offset`: a parameter or a member of a
    /// struct is its index, and no other element has been used here.
    fn is_single(&self, path: &Path, id: RegionId, offset: &Term, site: Site) -> bool {
        let Some(element) = element(path, offset) else { return false };
        let is_named = match element.index.0 {
            Slot::Param(_) => true,
            Slot::Field(region, _) => {
                let region = &self.precondition.regions[region.index()];
                region.record.is_some() || element.index.1.bits() > Some(8)
            }
            Slot::Element(..) | Slot::Each(..) => false,
        };
        let is_other = |slot: Slot| matches!(slot, Slot::Element(own, it) if own == id && self.precondition.elements[it.index()] != element);
        is_named && !self.observations.elements_at(site).any(is_other)
    }

    /// The whole block, or else the member of its struct. Fitting says where the former ends.
    fn array_around(&self, id: RegionId, place: i64, stride: u64) -> Option<Array> {
        let (region, system) = (&self.precondition.regions[id.index()], self.logic.system);
        if stride < (system.pointer_bits / 8).into() {
            return None;
        }
        let record = region.record.map(|record| &system.source.records[record.index()]);
        let Some(record) = record.filter(|record| !stride.is_multiple_of(record.size)) else {
            let end = region.global.map_or(End::Null, |_| End::Fixed(region.size / stride));
            return Some(Array { start: 0, stride, end });
        };
        let place = u64::try_from(place).ok()?;
        let field = record.fields.iter().rfind(|field| field.offset <= place)?;
        let end = match field.size / stride {
            0 if field.size == 0 => End::Null,
            0 | 1 => return None,
            count => End::Fixed(count),
        };
        Some(Array { start: field.offset, stride, end })
    }
}
