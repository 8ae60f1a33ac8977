//! Searches of bytes and text, which the library does a word or a vector at a time.

use crate::frontend::llvm::Value;
use crate::frontend::lower::Lowering;
use crate::frontend::lower::emit::builder::{Builder, int};
use crate::frontend::rust_library::demangle;
use crate::ir::{BinaryOp, Comparison, Operand, Terminator, Type};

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

/// The ends of the paths of the methods that find the next `char`, and their contracts for one that is ASCII.
const MATCHES: [(&str, &str); 2] = [
    ("CharSearcher as core::str::pattern::Searcher>::next_match", "__s2td_next_match"),
    ("CharSearcher as core::str::pattern::ReverseSearcher>::next_match_back", "__s2td_last_match"),
];
const SEARCHER_FIELDS: [&str; 5] =
    ["haystack", "finger", "finger_back", "utf8_size", "utf8_encoded"];

impl<'c> Lowering<'_, 'c> {
    /// Starts the search for a `char` with the choice of its contract. The real one indexes an array
    /// in its iterator, after which a proof forgets the flags that lie behind that.
    pub fn offer_match(&mut self, builder: &mut Builder, function: Value<'c>) {
        let path = Some(function.name()).filter(|name| name.contains("next_match"));
        let Some(path) = path.and_then(|name| demangle(&name)) else { return };
        let Some(&(_, name)) = MATCHES.iter().find(|it| path.ends_with(it.0)) else { return };
        let word = builder.word();
        let bytes = word.bytes(builder.pointer_bits);
        let result_size =
            function.pointee(0, "sret").and_then(|ty| function.module().layout().size(ty));
        let ([result, searcher], Some([text, from, to, size, encoded]), true) =
            (&builder.params[..], searcher_offsets(function), result_size == Some(3 * bytes))
        else {
            return;
        };
        let (result, searcher) = (Operand::Reg(*result), Operand::Reg(*searcher));
        let Ok(contract) = self.model(name) else { return };
        let by_contract = builder.by_contract();
        builder.when(by_contract, |builder| {
            let size = builder.load(Type::Int(8), &searcher, size);
            let [start, end, length] =
                [from, to, text + bytes].map(|at| builder.load(word, &searcher, at));
            let is_other = builder.compare(Comparison::NotEqual, &size, &int(8, 1));
            let (is_crossed, is_outside) =
                (builder.less(false, &end, &start), builder.less(false, &length, &end));
            let is_odd = builder.binary(BinaryOp::Or, &is_crossed, &is_outside);
            let is_odd = builder.binary(BinaryOp::Or, &is_odd, &is_other);
            let by_contract = |builder: &mut Builder| {
                let wanted = builder.load(Type::Int(8), &searcher, encoded);
                let text = builder.load(Type::Pointer, &searcher, text);
                let [from, to] = [from, to].map(|at| builder.offset(&searcher, at));
                builder.call(contract, vec![result, wanted, text, from, to], &[]);
                builder.end(Terminator::Return(Vec::new()));
            };
            builder.either(is_odd, |_| {}, by_contract);
        });
    }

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

/// Where the searcher that `method` takes has its [`SEARCHER_FIELDS`].
fn searcher_offsets(method: Value) -> Option<[u64; 5]> {
    let members = method.debug()?.parameter_types()?.first()?.base()?.members();
    let offset = |name: &&str| {
        Some(members.iter().find(|it| it.name().as_deref() == Some(name))?.extent().0 / 8)
    };
    SEARCHER_FIELDS.iter().map(offset).collect::<Option<Vec<_>>>()?.try_into().ok()
}
