//! Tells new findings from those of an earlier report.

use std::collections::BTreeMap;
use std::path::Path;

use super::{Error, Report, read_json};
use crate::report::sarif;

/// How many findings of each fingerprint are known.
pub struct Baseline(BTreeMap<String, usize>);

impl Baseline {
    /// Reads a scan's JSON or SARIF.
    pub fn read(path: &Path) -> Result<Baseline, Error> {
        let json = read_json(path)?;
        let fingerprints = match sarif::fingerprints(&json) {
            Some(fingerprints) => fingerprints,
            None => {
                let findings = Report::from_json(json, path)?.findings;
                findings.into_iter().map(|found| found.fingerprint).collect()
            }
        };
        let mut counts = BTreeMap::new();
        fingerprints.into_iter().for_each(|print| *counts.entry(print).or_insert(0) += 1);
        Ok(Baseline(counts))
    }

    /// Each known finding excuses one, so a copy of an old bug is new.
    pub fn mark(&self, report: &mut Report) {
        let mut left = self.0.clone();
        for found in &mut report.findings {
            let count = left.get_mut(&found.fingerprint).filter(|count| **count > 0);
            found.in_baseline = Some(count.map(|count| *count -= 1).is_some());
        }
    }
}
