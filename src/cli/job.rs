//! Loads the program that the options, and the task and property files that they name, ask about.

use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::Instant;

use super::args::{Check, LimitArgs, Model, ProgramArgs};
use super::output::Output;
use super::progress::Ticker;
use super::{Error, supervisor};
use crate::engine::{Limits, Reason};
use crate::frontend::{self, Compiled, DataModel, Loaded, Request, SvComp};
use crate::project;
use crate::property::Checks;
use crate::task::{Property, Task};

pub struct Job {
    pub request: Request,
    /// What its inputs compile to.
    pub units: Vec<Compiled>,
    /// The text of the property files.
    pub specification: Option<String>,
    /// The files that were read, which no output may replace.
    pub files: Vec<PathBuf>,
    warnings: Vec<String>,
}

/// Loads the program and does `work` on it, all within the limits.
pub fn with_program(
    program: &ProgramArgs,
    limit_args: &LimitArgs,
    cut_short: &(dyn Fn(&Reason) -> Output + Sync),
    work: impl FnOnce(&Job, &Loaded, &Limits) -> Result<Output, Error> + Send,
) -> Result<Output, Error> {
    let limits = limit_args.start();
    let supervised = |worker: &supervisor::Worker| {
        let mut job = Job::new(program, &limits)?;
        let loaded = frontend::compile_all(&job.request).and_then(|units| {
            job.units = units;
            frontend::load_compiled(&job.units, &job.request)
        });
        // The process ends with the work, so nothing large is worth dropping.
        let mut loaded = ManuallyDrop::new(match loaded {
            Err(frontend::Error::Timeout) => return Ok(cut_short(&Reason::Timeout)),
            loaded => loaded?,
        });
        worker.inputs_read();
        loaded.warnings.extend(job.warnings.iter().cloned());
        let mut output = work(&job, &loaded, &limits)?;
        loaded.warnings.iter().for_each(|warning| output.tell("warning", warning));
        Ok(output)
    };
    let ticker = Ticker::on_terminal(limit_args.timeout);
    supervisor::supervise(limits.deadline, limit_args.memory_limit, ticker, supervised, cut_short)
}

impl Job {
    /// An option wins over a property file, and both over a task file.
    fn new(args: &ProgramArgs, limits: &Limits) -> Result<Job, Error> {
        let task =
            match (args.inputs.iter().find(|path| Task::is_task_file(path)), args.inputs.len()) {
                (Some(path), 1) => Some(Task::read(path)?),
                (Some(path), _) => {
                    return Err(Error::Usage(format!(
                        "{}: a task file must be the only input",
                        path.display()
                    )));
                }
                (None, _) => None,
            };
        let mut warnings = args.warnings.clone();
        let property = match (&args.property, &task) {
            (Some(path), _) => Some(Property::read(path)?),
            (None, Some(task)) if args.check.is_empty() => Some(task.property(&mut warnings)?),
            (None, _) => None,
        };
        let inputs = task.as_ref().map_or(&args.inputs, |task| &task.inputs);
        let data_model = args.data_model.map(data_model);
        let entry = args.entry.as_ref().or(property.as_ref().map(|property| &property.entry));
        let (named, databases) = project::program_units(inputs, &args.exclude, &mut warnings)?;
        let request = Request {
            units: [&args.built[..], &named].concat(),
            compiler_args: args.compiler_args.clone(),
            data_model: data_model.or(task.as_ref().and_then(|task| task.data_model)),
            entry: entry.map_or("main", String::as_str).into(),
            checks: property
                .as_ref()
                .map_or_else(|| checks(&args.check), |property| property.checks),
            sv_comp: property.as_ref().map(|p| SvComp { error_function: p.error_function.clone() }),
            malloc_may_fail: args.malloc_may_fail.unwrap_or(false),
            assume_externs_pure: args.assume_externs_pure,
            deadline: limits.deadline,
        };
        let files = args.inputs.iter().chain(inputs).chain(&args.property);
        let files = files.chain(task.iter().flat_map(|task| &task.property_files)).cloned();
        let files = files.chain(databases).collect();
        let specification = property.map(|property| property.text);
        Ok(Job { request, units: Vec::new(), specification, files, warnings })
    }
}

impl ProgramArgs {
    /// The checks, unless a file has to be read for them.
    pub fn plain_checks(&self) -> Option<Checks> {
        let has_task = self.check.is_empty() && self.inputs.iter().any(|it| Task::is_task_file(it));
        (self.property.is_none() && !has_task).then(|| checks(&self.check))
    }
}

pub fn data_model(model: Model) -> DataModel {
    match model {
        Model::Ilp32 => DataModel::Ilp32,
        Model::Lp64 => DataModel::Lp64,
    }
}

pub fn checks(list: &[Check]) -> Checks {
    if list.is_empty() {
        return Checks::default();
    }
    let has = |check| list.contains(&check) || list.contains(&Check::All);
    Checks {
        assertions: has(Check::Assertions),
        memory: has(Check::Memory),
        leaks: has(Check::Leaks),
        cleanup: list.contains(&Check::Cleanup),
        overflow: has(Check::Overflow),
        division: true,
        uninit: has(Check::Uninit),
        undefined: has(Check::Undefined),
        handles: has(Check::Handles),
    }
}

impl LimitArgs {
    /// The limits of a command that starts now.
    pub fn start(&self) -> Limits {
        let jobs = self.jobs.or_else(|| std::thread::available_parallelism().ok());
        Limits {
            deadline: (!self.timeout.is_zero()).then(|| Instant::now() + self.timeout),
            jobs: jobs.map_or(1, usize::from),
        }
    }
}
