//! What the functions of the driver's program reach: unsafe code, statics, and each other.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::driver::{NAME, Part};
use crate::ir::{Function, Operand, Origin, Program, Site};
use crate::project::cargo::tokens;
use crate::report::Sources;

pub struct Reach<'a> {
    program: &'a Program,
    /// By the name of the driver's function.
    parts: BTreeMap<&'a str, usize>,
    /// The functions and then the globals, each with those that it mentions.
    mentions: Vec<BTreeSet<usize>>,
    has_unsafe: Vec<bool>,
}

impl<'a> Reach<'a> {
    /// Only unsafe code below `folder` counts.
    pub fn of(sources: &Sources<'a>, folder: &Path) -> Self {
        let program = sources.program;
        let node = |operand: &Operand| match operand {
            Operand::Function(id) => Some(id.index()),
            Operand::Global(id, _) => Some(program.functions.len() + id.index()),
            Operand::Reg(_) | Operand::Int { .. } | Operand::Address(_) | Operand::Undefined => {
                None
            }
        };
        let of_functions = program.functions.iter().map(|function| {
            let operands = function.blocks.iter().flat_map(|block| {
                let inner = block.instructions.iter().flat_map(|it| it.0.operands());
                inner.chain(block.terminator.0.operands())
            });
            operands.filter_map(node).collect()
        });
        let of_globals = program
            .globals
            .iter()
            .map(|it| it.contents.iter().filter_map(|it| node(&it.1)).collect());
        let unsafe_lines = (0..).zip(&program.source.files).map(|(index, file)| {
            let text = if file.path.starts_with(folder) {
                sources.lines(index).join("\n")
            } else {
                String::new()
            };
            tokens(&text).iter().filter(|it| it.text == "unsafe").map(|it| it.line).collect()
        });
        let unsafe_lines: Vec<BTreeSet<u32>> = unsafe_lines.collect();
        let own = program.functions.iter().enumerate();
        let parts =
            own.filter_map(|(at, it)| Some((it.name.strip_prefix(NAME)?.strip_prefix("::")?, at)));
        Reach {
            program,
            parts: parts.collect(),
            mentions: of_functions.chain(of_globals).collect(),
            has_unsafe: program
                .functions
                .iter()
                .map(|it| has_unsafe(program, it, &unsafe_lines))
                .collect(),
        }
    }

    fn from(&self, part: Part, is_passed: impl Fn(usize) -> bool) -> BTreeSet<usize> {
        let mut pending = Vec::from_iter(self.parts.get(part.name().as_str()).copied());
        let mut seen = BTreeSet::from_iter(pending.clone());
        while let Some(node) = pending.pop() {
            pending.extend(
                self.mentions[node].iter().filter(|&&next| is_passed(next) && seen.insert(next)),
            );
        }
        seen
    }

    /// Whether the call itself does, and not only the other calls that make its arguments.
    pub fn reaches_unsafe(&self, call: usize) -> bool {
        let is_other_call = |node: usize| {
            let name = self.program.functions.get(node).and_then(|it| it.name.strip_prefix(NAME));
            name.is_some_and(|name| {
                ["::made_", "::change_", "::end_"].iter().any(|it| name.starts_with(it))
            })
        };
        let reached = self.from(Part::Call(call), |node| !is_other_call(node));
        reached.into_iter().any(|node| self.has_unsafe.get(node) == Some(&true))
    }

    /// The calls that a run of `part` may make.
    pub fn calls(&self, part: Part) -> BTreeSet<usize> {
        let functions =
            self.from(part, |_| true).into_iter().filter_map(|it| self.program.functions.get(it));
        functions
            .filter_map(|it| it.name.strip_prefix(NAME)?.strip_prefix("::call_")?.parse().ok())
            .collect()
    }

    /// A variable that `part` uses and that other calls may change. Those of the standard library
    /// and of the models do not count.
    pub fn shared_state(&self, part: Part) -> Option<&'a str> {
        let Program { functions, globals, source, .. } = self.program;
        let reached = self.from(part, |_| true).into_iter();
        let mut used = reached.filter_map(|node| globals.get(node.checked_sub(functions.len())?));
        let found = used.find(|global| {
            let at = source.location(global.site);
            let is_users = at.line != 0 && source.files[at.file as usize].path.is_file();
            let is_local =
                global.name.contains("__RUST_STD_INTERNAL_VAL") || global.name.ends_with("VAL");
            !global.read_only && (is_users || is_local)
        });
        found.map(|global| global.name.as_str())
    }
}

/// An unsafe block may have no instruction of its own, so any line between a function's first and last
/// counts.
fn has_unsafe(program: &Program, function: &Function, unsafe_lines: &[BTreeSet<u32>]) -> bool {
    let sites = function
        .blocks
        .iter()
        .flat_map(|block| block.instructions.iter().map(|it| it.1).chain([block.terminator.1]));
    let sites: Vec<Site> = sites.chain([function.site]).collect();
    let mut spans = BTreeMap::new();
    for at in sites.into_iter().map(|site| program.source.location(site)).filter(|at| at.line != 0)
    {
        let (first, last) = spans.entry(at.file).or_insert((at.line, at.line));
        (*first, *last) = (at.line.min(*first), at.line.max(*last));
    }
    let holds = |(file, (first, last)): (u32, (u32, u32))| {
        unsafe_lines[file as usize].range(first..=last).next().is_some()
    };
    function.origin == Origin::User && spans.into_iter().any(holds)
}
