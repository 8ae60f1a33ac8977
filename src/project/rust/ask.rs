//! What the driver's inputs ask for, and the calls of a run as text.

use super::driver::Menu;
use crate::evidence::interpreter::Bug;
use crate::ir::InputKind;

/// The names are those of `runtime/driver`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ask<'a> {
    Menu(Menu),
    /// An argument.
    Number,
    Letter,
    Length,
    Spare,
    Choice,
    Panic,
    /// No input, but a piece of the calls' text.
    Show(&'a str),
    /// No input: the call with this index begins.
    Call(usize),
    /// An input of the library's own.
    Other,
}

impl<'a> Ask<'a> {
    pub fn of(kind: &'a InputKind) -> Ask<'a> {
        let InputKind::Call { function, .. } = kind else { return Ask::Other };
        let Some(name) = function.strip_prefix("__VERIFIER_nondet_") else { return Ask::Other };
        match name.split_once(':').unwrap_or((name, "")) {
            ("ushow", text) => Ask::Show(text),
            ("umenu", name) => Menu::named(name).map_or(Ask::Other, Ask::Menu),
            ("ucall", index) => index.parse().map_or(Ask::Other, Ask::Call),
            ("uletter", _) => Ask::Letter,
            ("ulength", _) => Ask::Length,
            ("uspare", _) => Ask::Spare,
            ("uchoice", _) => Ask::Choice,
            ("upanic", _) => Ask::Panic,
            _ => Ask::Number,
        }
    }

    /// Whether its answer is on the tape of a run.
    pub fn is_choice(self) -> bool {
        !matches!(self, Ask::Show(_) | Ask::Call(_) | Ask::Other)
    }
}

/// The calls that a run has begun, in order.
pub fn begun(bug: &Bug) -> Vec<usize> {
    let index = |kind| if let Ask::Call(index) = Ask::of(kind) { Some(index) } else { None };
    bug.drawn.iter().filter_map(|drawn| index(&drawn.kind)).collect()
}

pub fn tape(bug: &Bug) -> Vec<u128> {
    bug.drawn.iter().filter(|drawn| Ask::of(&drawn.kind).is_choice()).map(|it| it.bits).collect()
}

/// One statement a line. A value that is an argument or a result has its calls in braces.
pub fn statements(bug: &Bug) -> Vec<String> {
    let (mut lines, mut line, mut depth) = (Vec::new(), String::new(), 0);
    for drawn in &bug.drawn {
        match Ask::of(&drawn.kind) {
            Ask::Show(";") if line.is_empty() || line.ends_with("{ ") || line.ends_with("; ") => {}
            Ask::Show(";") if depth == 0 => lines.push(std::mem::take(&mut line)),
            Ask::Show(";") => line += "; ",
            Ask::Show("{") => (line, depth) = (line + " { ", depth + 1),
            Ask::Show("}") => (line, depth) = (line + " }", depth - 1),
            Ask::Show(text) => line += text,
            Ask::Number | Ask::Letter => line += &drawn.text(),
            Ask::Spare if drawn.bits > 0 => line += &format!("/* {} spare */", drawn.bits),
            _ => {}
        }
    }
    lines.extend((!line.is_empty()).then(|| line + &" }".repeat(depth)));
    lines.iter().map(|line| tidy(line) + ";").collect()
}

fn tidy(line: &str) -> String {
    let line = line.split_whitespace().collect::<Vec<_>>().join(" ");
    let needless = [
        (" => { }", ""),
        (", ]", "]"),
        (", }", " }"),
        ("( {", "({"),
        ("& {", "&{"),
        (" /* the closure returns () */", ""),
    ];
    needless.into_iter().fold(line, |line, (from, to)| line.replace(from, to))
}
