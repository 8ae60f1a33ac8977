//! Writes the most general client of a type.

use std::collections::BTreeSet;

use super::constructs;
use crate::ir::interface::TypeId;
use crate::ir::{
    Allocator, BinaryOp, Comparison, Expression, FunctionId, Instruction, Label, Operand, Program,
    Storage, Terminator, Type,
};
use crate::scan::code::{ALIGNED, Code};
use crate::scan::subject::add_callback;
use crate::scan::survey::Habits;
use crate::scan::survey::api::{Api, Entry, Extent, Input};

/// A buffer has fewer elements, so that its length fits any parameter of 32 bits.
const LONGEST: u64 = 1 << 31;

/// An object that the client has: its kind, and the variable that holds it.
#[derive(Clone)]
struct Held {
    kind: TypeId,
    cell: Operand,
}

struct Writer<'a> {
    api: &'a Api,
    habits: &'a Habits,
    entries: &'a [&'a Entry],
    callback: FunctionId,
    top: TypeId,
    called: BTreeSet<FunctionId>,
}

/// Makes the client the start of `program`, and gives the functions that it calls.
pub fn write(
    program: &mut Program,
    api: &Api,
    habits: &Habits,
    entries: &[&Entry],
    top: TypeId,
) -> Option<BTreeSet<FunctionId>> {
    let site = program.functions[0].site;
    let callback = add_callback(program, site);
    let mut writer = Writer { api, habits, entries, callback, top, called: BTreeSet::new() };
    let mut code = Code::new(program, "<caller>", site, Vec::new());
    let object = Held { kind: top, cell: code.cell() };
    let (head, end) = (code.block(), code.block());
    let makers: Vec<_> = entries.iter().filter(|it| constructs(it, top) && is_plain(it)).collect();
    if makers.is_empty() && api.entries.iter().any(|entry| constructs(entry, top)) {
        return None;
    }
    for maker in &makers {
        branch(&mut code, head, |code| writer.construct(code, maker, &object, end));
    }
    code.go(Terminator::Jump(if makers.is_empty() { head } else { end }), head);
    for entry in entries.iter().filter(|it| is_plain(it) && !constructs(it, top)) {
        let fits = entry.takes().next() == Some(top)
            && entry.takes().skip(1).all(|it| writer.can_supply(entry, it));
        if fits {
            branch(&mut code, if entry.ends_object { end } else { head }, |code| {
                writer.call(code, entry, &[&object], true)
            });
        }
    }
    code.go(Terminator::Jump(end), end);
    code.start();
    Some(writer.called)
}

/// Whether the prototype says all that the parameters other than objects need.
fn is_plain(entry: &Entry) -> bool {
    entry.params.iter().all(|(_, input)| match input {
        Input::Data { stride, extent } => *stride > 1 || *extent != Extent::Unknown,
        Input::Strings | Input::Stream | Input::Null => false,
        Input::Number { .. } | Input::Float { .. } | Input::Length { .. } | Input::Value => true,
        Input::Object { .. } | Input::Place { .. } | Input::Callback(_) => true,
    })
}

/// By an arbitrary choice, does `body` and goes to `then`.
fn branch(code: &mut Code, then: Label, body: impl FnOnce(&mut Code)) {
    let (condition, _) = code.choice();
    leave_if(code, condition, then, body);
}

fn leave_if(code: &mut Code, condition: Operand, to: Label, body: impl FnOnce(&mut Code)) {
    let [then, otherwise] = [(); 2].map(|()| code.block());
    code.go(Terminator::Branch { condition, then, otherwise }, then);
    body(code);
    code.go(Terminator::Jump(to), otherwise);
}

fn local(code: &mut Code, size: u64) -> Operand {
    code.allocate(code.word(size), Storage::Stack, ALIGNED).0
}

