//! `cargo s2td test`.

use std::io::Write;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use serde_json::json;

use super::args::{Check, Format, seconds};
use super::cargo::CargoArgs;
use super::output::{Output, Status, check_destinations};
use super::{Error, job, pretty, use_color};
use crate::frontend::{self, Compiled, Harness, Request};
use crate::harness::{Answer, Case, Grade, Suite};
use crate::process::MEGABYTE;
use crate::project::cargo::{Crate, Workspace};
use crate::report::human::{Color, Style};
use crate::report::sarif;
use crate::text::printable;

pub const EXAMPLES: &str = "\
Examples:
  cargo s2td test                                       every harness of the package
  cargo s2td test parser::                              those whose name contains this
  cargo s2td test --tests                               the #[test] functions too
  cargo s2td test pop --reproducer tests/crash.rs       a test that shows the first bug

Exit status: 0 all pass, 1 one fails, 2 bad usage or a failed build, 3 none fails and one is unknown";

/// The version of the JSON report.
const VERSION: u32 = 1;

#[derive(Args)]
pub struct TestArgs {
    /// Verify only the harnesses whose name contains one of these
    #[arg(value_name = "FILTER")]
    filters: Vec<String>,
    /// A filter has to be the whole name
    #[arg(long)]
    exact: bool,
    /// Name the harnesses, and verify none
    #[arg(long)]
    list: bool,
    /// Take the #[test] functions of libraries and of `tests/` too
    #[arg(long, conflicts_with_all = ["release", "profile"])]
    tests: bool,
    /// What to check, beside division by zero
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "all")]
    check: Vec<Check>,
    /// Take functions with no body to write no memory
    #[arg(long)]
    assume_externs_pure: bool,
    /// Answer unknown for a harness after this long; 0 for no limit
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, help_heading = "Limits")]
    timeout: Duration,
    /// Answer unknown for a harness that takes more memory
    #[arg(long, value_name = "MB", help_heading = "Limits")]
    memory_limit: Option<NonZeroU64>,
    /// How many harnesses to verify at once [default: the number of cores]
    #[arg(long, short, value_name = "N", help_heading = "Limits")]
    jobs: Option<NonZeroUsize>,
    /// The form of the report on standard output
    #[arg(long, default_value = "human", help_heading = "Output")]
    format: Format,
    /// Write the report to this file, in one step
    #[arg(long, short, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Write a #[test] that fails as the first harness with a bug does
    #[arg(long, value_name = "FILE.rs", help_heading = "Output")]
    reproducer: Option<PathBuf>,
    /// Show what each proof assumes, and all of each bug's trace
    #[arg(long, short, help_heading = "Output")]
    verbose: bool,
    /// Do not print cargo's progress
    #[arg(long, short, help_heading = "Output")]
    quiet: bool,
    /// Take every package of the workspace
    #[arg(long, help_heading = "Cargo")]
    workspace: bool,
    #[command(flatten)]
    cargo: CargoArgs,
}

/// A harness that has passed the filters.
struct Chosen<'a> {
    /// Within its crate, unless several crates have harnesses.
    name: String,
    owner: &'a Crate,
    case: Case<'a>,
    answer: Option<Answer>,
}

impl TestArgs {
    pub fn run(self) -> Result<Output, Error> {
        if let Some(path) = self.reproducer.iter().find(|it| it.extension() != Some("rs".as_ref()))
        {
            return Err(Error::Usage(format!("{}: a test ends in .rs", path.display())));
        }
        let destinations: Vec<_> =
            self.output.iter().chain(&self.reproducer).map(|it| &**it).collect();
        check_destinations(&destinations, &[])?;
        let workspace = Workspace::open(self.cargo.invocation(self.quiet, false), None)?;
        let support = workspace.support()?;
        let crates = workspace.harness_crates(&support, self.workspace, self.tests)?;
        let programs = crates.iter().map(compile).collect::<Result<Vec<_>, _>>()?;
        let files = programs.iter().flat_map(|it| &it.1).filter_map(|it| it.file.clone());
        let libraries =
            crates.iter().filter(|it| it.native.is_some()).map(|it| it.root_file.clone());
        check_destinations(&destinations, &files.chain(libraries).collect::<Vec<_>>())?;
        let (mut chosen, filtered) = self.choose(&crates, &programs);
        let mut output = match self.list {
            true => Output::new(Status::Success, self.listing(&chosen)),
            false => self.verify(&mut chosen, filtered)?,
        };
        if chosen.is_empty() && filtered == 0 {
            output.tell("warning", "no function has `#[s2td::proof]` or `#[kani::proof]`");
        }
        let mut gaps: Vec<_> = crates.iter().flat_map(|it| &it.warnings).collect();
        gaps.sort();
        gaps.dedup();
        gaps.into_iter().for_each(|warning| output.tell("warning", warning));
        self.output.iter().for_each(|path| output.redirect(path));
        Ok(output)
    }

