//! Unfolds a function exactly, from unknown inputs. Each error that an input pointer causes adds
//! to the precondition, and the path goes on; any other error is a suspect.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Instant;

use super::extents::{Access, Observations};
use super::path::{Given, Origin, Path};
use super::precondition::{Pointer, Precondition, Region, RegionId, Slot, Target};
use crate::chc::{
    Allocator, Atom, Expression, FunctionId, GlobalId, InputKind, Operand, Predicate, RecordId,
    Site, Storage, Tail,
};
use crate::evidence::interpreter::Bug;
use crate::logic::{Base, Block, BlockId, Choice, Content, Failure, Logic, Piece, Progress, Value};
use crate::property::Kind;
use crate::smt::{Big, Interval, Oracle, Sort, Symbol, Term};
use crate::solver::Frontier;

/// Pauses that a path passes before the others get a turn.
const TURN: usize = 40;
/// A path that has gone through this many input blocks has shown what there is to see.
const MAX_GIVEN: usize = 40;
const MAX_REGIONS: usize = 60;
/// A pointer is taken to be at most this far into its block.
const MAX_PREFIX: u64 = 4096;
/// Inputs up to this size are ordinary: an error that all of them meet is not the caller's.
const ORDINARY: u32 = 1 << 14;
/// The use of a failed allocation's result is the function's own fault only if it follows within
/// this many tests of inputs. Further on, it tends to need a state that no caller makes.
const MAX_SPLITS_SINCE_FAILURE: u32 = 2;
const MAX_SUSPECTS_PER_SITE: usize = 3;

/// An error that no input seems to blame for.
pub struct Suspect {
    pub path: Path,
    pub site: Site,
    pub failure: Failure,
}

impl Suspect {
    /// Whether `bug` is the error that the path ends in, and not one of a run that left the path.
    pub fn explains(
        &self,
        bug: &Bug,
        program: &crate::ir::Program,
        system: &crate::chc::System,
    ) -> bool {
        // An error in a library model is reported at its caller.
        let function = self
            .path
            .state
            .form
            .stack
            .last()
            .map(|frame| system.predicate(frame.predicate).function);
        let is_here = bug.site == self.site
            || function.is_some_and(|id| {
                program.functions[id.index()].origin == crate::ir::Origin::Library
            });
        match bug.kind {
            Kind::MemoryLeak => self.failure == Failure::Leak,
            Kind::DoubleFree | Kind::InvalidFree | Kind::MismatchedFree => {
                self.failure == Failure::Free && is_here
            }
            _ => self.failure == Failure::Access && is_here,
        }
    }
}

/// A use of a pointer that is in no block.
struct Use {
    address: Term,
    /// The input that it is an offset from.
    symbol: Option<Symbol>,
    length: Option<Term>,
    /// The struct that this input is taken to point to.
    record: Option<RecordId>,
    site: Site,
}

pub struct Explorer<'a> {
    logic: &'a Logic<'a>,
    callback: FunctionId,
    /// The sites of the inputs that are the function's arguments.
    params: &'a [Site],
    /// The sites of the inputs that say whether an allocation fails.
    failures: BTreeSet<Site>,
    pub oracle: Oracle,
    open: Frontier<Path>,
    pub precondition: Precondition,
    pub observations: Observations,
    /// The inputs that some path has found to be zero, and to be odd.
    zero: BTreeSet<Slot>,
    odd: BTreeSet<Slot>,
    /// The input pointers that a path goes through although they are null.
    needed: BTreeSet<Slot>,
    pub suspects: Vec<Suspect>,
    /// The first thing met that no precondition of ours rules out.
    pub obstacle: Option<(String, Site)>,
}

