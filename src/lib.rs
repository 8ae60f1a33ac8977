//! A verifier for heap-manipulating programs.
//!
//! [`verify`] is the library's one entry point. It does what `s2td verify` does.
//!
//! ```
//! use std::time::{Duration, Instant};
//! use s2td::{Kind, Request, Unit, Verdict};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("twice.c");
//! std::fs::write(&path, "#include <stdlib.h>
//! int main(void) { void *p = malloc(1); free(p); free(p); }")?;
//!
//! let mut request = Request::default();
//! request.units.push(Unit::new(path));
//! request.deadline = Some(Instant::now() + Duration::from_secs(60));
//! match s2td::verify(&request)?.verdict {
//!     Verdict::Unsafe { violation, .. } => assert_eq!(violation.kind, Kind::DoubleFree),
//!     other => panic!("the bug was missed: {other:?}"),
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod chc;
mod cli;
mod digest;
mod engine;
mod evidence;
mod files;
mod frontend;
mod glance;
mod harness;
mod invariant;
mod ir;
mod logic;
mod outline;
mod probe;
mod process;
mod project;
mod property;
mod report;
mod scan;
mod smt;
mod solver;
mod task;
#[cfg(test)]
mod testing;
mod text;

// The two binaries call these. They are no part of the library's interface.
#[doc(hidden)]
pub use cli::{cargo_main, main};
pub use engine::Stats;
pub use frontend::{DataModel, Request, SvComp, Unit};
pub use property::{Checks, Kind};
pub use report::{Finding, Input, Place, Related, Report, Step, Verdict};

/// Why a program could not be read: bad input, or a missing tool. Its text names the cause.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(frontend::Error);

/// Compiles the program of `request` and decides it, on one core.
///
/// The search gives up at `request.deadline`. Unlike the command, the library cannot bound its
/// memory or survive a crash of LLVM or Z3.
pub fn verify(request: &Request) -> Result<Report, Error> {
    on_large_stack(|| {
        let start = std::time::Instant::now();
        let loaded = frontend::compile_all(request)
            .and_then(|units| Ok((frontend::load_compiled(&units, request)?, units)));
        let (loaded, units) = match loaded {
            Err(frontend::Error::Timeout) => {
                return Ok(Report::cut_short(&engine::Reason::Timeout, Some(request.checks)));
            }
            loaded => loaded.map_err(Error)?,
        };
        let subject =
            harness::Subject { units: &units, request, loaded: &loaded, loading: start.elapsed() };
        let limits = engine::Limits { deadline: request.deadline, jobs: 1 };
        Ok(subject.decide(&limits, engine::Wanted::default()).1)
    })
}

/// Runs `work` on a stack that deeply nested programs and terms do not overflow. The system only
/// provides the pages that are touched.
fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    const STACK_BYTES: usize = 1 << 30;
    let work = std::sync::Mutex::new(Some(work));
    let run = || work.lock().ok().and_then(|mut work| work.take()).expect("the work runs once")();
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            // Address space is limited, so this thread's stack has to do.
            Err(_) => run(),
        }
    })
}
