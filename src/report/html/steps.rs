//! The steps of a run and the source near them, as the script of either page reads them.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::report::human::token;
use crate::report::{Finding, Place};

/// Some lines of each file, by their numbers.
pub type Lines = BTreeMap<String, BTreeMap<u32, String>>;

#[derive(Serialize)]
pub struct Step<'a> {
    file: &'a str,
    line: u32,
    /// The token at its column, in UTF-16 units.
    mark: Option<[usize; 2]>,
    depth: usize,
    effects: &'a [String],
    code: &'a str,
}

/// The last `most` steps. The very last is marked at the violation.
pub fn of(finding: &Finding, most: usize) -> Vec<Step<'_>> {
    let trace = &finding.trace[finding.trace.len().saturating_sub(most)..];
    let steps = trace.iter().map(|step| {
        let at = &step.location;
        let code = at.source.as_deref().or(at.function.as_deref()).unwrap_or("").trim();
        let (depth, effects) = (step.depth, &step.effects[..]);
        Step { file: &at.file, line: at.line, mark: mark(at), depth, effects, code }
    });
    let mut steps: Vec<_> = steps.collect();
    let at = &finding.location;
    if let Some(last) = steps.last_mut().filter(|it| (it.file, it.line) == (&at.file, at.line)) {
        last.mark = mark(at);
    }
    steps
}

fn mark(at: &Place) -> Option<[usize; 2]> {
    let line = at.source.as_deref().filter(|_| at.column > 0)?;
    let token = token(line, at.column);
    Some([token.start, token.end].map(|end| line[..end].encode_utf16().count()))
}