impl Writer<'_> {
    /// A constructor that fills in memory has failed unless it returns nothing, or 0.
    fn construct(&mut self, code: &mut Code, maker: &Entry, object: &Held, end: Label) {
        if maker.result.is_none() {
            let size = code.word(self.api.kinds[&object.kind].size);
            let (memory, _) = code.allocate(size, Storage::Static, ALIGNED);
            code.store(object.cell.clone(), 0, memory, Type::Pointer);
        }
        let Some((result, ty)) = self.invoke(code, maker, &[object]) else { return };
        let has_failed = match ty {
            Type::Pointer => code.compare(Comparison::Equal, result.clone(), Operand::Address(0)),
            Type::Int(bits) => {
                code.compare(Comparison::NotEqual, result.clone(), Operand::Int { bits, value: 0 })
            }
        };
        leave_if(code, has_failed, end, |_| {});
        if maker.result.is_some() {
            code.store(object.cell.clone(), 0, result, Type::Pointer);
        }
    }

    fn maker(&self, kind: TypeId) -> Option<&Entry> {
        let is_maker =
            |it: &&Entry| it.result == Some(kind) && constructs(it, kind) && is_plain(it);
        self.entries.iter().copied().find(is_maker)
    }

    /// An iterator is linked to its owner too, but no function returns the memory for it.
    fn inserts(&self, entry: &Entry) -> bool {
        self.habits.inserts.contains(&entry.function)
            && entry.takes().skip(1).any(|kind| self.api.kinds[&kind].is_returned)
    }

    /// A further object is a new member that the call inserts, or memory for a view.
    fn can_supply(&self, entry: &Entry, kind: TypeId) -> bool {
        let own = &self.api.kinds[&kind];
        match self.inserts(entry) {
            true => self.maker(kind).is_some(),
            false => own.size > 0 && !own.is_returned && !own.is_plain && kind != self.top,
        }
    }

    /// Calls `entry` on `held`. If it `goes_on`, any object that this gives is used in turn.
    fn call(&mut self, code: &mut Code, entry: &Entry, held: &[&Held], goes_on: bool) {
        let (word, done) = (u64::from(code.program.pointer_bits / 8), code.block());
        let start = local(code, 1);
        let mut objects: Vec<Held> = held.iter().map(|it| (*it).clone()).collect();
        let inserts = self.inserts(entry);
        for kind in entry.takes().skip(held.len()) {
            let object = Held { kind, cell: local(code, word) };
            match self.maker(kind).filter(|_| inserts).cloned() {
                Some(maker) => self.construct(code, &maker, &object, done),
                None => {
                    let memory = local(code, self.api.kinds[&kind].size);
                    code.store(object.cell.clone(), 0, memory, Type::Pointer);
                }
            }
            objects.push(object);
        }
        let result = self.invoke(code, entry, &objects.iter().collect::<Vec<_>>());
        for view in objects[held.len()..].iter().filter(|_| !inserts) {
            self.visit(code, view);
        }
        if let Some((result, Type::Pointer)) = result {
            let is_null = code.compare(Comparison::Equal, result.clone(), Operand::Address(0));
            leave_if(code, is_null, done, |_| {});
            self.receive(code, entry, result, Some(held[0]).filter(|_| goes_on && !inserts));
        }
        code.go(Terminator::Jump(done), done);
        code.push(Instruction::Release { pointer: start, and_later: true });
    }

    /// Uses an object that a call on `owner` has returned, and frees a result that is the client's.
    fn receive(&mut self, code: &mut Code, entry: &Entry, result: Operand, owner: Option<&Held>) {
        let is_given = self.habits.gives.contains(&entry.function);
        let mut ending = None;
        if let Some(kind) = entry.result {
            let object = Held { kind, cell: local(code, (code.program.pointer_bits / 8).into()) };
            code.store(object.cell.clone(), 0, result.clone(), Type::Pointer);
            if owner.is_some() && kind != self.top {
                self.visit(code, &object);
            }
            if let Some(owner) = owner.filter(|_| !is_given) {
                self.remove(code, owner, &object);
            }
            let is_ending = |it: &&Entry| it.ends_object && it.takes().eq([kind]) && is_plain(it);
            ending = self.entries.iter().copied().find(is_ending).map(|entry| (entry, object));
        }
        match ending {
            _ if !is_given => {}
            Some((entry, object)) => _ = self.invoke(code, entry, &[&object]),
            None => {
                _ = code.push(Instruction::Free { pointer: result, allocator: Allocator::Malloc })
            }
        }
    }

    /// Any calls on a member or a view, with none on its owner in between.
    fn visit(&mut self, code: &mut Code, object: &Held) {
        let head = code.block();
        code.go(Terminator::Jump(head), head);
        for entry in self.entries {
            if entry.takes().eq([object.kind])
                && !entry.ends_object
                && is_plain(entry)
                && !constructs(entry, object.kind)
            {
                branch(code, head, |code| self.call(code, entry, &[object], false));
            }
        }
    }

    /// At most one call that takes `member` out of `owner`.
    fn remove(&mut self, code: &mut Code, owner: &Held, member: &Held) {
        let done = code.block();
        for entry in self.entries {
            if entry.takes().eq([owner.kind, member.kind])
                && is_plain(entry)
                && self.habits.removes.contains(&entry.function)
            {
                branch(code, done, |code| self.call(code, entry, &[owner, member], false));
            }
        }
        code.go(Terminator::Jump(done), done);
    }

    /// Calls `entry` on `objects` and on any other arguments, and gives its result if it has one.
    fn invoke(
        &mut self,
        code: &mut Code,
        entry: &Entry,
        objects: &[&Held],
    ) -> Option<(Operand, Type)> {
        let (mut objects, mut buffers) = (objects.iter(), Vec::new());
        let word = Type::Int(code.program.pointer_bits);
        let counted = |input: &Input| {
            matches!(input, Input::Data { extent: Extent::Length | Extent::Terminator, .. })
        };
        let counts: Vec<_> =
            entry.params.iter().map(|it| counted(&it.1).then(|| any_count(code))).collect();
        let mut args = Vec::new();
        for ((name, input), count) in entry.params.iter().zip(&counts) {
            args.push(match input {
                Input::Object { .. } => code.load(objects.next()?.cell.clone(), Type::Pointer),
                Input::Place { .. } => objects.next()?.cell.clone(),
                Input::Number { bits, signed, values } => {
                    any_number(code, name, (*bits, *signed), values)
                }
                Input::Float { bits } => code.input(Type::Int(*bits), name, false).0,
                Input::Length { of, bits, .. } => {
                    let value = counts[*of].clone().unwrap_or(code.word(1));
                    let resized = Expression::Resize { value: value.clone(), signed: false };
                    if Type::Int(*bits) == word {
                        value
                    } else {
                        code.value(Type::Int(*bits), resized)
                    }
                }
                Input::Data { stride, extent } => {
                    buffers.push(any_buffer(code, *stride, *extent, count.clone()));
                    buffers[buffers.len() - 1].clone()
                }
                Input::Callback(_) => Operand::Function(self.callback),
                Input::Value | Input::Strings | Input::Stream | Input::Null => {
                    code.input(Type::Pointer, name, false).0
                }
            });
        }
        let types = code.program.functions[entry.function.index()].results.clone();
        let results = code.call(entry.function, args, &types);
        for pointer in buffers {
            code.push(Instruction::Free { pointer, allocator: Allocator::Malloc });
        }
        self.called.insert(entry.function);
        results.into_iter().zip(types.iter().copied()).next().filter(|_| types.len() == 1)
    }
}

