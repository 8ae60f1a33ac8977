//! Verifies many harnesses, each in a worker process.

use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Subject;
use crate::engine::{Limits, Reason, Wanted};
use crate::frontend::{self, Compiled, Harness, Request};
use crate::project::{Budget, Loss, Pool};
use crate::property::{Checks, Kind};
use crate::report::human::{self, Style};
use crate::report::rust_test::CargoBuild;
use crate::report::{Finding, Place, Report, Verdict};

/// A harness, and the program that it is in.
pub struct Case<'a> {
    pub harness: Harness,
    pub units: &'a [Compiled],
    pub native: Option<&'a CargoBuild>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    Ok,
    Failed,
    Unknown,
    Ignored,
}

/// What has come of a harness, in each form that it may be shown in.
#[derive(Serialize, Deserialize)]
pub struct Answer {
    pub grade: Grade,
    pub text: String,
    /// As `verify` gives it.
    pub json: Value,
    pub finding: Option<Finding>,
    /// Why it has not passed, if there is no finding to say so.
    pub complaint: Option<(String, Option<Place>)>,
    pub warnings: Vec<String>,
    pub is_vacuous: bool,
    pub reproducer: Option<Result<Vec<u8>, String>>,
}

pub struct Suite<'a> {
    /// For all harnesses. Its units, entry and deadline are not read.
    pub request: Request,
    /// For each.
    pub time: Option<Duration>,
    pub bytes: u64,
    pub jobs: usize,
    pub style: Style,
    pub reproducer: Option<&'a Path>,
}

impl Suite<'_> {
    /// Calls `done` as each case ends. No other thread may be running.
    pub fn run(&self, cases: &[&Case], mut done: impl FnMut(usize, Answer)) -> io::Result<()> {
        const FOR_EVER: Duration = Duration::from_secs(1 << 32);
        let budget = Budget { time: self.time.unwrap_or(FOR_EVER), bytes: self.bytes };
        let pool = Pool { jobs: self.jobs, budget, deadline: None };
        pool.run(cases.len(), &|index| self.answer(cases[index]), |index, answer| {
            let crashed = || Reason::Crashed("its worker process ended early".into());
            let answer = answer.unwrap_or_else(|loss| match loss {
                Loss::Time => self.cut_short(&Reason::Timeout),
                Loss::Memory | Loss::Killed => self.cut_short(&Reason::MemoryLimit),
                Loss::Crash => self.cut_short(&crashed()),
            });
            done(index, answer)
        })
    }

    fn answer(&self, case: &Case) -> Answer {
        let deadline = self.time.map(|time| Instant::now() + time);
        let request =
            Request { entry: case.harness.entry.clone(), deadline, ..self.request.clone() };
        if !case.harness.should_panic {
            return self.verify(case, &request);
        }
        let with = |assertions| Request {
            checks: Checks { assertions, ..request.checks },
            ..request.clone()
        };
        let first = self.verify(case, &with(true));
        match (first.grade, &first.finding) {
            (Grade::Ok, _) => {
                let complaint = "the harness should panic, but no run does";
                let (text, complaint) = (format!("{complaint}\n"), Some((complaint.into(), None)));
                Answer { grade: Grade::Failed, text, complaint, reproducer: None, ..first }
            }
            (_, Some(finding)) if finding.kind == Kind::Assertion => {
                self.verify(case, &with(false))
            }
            _ => first,
        }
    }

    fn verify(&self, case: &Case, request: &Request) -> Answer {
        let start = Instant::now();
        let loaded = match frontend::load_compiled(case.units, request) {
            Ok(loaded) => loaded,
            Err(frontend::Error::Timeout) => return self.cut_short(&Reason::Timeout),
            Err(error) => return self.cut_short(&Reason::Crashed(error.to_string())),
        };
        let subject =
            Subject { units: case.units, request, loaded: &loaded, loading: start.elapsed() };
        let limits = Limits { deadline: request.deadline, jobs: 1 };
        let (outcome, report) = subject.decide(&limits, Wanted::default());
        let answer = self.of_report(&report, request.checks);
        let path = self.reproducer.filter(|_| answer.finding.is_some());
        Answer {
            reproducer: path.map(|path| subject.reproducer(&outcome, case.native, path)),
            ..answer
        }
    }

    fn cut_short(&self, reason: &Reason) -> Answer {
        self.of_report(&Report::cut_short(reason, Some(self.request.checks)), self.request.checks)
    }

    fn of_report(&self, report: &Report, checks: Checks) -> Answer {
        let (grade, finding, complaint) = match report.verdict.clone() {
            Verdict::Safe => (Grade::Ok, None, None),
            Verdict::Unsafe { violation } => (Grade::Failed, Some(*violation), None),
            Verdict::Unknown { reason, location } => {
                (Grade::Unknown, None, Some((reason, location)))
            }
        };
        Answer {
            grade,
            text: human::report(report, checks, self.style),
            json: json!(report),
            finding,
            complaint,
            warnings: report.warnings.clone(),
            is_vacuous: report.vacuity.is_some(),
            reproducer: None,
        }
    }
}
