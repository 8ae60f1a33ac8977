//! A program that calls a function on every input that meets a precondition.

mod arrays;
mod makers;
mod numbers;

use std::collections::BTreeMap;

use makers::Maker;
use numbers::{WIDE_ZERO, widened};

use super::code::{ALIGNED, Code};
use super::precondition::{ElementId, Pointer, Precondition, RegionId, SHORT, Slot, Target};
use super::subject::{Subject, add_callback};
use crate::evidence::interpreter::Bug;
use crate::ir::{
    Allocator, BinaryOp, Comparison, Effect, Expression, Function, FunctionId, Instruction,
    Operand, Origin, Program, Site, Storage, Terminator, Type,
};
use crate::smt::Term;

/// What is assumed of the caller beyond the precondition.
#[derive(Clone, Copy)]
pub struct Caller {
    /// Its structs are aligned as `malloc` would align them.
    pub aligns: bool,
    /// It has pointers of its own to the blocks that its arguments and the globals lead to, other
    /// than the cells of lists and trees.
    pub keeps: bool,
    /// It has written all of their bytes, which only the `uninit` check can tell.
    pub writes: bool,
    /// Whether the proof is also of leaks.
    pub minds_leaks: bool,
}

pub struct Harness {
    pub program: Program,
    /// Where the blocks of each region are made.
    pub regions: BTreeMap<Site, RegionId>,
}

impl Harness {
    /// The region of the block that `bug` is about.
    pub fn culprit(&self, bug: &Bug) -> Option<RegionId> {
        self.regions.get(&bug.block.as_ref()?.made).copied()
    }
}

struct Builder<'a> {
    precondition: &'a Precondition,
    caller: Caller,
    /// What a pointer to a callback may hold: as many functions as there are such pointers, and
    /// those that the code compares with.
    callbacks: Vec<FunctionId>,
    /// For each region that another pointer may also lead to, where its pointer is put.
    twins: BTreeMap<RegionId, Operand>,
    /// That of heap blocks which the precondition does not allow the function to free.
    foreign: Allocator,
    makers: &'a BTreeMap<Slot, Maker>,
    /// The pointers that are made before their turn: the rest of a list, and cursors.
    made: BTreeMap<Slot, Operand>,
    numbers: Vec<Operand>,
    /// The blocks on the way to the pointer being made.
    above: Vec<(RegionId, Operand)>,
    regions: BTreeMap<Site, RegionId>,
}

pub fn build(subject: &Subject, precondition: &Precondition, caller: Caller) -> Harness {
    let mut program = subject.program.clone();
    let others = precondition.pointers.values().filter(|it| it.target == Target::Callback).skip(1);
    let others = others.filter(|_| subject.compares_pointers());
    let others = others.map(|_| add_callback(&mut program, subject.function().site));
    let callbacks = [subject.callback].into_iter().chain(others).collect::<Vec<_>>();
    let is_hook = |id: &FunctionId| {
        precondition.pointers.values().any(|it| it.target == Target::Function(*id))
    };
    let callbacks =
        callbacks.into_iter().chain(subject.compared().filter(|id| !is_hook(id))).collect();
    let makers = &makers::choose(precondition, program.functions.len() as u32, caller.minds_leaks);
    let mut builder = Builder {
        precondition,
        caller,
        callbacks,
        twins: BTreeMap::new(),
        foreign: unused_allocator(&program),
        makers,
        made: BTreeMap::new(),
        numbers: vec![Operand::Undefined; precondition.numbers.len()],
        above: Vec::new(),
        regions: BTreeMap::new(),
    };
    for (slot, maker) in makers {
        builder.write_maker(&mut program, subject.function().site, *slot, maker);
    }
    let mut code = subject.caller(&mut program);
    builder.choose_numbers(&mut code, None);
    builder.assume_limits(&mut code);
    for twin in precondition.pointers.values().flat_map(|pointer| &pointer.may_equal) {
        builder.twins.entry(*twin).or_insert_with(|| code.cell());
    }
    for (id, region) in precondition.regions() {
        region.span.iter().for_each(|span| builder.span(&mut code, id, span));
    }
    for (id, region) in precondition.regions() {
        if let Some(global) = region.global {
            let size = code.word(region.size);
            builder.fill(&mut code, id, Operand::Global(global, 0), size);
        }
    }
    let args = (0..subject.function().params.len()).map(|index| {
        let number = precondition.numbers.iter().position(|number| number.0 == Slot::Param(index));
        match (precondition.pointers.get(&Slot::Param(index)), number) {
            (Some(_), _) => {
                let pointer = builder.pointer_at(&mut code, Slot::Param(index));
                code.keep(pointer.clone(), Type::Pointer);
                pointer
            }
            (None, Some(number)) => builder.numbers[number].clone(),
            (None, None) => subject.any_argument(&mut code, index).0,
        }
    });
    let args = args.collect();
    code.start_with(subject.id, args);
    Harness { program, regions: builder.regions }
}

