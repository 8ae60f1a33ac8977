//! The parts of an input that a function of their own makes. A proof leaves such a call folded
//! until its result is loaded, so the choices in one part do not multiply those in the others.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::FunctionId;
use crate::scan::precondition::{End, Number, Pointer, Precondition, RegionId, Slot, Target};

pub struct Maker {
    pub function: FunctionId,
    /// If it has a loop, it only calls this function, whose summary then serves for every use.
    pub body: Option<FunctionId>,
    /// The numbers that it is passed, as indices into [`Precondition::numbers`].
    pub params: Vec<usize>,
}

/// A pointer with all that it leads to.
#[derive(Default)]
struct Part {
    regions: BTreeSet<RegionId>,
    aliases: BTreeSet<RegionId>,
    /// Those that are chosen outside it. A repeated block chooses its own.
    numbers: Vec<Number>,
    inside: Vec<RegionId>,
    has_choices: bool,
    /// Whether it speaks of a pointer that is made elsewhere.
    is_entangled: bool,
}

impl Part {
    fn at(precondition: &Precondition, slot: Slot) -> Part {
        let mut part = Part::default();
        part.add(precondition, &precondition.pointers[&slot]);
        part.is_entangled |= !part.aliases.is_subset(&part.regions);
        let mut twins = precondition.pointers.values().flat_map(|it| &it.may_equal);
        part.is_entangled |= twins.any(|twin| part.regions.contains(twin));
        part
    }

    fn add(&mut self, precondition: &Precondition, pointer: &Pointer) {
        self.need(precondition, pointer.guard().map(|guard| guard.number));
        self.has_choices |= pointer.may_be_null || pointer.may_be_tagged || pointer.is_guarded;
        self.has_choices |= precondition.is_optional(pointer);
        self.is_entangled |= !pointer.may_equal.is_empty();
        match pointer.target {
            Target::Region(id) if self.regions.insert(id) => self.add_region(precondition, id),
            Target::Alias(id) => _ = self.aliases.insert(id),
            Target::Cursor(_) => self.is_entangled = true,
            Target::Region(_) | Target::Callback | Target::Function(_) | Target::Null => {}
        }
    }

    fn add_region(&mut self, precondition: &Precondition, id: RegionId) {
        let region = &precondition.regions[id.index()];
        self.is_entangled |= region.span.is_some() || region.is_stream;
        self.has_choices |= region.array.is_some() || region.cells.is_some();
        self.inside.push(id);
        let symbols = region.extents.iter().flat_map(|extent| extent.symbols());
        let measures = symbols.map(|symbol| precondition.numbers[symbol.index as usize]);
        let fields = precondition.numbers.iter().copied().filter(|it| it.0.region() == Some(id));
        self.need(precondition, measures.chain(fields).chain(region.cells));
        if let Some(End::Count(count)) = region.array.map(|array| array.end) {
            self.need(precondition, [count]);
        }
        for (slot, pointer) in precondition.pointers.iter().filter(|it| it.0.region() == Some(id)) {
            if let Slot::Element(_, element) = slot {
                self.need(precondition, [precondition.elements[element.index()].index]);
            }
            self.add(precondition, pointer);
        }
        self.inside.pop();
    }

    fn need(&mut self, precondition: &Precondition, numbers: impl IntoIterator<Item = Number>) {
        let is_own =
            |it: &Number| precondition.owner(it.0).is_some_and(|id| self.inside.contains(&id));
        self.numbers.extend(numbers.into_iter().filter(|number| !is_own(number)));
    }
}

/// Whether the cells of `region` are a list that a loop makes, since no maker could.
pub fn is_made_in_a_loop(precondition: &Precondition, region: RegionId) -> bool {
    precondition.link(region).is_some_and(|link| {
        precondition.regions[region.index()].cells.is_some()
            || Part::at(precondition, link).is_entangled
    })
}

/// The pointers that get a maker. The first maker is to be the function `first`.
pub fn choose(precondition: &Precondition, first: u32, minds_leaks: bool) -> BTreeMap<Slot, Maker> {
    let makers = precondition.pointers.iter().filter_map(|(&slot, pointer)| {
        let Target::Region(id) = pointer.target else { return None };
        let (part, own) = (Part::at(precondition, slot), &precondition.regions[id.index()]);
        let is_made = match own.slot == Some(slot) {
            // What is overwritten unread would look lost.
            true if minds_leaks && !own.is_repeated && own.array.is_none() => false,
            true => slot.region().is_some() && part.has_choices && !part.is_entangled,
            // Only a call can close a cycle.
            false => own.span.is_none() && !is_made_in_a_loop(precondition, id),
        };
        let numbers = precondition.numbers.iter().enumerate();
        let params = numbers.filter(|it| part.numbers.contains(it.1)).map(|it| it.0);
        is_made.then(|| (slot, own.array.is_some() || own.cells.is_some(), params.collect()))
    });
    let mut ids = (first..).map(FunctionId);
    let number = |(slot, loops, params): (Slot, bool, Vec<usize>)| {
        let body = if loops { ids.next() } else { None };
        Some((slot, Maker { function: ids.next()?, body, params }))
    };
    makers.filter_map(number).collect()
}