impl<'a> Explorer<'a> {
    pub fn new(
        logic: &'a Logic<'a>,
        callback: FunctionId,
        params: &'a [Site],
        oracle: Oracle,
    ) -> Self {
        let globals = logic
            .system
            .globals
            .iter()
            .zip(0..)
            .filter(|(global, _)| !global.read_only && !global.defined);
        let regions = globals.map(|(global, id)| Region {
            global: Some(GlobalId(id)),
            record: global.record,
            size: global.size,
            ..Region::default()
        });
        let atoms = logic.system.predicates.iter().flat_map(|predicate| &predicate.atoms);
        let mut explorer = Explorer {
            logic,
            callback,
            params,
            failures: atoms
                .filter(|(atom, _)| {
                    matches!(atom, Atom::Input { kind: InputKind::AllocationFails, .. })
                })
                .map(|atom| atom.1)
                .collect(),
            oracle,
            open: Frontier::default(),
            precondition: Precondition { regions: regions.collect(), ..Precondition::default() },
            observations: Observations::default(),
            zero: BTreeSet::new(),
            odd: BTreeSet::new(),
            needed: BTreeSet::new(),
            suspects: Vec::new(),
            obstacle: None,
        };
        explorer.restart();
        explorer
    }

    fn restart(&mut self) {
        let globals = self.precondition.regions.iter().zip((0..).map(RegionId)).filter_map(
            |(known, region)| {
                Some(Given {
                    id: BlockId::top(known.global?.0),
                    region,
                    address: None,
                    parent: None,
                    prefix: 0,
                    size: Term::int(known.size),
                    site: None,
                })
            },
        );
        let mut state = self.logic.query();
        state.pure.unsigned_width = self.logic.system.pointer_bits;
        let path = Path {
            state,
            depth: 0,
            blocks: globals.collect(),
            origins: Default::default(),
            aliases: Vec::new(),
            traced: 0,
            input_splits: 0,
            since_failure: None,
        };
        self.open = Frontier::default();
        self.push(path);
    }

    fn push(&mut self, path: Path) {
        self.open.push(self.logic.site(&path.state), path.depth, path);
    }

    /// Goes on for `turns` turns or until `end`, and says whether every path has ended.
    pub fn run(&mut self, turns: usize, end: Instant) -> bool {
        let mut is_done = false;
        for _ in (0..turns).take_while(|_| Instant::now() < end) {
            let Some(path) = self.open.pop() else {
                is_done = true;
                break;
            };
            self.follow(path);
        }
        for (slot, pointer) in &mut self.precondition.pointers {
            let closes_a_cycle = matches!(pointer.target, Target::Region(id) if self.precondition.regions[id.index()].slot != Some(*slot));
            let may_differ = matches!(pointer.target, Target::Alias(_));
            pointer.may_be_tagged = self.odd.contains(slot);
            pointer.may_be_empty = self.zero.contains(slot) && self.needed.contains(slot);
            pointer.may_be_null = (self.zero.contains(slot) || may_differ)
                && !self.needed.contains(slot)
                || (closes_a_cycle && !pointer.may_be_tagged);
        }
        is_done
    }

    fn follow(&mut self, mut path: Path) {
        for _ in 0..TURN {
            let progress = self.logic.unfold(&mut path.state);
            self.trace(&mut path);
            match progress {
                Progress::Paused => {}
                Progress::Ended | Progress::Returned => return,
                Progress::Failed(failure, site) => {
                    if !self.repair(&mut path, &failure, site) {
                        return;
                    }
                }
                Progress::Split(branches) => {
                    let feasible: Vec<_> = branches
                        .into_iter()
                        .filter(|state| !self.oracle.refutes_recent(state.facts()))
                        .collect();
                    let depth = path.depth + u32::from(feasible.len() > 1);
                    for state in feasible {
                        let mut branch = Path { state, depth, ..path.clone() };
                        self.note_tests(&branch);
                        self.count_split(&mut branch, depth > path.depth);
                        self.push(branch);
                    }
                    return;
                }
            }
        }
        self.push(Path { depth: path.depth + 1, ..path });
    }

