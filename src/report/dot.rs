//! The cyclic tree in Graphviz's DOT language.

use super::Sources;
use crate::outline::Outline;
use crate::text::printable;

/// The width to which formulas are wrapped.
const COLUMNS: usize = 70;

pub fn tree(sources: &Sources, outline: &Outline) -> String {
    let mut dot = String::from("digraph proof {\n  node [shape=box, fontname=\"monospace\"];\n");
    for (index, node) in outline.nodes.iter().enumerate() {
        let at = sources.program.source.describe(node.site);
        let text = label(&format!("{index}. {at}\n{}\n[{}]", node.formula, node.rule));
        let style = if node.invariant { ", style=bold" } else { "" };
        dot += &format!("  n{index} [label=\"{text}\"{style}];\n");
        if let Some(parent) = node.parent {
            dot += &format!("  n{parent} -> n{index};\n");
        }
        if let Some(link) = node.link {
            dot +=
                &format!("  n{index} -> n{link} [style=dashed, color=blue, constraint=false];\n");
        }
    }
    let cut = outline.truncated.then(|| "Some nodes are left out.".to_owned());
    let legend: Vec<_> = outline.predicates.iter().cloned().chain(cut).collect();
    if !legend.is_empty() {
        dot += &format!("  legend [shape=note, label=\"{}\"];\n", label(&legend.join("\n")));
    }
    dot + "}\n"
}

/// The inside of a quoted label: wrapped, flush left, and with nothing that DOT would interpret.
fn label(text: &str) -> String {
    let mut label = String::new();
    for line in text.lines() {
        let mut width = 0;
        for word in printable(line).split_inclusive(' ') {
            if width > 0 && width + word.len() > COLUMNS {
                label += "\\l  ";
                width = 0;
            }
            width += word.len();
            label += &word.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        }
        label += "\\l";
    }
    label
}