/// One whose blocks `program` never frees. No program mixes all of them.
fn unused_allocator(program: &Program) -> Allocator {
    let is_used = |wanted: &Allocator| {
        let blocks = program.functions.iter().flat_map(|function| &function.blocks);
        blocks.flat_map(|block| &block.instructions).any(|(instruction, _)| {
            matches!(instruction, Instruction::Free { allocator, .. } if allocator == wanted)
        })
    };
    let all = [Allocator::Malloc, Allocator::New, Allocator::NewArray, Allocator::Rust];
    all.into_iter().find(|allocator| !is_used(allocator)).unwrap_or(Allocator::Stream)
}

fn any_of(code: &mut Code, functions: &[FunctionId]) -> Operand {
    match functions {
        [first, rest @ ..] if !rest.is_empty() => {
            code.either(|_| Operand::Function(*first), |code| any_of(code, rest))
        }
        _ => Operand::Function(functions[0]),
    }
}

/// Any number above `prefix`, up to `size`.
fn any_end(code: &mut Code, prefix: u64, size: &Operand) -> Operand {
    let (end, _) = code.input(Type::Int(code.program.pointer_bits), "the end of a string", false);
    code.assume(Comparison::UnsignedLess, code.word(prefix), end.clone());
    code.assume(Comparison::UnsignedLessEqual, end.clone(), size.clone());
    end
}

