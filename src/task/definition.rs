//! SV-COMP task definitions. Their expected verdicts are never read.

use yaml_rust2::parser::Parser;
use yaml_rust2::{Event, Yaml, YamlLoader};

use crate::frontend::DataModel;

const DEEPEST_NESTING: usize = 32;

/// Its paths are relative to the folder of the task file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub inputs: Vec<String>,
    pub property_files: Vec<String>,
    pub data_model: Option<DataModel>,
}

impl Definition {
    pub fn parse(text: &str) -> Result<Definition, String> {
        check_size(text)?;
        let documents = YamlLoader::load_from_str(text).map_err(|error| error.to_string())?;
        let [task @ Yaml::Hash(_)] = &documents[..] else {
            return Err("expected one mapping, with format_version and input_files".into());
        };
        match &task["format_version"] {
            Yaml::String(v) | Yaml::Real(v) if v.starts_with("1.") || v.starts_with("2.") => {}
            _ => return Err("format_version must be 1.x or 2.x".into()),
        }
        let name = |yaml: &Yaml| yaml.as_str().map(str::to_owned);
        let inputs: Option<Vec<_>> = match &task["input_files"] {
            Yaml::Array(files) if !files.is_empty() => files.iter().map(name).collect(),
            file => name(file).map(|file| vec![file]),
        };
        let property_files = match &task["properties"] {
            Yaml::Array(all) => all.iter().map(|entry| name(&entry["property_file"])).collect(),
            Yaml::BadValue | Yaml::Null => Some(Vec::new()),
            _ => None,
        };
        let data_model = match &task["options"]["data_model"] {
            Yaml::BadValue => None,
            model if model.as_str() == Some("ILP32") => Some(DataModel::Ilp32),
            model if model.as_str() == Some("LP64") => Some(DataModel::Lp64),
            _ => return Err("data_model must be ILP32 or LP64".into()),
        };
        Ok(Definition {
            inputs: inputs.ok_or("input_files must be a file name or a list of them")?,
            property_files: property_files
                .ok_or("properties must be a list of property_file entries")?,
            data_model,
        })
    }
}

/// Refuses what would make the loader recurse deeply or copy without end.
fn check_size(text: &str) -> Result<(), String> {
    let (mut parser, mut depth) = (Parser::new_from_str(text), 0);
    loop {
        let (event, at) = parser.next_token().map_err(|error| error.to_string())?;
        match event {
            Event::StreamEnd => return Ok(()),
            Event::Alias(_) => {
                return Err(format!("line {}: aliases are not supported", at.line()));
            }
            Event::SequenceStart(..) | Event::MappingStart(..) if depth == DEEPEST_NESTING => {
                return Err(format!("line {}: nested more than {depth} deep", at.line()));
            }
            Event::SequenceStart(..) | Event::MappingStart(..) => depth += 1,
            Event::SequenceEnd | Event::MappingEnd => depth -= 1,
            Event::Nothing
            | Event::StreamStart
            | Event::DocumentStart
            | Event::DocumentEnd
            | Event::Scalar(..) => {}
        }
    }
}
