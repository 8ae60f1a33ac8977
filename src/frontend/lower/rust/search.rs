//! Searches of bytes and text, which the library does a word or a vector at a time.

use crate::frontend::llvm::Value;
use crate::frontend::lower::Lowering;
use crate::frontend::lower::emit::builder::{Builder, int};
use crate::frontend::rust_library::demangle;
use crate::ir::{Comparison, Operand, Terminator, Type};

/// The library's functions, and their contracts in `runtime/contracts/rust_slices.c`.
const SEARCHES: [(&str, &str); 5] = [
    ("core::slice::memchr::memchr", FIND_BYTE),
    ("core::slice::memchr::memchr_aligned", FIND_BYTE),
    ("core::slice::memchr::memrchr", FIND_BYTE),
    ("core::str::count::do_count_chars", COUNT_CHARACTERS),
    ("<&str as core::str::pattern::Pattern>::is_contained_in", CONTAINS_TEXT),
];
const FIND_BYTE: &str = "__s2td_find_byte";
const COUNT_CHARACTERS: &str = "__s2td_count_characters";
const CONTAINS_TEXT: &str = "__s2td_contains_text";

impl<'c> Lowering<'_, 'c> {
    /// Starts a search with the choice of its contract.
    pub fn offer_search(&mut self, builder: &mut Builder, function: Value<'c>) {
        let Some(path) = demangle(&function.name()) else { return };
        let Some(&(_, name)) = SEARCHES.iter().find(|search| search.0 == path) else { return };
        let (word, pointer) = (builder.word(), Type::Pointer);
        let (params, results) = match name {
            FIND_BYTE => (vec![Type::Int(8), pointer, word], vec![word, word]),
            COUNT_CHARACTERS => (vec![pointer, word], vec![word]),
            _ => (vec![pointer, word, pointer, word], vec![Type::Int(1)]),
        };
        let args: Vec<Operand> = builder.params.iter().copied().map(Operand::Reg).collect();
        if !args.iter().map(|arg| builder.type_of(arg)).eq(params) || builder.results != results {
            return;
        }
        let Ok(contract) = self.model(name) else { return };
        let by_contract = builder.by_contract();
        builder.when(by_contract, |builder| {
            let mut values = builder.call(contract, args, &results[..1]);
            if name == FIND_BYTE {
                let is_none = builder.compare(Comparison::SignedLess, &values[0], &builder.size(0));
                builder.when(is_none, |builder| builder.return_nothing());
                values.insert(0, int(builder.pointer_bits, 1));
            }
            builder.end(Terminator::Return(values));
        });
    }
}
