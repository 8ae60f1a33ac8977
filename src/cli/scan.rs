//! `s2td scan` and `s2td merge`.

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::args::{Check, Format, LimitArgs};
use super::output::{Output, Status, check_destinations};
use super::progress::Meter;
use super::scan_args::{Merge, OutputArgs, Scan, ScanOptions};
use super::{Error, job, pretty, supervisor};
use crate::engine::{Limits, Reason};
use crate::files;
use crate::frontend::Request;
use crate::process::MEGABYTE;
use crate::project::report::{self, Baseline, NO_SOURCES, Report, html, human, sarif};
use crate::project::{self, Budget, Cache, Config, Filter, Project, Settings};
use crate::report::human::Style;

const CHECKS: [Check; 2] = [Check::Memory, Check::Leaks];
const FUNCTION_TIME: Duration = Duration::from_millis(1500);
const FUNCTION_MEGABYTES: u64 = 800;

pub fn run(args: &Scan, color: bool) -> Result<Output, Error> {
    let config = match &args.options.config {
        Some(path) => Config::read(path)?,
        None => {
            let folders = args.inputs.iter().map(PathBuf::as_path).filter(|input| input.is_dir());
            Config::find([Path::new("")].into_iter().chain(folders))?
        }
    };
    let scan = Prepared::new(&args.options, config, color)?;
    scan.run(|| Ok(Project::of_inputs(&args.inputs)?))
}

pub fn merge(args: &Merge, color: bool) -> Result<Output, Error> {
    let printer = Printer::new(&args.output, None, color)?;
    printer.protect(&args.reports)?;
    Ok(printer.print(report::merge(&args.reports)?))
}

/// A scan whose options have been checked.
pub struct Prepared<'a> {
    options: &'a ScanOptions,
    config: Config,
    printer: Printer<'a>,
    filter: Filter,
}

impl<'a> Prepared<'a> {
    /// An option wins over the same key of `config`, but exclusions add up.
    pub fn new(options: &'a ScanOptions, config: Config, color: bool) -> Result<Self, Error> {
        if options.check.iter().any(|check| !CHECKS.contains(check)) {
            let why = "a scan checks memory and leaks; the rest needs `s2td verify`";
            return Err(Error::Usage(why.into()));
        }
        if options.function_timeout.is_some_and(|time| time.is_zero()) {
            return Err(Error::Usage("--function-timeout must be more than 0".into()));
        }
        let either = |given: &[String], configured: &[String]| {
            if given.is_empty() { configured } else { given }.to_vec()
        };
        let filter = Filter::new(
            &either(&options.include, &config.include),
            &[&options.exclude[..], &config.exclude].concat(),
            &either(&options.function, &config.functions),
        )?;
        let printer = Printer::new(&options.output, config.baseline.as_ref(), color)?;
        printer.protect(config.path.as_slice())?;
        Ok(Prepared { options, config, printer, filter })
    }

    /// Finds the project and scans it, all within the limits.
    pub fn run(
        &self,
        project: impl FnOnce() -> Result<Project, Error> + Send,
    ) -> Result<Output, Error> {
        let ScanOptions { timeout, memory_limit, jobs, shard, quiet, .. } = *self.options;
        let limits = LimitArgs { timeout, memory_limit, jobs }.start();
        let work = |worker: &supervisor::Worker| {
            let project = project()?;
            self.printer.protect(&project.files())?;
            worker.inputs_read();
            let (settings, meter) = (self.settings(&limits), (!quiet).then(Meter::new));
            let scanned = project::scan(&project, &settings, &|stage, done, total| {
                meter.iter().for_each(|meter| meter.show(stage, done, total))
            })?;
            self.printer.protect(&scanned.files)?;
            let mut output = self.printer.print(scanned.report);
            settings.cache.trouble().inspect(|trouble| output.tell("warning", trouble));
            if !quiet && scanned.analysed + scanned.cached > 0 {
                let (analysed, cached) = (scanned.analysed, scanned.cached);
                output.stderr += &format!("{analysed} analysed, {cached} from the cache\n");
            }
            Ok(output)
        };
        let cut_short = |reason: &Reason| {
            let mut report = Report::new(shard);
            report.warnings.push(reason.to_string());
            self.printer.print(report)
        };
        supervisor::supervise(limits.deadline, memory_limit, work, cut_short)
    }

