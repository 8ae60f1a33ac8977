//! Writes a client that can make any sequence of the planned calls, and has rustc compile it.
//!
//! The client is safe Rust, and rustc is the judge of it: a call that it refuses is left out. So no
//! value is invented, and a memory error of the client is the library's fault.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::api::{list, text};
use super::library::LibraryCrate;
use super::phrase::named;
use super::plan::{Plan, Role};
use crate::project::Error;

pub const NAME: &str = "s2td_driver";
pub const SUPPORT: &str = include_str!("../../../runtime/driver/support.rs");
const INPUTS: &str = include_str!("../../../runtime/driver/inputs.rs");
/// The errors of one phase of rustc may hide those of the next.
const ROUNDS: usize = 8;

/// A function of the driver, each on a line of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Call(usize),
    /// Makes a value of an instance, calls any methods of it, and ends it.
    Life(usize),
}

/// A choice among parts. The number 0 chooses none.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Menu {
    Main,
    Of(Role),
}

impl Part {
    /// What a menu takes for it.
    pub fn number(self) -> u128 {
        match self {
            Part::Call(index) => 2 * index as u128 + 1,
            Part::Life(index) => 2 * index as u128 + 2,
        }
    }

    pub fn name(self) -> String {
        match self {
            Part::Call(index) => format!("call_{index}"),
            Part::Life(index) => format!("life_{index}"),
        }
    }
}

impl Menu {
    fn name(self) -> String {
        match self {
            Menu::Main | Menu::Of(Role::Alone) => "main:0".into(),
            Menu::Of(Role::Makes(index)) => format!("makes:{index}"),
            Menu::Of(Role::Changes(index)) => format!("changes:{index}"),
            Menu::Of(Role::Ends(index)) => format!("ends:{index}"),
        }
    }

    pub fn named(name: &str) -> Option<Menu> {
        let (kind, index) = name.split_once(':')?;
        let role = match kind {
            "makes" => Role::Makes,
            "changes" => Role::Changes,
            "ends" => Role::Ends,
            _ => return Some(Menu::Main),
        };
        Some(Menu::Of(role(index.parse().ok()?)))
    }

    pub fn parts(self, plan: &Plan) -> Vec<Part> {
        match self {
            Menu::Of(role) => plan.with_role(role).map(Part::Call).collect(),
            Menu::Main => {
                let made = |&index: &usize| plan.with_role(Role::Makes(index)).next().is_some();
                let lives = (0..plan.instances.len()).filter(made).map(Part::Life);
                plan.with_role(Role::Alone).map(Part::Call).chain(lives).collect()
            }
        }
    }
}

