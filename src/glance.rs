//! A short look for what the checks that are off would find. No verdict depends on it.

use std::time::{Duration, Instant};

use crate::frontend::{self, Compiled, Request};
use crate::probe::Probe;
use crate::property::Checks;
use crate::report::{Finding, Sources};

/// The instructions that the probe may take: a few milliseconds.
const FUEL: u64 = 60_000;
/// With less time left than this and twice the loading, the look could cost the verdict.
const MARGIN: Duration = Duration::from_millis(200);

/// A violation that `request` does not ask about. It took `loading` to compile and lower `units`.
///
/// A check is lowered only if it is on, so the units are lowered again.
pub fn unchecked_violation(
    units: &[Compiled],
    request: &Request,
    loading: Duration,
) -> Option<Finding> {
    let checks =
        Checks { overflow: true, uninit: true, undefined: true, handles: true, ..request.checks };
    let is_late = request.deadline.is_some_and(|end| end < Instant::now() + 2 * loading + MARGIN);
    if checks == request.checks || request.sv_comp.is_some() || is_late {
        return None;
    }
    let loaded = frontend::load_compiled(units, &Request { checks, ..request.clone() }).ok()?;
    let bug = Probe::new(&loaded.program, checks).run(FUEL)?;
    let is_news = !bug.kind.is_checked(request.checks);
    is_news.then(|| Finding::new(&Sources::new(&loaded.program), &bug))
}
