//! Cuts some functions, and all that they can reach, out of a library.
//!
//! A slice is numbered in the order in which things are reached. So apart from the locations
//! behind its sites it depends on nothing else in the library, and neither does its digest.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::digest::{Digest, Hasher};
use crate::frontend::{Loaded, Undefined};
use crate::ir::interface::Interface;
use crate::ir::{
    Block, Expression, Function, FunctionId, Global, GlobalId, Instruction, Location, Operand,
    Origin, Program, RecordId, Site, Source, Terminator,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Item {
    Function(FunctionId),
    Global(GlobalId),
}

/// What is known of one function or global by itself.
struct Part {
    digest: Digest,
    mentions: Vec<Item>,
    sites: Vec<Site>,
}

pub struct Slicer {
    pub program: Program,
    pub interface: Interface,
    pub undefined: Vec<Undefined>,
    parts: FxHashMap<Item, Part>,
}

/// Numbers things in the order in which they are met.
struct Order<T> {
    met: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Order<T> {
    fn default() -> Self {
        Order { met: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Copy + Eq + Hash> Order<T> {
    fn number(&mut self, thing: T) -> u32 {
        *self.numbers.entry(thing).or_insert_with(|| {
            self.met.push(thing);
            self.met.len() as u32 - 1
        })
    }
}

/// Copies functions and globals with new ids.
#[derive(Default)]
struct Renumbering {
    items: Order<Item>,
    functions: Order<FunctionId>,
    globals: Order<GlobalId>,
    records: Order<RecordId>,
    sites: Order<Site>,
}

impl Renumbering {
    fn function(&mut self, original: &Function) -> Function {
        let mut function = original.clone();
        // No two items share a site, whatever their locations.
        self.sites.numbers.clear();
        self.site(&mut function.site);
        for Block { instructions, terminator: (terminator, end) } in &mut function.blocks {
            for (instruction, site) in instructions {
                self.site(site);
                instruction.operands_mut().into_iter().for_each(|operand| self.operand(operand));
                if let Instruction::Assign { value: Expression::Offset { hint, .. }, .. } =
                    instruction
                {
                    self.record(&mut hint.record);
                }
            }
            self.site(end);
            match terminator {
                Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => {
                    self.operand(value)
                }
                Terminator::Return(values) => values.iter_mut().for_each(|it| self.operand(it)),
                Terminator::Jump(_)
                | Terminator::Stop
                | Terminator::Fail { .. }
                | Terminator::Unsupported { .. } => {}
            }
        }
        function
    }

    fn global(&mut self, original: &Global) -> Global {
        let mut global = original.clone();
        self.sites.numbers.clear();
        self.site(&mut global.site);
        self.record(&mut global.record);
        global.contents.iter_mut().for_each(|(_, value)| self.operand(value));
        global
    }

    fn operand(&mut self, operand: &mut Operand) {
        match operand {
            Operand::Function(id) => {
                self.items.number(Item::Function(*id));
                id.0 = self.functions.number(*id);
            }
            Operand::Global(id, _) => {
                self.items.number(Item::Global(*id));
                id.0 = self.globals.number(*id);
            }
            Operand::Reg(_) | Operand::Int { .. } | Operand::Address(_) | Operand::Undefined => {}
        }
    }

    fn site(&mut self, site: &mut Site) {
        site.0 = self.sites.number(*site);
    }

    fn record(&mut self, record: &mut Option<RecordId>) {
        *record = record.map(|id| RecordId(self.records.number(id)));
    }
}

impl Slicer {
    /// The id, in its slice, of the first function that the slice was cut for. The others follow.
    pub const ROOT: FunctionId = FunctionId(0);

    pub fn new(Loaded { mut program, interface, undefined, .. }: Loaded) -> Slicer {
        crate::scan::annotate(&mut program, &interface.private);
        let functions = (0..program.functions.len() as u32).map(|i| Item::Function(FunctionId(i)));
        let globals = (0..program.globals.len() as u32).map(|i| Item::Global(GlobalId(i)));
        let parts = functions.chain(globals).map(|item| (item, part(&program, item))).collect();
        Slicer { program, interface, undefined, parts }
    }

    /// Equal for slices that differ only in their locations.
    pub fn digest(&self, roots: &[Item]) -> Digest {
        let (reached, mut hasher) = (self.reach(roots), Hasher::default());
        hasher.add(&self.program.pointer_bits);
        for part in reached.met.iter().map(|item| &self.parts[item]) {
            hasher.add_bytes(&part.digest);
            part.mentions
                .iter()
                .for_each(|it| hasher.add_bytes(&reached.numbers[it].to_le_bytes()));
        }
        hasher.finish()
    }

    /// The library's site for each site of the slice.
    pub fn sites(&self, roots: &[Item]) -> impl Iterator<Item = Site> {
        self.reach(roots).met.into_iter().flat_map(|item| self.parts[&item].sites.iter().copied())
    }

    /// The library's function for each function of the slice but its start.
    pub fn functions(&self, roots: &[Item]) -> Vec<FunctionId> {
        let function = |item| if let Item::Function(id) = item { Some(id) } else { None };
        self.reach(roots).met.into_iter().filter_map(function).collect()
    }

    /// The library's assumptions stay with the library.
    pub fn slice(&self, roots: &[Item]) -> Program {
        let (program, mut ids) = (&self.program, Renumbering::default());
        for root in roots {
            match *root {
                Item::Function(id) => ids.functions.number(id),
                Item::Global(id) => ids.globals.number(id),
            };
        }
        let (mut functions, mut globals) = (Vec::new(), Vec::new());
        for item in self.reach(roots).met {
            match item {
                Item::Function(id) => functions.push(ids.function(&program.functions[id.index()])),
                Item::Global(id) => globals.push(ids.global(&program.globals[id.index()])),
            }
        }
        let start = FunctionId(functions.len() as u32);
        functions.push(start_function(functions[Self::ROOT.index()].site));
        let mut files = Order::default();
        let locations = ids.sites.met.iter().map(|&site| program.source.location(site));
        let sites = locations.map(|at| Location { file: files.number(at.file), ..at }).collect();
        let source = Source {
            sites,
            files: files.met.iter().map(|&at| program.source.files[at as usize].clone()).collect(),
            records: ids
                .records
                .met
                .iter()
                .map(|id| program.source.records[id.index()].clone())
                .collect(),
        };
        let Program { pointer_bits, memory_limit, .. } = *program;
        let assumptions = Vec::new();
        Program { pointer_bits, memory_limit, functions, globals, start, source, assumptions }
    }

    fn reach(&self, roots: &[Item]) -> Order<Item> {
        let (mut reached, mut next) = (Order::default(), 0);
        roots.iter().for_each(|root| _ = reached.number(*root));
        while let Some(item) = reached.met.get(next) {
            self.parts[item].mentions.iter().for_each(|&mention| _ = reached.number(mention));
            next += 1;
        }
        reached
    }
}

fn part(program: &Program, item: Item) -> Part {
    let (mut ids, mut hasher) = (Renumbering::default(), Hasher::default());
    match item {
        Item::Function(id) => hasher.add(&ids.function(&program.functions[id.index()])),
        Item::Global(id) => hasher.add(&ids.global(&program.globals[id.index()])),
    }
    ids.records.met.iter().for_each(|id| hasher.add(&program.source.records[id.index()]));
    Part { digest: hasher.finish(), mentions: ids.items.met, sites: ids.sites.met }
}

fn start_function(site: Site) -> Function {
    Function {
        name: "<start>".into(),
        site,
        origin: Origin::Library,
        params: Vec::new(),
        results: Vec::new(),
        registers: Vec::new(),
        blocks: vec![Block { instructions: Vec::new(), terminator: (Terminator::Stop, site) }],
    }
}
