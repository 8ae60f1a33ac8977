//! A program that calls a function on every input that meets a precondition.

use std::collections::BTreeMap;

use super::code::{ALIGNED, Code};
use super::precondition::{
    Pointer, Precondition, RegionId, Slot, Target, keeps_its_value, param_name,
};
use crate::ir::{
    Allocator, BinaryOp, Comparison, Expression, FunctionId, Operand, Program, Site, Storage,
    Terminator, Type,
};
use crate::smt::{Big, Sort, Term, floor_mod, power_of_two};

/// Terms are computed this wide, so that they cannot wrap.
const WIDE: u32 = 128;
/// A callback takes this many arguments; more are dropped.
const CALLBACK_PARAMS: usize = 6;

/// `slice`, with any contents in its variables, and a function for callbacks to point to. In a
/// scan a failed assertion is no memory error, and only ends the run.
pub fn prepare(slice: &Program, function: FunctionId) -> (Program, FunctionId) {
    let mut program = slice.clone();
    for global in
        program.globals.iter_mut().filter(|global| !global.read_only && !keeps_its_value(global))
    {
        (global.defined, global.contents) = (false, Vec::new());
    }
    for (terminator, _) in program
        .functions
        .iter_mut()
        .flat_map(|function| &mut function.blocks)
        .map(|block| &mut block.terminator)
    {
        if matches!(terminator, Terminator::Fail { .. }) {
            *terminator = Terminator::Stop;
        }
    }
    let (site, word) = (program.functions[function.index()].site, Type::Int(program.pointer_bits));
    let mut code = Code::new(&mut program, "<callback>", site, vec![word]);
    let (result, _) = code.input(word, "the result of a callback", true);
    let callback = code.finish(Terminator::Return(vec![result]));
    program.functions.push(callback);
    let id = FunctionId(program.functions.len() as u32 - 1);
    (program, id)
}

/// Makes `callback` keep what it is handed, as one that takes ownership would.
pub fn let_callback_keep(program: &mut Program, callback: FunctionId) {
    let (site, word) = (program.functions[callback.index()].site, Type::Int(program.pointer_bits));
    let input = program.functions[callback.index()].blocks[0].instructions[0].1;
    let mut code = Code::new(program, "<callback>", site, vec![word]);
    let (result, _) = code.input(word, "the result of a callback", true);
    for _ in 0..CALLBACK_PARAMS {
        let param = code.param(Type::Pointer);
        code.keep(param, Type::Pointer);
    }
    let mut function = code.finish(Terminator::Return(vec![result]));
    function.blocks[0].instructions[0].1 = input;
    program.functions[callback.index()] = function;
}

/// Calls `function`, keeps its results, and makes that the program's start.
pub fn call_and_stop(
    mut code: Code,
    function: FunctionId,
    args: Vec<Operand>,
) -> crate::ir::Function {
    let types = code.program.functions[function.index()].results.clone();
    for (result, ty) in code.call(function, args, &types).into_iter().zip(types) {
        code.keep(result, ty);
    }
    code.finish(Terminator::Stop)
}

pub fn start_with(program: &mut Program, start: crate::ir::Function) {
    program.start = FunctionId(program.functions.len() as u32);
    program.functions.push(start);
}

/// An arbitrary value for parameter `index` of `function`.
pub fn arbitrary_param(code: &mut Code, function: FunctionId, index: usize) -> (Operand, Site) {
    let function = &code.program.functions[function.index()];
    let register = &function.registers[function.params[index].index()];
    let (ty, signed) =
        (register.ty, register.variable.as_ref().and_then(|variable| variable.signed));
    let is_word = ty == Type::Int(code.program.pointer_bits);
    let name = param_name(function, index);
    code.input(ty, &name, signed.unwrap_or(!is_word))
}

struct Harness<'a> {
    precondition: &'a Precondition,
    callback: FunctionId,
    /// The functions that make the blocks of repeated regions.
    makers: BTreeMap<RegionId, FunctionId>,
    numbers: Vec<Operand>,
    /// The blocks on the way to the pointer being made.
    above: Vec<(RegionId, Operand)>,
}