    /// Finds the origins of the symbols that `path` has read since it was last traced.
    fn trace(&self, path: &mut Path) {
        for choice in path.state.choices.iter().take(path.state.choices.len() - path.traced) {
            let (int, origin) = match choice {
                Choice::Input(site, int) => {
                    (int, self.params.iter().position(|param| param == site).map(Origin::Param))
                }
                Choice::Bytes(id, offset, int) => {
                    let block = path.blocks.iter().position(|given| given.id == *id);
                    (
                        int,
                        block.and_then(|block| {
                            Some(Origin::Field(
                                block,
                                u64::try_from(offset.small()?)
                                    .ok()?
                                    .checked_sub(path.blocks[block].prefix)?,
                            ))
                        }),
                    )
                }
                Choice::Allocation(..) => continue,
            };
            if let (Some(symbol), Some(origin)) = (int.term.as_symbol(), origin) {
                path.origins.insert_mut(symbol, origin);
            }
        }
        path.traced = path.state.choices.len();
    }

    /// Counts the latest split if it was on an input, and takes note if an allocation has failed.
    fn count_split(&self, path: &mut Path, is_choice: bool) {
        let symbols = path.state.facts().recent_symbols();
        let is_failure = |choice: &Choice| matches!(choice, Choice::Input(site, int) if self.failures.contains(site) && int.term.symbols() == symbols && path.state.facts().holds(&int.term));
        if path.state.choices.first().is_some_and(is_failure) {
            path.since_failure = Some(0);
        } else if is_choice && symbols.iter().any(|symbol| path.origins.contains_key(symbol)) {
            path.input_splits += 1;
            path.since_failure.iter_mut().for_each(|splits| *splits += 1);
        }
    }

    /// Takes note of an input that the latest split has found to be zero or odd.
    fn note_tests(&mut self, path: &Path) {
        let facts = path.state.facts();
        for symbol in facts
            .recent_symbols()
            .into_iter()
            .filter(|symbol| symbol.sort.bits() == Some(self.logic.system.pointer_bits))
        {
            let (Some(origin), term) = (path.origins.get(&symbol), Term::symbol(symbol)) else {
                continue;
            };
            let is_used = path.blocks.iter().any(|given| given.address == Some(symbol));
            if facts.holds(&term.is_zero()) && !is_used {
                self.zero.insert(path.slot(*origin));
            } else if facts.holds(&term.modulo(&Term::int(2)).is_nonzero()) && !is_used {
                self.odd.insert(path.slot(*origin));
            }
        }
    }

    /// Makes the failed atom work by asking more of the inputs. False if the path ends here.
    fn repair(&mut self, path: &mut Path, failure: &Failure, site: Site) -> bool {
        let Some(frame) = path.state.form.stack.last() else { return false };
        let predicate = self.logic.system.predicate(frame.predicate);
        let atom = predicate.atoms.get(frame.position).map(|atom| &atom.0);
        let uses = match (failure, atom, &predicate.tail.0) {
            (Failure::Access | Failure::Free, Some(atom), _) => self.uses(path, predicate, atom),
            (Failure::Call, None, Tail::Call { callee, .. }) => vec![(callee, None)],
            (Failure::Unsupported(what), ..) => return self.give_up(what, site),
            _ => Vec::new(),
        };
        for (operand, length) in &uses {
            if let (Operand::Reg(reg), Value::Pointer(Base::Null, address)) =
                (operand, self.logic.operand(&mut path.state, operand))
                && !address.symbols().is_empty()
            {
                let (root, record) = self.root(predicate, operand, path);
                let symbol = self.base(path, &address, &root);
                let used = Use { address, symbol, length: length.clone(), record, site };
                let Some(value) = self.resolve(path, used, failure) else {
                    return false;
                };
                path.state
                    .form
                    .stack
                    .last_mut()
                    .into_iter()
                    .for_each(|frame| Rc::make_mut(frame).values[reg.index()] = value.clone());
                return true;
            }
        }
        // A null pointer that the function itself chose, by its inputs, is the caller's fault.
        let is_null = |(operand, _): &(&Operand, _)| {
            matches!(
                self.logic.operand(&mut path.state.clone(), operand),
                Value::Pointer(Base::Null, _) | Value::Any
            )
        };
        let mut is_certain = !uses.iter().any(is_null)
            || path.since_failure.is_some_and(|splits| splits <= MAX_SPLITS_SINCE_FAILURE)
            || path.input_splits == 0;
        for (operand, length) in uses {
            let Value::Pointer(Base::Block(id), offset) =
                self.logic.operand(&mut path.state, operand)
            else {
                continue;
            };
            let size = path
                .state
                .form
                .heap
                .blocks
                .get(&id)
                .or(self.logic.constant(id))
                .map(|block| block.size.clone());
            if let (Some(length), Some(size)) = (length, size) {
                is_certain &= !self.is_callers_fault(path, id, &offset, &length, &size, site);
            }
        }
        // A leak shows at the end of a run, and belongs to the place where its block was made.
        let lost = (*failure == Failure::Leak).then(|| path.state.form.lost()).flatten();
        let made = path.state.choices.iter().find_map(|choice| {
            if let Choice::Allocation(site, id) = choice
                && Some(*id) == lost
            {
                Some(*site)
            } else {
                None
            }
        });
        let site = made.unwrap_or(site);
        if is_certain
            && self.suspects.iter().filter(|suspect| suspect.site == site).count()
                < MAX_SUSPECTS_PER_SITE
        {
            self.suspects.push(Suspect { path: path.clone(), site, failure: failure.clone() });
        }
        false
    }

