//! Unfolds a function exactly, from unknown inputs. Each error that an input pointer causes adds
//! to the precondition, and the path goes on; any other error is a suspect.

mod arrays;
mod blame;
mod certainty;
mod inputs;
mod lessons;
mod origins;
mod spans;
mod tracing;
mod wraps;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::chc::{
    Allocator, Atom, Expression, FunctionId, GlobalId, InputKind, Operand, Predicate, Reg, Site,
    Tail, Type,
};
use crate::logic::{Base, BlockId, Failure, Logic, Progress, State, Value};
use crate::scan::extents::{Guess, Observations};
use crate::scan::path::{Given, Origin, Path};
use crate::scan::precondition::{Precondition, Region, RegionId, Slot, Target};
use crate::smt::{Sort, Symbol, Term};
use crate::solver::{Frontier, Worker};

pub use self::tracing::traceable;
pub use blame::Suspect;
use certainty::Experience;
pub use certainty::History;
use inputs::Use;
use lessons::Lessons;
use spans::Cursors;

/// Pauses that a path passes before the others get a turn.
const TURN: usize = 40;
/// Later rounds of a loop show nothing new, and each costs more than the one before.
const MOST_ROUNDS: u32 = 24;

pub struct Explorer<'a> {
    logic: &'a Logic<'a>,
    callback: FunctionId,
    /// The sites of the inputs that are the function's arguments.
    params: &'a [Site],
    /// Those among them that are pointers.
    pointer_params: BTreeSet<Site>,
    /// The sites of the inputs that say whether an allocation fails.
    failures: BTreeSet<Site>,
    pub worker: Worker,
    open: Frontier<Path>,
    /// Whether every path has ended.
    is_done: bool,
    /// Whether one was ended for the number of blocks that it went through.
    is_cut: bool,
    /// Or for its rounds, which leaves open what later ones would do.
    has_left_a_loop: bool,
    /// Whether sizes are taken not to wrap around, and pointers that are compared to share a block.
    is_bold: bool,
    /// Whether that would have made a difference.
    has_wraps: bool,
    lessons: Lessons,
    /// Where each access has first been in a region, and the greatest step that it has moved by.
    steps: BTreeMap<(RegionId, certainty::Context), (i64, u64)>,
    cursors: Cursors,
    precondition: Precondition,
    observations: Observations,
    /// The inputs that some path has found to be zero, and to be odd.
    zero: BTreeSet<Slot>,
    odd: BTreeSet<Slot>,
    /// The input pointers that a path goes through although they are null.
    needed: BTreeSet<Slot>,
    /// The pointers that a path has read a part of first, as the tag bits of a union.
    whole: BTreeSet<Slot>,
    experience: Experience,
    pub suspects: Vec<Suspect>,
    /// The first thing met that no precondition of ours rules out.
    obstacle: Option<(String, Site)>,
}

