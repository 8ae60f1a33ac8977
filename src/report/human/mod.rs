//! Reports for a terminal, in the manner of a compiler's diagnostics.

pub mod scan;

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Finding, Place, Remainder, Report, Sources, Verdict};
use crate::engine::Stats;
use crate::outline::Outline;
use crate::property::{Checks, Kind};
use crate::text::printable;

/// How much of a run is shown without `--verbose`.
const SHORT_PATH: usize = 12;
const OPEN_PLACES: usize = 6;
const INPUT_SITES: usize = 8;
const VALUES_OF_A_SITE: usize = 12;
/// The characters of a line's code and of its effects in the table of a run.
const CODE_WIDTH: usize = 48;
const EFFECTS_WIDTH: usize = 80;
const TEXT_WIDTH: usize = 400;
/// A longer cell does not widen its column.
const WIDEST_COLUMN: usize = 200;

/// By its ANSI code.
#[derive(Clone, Copy)]
pub enum Color {
    Red = 31,
    Green = 32,
    Yellow = 33,
    Cyan = 36,
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub color: bool,
    pub verbose: bool,
}

impl Style {
    fn render(self, groups: &[Group]) -> String {
        if self.color { Renderer::styled() } else { Renderer::plain() }.render(groups) + "\n"
    }

    /// `word` in bold and in `color`.
    pub fn paint(self, color: Color, word: &str) -> String {
        if self.color { format!("\x1b[1;{}m{word}\x1b[0m", color as u8) } else { word.into() }
    }

    fn note(self, text: &str) -> String {
        format!("{}: {}\n", self.paint(Color::Green, "note"), printable(text))
    }

    fn help(self, text: &str) -> String {
        format!("{}: {}\n", self.paint(Color::Cyan, "help"), printable(text))
    }

    fn limit(self, short: usize) -> usize {
        if self.verbose { usize::MAX } else { short }
    }
}

/// The last line starts with the verdict.
pub fn report(report: &Report, checks: Checks, style: Style) -> String {
    match &report.verdict {
        Verdict::Safe => {
            let assumed =
                report.assumptions.iter().map(|text| format!("  - {}\n", printable(text)));
            let (assumed, safe) = (assumed.collect::<String>(), style.paint(Color::Green, "safe"));
            let (unchecked, claim) = (unchecked(report), claim(report, checks));
            format!("assuming that\n{assumed}{unchecked}{safe}: {claim}\n")
        }
        Verdict::Unsafe { violation } => {
            let (name, at) = (violation.kind.name(), printable(&violation.location.to_string()));
            let verdict = style.paint(Color::Red, "unsafe");
            let ending = if violation.location.file.ends_with(".rs") { "rs" } else { "c" };
            let help = style.help(&format!(
                "`--reproducer FILE.{ending}` makes it happen natively; `s2td explain {name}` says more"
            ));
            format!("{}{help}\n{verdict}: {name} at {at}\n", finding(violation, style))
        }
        Verdict::Unknown { reason, .. } => {
            let (reason, verdict) = (printable(reason), style.paint(Color::Yellow, "unknown"));
            let left = report.remainder.as_ref().map(|it| remainder(it, style));
            format!("{}{verdict}: {reason}\n", left.unwrap_or_default())
        }
    }
}

/// What a safe verdict says.
pub(super) fn claim(report: &Report, checks: Checks) -> String {
    let but = if report.vacuity.is_some() { ", but there may be no run at all" } else { "" };
    format!("no run has {}{but}", super::checks::excluded(checks))
}

fn remainder(remainder: &Remainder, style: Style) -> String {
    let Remainder { open, rest_proved, help, .. } = remainder;
    let shown = open.iter().take(style.limit(OPEN_PLACES));
    let mut text = String::new();
    for place in shown.clone() {
        let title = Group::with_title(Level::WARNING.primary_title(printable(&place.message)));
        text += &(style.render(&[located(title, &place.location)]) + "\n");
    }
    let hidden = open.len() - shown.len();
    let notes = [
        (hidden > 0).then(|| format!("`--verbose` shows all {} open places", open.len())),
        rest_proved.then(|| "all other places are proved".into()),
        remainder.search(),
    ];
    text.extend(notes.into_iter().flatten().map(|note| style.note(&note)));
    text + &style.help(help) + &style.help("`s2td explain unknown` says more") + "\n"
}

/// A line that names what `--check all` would add, if anything.
fn unchecked(report: &Report) -> String {
    let names = report.unchecked.iter().map(String::as_str).filter(|&name| name != "cleanup");
    match names.collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => names,
        names => format!("not checked: {names} (see `--check all`)\n"),
    }
}

pub fn finding(finding: &Finding, style: Style) -> String {
    let title = Level::ERROR.primary_title(printable(&finding.message)).id(finding.kind.name());
    let mut groups = vec![located(Group::with_title(title), &finding.location)];
    for related in &finding.related {
        let title = Level::NOTE.secondary_title(printable(&related.message));
        groups.push(located(Group::with_title(title), &related.location));
    }
    let mut text = style.render(&groups);
    let mut note = |heading: &str, rows: Vec<[String; 3]>| {
        text += &(style.note(heading) + &table(&rows));
    };
    if !finding.inputs.is_empty() {
        let texts = finding.inputs.iter().filter(|input| input.is_text()).map(|input| {
            let setting =
                format!("{} = {}", input.name, shorten(&input.value, style.limit(TEXT_WIDTH)));
            [input.location.to_string(), setting, String::new()]
        });
        note("with these inputs", texts.chain(inputs(finding, style)).collect());
    }
    if finding.reads_uninitialized_memory && finding.kind != Kind::UninitializedValue {
        note("the run depends on memory that was never written", Vec::new());
    }
    let skipped = finding.trace.len().saturating_sub(style.limit(SHORT_PATH));
    let path = finding.trace[skipped..].iter().map(|step| {
        let code = step.location.source.as_deref().unwrap_or("").trim();
        let effects = shorten(&step.effects.join(", "), EFFECTS_WIDTH);
        [step.location.to_string(), shorten(code, CODE_WIDTH), effects]
    });
    let whole = skipped == 0 && !finding.trace_truncated;
    note(if whole { "the run" } else { "the end of the run" }, path.collect());
    text
}

