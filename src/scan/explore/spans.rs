//! Notices that several pointers among the inputs point into one block: a start, a cursor, an end.
//!
//! On a path each keeps a block of its own. That is wrong, and good enough for a guess.

use std::collections::{BTreeMap, BTreeSet};

use super::Explorer;
use crate::chc::{Atom, BinaryOp, Comparison, Expression, Operand};
use crate::logic::{Base, Value};
use crate::scan::path::Path;
use crate::scan::precondition::{
    Array, End, Gap, Number, Pointer, Precondition, RegionId, Slot, Span, Target,
};
use crate::smt::{Big, Term};

/// What the paths have done with such pointers.
#[derive(Default)]
pub struct Cursors {
    /// For each span of the lessons that has been accessed.
    regions: BTreeMap<usize, RegionId>,
    /// The pairs that were compared or subtracted, and those of which the first is the lower.
    met: BTreeSet<(Slot, Slot)>,
    ordered: BTreeSet<(Slot, Slot)>,
    /// For a pointer, the member beside it that was added to give an end, and its factor.
    lengths: BTreeMap<Slot, (Number, Big)>,
    /// Those that were accessed through, and whether the first access was at or above them.
    used: BTreeMap<Slot, bool>,
}

impl Cursors {
    pub fn region(&self, span: usize) -> Option<RegionId> {
        self.regions.get(&span).copied()
    }

    pub fn add_region(&mut self, span: usize, region: RegionId) {
        self.regions.insert(span, region);
    }

    pub fn spans(&self, region: RegionId) -> bool {
        self.regions.values().any(|known| *known == region)
    }

    /// A pointer that is accessed through lies below one that it is only compared with.
    fn is_below(&self, low: Slot, high: Slot) -> bool {
        let have_met = self.met.contains(&(low, high)) || self.met.contains(&(high, low));
        let is_likely = matches!(
            (self.used.get(&low), self.used.get(&high)),
            (Some(true), None) | (None, Some(false))
        );
        (self.ordered.contains(&(low, high)) || have_met && is_likely)
            && !self.ordered.contains(&(high, low))
    }
}

