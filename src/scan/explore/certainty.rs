//! Whether an error on an invented state happens whatever the state.
//!
//! It does if some statement leads to it on every path that was explored: that statement is then
//! either dead or wrong. Any other error may need a state that the library never builds.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rpds::{List, RedBlackTreeMap};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Explorer, Suspect};
use crate::chc::{
    Atom, Expression, FunctionId, Operand, Predicate, PredicateId, Role, Site, System, Tail, Type,
};
use crate::logic::{BlockId, Choice, Failure, State};
use crate::scan::path::{Origin, Path};
use crate::smt::Symbol;

/// The frames of the caller and of the function itself.
const OWN_DEPTH: usize = 2;
/// Where not every path has ended, a statement leads to a leak once so many have shown it.
const WITNESSES: usize = 3;

/// An atom, with the calls that lead to it.
pub type Context = u64;

/// What one path has been through.
#[derive(Clone, Default)]
pub struct History {
    /// The function's own predicates, latest first, each with the number of choices by its end.
    passed: List<(PredicateId, usize)>,
    /// The latest choice by the inputs, and how many calls were open.
    decision: Option<(Site, usize)>,
    /// Whether that choice was made by a callee that has returned, or by the statement that frees.
    is_hidden: bool,
    /// The blocks that were freed since.
    freed: List<BlockId>,
    /// How many of the calls that were open at that choice still are.
    decided_in: usize,
    /// The latest two choices: how many choices of any kind, and how many predicates, came before.
    forks: [Option<(usize, usize)>; 2],
    /// Each block that was freed, with those calls at the time.
    ended: List<(BlockId, Vec<FunctionId>)>,
    /// The blocks that a pointer was stored in, and whether anything was loaded after a free while
    /// one of them was live. In a real state the store may have changed what is loaded, since no two
    /// invented pointers are equal.
    linked: List<Option<BlockId>>,
    has_reloaded: bool,
    /// The allocation that failed last, whether that was since, and the functions that were running.
    failure: Option<(Context, bool, Vec<FunctionId>)>,
    /// How often the inputs have chosen at each place.
    rounds: RedBlackTreeMap<Context, u32>,
    /// The parameters that the function itself has found to be null, and where it has tested them.
    nulls: List<(Symbol, PredicateId)>,
    /// The branch that has answered such a null with a call, if the path has ended in its use.
    complaint: Option<PredicateId>,
}

impl History {
    pub(super) fn find_null(&mut self, param: Symbol, state: &State) {
        if let [_, own] = &state.form.stack[..] {
            self.nulls.push_front_mut((param, own.predicate));
        }
    }

    /// Whether the function has made a call just because `param` is null, as to report that.
    pub(super) fn use_null(&mut self, param: Symbol, system: &System) -> bool {
        let Some((_, test)) = self.nulls.iter().find(|it| it.0 == param) else { return false };
        let later = self.passed.iter().map(|it| it.0).take_while(|it| it != test);
        let complains = |id: &PredicateId| {
            let branch = system.predicate(*id);
            let prints = branch.atoms.iter().any(|it| matches!(it.0, Atom::Touch { .. }));
            branch.role == Role::Branch && (prints || matches!(branch.tail.0, Tail::Call { .. }))
        };
        self.complaint = later.last().filter(complains);
        self.complaint.is_some()
    }

    pub fn has_complained(&self) -> bool {
        self.complaint.is_some()
    }
}

/// What all paths have shown.
#[derive(Default)]
pub struct Experience {
    /// The accesses that some path has got past.
    passed: FxHashSet<Context>,
    /// The predicates and the failed allocations of the paths that have ended with no error.
    harmless: FxHashSet<PredicateId>,
    survived: FxHashSet<Context>,
    /// The predicates of those among them on which no allocation has failed.
    tidy: FxHashSet<PredicateId>,
    /// How many paths through each predicate have ended in a leak.
    leaking: BTreeMap<PredicateId, usize>,
}

/// An access that is about to be tried.
pub struct Pending(Context, Deed);

enum Deed {
    Frees(Option<BlockId>, Site),
    Links(Option<BlockId>),
    Loads,
    Other,
}

pub fn context(path: &Path) -> Context {
    let frames = path.state.form.stack.iter().map(|frame| (frame.predicate, frame.position));
    frames.fold(0, |hash, frame| FxBuildHasher.hash_one((hash, frame)))
}

/// The functions whose calls are open, outermost first.
fn running(path: &Path, system: &System) -> Vec<FunctionId> {
    path.state.form.stack.iter().map(|frame| system.predicate(frame.predicate).function).collect()
}

