//! What a library's own code shows about the fields of its structs, written into the program so
//! that each function's slice carries it. None of it changes what a run does.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::{
    Comparison, Expression, Function, FunctionId, Instruction, Operand, Program, Reg, Register,
    Storage, Terminator, Type,
};

/// A field, whichever unit its struct was declared in: the struct's name and size, and an offset.
type Member = (String, u64, u64);

/// How many copies a value is followed through.
const MAX_COPIES: usize = 8;

/// The instructions that set each register of a function.
struct Definitions<'a> {
    program: &'a Program,
    of: BTreeMap<Reg, Vec<&'a Instruction>>,
}

fn instructions(function: &Function) -> impl Iterator<Item = &Instruction> {
    function.blocks.iter().flat_map(|block| &block.instructions).map(|(instruction, _)| instruction)
}

impl<'a> Definitions<'a> {
    fn new(program: &'a Program, function: &'a Function) -> Self {
        let mut of: BTreeMap<Reg, Vec<&Instruction>> = BTreeMap::new();
        instructions(function).for_each(|instruction| {
            instruction
                .results()
                .iter()
                .for_each(|reg| of.entry(*reg).or_default().push(instruction))
        });
        Definitions { program, of }
    }

    /// The instructions that `operand` may be a copy of the result of.
    fn sources(&self, operand: &Operand, copies: usize) -> Vec<&'a Instruction> {
        let (Operand::Reg(reg), Some(copies)) = (operand, copies.checked_sub(1)) else {
            return Vec::new();
        };
        let sources =
            self.of.get(reg).into_iter().flatten().take(MAX_COPIES).flat_map(|instruction| {
                match instruction {
                    Instruction::Assign { value: Expression::Copy(from), .. } => {
                        self.sources(from, copies)
                    }
                    other => vec![*other],
                }
            });
        sources.collect()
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
        let holds_allocator = |source: &&Instruction| matches!(source, Instruction::Load { pointer: Operand::Global(id, _), .. } if self.program.globals[id.index()].contents.iter().any(|held| allocates(&held.1)));
        self.sources(value, MAX_COPIES).iter().any(|source| match source {
            Instruction::Allocate { storage, .. } => matches!(storage, Storage::Heap(_)),
            Instruction::Call { callee, .. } => {
                allocates(callee) || self.sources(callee, MAX_COPIES).iter().any(holds_allocator)
            }
            _ => false,
        })
    }
}

/// Marks each field that the library only ever sets to new blocks as owning them. Before each call
/// through a field in which it installs one allocator or deallocator, adds a comparison with that
/// function, whose result is not used.
pub fn annotate(program: &mut Program) {
    let definitions: Vec<Definitions> =
        program.functions.iter().map(|function| Definitions::new(program, function)).collect();
    let functions = || program.functions.iter().zip(&definitions).zip((0..).map(FunctionId));
    let mut allocators = BTreeSet::new();
    for _ in 0..MAX_COPIES {
        let returns_new = |function: &Function, definitions: &Definitions| {
            function.blocks.iter().any(|block| matches!(&block.terminator.0, Terminator::Return(values) if values.iter().any(|value| definitions.is_new(value, &allocators))))
        };
        allocators = functions()
            .filter(|((function, definitions), _)| returns_new(function, definitions))
            .map(|(_, id)| id)
            .collect();
    }
    let (mut owning, mut installed) =
        (BTreeMap::<Member, bool>::new(), BTreeMap::<Member, BTreeSet<FunctionId>>::new());
    for ((function, definitions), _) in functions() {
        for instruction in instructions(function) {
            let Instruction::Store { pointer, value, ty: Type::Pointer } = instruction else {
                continue;
            };
            match (definitions.member(pointer), value) {
                (None, _) | (_, Operand::Address(0)) => {}
                (Some(member), Operand::Function(id)) => {
                    _ = installed.entry(member).or_default().insert(*id)
                }
                (Some(member), _) => {
                    *owning.entry(member).or_insert(true) &= definitions.is_new(value, &allocators)
                }
            }
        }
    }
    let manages_memory = |id: &FunctionId| {
        allocators.contains(id)
            || instructions(&program.functions[id.index()])
                .any(|it| matches!(it, Instruction::Free { .. }))
    };
    let mut comparisons = Vec::new();
    for ((function, definitions), id) in functions() {
        for (block, instructions) in
            function.blocks.iter().map(|block| &block.instructions).enumerate()
        {
            for (position, (instruction, _)) in instructions.iter().enumerate().rev() {
                let Instruction::Call { callee, .. } = instruction else { continue };
                let targets = definitions
                    .loaded(callee)
                    .and_then(|member| installed.get(&member))
                    .filter(|targets| targets.len() == 1);
                comparisons.extend(
                    targets
                        .and_then(BTreeSet::first)
                        .filter(|target| manages_memory(target))
                        .map(|target| (id, block, position, callee.clone(), *target)),
                );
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
            field.owns =
                owning.get(&(record.name.clone(), record.size, field.offset)) == Some(&true);
        }
    }
}
