//! `cargo s2td` and `cargo s2td verify`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, ColorChoice, Parser, Subcommand};

use super::args::{ScanOptions, Verify};
use super::cargo_test::{self, TestArgs};
use super::output::Output;
use super::scan::Prepared;
use super::{Error, use_color, verify};
use crate::project::cargo::{Invocation, Root, Workspace};
use crate::project::{Client, Config};

const EXAMPLES: &str = "\
Examples:
  cargo s2td                                  all the C and C++ that the build compiles
  cargo s2td --rust                           and the package's own unsafe Rust
  cargo s2td -p libz-sys -v                   one dependency, with preconditions
  cargo s2td --format sarif > s2td.sarif      for code scanning
  cargo s2td test                             every harness of the package
  cargo s2td verify --bin app                 Rust and its C as one program
  cargo s2td verify --lib --entry checks::f   the same, from one function

Exit status: 0 no finding or safe, 1 findings or unsafe, 2 bad usage or a failed build, 3 unknown";

/// Checks the C and C++ that a cargo build compiles, and the Rust that calls it.
#[derive(Parser)]
#[command(name = "cargo-s2td", bin_name = "cargo s2td", version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Scan every package of the workspace
    #[arg(long, help_heading = "Cargo")]
    workspace: bool,
    /// Scan the package's own Rust too: the public functions that reach its unsafe code
    #[arg(long)]
    rust: bool,
    #[command(flatten)]
    scan: ScanOptions,
    #[command(flatten)]
    cargo: CargoArgs,
}

#[derive(Subcommand)]
enum Command {
    /// Prove Rust and its C safe as one program, or find a bug in it
    #[command(after_help = EXAMPLES)]
    Verify(Box<VerifyArgs>),
    /// Verify every harness of a package: `#[s2td::proof]` and `#[kani::proof]`
    #[command(after_help = cargo_test::EXAMPLES)]
    Test(Box<TestArgs>),
}

#[derive(Args)]
// `mut_arg` would move the inputs behind the compiler's arguments.
#[command(mut_args(|arg| match arg.get_id().as_str() {
    "inputs" => arg.required(false).help("More files to link, such as models of a system library"),
    _ => arg,
}))]
struct VerifyArgs {
    /// Start in this binary
    #[arg(long, value_name = "NAME", group = "root")]
    bin: Option<String>,
    /// Start in this example
    #[arg(long, value_name = "NAME", group = "root")]
    example: Option<String>,
    /// Start in the library's function that --entry names
    #[arg(long, group = "root", requires = "entry")]
    lib: bool,
    /// Do not print cargo's progress
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    verify: Verify,
    #[command(flatten)]
    cargo: CargoArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Cargo")]
pub struct CargoArgs {
    /// The package to check, with its dependencies
    #[arg(long, short, value_name = "SPEC")]
    package: Vec<String>,
    /// Path to Cargo.toml
    #[arg(long, value_name = "PATH")]
    manifest_path: Option<PathBuf>,
    /// Features to activate, separated by commas or spaces
    #[arg(long, short = 'F', value_name = "FEATURES")]
    features: Vec<String>,
    /// Activate all features
    #[arg(long)]
    all_features: bool,
    /// Do not activate the `default` feature
    #[arg(long)]
    no_default_features: bool,
    /// Build with the release profile
    #[arg(long, short, conflicts_with = "profile")]
    release: bool,
    /// Build with this profile
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Build for this target
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Build below this folder [default: one in the cache]
    #[arg(long, value_name = "FOLDER")]
    target_dir: Option<PathBuf>,
    /// Do not use the network
    #[arg(long)]
    offline: bool,
    /// Fail if Cargo.lock would change
    #[arg(long)]
    locked: bool,
    /// Both --locked and --offline
    #[arg(long)]
    frozen: bool,
    /// When to use colour; `auto` honours NO_COLOR
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

impl Cli {
    /// Cargo passes the name of the subcommand as the first argument.
    pub fn of_process() -> Result<Cli, clap::Error> {
        let words = std::env::args_os().enumerate();
        let own = words.filter(|(at, word)| *at != 1 || word != "s2td");
        Cli::try_parse_from(own.map(|(_, word)| word))
    }

    pub fn run(self) -> Result<Output, Error> {
        match self.command {
            Some(Command::Verify(args)) => args.run(),
            Some(Command::Test(args)) => args.run(),
            None => self.scan(),
        }
    }

    fn scan(&self) -> Result<Output, Error> {
        let invocation = self.cargo.invocation(self.scan.quiet, self.workspace);
        let workspace = Workspace::open(invocation, self.scan.cache_dir.as_deref())?;
        let config =
            self.scan.config.as_deref().map_or_else(|| workspace.config(), Config::read)?;
        let scan = Prepared::new(&self.scan, config, use_color(self.cargo.color))?;
        let mut project = workspace.native_code()?;
        let (crates, warnings) =
            if self.rust { workspace.library_crates(self.workspace)? } else { Default::default() };
        project.warnings.extend(warnings);
        scan.run(|| {
            project.clients = crates.into_iter().map(Client::of).collect::<Result<_, _>>()?;
            Ok(project)
        })
    }
}

impl VerifyArgs {
    fn run(mut self) -> Result<Output, Error> {
        let workspace = Workspace::open(self.cargo.invocation(self.quiet, false), None)?;
        let root = match (self.bin, self.example, self.lib) {
            (Some(name), _, _) => Root::Binary(name),
            (None, Some(name), _) => Root::Example(name),
            (None, None, true) => Root::Library,
            (None, None, false) => workspace.default_root()?,
        };
        // A program with no harness builds without them, as it must with an older rustc.
        let crates = workspace.support().ok();
        let support = crates.as_ref().map_or_else(Vec::new, |crates| crates.flags(false));
        (self.verify.program.built, self.verify.program.warnings) =
            workspace.program(&root, &support)?;
        self.verify.program.cargo = workspace.native_build(&root, &support);
        verify::run(&self.verify, use_color(self.cargo.color))
    }
}

impl CargoArgs {
    pub fn invocation(&self, quiet: bool, workspace: bool) -> Invocation {
        let switches = |all: &[(bool, &str)]| -> Vec<OsString> {
            all.iter().filter(|(is_on, _)| *is_on).map(|(_, flag)| flag.into()).collect()
        };
        let mut common_flags = switches(&[
            (self.offline, "--offline"),
            (self.locked, "--locked"),
            (self.frozen, "--frozen"),
            (quiet, "--quiet"),
            (self.color != ColorChoice::Auto, &format!("--color={}", self.color)),
        ]);
        if let Some(path) = &self.manifest_path {
            common_flags.extend(["--manifest-path".into(), path.into()]);
        }
        let mut build_flags = switches(&[
            (workspace, "--workspace"),
            (self.all_features, "--all-features"),
            (self.no_default_features, "--no-default-features"),
            (self.release, "--release"),
        ]);
        build_flags.extend(self.features.iter().map(|list| format!("--features={list}").into()));
        build_flags.extend(self.profile.iter().map(|name| format!("--profile={name}").into()));
        Invocation {
            packages: self.package.clone(),
            target: self.target.clone(),
            target_dir: self.target_dir.clone(),
            common_flags,
            build_flags,
        }
    }
}