impl Builder<'_> {
    fn write_maker(&mut self, program: &mut Program, site: Site, slot: Slot, maker: &Maker) {
        for id in maker.body.into_iter().chain([maker.function]) {
            let mut code = Code::new(program, Function::MAKER, site, vec![Type::Pointer]);
            self.numbers.fill(Operand::Undefined);
            for &at in &maker.params {
                self.numbers[at] = code.param(numbers::type_of(self.precondition.numbers[at]));
            }
            let pointer = match maker.body.filter(|body| *body != id) {
                Some(body) => self.call(&mut code, body, maker),
                None => self.pointer(&mut code, &self.precondition.pointers[&slot]),
            };
            code.finish(Terminator::Return(vec![pointer]));
            // A bug would say of a library function's block only where that function was called.
            program.functions[id.index()].origin = Origin::User;
        }
    }

    fn call(&self, code: &mut Code, function: FunctionId, maker: &Maker) -> Operand {
        let args = maker.params.iter().map(|at| self.numbers[*at].clone()).collect();
        code.call(function, args, &[Type::Pointer]).remove(0)
    }

    fn pointer_at(&mut self, code: &mut Code, slot: Slot) -> Operand {
        match (self.made.get(&slot), self.makers.get(&slot)) {
            (Some(made), _) => made.clone(),
            (None, Some(maker)) => self.call(code, maker.function, maker),
            (None, None) => self.pointer(code, &self.precondition.pointers[&slot]),
        }
    }

    fn pointer(&mut self, code: &mut Code, pointer: &Pointer) -> Operand {
        if let Some(guard) = pointer.guard() {
            let (holds, other) =
                (self.holds(code, guard), Pointer { is_guarded: false, ..pointer.clone() });
            return code.select(holds, |_| Operand::Undefined, |code| self.pointer(code, &other));
        }
        if let Some((twin, rest)) = pointer.may_equal.split_first() {
            let (cell, other) =
                (self.twins[twin].clone(), Pointer { may_equal: rest.into(), ..pointer.clone() });
            let (is_same, _) = code.choice();
            return code.branch(is_same, |code, is_same| {
                if !is_same {
                    return self.pointer(code, &other);
                }
                let held = code.load(cell.clone(), Type::Pointer);
                code.assume(Comparison::NotEqual, held.clone(), Operand::Address(0));
                self.fill_twin(code, pointer.target, *twin, &held);
                held
            });
        }
        if pointer.may_be_null {
            let other = Pointer { may_be_null: false, ..pointer.clone() };
            return code.either(|_| Operand::Address(0), |code| self.pointer(code, &other));
        }
        if let (true, Target::Region(id)) = (self.precondition.is_optional(pointer), pointer.target)
        {
            let extents = &self.precondition.regions[id.index()].extents;
            let extents: Vec<_> = extents.iter().map(|extent| self.wide(code, extent)).collect();
            let null = |code: &mut Code| {
                for extent in extents {
                    code.assume(Comparison::SignedLessEqual, extent, WIDE_ZERO);
                }
                Operand::Address(0)
            };
            let other = Pointer { may_be_empty: false, ..pointer.clone() };
            return code.either(null, |code| self.pointer(code, &other));
        }
        if pointer.may_be_tagged {
            let odd = |code: &mut Code| {
                let bits = code.program.pointer_bits;
                let (half, _) = code.input(Type::Int(bits), "a tagged integer", false);
                let even = code.binary(bits, BinaryOp::Mul, half, code.word(2));
                code.binary(bits, BinaryOp::Add, even, code.word(1))
            };
            let other = Pointer { may_be_tagged: false, ..pointer.clone() };
            return code.either(odd, |code| self.pointer(code, &other));
        }
        match pointer.target {
            Target::Callback => any_of(code, &self.callbacks),
            Target::Function(id) => Operand::Function(id),
            Target::Null => Operand::Address(0),
            Target::Alias(region) => {
                let above = self.above.iter().find(|above| above.0 == region);
                above.map_or(Operand::Undefined, |above| above.1.clone())
            }
            Target::Cursor(_) => unreachable!("cursors are made first"),
            Target::Region(id) => match self.precondition.link(id) {
                Some(link) if !self.makers.contains_key(&link) => self.list(code, id, link),
                Some(_) | None => self.block(code, id),
            },
        }
    }

    /// Gives `block`, which was made for `twin`, the pointers that `target` has too.
    fn fill_twin(&mut self, code: &mut Code, target: Target, twin: RegionId, block: &Operand) {
        let Target::Region(id) = target else { return };
        self.above.push((id, block.clone()));
        for (slot, offset) in self.precondition.fields_beyond(id, twin) {
            let value = self.pointer_at(code, slot);
            code.store(block.clone(), offset, value, Type::Pointer);
        }
        self.above.pop();
    }

    /// Makes the cells from the last to the first.
    fn list(&mut self, code: &mut Code, id: RegionId, link: Slot) -> Operand {
        let (head, cells) =
            (code.register(Type::Pointer), self.precondition.regions[id.index()].cells);
        code.assign(head, if cells.is_some() { Operand::Undefined } else { Operand::Address(0) });
        self.made.insert(link, Operand::Reg(head));
        let indices = cells.map(|cells| self.below(code, cells));
        let mut prepend = |code: &mut Code| {
            let cell = self.block(code, id);
            code.assign(head, cell);
        };
        match indices {
            Some(indices) => code.count(indices, |code, _| prepend(code)),
            None => code.repeat(prepend),
        }
        Operand::Reg(head)
    }

    fn block(&mut self, code: &mut Code, id: RegionId) -> Operand {
        self.choose_numbers(code, Some(id));
        let size = self.size(code, id);
        let block = self.allocate(code, id, size.clone());
        self.fill(code, id, block.clone(), size);
        block
    }

    /// A block that holds no pointers yet.
    fn allocate(&mut self, code: &mut Code, id: RegionId, size: Operand) -> Operand {
        let region = &self.precondition.regions[id.index()];
        let is_kept =
            !region.is_repeated && (self.caller.keeps || !self.precondition.may_be_cut_off(id));
        // Only heap blocks can be lost, or be folded into a segment.
        let storage = region.allocator.or((!is_kept).then_some(self.foreign));
        let is_tagged =
            region.slot.is_some_and(|slot| self.precondition.pointers[&slot].may_be_tagged);
        let is_aligned = region.allocator.is_some()
            || region.is_repeated && region.record.is_some()
            || is_tagged
            || region.record.is_some() && self.caller.aligns;
        let (start, site) = code.allocate(
            size.clone(),
            storage.map_or(Storage::Static, Storage::Heap),
            if is_aligned { ALIGNED } else { 1 },
        );
        self.regions.insert(site, id);
        if self.caller.writes {
            let (pointer, length) = (start.clone(), size.clone());
            code.push(Instruction::Touch { pointer, length, effect: Effect::Input });
        }
        if region.is_string {
            // Where nothing else is asked of a string's block, what follows the string is idle.
            let is_bare = region.size == 0 && region.extents.is_empty();
            let end = if is_bare { size.clone() } else { any_end(code, region.prefix, &size) };
            if region.is_short {
                let most = code.word(region.prefix + SHORT);
                code.assume(Comparison::UnsignedLessEqual, end.clone(), most);
            }
            let last = code.element(start.clone(), end, 1, -1);
            code.store(last, 0, Operand::Int { bits: 8, value: 0 }, Type::Int(8));
        }
        let block = code.offset(start, region.prefix as i64, region.record);
        if is_kept && storage.is_some() {
            code.keep(block.clone(), Type::Pointer);
        }
        if let Some(cell) = self.twins.get(&id) {
            code.store(cell.clone(), 0, block.clone(), Type::Pointer);
        }
        block
    }

    /// A struct has exactly its size, and any other block at least what is asked for.
    fn size(&self, code: &mut Code, id: RegionId) -> Operand {
        let (region, bits) = (&self.precondition.regions[id.index()], code.program.pointer_bits);
        let fixed = region.prefix + region.size.max(region.is_string.into());
        let is_exact = (region.record.is_some() || region.is_repeated)
            && region.span.is_none()
            && !arrays::is_terminated(region);
        if is_exact && !region.is_string && region.extents.is_empty() {
            return code.word(fixed);
        }
        let (mut size, _) = code.input(Type::Int(bits), "the size of a block", false);
        if let Some(stride) = region.whole_stride() {
            code.assume(
                Comparison::UnsignedLessEqual,
                size.clone(),
                code.word((1 << (bits - 1)) / stride),
            );
            size = code.binary(bits, BinaryOp::Mul, size, code.word(stride));
        }
        let wide = widened(code, &size);
        let extents = region.extents.iter().map(|extent| extent.offset(region.prefix));
        for extent in extents.chain([Term::int(fixed)]) {
            let extent = self.wide(code, &extent);
            code.assume(Comparison::SignedLessEqual, extent, wide.clone());
        }
        // No object is larger than a pointer difference can say.
        code.assume(Comparison::UnsignedLess, size.clone(), code.word(1 << (bits - 1)));
        size
    }

    /// Stores what the precondition says of `block`, whose whole size is `size`.
    fn fill(&mut self, code: &mut Code, id: RegionId, block: Operand, size: Operand) {
        self.above.push((id, block.clone()));
        for ((slot, sort), number) in self.precondition.numbers.iter().zip(&self.numbers) {
            if let (Slot::Field(region, offset), Some(bits)) = (slot, sort.bits())
                && *region == id
            {
                code.store(block.clone(), *offset, number.clone(), Type::Int(bits));
            }
        }
        self.array(code, id, &block, &size);
        for slot in self.precondition.pointers.keys().filter(|slot| slot.region() == Some(id)) {
            match *slot {
                Slot::Param(_) | Slot::Each(..) => {}
                Slot::Field(_, offset) => {
                    let value = self.pointer_at(code, *slot);
                    code.store(block.clone(), offset, value, Type::Pointer);
                }
                Slot::Element(_, element) => {
                    let (place, is_inside) = self.element(code, id, element, &block, &size);
                    code.when(is_inside, |code| {
                        let value = self.pointer_at(code, *slot);
                        code.store(place, 0, value, Type::Pointer);
                    });
                }
            }
        }
        self.above.pop();
    }

    /// The address of a pointer in an array, and whether the array reaches that far.
    fn element(
        &self,
        code: &mut Code,
        region: RegionId,
        id: ElementId,
        block: &Operand,
        size: &Operand,
    ) -> (Operand, Operand) {
        let (element, bits) = (&self.precondition.elements[id.index()], code.program.pointer_bits);
        let index = self.precondition.known_number(element.index);
        let index = index.expect("fitting has made each index a number");
        let start = index.scaled(element.stride).offset(element.offset);
        let end = start.offset(self.precondition.regions[region.index()].prefix).offset(bits / 8);
        let [index, start, end] = [index, start, end].map(|term| self.wide(code, &term));
        let size = widened(code, size);
        let [after_start, before_end] = [(WIDE_ZERO, start), (end, size)]
            .map(|(low, high)| code.compare(Comparison::SignedLessEqual, low, high));
        let index = code.value(Type::Int(bits), Expression::Resize { value: index, signed: true });
        let place = code.element(block.clone(), index, element.stride, element.offset);
        (place, code.binary(1, BinaryOp::And, after_start, before_end))
    }
}
