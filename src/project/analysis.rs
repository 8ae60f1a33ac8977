//! The result for one function, in the form that crosses from a worker and lies in the cache.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::pool::Loss;
use super::slice::Slicer;
use super::{Cache, Settings};
use crate::digest::{self, Digest, Hasher};
use crate::engine::Reason;
use crate::evidence::interpreter::Bug;
use crate::ir::{FunctionId, InputKind, Site};
use crate::report::{Finding, Sources};
use crate::scan::{Analysis, analyse};

#[derive(Serialize, Deserialize)]
pub enum Outcome {
    Proved {
        precondition: String,
        assumptions: Vec<String>,
    },
    /// Each finding, and whether its run has a failed allocation.
    Bug(Vec<(Finding, bool)>),
    Undecided {
        reason: String,
        /// Of the slice, so that it holds wherever the lines move.
        site: Option<Site>,
    },
}

impl Outcome {
    pub fn undecided(reason: &str) -> Outcome {
        Outcome::Undecided { reason: reason.into(), site: None }
    }
}

impl From<Loss> for Outcome {
    fn from(loss: Loss) -> Outcome {
        Outcome::undecided(&match loss {
            Loss::Time => Reason::Timeout.to_string(),
            Loss::Memory => Reason::MemoryLimit.to_string(),
            Loss::Crash => "the analysis crashed".into(),
            Loss::Killed => "the analysis was killed, perhaps for lack of memory".into(),
        })
    }
}

/// One function to analyse.
pub struct Task<'a> {
    pub slicer: &'a Slicer,
    pub function: FunctionId,
    /// Of the slice without its locations, and of the options.
    pub key: Digest,
}

impl<'a> Task<'a> {
    pub fn new(slicer: &'a Slicer, function: FunctionId, settings: &Settings) -> Self {
        let (checks, budget) = (settings.request.checks, settings.budget);
        Task { slicer, function, key: digest::of(&(slicer.digest(function), checks, budget)) }
    }

    pub fn analyse(&self, settings: &Settings) -> Outcome {
        let deadline = Instant::now() + settings.budget.time;
        let slice = self.slicer.slice(self.function);
        match analyse(&slice, Slicer::ROOT, deadline) {
            Analysis::Proved { precondition, assumptions } => {
                Outcome::Proved { precondition, assumptions }
            }
            Analysis::Bug { mut bugs, program } => {
                let site = bugs.first().map(|bug| bug.site);
                bugs.retain(|bug| bug.kind.is_checked(settings.request.checks));
                if bugs.is_empty() {
                    let reason = "it has a violation of a kind that is not checked".into();
                    return Outcome::Undecided { reason, site };
                }
                let sources = Sources::new(&program);
                let told = |bug| (Finding::new(&sources, bug), has_failed_allocation(bug));
                Outcome::Bug(bugs.iter().map(told).collect())
            }
            Analysis::Undecided { reason, site } => Outcome::Undecided { reason, site },
        }
    }

    /// `sources` are those of the library.
    pub fn recall(&self, cache: &Cache, sources: &Sources) -> Option<Outcome> {
        let read = |key| serde_json::from_slice(&cache.get(&key)?).ok();
        read(self.key).or_else(|| cache.is_on().then(|| read(self.placed_key(sources)))?)
    }

    pub fn remember(&self, outcome: &Outcome, cache: &Cache, sources: &Sources) {
        let key = match outcome {
            Outcome::Bug(_) => self.placed_key(sources),
            Outcome::Proved { .. } | Outcome::Undecided { .. } => self.key,
        };
        cache.put(&key, &serde_json::to_vec(outcome).expect("an outcome is plain data"));
    }

    /// Findings quote their lines, and so hold only while those stay as they are.
    fn placed_key(&self, sources: &Sources) -> Digest {
        let (source, mut hasher) = (&self.slicer.program.source, Hasher::default());
        hasher.add_bytes(&self.key);
        let mut last_line = None;
        for at in self.slicer.sites(self.function).map(|site| source.location(site)) {
            hasher.add_bytes([at.line, at.column].map(u32::to_le_bytes).as_flattened());
            if last_line.replace((at.file, at.line)) != Some((at.file, at.line)) {
                let index = (at.line as usize).wrapping_sub(1);
                let text = sources.lines(at.file).get(index).map_or("", String::as_str);
                for part in [&source.files[at.file as usize].name, "\n", text, "\n"] {
                    hasher.add_bytes(part.as_bytes());
                }
            }
        }
        hasher.finish()
    }
}

fn has_failed_allocation(bug: &Bug) -> bool {
    bug.drawn.iter().any(|drawn| drawn.kind == InputKind::AllocationFails && drawn.bits != 0)
}
