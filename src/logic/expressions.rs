//! Expressions: conversions, and the value of each kind of expression.

use super::machine::Machine;
use super::{Attempt, Base, Halt, Int, Mode, Value};
use crate::chc::{BinaryOp, Expression, Operand, Type};
use crate::smt::{Kind, Sort, Term, power_of_two};

/// How deep a term of bit operations may be, unless it has only so many symbols.
const LONGEST: (u32, usize) = (9, 0);
/// Likewise in the mode of the search for bugs, which may have to solve for a checksum.
const LONGEST_EXACT: (u32, usize) = (40, 23);

impl Machine<'_, '_> {
    /// `value` as a variable of type `ty` holds it.
    pub(super) fn convert(&self, value: Value, ty: Type) -> Value {
        let (facts, pointer_bits) = (self.state.facts(), self.system.pointer_bits);
        match (value, ty) {
            (Value::Int(int), Type::Pointer) => {
                let whole = u32::from(int.bits) >= pointer_bits;
                let address = if whole { int.term } else { int.read(facts, false) };
                let sort = Sort::machine(pointer_bits, true);
                Value::Pointer(
                    Base::Null,
                    if address.constant().is_some() { facts.wrap(&address, sort) } else { address },
                )
            }
            (Value::Int(int), Type::Int(bits)) if bits > u32::from(int.bits) => {
                Value::Int(Int::new(int.read(facts, false), bits, false))
            }
            (Value::Int(int), Type::Int(bits)) => Value::Int(Int { bits: bits as u8, ..int }),
            (Value::Pointer(Base::Null, address), Type::Int(_)) => {
                self.convert(Value::Int(Int::new(address, pointer_bits, false)), ty)
            }
            (Value::Pointer(..), Type::Int(bits)) if bits != pointer_bits => Value::Any,
            (value, _) => value,
        }
    }

    /// Some integer that `value` may be.
    pub(super) fn integer(&mut self, value: Value, bits: u32) -> Int {
        match self.convert(value, Type::Int(bits)) {
            Value::Int(int) => int,
            other @ (Value::Pointer(..) | Value::Any) => {
                self.address(&other).unwrap_or_else(|| self.state.pure.fresh_int(bits, true))
            }
        }
    }

    pub(super) fn integer_of(&mut self, operand: &Operand) -> Int {
        self.integer(self.read(operand), self.width(operand).unwrap_or(self.system.pointer_bits))
    }

    pub(super) fn truth_of(&mut self, operand: &Operand) -> Term {
        self.integer(self.read(operand), 1).read(self.state.facts(), false).is_nonzero()
    }

    /// The value of `operand`, once it is no longer the result of a deferred call.
    pub(super) fn inspect(&self, operand: &Operand) -> Attempt<Value> {
        self.forced(self.read(operand))
    }

    pub(super) fn forced(&self, value: Value) -> Attempt<Value> {
        match value.block() {
            Some(id) if self.state.form.heap.deferred.contains_key(&id) => Err(Halt::Force(id)),
            _ => Ok(value),
        }
    }