impl<'a> Explorer<'a> {
    pub fn new(
        logic: &'a Logic<'a>,
        callback: FunctionId,
        params: &'a [Site],
        worker: Worker,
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
        let pointer_inputs = logic.system.predicates.iter().flat_map(|predicate| {
            let is_pointer = |atom: &Atom| {
                matches!(atom, Atom::Input { dst, .. } if predicate.variables[dst.index()].ty == Type::Pointer)
            };
            predicate.atoms.iter().filter(move |it| is_pointer(&it.0)).map(|it| it.1)
        });
        let mut explorer = Explorer {
            logic,
            callback,
            params,
            pointer_params: pointer_inputs.filter(|site| params.contains(site)).collect(),
            is_bold: false,
            has_wraps: false,
            lessons: Lessons::default(),
            steps: BTreeMap::new(),
            cursors: Cursors::default(),
            failures: atoms
                .filter(|(atom, _)| {
                    matches!(atom, Atom::Input { kind: InputKind::AllocationFails, .. })
                })
                .map(|atom| atom.1)
                .collect(),
            worker,
            open: Frontier::default(),
            is_done: false,
            is_cut: false,
            has_left_a_loop: false,
            precondition: Precondition { regions: regions.collect(), ..Precondition::default() },
            observations: Observations::default(),
            zero: BTreeSet::new(),
            odd: BTreeSet::new(),
            needed: BTreeSet::new(),
            whole: BTreeSet::new(),
            experience: Experience::default(),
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
                    array: known.array,
                    size: Term::int(known.size),
                    site: None,
                    allocator: Allocator::Malloc,
                })
            },
        );
        let path = Path {
            state: self.logic.query(crate::logic::Mode::Plain),
            depth: 0,
            blocks: globals.collect(),
            origins: Default::default(),
            pointers: Default::default(),
            aliases: Vec::new(),
            callbacks: Vec::new(),
            traced: 0,
            history: History::default(),
        };
        (self.open, self.is_done, self.is_cut, self.has_left_a_loop) = Default::default();
        self.push(path);
    }

    /// Goes on in the bold way. Starts over, and says so, if that treats what was seen otherwise.
    pub fn embolden(&mut self) -> bool {
        let starts_over = self.has_wraps || self.lessons.has_spans();
        self.is_bold = true;
        if starts_over {
            self.forget();
        }
        starts_over
    }

    pub fn is_bold(&self) -> bool {
        self.is_bold
    }

    fn push(&mut self, path: Path) {
        self.open.push(self.logic.site(&path.state), path.depth, path);
    }

    /// Goes on until it has done `work` in all, and says whether every path has ended.
    pub fn run(&mut self, work: u64) -> bool {
        while self.worker.work() < work && !self.worker.oracle.is_late() {
            let Some(path) = self.open.pop() else {
                self.is_done = true;
                break;
            };
            self.follow(path);
        }
        for (slot, pointer) in &mut self.precondition.pointers {
            let regions = &self.precondition.regions;
            let is_elsewhere = |id: RegionId| regions[id.index()].slot != Some(*slot);
            let closes_a_cycle = matches!(pointer.target, Target::Region(id) if is_elsewhere(id));
            let may_differ = matches!(pointer.target, Target::Alias(_));
            pointer.may_be_tagged = self.odd.contains(slot);
            pointer.may_be_empty = self.zero.contains(slot) && self.needed.contains(slot);
            pointer.may_be_null = (self.zero.contains(slot) || may_differ)
                && !self.needed.contains(slot)
                || (closes_a_cycle && !pointer.may_be_tagged);
        }
        self.is_done && !self.has_left_a_loop
    }

    /// The precondition that the paths so far suggest, or why there is none.
    pub fn conclusion(
        &mut self,
        program: &crate::ir::Program,
    ) -> Result<Precondition, (String, Site)> {
        if let Some(obstacle) = self.obstacle.clone().filter(|_| !self.is_bold) {
            return Err(obstacle);
        }
        let mut precondition = self.precondition.clone();
        self.join_cursors(&mut precondition);
        let guess = Guess {
            is_bold: self.is_bold,
            is_done: self.is_done && !self.is_cut,
            zero: &self.zero,
        };
        match self.observations.fit(&mut precondition, guess, program, &mut self.worker.oracle) {
            Ok(()) if precondition.looks_into_a_stream() => {
                Err(("it looks into a stream that it is given".into(), program.functions[0].site))
            }
            Ok(()) => Ok(precondition),
            Err(site) => Err(("no input was found that bounds an access".into(), site)),
        }
    }

    fn follow(&mut self, mut path: Path) {
        for _ in 0..TURN {
            let mut progress = None;
            while progress.is_none() {
                if self.learn_span(&mut path) {
                    return self.forget();
                }
                progress = self.step(&mut path);
            }
            self.trace(&mut path);
            // Registers are changed for the one atom only, so that pointers keep comparing as integers.
            let mut originals = Vec::new();
            while let Some(Progress::Failed(failure, site)) = &progress {
                let Some(original) = self.repair(&mut path, failure, *site) else { return };
                originals.extend(Some(original).filter(|_| *failure != Failure::Call));
                progress = self.step(&mut path);
            }
            match progress {
                None | Some(Progress::Paused | Progress::Failed(..)) => {
                    set(&mut path.state, &originals)
                }
                Some(Progress::Ended | Progress::Returned) => {
                    return self.experience.end_well(&path);
                }
                Some(Progress::Split(branches)) => {
                    let site = self.logic.site(branches.first().unwrap_or(&path.state));
                    let feasible: Vec<_> = branches
                        .into_iter()
                        .filter(|state| !self.worker.oracle.refutes_recent(state.facts()))
                        .collect();
                    let depth = path.depth + u32::from(feasible.len() > 1);
                    if let [first, _, ..] = &feasible[..] {
                        path.state.clone_from(first);
                        if Self::count_round(&mut path) > MOST_ROUNDS {
                            (self.is_cut, self.has_left_a_loop) = (true, true);
                            return;
                        }
                    }
                    for mut state in feasible {
                        set(&mut state, &originals);
                        let mut branch = Path { state, depth, ..path.clone() };
                        self.note_tests(&mut branch);
                        self.note_split(&mut branch, depth > path.depth, site);
                        self.push(branch);
                    }
                    return;
                }
            }
        }
        self.push(Path { depth: path.depth + 1, ..path });
    }

    /// Replays one atom, or takes one branch.
    fn step(&mut self, path: &mut Path) -> Option<Progress> {
        self.worker.unfoldings += 1;
        self::tracing::prepare(self.logic.system, &mut path.state);
        let pending = self.before_step(path);
        let progress = self.logic.step(&mut path.state);
        if let (Some(pending), None) = (pending, &progress) {
            self.after_access(path, &pending);
        }
        progress
    }

    /// Takes note of an input that the latest split has found to be zero or odd.
    fn note_tests(&mut self, path: &mut Path) {
        for symbol in path.state.facts().recent_symbols() {
            self.note_terminator(path, symbol);
            let is_used = path.blocks.iter().any(|given| given.address == Some(symbol));
            if is_used || symbol.sort.bits() != Some(self.logic.system.pointer_bits) {
                continue;
            }
            let (facts, term) = (path.state.facts(), Term::symbol(symbol));
            let is_zero = facts.holds(&term.is_zero());
            if (is_zero || facts.holds(&term.modulo(&Term::int(2)).is_nonzero()))
                && let Some(origin) = self.origin(path, symbol)
            {
                if is_zero && matches!(origin, Origin::Param(_)) {
                    path.history.find_null(symbol, &path.state);
                }
                if is_zero { &mut self.zero } else { &mut self.odd }.insert(path.slot(origin));
            }
        }
    }

    /// Takes note if `symbol` is a given byte that the path has found to be zero.
    fn note_terminator(&mut self, path: &Path, symbol: Symbol) {
        let (facts, byte) = (path.state.facts(), Term::symbol(symbol));
        if symbol.sort.bits() == Some(8)
            && let Some(block) = path.origins.get(&symbol).and_then(|origin| origin.block())
            && [byte.wrap(Sort::Unsigned(8)), byte].iter().any(|it| facts.holds(&it.is_zero()))
        {
            self.observations.terminator(path.blocks[block].region);
        }
    }

    /// Makes the failed atom work by asking more of the inputs. Returns the register that it has
    /// changed, with its value before; `None` if the path ends here.
    fn repair(&mut self, path: &mut Path, failure: &Failure, site: Site) -> Option<(Reg, Value)> {
        let frame = path.state.form.stack.last()?;
        let predicate = self.logic.system.predicate(frame.predicate);
        let atom = predicate.atoms.get(frame.position).map(|atom| &atom.0);
        let uses = match (failure, atom, &predicate.tail.0) {
            (Failure::Access | Failure::Free, Some(atom), _) => self.uses(path, predicate, atom),
            (Failure::Call, None, Tail::Call { callee, .. }) => vec![(callee, None)],
            (Failure::Unsupported(what), ..) => {
                self.give_up(what, site);
                return None;
            }
            (Failure::Access | Failure::Free | Failure::Call | Failure::Leak, ..) => Vec::new(),
            (Failure::Other(_), ..) => Vec::new(),
            // A scan checks none of these.
            (Failure::Assertion | Failure::Cleanup, ..)
            | (Failure::Overflow | Failure::DivisionByZero, ..) => return None,
        };
        let allocator = atom.and_then(|atom| {
            let (Atom::Free { allocator, .. } | Atom::Measure { allocator, .. }) = atom else {
                return None;
            };
            Some(*allocator)
        });
        for (operand, length) in &uses {
            let original = self.logic.operand(&mut path.state, operand);
            if let (Operand::Reg(reg), Value::Pointer(Base::Null, address)) = (operand, &original)
                && !address.symbols().is_empty()
            {
                let (root, record) = self.root(predicate, operand, path);
                let used = Use {
                    symbol: self.base(path, address, &root),
                    address: address.clone(),
                    length: length.clone(),
                    record,
                    allocator,
                    installed: installed(predicate, operand),
                    site,
                };
                let value = self.resolve(path, used, failure)?;
                set(&mut path.state, &[(*reg, value)]);
                return Some((*reg, original));
            }
        }
        self.blame(path, uses, failure, site);
        None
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
            Atom::Free { pointer, .. } | Atom::Measure { pointer, .. } => vec![(pointer, None)],
            Atom::Assign { .. }
            | Atom::Input { .. }
            | Atom::Assume(_)
            | Atom::Use(_)
            | Atom::IsStored { .. }
            | Atom::Primitive { .. }
            | Atom::Allocate { .. }
            | Atom::Release { .. }
            | Atom::Call { .. } => Vec::new(),
        }
    }

    fn give_up(&mut self, why: &str, site: Site) {
        self.obstacle.get_or_insert((why.into(), site));
    }
}

/// The function that [`crate::scan::annotate`] has compared `callee` with.
fn installed(predicate: &Predicate, callee: &Operand) -> Option<FunctionId> {
    predicate.atoms.iter().find_map(|(atom, _)| {
        let Atom::Assign { value: Expression::Compare { left, right, .. }, .. } = atom else {
            return None;
        };
        let Operand::Function(id) = right else { return None };
        (left == callee).then_some(*id)
    })
}

/// Sets registers of the running function.
fn set(state: &mut State, values: &[(Reg, Value)]) {
    let Some(frame) = state.form.stack.last_mut() else { return };
    for (reg, value) in values {
        Rc::make_mut(frame).values[reg.index()] = value.clone();
    }
}