    fn settings(&self, limits: &Limits) -> Settings {
        let (options, config) = (self.options, &self.config);
        let request = Request {
            compiler_args: [&config.compiler_args[..], &options.compiler_args].concat(),
            data_model: options.data_model.map(job::data_model),
            checks: job::checks(if options.check.is_empty() { &CHECKS } else { &options.check }),
            malloc_may_fail: options.malloc_may_fail.or(config.malloc_may_fail).unwrap_or(true),
            deadline: limits.deadline,
            ..Request::default()
        };
        let time =
            options.function_timeout.or(config.function_timeout.map(Duration::from_secs_f64));
        let asked = options.function_memory.or(config.function_memory);
        // Half of the whole limit is left for the libraries, which every worker holds.
        let share = options.memory_limit.map_or(u64::MAX, |it| it.get() / 2 / limits.jobs as u64);
        let megabytes = asked.map_or(FUNCTION_MEGABYTES, NonZeroU64::get).min(share);
        let folder = options.cache_dir.clone().or_else(files::cache_folder);
        Settings {
            request,
            filter: self.filter.clone(),
            shard: options.shard,
            budget: Budget {
                time: time.unwrap_or(FUNCTION_TIME),
                bytes: megabytes.saturating_mul(MEGABYTE),
            },
            total_bytes: options.memory_limit.map(|limit| limit.get().saturating_mul(MEGABYTE)),
            jobs: limits.jobs,
            cache: folder
                .filter(|_| !options.no_cache)
                .map(|it| Cache::open(&it))
                .unwrap_or_default(),
        }
    }
}

/// Turns a report into what the command leaves behind.
struct Printer<'a> {
    args: &'a OutputArgs,
    style: Style,
    baseline: Option<Baseline>,
}

impl<'a> Printer<'a> {
    fn new(args: &'a OutputArgs, default: Option<&PathBuf>, color: bool) -> Result<Self, Error> {
        let path = args.baseline.as_ref().or(default).cloned();
        let baseline = path.as_deref().map(Baseline::read).transpose()?;
        let printer = Printer { args, style: Style { color, verbose: args.verbose }, baseline };
        printer.protect(path.as_slice())?;
        Ok(printer)
    }

    /// Refuses to write over one of `inputs`.
    fn protect(&self, inputs: &[PathBuf]) -> Result<(), Error> {
        check_destinations(self.args.html.as_deref().as_slice(), inputs)
    }

    fn print(&self, mut report: Report) -> Output {
        self.baseline.iter().for_each(|baseline| baseline.mark(&mut report));
        let status = match (report.findings.iter().any(|found| found.is_new()), report.complete) {
            (true, _) => Status::Refuted,
            (false, true) => Status::Success,
            (false, false) => Status::Unknown,
        };
        let text = match self.args.format {
            Format::Human => human::report(&report, self.style),
            Format::Json => pretty(&report),
            Format::Sarif => pretty(&sarif::log(&report)),
        };
        let mut output = Output::new(status, text);
        report.failures.iter().for_each(|failure| output.tell("warning", &failure.to_string()));
        let is_summary = |text: &str| self.args.format == Format::Human && text == NO_SOURCES;
        for warning in report.warnings.iter().filter(|warning| !is_summary(warning)) {
            output.tell("warning", warning);
        }
        if let Some(path) = &self.args.html {
            output.add_file(path, html::page(&report));
        }
        output
    }
}
