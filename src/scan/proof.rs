//! Verifies a function on all inputs of a precondition.

use serde::{Deserialize, Serialize};

use super::decide::{Decision, Effort, Goal, decide};
use super::harness::{self, Caller, Harness};
use super::precondition::{Precondition, Target};
use super::reach::Reach;
use super::subject::Subject;
use super::{Claim, Doubt, Status, print};
use crate::chc::Tail;
use crate::engine::Reason;
use crate::evidence::interpreter::Bug;
use crate::ir::{Function, Instruction, Operand, Origin, Program, Site, Storage};
use crate::logic::Logic;
use crate::property::{Checks, Kind};

/// What every proof of a scan takes for granted.
pub const ASSUMPTIONS: [&str; 5] = [
    "no signed overflow and no division by zero",
    "a failed assertion ends the run",
    "the C library's own state is as at the start of a program",
    "on a 64-bit target, live memory stays below 2^47 bytes",
    "a struct is aligned as `malloc` would align it",
];
const STILL_HELD: &str = "the caller has another pointer to any block that the function cuts off";
const NO_NUMBERS: &str = "the address of a callback is not read as an integer, as through a union";
/// The part of what is left, in percent, for the question whether a given block can be lost.
const SECOND_PROOF: u64 = 15;

/// Why a function is undecided, and where.
pub type Gap = (String, Site);

/// What becomes of the blocks that a function is given.
#[derive(PartialEq)]
enum Given {
    Kept,
    CutOff,
    /// A cell of a kind that the function frees, at this place.
    LostAmongFreed(Site),
}

/// What an exploration has come to.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Explored {
    /// The predicates that a precondition is not to exclude, and where they are.
    branches: Vec<(usize, Site)>,
    allocates: bool,
}

pub struct Prover<'a> {
    pub subject: &'a Subject,
    pub precondition: Precondition,
    pub checks: Checks,
    pub explored: Explored,
    /// Whether a survey has seen the precondition, which must then stay as it is.
    pub is_audited: bool,
    pub effort: Effort,
}

impl Explored {
    /// A failed assertion may well be ruled out. With `spares_callees` a callee's branch may be
    /// too, as one that tests for an overflow is by a limit.
    pub fn of(logic: &Logic, subject: &Subject, spares_callees: bool) -> Explored {
        let Reach { entered, allocates, .. } = Reach::of(logic);
        let all = logic.system.predicates.iter().enumerate().filter(|it| entered[it.0]);
        let branches = all.filter_map(|(at, predicate)| {
            let function = subject.program.functions.get(predicate.function.index())?;
            let counts = predicate.function == subject.id || !spares_callees;
            let only_stops = matches!(predicate.tail.0, Tail::Stop(_));
            (function.origin == Origin::User && counts && !only_stops)
                .then_some((at, predicate.site))
        });
        Explored { branches: branches.collect(), allocates }
    }

    /// A place that the proof has not reached. The slice's predicates come first, so they have the
    /// same ids in both programs.
    fn excluded_branch(&self, proved: &Reach) -> Option<Site> {
        self.branches.iter().find(|branch| !proved.entered[branch.0]).map(|branch| branch.1)
    }
}