/// Adds a start to `program` that calls `function` on the inputs of `precondition`.
pub fn build(
    program: &mut Program,
    function: FunctionId,
    callback: FunctionId,
    precondition: &Precondition,
) {
    let site = program.functions[function.index()].site;
    let regions = || precondition.regions.iter().zip((0..).map(RegionId));
    let repeated = regions().filter(|(region, _)| region.is_repeated).map(|(_, id)| id);
    let makers = repeated.zip((program.functions.len() as u32..).map(FunctionId)).collect();
    let mut harness =
        Harness { precondition, callback, makers, numbers: Vec::new(), above: Vec::new() };
    for region in harness.makers.keys().copied().collect::<Vec<_>>() {
        let mut code = Code::new(program, "<input>", site, vec![Type::Pointer]);
        let block = harness.block(&mut code, region);
        let maker = code.finish(Terminator::Return(vec![block]));
        program.functions.push(maker);
    }
    let mut code = Code::new(program, "<caller>", site, Vec::new());
    for (index, (slot, sort)) in precondition.numbers.iter().enumerate() {
        let same = precondition.numbers[..index]
            .iter()
            .position(|other| other.0 == *slot && other.1.bits() == sort.bits());
        let ty = Type::Int(sort.bits().unwrap_or(WIDE));
        let number = same.map_or_else(
            || code.input(ty, "an input", matches!(sort, Sort::Signed(_))).0,
            |same| harness.numbers[same].clone(),
        );
        harness.numbers.push(number);
    }
    for limit in &precondition.limits {
        let value = harness.wide(&mut code, limit);
        code.assume(Comparison::SignedLessEqual, value, Operand::Int { bits: WIDE, value: 0 });
    }
    for (global, id) in regions().filter_map(|(region, id)| Some((region.global?, id))) {
        harness.fill(&mut code, id, Operand::Global(global, 0));
    }
    let args = (0..code.program.functions[function.index()].params.len()).map(|index| {
        let number = precondition.numbers.iter().position(|number| number.0 == Slot::Param(index));
        match (precondition.pointers.get(&Slot::Param(index)), number) {
            (Some(pointer), _) => {
                let pointer = harness.pointer(&mut code, pointer);
                code.keep(pointer.clone(), Type::Pointer);
                pointer
            }
            (None, Some(number)) => harness.numbers[number].clone(),
            (None, None) => arbitrary_param(&mut code, function, index).0,
        }
    });
    let args = args.collect();
    let start = call_and_stop(code, function, args);
    start_with(program, start);
}

