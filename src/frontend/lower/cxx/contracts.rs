//! Which contract, if any, stands for a model or for a function of libstdc++'s headers.

use super::forms::{Forms, TABLE_MEMBERS, TABLE_MODELS, TREE_MEMBERS, TREE_MODELS};
use super::spelling::starts_with_any;
use crate::frontend::llvm::{Node, Value};
use crate::frontend::lower::Lowering;
use crate::frontend::lower::program::callees::{callee_named, takes_pointers};
use crate::frontend::lower::program::contract::Contract;

const STRING_MEMBERS: [&str; 2] =
    ["_ZNSt7__cxx1112basic_stringIc", "_ZNKSt7__cxx1112basic_stringIc"];
const STRING_MODELS: [&str; 3] =
    ["__s2td_start_string", "__s2td_resize_string", "__s2td_string_data"];

const TREE_ITERATORS: [&str; 2] =
    ["_ZNKSt17_Rb_tree_iteratorI", "_ZNKSt23_Rb_tree_const_iteratorI"];
/// Members of a tree: how many pointers each takes, the callee that its contract needs, and that contract.
const TREE_PARTS: [(&str, usize, &str, &str); 2] = [
    ("29_M_get_insert_hint_unique_pos", 3, "_M_get_insert_unique_pos", "__s2td_ignore_hint"),
    ("12_M_erase_aux", 2, "_M_drop_node", "__s2td_erase_node"),
];
const BUCKET_OF_HASH: &str = "_ZNKSt8__detail18_Mod_range_hashingclEmm";
/// `operator*` and `operator->`.
const DEREFERENCES: [&str; 2] = ["EdeEv", "EptEv"];

impl<'c> Lowering<'_, 'c> {
    pub fn contract(&mut self, function: Value<'c>) -> Option<Contract> {
        let (name, Forms { detached_strings, flat_trees, flat_tables }) =
            (function.name(), self.forms);
        if starts_with_any(&name, &STRING_MEMBERS) || STRING_MODELS.contains(&name.as_str()) {
            return detached_strings.then(|| self.named_contract(&name))?;
        }
        if starts_with_any(&name, &TREE_MODELS) {
            return flat_trees.then(|| self.named_contract(&name))?;
        }
        if starts_with_any(&name, &TREE_ITERATORS) {
            let is_checked = flat_trees && DEREFERENCES.iter().any(|end| name.ends_with(end));
            return is_checked.then(|| self.before("__s2td_require_element"))?;
        }
        if flat_trees && name.starts_with(TREE_MEMBERS) {
            let &(_, arity, part, contract) = TREE_PARTS.iter().find(|it| name.contains(it.0))?;
            let part = callee_named(function, part).filter(|part| takes_pointers(*part, 2))?;
            let more = vec![takes_pointers(function, arity).then(|| self.symbol(part).ok())??];
            return self.instead(contract, more);
        }
        if name.starts_with(TABLE_MODELS) || name == BUCKET_OF_HASH {
            return flat_tables.then(|| self.named_contract(&name))?;
        }
        if flat_tables && starts_with_any(&name, &TABLE_MEMBERS) {
            return match function.debug().and_then(Node::name)?.as_str() {
                "_M_insert_bucket_begin" => self.instead("__s2td_link_into_table", Vec::new()),
                "rehash" => self.before("__s2td_shuffle_table"),
                _ => None,
            };
        }
        let object = self.linker.object(function);
        if object.unit.is_none() {
            self.named_contract(&name)
        } else if object.is_rust {
            self.rust_sort_contract(function)
        } else if !object.verbatim {
            None
        } else if name.starts_with("_ZSt6__sortI") {
            self.sort_contract(function)
        } else if name.starts_with("_ZSt14__relocate_a_1I") {
            self.relocation_contract(function)
        } else if name.starts_with("_ZSt9__find_ifI")
            && name.ends_with("random_access_iterator_tag")
        {
            self.find_contract(function)
        } else {
            None
        }
    }
}
