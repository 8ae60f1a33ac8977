//! What the whole of a library shows about its parts, written into the program so that each
//! function's slice carries it. None of it changes what a run does.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::{
    BinaryOp, Comparison, Effect, Expression, Function, FunctionId, GlobalId, Instruction, Operand,
    Origin, Program, RecordId, Reg, Register, Storage, Terminator, Type,
};

/// A field, whichever unit its struct was declared in: the struct's name and size, and an offset.
type Member = (String, u64, u64);

/// How many copies a value is followed through, and how many assignments of each register.
const MAX_COPIES: usize = 8;
/// How many functions deep an allocator is followed.
const MAX_WRAPPERS: usize = 8;
/// How many words of a struct that is copied whole are looked at.
const MAX_HOOKS: usize = 16;

/// The instructions that set each register of a function.
struct Definitions<'a> {
    program: &'a Program,
    function: &'a Function,
    of: BTreeMap<Reg, Vec<&'a Instruction>>,
}

fn instructions(function: &Function) -> impl Iterator<Item = &Instruction> {
    function.blocks.iter().flat_map(|block| &block.instructions).map(|(instruction, _)| instruction)
}

fn member(program: &Program, record: RecordId, offset: i64) -> Option<Member> {
    let record = &program.source.records[record.index()];
    Some((record.name.clone(), record.size, u64::try_from(offset).ok()?))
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
        if let Operand::Global(id, bytes) = pointer {
            return member(self.program, self.program.globals[id.index()].record?, *bytes);
        }
        let [Instruction::Assign { value: Expression::Offset { bytes, indices, hint, .. }, .. }] =
            self.sources(pointer, 1)[..]
        else {
            return None;
        };
        member(self.program, hint.record.filter(|_| indices.is_empty())?, *bytes)
    }

    /// The field that `value` is loaded from.
    fn loaded(&self, value: &Operand) -> Option<Member> {
        if let [Instruction::Load { pointer, .. }] = self.sources(value, MAX_COPIES)[..] {
            self.member(pointer)
        } else {
            None
        }
    }

    /// Each field that the copy of a struct sets, with the field that it is set from.
    fn copied_words(&self, instruction: &Instruction) -> Option<Vec<(Member, Member)>> {
        let Instruction::Copy { to, from, length: Operand::Int { value, .. }, .. } = instruction
        else {
            return None;
        };
        let (to, from) = (self.member(to)?, self.member(from)?);
        let moved = |(name, size, offset): &Member, by: u64| (name.clone(), *size, offset + by);
        let words = (0..*value as u64).step_by(self.program.pointer_bits as usize / 8);
        Some(words.take(MAX_HOOKS).map(|by| (moved(&to, by), moved(&from, by))).collect())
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

/// The functions that the library stores in its fields.
#[derive(Default)]
struct Hooks {
    installed: BTreeMap<Member, BTreeSet<FunctionId>>,
    /// The functions that may return a new block.
    allocators: BTreeSet<FunctionId>,
}

impl Hooks {
    fn of(program: &Program, functions: &[Definitions]) -> Hooks {
        let mut hooks = Hooks::default();
        for _ in 0..MAX_WRAPPERS {
            let all = (0..).map(FunctionId).zip(functions);
            let allocators = all.filter(|(_, function)| function.returns_new(&hooks.allocators));
            hooks.allocators = allocators.map(|(id, _)| id).collect();
        }
        for global in &program.globals {
            for (offset, value) in &global.contents {
                hooks.install(
                    global.record.and_then(|it| member(program, it, *offset as i64)),
                    value,
                );
            }
        }
        let mut copies = Vec::new();
        for definitions in functions {
            for instruction in instructions(definitions.function) {
                if let Instruction::Store { pointer, value, ty: Type::Pointer } = instruction {
                    hooks.install(definitions.member(pointer), value);
                    copies.extend(definitions.member(pointer).zip(definitions.loaded(value)));
                }
                copies.extend(definitions.copied_words(instruction).into_iter().flatten());
            }
        }
        for (to, from) in (0..MAX_WRAPPERS).flat_map(|_| &copies) {
            if let Some(copied) = hooks.installed.get(from).cloned() {
                hooks.installed.entry(to.clone()).or_default().extend(copied);
            }
        }
        hooks
    }

    fn install(&mut self, member: Option<Member>, value: &Operand) {
        if let (Some(member), Operand::Function(id)) = (member, value) {
            self.installed.entry(member).or_default().insert(*id);
        }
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

/// `private` are the variables that only the library can name.
pub fn annotate(program: &mut Program, private: &BTreeSet<GlobalId>) {
    name_hooks(program);
    for id in private.difference(&exposed(program)) {
        program.globals[id.index()].read_only = true;
    }
}

/// Before each call through a field in which the library installs one allocator or deallocator,
/// adds a comparison with that function, whose result is not used.
fn name_hooks(program: &mut Program) {
    let functions: Vec<_> =
        program.functions.iter().map(|function| Definitions::new(program, function)).collect();
    let hooks = Hooks::of(program, &functions);
    let mut comparisons = Vec::new();
    for (id, definitions) in (0..).map(FunctionId).zip(&functions) {
        for (index, block) in definitions.function.blocks.iter().enumerate() {
            // From the end, so that an insertion moves none of those that are still to come.
            for (position, (instruction, _)) in block.instructions.iter().enumerate().rev() {
                if let Instruction::Call { callee, .. } = instruction
                    && let Some(target) = hooks.target(definitions, callee)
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
}

/// The variables whose address is used for anything but to load from it or from an element.
fn exposed(program: &Program) -> BTreeSet<GlobalId> {
    let global = |it: &Operand| if let Operand::Global(id, _) = it { Some(*id) } else { None };
    let held = program.globals.iter().flat_map(|it| &it.contents);
    let mut exposed: BTreeSet<_> = held.filter_map(|(_, value)| global(value)).collect();
    for function in &program.functions {
        let mut elements: BTreeMap<Reg, Vec<GlobalId>> = BTreeMap::new();
        let mut used: Vec<_> =
            function.blocks.iter().flat_map(|it| it.terminator.0.operands()).collect();
        for instruction in instructions(function) {
            match instruction {
                Instruction::Load { .. } => {}
                Instruction::Assign {
                    dst,
                    value: Expression::Offset { base: Operand::Global(id, _), .. },
                } => {
                    elements.entry(*dst).or_default().push(*id);
                    used.extend(instruction.operands().into_iter().skip(1));
                }
                _ => used.extend(instruction.operands()),
            }
        }
        for operand in used {
            exposed.extend(global(operand));
            if let Operand::Reg(reg) = operand {
                exposed.extend(elements.remove(reg).into_iter().flatten());
            }
        }
    }
    exposed
}

/// Whether a pointer is made of a shifted or multiplied number, which has no block of its own.
pub fn rebuilds_addresses(program: &Program) -> bool {
    program.functions.iter().filter(|it| it.origin == Origin::User).any(|function| {
        let definitions = Definitions::new(program, function);
        let is_scaled = |source: &&Instruction| {
            matches!(
                source,
                Instruction::Assign {
                    value: Expression::Binary { op: BinaryOp::Shl | BinaryOp::Mul, .. },
                    ..
                }
            )
        };
        instructions(function).any(|instruction| {
            matches!(instruction, Instruction::Assign { dst, value: Expression::Copy(from) }
                if function.registers[dst.index()].ty == Type::Pointer
                    && definitions.sources(from, MAX_COPIES).iter().any(is_scaled))
        })
    })
}

/// Whether neither the function nor any that it calls writes or frees.
pub fn only_reads(program: &Program, function: FunctionId) -> bool {
    let (mut seen, mut pending) = (BTreeSet::from([function]), vec![function]);
    while let Some(id) = pending.pop() {
        for instruction in instructions(&program.functions[id.index()]) {
            match instruction {
                Instruction::Call { callee: Operand::Function(callee), .. } => {
                    pending.extend(seen.insert(*callee).then_some(*callee));
                }
                Instruction::Assign { .. }
                | Instruction::Load { .. }
                | Instruction::Input { .. }
                | Instruction::Assume(_)
                | Instruction::Use(_)
                | Instruction::Touch { effect: Effect::Read | Effect::Output, .. } => {}
                _ => return false,
            }
        }
    }
    true
}
