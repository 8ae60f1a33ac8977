//! Tells new findings from those of an earlier report.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::{Error, Report, read_json};
use crate::report::sarif;

#[derive(Default)]
pub struct Baseline {
    /// How many findings of each fingerprint are known.
    counts: BTreeMap<String, usize>,
    /// The files that they are in, as SARIF names them.
    files: BTreeSet<String>,
    pub is_sarif: bool,
}

impl Baseline {
    /// Reads a scan's JSON or SARIF.
    pub fn read(path: &Path) -> Result<Baseline, Error> {
        let json = read_json(path)?;
        let results = sarif::known_results(&json);
        let mut baseline = Baseline { is_sarif: results.is_some(), ..Baseline::default() };
        let known = match results {
            Some(results) => results,
            None => {
                let findings = Report::from_json(json, path)?.findings.into_iter();
                findings.map(|it| (it.fingerprint, sarif::uri(&it.finding.location.file))).collect()
            }
        };
        for (fingerprint, file) in known {
            *baseline.counts.entry(fingerprint).or_insert(0) += 1;
            baseline.files.insert(file);
        }
        Ok(baseline)
    }

    /// Why `report` may lack known findings that are still in the code.
    pub fn why_not_replace(&self, report: &Report) -> Option<String> {
        if !report.complete {
            return Some("the scan ended before it was done".into());
        }
        let missed =
            report.failures.iter().find(|it| self.files.contains(&sarif::uri(&it.file)))?;
        Some(format!("it has findings in {}, which was not scanned", missed.file))
    }

    /// Each known finding excuses one, so a copy of an old bug is new.
    pub fn mark(&self, report: &mut Report) {
        let mut left = self.counts.clone();
        for found in &mut report.findings {
            let count = left.get_mut(&found.fingerprint).filter(|count| **count > 0);
            found.in_baseline = Some(count.map(|count| *count -= 1).is_some());
        }
    }
}
