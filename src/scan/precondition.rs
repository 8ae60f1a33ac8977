//! What a function asks of its arguments and globals.

use std::collections::BTreeMap;

use crate::ir::{self, Allocator, FunctionId, GlobalId, RecordId};
use crate::smt::{Sort, Symbol, Term};

crate::ir::id!(/** An index into [`Precondition::regions`]. */ RegionId);
crate::ir::id!(/** An index into [`Precondition::elements`]. */ ElementId);

/// Where an input is when the function starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    Param(usize),
    Field(RegionId, u64),
    Element(RegionId, ElementId),
}

impl Slot {
    /// The region whose block it is in.
    pub fn region(self) -> Option<RegionId> {
        match self {
            Slot::Param(_) => None,
            Slot::Field(region, _) | Slot::Element(region, _) => Some(region),
        }
    }
}

/// An integer among the inputs: where it is, and how it is read.
pub type Number = (Slot, Sort);

/// The place `stride * index + offset` in an array. Nothing is said of it if it lies outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element {
    pub index: Number,
    pub stride: i64,
    pub offset: i64,
}

/// What a pointer among the inputs is to point to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// A block of its own. If the region is that of a block on the way here, this is a list or tree.
    Region(RegionId),
    /// The block of a region on the way here.
    Alias(RegionId),
    /// A function that leaves memory alone.
    Callback,
    /// The allocator or deallocator that the library itself installs there.
    Function(FunctionId),
}

#[derive(Clone, Copy, Debug)]
pub struct Pointer {
    pub target: Target,
    pub may_be_null: bool,
    /// It may be null where its region needs no bytes.
    pub may_be_empty: bool,
    /// It may also be an odd integer.
    pub may_be_tagged: bool,
}

/// A kind of block that the function is given.
#[derive(Clone, Debug, Default)]
pub struct Region {
    /// The first pointer found to lead to it; a global has none.
    pub slot: Option<Slot>,
    pub global: Option<GlobalId>,
    pub record: Option<RecordId>,
    /// The bytes before and after the place that is pointed to.
    pub prefix: u64,
    pub size: u64,
    /// More lower bounds on the bytes after it, over [`Precondition::numbers`].
    pub extents: Vec<Term>,
    /// Its last byte is 0, wherever that is.
    pub is_string: bool,
    /// Who frees it.
    pub allocator: Option<Allocator>,
    /// Whether there may be any number of such blocks.
    pub is_repeated: bool,
}

/// Inputs that are not mentioned may be anything.
#[derive(Clone, Debug, Default)]
pub struct Precondition {
    pub regions: Vec<Region>,
    pub pointers: BTreeMap<Slot, Pointer>,
    /// The integers that terms refer to: symbol `i` is entry `i`.
    pub numbers: Vec<Number>,
    pub elements: Vec<Element>,
    /// Linear terms that are not positive.
    pub limits: Vec<Term>,
}

impl Precondition {
    pub fn regions(&self) -> impl Iterator<Item = (RegionId, &Region)> {
        (0..).map(RegionId).zip(&self.regions)
    }

    /// The term for an integer among the inputs.
    pub fn number(&mut self, number: Number) -> Term {
        let index = intern(&mut self.numbers, number);
        Term::symbol(Symbol { depth: 0, index, sort: number.1 })
    }

    /// The same, if [`Precondition::number`] has been asked for it.
    pub fn known_number(&self, number: Number) -> Option<Term> {
        let index = self.numbers.iter().position(|known| *known == number)? as u32;
        Some(Term::symbol(Symbol { depth: 0, index, sort: number.1 }))
    }

    pub fn element(&mut self, element: Element) -> ElementId {
        ElementId(intern(&mut self.elements, element))
    }

    /// The region whose block holds the pointer to `region`'s, if one does.
    pub fn parent(&self, region: RegionId) -> Option<RegionId> {
        self.regions[region.index()].slot?.region()
    }

    /// Whether `region` is of the cells of a list or tree, and the function frees such cells.
    pub fn is_consumed(&self, region: RegionId) -> bool {
        let own = &self.regions[region.index()];
        let is_freed = |other: &Region| other.is_repeated && other.allocator.is_some();
        own.is_repeated && self.regions.iter().any(|it| it.record == own.record && is_freed(it))
    }

    /// Whether the function could take the last pointer to a block of `region` from its caller,
    /// in a way that the logic can follow: it does not know what an array's elements keep alive.
    pub fn may_be_cut_off(&self, region: RegionId) -> bool {
        let region = &self.regions[region.index()];
        region.is_repeated || matches!(region.slot, Some(Slot::Field(..)))
    }

    /// Whether `pointer` may be null for some values of the numbers.
    pub fn is_optional(&self, pointer: &Pointer) -> bool {
        let is_empty =
            |region: &Region| region.size == 0 && !region.is_string && !region.extents.is_empty();
        pointer.may_be_empty
            && matches!(pointer.target, Target::Region(id) if is_empty(&self.regions[id.index()]))
    }
}

fn intern<T: PartialEq>(table: &mut Vec<T>, entry: T) -> u32 {
    let known = table.iter().position(|known| *known == entry);
    known.unwrap_or_else(|| {
        table.push(entry);
        table.len() - 1
    }) as u32
}

/// Whether a variable is taken to hold its initial value, and not any: a table of addresses is.
pub fn keeps_its_value(global: &ir::Global) -> bool {
    !global.read_only
        && global
            .contents
            .iter()
            .any(|(_, value)| matches!(value, ir::Operand::Global(..) | ir::Operand::Function(_)))
}

/// A parameter has the name of the variable that it is first copied to.
pub fn param_name(function: &ir::Function, index: usize) -> String {
    let param = function.params[index];
    let copies = function.blocks[0].instructions.iter().filter_map(|(instruction, _)| {
        let ir::Instruction::Assign { dst, value } = instruction else { return None };
        (*value == ir::Expression::Copy(ir::Operand::Reg(param))).then_some(*dst)
    });
    let mut registers = [param].into_iter().chain(copies);
    let variable = registers.find_map(|reg| function.registers[reg.index()].variable.as_ref());
    variable.map_or_else(|| format!("argument{}", index + 1), |variable| variable.name.clone())
}
