//! Proves a type safe under any sequence of calls.
//!
//! The proof is of one program, the most general client: it makes an object, calls any exported
//! function on it any number of times, and destroys it. The companions at the head of that loop are
//! the type's invariant.

mod client;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::decide::{Decision, Effort, Goal, decide};
use super::proof::explain;
use super::subject::end_at_assertions;
use super::survey::Habits;
use super::survey::api::{Api, Entry, Input};
use crate::engine::Reason;
use crate::ir::interface::TypeId;
use crate::ir::{Function, FunctionId, Instruction, Operand, Program, Storage};
use crate::property::Checks;

/// No proof is tried of more functions at once, or of more instructions of the user's.
const MOST_ENTRIES: usize = 24;
const MOST_INSTRUCTIONS: usize = 1_500;
/// The effort for each of up to twelve functions of the type, in percent of that of one function.
const EFFORT_AN_ENTRY: u64 = 25;
/// The bytes of live memory that a second try assumes at most.
const SMALL: u64 = 1 << 30;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Closure {
    pub name: String,
    /// The states that the proof is of, as the calls that make them. Empty if there is no proof.
    pub invariant: String,
    /// The functions that are proved on those states.
    pub proved: Vec<FunctionId>,
    /// All that run in that proof.
    pub reached: BTreeSet<FunctionId>,
    /// What keeps the type from being closed.
    pub open: Vec<String>,
}

pub struct Closer<'a> {
    pub program: &'a Program,
    pub api: &'a Api,
    pub habits: &'a Habits,
    /// The entries that have a finding.
    pub faulty: BTreeSet<FunctionId>,
    pub checks: Checks,
    pub effort: Effort,
}

