//! What a function asks of its arguments and globals.

use std::collections::BTreeMap;

use crate::ir::{self, Allocator, FunctionId, GlobalId, RecordId};
use crate::smt::{Big, Sort, Symbol, Term};

crate::ir::id!(/** An index into [`Precondition::regions`]. */ RegionId);

/// Where an input is when the function starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    Param(usize),
    Field(RegionId, u64),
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
    pub numbers: Vec<(Slot, Sort)>,
    /// Linear terms that are not positive.
    pub limits: Vec<Term>,
}

impl Precondition {
    /// The term for the integer at `slot`.
    pub fn number(&mut self, slot: Slot, sort: Sort) -> Term {
        let index =
            self.numbers.iter().position(|known| *known == (slot, sort)).unwrap_or_else(|| {
                self.numbers.push((slot, sort));
                self.numbers.len() - 1
            });
        Term::symbol(Symbol { depth: 0, index: index as u32, sort })
    }

    /// The region whose block holds the pointer to `region`'s, if one does.
    pub fn parent(&self, region: RegionId) -> Option<RegionId> {
        if let Slot::Field(parent, _) = self.regions[region.index()].slot? {
            Some(parent)
        } else {
            None
        }
    }

    /// Whether `pointer` may be null for some values of the numbers.
    pub fn is_optional(&self, pointer: &Pointer) -> bool {
        let is_empty =
            |region: &Region| region.size == 0 && !region.is_string && !region.extents.is_empty();
        pointer.may_be_empty
            && matches!(pointer.target, Target::Region(id) if is_empty(&self.regions[id.index()]))
    }

    pub fn show(&self, program: &ir::Program, function: &ir::Function) -> String {
        let names = Names { precondition: self, program, function };
        let term =
            |term: &Term| term.show(&|symbol| names.slot(self.numbers[symbol.index as usize].0));
        let mut parts = Vec::new();
        for (slot, pointer) in &self.pointers {
            let target = match pointer.target {
                Target::Callback => "is a function that neither writes nor frees".into(),
                Target::Function(id) => format!("is {}", program.functions[id.index()].name),
                Target::Alias(region) => format!("equals {}", names.region(region)),
                Target::Region(id) if self.regions[id.index()].slot != Some(*slot) => {
                    format!("is like {}", names.region(id))
                }
                Target::Region(id) => {
                    format!("points to {}", describe(&self.regions[id.index()], program, &term))
                }
            };
            let otherwise = [
                (self.is_optional(pointer), "is null if nothing is needed, or "),
                (pointer.may_be_null, "is null or "),
                (pointer.may_be_tagged, "is odd or "),
            ];
            parts.push(format!(
                "{} {}{target}",
                names.slot(*slot),
                otherwise.iter().filter(|it| it.0).map(|it| it.1).collect::<String>()
            ));
        }
        parts.extend(self.limits.iter().map(|limit| term(&limit.is_not_positive())));
        let kept: Vec<&str> = program
            .globals
            .iter()
            .filter(|global| keeps_its_value(global))
            .map(|global| global.name.as_str())
            .collect();
        parts.extend((!kept.is_empty()).then(|| format!("{} as initialised", kept.join(", "))));
        if self.regions.len() > 1 || self.regions.iter().any(|region| region.is_repeated) {
            parts.push("no two of these blocks overlap".into());
        }
        if parts.is_empty() { "true".into() } else { parts.join("; ") }
    }
}

/// Whether a variable is taken to hold its initial value, and not any: a table of addresses is.
pub fn keeps_its_value(global: &ir::Global) -> bool {
    !global.read_only
        && global
            .contents
            .iter()
            .any(|(_, value)| matches!(value, ir::Operand::Global(..) | ir::Operand::Function(_)))
}

fn describe(region: &Region, program: &ir::Program, term: &dyn Fn(&Term) -> String) -> String {
    let record = region.record.map(|id| &program.source.records[id.index()]);
    let is_implied =
        region.extents.iter().any(|extent| extent.range().at_least(&Big::from(region.size)));
    let fixed = (region.size > 0 && !is_implied).then(|| region.size.to_string());
    let sizes: Vec<String> = fixed.into_iter().chain(region.extents.iter().map(term)).collect();
    let mut text = match (record, sizes.as_slice()) {
        (Some(record), [_]) if record.size == region.size && region.extents.is_empty() => {
            format!("one {}", record.name)
        }
        (_, []) if region.is_string => "a string".into(),
        (_, []) => "a block".into(),
        _ => format!(
            "{}at least {} bytes",
            if region.is_string { "a string in " } else { "" },
            sizes.join(" and ")
        ),
    };
    if region.prefix > 0 {
        text += &format!(", {} bytes into its block", region.prefix);
    }
    text + match region.allocator {
        None => "",
        Some(Allocator::Malloc) => " from malloc",
        Some(Allocator::New) => " from new",
        Some(Allocator::NewArray) => " from new[]",
        Some(Allocator::Rust) => " from Rust's allocator",
        Some(Allocator::Stream) => " from fopen",
    }
}

struct Names<'a> {
    precondition: &'a Precondition,
    program: &'a ir::Program,
    function: &'a ir::Function,
}

impl Names<'_> {
    fn region(&self, id: RegionId) -> String {
        let region = &self.precondition.regions[id.index()];
        let global =
            region.global.map(|global| format!("&{}", self.program.globals[global.index()].name));
        global.or_else(|| region.slot.map(|slot| self.slot(slot))).unwrap_or_default()
    }

    fn slot(&self, slot: Slot) -> String {
        match slot {
            Slot::Param(index) => param_name(self.function, index),
            Slot::Field(id, offset) => {
                let (region, base) = (&self.precondition.regions[id.index()], self.region(id));
                let field = self.program.source.field_name(region.record, offset);
                match (base.strip_prefix('&'), field.strip_prefix('+')) {
                    (Some(variable), None) => format!("{variable}.{field}"),
                    (Some(variable), Some("0")) => variable.into(),
                    (None, None) => format!("{base}->{field}"),
                    (None, Some("0")) => format!("(*{base})"),
                    (_, Some(offset)) => format!("[{base} + {offset}]"),
                }
            }
        }
    }
}

/// A parameter has the name of the variable that it is first copied to.
pub fn param_name(function: &ir::Function, index: usize) -> String {
    let param = function.params[index];
    let copies =
        function.blocks[0].instructions.iter().filter_map(|(instruction, _)| match instruction {
            ir::Instruction::Assign {
                dst,
                value: ir::Expression::Copy(ir::Operand::Reg(from)),
            } if *from == param => Some(*dst),
            _ => None,
        });
    let variable = [param]
        .into_iter()
        .chain(copies)
        .find_map(|reg| function.registers[reg.index()].variable.as_ref());
    variable.map_or_else(|| format!("argument{}", index + 1), |variable| variable.name.clone())
}
