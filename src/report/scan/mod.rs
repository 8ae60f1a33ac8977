//! The result of a scan: plain data that every output format reads, and that shards add up to.

mod baseline;
mod merge;
mod reproducers;
mod shard;
mod suppression;
mod texts;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::{Path, PathBuf};

pub use baseline::Baseline;
pub use merge::merge;
use serde::{Deserialize, Serialize};
use serde_json::Value;
pub use shard::Shard;
pub use texts::Texts;

use super::{Finding, Place};
use crate::property::Kind;
use crate::text;

const VERSION: u32 = 1;
const LARGEST_FILE: u64 = 1 << 30;

/// The warning, and the whole summary, for a project with nothing to scan.
pub const NO_SOURCES: &str = "the build compiles no C or C++, so there is nothing to scan";

/// Why a function is undecided that a limit or an interrupt has kept the scan from.
pub const UNFINISHED: &str = "the scan ended before it came to this function";

/// Serialises to what `s2td scan --format json` prints. It holds no time and nothing about the
/// cache, so that equal scans give equal reports.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Report {
    version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// Equal for the shards of one scan.
    pub scope: String,
    /// False if a limit of the whole scan ended it.
    pub complete: bool,
    pub findings: Vec<Found>,
    /// Errors that were seen only on invented states.
    #[serde(default)]
    pub suspects: Vec<Found>,
    /// Findings that a comment in the source silences.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub suppressed: Vec<Found>,
    pub functions: Vec<Function>,
    #[serde(default)]
    pub types: Vec<Type>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub packages: Vec<Package>,
    pub failures: Vec<Failure>,
    /// What every proof takes for granted.
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
}

/// A finding, and how the scan came to it.
#[derive(Debug, Serialize, Deserialize)]
pub struct Found {
    #[serde(flatten)]
    pub finding: Finding,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub package: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub package_version: Option<String>,
    /// The function that the trace starts in.
    pub entry: String,
    /// Every function whose analysis met it.
    pub reached_from: BTreeSet<String>,
    /// The calls that lead to it.
    #[serde(default)]
    pub calls: Vec<String>,
    /// Whether those calls start from a state that the scan has made up.
    #[serde(default)]
    pub is_invented: bool,
    pub needs_failed_allocation: bool,
    pub fingerprint: String,
    /// Whether the baseline has it, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub in_baseline: Option<bool>,
    /// The reason that the comment gives, if one silences it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub justification: Option<String>,
    /// A path for a client program that fails, and its text.
    #[serde(skip)]
    pub reproducer: Option<(PathBuf, String)>,
    /// Where that was written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reproducer_file: Option<String>,
    /// Memory after each of the last steps of the trace.
    #[serde(skip)]
    pub pictures: Vec<Value>,
}

/// A type of the library, and what holds of each value of it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Type {
    pub name: String,
    pub invariant: String,
    /// Whether every exported function on it is proved to preserve the invariant.
    pub closed: bool,
    /// What keeps it from being closed.
    #[serde(default)]
    pub open: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    pub file: String,
    pub line: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub package: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub package_version: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub called_from_rust: bool,
    #[serde(flatten)]
    pub status: Status,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Status {
    Proved { precondition: String, assumptions: Vec<String> },
    Bug,
    Undecided { reason: String, location: Place },
}

/// A cargo package that compiles or links native code.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Package {
    pub name: String,
    pub version: String,
    /// What it links that the build did not compile from C or C++.
    pub unchecked: Vec<String>,
}

/// A file that was not scanned.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Failure {
    pub file: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub package: Option<String>,
    pub message: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} was not scanned: {}", self.file, self.message)
    }
}

impl Package {
    pub fn gaps(&self) -> impl Iterator<Item = String> {
        let Package { name, version, unchecked } = self;
        unchecked
            .iter()
            .map(move |it| format!("{name} {version} links {it}, which was not checked"))
    }
}

impl Found {
    pub fn new(
        mut finding: Finding,
        needs_failed_allocation: bool,
        entry: &str,
        package: Option<&Package>,
    ) -> Found {
        if needs_failed_allocation {
            finding.message += ", after an allocation fails";
        }
        Found {
            package: package.map(|package| package.name.clone()),
            package_version: package.map(|package| package.version.clone()),
            entry: entry.into(),
            reached_from: [entry.into()].into(),
            needs_failed_allocation,
            fingerprint: finding.fingerprint(),
            calls: Vec::new(),
            is_invented: false,
            in_baseline: None,
            justification: None,
            reproducer: None,
            reproducer_file: None,
            pictures: Vec::new(),
            finding,
        }
    }

    pub fn is_new(&self) -> bool {
        self.in_baseline != Some(true)
    }

    /// Equal for two sightings of one bug. One `return` can lose several blocks.
    fn identity(&self) -> impl Ord {
        let Finding { location: at, kind, related, .. } = &self.finding;
        let lost = related.first().filter(|_| *kind == Kind::MemoryLeak);
        let lost = lost.map(|it| (&it.location.file, it.location.line));
        (&self.package, &self.package_version, &at.file, at.line, at.column, kind.name(), lost)
    }

