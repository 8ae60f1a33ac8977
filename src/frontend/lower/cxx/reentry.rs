//! Finds containers that the program may use in the middle of one of their own operations, as from the
//! destructor of an element. What it would see there depends on the container's shape.

use rustc_hash::{FxHashMap, FxHashSet};

use super::instance::is_helper;
use super::spelling::{arguments, class_of};
use crate::frontend::llvm::{Kind, Linkage, Node, Value};
use crate::frontend::lower::Lowering;
use crate::frontend::lower::program::callees::instructions;

/// The templates of a kind of container and of its iterators, and which argument is the element's type.
pub type Classes = [(&'static str, usize)];

/// What each function may call.
struct Calls<'c> {
    /// The functions whose addresses the program has.
    taken: Vec<Value<'c>>,
    known: FxHashMap<Value<'c>, Vec<Value<'c>>>,
}

impl<'c> Lowering<'_, 'c> {
    /// Whether a member of one of the `classes` may run code of the program's that calls a member for
    /// the same type of element. The destructor does not count: no form survives it.
    pub(super) fn may_reenter(&mut self, classes: &Classes) -> bool {
        let functions = self.linker.inputs().flat_map(|object| object.module.functions());
        let functions: Vec<Value<'c>> = functions.collect();
        let elements: FxHashMap<Value<'c>, String> =
            functions.iter().filter_map(|&it| Some((it, element_of(it, classes)?))).collect();
        if elements.is_empty() {
            return false;
        }
        let taken = functions.into_iter().filter(|it| is_taken(*it));
        let taken = taken.map(|it| self.definition(it)).filter(|it| it.kind() == Kind::Function);
        let mut calls = Calls { taken: taken.collect(), known: FxHashMap::default() };
        // Each function with an element's type, and whether the way to it led through the program's code.
        let mut pending: Vec<_> = elements.iter().map(|(&it, of)| (it, of, false)).collect();
        let mut seen = FxHashSet::default();
        while let Some(state @ (function, element, is_called_back)) = pending.pop() {
            if !seen.insert(state) {
                continue;
            }
            if is_called_back && elements.get(&function) == Some(element) {
                let name = function.debug().and_then(Node::name);
                if name.is_some_and(|name| name.starts_with('~')) {
                    continue;
                }
                return true;
            }
            // Through a pointer, the library's own code may do what the program has bound it to.
            let mut targets = instructions(function).filter_map(|it| it.callee());
            let is_indirect = targets.any(|it| !matches!(it.kind(), Kind::Function | Kind::Alias));
            let is_called_back =
                is_called_back || is_indirect || !self.is_from_library_header(function);
            let callees = self.callees_of(function, &mut calls);
            pending.extend(callees.iter().map(|&callee| (callee, element, is_called_back)));
        }
        false
    }

    fn callees_of<'a>(&mut self, function: Value<'c>, calls: &'a mut Calls<'c>) -> &'a [Value<'c>] {
        let Calls { taken, known } = calls;
        known.entry(function).or_insert_with(|| {
            if function.linkage() == Linkage::Declared {
                return if is_helper(&function.name()) { Vec::new() } else { taken.clone() };
            }
            let mut found = FxHashSet::default();
            for (call, callee) in instructions(function).filter_map(|it| Some((it, it.callee()?))) {
                if callee.kind() == Kind::Function {
                    found.insert(self.definition(callee));
                } else if callee.kind() == Kind::Alias {
                    found.insert(self.definition(callee.operand(0)));
                } else {
                    let count = call.arguments().len();
                    let fits = |it: &&Value| it.params().len() <= count;
                    found.extend(taken.iter().filter(fits));
                }
            }
            found.into_iter().filter(|it| it.kind() == Kind::Function).collect()
        })
    }

    /// The function that the inputs define for `symbol`, if they do.
    fn definition(&mut self, symbol: Value<'c>) -> Value<'c> {
        let defined =
            if self.linker.defines(symbol) { self.linker.resolve(symbol) } else { symbol };
        if defined.kind() == Kind::Alias { defined.operand(0) } else { defined }
    }
}

/// The type of the elements, if `function` is a member of one of the `classes`.
fn element_of(function: Value, classes: &Classes) -> Option<String> {
    let class = class_of(function);
    classes.iter().find_map(|&(name, at)| Some(arguments(&class, name)?.get(at)?.to_string()))
}

/// Whether `symbol` is mentioned other than in a call of it. The constructors of globals run before all else.
fn is_taken(symbol: Value) -> bool {
    let takes = |user: Value| match user.kind() {
        Kind::Instruction => user.callee() != Some(symbol) || user.arguments().contains(&symbol),
        Kind::Alias => is_taken(user),
        _ => true,
    };
    !symbol.name().starts_with("_GLOBAL__sub_I") && symbol.users().into_iter().any(takes)
}