impl Harness<'_> {
    fn wide(&self, code: &mut Code, term: &Term) -> Operand {
        let numeral = |value: &Big| Operand::Int {
            bits: WIDE,
            value: u128::try_from(floor_mod(value, &power_of_two(WIDE))).unwrap_or(0),
        };
        let (constant, parts) = term.linear();
        parts.iter().filter_map(|(atom, factor)| Some((atom.as_symbol()?, factor))).fold(
            numeral(&constant),
            |sum, (symbol, factor)| {
                let (value, signed) = (
                    self.numbers[symbol.index as usize].clone(),
                    matches!(symbol.sort, Sort::Signed(_)),
                );
                let value = code.value(Type::Int(WIDE), Expression::Resize { value, signed });
                let part = code.binary(WIDE, BinaryOp::Mul, value, numeral(factor));
                code.binary(WIDE, BinaryOp::Add, sum, part)
            },
        )
    }

    fn pointer(&mut self, code: &mut Code, pointer: &Pointer) -> Operand {
        if pointer.may_be_null {
            return code.either(
                |_| Operand::Address(0),
                |code| self.pointer(code, &Pointer { may_be_null: false, ..*pointer }),
            );
        }
        if let (true, Target::Region(id)) = (self.precondition.is_optional(pointer), pointer.target)
        {
            let extents: Vec<Operand> = self.precondition.regions[id.index()]
                .extents
                .iter()
                .map(|extent| self.wide(code, extent))
                .collect();
            let null = |code: &mut Code| {
                extents.into_iter().for_each(|extent| {
                    code.assume(
                        Comparison::SignedLessEqual,
                        extent,
                        Operand::Int { bits: WIDE, value: 0 },
                    )
                });
                Operand::Address(0)
            };
            return code.either(null, |code| {
                self.pointer(code, &Pointer { may_be_empty: false, ..*pointer })
            });
        }
        if pointer.may_be_tagged {
            let odd = |code: &mut Code| {
                let bits = code.program.pointer_bits;
                let (half, _) = code.input(Type::Int(bits), "a tagged integer", false);
                let even = code.binary(bits, BinaryOp::Mul, half, code.word(2));
                code.binary(bits, BinaryOp::Add, even, code.word(1))
            };
            return code.either(odd, |code| {
                self.pointer(code, &Pointer { may_be_tagged: false, ..*pointer })
            });
        }
        match pointer.target {
            Target::Callback => Operand::Function(self.callback),
            Target::Function(id) => Operand::Function(id),
            Target::Alias(region) => self
                .above
                .iter()
                .find(|above| above.0 == region)
                .map_or(Operand::Undefined, |above| above.1.clone()),
            Target::Region(region) => match self.makers.get(&region) {
                Some(maker) => code.call(*maker, Vec::new(), &[Type::Pointer]).remove(0),
                None => self.block(code, region),
            },
        }
    }

    /// A larger block than is asked for would only make accesses safer, so a region with a fixed
    /// size gets exactly that.
    fn block(&mut self, code: &mut Code, id: RegionId) -> Operand {
        let (region, bits) = (&self.precondition.regions[id.index()], code.program.pointer_bits);
        let fixed = region.prefix + region.size.max(region.is_string.into());
        let mut size = code.word(fixed);
        if region.is_string || !region.extents.is_empty() {
            size = code.input(Type::Int(bits), "the size of a block", false).0;
            let wide = code
                .value(Type::Int(WIDE), Expression::Resize { value: size.clone(), signed: false });
            for extent in region
                .extents
                .iter()
                .map(|extent| extent.offset(region.prefix))
                .chain([Term::int(fixed)])
            {
                let extent = self.wide(code, &extent);
                code.assume(Comparison::SignedLessEqual, extent, wide.clone());
            }
            // No object is larger than a pointer difference can say.
            code.assume(Comparison::UnsignedLess, size.clone(), code.word(1 << (bits - 1)));
        }
        let storage = region
            .allocator
            .or(region.is_repeated.then_some(Allocator::Malloc))
            .map_or(Storage::Static, Storage::Heap);
        let is_tagged =
            region.slot.is_some_and(|slot| self.precondition.pointers[&slot].may_be_tagged);
        let is_buffer = storage == Storage::Static && region.record.is_none() && !is_tagged;
        let (start, _) = code.allocate(size.clone(), storage, if is_buffer { 1 } else { ALIGNED });
        if region.is_string {
            let hint = crate::ir::OffsetHint { record: None, array: Some((0, None)) };
            let last = code.value(
                Type::Pointer,
                Expression::Offset {
                    base: start.clone(),
                    bytes: -1,
                    indices: vec![(size, 1)],
                    hint,
                },
            );
            code.store(last, 0, Operand::Int { bits: 8, value: 0 }, Type::Int(8));
        }
        let block = code.offset(start, region.prefix as i64, region.record);
        // The caller may well have other pointers to what it passes.
        if region.allocator.is_some() && !region.is_repeated {
            code.keep(block.clone(), Type::Pointer);
        }
        self.fill(code, id, block.clone());
        block
    }

    fn fill(&mut self, code: &mut Code, id: RegionId, block: Operand) {
        self.above.push((id, block.clone()));
        for ((slot, sort), number) in self.precondition.numbers.iter().zip(self.numbers.clone()) {
            if let (Slot::Field(region, offset), Some(bits)) = (slot, sort.bits())
                && *region == id
            {
                code.store(block.clone(), *offset, number, Type::Int(bits));
            }
        }
        for (slot, pointer) in
            self.precondition.pointers.range(Slot::Field(id, 0)..=Slot::Field(id, u64::MAX))
        {
            if let Slot::Field(_, offset) = slot {
                let value = self.pointer(code, pointer);
                code.store(block.clone(), *offset, value, Type::Pointer);
            }
        }
        self.above.pop();
    }
}
