//! Joins the reports of shards.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{Error, Report, Shard};

/// The report that one run would have given. Every shard must be there, once.
pub fn merge(paths: &[PathBuf]) -> Result<Report, Error> {
    let mut merged = Report { complete: true, ..Report::new(None) };
    let (mut seen, mut first) = (BTreeMap::new(), None);
    for path in paths {
        let report = Report::read(path)?;
        let shard = report.shard.unwrap_or(Shard { index: 1, count: 1 });
        if !shard.exists() {
            return Err(Error::file(path, format!("there is no shard {shard}")));
        }
        let (count, model) = *first.get_or_insert((shard.count, path));
        // A shard that ran out of time while it compiled does not know the whole scope.
        let is_comparable = report.complete && !merged.scope.is_empty();
        if shard.count != count || is_comparable && report.scope != merged.scope {
            let why = format!(
                "it is not of the same scan as {}: the sources, the options or the number of \
                 shards differ",
                model.display()
            );
            return Err(Error::file(path, why));
        }
        if let Some(other) = seen.insert(shard.index, path) {
            return Err(Error::file(path, format!("shard {shard} is also in {}", other.display())));
        }
        if report.complete {
            merged.scope = report.scope;
        }
        merged.complete &= report.complete;
        merged.findings.extend(report.findings);
        merged.suspects.extend(report.suspects);
        merged.suppressed.extend(report.suppressed);
        merged.types.extend(report.types);
        merged.functions.extend(report.functions);
        merged.packages.extend(report.packages);
        merged.failures.extend(report.failures);
        merged.assumptions.extend(report.assumptions);
        merged.warnings.extend(report.warnings);
    }
    let count = first.map_or(0, |(count, _)| count);
    if let Some(index) = (1..=count).find(|index| !seen.contains_key(index)) {
        return Err(Error::Missing(Shard { index, count }));
    }
    merged.findings.iter_mut().for_each(|found| found.in_baseline = None);
    merged.normalize();
    merged.put_calls_from_rust_first();
    Ok(merged)
}