/// Whether it does more than to end scopes, as the missing `else` of an `if` does.
fn has_statement(predicate: &Predicate) -> bool {
    let is_idle = |(atom, _): &(Atom, Site)| {
        matches!(
            atom,
            Atom::Release { .. } | Atom::Assign { value: Expression::Copy(Operand::Undefined), .. }
        )
    };
    let gives = matches!(&predicate.tail.0, Tail::Return(values) if !values.is_empty());
    gives || matches!(predicate.tail.0, Tail::Call { .. }) || !predicate.atoms.iter().all(is_idle)
}

impl Experience {
    pub fn end_well(&mut self, path: &Path) {
        self.harmless.extend(path.history.passed.iter().map(|passed| passed.0));
        if path.history.failure.is_none() {
            self.tidy.extend(path.history.passed.iter().map(|passed| passed.0));
        }
        self.survived.extend(path.history.failure.as_ref().map(|failure| failure.0));
    }

    pub fn end_in_leak(&mut self, path: &Path) {
        let passed: FxHashSet<_> = path.history.passed.iter().map(|passed| passed.0).collect();
        passed.into_iter().for_each(|it| *self.leaking.entry(it).or_default() += 1);
    }
}

impl Explorer<'_> {
    pub(super) fn before_step(&self, path: &mut Path) -> Option<Pending> {
        let (stack, history) = (&path.state.form.stack, &mut path.history);
        let frame = stack.last()?;
        history.is_hidden |= history.decision.is_some_and(|(_, depth)| stack.len() < depth);
        history.decided_in = history.decided_in.min(stack.len());
        match self.logic.system.predicate(frame.predicate).atoms.get(frame.position) {
            None if stack.len() == OWN_DEPTH => {
                history.passed.push_front_mut((frame.predicate, path.state.choices.len()));
                None
            }
            Some((Atom::Free { pointer, .. }, site)) => {
                let freed = self.logic.operand(&mut path.state, pointer).block();
                Some(Pending(context(path), Deed::Frees(freed, *site)))
            }
            None | Some((Atom::Assign { .. }, _)) => None,
            Some((Atom::Store { ty: Type::Pointer, pointer, .. }, _)) => {
                let holder = self.logic.operand(&mut path.state, pointer).block();
                Some(Pending(context(path), Deed::Links(holder)))
            }
            Some((Atom::Load { .. }, _)) => Some(Pending(context(path), Deed::Loads)),
            Some(_) => Some(Pending(context(path), Deed::Other)),
        }
    }

    pub(super) fn after_access(&mut self, path: &mut Path, Pending(context, deed): &Pending) {
        self.experience.passed.insert(*context);
        let (history, is_deep) =
            (&mut path.history, path.blocks.iter().any(|it| it.parent.is_some()));
        if let Deed::Links(holder) = *deed
            && is_deep
            && !history.linked.iter().any(|it| *it == holder)
        {
            history.linked.push_front_mut(holder);
        }
        if matches!(deed, Deed::Loads) && !history.ended.is_empty() && !history.has_reloaded {
            let has_ended = |id: &Option<_>| history.ended.iter().any(|it| Some(it.0) == *id);
            history.has_reloaded = !history.linked.iter().all(has_ended);
        }
        if let Deed::Frees(Some(block), site) = *deed {
            let mut deciders = running(path, self.logic.system);
            deciders.truncate(path.history.decided_in);
            path.history.ended.push_front_mut((block, deciders));
            let source = &self.logic.system.source;
            let is_here = |(at, _): (Site, _)| source.location(at) == source.location(site);
            path.history.is_hidden |= path.history.decision.is_some_and(is_here);
            path.history.freed.push_front_mut(block);
        }
    }

    /// Counts a choice of the inputs, and tells how many the path has made at this place.
    pub(super) fn count_round(path: &mut Path) -> u32 {
        let place = context(path);
        let count = 1 + path.history.rounds.get(&place).copied().unwrap_or(0);
        path.history.rounds.insert_mut(place, count);
        count
    }

    /// Takes note of the split at `site`: an allocation that has failed, or a choice by the inputs.
    pub(super) fn note_split(&self, path: &mut Path, is_choice: bool, site: Site) {
        let symbols = path.state.facts().recent_symbols();
        if let Some(Choice::Input(at, int)) = path.state.choices.first()
            && self.failures.contains(at)
            && int.term.symbols() == symbols
        {
            if path.state.facts().holds(&int.term) {
                path.history.failure =
                    Some((context(path), true, running(path, self.logic.system)));
            }
        } else if is_choice {
            // Whoever can make the allocation fail can also pass null, where that is provided for.
            let is_param = |it: &Symbol| matches!(path.origins.get(it), Some(Origin::Param(_)));
            let is_argument = path.state.form.stack.len() == OWN_DEPTH
                && symbols.iter().any(|it| is_param(it) && path.is_pointer(*it));
            let history = &mut path.history;
            history.decision = Some((site, path.state.form.stack.len()));
            history.decided_in = path.state.form.stack.len();
            history.forks =
                [Some((path.state.choices.len(), history.passed.len())), history.forks[0]];
            (history.is_hidden, history.freed) = (false, List::new());
            history.failure.iter_mut().for_each(|failure| failure.1 &= is_argument);
        }
    }

    /// `is_done` if every path has ended.
    pub fn is_certain(&self, suspect: &Suspect, is_done: bool) -> bool {
        let Suspect { path, failure, block, never_fits, .. } = suspect;
        let history = &path.history;
        if let Some(branch) = history.complaint {
            return !self.experience.harmless.contains(&branch);
        }
        let follows_failure = history.failure.as_ref().is_some_and(|(at, is_latest, _)| {
            *is_latest || is_done && !self.experience.survived.contains(at)
        });
        if *failure == Failure::Leak {
            return follows_failure || self.always_leaks(path, *block, is_done);
        }
        let follows_free = !history.is_hidden && history.freed.iter().any(|it| Some(*it) == *block);
        // Where a block is too small, a path that was not followed may have made a larger one.
        let is_live = block.is_some_and(|id| {
            path.state.form.heap.blocks.contains_key(&id) || self.logic.constant(id).is_some()
        });
        let has_seen_all = history.decision.is_none() || is_done && self.obstacle.is_none();
        // A callee that has chosen to free the block has other paths too. So may one that has
        // chosen to hand out a variable of its own.
        let now = running(path, self.logic.system);
        let freed_by = history.ended.iter().find(|(id, _)| Some(*id) == *block);
        let is_contingent = freed_by.is_none_or(|(_, then)| !now.starts_with(then));
        let is_unavoidable = !self.experience.passed.contains(&context(path))
            && (has_seen_all || !is_live && !history.is_hidden && !is_contingent);
        let is_own =
            follows_free || follows_failure && block.is_none() || is_unavoidable || *never_fits;
        let is_given = path.blocks.iter().any(|given| Some(given.id) == *block);
        is_own
            && !(is_given && history.has_reloaded)
            && (history.decision.is_none() || !self.has_reported_failure(path))
    }

    /// Whether some statement after the allocation of `block` is only on paths that leak.
    fn always_leaks(&self, path: &Path, block: Option<BlockId>, is_done: bool) -> bool {
        let is_made = |it: &Choice| matches!(it, Choice::Allocation(_, id) if Some(*id) == block);
        let Some(later) = path.state.choices.iter().position(is_made) else { return false };
        let made = path.state.choices.len() - later;
        let Experience { harmless, tidy, leaking, .. } = &self.experience;
        // A path on which the block was never made does not speak for a statement.
        let harmless = if path.history.failure.is_none() { tidy } else { harmless };
        let History { passed, forks, decision, .. } = &path.history;
        // The branch that the function's only choice since then has taken needs no more witnesses.
        let forks = forks.map(|fork| fork.filter(|fork| fork.0 >= made));
        let branch = match (forks, decision) {
            ([Some((_, before)), None], Some((_, OWN_DEPTH))) => {
                passed.len().checked_sub(before + 1)
            }
            _ => None,
        };
        let mut since = passed.iter().take_while(|passed| passed.1 >= made).enumerate();
        since.any(|(age, (it, _))| {
            !harmless.contains(it)
                && has_statement(self.logic.system.predicate(*it))
                && (is_done || leaking[it] >= WITNESSES || Some(age) == branch)
        })
    }

    /// Whether a function that met a failed allocation has since returned a status. If the caller
    /// ignores that, it usually knows that this allocation is not reached.
    fn has_reported_failure(&self, path: &Path) -> bool {
        let Some((.., then)) = &path.history.failure else { return false };
        let (system, now) = (self.logic.system, running(path, self.logic.system));
        let common = now.iter().zip(then).take_while(|(now, then)| now == then).count();
        then[common..]
            .iter()
            .any(|id| matches!(system.functions[id.index()].results[..], [Type::Int(_)]))
    }
}