    pub(super) fn evaluate(&mut self, expression: &Expression, ty: Type) -> Attempt<Value> {
        let bits = ty.bits(self.system.pointer_bits);
        let common_width = |a: &Operand, b: &Operand| {
            self.width(a).or(self.width(b)).unwrap_or(self.system.pointer_bits)
        };
        let bit = |formula: Term| Value::Int(Int::new(formula, 1, false));
        Ok(match expression {
            Expression::Copy(operand) => self.read(operand),
            Expression::ByContract => bit(Term::truth(self.state.form.mode != Mode::Plain)),
            Expression::Binary { op, left, right, no_signed_wrap } => {
                let (a, b) = (self.inspect(left)?, self.inspect(right)?);
                if !(*no_signed_wrap && self.system.checks.overflow)
                    && let Some(result) = self.on_address(*op, &a, &b)?
                {
                    return Ok(result);
                }
                if *op == BinaryOp::Sub {
                    [&a, &b].into_iter().for_each(|value| self.name_address(value));
                }
                let (a, b) = (self.integer(a, bits), self.integer(b, bits));
                let checks = self.system.checks;
                let result = self.state.pure.binary(*op, &a, &b, *no_signed_wrap, checks)?;
                Value::Int(self.shallow(result))
            }
            Expression::Compare { op, left, right } => {
                let bits = common_width(left, right);
                let (a, b) = (self.inspect(left)?, self.inspect(right)?);
                if let Some(formula) = self.compare_addresses(*op, &a, &b)? {
                    return Ok(bit(formula));
                }
                let (a, b) = (self.integer(a, bits), self.integer(b, bits));
                bit(self.state.pure.compare(*op, &a, &b))
            }
            Expression::Overflows { op, signed, left, right } => {
                let bits = common_width(left, right);
                let (a, b) = (self.read(left), self.read(right));
                [&a, &b].into_iter().for_each(|value| self.name_address(value));
                let (a, b) = (self.integer(a, bits), self.integer(b, bits));
                self.state.pure.overflows(*op, *signed, &a, &b).map_or(Value::Any, bit)
            }
            Expression::Resize { value, signed } => match self.read(value) {
                Value::Int(int) if bits > u32::from(int.bits) => {
                    Value::Int(Int::new(int.read(self.state.facts(), *signed), bits, *signed))
                }
                int @ Value::Int(_) => int,
                other @ (Value::Pointer(..) | Value::Any) => {
                    Value::Int(self.low_bits(&other, bits))
                }
            },
            Expression::Select { condition, then, otherwise } => {
                let (condition, facts) = (self.truth_of(condition), self.state.facts());
                match (self.read(then), self.read(otherwise)) {
                    (Value::Int(a), Value::Int(b)) if facts.truth(&condition).is_none() => {
                        let signed = a.signed && b.signed;
                        Value::Int(Int::new(
                            Term::ite(&condition, &a.read(facts, signed), &b.read(facts, signed)),
                            bits,
                            signed,
                        ))
                    }
                    (a, b) => {
                        if self.state.pure.decide(&condition)? {
                            a
                        } else {
                            b
                        }
                    }
                }
            }
            Expression::Offset { base, bytes, indices, hint } => {
                let mut distance = Term::int(*bytes);
                for (index, scale) in indices {
                    let index = self.integer_of(index);
                    distance = distance.plus(&self.distance(&index).scaled(*scale));
                }
                let base = self.read(base);
                self.note(&base, *hint, if indices.is_empty() { *bytes } else { 0 });
                self.note_grid(&base, *hint, indices.first().map(|index| index.1), &distance);
                base.moved(&distance)
            }
            Expression::Float { op, bits: precision, args } => {
                let width = |arg: &Operand| self.width(arg).unwrap_or(*precision);
                let args: Vec<(Value, u32)> =
                    args.iter().map(|it| (self.read(it), width(it))).collect();
                let args: Vec<Int> =
                    args.into_iter().map(|(it, bits)| self.integer(it, bits)).collect();
                Value::Int(self.state.pure.float(*op, *precision, &args, bits))
            }
        })
    }

    /// Rule (shorten): a result of very many bit operations, such as a digest, is any number
    /// within its bounds.
    fn shallow(&mut self, int: Int) -> Int {
        let (depth, symbols) = match self.state.form.mode {
            Mode::Plain => LONGEST_EXACT,
            Mode::Contracts | Mode::Elements | Mode::Values => LONGEST,
        };
        if int.term.depth() <= depth
            || int.term.symbols().len() <= symbols
            || !Term::have([&int.term], |kind| matches!(kind, Kind::Bits(..)))
        {
            return int;
        }
        let range = int.read(self.state.facts(), false).range();
        let short = self.state.pure.fresh_int(int.bits.into(), false);
        self.state.pure.facts.assume(&short.term.within(&range));
        short
    }

    /// A pointer-wide integer as a number of bytes. Any term with the same low bits would do.
    pub(super) fn distance(&self, int: &Int) -> Term {
        let term = self.state.facts().settled(&int.term);
        if term.constant().is_some() {
            return int.read(self.state.facts(), true);
        }
        // Adding 2⁶⁴ - 1 is a step back.
        let bits = self.system.pointer_bits;
        if term.linear().0 > power_of_two(bits - 1) {
            term.offset(-power_of_two(bits))
        } else {
            term
        }
    }
}
