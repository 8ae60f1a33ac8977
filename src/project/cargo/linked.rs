//! Traces the libraries that a build script has cargo link back to their source files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use object::read::archive::ArchiveFile;

use super::build::{Built, Script, name_and_version};
use super::record::{Recipe, recipes};
use crate::digest::{self, Digest};
use crate::frontend::Unit;
use crate::project::Library;
use crate::report::scan::Package;
use crate::text::some_of;

/// The C and C++ runtimes, which every program has and s2td models.
const RUNTIMES: [&str; 12] =
    ["atomic", "c", "c++", "c++abi", "dl", "gcc", "gcc_s", "m", "pthread", "rt", "stdc++", "util"];

/// A library for each package that compiles or links native code.
pub fn libraries(built: &Built, workspace: &Path) -> Vec<Library> {
    let library = |script: &Script| {
        let (name, version) = name_and_version(&script.package_id);
        let mut tracer = Tracer::new(script);
        for (what, file) in linked(script) {
            let is_of_other_script = |file: &Path| {
                let owner = built.scripts.iter().find(|it| file.starts_with(&it.out_dir));
                owner.is_some_and(|owner| owner.out_dir != script.out_dir)
            };
            match file {
                Some(file) if is_of_other_script(&file) => {}
                Some(file) => tracer.trace(&file),
                None => tracer.unchecked.push(format!("the system library `{what}`")),
            }
        }
        let Tracer { mut units, unchecked, .. } = tracer;
        units.sort_by(|a, b| (&a.path, &a.args).cmp(&(&b.path, &b.args)));
        units.dedup();
        let root = match script.package_id.starts_with("path+") {
            true => (workspace.into(), PathBuf::new()),
            false => (script.folder.clone(), format!("{name}-{version}").into()),
        };
        let is_native = !units.is_empty() || !unchecked.is_empty();
        let package = Package { name: name.into(), version: version.into(), unchecked };
        let called = BTreeSet::new();
        is_native.then_some(Library { package: Some(package), units, root: Some(root), called })
    };
    built.scripts.iter().filter_map(library).collect()
}

/// The name of each library that is linked, and its file if the script tells where that is.
fn linked(script: &Script) -> Vec<(String, Option<PathBuf>)> {
    let folder = |path: &String| {
        let kinds = ["native=", "all=", "dependency=", "crate=", "framework="];
        script.folder.join(kinds.iter().find_map(|kind| path.strip_prefix(kind)).unwrap_or(path))
    };
    let folders: Vec<_> = script.linked_paths.iter().map(folder).collect();
    if script.linked_libs.is_empty() {
        // Then it is the Rust code that names them, with `#[link]`.
        let entries = folders.iter().filter_map(|folder| fs::read_dir(folder).ok()).flatten();
        let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        files.retain(|file| file.extension().is_some_and(|it| it == "a" || it == "so"));
        files.retain(|file| file.starts_with(&script.out_dir) || file.starts_with(&script.folder));
        files.sort();
        return files.into_iter().map(|file| (file.display().to_string(), Some(file))).collect();
    }
    let find = |spec: &String| {
        // `[KIND[:MODIFIERS]=]NAME[:RENAME]`
        let (kind, name) = spec.split_once('=').unwrap_or(("", spec));
        let name = name.rsplit(':').next().unwrap_or(name);
        let candidates = match (kind.contains("+verbatim"), kind.starts_with("static")) {
            (true, _) => vec![name.into()],
            (false, true) => vec![format!("lib{name}.a")],
            (false, false) => vec![format!("lib{name}.so"), format!("lib{name}.a")],
        };
        let mut files = folders.iter().flat_map(|it| candidates.iter().map(|name| it.join(name)));
        (!RUNTIMES.contains(&name)).then(|| (name.to_owned(), files.find(|file| file.is_file())))
    };
    script.linked_libs.iter().filter_map(find).collect()
}

struct Tracer {
    recipes: BTreeMap<PathBuf, Recipe>,
    /// The files of the recipes by their contents: archiving and installing change names.
    made: BTreeMap<Digest, PathBuf>,
    units: Vec<Unit>,
    unchecked: Vec<String>,
}

impl Tracer {
    fn new(script: &Script) -> Tracer {
        let recipes = recipes(&script.out_dir);
        let content =
            |path: &PathBuf| Some((digest::of_bytes(&fs::read(path).ok()?), path.clone()));
        let made = recipes.keys().filter_map(content).collect();
        Tracer { recipes, made, units: Vec::new(), unchecked: Vec::new() }
    }

    /// Follows an archive, a shared library or an object.
    fn trace(&mut self, file: &Path) {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let bytes = fs::read(file).unwrap_or_default();
        let Some(members) = members(file, &bytes) else {
            let real = file.canonicalize().unwrap_or(file.into());
            if !self.follow(&real, &bytes) {
                self.unchecked.push(format!("the prebuilt `{name}`"));
            }
            return;
        };
        let foreign = members.iter().filter(|(member, bytes)| !self.follow(member, bytes));
        let foreign: Vec<_> = foreign.map(|(member, _)| member.display().to_string()).collect();
        self.unchecked.extend(match foreign.len() {
            0 => None,
            all if all == members.len() => Some(format!("the prebuilt `{name}`")),
            _ => Some(format!("assembly or prebuilt code in `{name}` ({})", some_of(&foreign, 1))),
        });
    }

    /// Takes the sources of a file with these bytes. False if no recipe made it.
    fn follow(&mut self, file: &Path, bytes: &[u8]) -> bool {
        // The script may have removed an object, and installing edits a shared library.
        let is_shared =
            file.to_string_lossy().rsplit('/').next().is_some_and(|it| it.contains(".so"));
        let namesake = || {
            let mut outputs = self.recipes.keys();
            outputs.find(|it| it.file_name() == file.file_name() && (is_shared || !it.exists()))
        };
        let Some(output) = self.made.get(&digest::of_bytes(bytes)).or_else(namesake).cloned()
        else {
            return false;
        };
        if let Some(recipe) = self.recipes.get_mut(&output) {
            self.units.append(&mut recipe.units);
            std::mem::take(&mut recipe.parts).iter().for_each(|part| self.trace(part));
        }
        true
    }
}

/// The name and the bytes of each member, if `bytes` are an archive.
fn members(file: &Path, bytes: &[u8]) -> Option<Vec<(PathBuf, Vec<u8>)>> {
    let members = ArchiveFile::parse(bytes).ok()?.members().map(|member| {
        let member = member.ok()?;
        let name = PathBuf::from(String::from_utf8_lossy(member.name()).as_ref());
        let data = match member.is_thin() {
            true => fs::read(file.with_file_name("").join(&name)).ok()?,
            false => member.data(bytes).ok()?.to_vec(),
        };
        Some((name, data))
    });
    members.collect()
}
