//! What a function asks of its arguments and globals.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::ir::{self, Allocator, FunctionId, GlobalId, RecordId};
use crate::smt::{Sort, Symbol, Term};

crate::ir::id!(/** An index into [`Precondition::regions`]. */ RegionId);
crate::ir::id!(/** An index into [`Precondition::elements`]. */ ElementId);

/// The length of a short string is below this, so that an `int` holds it with room to spare.
pub const SHORT: u64 = 1 << 29;

/// Where an input is when the function starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Slot {
    Param(usize),
    Field(RegionId, u64),
    Element(RegionId, ElementId),
    /// This offset in the first element of the region's [`Array`], and the like in each other.
    Each(RegionId, u64),
}

impl Slot {
    /// The region whose block it is in.
    pub fn region(self) -> Option<RegionId> {
        match self {
            Slot::Param(_) => None,
            Slot::Field(region, _) | Slot::Element(region, _) | Slot::Each(region, _) => {
                Some(region)
            }
        }
    }
}

/// An integer among the inputs: where it is, and how it is read.
pub type Number = (Slot, Sort);

/// The place `stride * index + offset` in an array. Nothing is said of it if it lies outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Element {
    pub index: Number,
    pub stride: i64,
    pub offset: i64,
}

/// Elements of a block that are all alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Array {
    pub start: u64,
    pub stride: u64,
    pub end: End,
}

/// Which elements of an [`Array`] are spoken of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum End {
    Fixed(u64),
    Count(Number),
    /// Those before the first that starts with a null pointer. There is such a one.
    Null,
    /// Those from one cursor of the region's [`Span`] up to another.
    Between(usize, usize),
}

/// Several pointers into one block, each a whole number of elements from the first. The block
/// reaches as far as they do. If its region has an extent, none is beyond that.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Span {
    /// None is below the first, which is the region's own pointer.
    pub cursors: Vec<Slot>,
    pub stride: u64,
    pub order: Vec<Gap>,
    /// Whether none is at that extent either.
    pub is_short_of_end: bool,
}

/// The cursor `high` is at least so many elements above `low`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Gap {
    pub low: usize,
    pub high: usize,
    pub least: u64,
}

/// What a pointer among the inputs is to point to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Target {
    /// A block of its own. If the region is that of a block on the way here, this is a list or tree.
    Region(RegionId),
    /// The block of a region on the way here.
    Alias(RegionId),
    /// A place in the block of a region, as its [`Span`] says.
    Cursor(RegionId),
    /// A function of the caller's own that leaves memory alone.
    Callback,
    /// The allocator or deallocator that the library itself installs there.
    Function(FunctionId),
    /// A part of a stream that only some have.
    Null,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Test {
    Within(i128, i128),
    Unlike(i128),
}

/// A condition on an integer among the inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Guard {
    pub number: Number,
    pub test: Test,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pointer {
    pub target: Target,
    pub may_be_null: bool,
    /// It may be null where its region needs no bytes.
    pub may_be_empty: bool,
    /// It may also be an odd integer.
    pub may_be_tagged: bool,
    /// It may also equal the pointer to one of these regions, each of which is made before it.
    pub may_equal: Vec<RegionId>,
    /// What has held wherever it was used. If it `is_guarded`, it may be anything unless the first
    /// of them holds.
    pub guards: Vec<Guard>,
    pub is_guarded: bool,
}

/// A kind of block that the function is given.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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
    /// Whether one of them is an element more than a count says.
    pub has_slack: bool,
    /// Some byte from the place that is pointed to on is 0.
    pub is_string: bool,
    /// Whether that byte is among the first [`SHORT`].
    pub is_short: bool,
    pub array: Option<Array>,
    /// Whether the block ends where an element of that array does.
    pub ends_whole: bool,
    pub span: Option<Span>,
    /// For the cells of a list that need not end in null: how many there are.
    pub cells: Option<Number>,
    /// Whether it was only ever accessed one byte at a time.
    pub is_bytewise: bool,
    /// Whether the function was never seen to read what the caller has put there.
    pub is_output: bool,
    /// A number beside its pointer that was tested before an access, and so may be its size.
    pub neighbour: Option<Number>,
    /// Whether it is a `FILE`. What it points to is the business of the C library's model.
    pub is_stream: bool,
    /// Who frees it.
    pub allocator: Option<Allocator>,
    /// Whether there may be any number of such blocks.
    pub is_repeated: bool,
}

