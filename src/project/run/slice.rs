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
    Origin, Program, RecordId, Reg, Site, Source, Terminator,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Item {
    Function(FunctionId),
    Global(GlobalId),
}

/// What a slice is cut for.
pub struct Cut {
    pub roots: Vec<Item>,
    /// The functions that are reached after so many instructions lose their bodies.
    most: usize,
}

/// What is known of one function or global by itself.
struct Part {
    digest: Digest,
    instructions: usize,
    mentions: Vec<Item>,
    sites: Vec<Site>,
}

pub struct Slicer {
    pub program: Program,
    pub interface: Interface,
    pub undefined: Vec<Undefined>,
    parts: FxHashMap<Item, Part>,
}

impl Cut {
    /// No proof is found of so much code, and no exploration gets through it.
    const NEAR: usize = 3_000;

    pub fn whole(roots: Vec<Item>) -> Cut {
        Cut { roots, most: usize::MAX }
    }

    /// A function with its nearest callees, so that its cost does not grow with the library.
    pub fn near(function: FunctionId) -> Cut {
        Cut { roots: vec![Item::Function(function)], most: Cut::NEAR }
    }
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
    pub fn digest(&self, cut: &Cut) -> Digest {
        let ((reached, whole), mut hasher) = (self.reach(cut), Hasher::default());
        hasher.add(&(self.program.pointer_bits, whole));
        for (at, item) in reached.met.iter().enumerate() {
            hasher.add_bytes(&self.parts[item].digest);
            for mention in self.mentions(*item, at < whole) {
                hasher.add_bytes(&reached.numbers[mention].to_le_bytes());
            }
        }
        hasher.finish()
    }

    /// The library's site for each site of the slice.
    pub fn sites(&self, cut: &Cut) -> impl Iterator<Item = Site> {
        let (reached, whole) = self.reach(cut);
        reached.met.into_iter().enumerate().flat_map(move |(at, item)| {
            let count = if is_left_out(item, at < whole) { 1 } else { usize::MAX };
            self.parts[&item].sites.iter().copied().take(count)
        })
    }

    /// The library's function for each function of the slice but its start.
    pub fn functions(&self, cut: &Cut) -> Vec<FunctionId> {
        let function = |item| if let Item::Function(id) = item { Some(id) } else { None };
        self.reach(cut).0.met.into_iter().filter_map(function).collect()
    }

    /// The library's assumptions stay with the library.
    pub fn slice(&self, cut: &Cut) -> Program {
        let (program, mut ids) = (&self.program, Renumbering::default());
        for root in &cut.roots {
            match *root {
                Item::Function(id) => ids.functions.number(id),
                Item::Global(id) => ids.globals.number(id),
            };
        }
        let (mut functions, mut globals) = (Vec::new(), Vec::new());
        let (reached, whole) = self.reach(cut);
        for (at, item) in reached.met.into_iter().enumerate() {
            match item {
                Item::Function(id) if at >= whole => {
                    functions.push(ids.function(&without_body(&program.functions[id.index()])))
                }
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

    /// All that is in the slice, and how many of the first are within its limit.
    fn reach(&self, cut: &Cut) -> (Order<Item>, usize) {
        let (mut reached, mut next) = (Order::default(), 0);
        let (mut whole, mut instructions) = (0, 0);
        cut.roots.iter().for_each(|root| _ = reached.number(*root));
        while let Some(&item) = reached.met.get(next) {
            let is_within = instructions < cut.most;
            self.mentions(item, is_within).iter().for_each(|&mention| _ = reached.number(mention));
            instructions += self.parts[&item].instructions;
            (next, whole) = (next + 1, whole + usize::from(is_within));
        }
        (reached, whole)
    }

    fn mentions(&self, item: Item, is_within: bool) -> &[Item] {
        if is_left_out(item, is_within) { &[] } else { &self.parts[&item].mentions }
    }
}

/// A global keeps its contents wherever it is.
fn is_left_out(item: Item, is_within: bool) -> bool {
    !is_within && matches!(item, Item::Function(_))
}

/// No proof passes a call of it.
fn without_body(function: &Function) -> Function {
    let what = "its callees have too much code for one proof".into();
    let terminator = (Terminator::Unsupported { what }, function.site);
    Function {
        name: function.name.clone(),
        params: (0..function.params.len() as u32).map(Reg).collect(),
        results: function.results.clone(),
        registers: function
            .params
            .iter()
            .map(|it| function.registers[it.index()].clone())
            .collect(),
        blocks: vec![Block { instructions: Vec::new(), terminator }],
        ..*function
    }
}

fn part(program: &Program, item: Item) -> Part {
    let (mut ids, mut hasher) = (Renumbering::default(), Hasher::default());
    match item {
        Item::Function(id) => hasher.add(&ids.function(&program.functions[id.index()])),
        Item::Global(id) => hasher.add(&ids.global(&program.globals[id.index()])),
    }
    ids.records.met.iter().for_each(|id| hasher.add(&program.source.records[id.index()]));
    let instructions = match item {
        Item::Function(id) => program.functions[id.index()].size_as_users(),
        Item::Global(_) => 0,
    };
    Part { digest: hasher.finish(), instructions, mentions: ids.items.met, sites: ids.sites.met }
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
