//! The values of constants, and the blocks of globals before the program starts.

use std::rc::Rc;

use super::{Base, Block, BlockId, Content, Field, Hints, Int, Piece, Value};
use crate::chc::{Global, Operand, Storage, System};
use crate::smt::Term;

pub(super) fn constant(operand: &Operand) -> Value {
    match operand {
        Operand::Int { bits, value } => {
            let unused = if *bits > 1 { 128 - bits } else { 0 };
            Value::Int(Int::new(Term::int(((value << unused) as i128) >> unused), *bits, true))
        }
        Operand::Address(address) => Value::Pointer(Base::Null, Term::int(*address as i64)),
        Operand::Global(global, offset) => Value::at(BlockId::top(global.0), *offset),
        Operand::Function(function) => Value::Pointer(Base::Function(*function), Term::ZERO),
        Operand::Reg(_) | Operand::Undefined => Value::Any,
    }
}

pub(super) fn initial(global: &Global, system: &System) -> Rc<Block> {
    let mut content = Content::filled(match (global.defined, system.checks.uninit) {
        (true, _) => Piece::ZERO,
        (false, true) => Piece::Data,
        (false, false) => Piece::ANY,
    });
    for (offset, operand) in &global.contents {
        let (length, value) = match operand {
            Operand::Int { bits, value } => (
                bits.div_ceil(8),
                constant(&Operand::Int { bits: bits.next_multiple_of(8), value: *value }),
            ),
            other @ (Operand::Reg(_)
            | Operand::Address(_)
            | Operand::Global(..)
            | Operand::Function(_)
            | Operand::Undefined) => (system.pointer_bits / 8, constant(other)),
        };
        content.fields.insert(*offset, Field { length: length.into(), piece: Piece::Value(value) });
    }
    let hints = Hints { record: global.record, ..Hints::default() };
    Rc::new(Block {
        hints,
        ..Block::new(Term::int(global.size), global.align, Storage::Static, content)
    })
}