impl Explorer<'_> {
    pub(super) fn span_of(&self, slot: Slot) -> Option<usize> {
        self.is_bold.then(|| self.lessons.span(&self.route(slot)))?
    }

    /// Whether a careful exploration has given a cursor a block of its own, which is likely wrong.
    pub fn has_split_a_span(&self) -> bool {
        let mut slots = self.precondition.regions.iter().filter_map(|region| region.slot);
        !self.is_bold && slots.any(|slot| self.lessons.span(&self.route(slot)).is_some())
    }

    /// Looks at the next atom, and tells whether a bold exploration must start over for it.
    pub(super) fn learn_span(&mut self, path: &mut Path) -> bool {
        let Some(frame) = path.state.form.stack.last() else { return false };
        let atom = self.logic.system.predicate(frame.predicate).atoms.get(frame.position);
        let (left, right, comparison) = match atom.map(|atom| &atom.0) {
            Some(Atom::Assign { value: Expression::Compare { op, left, right }, .. }) => {
                (left, right, Some(*op))
            }
            Some(Atom::Assign {
                value: Expression::Binary { op: BinaryOp::Sub, left, right, .. },
                ..
            }) => (left, right, None),
            _ => return false,
        };
        let Some(((a, moved_a), (b, moved_b))) =
            self.cursor(path, left).and_then(|left| Some((left, self.cursor(path, right)?)))
        else {
            return false;
        };
        if a == b {
            return false;
        }
        // What has moved, moves toward the other.
        let gain = moved_a.minus(&moved_b).linear();
        let gain = gain.1.first().map_or(gain.0, |part| part.1.clone());
        let [length_a, length_b] = [(a, &moved_a), (b, &moved_b)].map(|it| length(path, it));
        let order = match comparison {
            _ if length_a.is_some() => Some((a, b)),
            _ if length_b.is_some() => Some((b, a)),
            None => Some((b, a)),
            Some(_) if gain == Big::ZERO => None,
            Some(_) => Some(if gain > Big::ZERO { (a, b) } else { (b, a) }),
        };
        self.cursors.met.insert((a, b));
        let lengths = [(a, length_a), (b, length_b)].into_iter();
        self.cursors.lengths.extend(lengths.filter_map(|(slot, it)| Some((slot, it?))));
        // Two that are subtracted either way round may stand in either order.
        let is_plain_difference = comparison.is_none() && gain == Big::ZERO;
        let is_new = |(low, high): &(Slot, Slot)| {
            is_plain_difference || !self.cursors.ordered.contains(&(*high, *low))
        };
        self.cursors.ordered.extend(order.filter(is_new));
        let is_equality = matches!(comparison, Some(Comparison::Equal | Comparison::NotEqual));
        (order.is_some() || !is_equality)
            && self.lessons.join([a, b].map(|slot| self.route(slot)))
            && self.is_bold
    }

    /// The one pointer among the inputs that `operand` is made from, and how far it is from that.
    fn cursor(&self, path: &mut Path, operand: &Operand) -> Option<(Slot, Term)> {
        let Operand::Reg(_) = operand else { return None };
        let term = match self.logic.operand(&mut path.state, operand) {
            Value::Pointer(Base::Null, term) => term,
            Value::Int(int) if u32::from(int.bits) == self.logic.system.pointer_bits => int.term,
            Value::Pointer(..) | Value::Int(_) | Value::Any => return None,
        };
        self.trace(path);
        let mut pointers = term.symbols().iter().filter(|it| path.is_pointer(**it));
        let symbol = *pointers.next().filter(|_| pointers.next().is_none())?;
        let (slot, moved) = (path.slot(path.origins[&symbol]), term.minus(&Term::symbol(symbol)));
        let is_single = matches!(slot, Slot::Param(_) | Slot::Field(..));
        (is_single && !moved.symbols().contains(&symbol)).then_some((slot, moved))
    }

    /// The pointer for an access through the cursor at `slot`, which has `block` on this path.
    pub(super) fn through_cursor(
        &mut self,
        path: &mut Path,
        (slot, block): (Slot, usize),
        offset: &Term,
        length: Option<&Term>,
    ) -> Value {
        let given = &mut path.blocks[block];
        let Some(length) = length else { return Value::at(given.id, 0) };
        let region = &mut self.precondition.regions[given.region.index()];
        let record = region.record.map(|id| self.logic.system.source.records[id.index()].size);
        let stride = record.or(length.small().map(i64::unsigned_abs)).filter(|it| *it > 0);
        if let Some(stride) = stride.filter(|it| region.array.is_none_or(|old| old.stride < *it)) {
            region.array = Some(Array { start: 0, stride, end: End::Between(0, 0) });
        }
        given.array = region.array;
        self.cursors.used.entry(slot).or_insert(offset.small().is_none_or(|it| it >= 0));
        let start = offset.offset(given.prefix);
        let inside = [Term::ZERO.at_most(&start), start.plus(length).at_most(&given.size)];
        path.state.pure.facts.assume(&Term::all(inside));
        Value::Pointer(Base::Block(given.id), start)
    }

    /// Gives each region that cursors have led to its span.
    pub(super) fn join_cursors(&self, precondition: &mut Precondition) {
        for (&lesson, &id) in &self.cursors.regions {
            let met = self.cursors.met.iter().flat_map(|(a, b)| [*a, *b]);
            let known = precondition.pointers.iter().filter(|it| it.1.target == Target::Region(id));
            let cursors = met.filter(|slot| self.span_of(*slot) == Some(lesson));
            let cursors: BTreeSet<_> = cursors.chain(known.map(|it| *it.0)).collect();
            let mut cursors: Vec<_> = cursors.into_iter().collect();
            let all = cursors.clone();
            let rank =
                |high: &Slot| all.iter().filter(|low| self.cursors.is_below(**low, *high)).count();
            cursors.sort_by_key(rank);

            let may_be_null = self.zero.contains(&cursors[0])
                && cursors.iter().all(|slot| !self.needed.contains(slot));
            let own = Pointer { may_be_null, ..Pointer::to(Target::Region(id)) };
            let others = cursors[1..].iter().map(|slot| (*slot, Pointer::to(Target::Cursor(id))));
            precondition.pointers.extend(others.chain([(cursors[0], own)]));
            let holds_pointers = precondition.pointers.keys().any(|it| it.region() == Some(id));
            let is_end = |(number, _): &&(Number, Big)| {
                precondition.is_usable(*number, self.logic.system.pointer_bits)
                    && cursors[1..].iter().any(|it| self.cursors.used.contains_key(it))
            };
            let length = self.cursors.lengths.get(&cursors[0]).filter(is_end).cloned();
            let extent = length.map(|(number, factor)| precondition.number(number).scaled(factor));
            let region = &mut precondition.regions[id.index()];
            region.extents.extend(extent);
            let order = self.order(&cursors, region.allocator.is_some());
            let (stride, end) =
                (region.array.map_or(1, |it| it.stride), self.filled(&cursors, &order));
            region.array =
                end.filter(|_| holds_pointers).map(|end| Array { start: 0, stride, end });
            (region.slot, region.span) =
                (Some(cursors[0]), Some(Span { cursors, stride, order, is_short_of_end: true }));
        }
    }

    /// The end of a block that `may_grow` is above its start, or doubling would not help.
    fn order(&self, cursors: &[Slot], may_grow: bool) -> Vec<Gap> {
        let pairs = (1..cursors.len()).flat_map(|high| (1..high).map(move |low| (low, high)));
        let pairs =
            pairs.filter(|(low, high)| self.cursors.is_below(cursors[*low], cursors[*high]));
        let mut order: Vec<_> = pairs.map(|(low, high)| Gap { low, high, least: 0 }).collect();
        let is_end = |gap: &&Gap| {
            self.cursors.used.get(&cursors[gap.low]) == Some(&true)
                && !self.cursors.used.contains_key(&cursors[gap.high])
                && order.iter().all(|other| other.low != gap.high)
        };
        let end = order.iter().rfind(is_end).filter(|_| may_grow).map(|gap| gap.high);
        order.extend(end.map(|high| Gap { low: 0, high, least: 1 }));
        order
    }

    /// The stretch that is read: up from the lowest cursor that is used, or down from it.
    fn filled(&self, cursors: &[Slot], order: &[Gap]) -> Option<End> {
        let used = cursors.iter().position(|slot| self.cursors.used.contains_key(slot))?;
        Some(match (self.cursors.used[&cursors[used]], used) {
            (true, 0) => End::Between(0, Some(1).filter(|_| cursors.len() > 1)?),
            (true, _) => End::Between(used, order.iter().find(|gap| gap.low == used)?.high),
            (false, _) => End::Between(0, used),
        })
    }
}

/// The member beside the pointer at `slot` that it has `moved` by, and its factor.
fn length(path: &Path, (slot, moved): (Slot, &Term)) -> Option<(Number, Big)> {
    let (constant, parts) = path.over_inputs(moved)?;
    let [(own @ Slot::Field(..), sort, factor)] = &parts[..] else { return None };
    let is_small = u16::try_from(factor).is_ok();
    (constant == Big::ZERO && is_small && own.region() == slot.region())
        .then(|| ((*own, *sort), factor.clone()))
}
