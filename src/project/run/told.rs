//! An error in the terms of its source, in the form that crosses from a worker and lies in the cache.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Settings;
use super::tasks::{Scope, Subject};
use crate::frontend::{Loaded, Request};
use crate::ir::{FunctionId, InputKind};
use crate::report::scan::{Found, Report};
use crate::report::{Finding, Sources, reproducer};
use crate::scan::Sighting;
use crate::scan::client::{ENTRY, Writer};

/// The page draws memory after so many of the last steps.
const PICTURES: usize = 100;

#[derive(Clone, Serialize, Deserialize)]
pub struct Told {
    pub finding: Finding,
    /// Whether it is more than a suspect.
    pub is_certain: bool,
    pub is_invented: bool,
    entry: String,
    calls: Vec<String>,
    has_failed_allocation: bool,
    reproducer: Option<(PathBuf, String)>,
    /// As JSON, which takes far less room than its values.
    pictures: String,
}

impl Told {
    pub fn new(sighting: &Sighting, scope: &Scope, settings: &Settings) -> Told {
        let Sighting { bug, program, entry, client, callbacks, is_certain } = sighting;
        let finding = Finding::new(&Sources::new(program), bug);
        let writer = client.as_ref().map(|client| Writer::new(program, client, callbacks));
        let folder = settings.reproducers.as_ref().filter(|_| *is_certain);
        let name = format!("{}-{}.c", bug.kind.name(), &finding.fingerprint()[..8]);
        let reproducer = folder.map(|folder| folder.join(name)).and_then(|path| {
            let text = reproduce(sighting, writer.as_ref(), scope, &settings.request, &path)?;
            Some((path, text))
        });
        let is_drawn = *is_certain && settings.draws;
        let pictures = if is_drawn { bug.last_pictures(program, PICTURES) } else { Vec::new() };
        let mut drawn = bug.drawn.iter();
        Told {
            finding,
            is_certain: *is_certain,
            is_invented: client.as_ref().is_some_and(|client| client.is_invented),
            entry: program.functions[entry.index()].name.clone(),
            calls: writer.as_ref().map_or_else(|| vec!["main();".into()], Writer::calls),
            has_failed_allocation: drawn
                .any(|it| it.kind == InputKind::AllocationFails && it.bits != 0),
            reproducer,
            pictures: serde_json::to_string(&pictures).unwrap_or_default(),
        }
    }

    pub fn add_to(self, report: &mut Report, subject: &Subject) {
        let Told {
            finding,
            is_certain,
            is_invented,
            entry,
            calls,
            has_failed_allocation,
            reproducer,
            pictures,
        } = self;
        let found =
            Found::new(finding, has_failed_allocation, &entry, subject.library.package.as_ref());
        let list = if is_certain { &mut report.findings } else { &mut report.suspects };
        let pictures = serde_json::from_str(&pictures).unwrap_or_default();
        list.push(Found { calls, is_invented, reproducer, pictures, ..found });
    }
}

/// A client of a `static` function includes the function's file, and is built in its place.
fn reproduce(
    sighting: &Sighting,
    writer: Option<&Writer>,
    Scope { subject, cut, .. }: &Scope,
    request: &Request,
    path: &std::path::Path,
) -> Option<String> {
    let (slicer, functions) = (subject.slicer, subject.slicer.functions(cut));
    let prototypes = functions.iter().map(|id| slicer.interface.prototypes.get(id));
    let prototypes: BTreeMap<_, _> =
        (0..).map(FunctionId).zip(prototypes).filter_map(|(id, it)| Some((id, it?))).collect();
    let mut request = Request { units: subject.library.units.clone(), ..request.clone() };
    let mut client = String::new();
    if let Some(writer) = writer {
        request.entry = ENTRY.into();
        client =
            writer.file(&prototypes.iter().map(|(id, it)| (*id, it.symbol.clone())).collect())?;
    }
    if !prototypes.get(&sighting.entry)?.is_exported {
        let source = &sighting.program.source;
        let site = sighting.program.functions[sighting.entry.index()].site;
        let file = source.files[source.location(site).file as usize].path.canonicalize().ok()?;
        let is_file = |unit: &crate::frontend::Unit| {
            unit.full_path().canonicalize().is_ok_and(|it| it == file)
        };
        let unit = request.units.remove(request.units.iter().position(is_file)?);
        request.compiler_args.splice(..0, unit.args);
        client += &format!("\n#include \"{}\"\n", file.display());
    }
    let loaded = Loaded {
        program: sighting.program.clone(),
        warnings: Vec::new(),
        undefined: slicer.undefined.clone(),
        interface: Default::default(),
        entry: Default::default(),
        has_assumptions: false,
    };
    Some(reproducer::source(&request, &loaded, &sighting.bug, path) + "\n" + &client)
}
