//! Tells an error that is the function's own from one that only a bad caller would cause.

use std::rc::Rc;

use super::Explorer;
use crate::chc::{FunctionId, Operand, Predicate, Site, System, Tail, Type};
use crate::evidence::interpreter::Bug;
use crate::ir;
use crate::logic::{Base, BlockId, Choice, Failure, Frame, Value};
use crate::property::Kind;
use crate::scan::path::Path;
use crate::scan::precondition::{Pointer, Slot, Target};
use crate::smt::{Interval, Term};

/// Inputs up to this size are ordinary: an error that all of them meet is not the caller's.
const ORDINARY: u32 = 1 << 14;
/// The use of a failed allocation's result is the function's own fault only if it follows within
/// this many tests of inputs. Further on, it tends to need a state that no caller makes.
const MAX_SPLITS_SINCE_FAILURE: u32 = 6;
const MAX_SUSPECTS_PER_SITE: usize = 10;

/// An error that no input seems to blame for.
pub struct Suspect {
    pub path: Path,
    pub site: Site,
    pub failure: Failure,
}

impl Suspect {
    /// Whether `bug` is the error that the path ends in, and not one of a run that left the path.
    pub fn explains(&self, bug: &Bug, program: &ir::Program, system: &System) -> bool {
        let is_here = bug.site == self.users_site(program, system);
        let is_access = self.failure == Failure::Access && is_here;
        match bug.kind {
            kind if self.failure == Failure::Other(kind) => is_here,
            Kind::MemoryLeak => self.failure == Failure::Leak,
            Kind::DoubleFree | Kind::InvalidFree | Kind::MismatchedFree => {
                self.failure == Failure::Free && is_here
            }
            Kind::UseAfterFree => {
                is_access && (self.path.input_splits == 0 || !self.was_cleaned_up(bug, system))
            }
            Kind::OverlappingCopy => self.path.input_splits == 0 && is_here,
            Kind::NullDereference
            | Kind::UseAfterScope
            | Kind::OutOfBounds
            | Kind::UninitializedPointer
            | Kind::InvalidPointer
            | Kind::WriteToConstant => is_access,
            Kind::Assertion
            | Kind::UnfreedMemory
            | Kind::SignedOverflow
            | Kind::DivisionByZero
            | Kind::UninitializedValue
            | Kind::InvalidShift
            | Kind::MisalignedAccess
            | Kind::InvalidConversion
            | Kind::InvalidArrayLength
            | Kind::MemberOverrun
            | Kind::InvalidValue
            | Kind::InvalidOffset
            | Kind::WrongLayout
            | Kind::BrokenPromise
            | Kind::HandleLeak
            | Kind::UseAfterClose => false,
        }
    }

    /// Whether a callee made and freed the block, and returned a status that was ignored.
    fn was_cleaned_up(&self, bug: &Bug, system: &System) -> bool {
        let function_at = |site: Site| {
            let holds = |it: &&Predicate| it.atoms.iter().any(|atom| atom.1 == site);
            system.predicates.iter().find(holds).map(|predicate| predicate.function)
        };
        let owner = bug.block.as_ref().and_then(|block| {
            function_at(block.made).filter(|id| block.ended.and_then(function_at) == Some(*id))
        });
        owner.is_some_and(|id| {
            !running(&self.path, system).contains(&id) && gives_status(id, system)
        })
    }

    /// An error in a library model is reported at the user's call.
    fn users_site(&self, program: &ir::Program, system: &System) -> Site {
        let is_users = |frame: &&Rc<Frame>| {
            let function = system.predicate(frame.predicate).function;
            program.functions.get(function.index()).is_some_and(|it| it.origin == ir::Origin::User)
        };
        let stack = &self.path.state.form.stack;
        let is_in_model = !stack.last().is_some_and(|top| is_users(&top));
        let Some(waiting) = stack.iter().rev().find(is_users).filter(|_| is_in_model) else {
            return self.site;
        };
        let resumes_it = |(tail, _): &&(Tail, Site)| matches!(tail, Tail::Call { then, .. } if then.predicate == waiting.predicate);
        let mut tails = system.predicates.iter().map(|predicate| &predicate.tail);
        tails.find(resumes_it).map_or(self.site, |call| call.1)
    }
}

/// The functions whose calls are open, outermost first.
fn running(path: &Path, system: &System) -> Vec<FunctionId> {
    path.state.form.stack.iter().map(|frame| system.predicate(frame.predicate).function).collect()
}

/// Whether the function returns an integer, and so may say in it that it has failed.
fn gives_status(id: FunctionId, system: &System) -> bool {
    matches!(system.functions[id.index()].results[..], [Type::Int(_)])
}

