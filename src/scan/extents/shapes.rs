//! Guesses how many cells a list has, and how many elements an array of pointers.

use super::{Access, Fitter, are_constant, stops_at_zero};
use crate::scan::precondition::{Array, End, Number, RegionId, Slot};
use crate::smt::{Big, Sort, Term};

impl Fitter<'_> {
    /// `None` if there would be many of a span, which the language cannot say.
    pub(super) fn mark_repeated(&mut self) -> Option<()> {
        let precondition = &mut *self.precondition;
        // A region comes after its parent, unless it has a span.
        for id in (0..precondition.regions.len() as u32).map(RegionId) {
            let slot = precondition.regions[id.index()].slot;
            let is_below =
                |slot: Slot| matches!(slot, Slot::Each(..)) || precondition.owner(slot).is_some();
            precondition.regions[id.index()].is_repeated =
                precondition.is_recursive(id) || slot.is_some_and(is_below);
        }
        let is_in_span = |id: RegionId| precondition.regions[id.index()].span.is_some();
        let spans = precondition.regions.iter().filter_map(|region| region.span.as_ref());
        let mut cursors = spans.flat_map(|span| &span.cursors);
        let is_filled = |slot: &Slot| match *slot {
            Slot::Each(id, _) => precondition.regions[id.index()].array.is_some(),
            slot => !slot.region().is_some_and(is_in_span),
        };
        let is_single = |slot: &Slot| precondition.owner(*slot).is_none();
        (cursors.all(is_single) && precondition.pointers.keys().all(is_filled)).then_some(())
    }

    /// A list whose end is never tested has as many cells as the number says that guards its use.
    pub(super) fn count_cells(&mut self) {
        for id in (0..self.precondition.regions.len() as u32).map(RegionId) {
            let region = &self.precondition.regions[id.index()];
            let Some((first, link)) = region.slot.zip(self.precondition.link(id)) else { continue };
            let guards = self.precondition.pointers[&first].guards.iter();
            let mut counts = guards.filter(|it| !it.admits(0) && it.admits(2)).map(|it| {
                let unsigned = Sort::machine(it.number.1.bits().unwrap_or(0), false);
                if it.admits(-1) { (it.number.0, unsigned) } else { it.number }
            });
            let is_count = |(slot, sort): &Number| {
                self.is_usable(*slot, *sort) && sort.bits() <= Some(self.program.pointer_bits)
            };
            if let Some(count) = counts.find(is_count)
                && self.precondition.owner(first).is_none()
                && ![first, link].iter().any(|slot| self.guess.zero.contains(slot))
            {
                self.precondition.number(count);
                self.precondition.regions[id.index()].cells = Some(count);
            }
        }
    }

    /// Paths that have not ended are likely to free the cells below a block that is freed.
    pub(super) fn free_cells(&mut self) {
        for id in (0..self.precondition.regions.len() as u32).map(RegionId) {
            let above =
                self.precondition.parent(id).map(|it| &self.precondition.regions[it.index()]);
            let allocator = above.and_then(|it| it.allocator);
            if self.guess.is_bold && !self.guess.is_done && self.precondition.is_recursive(id) {
                let region = &mut self.precondition.regions[id.index()];
                region.allocator = region.allocator.or(allocator);
            }
        }
    }

    /// Whether `access` is in an array whose end the type does not say.
    pub(super) fn has_open_array(&self, id: RegionId, access: &Access) -> bool {
        let Some(array) = self.precondition.regions[id.index()].array else { return false };
        let place = i64::try_from(access.offset.linear().0).ok();
        array.end == End::Null && place.is_some_and(|place| array.in_first(place).is_some())
    }

    /// Only the first count that is found is asked for. The proof shows whether it is enough.
    pub(super) fn cover_array(
        &mut self,
        id: RegionId,
        samples: &[Access],
        furthest: u64,
    ) -> Option<()> {
        let region = &self.precondition.regions[id.index()];
        if let [sample] = samples {
            self.limit_on(sample, &sample.offset.scaled(-1));
        } else if are_constant(samples) && self.guess.is_done && region.extents.is_empty() {
            let (stride, start) = region.array.map(|it| (it.stride, it.start))?;
            if self.count_array(id, samples).is_none() {
                return self.fixed(id, start + (furthest - start).next_multiple_of(stride));
            }
        }
        if self.precondition.regions[id.index()].extents.is_empty() {
            self.count_array(id, samples);
        }
        Some(())
    }

    fn count_array(&mut self, id: RegionId, samples: &[Access]) -> Option<()> {
        let Array { start, stride, .. } = self.precondition.regions[id.index()].array?;
        let extent = self.by_count_from(id, samples, (start, vec![stride.into()]))?;
        self.extent(id, &extent)
    }

    /// Words that are read up to one that is zero.
    pub(super) fn as_terminated(&mut self, id: RegionId, samples: &[Access]) -> Option<()> {
        let (bits, region) =
            (self.program.pointer_bits, &mut self.precondition.regions[id.index()]);
        let stride = u64::from(bits / 8);
        let are_words = samples.iter().all(|sample| sample.length == Term::int(stride));
        (region.record.is_none()
            && are_constant(samples)
            && are_words
            && stops_at_zero(samples, bits))
        .then(|| region.array = Some(Array { start: 0, stride, end: End::Null }))
    }

    /// Says where the array of region `id` ends. `None` if nothing tells.
    pub(super) fn end_array(&mut self, id: RegionId) -> Option<()> {
        let region = &self.precondition.regions[id.index()];
        let Some(array) = region.array.filter(|it| it.end == End::Null) else { return Some(()) };
        let count = region.extents.iter().find_map(|extent| {
            let (constant, parts) = extent.linear();
            let [(count, factor)] = &parts[..] else { return None };
            let count = self.precondition.numbers[count.as_symbol()?.index as usize];
            let fits = *factor == Big::from(array.stride) && constant >= Big::from(array.start);
            (fits && count.1.bits() <= Some(self.program.pointer_bits)).then_some(count)
        });
        let first = Slot::Each(id, array.start);
        let holds_pointers = self.precondition.pointers.keys().any(|it| it.region() == Some(id));
        let end = match count {
            Some(count) => End::Count(count),
            None if region.size >= array.start + array.stride && self.guess.is_done => {
                End::Fixed((region.size - array.start) / array.stride)
            }
            None if self.guess.zero.contains(&first) || !holds_pointers => End::Null,
            None => return None,
        };
        let region = &mut self.precondition.regions[id.index()];
        region.array = Some(Array { end, ..array });
        if end == End::Null {
            region.size = region.size.min(array.start);
            // What is in the array ends at the terminator, and so is not null itself.
            let pointer = self.precondition.pointers.get_mut(&first);
            pointer.into_iter().for_each(|it| it.may_be_null = false);
        }
        let is_element = |slot: &Slot| matches!(slot, Slot::Element(own, _) if *own == id);
        (!self.precondition.pointers.keys().any(is_element)).then_some(())
    }
}
