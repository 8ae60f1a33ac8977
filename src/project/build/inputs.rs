//! Turns the inputs of a command line into units.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{Error, Filter, Library, Project, database, normalize, shown};
use crate::frontend::Unit;
use crate::text::some_of;

impl Project {
    /// Each input is a file to compile, a compilation database or a folder that holds one.
    pub fn of_inputs(inputs: &[PathBuf]) -> Result<Project, Error> {
        let (mut project, mut units) = (Project::default(), Vec::new());
        for input in inputs {
            let Some(path) = database_of(input)? else {
                std::fs::metadata(input).map_err(|cause| Error::file(input, cause))?;
                units.push(Unit::new(input));
                continue;
            };
            let database = read(&path, &mut project.warnings)?;
            project.databases.push(path);
            units.extend(database.units);
            project.failures.extend(database.failures);
        }
        let mut seen = BTreeSet::new();
        units.retain(|unit| {
            seen.insert((normalize(&unit.full_path()), unit.args.clone(), unit.directory.clone()))
        });
        project.libraries.push(Library {
            package: None,
            units,
            root: None,
            called: BTreeSet::new(),
        });
        Ok(project)
    }

    /// The files that it is known to be made of before it is compiled.
    pub fn files(&self) -> Vec<PathBuf> {
        let units = self.libraries.iter().flat_map(|library| &library.units);
        units.map(Unit::full_path).chain(self.databases.iter().cloned()).collect()
    }
}

/// The units of one whole program, and the databases that list them. Of a file that is listed
/// twice, the first command counts; `exclude` holds globs for a database's files.
pub fn program_units(
    inputs: &[PathBuf],
    exclude: &[String],
    warnings: &mut Vec<String>,
) -> Result<(Vec<Unit>, Vec<PathBuf>), Error> {
    let filter = Filter::new(&[], exclude, &[])?;
    let (mut units, mut databases, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
    for input in inputs {
        let Some(path) = database_of(input)? else {
            units.push(Unit::new(input));
            continue;
        };
        let database = read(&path, warnings)?;
        if let Some(failure) = database.failures.iter().find(|it| filter.takes_file(&it.file)) {
            return Err(Error::file(failure.file.as_ref(), &failure.message));
        }
        let taken = database.units.into_iter().filter(|unit| filter.takes_file(&shown(&unit.path)));
        units.extend(taken.filter(|unit| seen.insert(unit.path.clone())));
        databases.push(path);
    }
    Ok((units, databases))
}

fn read(path: &Path, warnings: &mut Vec<String>) -> Result<database::Database, Error> {
    let database = database::read(path)?;
    if database.units.is_empty() && database.failures.is_empty() {
        let others = if database.foreign.is_empty() { "" } else { ", only " };
        let others = others.to_owned() + &some_of(&database.foreign, 1);
        return Err(Error::file(path, format!("it lists no C or C++ file{others}")));
    }
    if !database.foreign.is_empty() {
        warnings.push(format!("left out, as neither C nor C++: {}", some_of(&database.foreign, 1)));
    }
    if !database.unknown_compilers.is_empty() {
        warnings.push(format!(
            "taken to compile for this machine, unless `-- --target=TRIPLE` is given: {}",
            some_of(&database.unknown_compilers, 1)
        ));
    }
    Ok(database)
}

fn database_of(input: &Path) -> Result<Option<PathBuf>, Error> {
    if !input.is_dir() {
        let is_json = input.extension().is_some_and(|it| it.eq_ignore_ascii_case("json"));
        return Ok(is_json.then(|| input.into()));
    }
    let candidates = [input.into(), input.join("build")].map(|it| it.join(database::FILE_NAME));
    let found = candidates.into_iter().find(|path| path.is_file());
    found.map(Some).ok_or_else(|| {
        let why = "this folder holds no compile_commands.json; name the source files, or write \
                   one with `cmake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON`, `meson setup` or \
                   `s2td capture -- make`";
        Error::file(input, why)
    })
}
