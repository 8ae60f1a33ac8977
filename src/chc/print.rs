//! The clauses as text. A predicate that is just one branch of another is printed in its place.

use std::fmt::Write;

use super::{
    Atom, BinaryOp, Comparison, Expression, Instance, Operand, Predicate, PredicateId, Role,
    Storage, System, Tail,
};
use crate::smt::{Sort, Term};

impl System {
    /// Every predicate, followed by what `invariant` says of it.
    pub fn show(&self, invariant: &dyn Fn(PredicateId) -> String) -> String {
        let mut text = String::new();
        let mut order: Vec<(u32, &Predicate)> =
            (0..).zip(&self.predicates).filter(|(_, predicate)| !is_inlined(predicate)).collect();
        order.sort_by_key(|(_, predicate)| {
            (predicate.function == self.start, predicate.function, predicate.role != Role::Function)
        });
        for (index, predicate) in order {
            let mut writer =
                Writer { system: self, text: &mut text, names: Vec::new(), used: Vec::new() };
            let params: Vec<String> = (0..predicate.arity)
                .map(|index| writer.fresh(predicate.variable_name(index)))
                .collect();
            let head = [params.as_slice(), &["res".into(), "ε".into()]].concat().join(", ");
            let _ = writeln!(
                writer.text,
                "pred {}({head}) ≡    // {}",
                predicate.name,
                self.source.describe(predicate.site)
            );
            writer.body(predicate, params, &mut Vec::new());
            let _ = writeln!(text, "  inv: {}\n", invariant(PredicateId(index)));
        }
        let start = &self.predicate(self.functions[self.start.index()].entry).name;
        text + &format!("query {start}(res, ε) ∧ ε ≠ ok\n")
    }
}

impl Predicate {
    pub fn variable_name(&self, index: usize) -> String {
        self.variables[index].name.clone().unwrap_or_else(|| format!("t{index}"))
    }
}

fn is_inlined(predicate: &Predicate) -> bool {
    matches!(predicate.role, Role::Branch | Role::Continuation)
}

struct Writer<'a> {
    system: &'a System,
    text: &'a mut String,
    /// Of the variables of the predicate being printed.
    names: Vec<String>,
    used: Vec<String>,
}

