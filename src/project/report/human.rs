//! A scan's report for a terminal: the findings, then a summary.

use super::{Found, Function, NO_SOURCES, Report, Status};
use crate::report::human::{self, Style};
use crate::text::{printable, some_of};

/// How many are named without `--verbose`.
const REASONS: usize = 5;
const CALLERS: usize = 4;

pub fn report(report: &Report, style: Style) -> String {
    let shown = report.findings.iter().filter(|found| found.is_new() || style.verbose);
    let mut text: String = shown.map(|found| finding(found, style)).collect();
    let mut line = |line: String| text += &(printable(&line) + "\n");
    if style.verbose {
        report.functions.iter().flat_map(function).for_each(&mut line);
        report.assumptions.iter().for_each(|it| line(format!("assumed: {it}")));
    }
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
    for (reason, count) in reasons.iter().take(if style.verbose { usize::MAX } else { REASONS }) {
        line(format!("{count:6}  {reason}"));
    }
    if !style.verbose && !report.functions.is_empty() {
        line("help: `--verbose` lists each function with its precondition or reason".into());
    }
    line(summary(report));
    text
}

/// One line on the whole scan.
pub fn summary(report: &Report) -> String {
    if report.warnings.iter().any(|warning| warning == NO_SOURCES) {
        return NO_SOURCES.into();
    }
    let new = report.findings.iter().filter(|found| found.is_new()).count();
    let findings = match report.findings.len() - new {
        0 => counted(new, "finding"),
        known => format!("{} ({known} more in the baseline)", counted(new, "new finding")),
    };
    let shard = report.shard.map(|shard| format!("shard {shard}: ")).unwrap_or_default();
    format!("{shard}{findings} in {}", tally(report.functions.iter()))
}

fn tally<'a>(functions: impl Iterator<Item = &'a Function>) -> String {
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
    let note = printable(&provenance(found));
    format!("{}note: {note}\n\n", human::finding(&found.finding, style))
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
