//! The integers that a precondition speaks of.

use super::Builder;
use crate::ir::{BinaryOp, Comparison, Expression, Operand, Type};
use crate::scan::code::Code;
use crate::scan::precondition::{Guard, Number, RegionId, Test};
use crate::smt::{Big, Sort, Term, floor_mod, power_of_two};

/// Terms are computed this wide, so that they cannot wrap.
const WIDE: u32 = 128;
pub const WIDE_ZERO: Operand = Operand::Int { bits: WIDE, value: 0 };

fn numeral(value: &Big) -> Operand {
    let value = u128::try_from(floor_mod(value, &power_of_two(WIDE))).unwrap_or(0);
    Operand::Int { bits: WIDE, value }
}

pub fn type_of((_, sort): Number) -> Type {
    Type::Int(sort.bits().unwrap_or(WIDE))
}

pub fn widened(code: &mut Code, size: &Operand) -> Operand {
    code.value(Type::Int(WIDE), Expression::Resize { value: size.clone(), signed: false })
}

impl Builder<'_> {
    /// Any values for the numbers of one block of `owner`, or for those of which the inputs have
    /// only one. The signed and the unsigned reading of a slot are one value.
    pub(super) fn choose_numbers(&mut self, code: &mut Code, owner: Option<RegionId>) {
        let all = &self.precondition.numbers;
        for (index, (slot, sort)) in all.iter().enumerate() {
            if self.precondition.owner(*slot) != owner {
                continue;
            }
            let is_same = |other: &Number| other.0 == *slot && other.1.bits() == sort.bits();
            let ty = type_of((*slot, *sort));
            self.numbers[index] = match all[..index].iter().position(is_same) {
                Some(same) => self.numbers[same].clone(),
                None => code.input(ty, "an input", matches!(sort, Sort::Signed(_))).0,
            };
        }
    }

    pub(super) fn assume_limits(&self, code: &mut Code) {
        for limit in &self.precondition.limits {
            let value = self.wide(code, limit);
            code.assume(Comparison::SignedLessEqual, value, WIDE_ZERO);
        }
    }

    /// The words from 0 that are below `count`, which is no wider than a word.
    pub(super) fn below(&self, code: &mut Code, count: Number) -> (Operand, Comparison, Operand) {
        let index = self.precondition.numbers.iter().position(|known| *known == count);
        let mut value = self.numbers[index.expect("fitting has made each count a number")].clone();
        let (bits, signed) = (code.program.pointer_bits, matches!(count.1, Sort::Signed(_)));
        if count.1.bits() != Some(bits) {
            value = code.value(Type::Int(bits), Expression::Resize { value, signed });
        }
        (
            code.word(0),
            if signed { Comparison::SignedLess } else { Comparison::UnsignedLess },
            value,
        )
    }

    pub(super) fn wide(&self, code: &mut Code, term: &Term) -> Operand {
        let (constant, parts) = term.linear();
        let mut sum = numeral(&constant);
        for (atom, factor) in &parts {
            let symbol = atom.as_symbol().expect("a precondition's terms are linear");
            let value = self.numbers[symbol.index as usize].clone();
            let signed = matches!(symbol.sort, Sort::Signed(_));
            let value = code.value(Type::Int(WIDE), Expression::Resize { value, signed });
            let part = code.binary(WIDE, BinaryOp::Mul, value, numeral(factor));
            sum = code.binary(WIDE, BinaryOp::Add, sum, part);
        }
        sum
    }

    pub(super) fn holds(&self, code: &mut Code, guard: Guard) -> Operand {
        let number =
            self.precondition.known_number(guard.number).expect("a guard's number is known");
        let value = self.wide(code, &number);
        let (low, high) = match guard.test {
            Test::Within(low, high) => (low, high),
            Test::Unlike(other) => {
                return code.compare(Comparison::NotEqual, value, numeral(&other.into()));
            }
        };
        let [above, below] =
            [(numeral(&low.into()), value.clone()), (value, numeral(&high.into()))]
                .map(|(low, high)| code.compare(Comparison::SignedLessEqual, low, high));
        code.binary(1, BinaryOp::And, above, below)
    }
}
