//! Machine arithmetic, exactly, as terms over the integers.

use super::{Attempt, Failure, Halt, Int, Pure};
use crate::chc::{BinaryOp, Comparison};
use crate::property::Checks;
use crate::smt::{Big, BitOp, Sort, Term, power_of_two};

impl Pure {
    pub(super) fn take_for_granted(&mut self, condition: Term) {
        self.granted.extend((!self.facts.holds(&condition)).then_some(condition));
    }

    /// Runs in which `condition` is false fail if that is `checked`, and otherwise do not count.
    fn demand(&mut self, condition: &Term, checked: bool, failure: Failure) -> Attempt<()> {
        if !checked {
            self.take_for_granted(condition.clone());
        } else if !self.decide(condition)? {
            return Err(Halt::Fail(failure));
        }
        Ok(())
    }

    pub(super) fn compare(&self, op: Comparison, a: &Int, b: &Int) -> Term {
        let facts = &self.facts;
        match op {
            Comparison::Equal => a.equals(b, facts),
            Comparison::NotEqual => a.equals(b, facts).not(),
            Comparison::SignedLess => a.read(facts, true).less(&b.read(facts, true)),
            Comparison::SignedLessEqual => a.read(facts, true).at_most(&b.read(facts, true)),
            Comparison::UnsignedLess => a.read(facts, false).less(&b.read(facts, false)),
            Comparison::UnsignedLessEqual => a.read(facts, false).at_most(&b.read(facts, false)),
        }
    }

    /// Whether the exact result of `op` lies outside the type; `None` unless it can.
    pub(super) fn overflows(&self, op: BinaryOp, signed: bool, a: &Int, b: &Int) -> Option<Term> {
        let sort = if signed { Sort::Signed(a.bits) } else { Sort::Unsigned(a.bits) };
        Some(
            ring(op, &a.read(&self.facts, signed), &b.read(&self.facts, signed))?
                .within(&sort.range())
                .not(),
        )
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        a: &Int,
        b: &Int,
        no_signed_wrap: bool,
        checks: Checks,
    ) -> Attempt<Int> {
        let bits = u32::from(a.bits);
        let bitwise = |op: BitOp| {
            Term::bits(op, bits, &a.read(&self.facts, false), &b.read(&self.facts, false))
        };
        let (term, signed) = match op {
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => {
                let read = |int: &Int| {
                    if no_signed_wrap {
                        int.read(&self.facts, true)
                    } else {
                        self.facts.settled(&int.term)
                    }
                };
                (
                    ring(op, &read(a), &read(b)).unwrap_or(Term::ZERO),
                    no_signed_wrap || (bits < 32 && a.signed),
                )
            }
            BinaryOp::Xor if bits > 1 && b.term.small() == Some(-1) => {
                (a.term.scaled(-1).offset(-1), a.signed)
            }
            BinaryOp::And => (bitwise(BitOp::And), false),
            BinaryOp::Or => (bitwise(BitOp::Or), false),
            BinaryOp::Xor => (bitwise(BitOp::Xor), false),
            BinaryOp::Shl | BinaryOp::SignedShr | BinaryOp::UnsignedShr => {
                let signed = no_signed_wrap || op == BinaryOp::SignedShr;
                let (value, amount) = (a.read(&self.facts, signed), b.read(&self.facts, false));
                if !self.decide(&amount.less(&Term::int(bits)))? {
                    if no_signed_wrap && checks.overflow {
                        return Err(Halt::Fail(Failure::Overflow));
                    }
                    return Ok(self.fresh_int(bits, signed));
                }
                let by = |count: u32| match op == BinaryOp::Shl {
                    true => value.scaled(power_of_two(count)),
                    false => value.div(&Term::int(power_of_two(count))),
                };
                let range = self.facts.bounds(&amount);
                let mut counts = (0..bits).filter(|count| range.contains(&Big::from(*count)));
                let first = by(counts.next().unwrap_or(0));
                (
                    counts.fold(first, |rest, count| {
                        Term::ite(&amount.equals(&Term::int(count)), &by(count), &rest)
                    }),
                    signed,
                )
            }
            BinaryOp::SignedDiv | BinaryOp::SignedRem => {
                (self.divide(a, b, true, op == BinaryOp::SignedRem, checks)?, true)
            }
            BinaryOp::UnsignedDiv | BinaryOp::UnsignedRem => {
                (self.divide(a, b, false, op == BinaryOp::UnsignedRem, checks)?, false)
            }
        };
        if no_signed_wrap
            && !term.small().is_some_and(|value| bits >= 32 && i32::try_from(value).is_ok())
        {
            self.demand(
                &term.within(&Sort::Signed(a.bits).range()),
                checks.overflow,
                Failure::Overflow,
            )?;
        }
        let term = if term.constant().is_some() {
            self.facts.wrap(&term, Sort::machine(bits, signed))
        } else {
            term
        };
        Ok(Int::new(term, bits, signed))
    }

    /// C's division, which rounds toward zero.
    fn divide(
        &mut self,
        a: &Int,
        b: &Int,
        signed: bool,
        remainder: bool,
        checks: Checks,
    ) -> Attempt<Term> {
        let (dividend, divisor) = (a.read(&self.facts, signed), b.read(&self.facts, signed));
        self.demand(&divisor.is_nonzero(), checks.division, Failure::DivisionByZero)?;
        if signed {
            let minimum = Term::int(-power_of_two(u32::from(a.bits).saturating_sub(1)));
            let overflows = Term::all([dividend.equals(&minimum), divisor.equals(&Term::int(-1))]);
            self.demand(&overflows.not(), checks.overflow, Failure::Overflow)?;
        }
        let with_sign_of = |sign: &Term, term: &Term| {
            let negative = sign.less(&Term::ZERO);
            Term::ite(
                &self.facts.truth(&negative).map_or(negative, Term::truth),
                &term.scaled(-1),
                term,
            )
        };
        let (top, bottom) = (with_sign_of(&dividend, &dividend), with_sign_of(&divisor, &divisor));
        let size =
            if remainder { top.modulo(&bottom) } else { with_sign_of(&divisor, &top.div(&bottom)) };
        Ok(with_sign_of(&dividend, &size))
    }
}

fn ring(op: BinaryOp, a: &Term, b: &Term) -> Option<Term> {
    match op {
        BinaryOp::Add => Some(a.plus(b)),
        BinaryOp::Sub => Some(a.minus(b)),
        BinaryOp::Mul => Some(a.times(b)),
        BinaryOp::SignedDiv
        | BinaryOp::UnsignedDiv
        | BinaryOp::SignedRem
        | BinaryOp::UnsignedRem
        | BinaryOp::And
        | BinaryOp::Or
        | BinaryOp::Xor
        | BinaryOp::Shl
        | BinaryOp::SignedShr
        | BinaryOp::UnsignedShr => None,
    }
}

#[cfg(test)]
mod tests;