    /// The pointers that `atom` goes through, each with the number of bytes that it accesses.
    fn uses<'p>(
        &self,
        path: &mut Path,
        predicate: &Predicate,
        atom: &'p Atom,
    ) -> Vec<(&'p Operand, Option<Term>)> {
        let bytes =
            |ty: crate::chc::Type| Some(Term::int(ty.bytes(self.logic.system.pointer_bits)));
        let mut extent = |length: &Operand| match self.logic.operand(&mut path.state, length) {
            Value::Int(int) => Some(int.read(path.state.facts(), false)),
            Value::Pointer(..) | Value::Any => None,
        };
        match atom {
            Atom::Load { dst, pointer } => {
                vec![(pointer, bytes(predicate.variables[dst.index()].ty))]
            }
            Atom::Store { pointer, ty, .. } => vec![(pointer, bytes(*ty))],
            Atom::Copy { to, from, length, .. } => {
                vec![(from, extent(length)), (to, extent(length))]
            }
            Atom::Fill { to: pointer, length, .. } | Atom::Touch { pointer, length, .. } => {
                vec![(pointer, extent(length))]
            }
            Atom::Free { pointer, .. } | Atom::BlockSize { pointer, .. } => vec![(pointer, None)],
            Atom::Assign { .. }
            | Atom::Input { .. }
            | Atom::Assume(_)
            | Atom::Allocate { .. }
            | Atom::Release { .. }
            | Atom::Call { .. } => Vec::new(),
        }
    }

    /// Whether an access outside a live block would be inside it for some ordinary inputs.
    fn is_callers_fault(
        &mut self,
        path: &Path,
        id: BlockId,
        offset: &Term,
        length: &Term,
        size: &Term,
        site: Site,
    ) -> bool {
        let (end, facts) = (offset.plus(length), path.state.facts());
        let inside = Term::all([Term::ZERO.at_most(offset), end.at_most(size)]);
        if facts.holds(&inside) {
            return false;
        }
        if path.blocks.iter().any(|given| given.id == id && given.address.is_some()) {
            return true;
        }
        self.observations.limit(path, [offset.scaled(-1), end.minus(size)], site);
        let ordinary = inside
            .symbols()
            .iter()
            .map(|symbol| Term::symbol(*symbol).within(&Interval::new(1, ORDINARY)));
        !self
            .oracle
            .find(&Default::default(), &Term::all(ordinary.chain([inside.clone()])), &[])
            .is_unsatisfiable()
    }

    fn give_up(&mut self, why: &str, site: Site) -> bool {
        self.obstacle.get_or_insert((why.into(), site));
        false
    }

    /// The pointer that the input `address` stands for, with room for `length` bytes.
    fn resolve(&mut self, path: &mut Path, used: Use, failure: &Failure) -> Option<Value> {
        let Use { address, symbol, length, record, site } = &used;
        let (record, site) = (*record, *site);
        let Some(symbol) = *symbol else {
            if path.state.facts().settled(address).constant().is_some() {
                return None;
            }
            self.suspects.extend(
                self.suspects
                    .iter()
                    .all(|suspect| suspect.site != site)
                    .then(|| Suspect { path: path.clone(), site, failure: failure.clone() })
                    .filter(|_| is_indeterminate(path, address) && path.input_splits == 0),
            );
            self.give_up(
                "a pointer that comes from an array, a callback or a function with no body",
                site,
            );
            return None;
        };
        let (origin, base) = (path.origins[&symbol], Term::symbol(symbol));
        let slot = path.slot(origin);
        match path.state.facts().truth(&base.is_zero()) {
            Some(false) => {}
            is_null => {
                self.needed.extend((*failure != Failure::Free).then_some(slot));
                is_null.is_none().then_some(())?;
            }
        }
        if *failure == Failure::Call {
            self.point(slot, Target::Callback);
            path.aliases.push((symbol, None));
            path.state.pure.facts.assume(&base.is_nonzero());
            return Some(Value::Pointer(Base::Function(self.callback), Term::ZERO));
        }
        let index = self.block(path, symbol, origin, site)?;
        let (Given { id, region, prefix, size, .. }, offset) =
            (path.blocks[index].clone(), path.state.facts().settled(&address.minus(&base)));
        let known = &mut self.precondition.regions[region.index()];
        let size_of = |record: &RecordId| self.logic.system.source.records[record.index()].size;
        known.record = known.record.into_iter().chain(record).rev().max_by_key(size_of);
        if let Some(before) = offset
            .small()
            .and_then(|offset| u64::try_from(-offset).ok())
            .filter(|before| *before > prefix)
        {
            if before > known.prefix && before <= MAX_PREFIX {
                known.prefix = before;
                self.restart();
            }
            return None;
        }
        let start = offset.offset(prefix);
        match length {
            Some(length) => {
                let inside =
                    Term::all([Term::ZERO.at_most(&start), start.plus(length).at_most(&size)]);
                if !path.state.facts().holds(&inside) {
                    self.observations.access(
                        Access { path: path.clone(), region, offset, length: length.clone() },
                        site,
                    );
                    path.state.pure.facts.assume(&inside);
                }
            }
            None => {
                known.is_freed |= *failure == Failure::Free;
                path.state.form.heap.blocks.get_mut(&id).into_iter().for_each(|block| {
                    Rc::make_mut(block).storage = Storage::Heap(Allocator::Malloc)
                });
                // The caller's own pointer keeps the block from looking lost.
                path.state.form.ghosts.push(Value::at(id, 0));
            }
        }
        Some(Value::Pointer(Base::Block(id), start))
    }

    /// The input that `address` is an offset from.
    fn base(&self, path: &Path, address: &Term, root: &Term) -> Option<Symbol> {
        let bits = self.logic.system.pointer_bits;
        let parts = address.linear().1;
        let symbols =
            parts.iter().filter(|part| part.1 == Big::ONE).filter_map(|part| part.0.as_symbol());
        let inputs = symbols
            .filter(|symbol| symbol.sort.bits() == Some(bits) && root.symbols().contains(symbol));
        let likelihood = |symbol: &Symbol| {
            let is_pointer = path
                .origins
                .get(symbol)
                .is_some_and(|origin| self.precondition.pointers.contains_key(&path.slot(*origin)));
            (is_pointer, symbol.sort == Sort::machine(bits, true), std::cmp::Reverse(symbol.index))
        };
        inputs.max_by_key(likelihood).filter(|symbol| path.origins.contains_key(symbol))
    }

    /// The address that `operand` is computed from, and the outermost struct it is taken to start.
    fn root(
        &self,
        predicate: &Predicate,
        operand: &Operand,
        path: &mut Path,
    ) -> (Term, Option<RecordId>) {
        let mut address = |operand: &Operand| match self.logic.operand(&mut path.state, operand) {
            Value::Pointer(_, address) => address,
            Value::Int(_) | Value::Any => Term::ZERO,
        };
        let (mut operand, mut record) = (operand, None);
        while let Some((base, hint)) = predicate.atoms.iter().find_map(|(atom, _)| match atom {
            Atom::Assign { dst, value: Expression::Offset { base, hint, .. } }
                if *operand == Operand::Reg(*dst) =>
            {
                Some((base, hint))
            }
            _ => None,
        }) {
            record = hint.record.filter(|_| address(base).as_symbol().is_some()).or(record);
            operand = base;
        }
        (address(operand), record)
    }

    fn point(&mut self, slot: Slot, target: Target) -> Target {
        self.precondition
            .pointers
            .entry(slot)
            .or_insert(Pointer {
                target,
                may_be_null: false,
                may_be_tagged: false,
                may_be_empty: false,
            })
            .target
    }

    /// The block that the input `symbol` points to on this path; it gets one if it has none yet.
    fn block(
        &mut self,
        path: &mut Path,
        symbol: Symbol,
        origin: Origin,
        site: Site,
    ) -> Option<usize> {
        let alias = path.aliases.iter().find(|alias| alias.0 == symbol).and_then(|alias| alias.1);
        if let Some(index) =
            alias.or_else(|| path.blocks.iter().position(|given| given.address == Some(symbol)))
        {
            return Some(index);
        }
        let (slot, parent) = (
            path.slot(origin),
            if let Origin::Field(block, _) = origin { Some(block) } else { None },
        );
        let above: Vec<usize> = path.ancestry(parent).collect();
        let equals = |block: &&usize| {
            path.blocks[**block].address.is_some_and(|other| {
                path.state.facts().holds(&Term::symbol(other).equals(&Term::symbol(symbol)))
            })
        };
        // A block that is first used where one on the way to it was is the next cell of a structure.
        let repeats = |block: &&usize| path.blocks[**block].site == Some(site);
        let guess = match (above.iter().find(equals), above.iter().find(repeats)) {
            (Some(block), _) => Target::Alias(path.blocks[*block].region),
            (None, Some(block)) => Target::Region(path.blocks[*block].region),
            (None, None) => Target::Region(RegionId(self.precondition.regions.len() as u32)),
        };
        if path.blocks.len() >= MAX_GIVEN || self.precondition.regions.len() >= MAX_REGIONS {
            return None;
        }
        let region = match self.point(slot, guess) {
            Target::Region(region) => region,
            Target::Callback => return None,
            Target::Alias(region) => {
                let block = *above.iter().find(|block| path.blocks[**block].region == region)?;
                path.aliases.push((symbol, Some(block)));
                return Some(block);
            }
        };
        if region.index() == self.precondition.regions.len() {
            self.precondition.regions.push(Region { slot: Some(slot), ..Region::default() });
        }
        let pure = &mut path.state.pure;
        let size = pure.fresh(Sort::machine(self.logic.system.pointer_bits - 1, false));
        pure.facts.assume(&Term::symbol(symbol).is_nonzero());
        let id = path.state.fresh_block();
        path.state.form.heap.blocks.insert(
            id,
            Rc::new(Block::new(size.clone(), 16, Storage::Static, Content::filled(Piece::ANY))),
        );
        path.blocks.push(Given {
            id,
            region,
            address: Some(symbol),
            parent,
            prefix: self.precondition.regions[region.index()].prefix,
            size,
            site: Some(site),
        });
        Some(path.blocks.len() - 1)
    }
}

/// Whether `address` was read from memory that the function allocated and never set.
fn is_indeterminate(path: &Path, address: &Term) -> bool {
    let is_own = |id: &BlockId| {
        path.state
            .choices
            .iter()
            .any(|choice| matches!(choice, Choice::Allocation(_, block) if block == id))
    };
    path.state.choices.iter().any(|choice| matches!(choice, Choice::Bytes(id, _, int) if address.minus(&int.term).constant().is_some() && is_own(id)))
}
