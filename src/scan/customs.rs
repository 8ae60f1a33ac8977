//! What a library's own code shows about the fields of its structs, written into the program so
//! that each function's slice carries it. None of it changes what a run does.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::{
    Comparison, Expression, Function, FunctionId, Instruction, Operand, Program, Reg, Register,
    Storage, Terminator, Type,
};

/// A field, whichever unit its struct was declared in: the struct's name and size, and an offset.
type Member = (String, u64, u64);

/// How many copies a value is followed through, and how many assignments of each register.
const MAX_COPIES: usize = 8;
/// How many functions deep an allocator is followed.
const MAX_WRAPPERS: usize = 8;

/// The instructions that set each register of a function.
struct Definitions<'a> {
    program: &'a Program,
    function: &'a Function,
    of: BTreeMap<Reg, Vec<&'a Instruction>>,
}

fn instructions(function: &Function) -> impl Iterator<Item = &Instruction> {
    function.blocks.iter().flat_map(|block| &block.instructions).map(|(instruction, _)| instruction)
}

impl<'a> Definitions<'a> {
    fn new(program: &'a Program, function: &'a Function) -> Self {
        let mut of: BTreeMap<Reg, Vec<&Instruction>> = BTreeMap::new();
        for instruction in instructions(function) {
            instruction
                .results()
                .iter()
                .for_each(|reg| of.entry(*reg).or_default().push(instruction));
        }
        Definitions { program, function, of }
    }

    /// The instructions that `operand` may be a copy of the result of.
    fn sources(&self, operand: &Operand, copies: usize) -> Vec<&'a Instruction> {
        let (Operand::Reg(reg), Some(copies)) = (operand, copies.checked_sub(1)) else {
            return Vec::new();
        };
        let sources = |instruction: &&'a Instruction| {
            if let Instruction::Assign { value: Expression::Copy(from), .. } = instruction {
                self.sources(from, copies)
            } else {
                vec![*instruction]
            }
        };
        self.of.get(reg).into_iter().flatten().take(MAX_COPIES).flat_map(sources).collect()
    }

    /// The field that `pointer` is the address of.
    fn member(&self, pointer: &Operand) -> Option<Member> {
        let [Instruction::Assign { value: Expression::Offset { bytes, indices, hint, .. }, .. }] =
            self.sources(pointer, 1)[..]
        else {
            return None;
        };
        let record =
            &self.program.source.records[hint.record.filter(|_| indices.is_empty())?.index()];
        Some((record.name.clone(), record.size, u64::try_from(*bytes).ok()?))
    }

    /// The field that `value` is loaded from.
    fn loaded(&self, value: &Operand) -> Option<Member> {
        if let [Instruction::Load { pointer, .. }] = self.sources(value, MAX_COPIES)[..] {
            self.member(pointer)
        } else {
            None
        }
    }

    /// Whether `value` may be a new heap block, given the functions that return one.
    fn is_new(&self, value: &Operand, allocators: &BTreeSet<FunctionId>) -> bool {
        let allocates =
            |callee: &Operand| matches!(callee, Operand::Function(id) if allocators.contains(id));
        let holds_allocator = |source: &&Instruction| {
            let Instruction::Load { pointer: Operand::Global(id, _), .. } = source else {
                return false;
            };
            self.program.globals[id.index()].contents.iter().any(|held| allocates(&held.1))
        };
        self.sources(value, MAX_COPIES).iter().any(|source| {
            if let Instruction::Call { callee, .. } = source {
                allocates(callee) || self.sources(callee, MAX_COPIES).iter().any(holds_allocator)
            } else {
                matches!(source, Instruction::Allocate { storage: Storage::Heap(_), .. })
            }
        })
    }

    fn returns_new(&self, allocators: &BTreeSet<FunctionId>) -> bool {
        self.function.blocks.iter().any(|block| {
            let Terminator::Return(values) = &block.terminator.0 else { return false };
            values.iter().any(|value| self.is_new(value, allocators))
        })
    }
}

/// What the library stores in its fields.
#[derive(Default)]
struct Customs {
    /// Whether each field gets nothing but null and new blocks.
    owning: BTreeMap<Member, bool>,
    installed: BTreeMap<Member, BTreeSet<FunctionId>>,
    /// The functions that may return a new block.
    allocators: BTreeSet<FunctionId>,
}

impl Customs {
    fn of(functions: &[Definitions]) -> Customs {
        let mut customs = Customs::default();
        for _ in 0..MAX_WRAPPERS {
            let all = (0..).map(FunctionId).zip(functions);
            let allocators = all.filter(|(_, function)| function.returns_new(&customs.allocators));
            customs.allocators = allocators.map(|(id, _)| id).collect();
        }
        for definitions in functions {
            for instruction in instructions(definitions.function) {
                let Instruction::Store { pointer, value, ty: Type::Pointer } = instruction else {
                    continue;
                };
                let Some(member) = definitions.member(pointer) else { continue };
                if let Operand::Function(id) = value {
                    customs.installed.entry(member).or_default().insert(*id);
                } else if *value != Operand::Address(0) {
                    let is_new = definitions.is_new(value, &customs.allocators);
                    *customs.owning.entry(member).or_insert(true) &= is_new;
                }
            }
        }
        customs
    }

    /// The allocator or deallocator that is all that the library installs where `callee` is from.
    fn target(&self, definitions: &Definitions, callee: &Operand) -> Option<FunctionId> {
        let installed = self.installed.get(&definitions.loaded(callee)?)?;
        let id = *installed.first().filter(|_| installed.len() == 1)?;
        let mut body = instructions(&definitions.program.functions[id.index()]);
        let frees = body.any(|instruction| matches!(instruction, Instruction::Free { .. }));
        (frees || self.allocators.contains(&id)).then_some(id)
    }
}

/// Marks each field that the library only ever sets to new blocks as owning them. Before each call
/// through a field in which it installs one allocator or deallocator, adds a comparison with that
/// function, whose result is not used.
pub fn annotate(program: &mut Program) {
    let functions: Vec<_> =
        program.functions.iter().map(|function| Definitions::new(program, function)).collect();
    let customs = Customs::of(&functions);
    let mut comparisons = Vec::new();
    for (id, definitions) in (0..).map(FunctionId).zip(&functions) {
        for (index, block) in definitions.function.blocks.iter().enumerate() {
            // From the end, so that an insertion moves none of those that are still to come.
            for (position, (instruction, _)) in block.instructions.iter().enumerate().rev() {
                if let Instruction::Call { callee, .. } = instruction
                    && let Some(target) = customs.target(definitions, callee)
                {
                    comparisons.push((id, index, position, callee.clone(), target));
                }
            }
        }
    }
    for (id, block, position, left, target) in comparisons {
        let function = &mut program.functions[id.index()];
        let (dst, instructions) =
            (Reg(function.registers.len() as u32), &mut function.blocks[block].instructions);
        function.registers.push(Register { ty: Type::Int(1), variable: None });
        let value =
            Expression::Compare { op: Comparison::Equal, left, right: Operand::Function(target) };
        instructions
            .insert(position, (Instruction::Assign { dst, value }, instructions[position].1));
    }
    for record in &mut program.source.records {
        for field in &mut record.fields {
            let member = (record.name.clone(), record.size, field.offset);
            field.owns = customs.owning.get(&member) == Some(&true);
        }
    }
}
