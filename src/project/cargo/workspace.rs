//! Finds the workspace, its configuration and a folder to build it in.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::Deserialize;
use serde_json::Value;

use super::{Root, shims};
use crate::project::{Config, Error, read_text};
use crate::{digest, files};

/// What the user asks of cargo.
pub struct Invocation {
    pub packages: Vec<String>,
    pub target: Option<String>,
    pub target_dir: Option<PathBuf>,
    /// For every cargo command, such as `--offline`.
    pub common_flags: Vec<OsString>,
    /// For a build only, such as `--features`.
    pub build_flags: Vec<OsString>,
}

pub struct Workspace {
    pub(super) invocation: Invocation,
    pub(super) metadata: Metadata,
    pub(super) target: String,
    pub(super) root: PathBuf,
    /// Holds all that s2td writes for this workspace.
    pub(super) folder: PathBuf,
}

#[derive(Deserialize)]
pub(super) struct Metadata {
    workspace_root: PathBuf,
    pub workspace_default_members: Vec<String>,
    pub packages: Vec<Member>,
    metadata: Value,
}

#[derive(Deserialize)]
pub(super) struct Member {
    pub id: String,
    pub name: String,
    pub manifest_path: PathBuf,
    metadata: Value,
    pub targets: Vec<Target>,
}

#[derive(Deserialize)]
pub(super) struct Target {
    pub name: String,
    pub kind: Vec<String>,
    pub src_path: PathBuf,
    #[serde(default, rename = "required-features")]
    pub required_features: Vec<String>,
}

impl Workspace {
    pub fn open(invocation: Invocation, cache: Option<&Path>) -> Result<Workspace, Error> {
        let mut command = cargo();
        command
            .args(["metadata", "--no-deps", "--format-version=1"])
            .args(&invocation.common_flags);
        let metadata: Metadata = serde_json::from_slice(&output(command)?)
            .map_err(|cause| Error::Cargo(format!("cannot read cargo's metadata: {cause}")))?;
        let root =
            metadata.workspace_root.canonicalize().unwrap_or(metadata.workspace_root.clone());
        let own_folder = || {
            let cache = cache.map(PathBuf::from).or_else(files::cache_folder)?;
            Some(cache.join("cargo-v1").join(digest::short_name(&root)))
        };
        let folder =
            invocation.target_dir.as_ref().map(|it| it.join("s2td-v1")).or_else(own_folder);
        let folder = folder.ok_or_else(|| {
            Error::Usage("HOME is not set; name a folder to build in with --target-dir".into())
        })?;
        let made = std::fs::create_dir_all(&folder).and_then(|()| folder.canonicalize());
        let folder = made.map_err(|cause| Error::file(&folder, cause))?;
        let target = invocation.target.clone().or_else(configured_target);
        let target = target.filter(|it| it != "host-tuple").map_or_else(host, Ok)?;
        Ok(Workspace { invocation, metadata, target, root, folder })
    }

    /// The first there is of the one chosen package's `[package.metadata.s2td]`, the workspace's
    /// `[workspace.metadata.s2td]`, and an `s2td.toml`.
    pub fn config(&self) -> Result<Config, Error> {
        let (own, metadata) = (self.chosen_member(), &self.metadata.metadata);
        let of_package = own.map(|member| (&member.metadata, member.manifest_path.clone()));
        let mut tables = of_package.into_iter().chain([(metadata, self.root.join("Cargo.toml"))]);
        let Some((table, path)) = tables.find_map(|(it, path)| Some((it.get("s2td")?, path)))
        else {
            return Config::find([Path::new(""), &self.root]);
        };
        let config = Config::deserialize(table);
        config
            .map_err(|cause| Error::file(&path, format!("metadata.s2td: {cause}")))?
            .checked(&path)
    }

    /// The chosen package's only binary, or its library if it has none.
    pub fn default_root(&self) -> Result<Root, Error> {
        let member = self.chosen_member();
        let member =
            member.ok_or(Error::Usage("name one package of the workspace with -p".into()))?;
        let binaries = member.targets.iter().filter(|target| target.kind == ["bin"]);
        match binaries.map(|target| target.name.as_str()).collect::<Vec<_>>()[..] {
            [] => Ok(Root::Library),
            [name] => Ok(Root::Binary(name.into())),
            ref names => Err(Error::Usage(format!("pass --bin with one of {}", names.join(", ")))),
        }
    }

    fn chosen_member(&self) -> Option<&Member> {
        let Metadata { packages, workspace_default_members: defaults, .. } = &self.metadata;
        match (&self.invocation.packages[..], &defaults[..]) {
            ([name], _) => packages.iter().find(|member| member.name == *name),
            ([], [id]) => packages.iter().find(|member| member.id == *id),
            _ => None,
        }
    }

    /// The folder in which cargo keeps what it builds for the target.
    pub(super) fn triple(&self) -> &str {
        let name = self.target.rsplit('/').next().unwrap_or(&self.target);
        name.strip_suffix(".json").unwrap_or(name)
    }

    /// A cargo command that writes only to `folder`, and whose C compilers are recorded.
    pub(super) fn build_command(&self, verb: &str, folder: &Path) -> Result<Command, Error> {
        let Invocation { packages, common_flags, build_flags, .. } = &self.invocation;
        let mut command = cargo();
        command.args([verb, "--message-format=json-render-diagnostics"]);
        // With a target named, what is built only for the host lands in another folder.
        command.args(["--target", &self.target]).arg("--target-dir").arg(folder);
        command.args(packages.iter().map(|package| format!("--package={package}")));
        command.args(common_flags).args(build_flags);
        command.env("CARGO_BUILD_BUILD_DIR", folder).env("CARGO_INCREMENTAL", "0");
        shims::install(&mut command, &self.folder).map_err(|it| Error::file(&self.folder, it))?;
        Ok(command)
    }
}

fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

/// The standard output of a command that succeeds. What it says to the user goes straight there.
pub(super) fn output(mut command: Command) -> Result<Vec<u8>, Error> {
    let program = Path::new(command.get_program()).file_name().unwrap_or_default().display();
    let verb = command.get_args().next().unwrap_or_default().display();
    let name = format!("`{program} {verb}`");
    let run = command.stdin(Stdio::null()).stderr(Stdio::inherit()).output();
    match run.map_err(|cause| Error::Cargo(format!("cannot run {name}: {cause}")))? {
        run if run.status.success() => Ok(run.stdout),
        _ => Err(Error::Cargo(format!("{name} failed, so nothing was checked"))),
    }
}

fn host() -> Result<String, Error> {
    let mut command = cargo();
    command.arg("-vV");
    let version = String::from_utf8_lossy(&output(command)?).into_owned();
    let host = version.lines().find_map(|line| line.strip_prefix("host: ")).map(String::from);
    host.ok_or_else(|| Error::Cargo("cargo does not name its host; pass --target".into()))
}

/// Cargo's `build.target`, which stable cargo has no command to print.
fn configured_target() -> Option<String> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from);
    let home = variable("CARGO_HOME").or_else(|| Some(variable("HOME")?.join(".cargo")));
    let here = std::env::current_dir().unwrap_or_default();
    let folders = here.ancestors().map(|folder| folder.join(".cargo")).chain(home);
    let mut files = folders.flat_map(|folder| ["config", "config.toml"].map(|it| folder.join(it)));
    std::env::var("CARGO_BUILD_TARGET").ok().or_else(|| {
        files.find_map(|path| {
            let config: Value = toml::from_str(&read_text(&path).ok()?).ok()?;
            let target = &config["build"]["target"];
            target.as_str().or(target[0].as_str()).map(String::from)
        })
    })
}
