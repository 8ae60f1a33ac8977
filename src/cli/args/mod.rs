//! The command line.

mod scan;
mod values;

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{ArgAction, Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};
pub use scan::{Merge, OutputArgs, Scan, ScanOptions};
pub use values::{AnswerFormat, Check, Format, Model, seconds};

use crate::frontend::Unit;
use crate::property::Kind;
use crate::report::rust_test::CargoBuild;

const EXAMPLES: &str = "\
Examples:
  s2td verify list.c                          assertions, memory safety and leaks
  s2td verify main.c lib.c -- -Iinclude       several files, with compiler flags
  s2td verify list.c --reproducer crash.c     a native run that shows the bug
  s2td verify list.c --proof list.proof       keep the proof ...
  s2td check-proof list.proof list.c          ... and check it with no search
  s2td verify task.yml --format json          an SV-COMP task
  s2td scan build/compile_commands.json       every function of a project

Exit status: 0 safe or valid, 1 unsafe or invalid, 2 bad usage or input, 3 unknown";

/// Proves programs free of memory errors, leaks and failed assertions, or finds a run with one.
#[derive(Parser)]
#[command(name = "s2td", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// When to use colour; `auto` honours NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Prove one whole program safe, or find a bug in it
    #[command(after_help = EXAMPLES)]
    Verify(Verify),
    /// Print a program's Horn clauses and their invariants
    Chc {
        #[command(flatten)]
        program: ProgramArgs,
        #[command(flatten)]
        limits: LimitArgs,
    },
    /// Check a proof against its program; only one from an older s2td may need a search
    CheckProof(CheckProof),
    /// Prove or refute every function of a project, with no harness
    #[command(after_help = scan::EXAMPLES)]
    Scan(Scan),
    /// Run a build, and write its compile_commands.json
    Capture(super::capture::Capture),
    /// Join the JSON reports of a scan's shards
    Merge(Merge),
    /// Describe a kind of violation or the verdict `unknown`, or list the kinds
    Explain {
        #[arg(value_parser = topics())]
        kind: Option<String>,
    },
    /// Check that what s2td needs is installed
    Doctor,
    /// Print a completion script for a shell
    Completions {
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

fn topics() -> PossibleValuesParser {
    let kinds = Kind::value_variants().iter().filter_map(Kind::to_possible_value);
    PossibleValuesParser::new(kinds.chain([PossibleValue::new("unknown")]))
}

#[derive(Args)]
pub struct Verify {
    #[command(flatten)]
    pub program: ProgramArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
    #[command(flatten)]
    pub evidence: EvidenceArgs,
    /// The form of the report on standard output
    #[arg(long, default_value = "human", help_heading = "Output")]
    pub format: Format,
    /// Write the report to this file, in one step
    #[arg(long, short, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Show the inferred predicates and invariants, or all of a bug's trace
    #[arg(long, short, help_heading = "Output")]
    pub verbose: bool,
    /// Look for no bug, so that a wrong proof is not hidden by one that is found first
    #[arg(long, hide = true)]
    pub proofs_only: bool,
    /// Show where the time went, on standard error
    #[arg(long, help_heading = "Output")]
    pub stats: bool,
}

#[derive(Args)]
pub struct CheckProof {
    /// What `verify --proof` wrote
    #[arg(value_hint = ValueHint::FilePath)]
    pub proof: PathBuf,
    #[command(flatten)]
    pub program: ProgramArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
    /// If it is valid, write the proof in today's format; FILE may be the proof itself
    #[arg(long, value_name = "FILE")]
    pub upgrade: Option<PathBuf>,
    /// The form of the answer
    #[arg(long, default_value = "human")]
    pub format: AnswerFormat,
}

/// What says which program is meant, and what is asked of it.
#[derive(Args)]
pub struct ProgramArgs {
    /// Source, bitcode or IR files, a compile_commands.json or its folder, or one SV-COMP task file
    #[arg(required = true, value_name = "INPUT", value_hint = ValueHint::FilePath)]
    pub inputs: Vec<PathBuf>,
    /// Leave these files of a compilation database out, such as those of other programs
    #[arg(long, value_name = "GLOB")]
    pub exclude: Vec<String>,
    /// What to check, beside division by zero [default: assertions,memory,leaks]
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with = "property")]
    pub check: Vec<Check>,
    /// An SV-COMP property file, checked by SV-COMP's rules
    #[arg(long, value_name = "FILE.prp")]
    pub property: Option<PathBuf>,
    /// The widths of long and of pointers [default: the host's, or the bitcode's]
    #[arg(long, value_name = "MODEL", ignore_case = true)]
    pub data_model: Option<Model>,
    /// The function that runs start in [default: main, or else the one fuzz target or harness]
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Let allocations return NULL
    #[arg(
        long, value_name = "BOOL", action = ArgAction::Set, num_args = 0..=1,
        require_equals = true, default_missing_value = "true",
    )]
    pub malloc_may_fail: Option<bool>,
    /// Take functions with no body to write no memory
    #[arg(long)]
    pub assume_externs_pure: bool,
    /// Passed to the compiler
    #[arg(last = true)]
    pub compiler_args: Vec<String>,
    /// What `cargo s2td verify` has built, beside the inputs, and what is missing from it.
    #[arg(skip)]
    pub built: Vec<Unit>,
    #[arg(skip)]
    pub warnings: Vec<String>,
    /// How a test is built against it, if the entry is in a library.
    #[arg(skip)]
    pub cargo: Option<CargoBuild>,
}

#[derive(Args)]
pub struct LimitArgs {
    /// Answer unknown after this long; 0 for no limit
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, help_heading = "Limits")]
    pub timeout: Duration,
    /// Answer unknown above this much resident memory
    #[arg(long, value_name = "MB", help_heading = "Limits")]
    pub memory_limit: Option<NonZeroU64>,
    /// How many threads may work at once [default: the number of cores]
    #[arg(long, short, value_name = "N", help_heading = "Limits")]
    pub jobs: Option<NonZeroUsize>,
}

#[derive(Args)]
#[command(next_help_heading = "Evidence")]
pub struct EvidenceArgs {
    /// If safe, write the proof
    #[arg(long, value_name = "FILE")]
    pub proof: Option<PathBuf>,
    /// If unsafe, write what makes the program fail natively: FILE.c, a test in FILE.rs, or else
    /// the input of a fuzz target
    #[arg(long, value_name = "FILE")]
    pub reproducer: Option<PathBuf>,
    /// If unsafe, write an SV-COMP witness; may be given once for each format
    #[arg(long, value_name = "FILE.graphml|.yml")]
    pub witness: Vec<PathBuf>,
    /// Write a page that steps through the bug, or shows the proof
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write the tree of unfoldings and its back-links, for Graphviz
    #[arg(long, value_name = "FILE.dot")]
    pub tree: Option<PathBuf>,
}
