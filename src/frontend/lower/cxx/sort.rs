//! Gives an instance of `std::__sort` its contract, if its order is known to be a strict weak one.

use super::instance::step;
use super::spelling::{arguments, compared_by, element_type, is_pointer, is_totally_ordered};
use crate::frontend::llvm::Value;
use crate::frontend::lower::Lowering;
use crate::frontend::lower::emit::builder::int;
use crate::frontend::lower::order::{Element, is_strict_order};
use crate::frontend::lower::program::callees::{callee_named, takes_pointers};
use crate::frontend::lower::program::contract::Contract;

const DEFAULT_ORDER: &str = "__gnu_cxx::__ops::_Iter_less_iter";
const GIVEN_ORDER: &str = "__gnu_cxx::__ops::_Iter_comp_iter";

impl<'c> Lowering<'_, 'c> {
    pub(super) fn sort_contract(&mut self, sort: Value<'c>) -> Option<Contract> {
        let name = sort.debug()?.name()?;
        let [iterator, order] = arguments(&name, "__sort")?[..] else { return None };
        let steps = ["__introsort_loop<", "__unguarded_partition_pivot<", "__unguarded_partition<"];
        let partition = steps.into_iter().try_fold(sort, callee_named)?;
        let (is_less, swap) =
            (callee_named(partition, "operator()")?, callee_named(partition, "iter_swap<")?);
        let is_by_address =
            takes_pointers(sort, 2) && takes_pointers(is_less, 3) && takes_pointers(swap, 2);
        // An element that is copied could throw in the middle of a move.
        if !is_by_address || self.request.malloc_may_fail {
            return None;
        }
        let (element, own) = (element_type(iterator)?, self.own_code(sort)?);
        let size = step(callee_named(partition, "operator++").unwrap_or(partition))?;
        let is_order = own.is_empty() && is_standard_order(order, element)
            || is_strict_order(is_less, Element { size, is_pointer: is_pointer(element) });
        let compared = self.own_code(is_less)?;
        let only_compares =
            self.runs_only_library(swap) && own.iter().all(|it| compared.contains(it));
        if !is_order || !only_compares {
            return None;
        }
        let size = int(self.linker.pointer_bits, size.into());
        let more = vec![size, self.symbol(is_less).ok()?, self.symbol(swap).ok()?];
        self.instead("__s2td_sort", more)
    }
}

/// Whether `order` is the language's own, on a type that it orders totally.
fn is_standard_order(order: &str, element: &str) -> bool {
    let compared = arguments(order, GIVEN_ORDER).and_then(|given| compared_by(given[0]));
    is_totally_ordered(element)
        && (order == DEFAULT_ORDER || compared.is_some_and(|it| it == element || it == "void"))
}
