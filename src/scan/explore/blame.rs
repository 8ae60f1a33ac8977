//! The errors that no pointer among the inputs can be asked to prevent.

use std::rc::Rc;

use super::Explorer;
use crate::chc::{Operand, Site, System, Tail};
use crate::evidence::interpreter::Bug;
use crate::ir;
use crate::logic::{Base, BlockId, Choice, Failure, Frame, Value};
use crate::property::Kind;
use crate::scan::extents::MAX_INDEX;
use crate::scan::path::Path;
use crate::smt::{Interval, Term};

const MAX_SUSPECTS_PER_SITE: usize = 10;

/// An error on an invented state.
pub struct Suspect {
    pub path: Path,
    pub site: Site,
    pub failure: Failure,
    /// The block that is misused or lost.
    pub block: Option<BlockId>,
    /// Whether the access is outside a new block for all numbers that do not make it empty or wrap.
    pub never_fits: bool,
}

impl Suspect {
    /// Whether `bug` is the error that the path ends in, and not one of a run that left the path.
    pub fn explains(&self, bug: &Bug, program: &ir::Program, system: &System) -> bool {
        let is_here = bug.site == self.users_site(program, system);
        match bug.kind {
            kind if self.failure == Failure::Other(kind) => is_here,
            Kind::MemoryLeak => self.failure == Failure::Leak,
            kind if kind.property() == Kind::InvalidFree.property() => {
                self.failure == Failure::Free && is_here
            }
            _ => self.failure == Failure::Access && is_here,
        }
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

impl Explorer<'_> {
    /// Makes a suspect of an error that `uses` meet, and asks the inputs to keep an index in bounds.
    pub(super) fn blame(
        &mut self,
        path: &mut Path,
        uses: Vec<(&Operand, Option<Term>)>,
        failure: &Failure,
        site: Site,
    ) {
        if *failure == Failure::Leak {
            return self.blame_leak(path, site);
        }
        let (mut culprit, mut never_fits) = (None, false);
        for (operand, length) in uses {
            let Value::Pointer(Base::Block(id), offset) =
                self.logic.operand(&mut path.state, operand)
            else {
                continue;
            };
            let block = path.state.form.heap.blocks.get(&id).or(self.logic.constant(id));
            let (Some(length), Some(block)) = (length, block.cloned()) else {
                culprit = Some(id);
                continue;
            };
            let end = offset.plus(&length);
            let inside = Term::all([Term::ZERO.at_most(&offset), end.at_most(&block.size)]);
            if path.state.facts().holds(&inside) {
                continue;
            }
            if path.blocks.iter().any(|given| given.id == id && given.address.is_some()) {
                return;
            }
            // The path itself is one on which something may have wrapped.
            let mut tame = path.clone();
            let [start, bytes, size] =
                [&offset, &length, &block.size].map(|it| self.unwrapped(&mut tame, it, site));
            self.observations.limit(&tame, &start.scaled(-1), site);
            self.observations.limit(&tame, &start.plus(&bytes).minus(&size), site);
            let terms = [&offset, &length, &block.size];
            self.bound_sizes(path, terms);
            (culprit, never_fits) = (Some(id), block.is_heap() && self.never_holds(inside, terms));
        }
        self.suspect(path, failure, site, culprit, never_fits);
    }

    /// Where all of `terms` are constants, a loop has come this far, and its count is the reason.
    fn never_holds(&mut self, formula: Term, terms: [&Term; 3]) -> bool {
        let numbers: Vec<_> = terms.into_iter().flat_map(|term| term.symbols()).collect();
        let usual =
            numbers.iter().map(|it| Term::symbol(**it).within(&Interval::new(1, MAX_INDEX >> 8)));
        let formula = Term::all(usual.chain([formula]));
        // Only the library's invariant can say how two different inputs stand to each other.
        let [_, length, size] = terms.map(Term::symbols);
        !length.is_empty()
            && length.iter().all(|it| size.contains(it))
            && self.worker.oracle.find(&Default::default(), &formula, &[]).is_unsatisfiable()
    }

    /// A leak shows at the end of a run, and belongs to the place where its block was made.
    fn blame_leak(&mut self, path: &Path, site: Site) {
        let lost = path.state.form.lost();
        let made = path.state.choices.iter().find_map(|choice| {
            let Choice::Allocation(site, id) = choice else { return None };
            (Some(*id) == lost).then_some(*site)
        });
        self.experience.end_in_leak(path);
        self.suspect(path, &Failure::Leak, made.unwrap_or(site), lost, false);
    }

    pub(super) fn suspect(
        &mut self,
        path: &Path,
        failure: &Failure,
        site: Site,
        block: Option<BlockId>,
        never_fits: bool,
    ) {
        if self.suspects.iter().filter(|it| it.site == site).count() < MAX_SUSPECTS_PER_SITE {
            let (path, failure) = (path.clone(), failure.clone());
            self.suspects.push(Suspect { path, site, failure, block, never_fits });
        }
    }
}