impl Explorer<'_> {
    /// Makes a suspect of an error that `uses` meet, unless it belongs to the precondition.
    pub(super) fn blame(
        &mut self,
        path: &mut Path,
        uses: Vec<(&Operand, Option<Term>)>,
        failure: &Failure,
        site: Site,
    ) {
        // A null pointer that the function itself chose, by its inputs, is the caller's fault.
        let is_null = |(operand, _): &(&Operand, _)| {
            matches!(
                self.logic.operand(&mut path.state.clone(), operand),
                Value::Pointer(Base::Null, _) | Value::Any
            )
        };
        let mut is_certain = !uses.iter().any(is_null)
            || path.since_failure.is_some_and(|splits| splits <= MAX_SPLITS_SINCE_FAILURE)
            || (path.input_splits == 0 && path.depth == 0);
        is_certain &= path.input_splits == 0
            || *failure != Failure::Access
            || !self.has_reported_failure(path);
        for (operand, length) in uses {
            let Value::Pointer(Base::Block(id), offset) =
                self.logic.operand(&mut path.state, operand)
            else {
                continue;
            };
            let block = path.state.form.heap.blocks.get(&id).or(self.logic.constant(id));
            let size = block.map(|block| block.size.clone());
            if let (Some(length), Some(size)) = (length, size) {
                is_certain &= !self.is_callers_fault(path, id, &offset, &length, &size, site);
            }
        }
        // A leak shows at the end of a run, and belongs to the place where its block was made.
        let lost = (*failure == Failure::Leak).then(|| path.state.form.lost()).flatten();
        let made = path.state.choices.iter().find_map(|choice| {
            let Choice::Allocation(site, id) = choice else { return None };
            (Some(*id) == lost).then_some(*site)
        });
        let site = made.unwrap_or(site);
        if is_certain
            && self.suspects.iter().filter(|suspect| suspect.site == site).count()
                < MAX_SUSPECTS_PER_SITE
        {
            self.suspects.push(Suspect { path: path.clone(), site, failure: failure.clone() });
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
        self.observations.limit(path, &offset.scaled(-1), site);
        self.observations.limit(path, &end.minus(size), site);
        // How far a loop runs into a variable's array is for its inputs to say.
        if path.input_splits > 0
            && !path.state.form.heap.blocks.get(&id).is_some_and(|block| block.is_heap())
        {
            return true;
        }
        let numbers =
            [offset, length, size].into_iter().flat_map(|term| term.linear().1).map(|part| part.0);
        let ordinary = numbers.map(|number| number.within(&Interval::new(1, ORDINARY)));
        !self
            .oracle
            .find(&Default::default(), &Term::all(ordinary.chain([inside.clone()])), &[])
            .is_unsatisfiable()
    }

    /// Whether a function that met a failed allocation has since returned a status. If the caller
    /// ignores that, it usually knows that this allocation is not reached.
    fn has_reported_failure(&self, path: &Path) -> bool {
        let running = running(path, self.logic.system);
        let common = running.iter().zip(&path.failed_in).take_while(|(now, then)| now == then);
        path.failed_in[common.count()..].iter().any(|id| gives_status(*id, self.logic.system))
    }

    /// Takes note of the given blocks that `path`, which has ended, has freed.
    pub(super) fn note_frees(&mut self, path: &Path) {
        for (index, given) in path.blocks.iter().enumerate() {
            if let Some((_, false)) = given.release {
                self.freeing.entry(given.region).or_insert_with(|| (path.clone(), index));
            }
        }
    }

    /// Suspects: each field that owns a block, if its struct is freed and no path frees it.
    pub fn forgotten_members(&self) -> Vec<Suspect> {
        let (mut suspects, regions) = (Vec::new(), &self.precondition.regions);
        let is_kept = |pointer: &Pointer| matches!(pointer.target, Target::Region(id) if regions[id.index()].allocator.is_none());
        for (&region, &(ref path, block)) in &self.freeing {
            let Some((site, _)) = path.blocks[block].release else { continue };
            let Some(record) = regions[region.index()].record else { continue };
            let fields = &self.logic.system.source.records[record.index()].fields;
            for field in fields.iter().filter(|field| field.owns) {
                let slot = Slot::Field(region, field.offset);
                let is_read = path.origins.values().any(|origin| path.slot(*origin) == slot);
                if !is_read && self.precondition.pointers.get(&slot).is_none_or(is_kept) {
                    let path = Path { forgotten: Some((block, field.clone())), ..path.clone() };
                    suspects.push(Suspect { path, site, failure: Failure::Leak });
                }
            }
        }
        suspects
    }

    /// Counts the latest split if it was on an input, and takes note if an allocation has failed.
    pub(super) fn count_split(&self, path: &mut Path, is_choice: bool) {
        let symbols = path.state.facts().recent_symbols();
        if let Some(Choice::Input(site, int)) = path.state.choices.first()
            && self.failures.contains(site)
            && int.term.symbols() == symbols
            && path.state.facts().holds(&int.term)
        {
            path.since_failure = Some(0);
            path.failed_in = running(path, self.logic.system);
        } else if is_choice && symbols.iter().any(|symbol| path.origins.contains_key(symbol)) {
            path.input_splits += 1;
            path.since_failure.iter_mut().for_each(|splits| *splits += 1);
        }
    }
}
