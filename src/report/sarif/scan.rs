//! A scan's report as SARIF.

use serde_json::{Value, json};

use super::uri;
use crate::report::scan::{Found, Report, Status};

pub fn log(report: &Report) -> Value {
    let all = || report.findings.iter().chain(&report.suppressed).chain(&report.suspects);
    let undecided = report.functions.iter().filter_map(|function| match &function.status {
        Status::Undecided { reason, location } => {
            Some((format!("`{}` is undecided: {reason}", function.name), Some(location)))
        }
        Status::Proved { .. } | Status::Bug => None,
    });
    let notes: Vec<_> = report.gaps().into_iter().map(|it| (it, None)).chain(undecided).collect();
    let mut log = super::log(&all().map(|found| &found.finding).collect::<Vec<_>>(), &notes);
    let run = &mut log["runs"][0];
    for (index, found) in all().enumerate() {
        let is_suspect = index >= report.findings.len() + report.suppressed.len();
        complete(&mut run["results"][index], found, is_suspect);
    }
    let invocation = &mut run["invocations"][0];
    invocation["executionSuccessful"] = (report.complete && report.failures.is_empty()).into();
    // The gaps start with these.
    for (index, failure) in report.failures.iter().enumerate() {
        let note = &mut invocation["toolExecutionNotifications"][index];
        let file = json!({"artifactLocation": {"uri": uri(&failure.file)}});
        note["level"] = "error".into();
        note["locations"] = json!([{"physicalLocation": file}]);
    }
    if !report.types.is_empty() {
        run["properties"]["types"] = json!(report.types);
    }
    log
}

/// Adds what only a scan knows of a finding.
fn complete(result: &mut Value, found: &Found, is_suspect: bool) {
    if let Some(known) = found.in_baseline {
        result["baselineState"] = if known { "unchanged" } else { "new" }.into();
    }
    if let (Some(name), Some(version)) = (&found.package, &found.package_version) {
        result["properties"]["package"] = format!("{name} {version}").into();
    }
    if !found.calls.is_empty() {
        result["properties"]["calls"] = json!(found.calls);
        result["codeFlows"][0]["message"] = json!({"text": found.calls.join("\n")});
    }
    if let Some(file) = &found.reproducer_file {
        let description = json!({"text": "a client that fails"});
        let location = json!({"uri": uri(file)});
        result["attachments"] = json!([{"description": description, "artifactLocation": location}]);
    }
    if let Some(reason) = &found.justification {
        result["suppressions"] = json!([{"kind": "inSource", "justification": reason}]);
    }
    if is_suspect {
        // SARIF gives a level only to a failure.
        (result["kind"], result["level"]) = ("review".into(), "none".into());
        let text = format!("{}; seen only on an invented state", found.finding.message);
        result["message"]["text"] = text.into();
    }
}
