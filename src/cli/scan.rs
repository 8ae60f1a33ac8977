//! `s2td scan` and `s2td merge`.

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::time::{Duration, Instant};

use super::args::{Check, LimitArgs, Merge, Scan, ScanOptions};
use super::output::Output;
use super::printer::Printer;
use super::progress::Meter;
use super::{Error, job, supervisor};
use crate::engine::{Limits, Reason};
use crate::files;
use crate::frontend::Request;
use crate::process::{MEGABYTE, WindUp};
use crate::project::{self, Budget, Cache, Config, Filter, Project, Settings, Stage};
use crate::property::Checks;
use crate::report::scan::{self, Report, Texts};

const DEFAULT_CHECKS: [Check; 2] = [Check::Memory, Check::Leaks];
/// These need a whole program.
const REFUSED_CHECKS: [Check; 3] = [Check::Assertions, Check::Cleanup, Check::Overflow];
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
    let printer = Printer::new(&args.output, &Config::default(), color)?;
    printer.protect(&args.reports)?;
    Ok(printer.print(scan::merge(&args.reports)?, &Texts::default()))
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
        if options.check.iter().any(|check| REFUSED_CHECKS.contains(check)) {
            let why =
                "`assertions`, `cleanup` and `overflow` need a whole program and `s2td verify`";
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
        let printer = Printer::new(&options.output, &config, color)?;
        printer.protect(config.path.as_slice())?;
        if let Some(folder) = &options.reproducers {
            std::fs::create_dir_all(folder).map_err(|cause| {
                Error::Usage(format!("cannot write {}: {cause}", folder.display()))
            })?;
        }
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
            let has_results = Once::new();
            let progress = |stage, done, total| {
                if stage != Stage::Compiling {
                    has_results.call_once(|| worker.can_wind_up());
                }
                meter.iter().for_each(|meter| meter.show(stage, done, total))
            };
            let mut scanned = project::scan(&project, &settings, &progress)?;
            project::scan_clients(&project, &settings, &progress, &mut scanned.report)?;
            self.printer.protect(&scanned.files)?;
            let (report, texts) = (&mut scanned.report, project.texts());
            report.warnings.extend((!report.complete).then(|| why_unfinished(&limits)).flatten());
            report.suppress(&texts);
            project.lead_with_calls_from_rust(report);
            let clients = settings.reproducers.as_ref().map(|_| report.take_reproducers());
            let mut output = self.printer.print(scanned.report, &texts);
            clients.into_iter().flatten().for_each(|(path, text)| output.add_file(&path, text));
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
            self.printer.print(report, &Texts::default())
        };
        supervisor::supervise(limits.deadline, memory_limit, None, work, cut_short)
    }

    fn settings(&self, limits: &Limits) -> Settings {
        let (options, config) = (self.options, &self.config);
        let request = Request {
            compiler_args: [&config.compiler_args[..], &options.compiler_args].concat(),
            data_model: options.data_model.map(job::data_model),
            checks: checks(&options.check),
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
            reproducers: options.reproducers.clone(),
            draws: options.output.html.is_some(),
            cache: folder
                .filter(|_| !options.no_cache)
                .map(|it| Cache::open(&it))
                .unwrap_or_default(),
        }
    }
}

/// In a scan, `all` stands for those that it can check.
fn checks(asked: &[Check]) -> Checks {
    let checks = job::checks(if asked.is_empty() { &DEFAULT_CHECKS } else { asked });
    Checks { assertions: false, overflow: false, ..checks }
}

fn why_unfinished(limits: &Limits) -> Option<String> {
    let is_late = limits.deadline.is_some_and(|deadline| Instant::now() >= deadline);
    match WindUp::asked() {
        Some(WindUp::Interrupt) => Some("the scan was interrupted".into()),
        _ if is_late => Some(Reason::Timeout.to_string()),
        Some(WindUp::Limit) => Some(Reason::MemoryLimit.to_string()),
        None => None,
    }
}