/// Inputs that are not mentioned may be anything.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Precondition {
    pub regions: Vec<Region>,
    #[serde(with = "as_list")]
    pub pointers: BTreeMap<Slot, Pointer>,
    /// The integers that terms refer to: symbol `i` is entry `i`.
    pub numbers: Vec<Number>,
    pub elements: Vec<Element>,
    /// Linear terms that are not positive.
    pub limits: Vec<Term>,
}

impl Pointer {
    pub fn to(target: Target) -> Pointer {
        Pointer {
            target,
            may_be_null: false,
            may_be_empty: false,
            may_be_tagged: false,
            may_equal: Vec::new(),
            guards: Vec::new(),
            is_guarded: false,
        }
    }

    pub fn guard(&self) -> Option<Guard> {
        self.guards.first().copied().filter(|_| self.is_guarded)
    }
}

impl Region {
    /// What the size of its block is a multiple of, if that is asked.
    pub fn whole_stride(&self) -> Option<u64> {
        self.array.filter(|_| self.ends_whole).map(|array| array.stride)
    }
}

impl Array {
    /// The place in the first element that `offset` is the like of, if it is in the array.
    pub fn in_first(&self, offset: i64) -> Option<u64> {
        let distance = offset - self.start as i64;
        let is_inside = match self.end {
            End::Fixed(count) => (0..(count * self.stride) as i64).contains(&distance),
            End::Count(_) | End::Null | End::Between(..) => self.start == 0 || distance >= 0,
        };
        is_inside.then(|| self.start + distance.rem_euclid(self.stride as i64) as u64)
    }
}

impl Guard {
    pub fn admits(self, value: i128) -> bool {
        match self.test {
            Test::Within(low, high) => (low..=high).contains(&value),
            Test::Unlike(other) => value != other,
        }
    }
}

impl Precondition {
    /// Whether the inputs have one such integer, and nothing else is said of its bytes.
    pub fn is_usable(&self, number: Number, pointer_bits: u32) -> bool {
        self.owner(number.0).is_none() && self.is_free(number, pointer_bits)
    }

    /// Whether the size of a block of `region` can be said in terms of this integer. Where there are
    /// many such blocks, each has one beside its pointer.
    pub fn can_measure(&self, region: RegionId, number: Number, pointer_bits: u32) -> bool {
        let is_in_scope = match self.regions[region.index()].is_repeated {
            false => self.owner(number.0).is_none(),
            true => number.0.region() == self.parent(region) && !self.is_recursive(region),
        };
        is_in_scope && self.is_free(number, pointer_bits)
    }

    /// The region of `slot`, if there may be many of its blocks.
    pub fn owner(&self, slot: Slot) -> Option<RegionId> {
        slot.region().filter(|id| self.regions[id.index()].is_repeated)
    }

    /// The pointers that lead to a block of `region` from one below it.
    pub fn back_links(&self, region: RegionId) -> impl Iterator<Item = (Slot, &Pointer)> {
        let first = self.regions[region.index()].slot;
        let all = self.pointers.iter().map(|(slot, pointer)| (*slot, pointer));
        all.filter(move |(slot, it)| it.target == Target::Region(region) && Some(*slot) != first)
    }

    pub fn is_recursive(&self, region: RegionId) -> bool {
        self.back_links(region).next().is_some()
    }

    /// The field that links the cells of `region`, if they make a plain list.
    pub fn link(&self, region: RegionId) -> Option<Slot> {
        let [(slot, pointer)] = self.back_links(region).collect::<Vec<_>>()[..] else {
            return None;
        };
        let is_plain = pointer.may_be_null && !pointer.may_be_tagged && !pointer.is_guarded;
        (is_plain && matches!(slot, Slot::Field(own, _) if own == region)).then_some(slot)
    }

    fn is_free(&self, (slot, sort): Number, pointer_bits: u32) -> bool {
        let bytes = |sort: Sort| u64::from(sort.bits().unwrap_or(0).div_ceil(8));
        let overlaps = |other: Slot, length: u64| match (slot, other) {
            (Slot::Field(a, start), Slot::Field(b, from)) => {
                a == b && start < from + length && from < start + bytes(sort)
            }
            (slot, other) => slot == other,
        };
        let is_in_array = |region: RegionId, offset: u64| {
            let array = self.regions[region.index()].array;
            let ends = [offset, offset + bytes(sort).max(1) - 1];
            array.is_some_and(|it| ends.iter().any(|end| it.in_first(*end as i64).is_some()))
        };
        let is_single = match slot {
            Slot::Param(_) => true,
            Slot::Field(region, offset) => !is_in_array(region, offset),
            Slot::Element(..) | Slot::Each(..) => false,
        };
        let mut others =
            self.numbers.iter().filter(|it| (it.0, it.1.bits()) != (slot, sort.bits()));
        is_single
            && !self.pointers.keys().any(|other| overlaps(*other, (pointer_bits / 8).into()))
            && !others.any(|other| overlaps(other.0, bytes(other.1)))
    }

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

