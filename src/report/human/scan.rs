//! A scan's report for a terminal: the findings, then a summary.

use std::collections::BTreeSet;

use super::Style;
use crate::report::scan::{Found, Function, NO_SOURCES, Report, Status, Type};
use crate::text::{printable, some_of};

/// How many are named without `--verbose`.
const REASONS: usize = 5;
const CALLERS: usize = 4;
const CALLED: usize = 20;
const TYPES: usize = 8;
const OBSTACLES: usize = 3;
const FILES: usize = 3;

/// `unlisted` is the number of suspects that were not asked for.
pub fn report(report: &Report, unlisted: usize, style: Style) -> String {
    let mut text: String =
        calls_from_rust(report, style).iter().map(|it| printable(it) + "\n").collect();
    let shown = report.findings.iter().filter(|found| found.is_new() || style.verbose);
    let silenced = report.suppressed.iter().filter(|_| style.verbose);
    text.extend(shown.chain(silenced).map(|found| finding(found, style)));
    text.extend(
        report.suspects.iter().map(|it| finding(it, style).replacen("error", "suspect", 1)),
    );
    let mut line = |line: String| text += &(printable(&line) + "\n");
    if style.verbose {
        report.functions.iter().flat_map(function).for_each(&mut line);
        report.assumptions.iter().for_each(|it| line(format!("assumed: {it}")));
    }
    types(&report.types, style).into_iter().for_each(&mut line);
    for package in &report.packages {
        let own = report.functions.iter().filter(|function| {
            function.package.as_ref() == Some(&package.name)
                && function.package_version.as_ref() == Some(&package.version)
        });
        if own.clone().next().is_some() || package.unchecked.is_empty() {
            line(format!("{} {}: {}", package.name, package.version, tally(own)));
        }
    }
    for gap in report.gaps() {
        line(gap.lines().next().unwrap_or("").trim_end_matches(':').into());
    }
    let reasons = report.reasons();
    if !reasons.is_empty() {
        line("commonest reasons for undecided:".into());
    }
    for (reason, count) in reasons.iter().take(style.limit(REASONS)) {
        line(format!("{count:6}  {reason}"));
    }
    if !style.verbose && !report.functions.is_empty() {
        line("help: `--verbose` lists each function with its precondition or reason".into());
    }
    if unlisted > 0 {
        let errors = counted(unlisted, "error");
        line(format!("help: `--suspects` lists {errors} seen only on invented states"));
    }
    line(summary(report));
    text
}

/// The C functions that Rust calls, by status, and an empty line.
fn calls_from_rust(report: &Report, style: Style) -> Vec<String> {
    let called = report.functions.iter().filter(|function| function.called_from_rust);
    if called.clone().next().is_none() {
        return Vec::new();
    }
    let group = |status: &str| {
        let alike = called.clone().filter(|function| function.status.name() == status);
        let names: Vec<_> = alike.map(|function| function.name.clone()).collect();
        (!names.is_empty())
            .then(|| format!("  {status:10}{}", some_of(&names, style.limit(CALLED))))
    };
    let groups = ["bug", "undecided", "proved"].into_iter().filter_map(group);
    let heading = format!("Rust calls {}", tally(called.clone()));
    [heading].into_iter().chain(groups).chain([String::new()]).collect()
}

/// Which types are safe whatever is done with them, and what keeps the others open.
fn types(types: &[Type], style: Style) -> Vec<String> {
    let mut lines = Vec::new();
    if style.verbose {
        let proved = types.iter().filter(|it| !it.invariant.is_empty());
        lines.extend(proved.map(|it| format!("invariant of {}: {}", it.name, it.invariant)));
    }
    let (closed, open): (Vec<_>, Vec<_>) = types.iter().partition(|it| it.closed);
    if !closed.is_empty() {
        let names: Vec<_> = closed.iter().map(|it| it.name.clone()).collect();
        let names = some_of(&names, style.limit(TYPES));
        lines.push(format!("safe under any sequence of calls: {names}"));
    }
    if !open.is_empty() {
        lines.push("not proved for every sequence of calls:".into());
    }
    let shown = open.iter().take(style.limit(TYPES));
    lines.extend(shown.clone().map(|it| match some_of(&it.open, style.limit(OBSTACLES)) {
        obstacles if obstacles.is_empty() => format!("  {}", it.name),
        obstacles => format!("  {}: {obstacles}", it.name),
    }));
    if shown.len() < open.len() {
        lines.push(format!("  and {} more", open.len() - shown.len()));
    }
    lines
}

