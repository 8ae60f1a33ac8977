//! One self-contained page: a bug's run with its heap, or a proof's tree.
//!
//! All that comes from the program goes into the page as JSON, and the script only ever puts it
//! into text nodes.

pub mod scan;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::{Report, Sources};
use crate::evidence::interpreter::Bug;
use crate::ir::Site;
use crate::outline::Outline;

/// Of a long file, only this many lines on each side of a site are included.
const CONTEXT: u32 = 150;

pub fn page(
    sources: &Sources,
    report: &Report,
    bug: Option<&Bug>,
    outline: Option<&Outline>,
) -> String {
    let mut shown: BTreeMap<u32, BTreeSet<u32>> = BTreeMap::new();
    let mut at = |site: Site| {
        let location = sources.program.source.location(site);
        shown.entry(location.file).or_default().insert(location.line);
        [location.file, location.line]
    };
    let run = bug.map(|bug| {
        let sites: Vec<_> = bug.trace.iter().map(|step| at(step.site)).collect();
        let culprit = bug.block.as_ref().map(|block| &block.name);
        json!({"sites": sites, "pictures": bug.pictures(sources.program), "culprit": culprit})
    });
    let tree = outline.filter(|_| bug.is_none()).map(|outline| {
        let nodes = outline.nodes.iter().map(|node| {
            json!({
                "parent": node.parent, "formula": node.formula, "site": at(node.site),
                "rule": node.rule, "link": node.link, "invariant": node.invariant,
            })
        });
        let nodes: Vec<_> = nodes.collect();
        json!({"nodes": nodes, "predicates": outline.predicates, "truncated": outline.truncated})
    });
    let files: BTreeMap<_, _> =
        shown.iter().map(|(&id, lines)| (id, file(sources, id, lines))).collect();
    let data = json!({"report": report, "run": run, "tree": tree, "files": files});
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
        common = concat!(include_str!("elements.js"), include_str!("memory.js")),
        script = script,
    )
}

fn file(sources: &Sources, id: u32, wanted: &BTreeSet<u32>) -> Value {
    let near =
        |line: u32| wanted.range(line.saturating_sub(CONTEXT)..=line + CONTEXT).next().is_some();
    let lines: Vec<_> = (1..).zip(sources.lines(id)).filter(|(line, _)| near(*line)).collect();
    json!({"name": sources.program.source.files[id as usize].name, "lines": lines})
}
