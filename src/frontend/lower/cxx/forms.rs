//! Decides which objects of libstdc++ proofs keep in a simpler form than runs do. Each kind holds for
//! the whole program or not at all.

use super::reentry::Classes;
use super::spelling::{arguments, class_of, compared_by, is_totally_ordered, starts_with_any};
use crate::frontend::llvm::{Kind, Linkage, Node, Position, Value};
use crate::frontend::lower::order::{Element, is_strict_order};
use crate::frontend::lower::program::callees::callees;
use crate::frontend::lower::{Lowering, Roots};

/// The operators that the other forms call more often or less often than the real ones.
const OPERATORS: [&str; 4] = ["_Znwm", "_Znwj", "_ZdlPv", "_ZdlPvm"];

pub const TREE_MODELS: [&str; 3] = ["_ZSt18_Rb_tree_", "_ZSt28_Rb_tree_", "_ZSt29_Rb_tree_"];
pub const TREE_MEMBERS: &str = "_ZNSt8_Rb_treeI";
const TREE_CLASSES: &Classes =
    &[("_Rb_tree", 1), ("_Rb_tree_iterator", 0), ("_Rb_tree_const_iterator", 0)];
const TREE_INSERT: &str = "_ZSt29_Rb_tree_insert_and_rebalance";
/// The members that copy a tree. They visit its nodes in an order that its shape decides.
const TREE_COPIES: [&str; 2] = ["7_M_copy", "20_Reuse_or_alloc_node"];

pub const TABLE_MODELS: &str = "_ZNKSt8__detail20_Prime_rehash_policy1";
pub const TABLE_MEMBERS: [&str; 2] = ["_ZNSt10_HashtableI", "_ZNKSt10_HashtableI"];
const TABLE_CLASSES: &Classes = &[
    ("_Hashtable", 1),
    ("_Map_base", 1),
    ("_Insert_base", 1),
    ("_Node_iterator", 0),
    ("_Node_const_iterator", 0),
];
const TABLE_BASE: &str = "_ZNSt8__detail12_Insert_baseI";
/// The bases of a table that call its hash and its equality.
const KEY_HANDLERS: [&str; 2] =
    ["_ZNKSt8__detail15_Hash_code_baseI", "_ZNKSt8__detail15_Hashtable_baseI"];
/// The members that tell of the buckets, or that set how many there are to be.
const BUCKET_MEMBERS: [&str; 5] =
    ["bucket", "bucket_count", "bucket_size", "load_factor", "__rehash_policy"];

#[derive(Clone, Copy, Default)]
pub struct Forms {
    /// A short `std::string` has a heap block too.
    pub detached_strings: bool,
    /// A `std::map` or a `std::set` is a list.
    pub flat_trees: bool,
    /// So is an unordered container.
    pub flat_tables: bool,
}

impl<'c> Lowering<'_, 'c> {
    /// No pass may have inlined a member, and no object may come from an unknown caller.
    pub fn plan_forms(&mut self) {
        if self.roots != Roots::Entry || !self.linker.inputs().all(|object| object.verbatim) {
            return;
        }
        let functions = self.linker.inputs().flat_map(|object| object.module.functions());
        let functions: Vec<Value<'c>> =
            functions.filter(|it| it.name().starts_with("_Z")).collect();
        let has_usual_operators = !OPERATORS.iter().any(|name| self.linker.defines_name(name));
        self.forms = Forms {
            // The short block of a string that is never destroyed outlives it, which mostly shows as a leak.
            detached_strings: has_usual_operators && self.request.checks.leaks,
            flat_trees: functions.iter().all(|function| self.is_blind_to_shapes(*function))
                && !self.may_reenter(TREE_CLASSES),
            flat_tables: has_usual_operators
                && !self.request.malloc_may_fail
                && functions.iter().all(|it| is_blind_to_buckets(*it) && self.has_usual_hash(*it))
                && !self.may_reenter(TABLE_CLASSES),
        };
    }

    /// With a strict weak order, each search finds the same node in a tree of any shape.
    fn is_blind_to_shapes(&mut self, function: Value<'c>) -> bool {
        let name = function.name();
        if starts_with_any(&name, &TREE_MODELS) && function.linkage() != Linkage::Declared {
            false
        } else if name.starts_with(TREE_INSERT) {
            function.users().into_iter().all(|call| {
                call.kind() == Kind::Instruction && self.keeps_order(call.parent().function())
            })
        } else {
            !name.starts_with(TREE_MEMBERS) || !TREE_COPIES.iter().any(|it| name.contains(it))
        }
    }

    /// Whether `insertion` is a member of a tree whose order is a strict weak one.
    fn keeps_order(&mut self, insertion: Value<'c>) -> bool {
        let class = class_of(insertion);
        let parameters = arguments(&class, "_Rb_tree").unwrap_or_default();
        let [key, _, _, comparator, _] = parameters[..] else { return false };
        let is_comparator = |it: &Value| {
            it.kind() == Kind::Function && comparator.strip_prefix("std::") == Some(&class_of(*it))
        };
        let Some(is_less) = callees(insertion).find(is_comparator) else { return false };
        let size = is_less.attribute_number(Position::Parameter(1), "dereferenceable");
        compared_by(comparator) == Some(key)
            && self.is_from_library_header(is_less)
            && (is_totally_ordered(key) && self.runs_only_library(is_less)
                || size.is_some_and(|size| {
                    is_strict_order(is_less, Element { size, is_pointer: false })
                }))
    }

    /// False if a table hashes or compares keys through `function` with code of the program's.
    fn has_usual_hash(&mut self, function: Value<'c>) -> bool {
        !starts_with_any(&function.name(), &KEY_HANDLERS) || self.runs_only_library(function)
    }
}

/// With the library's hash and equality on unique keys, each search finds the same node among any
/// number of buckets.
fn is_blind_to_buckets(function: Value) -> bool {
    let name = function.name();
    if name.starts_with(TABLE_MODELS) && name.contains("_M_ne") {
        let is_in_table = |call: Value| {
            let caller =
                (call.kind() == Kind::Instruction).then(|| call.parent().function().name());
            caller.is_some_and(|it| {
                starts_with_any(&it, &TABLE_MEMBERS) || it.starts_with(TABLE_BASE)
            })
        };
        return function.linkage() == Linkage::Declared
            && function.users().into_iter().all(is_in_table);
    }
    if !starts_with_any(&name, &TABLE_MEMBERS) {
        return !name.contains("20_Local_iterator_base");
    }
    let (class, member) = (class_of(function), function.debug().and_then(Node::name));
    match arguments(&class, "_Hashtable").as_deref() {
        Some(&[key, _, allocator, _, equality, hash, _, _, policy, traits]) => {
            let is_on_keys = |name, template| arguments(name, template) == Some(vec![key]);
            member.is_some_and(|it| !BUCKET_MEMBERS.contains(&it.as_str()))
                && is_totally_ordered(key)
                && is_on_keys(equality, "std::equal_to")
                && is_on_keys(hash, "std::hash")
                && arguments(allocator, "std::allocator").is_some()
                && policy == "std::__detail::_Prime_rehash_policy"
                && traits.ends_with(", true>")
        }
        _ => class == "_Scoped_node",
    }
}
