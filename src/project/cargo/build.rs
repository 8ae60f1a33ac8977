//! Runs a cargo build, and reads its messages.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Deserialize;

use super::workspace::output;
use crate::project::{Error, normalize};

/// What was built for the target, and not only for the host.
#[derive(Default)]
pub struct Built {
    pub scripts: Vec<Script>,
    pub artifacts: Vec<Artifact>,
    /// The files of the crate that was built last, and so depends on all others.
    pub last: Vec<PathBuf>,
}

/// What a build script told cargo.
#[derive(Deserialize)]
pub struct Script {
    pub package_id: String,
    /// As for rustc's `-l`.
    pub linked_libs: Vec<String>,
    /// As for rustc's `-L`.
    pub linked_paths: Vec<String>,
    pub out_dir: PathBuf,
    /// The package's folder, where the script ran.
    #[serde(skip)]
    pub folder: PathBuf,
}

#[derive(Deserialize)]
pub struct Artifact {
    pub package_id: String,
    manifest_path: PathBuf,
    pub filenames: Vec<PathBuf>,
}

#[derive(Deserialize)]
#[serde(tag = "reason", rename_all = "kebab-case")]
enum Message {
    BuildScriptExecuted(Script),
    CompilerArtifact(Artifact),
}

/// `for_target` is the folder of what is built for the target.
pub fn run(command: Command, for_target: &Path) -> Result<Built, Error> {
    let (mut built, messages) = (Built::default(), output(command)?);
    let lines = messages.split(|&byte| byte == b'\n');
    for message in lines.filter_map(|line| serde_json::from_slice(line).ok()) {
        match message {
            Message::BuildScriptExecuted(script) => built.scripts.push(script),
            Message::CompilerArtifact(artifact) => built.artifacts.push(artifact),
        }
    }
    built.last = built.artifacts.last().map(|it| it.filenames.clone()).unwrap_or_default();
    built.scripts.retain(|script| script.out_dir.starts_with(for_target));
    for script in &mut built.scripts {
        let artifact = built.artifacts.iter().find(|it| it.package_id == script.package_id);
        let unnamed = || Error::Cargo(format!("cargo does not say where {} is", script.package_id));
        script.folder = normalize(&artifact.ok_or_else(unnamed)?.manifest_path).with_file_name("");
    }
    built.artifacts.retain(|it| it.filenames.iter().any(|file| file.starts_with(for_target)));
    // Cargo tells things in the order in which they finish.
    built.scripts.sort_by(|a, b| a.out_dir.cmp(&b.out_dir));
    built.artifacts.sort_by(|a, b| a.filenames.cmp(&b.filenames));
    Ok(built)
}

/// Of a package. Its id is `source#name@version`, or `source/name#version`.
pub fn name_and_version(id: &str) -> (&str, &str) {
    let (source, rest) = id.rsplit_once('#').unwrap_or((id, ""));
    let path = source.split('?').next().unwrap_or(source);
    rest.split_once('@').unwrap_or((path.rsplit('/').next().unwrap_or(path), rest))
}