/// The driver's own lines, with the parts that `is_wanted`.
pub fn lines(plan: &Plan, is_wanted: &dyn Fn(Part) -> bool) -> Vec<(Option<Part>, String)> {
    let choose = |menu: Menu, argument: &str, otherwise: &str| {
        let mut text = format!("match input!(u32, \"umenu:{}\") {{ ", menu.name());
        for part in menu.parts(plan).into_iter().filter(|&part| is_wanted(part)) {
            _ = write!(text, "{} => {}({argument}), ", part.number(), part.name());
        }
        text + &format!("_ => {otherwise} }}")
    };
    let mut lines = Vec::new();
    for (index, call) in plan.accepted().filter(|&(index, _)| is_wanted(Part::Call(index))) {
        let code = call.code.replace("CALL;", &format!("mark!(\"ucall:{index}\");"));
        let visibility = if call.role == Role::Alone { "pub " } else { "" };
        lines.push((
            Some(Part::Call(index)),
            format!("#[inline(never)] {visibility}fn call_{index}{code}"),
        ));
    }
    for (index, instance) in plan.instances.iter().enumerate().filter(|(_, it)| !it.is_refused) {
        let ty = named(&instance.ty);
        let make = choose(Menu::Of(Role::Makes(index)), "", "stop()");
        let change = choose(Menu::Of(Role::Changes(index)), "it", "return");
        let end = choose(Menu::Of(Role::Ends(index)), "it", "()");
        let items = [
            format!(
                "fn made_{index}<'a>() -> {ty} {{ let it: Option<{ty}> = {make}; let Some(it) = it else {{ stop() }}; show!(\";\"); it }}"
            ),
            format!(
                "fn change_{index}<'a>(it: &mut {ty}) {{ loop {{ {change}; show!(\";\"); }} }}"
            ),
            format!(
                "fn end_{index}<'a>(mut it: {ty}) {{ change_{index}(&mut it); {end}; show!(\";\"); }}"
            ),
            format!("#[inline(never)] pub fn life_{index}() {{ end_{index}(made_{index}()) }}"),
            format!(
                "impl<'a> Make for {ty} {{ fn make() -> Self {{ show!(\"{{\"); let mut it = made_{index}(); change_{index}(&mut it); show!(\"it\"); show!(\"}}\"); it }} }}"
            ),
            format!(
                "impl<'a> Use for {ty} {{ fn used(self) {{ show!(\" =>\"); show!(\"{{\"); end_{index}(self); show!(\"}}\"); }} }}"
            ),
            format!("impl<'a> Look for {ty} {{ fn look(&self) {{ touch(self) }} }}"),
        ];
        lines.extend(items.map(|item| (Some(Part::Life(index)), item)));
    }
    let main = choose(Menu::Main, "", "return");
    lines.push((
        None,
        format!("#[inline(never)] pub fn any_calls() {{ loop {{ {main}; show!(\";\"); }} }}"),
    ));
    lines
}

/// The driver's bitcode. What rustc refuses is marked in `plan`.
pub fn compile(plan: &mut Plan, library: &LibraryCrate, folder: &Path) -> Result<PathBuf, Error> {
    let preamble = format!("{INPUTS}{SUPPORT}");
    let first = preamble.lines().count() as u64 + 1;
    let mut complaint = String::new();
    for _ in 0..ROUNDS {
        let (parts, lines): (Vec<_>, Vec<_>) = lines(plan, &|_| true).into_iter().unzip();
        let diagnostics =
            match library.compile_client(NAME, &(preamble.clone() + &lines.join("\n")), folder)? {
                Ok(bitcode) => return Ok(bitcode),
                Err(diagnostics) => diagnostics,
            };
        let errors =
            diagnostics.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        let errors: Vec<_> = errors.filter(|it| it["level"] == "error").collect();
        complaint = errors.first().map_or(diagnostics, |it| text(&it["rendered"]).into());
        let culprit = |error: &Value| {
            let part = |line: u64| *parts.get(line.checked_sub(first)? as usize)?;
            Some((places(error).into_iter().find_map(part)?, text(&error["message"]).to_owned()))
        };
        let refused: BTreeMap<_, _> = errors.iter().rev().filter_map(culprit).collect();
        if refused.is_empty() {
            break;
        }
        for (part, why) in refused {
            tracing::debug!(
                "rustc refuses {}: {why}",
                parts.iter().position(|it| *it == Some(part)).map_or("", |at| &lines[at])
            );
            match part {
                Part::Call(index) => plan.calls[index].refusal = Some(why),
                Part::Life(index) => plan.instances[index].is_refused = true,
            }
        }
    }
    Err(Error::Cargo(format!("no client of {} compiles:\n{complaint}", library.name)))
}

/// The lines of the driver that a diagnostic points to, the likeliest culprit first.
fn places(diagnostic: &Value) -> Vec<u64> {
    let mut spans: Vec<_> = list(&diagnostic["spans"]).iter().collect();
    spans.sort_by_key(|span| span["is_primary"] != true);
    fn outer(span: &Value) -> Option<&Value> {
        Some(&span["expansion"]["span"]).filter(|it| it.is_object())
    }
    let expanded =
        spans.into_iter().flat_map(|span| std::iter::successors(Some(span), |it| outer(it)));
    let own = expanded.filter(|span| text(&span["file_name"]).contains(NAME));
    let notes = list(&diagnostic["children"]).iter().flat_map(places);
    own.filter_map(|span| span["line_start"].as_u64()).chain(notes).collect()
}
