//! The invariant of a pointer that has a header before it, as a string with a hidden length has.

use serde::{Deserialize, Serialize};

use super::code::{ALIGNED, Code};
use crate::ir::{Allocator, BinaryOp, Comparison, Expression, Operand, Storage, Type};

/// The pointer is into a block from `malloc`, just after a header of one of these forms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Header {
    /// Of the pointer's type.
    pub name: String,
    /// So many low bits of the byte before the pointer tell the forms apart.
    pub tag_bits: u32,
    pub forms: Vec<Form>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Form {
    pub size: u64,
    /// The struct of that size, if there is one.
    pub record: Option<String>,
    pub tag: u8,
    pub facts: Vec<Fact>,
}

/// An unsigned number in a header.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Number {
    /// The bits of the last byte that are above the tag.
    Spare,
    Member {
        name: String,
        offset: u64,
        bytes: u32,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Fact {
    /// The block has at least so many bytes after the pointer, and this many more.
    Room(Number, u8),
    AtMost(Number, Number),
    /// The byte at this index is 0.
    Ends(Number),
}

impl Fact {
    pub fn numbers(&self) -> Vec<&Number> {
        match self {
            Fact::Room(number, _) | Fact::Ends(number) => vec![number],
            Fact::AtMost(low, high) => vec![low, high],
        }
    }
}

impl Header {
    /// What it says of the pointer of this `name`.
    pub fn show(&self, name: &str) -> String {
        let forms: Vec<_> = self.forms.iter().map(|form| self.show_form(form, name)).collect();
        format!("{name} points into a block from malloc, {}", forms.join(", or "))
    }

    fn show_form(&self, form: &Form, name: &str) -> String {
        let last = format!("(uint8_t){name}[-1]");
        let number = |number: &Number| match number {
            Number::Spare => format!("({last} >> {})", self.tag_bits),
            Number::Member { name, .. } => format!("h.{name}"),
        };
        let fact = |fact: &Fact| match fact {
            Fact::Room(count, 0) => format!("room for {} bytes", number(count)),
            Fact::Room(count, more) => format!("room for {} + {more} bytes", number(count)),
            Fact::AtMost(low, high) => format!("{} ≤ {}", number(low), number(high)),
            Fact::Ends(index) => format!("{name}[{}] = 0", number(index)),
        };
        let mask = (1_u32 << self.tag_bits) - 1;
        let tag = (mask > 0).then(|| format!("({last} & {mask}) = {}", form.tag));
        let facts: Vec<_> = tag.into_iter().chain(form.facts.iter().map(fact)).collect();
        let header = match &form.record {
            Some(record) => format!("one {record} h"),
            None if form.size == 1 => "one byte".into(),
            None => format!("{} bytes", form.size),
        };
        match facts.is_empty() {
            true => format!("after {header}"),
            false => format!("after {header} with {}", facts.join(" and ")),
        }
    }

    /// Makes any such pointer.
    pub fn make(&self, code: &mut Code) -> Operand {
        self.any_of(code, &self.forms)
    }

    fn any_of(&self, code: &mut Code, forms: &[Form]) -> Operand {
        match forms {
            [first, rest @ ..] if !rest.is_empty() => {
                code.either(|code| self.one(code, first), |code| self.any_of(code, rest))
            }
            _ => self.one(code, &forms[0]),
        }
    }

    fn one(&self, code: &mut Code, form: &Form) -> Operand {
        let bits = code.program.pointer_bits;
        let mut numbers: Vec<_> = form.facts.iter().flat_map(Fact::numbers).collect();
        numbers.extend((self.tag_bits > 0).then_some(&Number::Spare));
        numbers.sort();
        numbers.dedup();
        let values: Vec<_> = numbers.iter().map(|number| self.any_value(code, number)).collect();
        let word = |number: &Number| {
            values[numbers.binary_search(&number).expect("each is listed")].1.clone()
        };
        let (room, _) = code.input(Type::Int(bits), "the size of a block", false);
        code.assume(Comparison::UnsignedLess, room.clone(), code.word(1 << (bits - 1)));
        for fact in &form.facts {
            let (order, low, high) = match fact {
                Fact::Room(count, 0) => (Comparison::UnsignedLessEqual, count, room.clone()),
                Fact::Room(count, _) | Fact::Ends(count) => {
                    (Comparison::UnsignedLess, count, room.clone())
                }
                Fact::AtMost(low, high) => (Comparison::UnsignedLessEqual, low, word(high)),
            };
            code.assume(order, word(low), high);
        }
        let size = code.binary(bits, BinaryOp::Add, room, code.word(form.size));
        let (block, _) = code.allocate(size, Storage::Heap(Allocator::Malloc), ALIGNED);
        let byte = |value: u32| Operand::Int { bits: 8, value: (value % 256).into() };
        for fact in &form.facts {
            if let Fact::Ends(index) = fact {
                let end = code.element(block.clone(), word(index), 1, form.size as i64);
                code.store(end, 0, byte(0), Type::Int(8));
            }
        }
        for (number, (value, _)) in numbers.iter().zip(&values) {
            match number {
                Number::Spare => {
                    let high =
                        code.binary(8, BinaryOp::Mul, value.clone(), byte(1 << self.tag_bits));
                    let last = code.binary(8, BinaryOp::Add, high, byte(form.tag.into()));
                    code.store(block.clone(), form.size - 1, last, Type::Int(8));
                }
                Number::Member { offset, bytes, .. } => {
                    code.store(block.clone(), *offset, value.clone(), Type::Int(8 * bytes));
                }
            }
        }
        code.keep(block.clone(), Type::Pointer);
        code.offset(block, form.size as i64, None)
    }

    /// As it is stored, and as a word.
    fn any_value(&self, code: &mut Code, number: &Number) -> (Operand, Operand) {
        let word = code.program.pointer_bits;
        let bits = if let Number::Member { bytes, .. } = number { 8 * bytes } else { 8 };
        let (value, _) = code.input(Type::Int(bits), "a number in a header", false);
        if *number == Number::Spare {
            let most = Operand::Int { bits, value: 255 >> self.tag_bits };
            code.assume(Comparison::UnsignedLessEqual, value.clone(), most);
        }
        let wide = Expression::Resize { value: value.clone(), signed: false };
        (value.clone(), if bits == word { value } else { code.value(Type::Int(word), wide) })
    }
}
