//! Gives an instance of `std::__find_if`, whose loop libstdc++ unrolls four times, a plain loop.

use super::instance::step;
use super::spelling::{arguments, element_type};
use crate::frontend::llvm::{Opcode, Shape, Value};
use crate::frontend::lower::Lowering;
use crate::frontend::lower::emit::builder::int;
use crate::frontend::lower::program::callees::{callee_named, takes_pointers};
use crate::frontend::lower::program::contract::Contract;

/// By how many pointers the predicate is passed as.
const CONTRACTS: [&str; 3] = ["__s2td_find", "__s2td_find_with_one", "__s2td_find_with_two"];

impl<'c> Lowering<'_, 'c> {
    pub(super) fn find_contract(&mut self, find: Value<'c>) -> Option<Contract> {
        let name = find.debug()?.name()?;
        let [iterator, _] = arguments(&name, "__find_if")?[..] else { return None };
        let holds = callee_named(find, "operator()").filter(|it| takes_pointers(*it, 2))?;
        let is_own_call = |it: &Value| it.callee() == Some(holds) && it.parent().function() == find;
        let predicate = *holds.users().into_iter().find(is_own_call)?.arguments().first()?;
        let (params, word) = (find.params(), u64::from(self.linker.pointer_bits / 8));
        let words = params.len().checked_sub(2).filter(|_| takes_pointers(find, params.len()))?;
        // A predicate that is passed by its address has to stay where it is.
        let size = predicate
            .is(Opcode::LLVMAlloca)
            .then(|| find.module().layout().size(predicate.element_type()))??;
        let is_on_array =
            element_type(iterator).is_some() && find.result_type().shape() == Shape::Pointer;
        if !is_on_array || size != (words as u64 * word).max(1) {
            return None;
        }
        let stepper = callee_named(find, "operator++").unwrap_or(find);
        let more =
            vec![int(self.linker.pointer_bits, step(stepper)?.into()), self.symbol(holds).ok()?];
        self.instead(CONTRACTS.get(words)?, more)
    }
}
