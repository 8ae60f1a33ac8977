//! Tells an error that is the function's own from one that only a bad caller would cause.

use std::rc::Rc;

use crate::chc::{FunctionId, Operand, Site, Tail, Type};
use crate::evidence::interpreter::Bug;
use crate::logic::{Base, BlockId, Choice, Failure, Value};
use crate::property::Kind;
use crate::scan::path::Path;
use crate::scan::precondition::Slot;
use crate::smt::{Interval, Term};

use super::Explorer;
use crate::chc::System;
use crate::ir;
use crate::logic::Frame;
use crate::scan::precondition::{Pointer, Target};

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
        match bug.kind {
            Kind::MemoryLeak => self.failure == Failure::Leak,
            Kind::DoubleFree | Kind::InvalidFree | Kind::MismatchedFree => {
                self.failure == Failure::Free && is_here
            }
            Kind::UseAfterFree
                if self.path.input_splits > 0 && self.was_cleaned_up(bug, program, system) =>
            {
                false
            }
            Kind::OverlappingCopy => self.path.input_splits == 0 && is_here,
            _ => self.failure == Failure::Access && is_here,
        }
    }

    /// Whether a callee made and freed the block, and returned a status that was ignored.
    fn was_cleaned_up(&self, bug: &Bug, program: &ir::Program, system: &System) -> bool {
        let function_at = |site: Site| {
            system
                .predicates
                .iter()
                .find(|predicate| predicate.atoms.iter().any(|atom| atom.1 == site))
                .map(|predicate| predicate.function)
        };
        let owner = bug.block.as_ref().and_then(|block| {
            function_at(block.made).filter(|id| block.ended.and_then(function_at) == Some(*id))
        });
        let is_running = |id: FunctionId| {
            self.path
                .state
                .form
                .stack
                .iter()
                .any(|frame| system.predicate(frame.predicate).function == id)
        };
        owner.is_some_and(|id| {
            !is_running(id)
                && program
                    .functions
                    .get(id.index())
                    .is_some_and(|function| matches!(function.results[..], [Type::Int(_)]))
        })
    }

    /// An error in a library model is reported at the user's call.
    fn users_site(&self, program: &ir::Program, system: &System) -> Site {
        let is_users = |frame: &&Rc<Frame>| {
            program
                .functions
                .get(system.predicate(frame.predicate).function.index())
                .is_some_and(|function| function.origin == ir::Origin::User)
        };
        let stack = &self.path.state.form.stack;
        let waiting = stack
            .iter()
            .rev()
            .find(is_users)
            .filter(|_| !stack.last().is_some_and(|top| is_users(&top)));
        let mut calls = system.predicates.iter().map(|predicate| &predicate.tail);
        let call = waiting.and_then(|frame| calls.find(|tail| matches!(&tail.0, Tail::Call { then, .. } if then.predicate == frame.predicate)));
        call.map_or(self.site, |call| call.1)
    }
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

    fn running(&self, path: &Path) -> Vec<FunctionId> {
        path.state
            .form
            .stack
            .iter()
            .map(|frame| self.logic.system.predicate(frame.predicate).function)
            .collect()
    }

    /// Whether a function that met a failed allocation has since returned a status. If the caller
    /// ignores that, it usually knows that this allocation is not reached.
    fn has_reported_failure(&self, path: &Path) -> bool {
        let common = self
            .running(path)
            .iter()
            .zip(&path.failed_in)
            .take_while(|(now, then)| now == then)
            .count();
        path.failed_in[common..]
            .iter()
            .any(|id| matches!(self.logic.system.functions[id.index()].results[..], [Type::Int(_)]))
    }

    /// Takes note of the given blocks that `path`, which has ended, has freed.
    pub(super) fn note_frees(&mut self, path: &Path) {
        for (index, given) in path
            .blocks
            .iter()
            .enumerate()
            .filter(|(_, given)| matches!(given.release, Some((_, false))))
        {
            self.freeing.entry(given.region).or_insert_with(|| (path.clone(), index));
        }
    }

    /// Suspects: each field that owns a block, if its struct is freed and no path frees it.
    pub fn forgotten_members(&self) -> Vec<Suspect> {
        let mut suspects = Vec::new();
        for (&region, &(ref path, block)) in &self.freeing {
            let Some((site, _)) = path.blocks[block].release else { continue };
            let record = self.precondition.regions[region.index()]
                .record
                .map(|id| &self.logic.system.source.records[id.index()]);
            for field in
                record.into_iter().flat_map(|record| &record.fields).filter(|field| field.owns)
            {
                let slot = Slot::Field(region, field.offset);
                let is_freed = |pointer: &Pointer| !matches!(pointer.target, Target::Region(id) if self.precondition.regions[id.index()].allocator.is_none());
                let is_read = path.origins.values().any(|origin| path.slot(*origin) == slot);
                if !is_read && !self.precondition.pointers.get(&slot).is_some_and(is_freed) {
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
        let is_failure = |choice: &Choice| matches!(choice, Choice::Input(site, int) if self.failures.contains(site) && int.term.symbols() == symbols && path.state.facts().holds(&int.term));
        if path.state.choices.first().is_some_and(is_failure) {
            path.since_failure = Some(0);
            path.failed_in = self.running(path);
        } else if is_choice && symbols.iter().any(|symbol| path.origins.contains_key(symbol)) {
            path.input_splits += 1;
            path.since_failure.iter_mut().for_each(|splits| *splits += 1);
        }
    }
}