/// One line on the whole scan.
pub fn summary(report: &Report) -> String {
    if report.warnings.iter().any(|warning| warning == NO_SOURCES) {
        return NO_SOURCES.into();
    }
    let new = report.findings.iter().filter(|found| found.is_new()).count();
    let known = report.findings.len() - new;
    let findings = counted(new, if known == 0 { "finding" } else { "new finding" });
    let others = [
        (known, format!("{known} more in the baseline")),
        (report.suppressed.len(), format!("{} suppressed", report.suppressed.len())),
        (report.suspects.len(), counted(report.suspects.len(), "suspect")),
    ];
    let others: Vec<_> = others.into_iter().filter(|it| it.0 > 0).map(|it| it.1).collect();
    let others =
        if others.is_empty() { String::new() } else { format!(" ({})", others.join(", ")) };
    let shard = report.shard.map(|shard| format!("shard {shard}: ")).unwrap_or_default();
    let mut line = format!("{shard}{findings}{others} in {}", tally(report.functions.iter()));
    let missed: BTreeSet<_> = report.failures.iter().map(|failure| failure.file.clone()).collect();
    if !missed.is_empty() {
        let (count, names) = (counted(missed.len(), "file"), Vec::from_iter(missed));
        line += &format!("; {count} not scanned: {}", some_of(&names, FILES));
    }
    if !report.complete {
        line += "; the scan ended early";
    }
    line
}

pub fn tally<'a>(functions: impl Iterator<Item = &'a Function>) -> String {
    let (mut proved, mut bugs, mut undecided) = (0, 0, 0);
    for function in functions {
        match function.status {
            Status::Proved { .. } => proved += 1,
            Status::Bug => bugs += 1,
            Status::Undecided { .. } => undecided += 1,
        }
    }
    let all = counted(proved + bugs + undecided, "function");
    format!("{all}: {proved} proved, {bugs} with a bug, {undecided} undecided")
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn finding(found: &Found, style: Style) -> String {
    let mut text = super::finding(&found.finding, style);
    if !found.calls.is_empty() {
        text += &style.note("the calls that lead to it");
        text.extend(found.calls.iter().map(|call| format!("  {}\n", printable(call))));
    }
    text += &style.note(&provenance(found));
    if let Some(file) = &found.reproducer_file {
        text += &style.help(&format!("{file} makes it happen natively"));
    }
    text + "\n"
}

/// Which package a finding is in, and which functions lead to it.
pub fn provenance(found: &Found) -> String {
    let mut text = format!("the run starts in `{}`", found.entry);
    if let (Some(name), Some(version)) = (&found.package, &found.package_version) {
        text += &format!(" of {name} {version}");
    }
    let others = found.reached_from.iter().filter(|name| **name != found.entry);
    let others: Vec<_> = others.map(|name| format!("`{name}`")).collect();
    if !others.is_empty() {
        text += &format!("; it is also reached from {}", some_of(&others, CALLERS));
    }
    if !found.is_new() {
        text += "; it is in the baseline";
    }
    if let Some(reason) = &found.justification {
        text += &format!("; a comment silences it: {reason}");
    }
    text
}

fn function(function: &Function) -> Vec<String> {
    let Function { name, file, line, status, .. } = function;
    let details = details(status).into_iter().map(|detail| format!("{:10}{detail}", ""));
    [format!("{:10}{name} at {file}:{line}", status.name())].into_iter().chain(details).collect()
}

/// The lines that explain a status.
pub fn details(status: &Status) -> Vec<String> {
    match status {
        Status::Proved { precondition, assumptions } => {
            let required = format!("requires: {precondition}");
            let assumed = assumptions.iter().map(|text| format!("assumes: {text}"));
            required.lines().map(String::from).chain(assumed).collect()
        }
        Status::Bug => Vec::new(),
        Status::Undecided { reason, location } => vec![format!("{reason}, at {location}")],
    }
}