    /// Least for the sighting that explains a bug best.
    fn obscurity(&self) -> impl Ord {
        let is_indirect = self.finding.location.function.as_ref() != Some(&self.entry);
        let length = (self.calls.len(), self.finding.trace.len());
        (
            self.is_invented,
            self.needs_failed_allocation,
            is_indirect,
            length,
            &self.entry,
            &self.calls,
        )
    }
}

impl Function {
    fn identity(&self) -> impl Ord {
        (&self.package, &self.package_version, &self.file, self.line, &self.name)
    }
}

impl Status {
    pub fn name(&self) -> &'static str {
        match self {
            Status::Proved { .. } => "proved",
            Status::Bug => "bug",
            Status::Undecided { .. } => "undecided",
        }
    }

    /// Takes in the status of the same function as other flags compile it.
    fn join(&mut self, other: &Status) {
        match (&mut *self, other) {
            (
                Status::Proved { precondition, assumptions },
                Status::Proved { precondition: second, assumptions: more },
            ) => {
                if !precondition.contains(second) {
                    *precondition += &format!("; and with other flags: {second}");
                }
                assumptions.extend_from_slice(more);
                sort_unique(assumptions);
            }
            (Status::Bug, _)
            | (Status::Undecided { .. }, Status::Proved { .. } | Status::Undecided { .. }) => {}
            (Status::Proved { .. } | Status::Undecided { .. }, _) => *self = other.clone(),
        }
    }
}

fn sort_unique<T: Ord>(items: &mut Vec<T>) {
    items.sort();
    items.dedup();
}

impl Report {
    /// An empty report, of a scan that is not complete.
    pub fn new(shard: Option<Shard>) -> Report {
        Report { version: VERSION, shard, ..Report::default() }
    }

    fn read(path: &Path) -> Result<Report, Error> {
        Report::from_json(read_json(path)?, path)
    }

    fn from_json(json: Value, path: &Path) -> Result<Report, Error> {
        if let Some(version) = json["version"].as_u64().filter(|&it| it != u64::from(VERSION)) {
            return Err(Error::file(path, text::other_version(version, VERSION)));
        }
        serde_json::from_value(json).map_err(|cause| not_a_report(path, &cause))
    }

    /// Sorts everything, and leaves one entry for each function and each bug.
    pub fn normalize(&mut self) {
        for findings in [&mut self.findings, &mut self.suspects, &mut self.suppressed] {
            findings.sort_by(|a, b| {
                a.identity().cmp(&b.identity()).then_with(|| a.obscurity().cmp(&b.obscurity()))
            });
            findings.dedup_by(|later, kept| {
                let is_same = later.identity() == kept.identity();
                if is_same {
                    kept.reached_from.append(&mut later.reached_from);
                }
                is_same
            });
        }
        let mut suspects = std::mem::take(&mut self.suspects);
        suspects.retain(|it| self.findings.iter().all(|found| found.identity() != it.identity()));
        self.suspects = suspects;
        self.functions.sort_by(|a, b| a.identity().cmp(&b.identity()));
        self.functions.dedup_by(|later, kept| {
            let is_same = later.identity() == kept.identity();
            if is_same {
                kept.status.join(&later.status);
            }
            is_same
        });
        sort_unique(&mut self.types);
        sort_unique(&mut self.packages);
        sort_unique(&mut self.failures);
        sort_unique(&mut self.assumptions);
        sort_unique(&mut self.warnings);
    }

    pub fn put_calls_from_rust_first(&mut self) {
        self.functions.sort_by_key(|function| !function.called_from_rust);
        let called = self.functions.iter().take_while(|function| function.called_from_rust);
        let called: BTreeSet<_> = called.map(|function| &function.name).collect();
        self.findings.sort_by_key(|found| !found.reached_from.iter().any(|it| called.contains(it)));
    }

    /// Why functions are undecided and how many for each reason, the commonest first.
    pub fn reasons(&self) -> Vec<(&str, usize)> {
        let mut counts = BTreeMap::new();
        for function in &self.functions {
            if let Status::Undecided { reason, .. } = &function.status {
                *counts.entry(reason.as_str()).or_insert(0) += 1;
            }
        }
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        counts
    }

    /// What was not looked at, one sentence each.
    pub fn gaps(&self) -> Vec<String> {
        let unchecked = self.packages.iter().flat_map(Package::gaps);
        let unfinished = (!self.complete).then(|| "the scan ended before it was done".to_owned());
        self.failures.iter().map(ToString::to_string).chain(unchecked).chain(unfinished).collect()
    }
}

/// Why stored reports cannot be read, or do not add up.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {why}", path.display())]
    File { path: PathBuf, why: String },
    #[error("the report of shard {0} is missing")]
    Missing(Shard),
}

impl Error {
    fn file(path: &Path, why: impl ToString) -> Error {
        Error::File { path: path.into(), why: why.to_string() }
    }
}

fn read_json(path: &Path) -> Result<Value, Error> {
    let text = text::read(path, LARGEST_FILE).map_err(|cause| Error::file(path, cause))?;
    if text.is_empty() {
        let why = "it is empty; a shell's `>` empties a file before s2td reads it, and `--output` does not";
        return Err(Error::file(path, why));
    }
    serde_json::from_str(&text).map_err(|cause| not_a_report(path, &cause))
}

fn not_a_report(path: &Path, cause: &serde_json::Error) -> Error {
    Error::file(path, format!("not a report of `s2td scan --format json`: {cause}"))
}
