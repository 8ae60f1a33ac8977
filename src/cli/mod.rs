//! The `s2td` command: the only code that prints or writes files.

mod args;
mod cargo;
mod doctor;
mod job;
mod output;
mod progress;
mod scan;
mod scan_args;
mod supervisor;
mod verify;

use std::io::IsTerminal;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use args::{Cli, Command, LimitArgs, ProgramArgs};
use clap::{ColorChoice, CommandFactory, Parser, ValueEnum};
use job::Job;
use output::{Output, Status};
use serde_json::json;

use crate::engine::{self, Limits, ProofError, Reason};
use crate::frontend::{self, Loaded};
use crate::property::Kind;
use crate::report::explain;
use crate::text::printable;

const LARGEST_PROOF: u64 = 1 << 30;

/// Bad usage or input.
#[derive(Debug, thiserror::Error)]
enum Error {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Task(#[from] crate::task::Error),
    #[error(transparent)]
    Frontend(#[from] frontend::Error),
    #[error(transparent)]
    Project(#[from] crate::project::Error),
    #[error("{}: not a readable proof: {why}", path.display())]
    Proof { path: PathBuf, why: String },
    #[error("the input may be damaged: while s2td read it, {0}")]
    Unreadable(String),
    #[error("cannot start the analysis: {0}")]
    System(#[from] std::io::Error),
}

/// Runs the command of this process's arguments. Call it before any thread is started.
pub fn main() -> ExitCode {
    conclude(|| run(Cli::parse()))
}

/// The same for `cargo s2td`.
pub fn cargo_main() -> ExitCode {
    conclude(|| cargo::Cli::of_process().run())
}

fn conclude(command: impl FnOnce() -> Result<Output, Error>) -> ExitCode {
    if let Some(level) =
        std::env::var("S2TD_LOG").ok().and_then(|level| level.parse::<tracing::Level>().ok())
    {
        tracing_subscriber::fmt()
            .with_max_level(level)
            .with_timer(tracing_subscriber::fmt::time::uptime())
            .with_target(false)
            .with_writer(std::io::stderr)
            .init();
    }
    let output = command().unwrap_or_else(Output::from);
    ExitCode::from(output.deliver() as u8)
}

fn run(cli: Cli) -> Result<Output, Error> {
    let success = |text| Ok(Output::new(Status::Success, text));
    match cli.command {
        Command::Verify(args) => verify::run(&args, use_color(cli.color)),
        Command::Chc { program, limits } => {
            let cut_short =
                |reason: &Reason| Output::new(Status::Unknown, format!("unknown: {reason}\n"));
            with_program(&program, &limits, &cut_short, |job, loaded, limits| {
                success(engine::clauses(&loaded.program, job.request.checks, limits))
            })
        }
        Command::CheckProof { proof, program, limits, format } => {
            check_proof(&proof, &program, &limits, format == "json")
        }
        Command::Scan(args) => scan::run(&args, use_color(cli.color)),
        Command::Merge(args) => scan::merge(&args, use_color(cli.color)),
        Command::Explain { kind: Some(kind) } => success(explain::page(kind)),
        Command::Explain { kind: None } => {
            let line = |&kind: &Kind| format!("{:22} {}\n", kind.name(), explain::summary(kind));
            success(Kind::value_variants().iter().map(line).collect())
        }
        Command::Doctor => Ok(doctor::run()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "s2td", &mut script);
            success(String::from_utf8_lossy(&script).into_owned())
        }
    }
}

fn use_color(choice: ColorChoice) -> bool {
    match choice {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => {
            std::io::stdout().is_terminal()
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                && std::env::var_os("TERM").is_none_or(|value| value != "dumb")
        }
    }
}

fn pretty(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("reports are maps with strings for keys") + "\n"
}

/// Loads the program and does `work` on it, all within the limits.
fn with_program(
    program: &ProgramArgs,
    limit_args: &LimitArgs,
    cut_short: &(dyn Fn(&Reason) -> Output + Sync),
    work: impl FnOnce(&Job, &Loaded, &Limits) -> Result<Output, Error> + Send,
) -> Result<Output, Error> {
    let limits = limit_args.start();
    let supervised = |worker: &supervisor::Worker| {
        let job = Job::new(program, &limits)?;
        // The process ends with the work, so nothing large is worth dropping.
        let mut loaded = ManuallyDrop::new(match frontend::load(&job.request) {
            Err(frontend::Error::Timeout) => return Ok(cut_short(&Reason::Timeout)),
            loaded => loaded?,
        });
        worker.inputs_read();
        loaded.warnings.extend(job.warnings.iter().cloned());
        let mut output = work(&job, &loaded, &limits)?;
        loaded.warnings.iter().for_each(|warning| output.tell("warning", warning));
        Ok(output)
    };
    supervisor::supervise(limits.deadline, limit_args.memory_limit, supervised, cut_short)
}

fn check_proof(
    path: &Path,
    program: &ProgramArgs,
    limits: &LimitArgs,
    as_json: bool,
) -> Result<Output, Error> {
    let answer = |status, verdict: &str, reason: &str| {
        let text = if as_json {
            pretty(&json!({"version": 1, "verdict": verdict, "reason": reason}))
        } else {
            format!("{verdict}: {}\n", printable(reason))
        };
        Output::new(status, text)
    };
    let cut_short = |reason: &Reason| answer(Status::Unknown, "unknown", &reason.to_string());
    let damaged = |why| Error::Proof { path: path.into(), why };
    with_program(program, limits, &cut_short, |job, loaded, limits| {
        let text =
            crate::text::read(path, LARGEST_PROOF).map_err(|error| damaged(error.to_string()))?;
        match engine::check_proof(&loaded.program, job.request.checks, &text, limits) {
            Ok(()) => Ok(answer(
                Status::Success,
                "valid",
                "every step of the proof holds for this program",
            )),
            Err(ProofError::Invalid(step)) => Ok(answer(Status::Refuted, "invalid", &step)),
            Err(ProofError::Damaged(why)) => Err(damaged(why)),
            Err(ProofError::TimedOut) => Ok(cut_short(&Reason::Timeout)),
        }
    })
}
