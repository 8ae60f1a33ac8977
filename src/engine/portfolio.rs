//! Runs the search on one thread or two.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Instant;

use super::allowance::is_only_a_value;
use super::search::{Job, SOLO_ROUNDS, Search, Shared};
use super::{Limits, Outcome, Progress, Reason, Stats, Verdict, Wanted};
use crate::chc::{System, encode};
use crate::ir::Program;
use crate::property::Checks;

pub fn decide(program: &Program, checks: Checks, limits: &Limits, wanted: Wanted) -> Outcome {
    let start = Instant::now();
    let system = encode(program, checks);
    let encoding = ("encode", start.elapsed());
    let shared = Shared { limits: *limits, wanted, is_decided: AtomicBool::new(false) };
    let rounds = if limits.jobs > 1 { SOLO_ROUNDS } else { u32::MAX };
    let mut outcome = Search::run(program, &system, &shared, Job::Everything, rounds)
        .unwrap_or_else(|| in_parallel(program, system, shared));
    outcome.stats.phases.insert(0, encoding);
    outcome
}

/// Terms belong to the thread that made them, so both threads start afresh.
///
/// The thread that loses is not waited for: it stops by itself at the end of its turn.
fn in_parallel(program: &Program, system: System, shared: Shared) -> Outcome {
    let common = Arc::new((program.clone(), system, shared));
    let (sender, outcomes) = mpsc::channel();
    for job in [Job::Proofs, Job::Bugs] {
        let (common, sender) = (common.clone(), sender.clone());
        std::thread::spawn(move || {
            crate::on_large_stack(|| {
                sender.send(Search::run(&common.0, &common.1, &common.2, job, u32::MAX)).is_ok()
            })
        });
    }
    drop(sender);
    let mut best: Option<Outcome> = None;
    for outcome in outcomes.into_iter().flatten() {
        let is_final = match &outcome.verdict {
            Verdict::Safe { .. } | Verdict::Unsafe(_) => true,
            Verdict::Unknown(Reason::Unsupported { what, .. }) => !is_only_a_value(what),
            Verdict::Unknown(_) => false,
        };
        if is_final {
            common.2.is_decided.store(true, Ordering::Relaxed);
            return outcome;
        }
        best = Some(match best {
            Some(other) => join(other, outcome),
            None => outcome,
        });
    }
    best.unwrap_or(Outcome {
        verdict: Verdict::Unknown(Reason::Crashed("a search ended with no answer".into())),
        stats: Stats::default(),
        outline: None,
        progress: Progress::default(),
    })
}

/// What two threads with no verdict know together, with the reason that says more.
fn join(first: Outcome, second: Outcome) -> Outcome {
    let weight = |outcome: &Outcome| match outcome.verdict {
        Verdict::Unknown(Reason::Unsupported { .. }) => 4,
        Verdict::Unknown(Reason::Rejected(_)) => 3,
        Verdict::Unknown(Reason::Undecided { .. }) => {
            1 + u8::from(outcome.progress.open.is_complete)
        }
        _ => 0,
    };
    let (mut kept, other) =
        if weight(&first) > weight(&second) { (first, second) } else { (second, first) };
    kept.progress.join(other.progress);
    kept.outline = kept.outline.or(other.outline);
    if let Verdict::Unknown(Reason::Undecided { timed_out, .. }) = &mut kept.verdict {
        *timed_out |= matches!(
            other.verdict,
            Verdict::Unknown(Reason::Timeout | Reason::Undecided { timed_out: true, .. })
        );
    }
    kept
}
