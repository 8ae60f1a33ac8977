//! SV-COMP's task and property files.

mod definition;
mod property;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use definition::Definition;
pub use property::Property;

use crate::frontend::DataModel;

const LARGEST_FILE: u64 = 1 << 20;

/// A task or property file that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{}: {why}", path.display())]
pub struct Error {
    path: PathBuf,
    why: String,
}

/// A task file, with its paths resolved.
pub struct Task {
    path: PathBuf,
    pub inputs: Vec<PathBuf>,
    pub property_files: Vec<PathBuf>,
    pub data_model: Option<DataModel>,
}

fn read(path: &Path) -> Result<String, Error> {
    crate::text::read(path, LARGEST_FILE).map_err(|error| at(path, error.to_string()))
}

fn at(path: &Path, why: String) -> Error {
    Error { path: path.into(), why }
}

impl Property {
    pub fn read(path: &Path) -> Result<Property, Error> {
        Property::parse(&read(path)?).map_err(|why| at(path, why))
    }
}

impl Task {
    pub fn is_task_file(path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        ["yml", "yaml"].iter().any(|known| extension.eq_ignore_ascii_case(known))
    }

    pub fn read(path: &Path) -> Result<Task, Error> {
        let definition = Definition::parse(&read(path)?).map_err(|why| at(path, why))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let resolve = |names: &[String]| names.iter().map(|name| folder.join(name)).collect();
        Ok(Task {
            path: path.into(),
            inputs: resolve(&definition.inputs),
            property_files: resolve(&definition.property_files),
            data_model: definition.data_model,
        })
    }

    /// All of the task's properties at once. Those that cannot be checked become warnings.
    pub fn property(&self, warnings: &mut Vec<String>) -> Result<Property, Error> {
        let (mut texts, mut errors) = (Vec::new(), Vec::new());
        for path in &self.property_files {
            match Property::read(path) {
                Ok(property) => texts.push(property.text),
                Err(error) => errors.push(error),
            }
        }
        if texts.is_empty() {
            let none = || at(&self.path, "it names no property; give --property or --check".into());
            return Err(errors.into_iter().next().unwrap_or_else(none));
        }
        warnings.extend(errors.iter().map(|error| format!("not checked: {error}")));
        Property::parse(&texts.join("\n")).map_err(|why| at(&self.path, why))
    }
}
