//! The core program as text, which tests compare.

use std::fmt::{self, Display, Formatter};

use super::{
    Expression, Function, InputKind, Instruction, Operand, Program, Reg, Terminator, Type,
};

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Type::Int(bits) => write!(f, "i{bits}"),
            Type::Pointer => f.write_str("ptr"),
        }
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for global in &self.globals {
            let printer = Printer { program: self, function: &self.functions[self.start.index()] };
            let contents =
                list(&global.contents, |(at, value)| format!("{at}: {}", printer.operand(value)));
            let kind = if global.read_only { "constant" } else { "global" };
            let contents = if global.defined { &contents } else { "?" };
            writeln!(f, "{kind} {}[{}] = {{{contents}}}", global.name, global.size)?;
        }
        self.functions.iter().try_for_each(|function| Printer { program: self, function }.fmt(f))
    }
}

fn list<T>(items: impl IntoIterator<Item = T>, show: impl Fn(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(", ")
}

/// One function, with the program that names what it mentions.
struct Printer<'p> {
    program: &'p Program,
    function: &'p Function,
}

impl Display for Printer<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let params = list(&self.function.params, |&reg| self.typed(reg));
        writeln!(f, "fn {}({params})", self.function.name)?;
        for (index, block) in self.function.blocks.iter().enumerate() {
            writeln!(f, "  b{index}:")?;
            for (instruction, _) in &block.instructions {
                let results = list(instruction.results(), |&reg| self.typed(reg));
                let sign = if results.is_empty() { "" } else { " = " };
                writeln!(f, "    {results}{sign}{}", self.instruction(instruction))?;
            }
            writeln!(f, "    {}", self.terminator(&block.terminator.0))?;
        }
        Ok(())
    }
}

impl Printer<'_> {
    fn register(&self, reg: Reg) -> String {
        let variable = &self.function.registers[reg.index()].variable;
        variable.as_ref().map_or_else(|| format!("%{}", reg.0), |variable| variable.name.clone())
    }

    fn typed(&self, reg: Reg) -> String {
        format!("{}: {}", self.register(reg), self.function.registers[reg.index()].ty)
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Reg(reg) => self.register(*reg),
            Operand::Int { value, .. } => value.to_string(),
            Operand::Address(0) => "null".into(),
            Operand::Address(address) => format!("{address:#x}"),
            Operand::Global(id, 0) => format!("&{}", self.program.globals[id.index()].name),
            Operand::Global(id, offset) => {
                format!("&{}{offset:+}", self.program.globals[id.index()].name)
            }
            Operand::Function(id) => self.program.functions[id.index()].name.clone(),
            Operand::Undefined => "undefined".into(),
        }
    }

    fn instruction(&self, instruction: &Instruction) -> String {
        let operands = list(instruction.operands(), |operand| self.operand(operand));
        let name = match instruction {
            Instruction::Assign { value, .. } => return self.expression(value, operands),
            Instruction::Call { callee, args, .. } => {
                return format!(
                    "call {}({})",
                    self.operand(callee),
                    list(args, |arg| self.operand(arg))
                );
            }
            Instruction::Input { kind, .. } => {
                return match kind {
                    InputKind::Call { function: name, .. } | InputKind::Parameter { name, .. } => {
                        format!("input {name}")
                    }
                    InputKind::Uninitialized { .. } => "uninitialized".into(),
                    InputKind::AllocationFails => "allocation fails".into(),
                    InputKind::Environment => "environment".into(),
                };
            }
            Instruction::Assume(_) => "assume".into(),
            Instruction::Allocate { storage, zeroed: false, .. } => format!("allocate {storage:?}"),
            Instruction::Allocate { storage, zeroed: true, .. } => {
                format!("allocate zeroed {storage:?}")
            }
            Instruction::Free { allocator, .. } => format!("free {allocator:?}"),
            Instruction::Release { and_later: false, .. } => "release".into(),
            Instruction::Release { and_later: true, .. } => "release from".into(),
            Instruction::Load { .. } => "load".into(),
            Instruction::Store { ty, .. } => format!("store {ty}"),
            Instruction::Copy { may_overlap: false, .. } => "copy".into(),
            Instruction::Copy { may_overlap: true, .. } => "move".into(),
            Instruction::Fill { .. } => "fill".into(),
            Instruction::Touch { effect, .. } => format!("{effect:?}").to_lowercase(),
            Instruction::Use(_) => "use".into(),
            Instruction::Measure { dimension, .. } => format!("{dimension:?} of").to_lowercase(),
            Instruction::IsStored { .. } => "is stored".into(),
            Instruction::Primitive { op, .. } => format!("{op:?}").to_lowercase(),
        };
        format!("{name} {operands}")
    }

    fn expression(&self, expression: &Expression, operands: String) -> String {
        match expression {
            Expression::ByContract => "by contract".into(),
            Expression::Copy(_) => operands,
            Expression::Binary { op, no_signed_wrap: false, .. } => format!("{op:?} {operands}"),
            Expression::Binary { op, no_signed_wrap: true, .. } => {
                format!("signed {op:?} {operands}")
            }
            Expression::Compare { op, .. } => format!("{op:?} {operands}"),
            Expression::Overflows { op, signed: false, .. } => {
                format!("overflows {op:?} {operands}")
            }
            Expression::Overflows { op, signed: true, .. } => {
                format!("overflows signed {op:?} {operands}")
            }
            Expression::Resize { signed: false, .. } => format!("resize {operands}"),
            Expression::Resize { signed: true, .. } => format!("signed resize {operands}"),
            Expression::Select { .. } => format!("select {operands}"),
            Expression::Float { op, .. } => format!("float {op:?} {operands}"),
            Expression::Offset { base, bytes, indices, hint } => {
                let mut text = format!("{} + {bytes}", self.operand(base));
                for (index, scale) in indices {
                    text += &format!(" + {} * {scale}", self.operand(index));
                }
                let source = &self.program.source;
                if let Some(record) = hint.record {
                    let field = source.field_name(hint.record, *bytes as u64);
                    text += &format!(" ({}.{field})", source.records[record.index()].name);
                }
                if let Some((start, end)) = hint.array {
                    text += &format!(
                        " [{start}..{}]",
                        end.map_or_else(String::new, |end| end.to_string())
                    );
                }
                text
            }
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        let operands = list(terminator.operands(), |operand| self.operand(operand));
        match terminator {
            Terminator::Jump(label) => format!("jump b{}", label.0),
            Terminator::Branch { then, otherwise, .. } => {
                format!("if {operands} b{} else b{}", then.0, otherwise.0)
            }
            Terminator::Switch { cases, otherwise, .. } => {
                let cases = list(cases, |(value, label)| format!("{value}: b{}", label.0));
                format!("switch {operands} {{{cases}}} else b{}", otherwise.0)
            }
            Terminator::Return(_) => format!("return {operands}").trim_end().into(),
            Terminator::Stop => "stop".into(),
            Terminator::Fail { message, .. } => format!("fail: {message}"),
            Terminator::Unsupported { what } => format!("unsupported: {what}"),
        }
    }
}
