//! The command lines of `s2td scan` and `s2td merge`.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgAction, Args, ValueHint};

use super::values::{Check, Format, Model, seconds};
use crate::report::scan::Shard;

pub const EXAMPLES: &str = "\
Examples:
  s2td scan build                             the project of build/compile_commands.json
  s2td scan src/*.c -- -Iinclude              some files, with compiler flags
  s2td scan build --function 'list_*' -v      some functions, with their preconditions
  s2td scan build --output known.json         keep today's findings ...
  s2td scan build --baseline known.json       ... and fail on new ones only

Exit status: 0 no finding, 1 findings, 2 bad usage or input, 3 not all was scanned";

#[derive(Args)]
pub struct Scan {
    /// Source or bitcode files, a compile_commands.json, or a folder that holds one
    #[arg(required = true, value_name = "INPUT", value_hint = ValueHint::AnyPath)]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub options: ScanOptions,
}

#[derive(Args)]
pub struct Merge {
    /// What `scan --shard I/N --format json` printed, for each shard
    #[arg(required = true, value_name = "REPORT", value_hint = ValueHint::FilePath)]
    pub reports: Vec<PathBuf>,
    #[command(flatten)]
    pub output: OutputArgs,
}

#[derive(Args)]
pub struct ScanOptions {
    /// Scan only the functions of these files or folders
    #[arg(long, value_name = "GLOB")]
    pub include: Vec<String>,
    /// Leave out the functions of these files or folders
    #[arg(long, value_name = "GLOB")]
    pub exclude: Vec<String>,
    /// Scan only the functions of these names
    #[arg(long, value_name = "GLOB")]
    pub function: Vec<String>,
    /// Scan the I-th of N parts; `s2td merge` joins their reports
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// What to check: memory, leaks, uninit, undefined, handles, all [default: memory,leaks]
    #[arg(long, value_name = "LIST", value_delimiter = ',', hide_possible_values = true)]
    pub check: Vec<Check>,
    /// The widths of long and of pointers [default: the host's, or the bitcode's]
    #[arg(long, value_name = "MODEL", ignore_case = true)]
    pub data_model: Option<Model>,
    /// Let allocations return NULL [default: true]
    #[arg(
        long, value_name = "BOOL", action = ArgAction::Set, num_args = 0..=1,
        require_equals = true, default_missing_value = "true",
    )]
    pub malloc_may_fail: Option<bool>,
    /// Read defaults from this file [default: s2td.toml]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Keep the cache here [default: ~/.cache/s2td]
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub cache_dir: Option<PathBuf>,
    /// Neither read nor write the cache
    #[arg(long)]
    pub no_cache: bool,
    /// Passed to the compiler
    #[arg(last = true)]
    pub compiler_args: Vec<String>,
    /// Give up on a function after this long [default: 1.5]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub function_timeout: Option<Duration>,
    /// Give up on a function that needs this much memory [default: 800]
    #[arg(long, value_name = "MB", help_heading = "Limits")]
    pub function_memory: Option<NonZeroU64>,
    /// End the whole scan after this long, and report what is done; 0 for no limit
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = seconds, help_heading = "Limits")]
    pub timeout: Duration,
    /// Keep the whole scan below this much resident memory
    #[arg(long, value_name = "MB", help_heading = "Limits")]
    pub memory_limit: Option<NonZeroU64>,
    /// How many files or functions to work on at once [default: the number of cores]
    #[arg(long, short, value_name = "N", help_heading = "Limits")]
    pub jobs: Option<NonZeroUsize>,
    /// Write a client program for each finding into this folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Output")]
    pub reproducers: Option<PathBuf>,
    /// Show no progress
    #[arg(long, short, help_heading = "Output")]
    pub quiet: bool,
    #[command(flatten)]
    pub output: OutputArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The form of the report [default: human, or as the name of --output suggests]
    #[arg(long)]
    pub format: Option<Format>,
    /// Write the report to this file, in one step; it may be the baseline
    #[arg(long = "output", short = 'o', value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// Fail only on findings that this earlier JSON or SARIF report lacks
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Exit 3 if a file was not scanned and there is no finding
    #[arg(long)]
    pub strict: bool,
    /// Also list errors that were seen only on invented states
    #[arg(long)]
    pub suspects: bool,
    /// Write the report as a page too
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// List every function, and show whole traces
    #[arg(long, short)]
    pub verbose: bool,
}
