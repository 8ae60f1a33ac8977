//! A scan's report as SARIF.

use serde_json::Value;

use super::{Report, Status};
use crate::report::sarif;

pub fn log(report: &Report) -> Value {
    let findings: Vec<_> = report.findings.iter().map(|found| &found.finding).collect();
    let undecided = report.functions.iter().filter_map(|function| match &function.status {
        Status::Undecided { reason, location } => {
            Some((format!("`{}` is undecided: {reason}", function.name), Some(location)))
        }
        Status::Proved { .. } | Status::Bug => None,
    });
    let notes: Vec<_> = report.gaps().into_iter().map(|it| (it, None)).chain(undecided).collect();
    let mut log = sarif::log(&findings, &notes);
    for (index, found) in report.findings.iter().enumerate() {
        let result = &mut log["runs"][0]["results"][index];
        if let Some(known) = found.in_baseline {
            result["baselineState"] = if known { "unchanged" } else { "new" }.into();
        }
        if let (Some(name), Some(version)) = (&found.package, &found.package_version) {
            result["properties"]["package"] = format!("{name} {version}").into();
        }
    }
    log
}
