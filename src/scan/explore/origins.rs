//! Traces an address back to the place among the inputs that it was read from.

use super::Explorer;
use crate::chc::{Atom, Expression, Operand, Predicate, RecordId};
use crate::logic::{Choice, Value};
use crate::scan::path::{Origin, Path};
use crate::scan::precondition::{Element, Slot};
use crate::smt::{Big, Sort, Symbol, Term};

impl Explorer<'_> {
    /// Finds the parameters and fields that `path` has read since it was last traced.
    pub(super) fn trace(&self, path: &mut Path) {
        let pointer = Sort::machine(self.logic.system.pointer_bits, true);
        for choice in path.state.choices.iter().take(path.state.choices.len() - path.traced) {
            let is_pointer = match choice {
                Choice::Input(site, _) => self.pointer_params.contains(site),
                Choice::Bytes(.., int) => int.sort() == pointer,
                Choice::Allocation(..) | Choice::Filling(..) | Choice::Load(..) => false,
            };
            let (int, origin) = match choice {
                Choice::Input(site, int) => {
                    (int, self.params.iter().position(|param| param == site).map(Origin::Param))
                }
                Choice::Bytes(id, offset, int) => {
                    let field = |block: usize| {
                        let offset = u64::try_from(offset.small()?).ok()?;
                        Some(Origin::Field(block, offset.checked_sub(path.blocks[block].prefix)?))
                    };
                    (int, path.blocks.iter().position(|given| given.id == *id).and_then(field))
                }
                Choice::Allocation(..) | Choice::Filling(..) | Choice::Load(..) => continue,
            };
            if let (Some(symbol), Some(origin)) = (int.term.as_symbol(), origin) {
                path.origins.insert_mut(symbol, origin);
                if is_pointer {
                    path.pointers.insert_mut(symbol);
                }
            }
        }
        path.traced = path.state.choices.len();
    }

    /// Where the pointer `symbol` was read from. Most of what arrays hold is data, so an element is
    /// traced only when this is asked.
    pub(super) fn origin(&mut self, path: &mut Path, symbol: Symbol) -> Option<Origin> {
        if let Some(origin) = path.origins.get(&symbol) {
            return Some(*origin);
        }
        let (block, offset) = path.read_at(symbol)?;
        let constant = i64::try_from(offset.linear().0).ok();
        let origin = match path.blocks[block].array.and_then(|array| array.in_first(constant?)) {
            Some(first) => Origin::Each(block, first),
            None => Origin::Element(block, self.precondition.element(element(path, &offset)?)),
        };
        path.origins.insert_mut(symbol, origin);
        Some(origin)
    }

    /// The input that `address` is an offset from. `root` is what it was computed from.
    pub(super) fn base(&self, path: &Path, address: &Term, root: &Term) -> Option<Symbol> {
        let bits = self.logic.system.pointer_bits;
        let parts = address.linear().1;
        let symbols =
            parts.iter().filter(|part| part.1 == Big::ONE).filter_map(|part| part.0.as_symbol());
        let inputs = symbols
            .filter(|symbol| symbol.sort.bits() == Some(bits) && root.symbols().contains(symbol));
        // A pointer is read as signed and a size as unsigned, and the pointer tends to come first.
        let likelihood = |symbol: &Symbol| {
            let slot = path.origins.get(symbol).map(|origin| path.slot(*origin));
            let is_pointer =
                slot.is_some_and(|slot| self.precondition.pointers.contains_key(&slot));
            (is_pointer, symbol.sort == Sort::machine(bits, true), std::cmp::Reverse(symbol.index))
        };
        inputs.max_by_key(likelihood)
    }

    /// The field that `address` starts at, if it is put together from the bytes of a given block.
    pub(super) fn pieced_together(&self, path: &Path, address: &Term) -> Option<Slot> {
        let mut places = address.symbols().iter().map(|symbol| {
            let is_byte = symbol.sort.bits() == Some(8);
            Some(path.slot(*path.origins.get(symbol).filter(|_| is_byte)?))
        });
        let is_whole = places.len() as u32 == self.logic.system.pointer_bits / 8;
        let first = places.next().filter(|_| is_whole)??;
        places.try_fold(first, |first, place| Some(first.min(place?)))
    }

    /// The address that `operand` is computed from, and the outermost struct it is taken to start.
    pub(super) fn root(
        &self,
        predicate: &Predicate,
        operand: &Operand,
        path: &mut Path,
    ) -> (Term, Option<RecordId>) {
        let mut address = |operand: &Operand| match self.logic.operand(&mut path.state, operand) {
            Value::Pointer(_, address) => address,
            Value::Int(_) | Value::Any => Term::ZERO,
        };
        let (mut operand, mut record) = (operand, None);
        while let Some((base, hint)) = predicate.atoms.iter().find_map(|(atom, _)| {
            let Atom::Assign { dst, value: Expression::Offset { base, hint, .. } } = atom else {
                return None;
            };
            (*operand == Operand::Reg(*dst)).then_some((base, hint))
        }) {
            record = hint.record.filter(|_| address(base).as_symbol().is_some()).or(record);
            operand = base;
        }
        (address(operand), record)
    }
}

/// The place at `offset`, if one input is its index.
pub fn element(path: &Path, offset: &Term) -> Option<Element> {
    let (offset, parts) = path.over_inputs(offset)?;
    let [(slot, sort, stride)] = &parts[..] else { return None };
    let [stride, offset] = [stride, &offset].map(|number| i64::try_from(number).ok());
    Some(Element { index: (*slot, *sort), stride: stride?, offset: offset? })
}
