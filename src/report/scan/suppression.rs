//! Silences the findings that a comment `s2td: ignore KIND, REASON` names.

use clap::ValueEnum;

use super::{Found, Report, Texts};
use crate::property::Kind;

impl Report {
    pub fn suppress(&mut self, texts: &Texts) {
        for found in self.findings.iter_mut().chain(&mut self.suspects) {
            found.justification = justification(found, texts, &mut self.warnings);
        }
        self.suppressed.extend(self.findings.extract_if(.., |it| it.justification.is_some()));
        self.suspects.retain(|found| found.justification.is_none());
        super::sort_unique(&mut self.warnings);
    }
}

/// Looks on the finding's line, and on the lines just above it that hold only a comment.
fn justification(found: &Found, texts: &Texts, warnings: &mut Vec<String>) -> Option<String> {
    let at = &found.finding.location;
    let lines = texts.around(at)?;
    let is_near = |&(number, line): &(u32, &String)| number == at.line || is_comment(line);
    let upwards = (1..=at.line).rev().zip(lines[..at.line as usize].iter().rev());
    upwards.take_while(is_near).find_map(|(number, line)| match directive(line)? {
        Ok((kind, reason)) => (kind == found.finding.kind).then(|| reason.into()),
        Err(why) => {
            warnings.push(format!("the comment at {}:{number} silences nothing: {why}", at.file));
            None
        }
    })
}

fn is_comment(line: &str) -> bool {
    let line = line.trim();
    line.starts_with("//") || line.starts_with("/*") && line.find("*/") == Some(line.len() - 2)
}

/// The kind and the reason, if the line has a comment that is meant for s2td.
fn directive(line: &str) -> Option<Result<(Kind, &str), String>> {
    let (before, rest) = line.split_once("s2td:")?;
    let rest = match before.trim_end() {
        code if code.ends_with("//") => rest,
        code if code.ends_with("/*") => rest.split("*/").next()?,
        _ => return None,
    };
    let parts = rest.trim().strip_prefix("ignore ").and_then(|rest| rest.split_once(','));
    Some(match parts.map(|(kind, reason)| (kind.trim(), reason.trim())) {
        None | Some((_, "")) => Err("write `s2td: ignore KIND, REASON`".into()),
        Some((name, reason)) => Kind::from_str(name, false)
            .map(|kind| (kind, reason))
            .map_err(|_| format!("`{name}` is none of the kinds that `s2td explain` lists")),
    })
}