    /// Whether it asks of a stream what an open one need not have.
    pub fn looks_into_a_stream(&self) -> bool {
        let is_inside =
            |slot: Slot| slot.region().is_some_and(|id| self.regions[id.index()].is_stream);
        let is_more_than_a_byte = |region: &Region| region.size > 1 || region.is_string;
        let mut parts = self.regions.iter().filter(|it| it.slot.is_some_and(is_inside));
        self.numbers.iter().any(|number| is_inside(number.0))
            || parts.any(|it| {
                is_more_than_a_byte(it) || it.allocator.is_some() || !it.extents.is_empty()
            })
    }

    /// The pointers in the block of `region` of which `twin` says nothing.
    pub fn fields_beyond(&self, region: RegionId, twin: RegionId) -> Vec<(Slot, u64)> {
        let fields = self.pointers.keys().filter_map(|slot| match *slot {
            Slot::Field(own, offset) if own == region => Some((*slot, offset)),
            Slot::Param(_) | Slot::Field(..) | Slot::Element(..) | Slot::Each(..) => None,
        });
        let is_free = |offset: u64| {
            let slot = Slot::Field(twin, offset);
            !self.pointers.contains_key(&slot) && self.numbers.iter().all(|it| it.0 != slot)
        };
        fields.filter(|field| is_free(field.1)).collect()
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
        pointer.may_be_empty && matches!(pointer.target, Target::Region(id) if self.is_measured(id))
    }

    /// Whether a block of `region` needs only as many bytes as some numbers say.
    pub fn is_measured(&self, region: RegionId) -> bool {
        let region = &self.regions[region.index()];
        region.size == 0 && !region.is_string && !region.extents.is_empty() && region.span.is_none()
    }
}

/// JSON has no map with such keys.
mod as_list {
    use serde::{Deserialize, Deserializer, Serializer};

    type Map = std::collections::BTreeMap<super::Slot, super::Pointer>;

    pub fn serialize<S: Serializer>(map: &Map, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(map)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Map, D::Error> {
        Vec::deserialize(deserializer).map(Map::from_iter)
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

/// A parameter has the name of the variable that it is first copied to or stored in.
pub fn param_name(function: &ir::Function, index: usize) -> String {
    let (param, body) = (function.params[index], &function.blocks[0].instructions);
    let is_param = |operand: &ir::Operand| *operand == ir::Operand::Reg(param);
    let of_register = |reg: ir::Reg| Some(function.registers[reg.index()].variable.clone()?.name);
    let mut homes = body.iter().filter_map(|(instruction, _)| match instruction {
        ir::Instruction::Assign { dst, value: ir::Expression::Copy(from) } if is_param(from) => {
            of_register(*dst)
        }
        ir::Instruction::Store { pointer, value, .. } if is_param(value) => {
            place_name(body, pointer)
        }
        ir::Instruction::Copy { to, from, .. } if is_param(from) => {
            place_name(body, to).map(|name| format!("&{name}"))
        }
        _ => None,
    });
    of_register(param)
        .or_else(|| homes.next())
        .unwrap_or_else(|| format!("(parameter {})", index + 1))
}

/// The variable of a function's first block that `pointer` points into.
fn place_name(body: &[(ir::Instruction, ir::Site)], pointer: &ir::Operand) -> Option<String> {
    let ir::Operand::Reg(reg) = pointer else { return None };
    let at = body.iter().position(|(instruction, _)| instruction.results() == [*reg])?;
    match &body[at].0 {
        ir::Instruction::Allocate { name, .. } => name.clone(),
        ir::Instruction::Assign { value: ir::Expression::Offset { base, bytes, .. }, .. } => {
            let name = place_name(&body[..at], base)?;
            Some(if *bytes == 0 {
                name
            } else {
                format!("(*(void **)((char *)&{name} + {bytes}))")
            })
        }
        _ => None,
    }
}
