//! The first capacity of a vector that may be an element of an array. While that is a constant, a proof
//! does not see that the length stays below it.

use rustc_hash::FxHashSet;

use crate::frontend::llvm::{Kind, Node, Value};
use crate::frontend::lower::Lowering;
use crate::frontend::lower::emit::builder::Builder;
use crate::frontend::lower::program::callees::callees;
use crate::frontend::rust_library::demangle;
use crate::ir::{Operand, Type};

/// How the names start of the functions that drop the elements of an array.
const ARRAY_DROPS: [&str; 2] = ["drop_in_place<[", "drop_in_place<s2td_alloc::"];

impl<'c> Lowering<'_, 'c> {
    /// Lets a vector that grows ask for more room than it needs, which may be none.
    pub fn offer_growth(&mut self, builder: &mut Builder, function: Value<'c>) {
        let path = Some(function.name()).filter(|name| name.contains("grow_amortized"));
        let path = path.and_then(|name| demangle(&name));
        let [_, length, more, _, _] = builder.params[..] else { return };
        let types = builder.params.iter().map(|it| builder.type_of(&Operand::Reg(*it)));
        if !path.is_some_and(|it| it.contains("alloc::raw_vec::RawVecInner"))
            || !types.eq([Type::Pointer].into_iter().chain([builder.word(); 4]))
            || !self.has_nested_vectors()
        {
            return;
        }
        let Ok(contract) = self.model("__s2td_room_to_ask_for") else { return };
        let by_contract = builder.by_contract();
        builder.when(by_contract, |builder| {
            let args = vec![Operand::Reg(length), Operand::Reg(more)];
            let asked = builder.call(contract, args, &[builder.word()]).remove(0);
            builder.assign(more, asked);
        });
    }

    fn has_nested_vectors(&self) -> bool {
        let drops_array = |function: &Value| {
            let name = function.debug().and_then(Node::name).unwrap_or_default();
            ARRAY_DROPS.iter().any(|start| name.starts_with(start))
        };
        let mut pending: Vec<Value> = self.definitions().into_iter().filter(drops_array).collect();
        let mut seen = FxHashSet::default();
        while let Some(function) = pending.pop() {
            if function.kind() == Kind::Function && seen.insert(function) {
                let name = function.name();
                if name.contains("raw_vec")
                    || name.contains("drop_in_place") && name.contains("Vec")
                {
                    return true;
                }
                pending.extend(callees(function));
            }
        }
        false
    }
}
