//! One self-contained page: a bug's run with its heap, or a proof's tree.
//!
//! All that comes from the program goes into the page as JSON, and the script only ever puts it
//! into text nodes.

pub mod scan;
mod steps;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use self::steps::Lines;
use super::{Report, Sources, Verdict, human};
use crate::evidence::interpreter::Bug;
use crate::ir::Site;
use crate::outline::Outline;
use crate::property::Checks;

/// Of a long file, only this many lines on each side of a site are included.
const CONTEXT: u32 = 150;

pub fn page(
    sources: &Sources,
    report: &Report,
    checks: Checks,
    bug: Option<&Bug>,
    outline: Option<&Outline>,
) -> String {
    let source = &sources.program.source;
    let mut sites: Vec<Site> = bug.iter().flat_map(|bug| &bug.trace).map(|it| it.site).collect();
    let run = match (&report.verdict, bug) {
        (Verdict::Unsafe { violation }, Some(bug)) => json!({
            "steps": steps::of(violation, usize::MAX), "pictures": bug.pictures(sources.program),
            "kind": violation.kind, "culprit": bug.block.as_ref().map(|block| &block.name),
        }),
        _ => Value::Null,
    };
    let tree = outline.filter(|_| bug.is_none()).map(|outline| {
        sites.extend(outline.nodes.iter().map(|node| node.site));
        let nodes = outline.nodes.iter().map(|node| {
            let at = source.location(node.site);
            json!({
                "parent": node.parent, "formula": node.formula, "rule": node.rule,
                "file": source.files[at.file as usize].name, "line": at.line,
                "link": node.link, "invariant": node.invariant,
            })
        });
        let nodes: Vec<_> = nodes.collect();
        json!({"nodes": nodes, "predicates": outline.predicates, "truncated": outline.truncated})
    });
    let data = json!({
        "report": report, "claim": human::claim(report, checks),
        "run": run, "tree": tree, "files": lines_near(&sites, sources),
    });
    let script = concat!(
        include_str!("page.js"),
        include_str!("run.js"),
        include_str!("tree.js"),
        "start();\n"
    );
    document("s2td", include_str!("page.css"), include_str!("page.html"), &data, script)
}

/// A page in s2td's colours that may load nothing. Only `data`, which the script reads, is escaped.
fn document(title: &str, style: &str, body: &str, data: &Value, script: &str) -> String {
    format!(
        include_str!("document.html"),
        title = title,
        theme = include_str!("theme.css"),
        style = style,
        body = body,
        data = data.to_string().replace('<', "\\u003c"),
        common = concat!(
            include_str!("elements.js"),
            include_str!("memory.js"),
            include_str!("steps.js")
        ),
        script = script,
    )
}

fn lines_near(sites: &[Site], sources: &Sources) -> Lines {
    let source = &sources.program.source;
    let mut wanted: BTreeMap<u32, BTreeSet<u32>> = BTreeMap::new();
    for at in sites.iter().map(|&site| source.location(site)) {
        wanted.entry(at.file).or_default().insert(at.line);
    }
    let file = |(id, wanted): (u32, BTreeSet<u32>)| {
        let is_near =
            |n: u32| wanted.range(n.saturating_sub(CONTEXT)..=n + CONTEXT).next().is_some();
        let lines = (1..).zip(sources.lines(id)).filter(|&(number, _)| is_near(number));
        let lines = lines.map(|(number, line)| (number, line.clone()));
        (source.files[id as usize].name.clone(), lines.collect())
    };
    wanted.into_iter().map(file).collect()
}
