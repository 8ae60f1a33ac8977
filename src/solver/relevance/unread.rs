//! Finds the structs whose arrays are filled and perhaps hashed, but decide nothing.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Number;
use crate::chc::{
    Atom, Expression, Operand, PredicateId, Primitive, RecordId, Reg, System, Tail, Type,
};
use crate::solver::cells::{Home, reachable};

/// A member with more bytes is an array.
const LARGEST_SCALAR: u64 = 8;

/// Where a pointer is, or comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pointer {
    Variable(PredicateId, Reg),
    /// The address of the member that starts at this offset.
    Member(RecordId, u64),
    /// It goes where it is not followed, or what it points to decides something.
    Looked,
}

struct Flows<'s> {
    system: &'s System,
    /// For each pointer, those that it is made from.
    sources: FxHashMap<Pointer, Vec<Pointer>>,
}

/// For each such struct, the bytes of its arrays. `is_examined` tells the numbers that are used.
pub fn unread_arrays(
    system: &System,
    is_examined: impl Fn(Number) -> bool,
) -> BTreeMap<RecordId, Vec<Range<u64>>> {
    let mut flows = Flows { system, sources: FxHashMap::default() };
    for id in reachable(system) {
        system.predicate(id).atoms.iter().for_each(|it| flows.atom(id, &it.0, &is_examined));
        flows.tail(id);
    }
    let named: FxHashSet<Pointer> = flows.sources.values().flatten().copied().collect();
    let (mut looked, mut pending) = (FxHashSet::default(), vec![Pointer::Looked]);
    while let Some(pointer) = pending.pop() {
        let sources = flows.sources.get(&pointer).into_iter().flatten();
        pending.extend(sources.filter(|source| looked.insert(**source)));
    }
    let records = (0..).map(RecordId).zip(&system.source.records);
    let unread = records.filter_map(|(id, record)| {
        let arrays = record.fields.iter().filter(|field| field.size > LARGEST_SCALAR);
        let arrays: Vec<Range<u64>> = arrays.map(|it| it.offset..it.offset + it.size).collect();
        let members = || arrays.iter().map(|array| Pointer::Member(id, array.start));
        let is_unread =
            members().any(|it| named.contains(&it)) && !members().any(|it| looked.contains(&it));
        is_unread.then_some((id, arrays))
    });
    unread.collect()
}

impl Flows<'_> {
    fn member(&self, record: RecordId, offset: u64) -> Option<Pointer> {
        let fields = &self.system.source.records.get(record.index())?.fields;
        let field = fields.iter().find(|it| (it.offset..it.offset + it.size).contains(&offset))?;
        Some(Pointer::Member(record, field.offset))
    }

    fn flow(&mut self, id: PredicateId, from: &Operand, to: Pointer) {
        let source = match from {
            Operand::Reg(reg) => {
                let is_pointer =
                    self.system.predicate(id).variables[reg.index()].ty == Type::Pointer;
                is_pointer.then_some(Pointer::Variable(id, *reg))
            }
            Operand::Global(global, offset) => match Home::of_global(self.system, *global) {
                Home::Record(record) => self.member(record, offset.unsigned_abs()),
                Home::Global(_) => None,
            },
            Operand::Int { .. }
            | Operand::Address(_)
            | Operand::Function(_)
            | Operand::Undefined => None,
        };
        self.sources.entry(to).or_default().extend(source);
    }

    fn atom(&mut self, id: PredicateId, atom: &Atom, is_examined: impl Fn(Number) -> bool) {
        match atom {
            Atom::Assign { dst, value: Expression::Offset { base, bytes, hint, .. } } => {
                let start = hint.array.map_or(bytes.unsigned_abs(), |array| array.0);
                let result = Pointer::Variable(id, *dst);
                match hint.record.and_then(|record| self.member(record, start)) {
                    Some(member) => self.sources.entry(result).or_default().push(member),
                    None => self.flow(id, base, result),
                }
            }
            Atom::Assign { dst, .. } => {
                atom.operands()
                    .into_iter()
                    .for_each(|it| self.flow(id, it, Pointer::Variable(id, *dst)));
            }
            Atom::Load { dst, pointer } if is_examined(Number::Variable(id, dst.index())) => {
                self.flow(id, pointer, Pointer::Looked);
            }
            Atom::Store { value: operand, .. } | Atom::Copy { from: operand, .. } => {
                self.flow(id, operand, Pointer::Looked);
            }
            Atom::Primitive {
                op: Primitive::Text | Primitive::Length | Primitive::Terminator,
                args,
                ..
            } => {
                args.iter().for_each(|it| self.flow(id, it, Pointer::Looked));
            }
            _ => {}
        }
    }

    fn tail(&mut self, id: PredicateId) {
        let (system, tail) = (self.system, &self.system.predicate(id).tail.0);
        let mut passed: Vec<(&[Operand], PredicateId)> =
            tail.instances().into_iter().map(|next| (&next.args[..], next.predicate)).collect();
        match tail {
            Tail::Call { callee: Operand::Function(callee), args, .. } => {
                passed.push((args, system.functions[callee.index()].entry));
            }
            Tail::Call { args: values, .. } | Tail::Return(values) => {
                values.iter().for_each(|it| self.flow(id, it, Pointer::Looked));
            }
            _ => {}
        }
        for (args, next) in passed {
            for (arg, index) in args.iter().zip(0..) {
                self.flow(id, arg, Pointer::Variable(next, Reg(index)));
            }
        }
    }
}
