//! Machine arithmetic, exactly, as terms over the integers.

use super::{Attempt, Failure, Halt, Int, Pure};
use crate::chc::{BinaryOp, Comparison};
use crate::property::Checks;
use crate::smt::{Big, BitOp, Sort, Term, power_of_two};

impl Pure {
    /// Runs in which `condition` is false fail if that is `checked`, and otherwise do not count.
    fn demand(&mut self, condition: &Term, checked: bool, failure: Failure) -> Attempt<()> {
        if !checked {
            self.granted.extend((!self.facts.holds(condition)).then(|| condition.clone()));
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
                    self.demand(
                        &Term::truth(!(no_signed_wrap && checks.overflow)),
                        true,
                        Failure::Overflow,
                    )?;
                    return Ok(self.fresh_int(bits, signed));
                }
                let by = |count: u32| match op {
                    BinaryOp::Shl => value.scaled(power_of_two(count)),
                    _ => value.div(&Term::int(power_of_two(count))),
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
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::BinaryOp::*;
    use super::*;
    use crate::evidence::interpreter::arithmetic;
    use crate::smt::tests::Random;

    fn edge_value(random: &mut Random, bits: u32) -> u128 {
        let near = [
            0,
            1 << (bits - 1),
            u128::from(bits),
            u128::from(random.below(1 << 31)).wrapping_pow(5),
        ][random.below(4) as usize];
        near.wrapping_add(random.below(5).into()).wrapping_sub(2) & (u128::MAX >> (128 - bits))
    }

    /// Follows the case splits of `attempt` the way that `values` go.
    fn along<T>(
        pure: &mut Pure,
        values: &[Big],
        attempt: impl Fn(&mut Pure) -> Attempt<T>,
    ) -> Option<T> {
        loop {
            match attempt(pure) {
                Ok(result) => return Some(result),
                Err(Halt::Split(formula)) => {
                    pure.facts.assume(&if value(&formula, values) == Big::ONE {
                        formula
                    } else {
                        formula.not()
                    })
                }
                Err(_) => return None,
            }
        }
    }

    fn value(term: &Term, values: &[Big]) -> Big {
        term.evaluate(&|symbol| values[symbol.index as usize].clone())
    }

    #[test]
    fn arithmetic_agrees_with_the_interpreter_at_every_width() {
        let ops = [
            Add,
            Sub,
            Mul,
            SignedDiv,
            UnsignedDiv,
            SignedRem,
            UnsignedRem,
            And,
            Or,
            Xor,
            Shl,
            SignedShr,
            UnsignedShr,
        ];
        let comparisons = [
            Comparison::Equal,
            Comparison::NotEqual,
            Comparison::SignedLess,
            Comparison::SignedLessEqual,
            Comparison::UnsignedLess,
            Comparison::UnsignedLessEqual,
        ];
        let (mut random, checks) = (Random(5), Checks { overflow: true, ..Checks::default() });
        for _ in 0..20_000 {
            let (bits, mut pure, mut values) = (
                [1, 3, 8, 16, 32, 64, 65, 128][random.below(8) as usize],
                Pure::default(),
                Vec::new(),
            );
            let [(x, a), (y, b)] = [(); 2].map(|()| {
                let (known, int) =
                    (edge_value(&mut random, bits), pure.fresh_int(bits, random.below(2) == 0));
                let constant = Term::int(known).wrap(int.sort());
                values.push(constant.constant().unwrap().clone());
                (known, if random.below(3) == 0 { Int { term: constant, ..int } } else { int })
            });
            let comparison = comparisons[random.below(6) as usize];
            assert_eq!(
                value(&pure.compare(comparison, &a, &b), &values),
                arithmetic::compare(comparison, bits, x, y).into(),
                "{x} {comparison:?} {y}"
            );
            let op = ops[random.below(13) as usize];
            if matches!(op, Shl | SignedShr | UnsignedShr) && y >= bits.into() {
                continue;
            }
            let no_signed_wrap = matches!(op, Add | Sub | Mul | Shl) && random.below(2) == 0;
            let result =
                along(&mut pure, &values, |pure| pure.binary(op, &a, &b, no_signed_wrap, checks));
            let expected = arithmetic::binary(op, no_signed_wrap, bits, x, y).ok().map(Big::from);
            assert_eq!(
                result.map(|int| value(&int.read(&pure.facts, false), &values)),
                expected,
                "{x} {op:?} {y} at {bits} bits, {no_signed_wrap}"
            );
        }
    }
}