    /// Also gives how many the filters leave out.
    fn choose<'a>(
        &self,
        crates: &'a [Crate],
        programs: &'a [(Vec<Compiled>, Vec<Harness>)],
    ) -> (Vec<Chosen<'a>>, usize) {
        let is_alone = programs.iter().filter(|program| !program.1.is_empty()).count() == 1;
        let (mut chosen, mut filtered) = (Vec::new(), 0);
        for (owner, (units, harnesses)) in crates.iter().zip(programs) {
            for harness in harnesses {
                let path = harness.path.as_str();
                let within = path.split_once("::").map_or(path, |parts| parts.1);
                let name = if is_alone { within } else { path };
                let passes = |it: &String| {
                    if self.exact { it == name || it == within } else { name.contains(it) }
                };
                if !self.filters.is_empty() && !self.filters.iter().any(passes) {
                    filtered += 1;
                    continue;
                }
                let case = Case { harness: harness.clone(), units, native: owner.native.as_ref() };
                chosen.push(Chosen { name: printable(name), owner, case, answer: None });
            }
        }
        (chosen, filtered)
    }

    fn listing(&self, chosen: &[Chosen]) -> String {
        match self.format {
            Format::Human => chosen.iter().map(|it| format!("{}: test\n", it.name)).collect(),
            Format::Json | Format::Sarif => {
                let names =
                    chosen.iter().map(|it| json!({"name": it.name, "crate": it.owner.name}));
                pretty(&json!({"version": VERSION, "harnesses": names.collect::<Vec<_>>()}))
            }
        }
    }

    fn verify(&self, chosen: &mut [Chosen], filtered: usize) -> Result<Output, Error> {
        let color = use_color(self.cargo.color) && self.output.is_none();
        let style = Style { color, verbose: self.verbose };
        let (checks, assume_externs_pure) = (job::checks(&self.check), self.assume_externs_pure);
        let suite = Suite {
            request: Request { checks, assume_externs_pure, ..Request::default() },
            time: Some(self.timeout).filter(|time| !time.is_zero()),
            bytes: self.memory_limit.map_or(u64::MAX, |limit| limit.get().saturating_mul(MEGABYTE)),
            jobs: self
                .jobs
                .or_else(|| std::thread::available_parallelism().ok())
                .map_or(1, usize::from),
            style,
            reproducer: self.reproducer.as_deref(),
        };
        let is_live = self.format == Format::Human && self.output.is_none();
        let mut text = String::new();
        // A reader that has gone away is no reason to stop.
        let mut say = |line: String| match is_live {
            true => _ = std::io::stdout().write_all(line.as_bytes()),
            false => text += &line,
        };
        say(format!(
            "\nrunning {} test{}\n",
            chosen.len(),
            if chosen.len() == 1 { "" } else { "s" }
        ));
        let (ignored, due): (Vec<_>, Vec<_>) =
            (0..chosen.len()).partition(|&it| chosen[it].case.harness.is_ignored);
        ignored.iter().for_each(|&index| say(line(&chosen[index], None, style)));
        let mut answers: Vec<_> = due.iter().map(|_| None).collect();
        let mut told = 0;
        suite.run(
            &due.iter().map(|&it| &chosen[it].case).collect::<Vec<_>>(),
            |index, answer| {
                answers[index] = Some(answer);
                // In the order of their names, so that the output is the same in every run.
                while let Some(Some(answer)) = answers.get(told) {
                    say(line(&chosen[due[told]], Some(answer), style));
                    told += 1;
                }
            },
        )?;
        due.into_iter().zip(answers).for_each(|(index, answer)| chosen[index].answer = answer);
        let text = match self.format {
            Format::Human => text + &summary(chosen, filtered, style),
            Format::Json => pretty(&as_json(chosen, filtered)),
            Format::Sarif => pretty(&as_sarif(chosen)),
        };
        let mut output = Output::new(status(chosen), text);
        for (it, answer) in answered(chosen) {
            answer
                .warnings
                .iter()
                .for_each(|text| output.tell("warning", &format!("{}: {text}", it.name)));
        }
        if let Some(path) = &self.reproducer {
            let first = answered(chosen).find_map(|it| it.1.reproducer.clone());
            match first.unwrap_or_else(|| Err("no bug was found".into())) {
                Ok(text) => output.add_file(path, text),
                Err(why) => {
                    output.tell("note", &format!("{} is not written: {why}", path.display()))
                }
            }
        }
        Ok(output)
    }
}

