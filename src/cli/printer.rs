//! Turns a scan's report into what the command leaves behind.

use std::path::{Path, PathBuf};

use super::args::{Format, OutputArgs};
use super::output::{Output, Status, check_destinations};
use super::{Error, pretty};
use crate::files;
use crate::project::Config;
use crate::report::human::Style;
use crate::report::scan::{Baseline, NO_SOURCES, Report, Texts};
use crate::report::{html, human, sarif};

pub struct Printer<'a> {
    args: &'a OutputArgs,
    format: Format,
    style: Style,
    strict: bool,
    baseline: Option<Baseline>,
    /// Whether the report replaces the baseline.
    refreshes: bool,
}

impl<'a> Printer<'a> {
    pub fn new(args: &'a OutputArgs, config: &Config, color: bool) -> Result<Self, Error> {
        let path = args.baseline.as_deref().or(config.baseline.as_deref());
        let refreshes = path.zip(args.file.as_deref()).is_some_and(|(a, b)| files::is_same(a, b));
        let baseline = path.map(|path| match refreshes && !path.exists() {
            true => Ok(Baseline::default()),
            false => Baseline::read(path),
        });
        let baseline = baseline.transpose()?;
        let suggested = match (args.file.as_deref().and_then(format_of), &baseline) {
            (_, Some(old)) if refreshes && old.is_sarif => Format::Sarif,
            (None, _) if refreshes => Format::Json,
            (named, _) => named.unwrap_or(Format::Human),
        };
        let format = args.format.unwrap_or(suggested);
        if refreshes && format == Format::Human {
            let why = "the output is the baseline, so it needs `--format json` or `--format sarif`";
            return Err(Error::Usage(why.into()));
        }
        let style = Style { color: color && args.file.is_none(), verbose: args.verbose };
        let strict = args.strict || config.strict;
        let printer = Printer { args, format, style, strict, baseline, refreshes };
        printer.protect(path.filter(|_| !refreshes).map(PathBuf::from).as_slice())?;
        Ok(printer)
    }

    /// Refuses to write over one of `inputs`.
    pub fn protect(&self, inputs: &[PathBuf]) -> Result<(), Error> {
        let outputs = [&self.args.file, &self.args.html].into_iter().flatten();
        check_destinations(&outputs.map(PathBuf::as_path).collect::<Vec<_>>(), inputs)
    }

    pub fn print(&self, mut report: Report, texts: &Texts) -> Output {
        self.baseline.iter().for_each(|baseline| baseline.mark(&mut report));
        let unlisted = if self.args.suspects { 0 } else { report.suspects.drain(..).count() };
        let text = match self.format {
            Format::Human => human::scan::report(&report, unlisted, self.style),
            Format::Json => pretty(&report),
            Format::Sarif => pretty(&sarif::scan::log(&report)),
        };
        let mut output = Output::new(self.status(&report), text);
        report.failures.iter().for_each(|failure| output.tell("warning", &failure.to_string()));
        let is_summary = |text: &str| self.format == Format::Human && text == NO_SOURCES;
        for warning in report.warnings.iter().filter(|warning| !is_summary(warning)) {
            output.tell("warning", warning);
        }
        if let Some(path) = &self.args.html {
            output.add_file(path, html::scan::page(&report, texts));
        }
        if let Some(path) = &self.args.file {
            self.save(&report, path, &mut output);
        }
        output
    }

    fn status(&self, report: &Report) -> Status {
        if report.findings.iter().any(|found| found.is_new()) {
            Status::Refuted
        } else if !report.complete || self.strict && !report.failures.is_empty() {
            Status::Unknown
        } else {
            Status::Success
        }
    }

    /// A report that would make the baseline forget findings stays on standard output.
    fn save(&self, report: &Report, path: &Path, output: &mut Output) {
        let replaced = self.baseline.as_ref().filter(|_| self.refreshes);
        let Some(why) = replaced.and_then(|old| old.why_not_replace(report)) else {
            output.redirect(path);
            output.tell("note", &human::scan::summary(report));
            return;
        };
        output
            .tell("warning", &format!("the baseline {} is left as it was: {why}", path.display()));
        if output.status == Status::Success {
            output.status = Status::Unknown;
        }
    }
}

fn format_of(path: &Path) -> Option<Format> {
    let name = path.file_name()?.to_str()?;
    let endings =
        [(".sarif", Format::Sarif), (".sarif.json", Format::Sarif), (".json", Format::Json)];
    endings.into_iter().find(|(ending, _)| name.ends_with(ending)).map(|(_, format)| format)
}