impl Closer<'_> {
    /// One for each type that a client can make from nothing and then use, and that is no part of another.
    pub fn close_all(&self) -> Vec<Closure> {
        let kinds = &self.api.kinds;
        let made: Vec<_> = kinds.keys().copied().filter(|kind| self.can_be_made(*kind)).collect();
        let holds = |outer: &TypeId, inner: &TypeId| kinds[outer].leads_to.contains(inner);
        let is_part = |kind: &&TypeId| made.iter().any(|it| holds(it, kind) && !holds(kind, it));
        made.iter().filter(|kind| !is_part(kind)).map(|kind| self.close(*kind)).collect()
    }

    fn can_be_made(&self, kind: TypeId) -> bool {
        let is_used =
            |entry: &Entry| entry.takes().any(|it| it == kind) && !constructs(entry, kind);
        self.api.entries.iter().any(is_used)
            && self.api.entries.iter().any(|entry| {
                let is_place = entry.params.first().is_some_and(|it| it.1 == Input::Place { kind });
                is_place || constructs(entry, kind)
            })
    }

    fn close(&self, kind: TypeId) -> Closure {
        let name = self.api.kinds[&kind].name.clone();
        let mut closure = Closure { name, ..Closure::default() };
        let (faulty, mut entries): (Vec<_>, Vec<_>) =
            self.api.entries.iter().partition(|entry| self.faulty.contains(&entry.function));
        closure.open.extend(faulty.iter().map(|entry| format!("`{}` has a bug", entry.name)));
        let size: usize = self.program.functions.iter().map(Function::size_as_users).sum();
        if entries.len() > MOST_ENTRIES || size > MOST_INSTRUCTIONS {
            closure.open.push("it has too much code for one proof".into());
            return closure;
        }
        let mut effort = self.effort.percent(EFFORT_AN_ENTRY * entries.len().clamp(4, 12) as u64);
        let mut is_small = false;
        loop {
            let mut program = self.program.clone();
            program.memory_limit = if is_small { Some(SMALL) } else { program.memory_limit };
            end_at_assertions(&mut program);
            let Some(called) = client::write(&mut program, self.api, self.habits, &entries, kind)
            else {
                closure.open.push("no client can be made for its constructor".into());
                return closure;
            };
            let (decision, work) = decide(&program, self.checks, effort, Goal::Proof);
            effort.work = effort.work.saturating_sub(work);
            // A count of 32 bits wraps around once there are enough members.
            if matches!(decision, Decision::Unknown(Reason::Undecided { .. })) && !is_small {
                is_small = true;
                continue;
            }
            let culprit = match &decision {
                Decision::Safe(reach) => {
                    closure.reached.clone_from(&reach.functions);
                    let mut closure = self.conclude(closure, kind, &entries, &called);
                    if is_small && !closure.invariant.is_empty() {
                        closure.invariant += "; live memory has stayed below 1 GiB";
                    }
                    return closure;
                }
                Decision::Unsafe(bug) => {
                    bug.trace.iter().rfind(|step| step.depth == 1).map(|it| it.function)
                }
                Decision::Unknown(_) => None,
            };
            // A destructor fails for what an earlier call has done.
            let is_culprit = |it: &&Entry| Some(it.function) == culprit && !it.ends_object;
            let Some(at) = entries.iter().position(is_culprit).filter(|_| effort.work > 0) else {
                let reason = explain(decision, program.functions[0].site).0;
                closure.open.push(
                    reason.replace("the precondition found does not rule out", "some calls end in"),
                );
                return closure;
            };
            closure.open.push(format!("`{}` needs more than its type", entries.remove(at).name));
        }
    }

    fn conclude(
        &self,
        mut closure: Closure,
        kind: TypeId,
        entries: &[&Entry],
        called: &BTreeSet<FunctionId>,
    ) -> Closure {
        let (used, unused): (Vec<&Entry>, Vec<&Entry>) =
            entries.iter().partition(|it| called.contains(&it.function));
        let unused =
            unused.into_iter().filter(|it| it.takes().next().is_some() || it.result == Some(kind));
        closure
            .open
            .extend(unused.map(|entry| format!("no client can be made for `{}`", entry.name)));
        let names =
            |all: Vec<&Entry>| all.iter().map(|it| it.name.as_str()).collect::<Vec<_>>().join(", ");
        let (makers, others): (Vec<_>, Vec<_>) =
            used.into_iter().partition(|it| constructs(it, kind));
        let may_fill = |it: &&Entry| it.params.iter().any(|param| param.1 == Input::Place { kind });
        if makers.is_empty()
            && !others.iter().copied().filter(may_fill).any(|it| self.allocates(it))
        {
            closure.open.push("no function that makes one is proved".into());
            return closure;
        }
        let start = if makers.is_empty() {
            "starts as null".into()
        } else {
            format!("comes from {}", names(makers))
        };
        closure.invariant = format!(
            "the {} {start}, and only these have been called on it: {}",
            closure.name,
            names(others)
        );
        closure.proved = called.iter().copied().collect();
        closure
    }

    fn allocates(&self, entry: &Entry) -> bool {
        let mut functions = vec![entry.function];
        self.add_callees(&mut functions);
        let blocks = functions.iter().flat_map(|id| &self.program.functions[id.index()].blocks);
        let mut all = blocks.flat_map(|block| &block.instructions);
        all.any(|it| matches!(it.0, Instruction::Allocate { storage: Storage::Heap(_), .. }))
    }

    fn add_callees(&self, functions: &mut Vec<FunctionId>) {
        let mut next = 0;
        while let Some(id) = functions.get(next) {
            let blocks = self.program.functions[id.index()].blocks.iter();
            for (instruction, _) in blocks.flat_map(|block| &block.instructions) {
                if let Instruction::Call { callee: Operand::Function(id), .. } = instruction
                    && !functions.contains(id)
                {
                    functions.push(*id);
                }
            }
            next += 1;
        }
    }
}

/// Whether `entry` makes an object of `kind` from no other.
fn constructs(entry: &Entry, kind: TypeId) -> bool {
    let fills = entry.begins_object && entry.result.is_none() && entry.takes().eq([kind]);
    fills || entry.result == Some(kind) && entry.takes().next().is_none()
}
