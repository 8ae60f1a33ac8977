//! Lets proofs follow a second copy of the program, which was compiled against the model of collections and
//! sets in `runtime/rust/collections`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::frontend::link::Linker;
use crate::frontend::llvm::{Kind, Linkage, Value};
use crate::frontend::lower::program::callees::callees;
use crate::frontend::lower::program::contract::Contract;
use crate::frontend::lower::program::symbols::{Table, display_name};
use crate::frontend::lower::{Lowering, Parts};
use crate::frontend::support::COLLECTION_MODULES;
use crate::frontend::{Error, LARGEST_SOURCE};
use crate::ir::{
    Expression, Function, FunctionId, Global, Instruction, Operand, Origin, Site, Type,
};

const ASSUMPTION: &str = "a map, a set or a `VecDeque` is used only through its interface, of which a proof may \
                          follow a model: nothing depends on its size, on the address of an element or on the \
                          capacity of what is collected from it, or steps from one element to another";

/// How the names start of the model's functions, and of those among them that look at keys.
const MODEL: &str = "s2td_alloc::";
const KEYS: &str = "s2td_alloc::keys::";

/// Parts of the names of functions that show where the model differs: addresses, and capacities.
const TELLING: [(&str, &str); 3] =
    [("core::ptr::eq", ""), ("core::ptr::addr_eq", ""), ("alloc::vec::Vec", "::capacity")];

/// The traits of keys whose derived methods agree with each other.
const DERIVED: [&str; 4] = ["PartialEq", "PartialOrd", "Ord", "Hash"];

impl<'c> Lowering<'_, 'c> {
    /// Adds the program of `linker` to `parts`, and makes `start` choose between the two, if the model holds.
    pub(in crate::frontend::lower) fn offer_collections(
        &mut self,
        linker: Linker<'c>,
        parts: &mut Parts,
        start: &mut Function,
    ) -> Result<(), Error> {
        let mut copy = Lowering::new(linker, self.request, self.roots, false);
        copy.functions = Table::starting_at(parts.functions.len());
        copy.variables = Table::starting_at(parts.globals.len());
        let counts = (parts.functions.len(), parts.globals.len());
        self.swap_source(&mut copy);
        let lowered = copy.lower_with_model(parts);
        self.swap_source(&mut copy);
        let Some(other_start) = lowered? else {
            parts.functions.truncate(counts.0);
            parts.globals.truncate(counts.1);
            return Ok(());
        };
        let callee = Operand::Function(FunctionId(parts.functions.len() as u32));
        parts.functions.push(other_start);
        Contract::Instead(callee, Vec::new()).offer(start);
        self.assumptions.extend(copy.assumptions.into_iter().chain([ASSUMPTION.into()]));
        Ok(())
    }

    /// Whether `parts` has code of a real collection, and nothing could tell it from the model: neither an
    /// allocator, nor what is left of it when a panic unwinds through it.
    pub(in crate::frontend::lower) fn may_model_collections(&self, parts: &Parts) -> bool {
        let is_of_map =
            |it: &Function| COLLECTION_MODULES.iter().any(|name| it.name.contains(name));
        parts.functions.iter().any(is_of_map)
            && !self.unwinding.has_landing_pads()
            && self.unwinding.jumping.is_none()
            && !self.has_own_allocator()
    }

    fn swap_source(&mut self, other: &mut Self) {
        std::mem::swap(&mut self.sites, &mut other.sites);
        std::mem::swap(&mut self.records, &mut other.records);
    }

    /// Gives the start function.
    fn lower_with_model(&mut self, parts: &mut Parts) -> Result<Option<Function>, Error> {
        let (first, first_global) = (parts.functions.len(), parts.globals.len());
        self.plan_forms();
        let Ok(mut start) = self.start() else { return Ok(None) };
        self.lower_placed(parts, &mut start)?;
        let added = || parts.functions.iter().enumerate().skip(first);
        let on_keys = added().filter(|(_, it)| it.name.starts_with(KEYS));
        let on_keys = on_keys.filter_map(|(place, _)| self.functions.placed(place)).collect();
        let holds = added().any(|(_, it)| it.name.contains(MODEL))
            && resolves_alike(&parts.functions, first)
            && holds_alike(parts, first_global)
            && !added().any(|(_, it)| may_tell_apart(it, &parts.functions))
            && self.are_lawful(on_keys);
        Ok(holds.then_some(start))
    }

    /// Whether all that these functions call is derived, or is the library's and looks into no cell.
    fn are_lawful(&mut self, mut pending: Vec<Value<'c>>) -> bool {
        let mut seen = FxHashSet::default();
        while let Some(function) = pending.pop() {
            if function.kind() != Kind::Function {
                return false;
            }
            let function = self.linker.resolve(function);
            let is_input = self.linker.object(function).unit.is_some();
            if !seen.insert(function) || !is_input || function.linkage() == Linkage::Declared {
                continue;
            }
            let is_lawful = match self.is_from_library_header(function) {
                true => !display_name(function).contains("core::cell::"),
                false => is_derived(function),
            };
            if !is_lawful {
                return false;
            }
            pending.extend(callees(function));
        }
        true
    }
}

