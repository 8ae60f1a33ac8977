//! Gives the sorts of a slice their contract, if the order is known to be a strict weak one. With any
//! other they may panic.

use crate::frontend::llvm::{Kind, Opcode, Value};
use crate::frontend::lower::Lowering;
use crate::frontend::lower::emit::builder::int;
use crate::frontend::lower::order::{Element, is_strict_order};
use crate::frontend::lower::program::callees::{callee_named, takes_pointers};
use crate::frontend::lower::program::contract::Contract;
use crate::frontend::rust_library::demangle;

/// It sorts the short slices, and one of [`LONG_SORTS`] the others.
const SHORT_SORT: &str = "core::slice::sort::shared::smallsort::insertion_sort_shift_left";
const LONG_SORTS: [&str; 2] =
    ["core::slice::sort::stable::driftsort_main", "core::slice::sort::unstable::ipnsort"];

const PLAIN_TYPES: [&str; 16] = [
    "bool",
    "char",
    "u8",
    "u16",
    "u32",
    "u64",
    "u128",
    "usize",
    "i8",
    "i16",
    "i32",
    "i64",
    "i128",
    "isize",
    "&str",
    "alloc::string::String",
];

impl<'c> Lowering<'_, 'c> {
    pub fn rust_sort_contract(&mut self, sort: Value<'c>) -> Option<Contract> {
        let path = demangle(&Some(sort.name()).filter(|name| name.contains("4sort"))?)?;
        let (short, contract) = match (path.split("::<").next()?, sort.params().len()) {
            (SHORT_SORT, 4) => (sort, "__s2td_sort_short_slice"),
            (path, 3) if LONG_SORTS.contains(&path) => {
                (short_sort_beside(sort)?, "__s2td_sort_slice")
            }
            _ => return None,
        };
        let inserter = callee_named(short, "insert_tail<")?;
        let is_less =
            ["call_mut<", "{closure#"].iter().find_map(|it| callee_named(inserter, it))?;
        let element = Element { size: element_size(short)?, is_pointer: false };
        let is_order = takes_pointers(is_less, 3)
            && (has_plain_order(&short.debug()?.name()?) || is_strict_order(is_less, element));
        // The real one may allocate, which an allocator of the program's would see.
        if !is_order || self.has_own_allocator() {
            return None;
        }
        let size = int(self.linker.pointer_bits, element.size.into());
        let more = vec![size, self.symbol(is_less).ok()?];
        self.instead(contract, more)
    }
}

/// The instance of [`SHORT_SORT`] that the caller of `long` chooses from.
fn short_sort_beside(long: Value) -> Option<Value> {
    let call = long.users().into_iter().find(|it| it.kind() == Kind::Instruction)?;
    callee_named(call.parent().function(), "insertion_sort_shift_left<")
}

/// By how much `sort` multiplies the length of its slice, to get to the end.
fn element_size(sort: Value) -> Option<u64> {
    let [start, length, ..] = sort.params()[..] else { return None };
    let is_end = |it: &Value| it.is(Opcode::LLVMGetElementPtr) && it.operands() == [start, length];
    sort.module().layout().size(start.users().into_iter().find(is_end)?.element_type())
}

/// Whether the instance of this name sorts plain values, or tuples of them, by their own `<`. Any
/// comparator of the program's is wrapped in a closure.
fn has_plain_order(instance: &str) -> bool {
    let parts = instance.split_once('<').and_then(|it| it.1.split_once(", fn(&"));
    parts.is_some_and(|(element, rest)| {
        let mut types = element.split(['(', ')', ',', ' ']).filter(|it| !it.is_empty());
        rest == format!("{element}, &{element}) -> bool>")
            && types.all(|it| PLAIN_TYPES.contains(&it))
    })
}
