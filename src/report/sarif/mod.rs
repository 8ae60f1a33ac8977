//! SARIF 2.1.0, for code-scanning services.

pub mod scan;

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{Finding, Place, Report, Verdict, explain};

/// How many steps of a trace a code flow keeps.
const FLOW_STEPS: usize = 100;
const FINGERPRINT: &str = "s2td/v1";

/// The log of `s2td verify`.
pub fn of_report(report: &Report) -> Value {
    let (finding, undecided) = match &report.verdict {
        Verdict::Safe => (None, None),
        Verdict::Unsafe { violation } => (Some(&**violation), None),
        Verdict::Unknown { reason, location } => (None, Some((reason.clone(), location.as_ref()))),
    };
    let warning =
        report.unchecked_violation.as_ref().map(|it| (it.as_warning(), Some(&it.location)));
    let open = report.remainder.iter().flat_map(|remainder| &remainder.open);
    // The reason already tells of one place.
    let open = open.filter(|_| report.remainder.as_ref().is_some_and(|it| it.open.len() > 1));
    let open = open.map(|place| (place.message.clone(), Some(&place.location)));
    let warnings = report.vacuity.clone().map(|text| (text, None)).into_iter().chain(warning);
    let notifications: Vec<_> = undecided.into_iter().chain(open).chain(warnings).collect();
    let mut log = log(finding.as_slice(), &notifications);
    let properties = &mut log["runs"][0]["properties"];
    *properties = report.remainder.as_ref().map_or(json!({}), |remainder| json!(remainder));
    properties["unchecked"] = json!(report.unchecked);
    log
}

/// A log of one run. `undecided` tells what was not analysed to the end, and where.
pub fn log(findings: &[&Finding], undecided: &[(String, Option<&Place>)]) -> Value {
    let kinds: BTreeMap<_, _> = findings.iter().map(|f| (f.kind.name(), f.kind)).collect();
    let rules = kinds.iter().map(|(name, &kind)| {
        json!({
            "id": name,
            "shortDescription": {"text": explain::summary(kind)},
            "help": {"text": explain::page(kind)},
            "defaultConfiguration": {"level": "error"},
            "properties": {"tags": [kind.property()]},
        })
    });
    // Findings that are alike in all but their line are told apart by their order.
    let mut seen = BTreeMap::new();
    let results = findings.iter().map(|finding| {
        let fingerprint = finding.fingerprint();
        let count = *seen.entry(fingerprint.clone()).and_modify(|count| *count += 1).or_insert(1);
        result(finding, format!("{fingerprint}:{count}"))
    });
    let notifications = undecided.iter().map(|(reason, at)| {
        let locations: Vec<_> = at.iter().map(|at| location(at, None)).collect();
        json!({"level": "warning", "message": {"text": reason}, "locations": locations})
    });
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "s2td",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": rules.collect::<Vec<_>>(),
            }},
            "invocations": [{
                "executionSuccessful": true,
                "toolExecutionNotifications": notifications.collect::<Vec<_>>(),
            }],
            "columnKind": "unicodeCodePoints",
            "results": results.collect::<Vec<_>>(),
        }],
    })
}

/// The [`Finding::fingerprint`] and the [`uri`] of each result that is a finding, if `log` is SARIF.
pub fn known_results(log: &Value) -> Option<Vec<(String, String)>> {
    let results = log["runs"].as_array()?.iter().filter_map(|run| run["results"].as_array());
    let is_finding = |it: &&Value| it["kind"] != "review" && it["suppressions"][0].is_null();
    let known = |result: &Value| {
        let print = result["partialFingerprints"][FINGERPRINT].as_str()?.split(':').next()?;
        let file = &result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"];
        Some((print.into(), file.as_str().unwrap_or("").into()))
    };
    Some(results.flatten().filter(is_finding).filter_map(known).collect())
}

fn result(finding: &Finding, fingerprint: String) -> Value {
    let related = finding.related.iter().map(|r| location(&r.location, Some(&r.message)));
    let steps =
        finding.trace[finding.trace.len().saturating_sub(FLOW_STEPS)..].iter().map(|step| {
            let code = step.location.source.as_deref().unwrap_or("").trim();
            let text = if step.effects.is_empty() { code.into() } else { step.effects.join(", ") };
            json!({"location": location(&step.location, Some(&text)), "nestingLevel": step.depth})
        });
    let end = json!({"location": location(&finding.location, Some(&finding.message))});
    json!({
        "ruleId": finding.kind.name(),
        "level": "error",
        "message": {"text": finding.message},
        "locations": [location(&finding.location, None)],
        "relatedLocations": related.collect::<Vec<_>>(),
        "codeFlows": [{"threadFlows": [{"locations": steps.chain([end]).collect::<Vec<_>>()}]}],
        "partialFingerprints": {FINGERPRINT: fingerprint},
    })
}

fn location(at: &Place, message: Option<&str>) -> Value {
    let mut location = json!({"physicalLocation": {"artifactLocation": {"uri": uri(&at.file)}}});
    if at.line > 0 {
        // The compiler counts bytes.
        let before = at.column.saturating_sub(1) as usize;
        let characters = |line: &String| line[..line.floor_char_boundary(before)].chars().count();
        let column = at.source.as_ref().map_or(before, characters) + 1;
        location["physicalLocation"]["region"] =
            json!({"startLine": at.line, "startColumn": column});
    }
    if let Some(function) = &at.function {
        location["logicalLocations"] = json!([{"name": function, "kind": "function"}]);
    }
    if let Some(text) = message.filter(|text| !text.is_empty()) {
        location["message"] = json!({"text": text});
    }
    location
}

pub fn uri(path: &str) -> String {
    let escape = |byte: u8| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).into(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    };
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    scheme.to_owned() + &path.bytes().map(escape).collect::<String>()
}
