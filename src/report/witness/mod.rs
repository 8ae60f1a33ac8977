//! SV-COMP violation witnesses: the values that the input functions return, then the violation.

mod graphml;
mod statement;
mod yaml;

use std::io;
use std::time::SystemTime;

use super::{Place, Sources};
use crate::digest;
use crate::evidence::interpreter::{Bug, Drawn};
use crate::frontend::Request;
use crate::ir::{InputKind, Type};

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub struct Witness<'a> {
    bug: &'a Bug,
    /// Names and hashes.
    files: Vec<(String, String)>,
    specification: String,
    pointer_bits: u32,
    created: String,
    /// Where which function returns what.
    returns: Vec<(Place, &'a str, String)>,
    target: Place,
    /// The line and the column at which its statement or full expression starts.
    statement: Option<(u32, usize)>,
}

impl<'a> Witness<'a> {
    /// `specification` is the text of the property file, if there is one.
    pub fn new(
        request: &Request,
        sources: &Sources,
        bug: &'a Bug,
        specification: Option<&str>,
        created: SystemTime,
    ) -> io::Result<Self> {
        let mut files = Vec::new();
        for unit in &request.units {
            let hash = digest::of_bytes(&std::fs::read(unit.full_path())?);
            files.push((unit.path.display().to_string(), digest::hex(&hash)));
        }
        let formula = match bug.kind.property() {
            "unreach-call" => "! call(reach_error())",
            "no-overflow" => "! overflow",
            name => name,
        };
        let own = format!("CHECK( init({}()), LTL(G {formula}) )", request.entry);
        let returns = bug.drawn.iter().filter_map(|drawn| {
            let InputKind::Call { function, .. } = &drawn.kind else { return None };
            Some((
                sources.place(drawn.at, Some(drawn.function)),
                function.as_str(),
                constraint(drawn)?,
            ))
        });
        let at = sources.program.source.location(bug.site);
        Ok(Witness {
            bug,
            files,
            specification: specification.map_or(own, str::to_owned),
            pointer_bits: sources.program.pointer_bits,
            created: humantime::format_rfc3339_seconds(created).to_string(),
            returns: returns.filter(|(at, ..)| at.line != 0).collect(),
            statement: statement::start(sources.lines(at.file), (at.line, at.column as usize)),
            target: sources.place(bug.site, Some(bug.function)),
        })
    }
}

/// `None` for a value that no C constant names.
fn constraint(drawn: &Drawn) -> Option<String> {
    let nameable =
        drawn.float().is_none_or(f64::is_finite) && (drawn.ty != Type::Pointer || drawn.bits == 0);
    nameable.then(|| format!("\\result == {}", drawn.text()))
}
