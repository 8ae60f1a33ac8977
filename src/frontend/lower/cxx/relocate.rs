//! Gives a contract to the loop with which a `std::vector` takes its elements to a larger block.

use super::instance::step;
use super::spelling::{arguments, moves_as_bytes, starts_with_any};
use crate::frontend::llvm::Value;
use crate::frontend::lower::Lowering;
use crate::frontend::lower::emit::builder::int;
use crate::frontend::lower::program::callees::{callee_named, takes_pointers};
use crate::frontend::lower::program::contract::Contract;

/// How the names of the members of `std::default_delete` and `std::allocator` start.
const HELPERS: [&str; 4] =
    ["_ZNSt14default_deleteI", "_ZNKSt14default_deleteI", "_ZNSaI", "_ZNKSaI"];

impl<'c> Lowering<'_, 'c> {
    /// Whether the program has a deleter or an allocator of its own under the library's name.
    fn specialises_a_helper(&mut self) -> bool {
        let mut members = self.definitions().to_vec();
        members.retain(|it| starts_with_any(&it.name(), &HELPERS));
        members.into_iter().any(|member| !self.is_from_library_header(member))
    }

    /// For an instance of `std::__relocate_a_1` in which no code of the programmer's runs.
    pub(super) fn relocation_contract(&mut self, relocate: Value<'c>) -> Option<Contract> {
        let name = relocate.debug()?.name()?;
        let [from, to, allocator] = arguments(&name, "__relocate_a_1")?[..] else { return None };
        let element = from.strip_suffix('*')?.trim_end();
        let each = callee_named(relocate, "__relocate_object_a<")?;
        let is_plain = from == to && arguments(allocator, "std::allocator").is_some();
        if !is_plain || !takes_pointers(relocate, 4) || !takes_pointers(each, 3) {
            return None;
        }
        if moves_as_bytes(element) && !self.specialises_a_helper() {
            return self.instead("__s2td_relocate_bytes", Vec::new());
        }
        self.runs_only_library(each).then_some(())?;
        let size = int(self.linker.pointer_bits, step(relocate)?.into());
        let more = vec![size, self.symbol(each).ok()?];
        self.instead("__s2td_relocate_backwards", more)
    }
}