impl Writer<'_> {
    fn fresh(&mut self, name: String) -> String {
        let count = self.used.iter().filter(|used| **used == name).count();
        self.used.push(name.clone());
        if count == 0 { name } else { format!("{name}_{count}") }
    }

    /// One line of the branch with the path label `path`.
    fn line(&mut self, path: &[usize], text: &str) {
        let _ = writeln!(self.text, "{}{text}", "  ".repeat(2 + path.len().min(20)));
    }

    fn body(&mut self, predicate: &Predicate, args: Vec<String>, path: &mut Vec<usize>) {
        self.names = args;
        for (atom, _) in &predicate.atoms {
            let result = atom.results().first().map(|dst| {
                self.fresh(predicate.variables[dst.index()].name.clone().unwrap_or("t".into()))
            });
            let text = self.atom(atom, result.as_deref().unwrap_or_default());
            self.line(path, &text);
            self.names.extend(result);
        }
        match &predicate.tail.0 {
            Tail::Goto(next) => self.instance(next, Vec::new(), path),
            Tail::Cases { value, cases, otherwise } => {
                let (value, names) = (self.operand(value), self.names.clone());
                let others: Vec<String> =
                    cases.iter().map(|(case, _)| format!("{value} ≠ {case}")).collect();
                let branches = cases.iter().map(|(case, next)| (format!("{value} = {case}"), next));
                for ((guard, next), label) in
                    branches.chain([(others.join(" ∧ "), otherwise)]).zip(1..)
                {
                    let labels: Vec<String> =
                        path.iter().chain([&label]).map(usize::to_string).collect();
                    self.line(path, &format!("∨ [{}] {guard}", labels.join(";")));
                    path.push(label);
                    self.names.clone_from(&names);
                    self.instance(next, Vec::new(), path);
                    path.pop();
                }
            }
            Tail::Call { callee, args, then, .. } => {
                let rest = self.system.predicate(then.predicate);
                let results: Vec<String> = rest.variables[..rest.results]
                    .iter()
                    .map(|result| self.fresh(result.name.clone().unwrap_or("r".into())))
                    .collect();
                let status = self.fresh("ε'".into());
                let args: Vec<String> = args
                    .iter()
                    .map(|arg| self.operand(arg))
                    .chain(results.iter().cloned())
                    .chain([status.clone()])
                    .collect();
                self.line(
                    path,
                    &format!(
                        "{}({})    or {status} ≠ ok ∧ ε = {status}",
                        self.operand(callee),
                        args.join(", ")
                    ),
                );
                self.instance(then, results, path);
            }
            Tail::Return(values) => {
                self.line(path, &format!("res = ({}) ∧ ε = ok", self.operands(values)))
            }
            Tail::Stop(_) => {
                self.line(path, "the run ends ∧ ε = ok    or a block is left ∧ ε = leak")
            }
            Tail::Idle => self.line(path, "the run never ends    or a block is lost ∧ ε = leak"),
            Tail::Fail(kind) => self.line(path, &format!("ε = {}", kind.name())),
            Tail::Unsupported(what) => self.line(path, &format!("ε = unsupported({what})")),
        }
    }

    fn instance(&mut self, next: &Instance, mut args: Vec<String>, path: &mut Vec<usize>) {
        args.extend(next.args[args.len()..].iter().map(|arg| self.operand(arg)));
        match self.system.predicate(next.predicate) {
            predicate if is_inlined(predicate) => {
                self.line(path, &format!("// {}", predicate.name));
                self.body(predicate, args, path);
            }
            predicate => self.line(
                path,
                &format!(
                    "{}({}res, ε)",
                    predicate.name,
                    args.iter().map(|arg| format!("{arg}, ")).collect::<String>()
                ),
            ),
        }
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Reg(reg) => self.names[reg.index()].clone(),
            Operand::Int { bits, value } => {
                format!("{:?}", Term::int(*value).wrap(Sort::machine(*bits, true)))
            }
            Operand::Address(0) => "null".into(),
            Operand::Address(address) => format!("{address:#x}"),
            Operand::Global(global, 0) => format!("&{}", self.system.globals[global.index()].name),
            Operand::Global(global, offset) => {
                format!("&{} + {offset}", self.system.globals[global.index()].name)
            }
            Operand::Function(function) => {
                self.system.predicate(self.system.functions[function.index()].entry).name.clone()
            }
            Operand::Undefined => "_".into(),
        }
    }

    fn operands<'o>(&self, operands: impl IntoIterator<Item = &'o Operand>) -> String {
        operands.into_iter().map(|operand| self.operand(operand)).collect::<Vec<_>>().join(", ")
    }

    fn atom(&self, atom: &Atom, result: &str) -> String {
        let args = self.operands(atom.operands());
        let access = |text: String, pointer: &Operand| {
            format!("{text}    or dangl({}) ∧ ε = deref", self.operand(pointer))
        };
        let release =
            |text: String| format!("{text}    or {args} ≠ null ∧ dangl({args}) ∧ ε = free");
        match atom {
            Atom::Assign { value, .. } => format!("{result} = {}", self.expression(value)),
            Atom::Input { .. } => format!("{result} = input"),
            Atom::Assume(_) => format!("{args} = 1"),
            Atom::Allocate { storage, zeroed, .. } => {
                let place = match storage {
                    Storage::Heap(_) => "heap",
                    Storage::Stack => "stack",
                    Storage::Static => "static",
                };
                format!("{result} ↦ {place}[{args}]{}", if *zeroed { "{0…}" } else { "" })
            }
            Atom::Free { .. } => release(format!("DEL({args})")),
            Atom::Measure { dimension, .. } => {
                release(format!("{result} = {}({args})", format!("{dimension:?}").to_lowercase()))
            }
            Atom::Release { .. } => format!("END({args})"),
            Atom::Load { pointer, .. } => access(format!("LD({args}, {result})"), pointer),
            Atom::Store { pointer, .. } => access(format!("ST({args})"), pointer),
            Atom::Copy { to, from, .. } => access(access(format!("COPY({args})"), from), to),
            Atom::Fill { to, .. } => access(format!("FILL({args})"), to),
            Atom::Touch { pointer, .. } => access(format!("TOUCH({args})"), pointer),
            Atom::Use(_) => format!("USE({args})"),
            Atom::IsStored { .. } => format!("{result} = stored({args})"),
            Atom::Primitive { op, .. } => format!("{result} = {op:?}({args})"),
            Atom::Call { .. } => format!("call({args})"),
        }
    }

    fn expression(&self, expression: &Expression) -> String {
        let infix = |left: &Operand, sign: &str, right: &Operand| {
            format!("{} {sign} {}", self.operand(left), self.operand(right))
        };
        match expression {
            Expression::ByContract => "contracts".into(),
            Expression::Copy(value) => self.operand(value),
            Expression::Binary { op, left, right, no_signed_wrap } => {
                infix(left, sign(*op), right) + if *no_signed_wrap { " (signed)" } else { "" }
            }
            Expression::Overflows { op, left, right, .. } => {
                format!("overflows({})", infix(left, sign(*op), right))
            }
            Expression::Compare { op, left, right } => {
                let sign = match op {
                    Comparison::Equal => "=",
                    Comparison::NotEqual => "≠",
                    Comparison::SignedLess => "<",
                    Comparison::SignedLessEqual => "≤",
                    Comparison::UnsignedLess => "<u",
                    Comparison::UnsignedLessEqual => "≤u",
                };
                format!("({})", infix(left, sign, right))
            }
            Expression::Resize { value, signed } => {
                format!("resize{}({})", if *signed { "" } else { "_u" }, self.operand(value))
            }
            Expression::Select { condition, then, otherwise } => {
                format!("{} ? {}", self.operand(condition), infix(then, ":", otherwise))
            }
            Expression::Offset { base, bytes, indices, hint } => {
                let field = self.system.source.field_name(hint.record, *bytes as u64);
                let start = if field.starts_with('+') {
                    format!("{} + {bytes}", self.operand(base))
                } else {
                    format!("&{}->{field}", self.operand(base))
                };
                indices.iter().fold(start, |text, (index, scale)| {
                    format!("{text} + {scale}·{}", self.operand(index))
                })
            }
            Expression::Float { op, args, .. } => format!("float_{op:?}({})", self.operands(args)),
        }
    }
}

fn sign(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::SignedDiv => "/",
        BinaryOp::UnsignedDiv => "/u",
        BinaryOp::SignedRem => "%",
        BinaryOp::UnsignedRem => "%u",
        BinaryOp::And => "&",
        BinaryOp::Or => "|",
        BinaryOp::Xor => "^",
        BinaryOp::Shl => "<<",
        BinaryOp::SignedShr => ">>",
        BinaryOp::UnsignedShr => ">>u",
    }
}
