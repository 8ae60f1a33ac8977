//! The `s2td` command: the only code that prints, or writes the files that the user asks for.

mod args;
mod capture;
mod cargo;
mod cargo_test;
mod check_proof;
mod doctor;
mod job;
mod output;
mod printer;
mod progress;
mod scan;
mod supervisor;
mod verify;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;

use args::{Cli, Command};
use clap::{ColorChoice, CommandFactory, Parser, ValueEnum};
use job::with_program;
use output::{Output, Status};

use crate::engine::{self, Reason};
use crate::frontend;
use crate::property::Kind;
use crate::report::explain;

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
    #[error(transparent)]
    Report(#[from] crate::report::scan::Error),
    #[error("{}: not a readable proof: {why}", path.display())]
    Proof { path: PathBuf, why: String },
    #[error("the input may be damaged: while s2td read it, {0}")]
    Unreadable(String),
    #[error("cannot start the analysis: {0}")]
    System(#[from] std::io::Error),
}

/// Runs the command of this process's arguments. Call it before any thread is started.
pub fn main() -> ExitCode {
    conclude(Cli::try_parse(), run)
}

/// The same for `cargo s2td`.
pub fn cargo_main() -> ExitCode {
    conclude(cargo::Cli::of_process(), cargo::Cli::run)
}

fn conclude<T>(parsed: Result<T, clap::Error>, run: fn(T) -> Result<Output, Error>) -> ExitCode {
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
    let output = match parsed {
        Ok(command) => run(command).unwrap_or_else(Output::from),
        Err(misuse) if misuse.use_stderr() => misuse.exit(),
        // Printed by clap, it would be lost on a full disk without a word.
        Err(help) if use_color(ColorChoice::Auto) => {
            Output::new(Status::Success, help.render().ansi().to_string())
        }
        Err(help) => Output::new(Status::Success, help.to_string()),
    };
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
        Command::CheckProof(args) => check_proof::run(&args),
        Command::Scan(args) => scan::run(&args, use_color(cli.color)),
        Command::Capture(args) => capture::run(&args),
        Command::Merge(args) => scan::merge(&args, use_color(cli.color)),
        Command::Explain { kind } => success(explanation(kind.as_deref())),
        Command::Doctor => Ok(doctor::run()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "s2td", &mut script);
            success(String::from_utf8_lossy(&script).into_owned())
        }
    }
}

/// The page on `topic`, or with none the list of topics.
fn explanation(topic: Option<&str>) -> String {
    let [unknown_summary, unknown_page] = explain::UNKNOWN;
    let Some(topic) = topic else {
        let kinds = Kind::value_variants().iter().map(|&it| (it.name(), explain::summary(it)));
        let topics = kinds.chain([("unknown".into(), unknown_summary)]);
        return topics.map(|(name, summary)| format!("{name:22} {summary}\n")).collect();
    };
    Kind::from_str(topic, false).map_or(unknown_page.into(), explain::page)
}

fn use_color(choice: ColorChoice) -> bool {
    match choice {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => {
            takes_escapes(&std::io::stdout())
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        }
    }
}

fn takes_escapes(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|value| value != "dumb")
}

fn pretty(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("reports are maps with strings for keys") + "\n"
}