fn any_count(code: &mut Code) -> Operand {
    let (count, _) = code.input(Type::Int(code.program.pointer_bits), "a length", false);
    code.assume(Comparison::UnsignedLess, count.clone(), code.word(LONGEST));
    count
}

/// Between the least and the greatest of `values`, if there are any.
fn any_number(code: &mut Code, name: &str, (bits, signed): (u32, bool), values: &[i64]) -> Operand {
    let (number, _) = code.input(Type::Int(bits), name, signed);
    if let (Some(&least @ 0..), Some(&most), 2..) = (values.iter().min(), values.iter().max(), bits)
    {
        let [least, most] = [least, most].map(|value| Operand::Int { bits, value: value as u128 });
        code.assume(Comparison::UnsignedLessEqual, least, number.clone());
        code.assume(Comparison::UnsignedLessEqual, number.clone(), most);
    }
    number
}

/// With no `count`, one element.
fn any_buffer(code: &mut Code, stride: u64, extent: Extent, count: Option<Operand>) -> Operand {
    let (bits, count) = (code.program.pointer_bits, count.unwrap_or(code.word(1)));
    let size = match extent {
        Extent::Terminator => code.binary(bits, BinaryOp::Add, count.clone(), code.word(1)),
        Extent::Length | Extent::Unknown => {
            code.binary(bits, BinaryOp::Mul, count.clone(), code.word(stride))
        }
    };
    let (block, _) = code.allocate(size, Storage::Heap(Allocator::Malloc), ALIGNED);
    if extent == Extent::Terminator {
        let last = code.element(block.clone(), count, 1, 0);
        code.store(last, 0, Operand::Int { bits: 8, value: 0 }, Type::Int(8));
    }
    block
}