/// One row for each place that reads inputs, with its values in order.
fn inputs(finding: &Finding, style: Style) -> Vec<[String; 3]> {
    let mut sites: Vec<(&Place, &str, Vec<&str>)> = Vec::new();
    for input in finding.inputs.iter().filter(|input| !input.is_text()) {
        match sites.iter_mut().find(|site| (site.0, site.1) == (&input.location, &input.name)) {
            Some(site) => site.2.push(&input.value),
            None => sites.push((&input.location, &input.name, vec![&input.value])),
        }
    }
    let row = |(at, name, values): &(&Place, &str, Vec<&str>)| {
        let mut runs: Vec<_> = values
            .chunk_by(|a, b| a == b)
            .map(|run| {
                if run.len() > 3 {
                    format!("{} ({} times)", run[0], run.len())
                } else {
                    run.join(", ")
                }
            })
            .collect();
        if runs.len() > style.limit(VALUES_OF_A_SITE) {
            runs.splice(VALUES_OF_A_SITE.., ["...".into()]);
        }
        let is_error = name.ends_with(" fails") && *name != "allocation fails";
        let unit = if is_error { "errno " } else { "" };
        [at.to_string(), name.to_string(), format!("{unit}{}", runs.join(", "))]
    };
    let mut rows: Vec<_> = sites.iter().take(style.limit(INPUT_SITES)).map(row).collect();
    if rows.len() < sites.len() || finding.inputs_omitted > 0 {
        rows.push(["...".into(), "and more".into(), String::new()]);
    }
    rows
}

fn located<'a>(group: Group<'a>, at: &'a Place) -> Group<'a> {
    let file = printable(&at.file);
    let function = at.function.as_deref().map(|name| format!("in `{}`", printable(name)));
    match &at.source {
        Some(line) => group.element(
            Snippet::source(line.as_str())
                .path(file)
                .line_start(at.line as usize)
                .annotation(AnnotationKind::Primary.span(token(line, at.column)).label(function)),
        ),
        None if at.line == 0 => group
            .element(Origin::path(file))
            .elements(function.map(|text| Level::NOTE.message(text))),
        None => {
            group.element(Origin::path(file).line(at.line as usize).char_column(at.column as usize))
        }
    }
}

/// The word or the one character at a column, or with no column all the code of the line.
pub fn token(line: &str, column: u32) -> Range<usize> {
    let Some(index) = (column as usize).checked_sub(1).filter(|&index| index < line.len()) else {
        return line.len() - line.trim_start().len()..line.len();
    };
    let start = line.floor_char_boundary(index);
    let word = line[start..].find(|c: char| !c.is_alphanumeric() && c != '_');
    start..line.ceil_char_boundary(start + word.unwrap_or(line.len() - start).max(1))
}

fn shorten(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some(_) => text.chars().take(most - 3).chain("...".chars()).collect(),
        None => text.into(),
    }
}

fn table(rows: &[[String; 3]]) -> String {
    let width = |column: usize| {
        // The last cell of a row needs no room after it.
        let padded = rows.iter().filter(|row| row[column + 1..].iter().any(|it| !it.is_empty()));
        let widths = padded.map(|row| row[column].chars().count());
        widths.filter(|&width| width <= WIDEST_COLUMN).max().unwrap_or(0)
    };
    let (first, second) = (width(0), width(1));
    let line =
        |[a, b, c]: &[String; 3]| printable(format!("  {a:first$}  {b:second$}  {c}").trim_end());
    rows.iter().map(|row| line(row) + "\n").collect()
}

/// The inferred predicates, and the invariants of loops and functions.
pub fn outline(sources: &Sources, outline: &Outline) -> String {
    let indented = |text: &str| {
        text.lines().map(|line| format!("  {}\n", printable(line))).collect::<String>()
    };
    let mut text = String::new();
    if !outline.predicates.is_empty() {
        text += "inferred predicates\n";
        text.extend(outline.predicates.iter().map(|definition| indented(definition)));
    }
    let mut invariants: Vec<_> = outline.nodes.iter().filter(|node| node.invariant).collect();
    let line = |site| sources.program.source.describe(site);
    invariants.sort_by_key(|node| {
        let at = sources.program.source.location(node.site);
        (at.file, at.line)
    });
    for cases in invariants.chunk_by(|a, b| line(a.site) == line(b.site)) {
        let choice = if cases.len() > 1 { ", one of" } else { "" };
        text += &format!("invariant at {}{choice}\n", printable(&line(cases[0].site)));
        text.extend(cases.iter().map(|node| indented(&node.formula)));
    }
    text
}

pub fn stats(stats: &Stats) -> String {
    let times = stats
        .phases
        .iter()
        .map(|(name, time)| format!("{name:>16} {:10.1} ms\n", time.as_secs_f64() * 1e3));
    let counts = [
        ("unfoldings", stats.unfoldings),
        ("back-links", stats.back_links),
        ("generalizations", stats.generalizations),
        ("SMT queries", stats.smt_queries),
    ];
    times.chain(counts.map(|(name, count)| format!("{name:>16} {count:8}\n"))).collect()
}