/// The units of a crate, and its own harnesses. The rest is read only if there are any.
fn compile(owner: &Crate) -> Result<(Vec<Compiled>, Vec<Harness>), Error> {
    let request = Request {
        units: owner.units.clone(),
        checks: job::checks(&[Check::All]),
        ..Request::default()
    };
    let mut units = owner.units.iter().map(|unit| frontend::compile(unit, &request));
    let Some(own) = units.next().transpose()? else { return Ok(Default::default()) };
    let harnesses = frontend::harnesses(&own)?;
    let rest = units.take(if harnesses.is_empty() { 0 } else { usize::MAX });
    Ok(([Ok(own)].into_iter().chain(rest).collect::<Result<_, _>>()?, harnesses))
}

fn grade(chosen: &Chosen) -> Grade {
    chosen.answer.as_ref().map_or(Grade::Ignored, |answer| answer.grade)
}

fn count(chosen: &[Chosen], wanted: Grade) -> usize {
    chosen.iter().filter(|it| grade(it) == wanted).count()
}

fn answered<'a>(chosen: &'a [Chosen]) -> impl Iterator<Item = (&'a Chosen<'a>, &'a Answer)> {
    chosen.iter().filter_map(|it| Some((it, it.answer.as_ref()?)))
}

/// Of all together.
fn worst(chosen: &[Chosen]) -> Grade {
    [Grade::Failed, Grade::Unknown]
        .into_iter()
        .find(|&it| count(chosen, it) > 0)
        .unwrap_or(Grade::Ok)
}

fn status(chosen: &[Chosen]) -> Status {
    match worst(chosen) {
        Grade::Ok | Grade::Ignored => Status::Success,
        Grade::Failed => Status::Refuted,
        Grade::Unknown => Status::Unknown,
    }
}

fn word(grade: Grade, style: Style) -> String {
    match grade {
        Grade::Ok => style.paint(Color::Green, "ok"),
        Grade::Failed => style.paint(Color::Red, "FAILED"),
        Grade::Unknown => style.paint(Color::Yellow, "unknown"),
        Grade::Ignored => style.paint(Color::Yellow, "ignored"),
    }
}

fn line(chosen: &Chosen, answer: Option<&Answer>, style: Style) -> String {
    let expects = if chosen.case.harness.should_panic { " - should panic" } else { "" };
    let but = if answer.is_some_and(|it| it.is_vacuous) { ", but it may have no run" } else { "" };
    let word = word(answer.map_or(Grade::Ignored, |answer| answer.grade), style);
    format!("test {}{expects} ... {word}{but}\n", chosen.name)
}

fn summary(chosen: &[Chosen], filtered: usize, style: Style) -> String {
    let mut text = String::new();
    let sections =
        [(Grade::Ok, "successes"), (Grade::Unknown, "unknown"), (Grade::Failed, "failures")];
    for (grade, heading) in sections.into_iter().skip(usize::from(!style.verbose)) {
        let own = || answered(chosen).filter(|it| it.1.grade == grade);
        if own().next().is_some() {
            text += &format!("\n{heading}:\n");
            text.extend(
                own().map(|(it, answer)| format!("\n---- {} ----\n{}", it.name, answer.text)),
            );
            text += &format!("\n{heading}:\n");
            text.extend(own().map(|it| format!("    {}\n", it.0.name)));
        }
    }
    let [passed, failed, unknown, ignored] =
        [Grade::Ok, Grade::Failed, Grade::Unknown, Grade::Ignored].map(|it| count(chosen, it));
    format!(
        "{text}\ntest result: {}. {passed} passed; {failed} failed; {unknown} unknown; \
         {ignored} ignored; {filtered} filtered out\n",
        word(worst(chosen), style)
    )
}

fn as_json(chosen: &[Chosen], filtered: usize) -> serde_json::Value {
    let harness = |it: &Chosen| {
        json!({
            "name": it.name,
            "crate": it.owner.name,
            "should_panic": it.case.harness.should_panic,
            "result": grade(it),
            "report": it.answer.as_ref().map(|answer| &answer.json),
        })
    };
    json!({
        "version": VERSION,
        "result": worst(chosen),
        "harnesses": chosen.iter().map(harness).collect::<Vec<_>>(),
        "filtered_out": filtered,
    })
}

fn as_sarif(chosen: &[Chosen]) -> serde_json::Value {
    let findings: Vec<_> = answered(chosen).filter_map(|it| it.1.finding.as_ref()).collect();
    let mut notes = Vec::new();
    for (it, Answer { complaint, warnings, .. }) in answered(chosen) {
        let complaint = complaint.iter().map(|(text, at)| (text, at.as_ref()));
        let own = complaint.chain(warnings.iter().map(|text| (text, None)));
        notes.extend(own.map(|(text, at)| (format!("{}: {text}", it.name), at)));
    }
    sarif::log(&findings, &notes)
}
