//! A scan's report as one self-contained page.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::document;
use super::steps::{self, Lines};
use crate::report::Place;
use crate::report::human::scan as human;
use crate::report::scan::{Found, Function, Report, Texts, Type};
use crate::text::printable;

/// How many lines are shown on each side of a violation, of a place related to it, and of a step.
const AROUND_FINDING: u32 = 5;
const AROUND_RELATED: u32 = 1;
const AROUND_STEP: u32 = 8;
/// How much of a run is shown.
const STEPS: usize = 300;
const INPUTS: usize = 40;

pub fn page(report: &Report, texts: &Texts) -> String {
    let groups = [
        ("Findings", &report.findings),
        ("Suspects, seen only on invented states", &report.suspects),
        ("Suppressed", &report.suppressed),
    ];
    let (mut findings, mut runs, mut lines) = (String::new(), Vec::new(), Lines::new());
    for (index, (title, group)) in groups.into_iter().enumerate() {
        let mut articles = String::new();
        for found in group {
            articles += &finding(found, index == 0 && found.is_new(), runs.is_empty(), texts);
            runs.push(run(found, texts, &mut lines));
        }
        findings += &section(title, "div", articles);
    }
    let reasons = report.reasons().into_iter().map(|(reason, count)| format!("{count}: {reason}"));
    let body = format!(
        include_str!("page.html"),
        summary = text(&human::summary(report)),
        gaps = list("Not checked", report.gaps()),
        findings = findings,
        types = section("Types", "table", report.types.iter().map(type_row).collect()),
        files = files(&report.functions),
        lists = list("Reasons for undecided", reasons)
            + &list("Assumptions", report.assumptions.iter().cloned()),
    );
    let data = json!({"runs": runs, "files": lines});
    document("s2td scan", include_str!("page.css"), &body, &data, include_str!("page.js"))
}

/// Everything that comes from the program passes through here.
fn text(raw: &str) -> String {
    let shown = |line: &str| line.split('\t').map(printable).collect::<Vec<_>>().join("\t");
    quick_xml::escape::escape(raw.split('\n').map(shown).collect::<Vec<_>>().join("\n"))
        .into_owned()
}

/// A sentence of ours, with what it has in backticks set as code.
fn prose(raw: &str) -> String {
    let mut html = String::new();
    let mut rest = raw;
    while let Some((before, after)) = rest.split_once('`')
        && let Some((code, after)) = after.split_once('`')
    {
        html += &format!("{}<code>{}</code>", text(before), text(code));
        rest = after;
    }
    html + &text(rest)
}

/// Nothing, if there is no content.
fn section(title: &str, tag: &str, content: String) -> String {
    match content.is_empty() {
        true => content,
        false => format!("<h2>{title}</h2>\n<{tag}>\n{content}</{tag}>\n"),
    }
}

fn list(title: &str, items: impl IntoIterator<Item = String>) -> String {
    section(title, "ul", items.into_iter().map(|it| format!("<li>{}</li>\n", prose(&it))).collect())
}

/// The numbered lines within `reach` of `at`, or else the one that it quotes.
fn near(at: &Place, reach: u32, texts: &Texts) -> Vec<(u32, String)> {
    let Some(lines) = texts.around(at) else {
        return at.source.iter().map(|line| (at.line, line.clone())).collect();
    };
    let numbers = at.line.saturating_sub(reach).max(1)..=at.line.saturating_add(reach);
    numbers.filter_map(|number| Some((number, lines.get(number as usize - 1)?.clone()))).collect()
}

fn excerpt(caption: &str, at: &Place, reach: u32, texts: &Texts) -> String {
    let row = |(number, line): (u32, String)| {
        let (class, code) = match number == at.line {
            true => ("row current", marked(&line, at.column)),
            false => ("row", text(&line)),
        };
        format!("<div class=\"{class}\"><span class=\"number\">{number}</span>{code}</div>\n")
    };
    let rows: String = near(at, reach, texts).into_iter().map(row).collect();
    let place = text(&at.to_string());
    format!("<h4>{place} · {}</h4>\n<div class=\"code violation\">\n{rows}</div>\n", prose(caption))
}

fn marked(line: &str, column: u32) -> String {
    let token = crate::report::human::token(line, column);
    let parts = [&line[..token.start], &line[token.clone()], &line[token.end..]].map(text);
    format!("{}<mark>{}</mark>{}", parts[0], parts[1], parts[2])
}