/// Whether each function of the user's names the same ones of the user's in both copies, of which the
/// second starts at `first`. A trait's method would silently take the place of one that the model lacks.
fn resolves_alike(functions: &[Function], first: usize) -> bool {
    let is_own = |function: &&Function| function.origin == Origin::User;
    let mentions = |copy: &[Function]| {
        let mut found = FxHashMap::<Site, FxHashSet<(Site, Site)>>::default();
        for function in copy.iter().filter(is_own) {
            let of_function = found.entry(function.site).or_default();
            for (instruction, site) in function.blocks.iter().flat_map(|it| &it.instructions) {
                for operand in instruction.operands() {
                    let Operand::Function(id) = operand else { continue };
                    let named = functions.get(id.index()).filter(is_own);
                    of_function.extend(named.map(|named| (*site, named.site)));
                }
            }
        }
        found
    };
    let (real, modelled) = (mentions(&functions[..first]), mentions(&functions[first..]));
    modelled.iter().all(|(site, named)| real.get(site).is_none_or(|it| it == named))
}

/// Likewise for the functions that the globals hold, of which the second copy's start at `first`.
fn holds_alike(Parts { functions, globals }: &Parts, first: usize) -> bool {
    let held = |copy: &[Global]| -> FxHashSet<Site> {
        let own = |(_, value): &(_, Operand)| {
            let Operand::Function(id) = value else { return None };
            functions.get(id.index()).filter(|it| it.origin == Origin::User).map(|it| it.site)
        };
        copy.iter().flat_map(|global| &global.contents).filter_map(own).collect()
    };
    held(&globals[first..]).is_subset(&held(&globals[..first]))
}

/// Whether `function` is the user's, and compares addresses or asks a vector for its capacity.
fn may_tell_apart(function: &Function, functions: &[Function]) -> bool {
    let is_address = |it: &Operand| {
        matches!(it, Operand::Reg(_)) && it.ty(&function.registers) == Some(Type::Pointer)
    };
    let is_telling =
        |name: &str| TELLING.iter().any(|it| name.starts_with(it.0) && name.contains(it.1));
    let tells = |(instruction, _): &(Instruction, Site)| match instruction {
        Instruction::Assign { value: Expression::Compare { left, right, .. }, .. } => {
            is_address(left) && is_address(right)
        }
        Instruction::Call { callee: Operand::Function(id), .. } => {
            functions.get(id.index()).is_some_and(|callee| is_telling(&callee.name))
        }
        _ => false,
    };
    function.origin == Origin::User
        && function.blocks.iter().flat_map(|it| &it.instructions).any(tells)
}

/// rustc places a derived method at the name of its trait in the attribute.
fn is_derived(function: Value) -> bool {
    let line = function.debug().and_then(|node| {
        let (directory, name) = node.file()?;
        let source = crate::text::read(&directory.join(name), LARGEST_SOURCE).ok()?;
        source.lines().nth((node.position().0 as usize).checked_sub(1)?).map(String::from)
    });
    let (line, path) = (line.unwrap_or_default(), display_name(function));
    let has = |word: &str| line.split(|c: char| !c.is_alphanumeric()).any(|it| it == word);
    let is_named = |name: &&str| path.contains(&format!("::{name}>::")) && has(name);
    let is_list = has("derive") || !line.contains(['!', '(', '{', '[']);
    DERIVED.iter().any(is_named) && is_list && !has("fn")
}
