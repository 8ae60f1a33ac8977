//! A scan's report as one self-contained page.

use super::{Found, Function, Report, human};
use crate::report::Place;
use crate::report::html::document;
use crate::text::printable_lines;

pub fn page(report: &Report) -> String {
    let reasons = report.reasons().into_iter().map(|(reason, count)| format!("{count}: {reason}"));
    let lists = [
        list("Not checked", report.gaps()),
        list("Reasons for undecided", reasons),
        list("Assumptions", report.assumptions.iter().cloned()),
    ];
    let body = format!(
        include_str!("page.html"),
        summary = text(&human::summary(report)),
        findings = report.findings.iter().map(finding).collect::<String>(),
        lists = lists.concat(),
        functions = report.functions.iter().map(function).collect::<String>(),
    );
    document("s2td scan", include_str!("page.css"), &body, include_str!("page.js"))
}

/// Everything that comes from the program passes through here.
fn text(raw: &str) -> String {
    quick_xml::escape::escape(printable_lines(raw)).into_owned()
}

fn list(title: &str, items: impl IntoIterator<Item = String>) -> String {
    let items: String = items.into_iter().map(|it| format!("<li>{}</li>\n", text(&it))).collect();
    match items.is_empty() {
        true => items,
        false => format!("<details open><summary>{title}</summary><ul>\n{items}</ul></details>\n"),
    }
}

fn row(at: &Place, comment: &str) -> String {
    let (place, code) = (text(&at.to_string()), text(at.source.as_deref().unwrap_or("").trim()));
    format!("<tr><td>{place}</td><td><code>{code}</code></td><td>{}</td></tr>\n", text(comment))
}

fn finding(found: &Found) -> String {
    let finding = &found.finding;
    let related = finding.related.iter().map(|it| row(&it.location, &it.message));
    let inputs =
        finding.inputs.iter().map(|it| row(&it.location, &format!("{} = {}", it.name, it.value)));
    let steps = finding.trace.iter().map(|it| row(&it.location, &it.effects.join(", ")));
    let folded = |title: &str, rows: String| match rows.is_empty() {
        true => rows,
        false => format!("<details><summary>{title}</summary><table>\n{rows}</table></details>\n"),
    };
    format!(
        "<article class=\"{}\"><h2>{}: {}</h2>\n<table>\n{}{}</table>\n<p>{}</p>\n{}{}</article>\n",
        if found.is_new() { "new" } else { "known" },
        finding.kind.name(),
        text(&finding.message),
        row(&finding.location, "the violation"),
        related.collect::<String>(),
        text(&human::provenance(found)),
        folded("Inputs", inputs.collect()),
        folded("The run", steps.collect()),
    )
}

fn function(function: &Function) -> String {
    let Function { name, file, line, package, package_version, status } = function;
    let package = package.iter().chain(package_version).map(|part| format!("{part} "));
    format!(
        "<tr><td class=\"{0}\">{0}</td><td><code>{1}</code></td><td>{2}</td><td>{3}</td></tr>\n",
        status.name(),
        text(name),
        text(&format!("{}{file}:{line}", package.collect::<String>())),
        text(&human::details(status).join("\n")),
    )
}