fn finding(found: &Found, fails: bool, is_first: bool, texts: &Texts) -> String {
    let finding = &found.finding;
    let function = finding.location.function.as_deref().unwrap_or(&found.entry);
    let mut parts = excerpt(&format!("in `{function}`"), &finding.location, AROUND_FINDING, texts);
    let related = finding.related.iter();
    parts.extend(related.map(|it| excerpt(&it.message, &it.location, AROUND_RELATED, texts)));
    if !found.calls.is_empty() {
        let calls = found.calls.iter().map(|it| format!("<li><code>{}</code></li>\n", text(it)));
        let calls: String = calls.collect();
        parts += &format!("<h4>The calls that lead to it</h4>\n<ol>\n{calls}</ol>\n");
    }
    let client =
        found.reproducer_file.iter().map(|it| format!("; `{it}` makes it happen natively"));
    let provenance = human::provenance(found) + &client.collect::<String>();
    parts += &format!("<p>{}</p>\n", prose(&provenance));
    if !finding.inputs.is_empty() {
        let rows = finding.inputs.iter().take(INPUTS).map(|input| {
            let [at, name, value] =
                [&input.location.to_string(), &input.name, &input.value].map(|it| text(it));
            format!(
                "<tr><td>{at}</td><td><code>{name}</code></td><td><code>{value}</code></td></tr>\n"
            )
        });
        let rows: String = rows.collect();
        parts += &format!(
            "<details><summary>Inputs</summary><table class=\"inputs\">\n{rows}</table></details>\n"
        );
    }
    let state = if finding.trace.is_empty() {
        " hidden"
    } else if is_first {
        " open"
    } else {
        ""
    };
    format!(
        "<article class=\"{}\"><h3>{}: {}</h3>\n{parts}\
         <details class=\"stepper\"{state}><summary>Step through the run</summary></details>\n\
         </article>\n",
        if fails { "new" } else { "known" },
        finding.kind.name(),
        prose(&finding.message),
    )
}

/// What the script needs to step through a finding's run.
fn run(found: &Found, texts: &Texts, lines: &mut Lines) -> Value {
    let (finding, pictures) = (&found.finding, &found.pictures);
    for at in finding.trace.iter().rev().take(STEPS).map(|step| &step.location) {
        lines.entry(at.file.clone()).or_default().extend(near(at, AROUND_STEP, texts));
    }
    let steps = steps::of(finding, STEPS);
    let pictures = &pictures[pictures.len().saturating_sub(steps.len())..];
    json!({"steps": steps, "pictures": pictures, "kind": finding.kind})
}

fn type_row(it: &Type) -> String {
    let (state, verdict) = match it.closed {
        true => ("closed", "safe under any sequence of calls".into()),
        false if it.open.is_empty() => ("open", "not proved for every sequence of calls".into()),
        false => ("open", format!("kept open by: {}", it.open.join(", "))),
    };
    format!(
        "<tr><td class=\"{state}\">{state}</td><td><code>{}</code></td>\
         <td>{}{}<span class=\"soft\">{}</span></td></tr>\n",
        text(&it.name),
        prose(&it.invariant),
        if it.invariant.is_empty() { "" } else { "\n" },
        prose(&verdict),
    )
}

/// Each file with its functions, in the order in which the report first names them.
fn files(functions: &[Function]) -> String {
    let (mut files, mut places) = (Vec::<Vec<_>>::new(), BTreeMap::new());
    for (id, function) in functions.iter().enumerate() {
        let place = *places.entry((&function.package, &function.file)).or_insert(files.len());
        files.resize(files.len().max(place + 1), Vec::new());
        files[place].push((id, function));
    }
    files.iter().map(|functions| file(functions)).collect()
}

fn file(functions: &[(usize, &Function)]) -> String {
    let (mut chips, mut rows) = (String::new(), String::new());
    for (id, function) in functions {
        let (status, name) = (function.status.name(), text(&function.name));
        let mut details = human::details(&function.status);
        details.extend(function.called_from_rust.then(|| "Rust calls it".into()));
        chips +=
            &format!("<a class=\"chip {status}\" href=\"#f{id}\" title=\"{status}\">{name}</a>\n");
        rows += &format!(
            "<tr id=\"f{id}\"><td class=\"{status}\">{status}</td><td><code>{name}</code></td>\
             <td>{}:{}</td><td>{}</td></tr>\n",
            text(&function.file),
            function.line,
            prose(&details.join("\n")),
        );
    }
    format!(
        "<section class=\"file\"><h3>{}</h3>\n<div class=\"chips\">\n{chips}</div>\n\
         <details><summary>{}</summary><table>\n{rows}</table></details></section>\n",
        text(&functions[0].1.file),
        human::tally(functions.iter().map(|(_, function)| *function)),
    )
}