impl Prover<'_> {
    pub fn prove(&mut self) -> Status {
        let budget = self.effort.work;
        let proved = self.safety().map(|(caller, reach)| (self.given_blocks(caller), reach));
        let precondition = print::show(&self.precondition, self.subject);
        let (name, work) = (&self.subject.function().name, budget - self.effort.work);
        let outcome = proved.as_ref().map_or_else(|gap| gap.0.as_str(), |_| "proved");
        tracing::info!("{name}: {outcome}, after work {work}: {precondition}");
        match proved {
            Ok((given, reach)) => {
                let mut claim = Claim::new(&self.precondition, &self.subject.program);
                if let Given::LostAmongFreed(site) = given {
                    claim.doubt = Some(Doubt::Loss(site));
                }
                let own =
                    [(given != Given::Kept, STILL_HELD), (self.merges_callbacks(), NO_NUMBERS)];
                let assumptions = own.iter().filter(|it| it.0).map(|it| it.1.into()).collect();
                Status::Proved { precondition, assumptions, claim, reached: reach.functions }
            }
            Err(gap) => Status::at(gap, &self.subject.program),
        }
    }

    /// Proves that there is no memory error, that no new block is lost and that the precondition
    /// excludes no branch. Gives the caller that this holds for.
    fn safety(&mut self) -> Result<(Caller, Reach), Gap> {
        let (mut gap, minds_leaks) = (None, self.subject.allocates() && self.explored.allocates);
        // A function may test the alignment of what it is given.
        for aligns in [true, false] {
            let caller = Caller { aligns, keeps: true, writes: self.checks.uninit, minds_leaks };
            let harness = harness::build(self.subject, &self.precondition, caller);
            let reach = match self.decide_with_new_blocks(&harness) {
                Decision::Safe(reach) => reach,
                Decision::Unsafe(bug) if self.asks_for_more(&harness, &bug) => {
                    return self.safety();
                }
                other => {
                    return Err(gap.unwrap_or_else(|| explain(other, self.subject.function().site)));
                }
            };
            let Some(site) = self.explored.excluded_branch(&reach) else {
                return Ok((caller, reach));
            };
            gap.get_or_insert(("the only precondition found excludes a branch".into(), site));
            if !self.subject.casts_pointers() {
                break;
            }
        }
        Err(gap.expect("each round has returned or found one"))
    }

    /// Whether one function stands for several callbacks in the proof.
    fn merges_callbacks(&self) -> bool {
        let pointers = self.precondition.pointers.values();
        pointers.filter(|it| it.target == Target::Callback).count() > 1
            && !self.subject.compares_pointers()
    }

    /// Where the function has an allocator only within its reach, as in a table of hooks, no new
    /// block is lost if that is never called. Given cells then need not stay reachable.
    fn decide_with_new_blocks(&mut self, harness: &Harness) -> Decision {
        let (program, allocates) = (&harness.program, self.subject.allocates());
        let has_cells = self.precondition.regions.iter().any(|region| region.is_repeated);
        if allocates && has_cells && !self.explored.allocates {
            let mut without = program.clone();
            forbid_allocation(&mut without.functions[..self.subject.program.functions.len()]);
            match self.decide(&without, false, self.effort) {
                Decision::Unsafe(bug) if bug.block.is_none() && bug.kind == Kind::InvalidFree => {}
                decision => return decision,
            }
        }
        self.decide(program, allocates, self.effort)
    }

    /// Mends what the exploration has not come far enough to see: a block is freed, or a few bytes
    /// are the start of a string.
    fn asks_for_more(&mut self, harness: &Harness, bug: &Bug) -> bool {
        let Some(id) = harness.culprit(bug).filter(|_| !self.is_audited) else {
            return false;
        };
        let freed = self.precondition.regions.iter().find_map(|region| region.allocator);
        let region = &mut self.precondition.regions[id.index()];
        if bug.kind == Kind::MismatchedFree && region.allocator.is_none() && freed.is_some() {
            region.allocator = freed;
            return true;
        }
        let may_be_string = bug.kind == Kind::OutOfBounds
            && region.is_bytewise
            && !region.is_string
            && region.record.is_none()
            && region.extents.is_empty();
        if may_be_string {
            (region.is_string, region.size) = (true, 0);
        }
        may_be_string
    }

    /// Asks whether a given block can be lost if the caller has no other pointer to it.
    fn given_blocks(&mut self, caller: Caller) -> Given {
        if !self.precondition.regions().any(|(id, _)| self.precondition.may_be_cut_off(id))
            || self.subject.only_reads()
        {
            return Given::Kept;
        }
        let harness = harness::build(
            self.subject,
            &self.precondition,
            Caller { keeps: false, minds_leaks: true, ..caller },
        );
        match self.decide(&harness.program, true, self.effort.percent(SECOND_PROOF)) {
            Decision::Safe(_) => Given::Kept,
            Decision::Unsafe(bug)
                if bug.kind == Kind::MemoryLeak
                    && harness
                        .culprit(&bug)
                        .is_some_and(|it| self.precondition.is_consumed(it)) =>
            {
                Given::LostAmongFreed(bug.site)
            }
            Decision::Unsafe(_) | Decision::Unknown(_) => Given::CutOff,
        }
    }

    fn decide(&mut self, program: &Program, leaks: bool, effort: Effort) -> Decision {
        let checks = Checks { leaks, ..self.checks };
        let (decision, work) = decide(program, checks, effort, Goal::Proof);
        self.effort.work = self.effort.work.saturating_sub(work);
        decision
    }
}

/// Makes each allocation on the heap a free of what is no block, so that no proof can pass it.
fn forbid_allocation(functions: &mut [Function]) {
    for block in functions.iter_mut().flat_map(|function| &mut function.blocks) {
        for (instruction, site) in std::mem::take(&mut block.instructions) {
            if let Instruction::Allocate { storage: Storage::Heap(allocator), .. } = instruction {
                let pointer = Operand::Address(1);
                block.instructions.push((Instruction::Free { pointer, allocator }, site));
            }
            block.instructions.push((instruction, site));
        }
    }
}

/// Why `decision` is no proof. `site` is the place for a reason that has none.
pub fn explain(decision: Decision, site: Site) -> Gap {
    match decision {
        Decision::Unsafe(bug) => {
            (format!("the precondition found does not rule out {}", bug.kind.name()), bug.site)
        }
        Decision::Unknown(Reason::Undecided { what, site, .. }) => {
            (format!("{what} could not be excluded"), site)
        }
        Decision::Unknown(Reason::Unsupported { what, site }) => (what, site),
        Decision::Unknown(reason) => (reason.to_string(), site),
        Decision::Safe(_) => (Reason::Incomplete.to_string(), site),
    }
}
